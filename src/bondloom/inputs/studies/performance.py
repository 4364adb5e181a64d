"""The indices, series, rate and column that a performance study names."""

from bondloom.inputs.rulebook_tables import store_attribute
from bondloom.inputs.studies.links import Links
from bondloom.studies.performance_settings import PerformanceStudy


class PerformanceLinks(Links):
    def store(self, study: PerformanceStudy) -> None:
        self._check_rate(study.risk_free_rate)
        if study.match_by:
            store_attribute(self.connection, self.file, "match_by", study.match_by, self.findings)
        if not self._currency_of(study.index):
            self.unknown("index", study.index, list(self.rulebooks), "an index")
        for benchmark in dict.fromkeys(study.benchmarks):
            self.insert(
                "performance_pairs",
                index_id=study.index,
                benchmark=benchmark,
                is_index=self._check_benchmark(study, benchmark),
                **study.model_dump(include={"series", "match_by", "risk_free_rate"}),
            )

    def _currency_of(self, index_id: str) -> str | None:
        """An index's or sub-index's base currency, or None if there is no such index."""
        parent, *breakdown = index_id.split("/", 2)
        rules = self.rulebooks.get(parent)
        if rules and (not breakdown or (len(breakdown) == 2 and breakdown[0] in rules.breakdowns)):
            return rules.base_currency
        return None

    def _check_rate(self, name: str | None) -> None:
        known = self.delivered("rates", "rate_name")
        if name is None:
            self.warn("risk_free_rate", "there is none, so it is taken as 0", "Name one in rates.")
        elif name not in known and "rates" not in self.findings.incomplete:
            self.unknown("risk_free_rate", name, known, "a rate_name in rates")

    def _check_benchmark(self, study: PerformanceStudy, name: str) -> bool:
        """Whether the benchmark is an index, and not a series."""
        series = self.delivered("benchmarks", "series_id")
        own, other = self._currency_of(study.index), self._currency_of(name)
        if other and name in series:
            cause = f"{name!r} is both an index and a series in benchmarks"
            self.refuse("benchmarks", cause, "Rename one.")
        elif not other and name not in series and "benchmarks" not in self.findings.incomplete:
            known = [*self.rulebooks, *series]
            self.unknown("benchmarks", name, known, "an index or a series in benchmarks")
        elif own and other and own != other and study.series != "local":
            cause = f"{name} is in {other} and the index in {own}, so their gap includes currency"
            self.warn("benchmarks", cause, "Give both the same base_currency.")
        elif not other and study.match_by:
            cause = f"{name} has levels but no bonds, so it gets no matched benchmark"
            self.warn("match_by", cause, "Only an index built here can be matched.")
        return bool(other)

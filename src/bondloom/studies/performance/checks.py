"""The indices, series, rate and column that a performance study names."""

from bondloom.inputs.rulebook_tables import store_attribute
from bondloom.studies.links import Links
from bondloom.studies.performance.settings import PerformanceStudy


class PerformanceLinks(Links[PerformanceStudy]):
    def store(self, study: PerformanceStudy) -> None:
        self.check_rate(study.risk_free_rate, [study.index], study.series)
        if study.match_by:
            store_attribute(self.connection, self.file, "match_by", study.match_by, self.findings)
        if not self.currency_of(study.index):
            self.unknown("index", study.index, list(self.rulebooks), "an index")
        for benchmark in dict.fromkeys(study.benchmarks):
            self.insert(
                "performance_pairs",
                index_id=study.index,
                benchmark=benchmark,
                is_index=self._check_benchmark(study, benchmark),
                rate_currency=self.rate_currency(study.risk_free_rate),
                **study.model_dump(include={"series", "match_by", "risk_free_rate"}),
            )

    def _check_benchmark(self, study: PerformanceStudy, name: str) -> bool:
        """Whether the benchmark is an index, and not a series."""
        own, other = self.currency_of(study.index), self.currency_of(name)
        is_known = self.check_levels("benchmarks", name)
        if own and other and own != other and study.series != "local":
            cause = f"{name} is in {other} and the index in {own}, so their gap includes currency"
            self.warn("benchmarks", cause, "Give both the same base_currency.")
        elif is_known and not other and study.match_by:
            cause = f"{name} has levels but no bonds, so it gets no matched benchmark"
            self.warn("match_by", cause, "Only an index built here can be matched.")
        return bool(other)

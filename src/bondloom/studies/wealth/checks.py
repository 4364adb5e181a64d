"""The series and rate that a wealth study names."""

from bondloom.studies.links import Links
from bondloom.studies.wealth.settings import ROLES, WealthStudy


class WealthLinks(Links[WealthStudy]):
    def store(self, study: WealthStudy) -> None:
        sources = {role: name for role in ROLES if (name := getattr(study, role))}
        for role in ("green", "fossil"):
            if sources and role not in sources:
                remedy = "Name both green and fossil, or no series, to use the paper's equations."
                self.refuse(role, f"it is missing, though {next(iter(sources))} is given", remedy)
        self._check_means(study, has_series=bool(sources))
        self._check_spending(study)
        if study.third or study.risk_free_rate:
            self.check_rate(study.risk_free_rate, sources.values(), study.series)
        currencies = {tuple(self.return_currencies(n, study.series)) for n in sources.values()}
        if len(currencies - {()}) > 1:
            cause = "the indices' returns are in different currencies, which their gap includes"
            self.warn("green", cause, "Use hedged returns, with the same base_currency.")
        for role, name in sources.items():
            self.check_levels(role, name)
            shared = study.model_dump(include={"series", "risk_free_rate"})
            is_index = bool(self.currency_of(name))
            self.insert("wealth_series", role=role, source=name, is_index=is_index, **shared)

    def _check_means(self, study: WealthStudy, has_series: bool) -> None:
        given = self.file.data
        if study.means != "paper" and not has_series:
            remedy = "Name green and fossil, or leave means out."
            self.refuse("means", "there are no series to fit means to", remedy)
        elif study.means == "fitted" and "alpha" in given:
            cause = "it has no effect, as the means are fitted"
            self.warn("alpha", cause, 'Remove it, or set means = "both".')
        elif has_series and "alpha" in given and "means" not in given:
            cause = "it replaces green's own mean, and fossil's is taken as 0"
            remedy = 'Set means = "both" to add the fitted means, or "paper" to keep to this.'
            self.warn("alpha", cause, remedy)

    def _check_spending(self, study: WealthStudy) -> None:
        """Left free, an investor who values final wealth spends the discount rate of it."""
        weight = study.consumption_weight
        for key, share in (("consumption_bounds", weight), ("innovation_bounds", 1 - weight)):
            free, most = study.discount_rate * share, getattr(study, key)[1]
            if study.values_final_wealth and free > most:
                cause = (
                    f"with values_final_wealth the investor would spend about {free:g}, so the "
                    f"upper bound of {most:g} is likely to bind still"
                )
                self.warn(key, cause, "Raise that bound, or lower discount_rate.")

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
        if study.third or study.risk_free_rate:
            self.check_rate(study.risk_free_rate)
        currencies = {self.currency_of(name) for name in sources.values()} - {None}
        if len(currencies) > 1 and study.series != "local":
            cause = "the indices have different base currencies, so their gap includes currency"
            self.warn("green", cause, "Give them the same base_currency.")
        for role, name in sources.items():
            self.check_levels(role, name)
            shared = study.model_dump(include={"series", "risk_free_rate"})
            is_index = bool(self.currency_of(name))
            self.insert("wealth_series", role=role, source=name, is_index=is_index, **shared)

"""What the factor, green and wealth studies name."""

from bondloom.inputs.studies.links import Links
from bondloom.studies.factor_settings import FactorStudy
from bondloom.studies.green_settings import GreenStudy
from bondloom.studies.wealth_settings import ROLES, WealthStudy


class FactorLinks(Links):
    def store(self, study: FactorStudy) -> None:
        self.check_rate(study.risk_free_rate)
        if not self.currency_of(study.universe):
            self.unknown("universe", study.universe, list(self.rulebooks), "an index")
        keys = {"universe", "series", "risk_free_rate", "lookback_weeks", "skip_weeks"}
        parent_id = study.universe.partition("/")[0]
        self.insert("factor_studies", parent_id=parent_id, **study.model_dump(include=keys))
        for weeks in set(study.holding_weeks):
            self.insert("holding_periods", holding_weeks=weeks)


class GreenLinks(Links):
    def store(self, study: GreenStudy) -> None:
        if not self.findings.incomplete:
            self._check_inputs(study)
        keys = set(self.connection.table("raw.green_studies").columns) - {"base_currency"}
        currency = study.base_currency or self._commonest_currency()
        self.insert("green_studies", base_currency=currency, **study.model_dump(include=keys))
        for label in set(study.green_labels):
            self.insert("green_labels", label=label)
        for variable, (low, high) in study.trim.model_dump().items():
            self.insert("green_trims", variable=variable, low_pct=low, high_pct=high)

    def _check_inputs(self, study: GreenStudy) -> None:
        labels = self.delivered("bonds", "label")
        if not self.delivered("prices", "bond_id"):
            self.refuse("kind", "the study needs bonds and prices", "Add them to inputs.")
        elif not set(labels) & set(study.green_labels):
            cause = f"no bond has the label {' or '.join(study.green_labels)}"
            self.warn("green_labels", cause, f"The labels are: {', '.join(labels) or 'none'}.")

    def _commonest_currency(self) -> str | None:
        query = "SELECT currency FROM delivered.bonds GROUP BY ALL ORDER BY -count(*), currency"
        return next((currency for (currency,) in self.connection.sql(query).fetchall()), None)


class WealthLinks(Links):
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

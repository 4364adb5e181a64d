"""The bonds and labels that a green study needs."""

from bondloom.studies.green.settings import GreenStudy
from bondloom.studies.links import Links


class GreenLinks(Links[GreenStudy]):
    def store(self, study: GreenStudy) -> None:
        if not self.findings.incomplete:
            self._check_inputs(study)
        keys = set(self.connection.table("raw.green_studies").columns) - {"base_currency"}
        currency = study.base_currency or self._commonest_currency()
        self.insert("green_studies", base_currency=currency, **study.model_dump(include=keys))
        self.insert("study_needs", currency=currency, rating_rule=study.rating_rule)
        for label in set(study.green_labels):
            self.insert("green_labels", label=label)
        for label in {*study.green_labels, *study.conventional_labels}:
            self.insert("green_known_labels", label=label)
        for variable, (low, high) in study.trim.model_dump().items():
            self.insert("green_trims", variable=variable, low_pct=low, high_pct=high)

    def _check_inputs(self, study: GreenStudy) -> None:
        labels = self.delivered("bonds", "label")
        if not self.delivered("prices", "bond_id"):
            self.refuse("kind", "the study needs bonds and prices", "Add them to inputs.")
        elif not set(labels) & set(study.green_labels):
            cause = f"no bond has the label {' or '.join(study.green_labels)}"
            self.warn("green_labels", cause, f"The labels are: {', '.join(labels) or 'none'}.")
        currencies = self.delivered("bonds", "currency")
        for currency in sorted(set(study.currencies or ()) - set(currencies)):
            self.unknown("currencies", currency, currencies, "the currency of any bond")
        for label in sorted(set(study.green_labels) & set(study.conventional_labels)):
            cause = f"{label!r} is one of green_labels too"
            self.refuse("conventional_labels", cause, "Take it out of one of them.")

    def _commonest_currency(self) -> str | None:
        query = "SELECT currency FROM delivered.bonds GROUP BY ALL ORDER BY -count(*), currency"
        return next((currency for (currency,) in self.connection.sql(query).fetchall()), None)

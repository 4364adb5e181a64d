"""The countries that a carbon-returns study can hold."""

from bondloom.studies.carbon_returns.settings import CarbonReturnsStudy
from bondloom.studies.sovereigns.checks import SovereignLinks


class CarbonReturnsLinks(SovereignLinks[CarbonReturnsStudy]):
    def store(self, study: CarbonReturnsStudy) -> None:
        with_emissions = self._need("emissions", "country_facts", f"{study.emissions}_mt")
        with_returns = self._with_returns(study.base_currency)
        usable = sorted(set(with_emissions) & set(with_returns))
        if with_emissions and with_returns and not self.findings.incomplete:
            for country in set(study.countries or ()) - set(usable):
                self.unknown("countries", country, usable, "a country with emissions and returns")
            if len(usable) < 2:
                cause = "under two countries have both emissions and returns"
                self.refuse("countries", cause, "Add more countries' figures.")
        if study.weight_bounds:
            self._need("weight_bounds", "country_weights", "weight", " Or remove weight_bounds.")
        for country in set(study.countries or usable):
            self.insert("study_countries", country=country)
        self._store_shared(study, study.model_dump(include={"emissions", "confidence_pct"}))

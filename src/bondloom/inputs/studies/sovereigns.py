"""The inputs, countries and index that a sovereign study needs."""

from bondloom.inputs.studies.links import Links
from bondloom.studies.sovereign_settings import CarbonReturnsStudy, NetZeroStudy

_METRIC_COLUMNS = {
    "consumption_per_capita": ("consumption_mt", "population"),
    "production_per_gdp": ("production_mt", "gdp_usd"),
}


class SovereignLinks(Links):
    def store(self, study: NetZeroStudy | CarbonReturnsStudy) -> None:
        row = self._net_zero(study) if isinstance(study, NetZeroStudy) else self._carbon(study)
        shared = study.model_dump(include={"kind", "base_currency", "start_year", "end_year"})
        self.insert("country_studies", **shared, **row)
        for year in range(study.start_year, study.end_year):
            self.insert("study_years", year=year)

    def _net_zero(self, study: NetZeroStudy) -> dict[str, object]:
        for column in _METRIC_COLUMNS[study.metric]:
            self._need("metric", "country_facts", column)
        if study.rating != "free":
            self._need("rating", "country_facts", "rating_score", ' Or set rating = "free".')
        if study.benchmark is None:
            self._need("benchmark", "country_weights", "weight", " Or name an index as benchmark.")
            self._with_returns(study.base_currency)
        elif study.benchmark not in self.rulebooks:
            self.unknown("benchmark", study.benchmark, list(self.rulebooks), "an index")
        elif (currency := self.rulebooks[study.benchmark].base_currency) != study.base_currency:
            cause = f"the index {study.benchmark} is in {currency}, not {study.base_currency}"
            self.refuse("base_currency", cause, "Give both the same one.")
        for cut in {*study.annual_cut_pct, *study.frontier_cuts_pct}:
            self.insert(
                "net_zero_cuts", annual_cut_pct=cut, is_scenario=cut in study.annual_cut_pct
            )
        return {
            "emissions": study.metric.partition("_")[0],
            "needs_rating": study.rating != "free",
            **study.model_dump(include={"benchmark", "data_lag_years"}),
        }

    def _carbon(self, study: CarbonReturnsStudy) -> dict[str, object]:
        with_emissions = self._need("emissions", "country_facts", f"{study.emissions}_mt")
        with_returns = self._with_returns(study.base_currency)
        usable = sorted(set(with_emissions) & set(with_returns))
        if with_emissions and with_returns and not self.findings.incomplete:
            for country in set(study.countries or ()) - set(usable):
                self.unknown("countries", country, usable, "a country with emissions and returns")
            if len(usable) < 2:
                cause = "under two countries have both emissions and returns"
                self.refuse("countries", cause, "Add more countries' figures.")
        for country in set(study.countries or usable):
            self.insert("study_countries", country=country)
        return study.model_dump(include={"emissions", "confidence_pct"})

    def _need(self, key: str, table: str, column: str, other_way: str = "") -> list[str]:
        """The countries that have a column; if none has, the study is refused."""
        countries = self.delivered(table, "country", having=column)
        if not countries and table not in self.findings.incomplete:
            self.refuse(key, f"the study needs {column} in {table}", f"Add it.{other_way}")
        return countries

    def _with_returns(self, base_currency: str) -> list[str]:
        given = self.delivered("country_returns", "country")
        derived = set(self.delivered("country_yields", "country")) - set(given)
        if self.findings.incomplete:
            return [*given, *derived]
        if not given and not derived:
            cause = "the study needs country_returns or country_yields"
            self.refuse("kind", cause, "Add one of them to inputs.")
        elif derived and base_currency not in self.delivered("country_yields", "currency"):
            cause = f"hedging needs a short rate for {base_currency}, and country_yields has none"
            self.refuse("base_currency", cause, "Add a country with that currency.")
        return [*given, *derived]

"""The inputs that any study of countries needs."""

from datetime import timedelta
from typing import TypeVar

from bondloom.inputs.checks import future_dates
from bondloom.studies.links import Links
from bondloom.studies.sovereigns.settings import SovereignStudy

Study = TypeVar("Study", bound=SovereignStudy)
_SHARED_KEYS = {
    *("kind", "base_currency", "start_year", "end_year", "data_lag_years"),
    *("large_holding_multiple", "large_holding_pct"),
}


class SovereignLinks(Links[Study]):
    def _store_shared(self, study: Study, row: dict[str, object]) -> None:
        """`row` has the kind's own columns of raw.country_studies."""
        self.insert("study_needs", currency=study.base_currency)
        shared = study.model_dump(include=_SHARED_KEYS)
        self.insert("country_studies", **shared, **row)
        for year in range(study.start_year, study.end_year):
            self.insert("study_years", year=year)
        if row.get("benchmark") is None:
            self._check_last_month(study)

    def _check_last_month(self, study: Study) -> None:
        """Models know no clock, so they take a month that is dated at its end as complete."""
        ((last,),) = self.connection.sql(
            """SELECT max(month_end) FROM (
                   SELECT month_end FROM raw.country_returns
                   UNION ALL SELECT month_end FROM raw.country_yields)"""
        ).fetchall()
        if last and last > future_dates.today() + timedelta(1) and last.year <= study.end_year:
            cause = f"the countries' figures run to {last}, which has not come yet"
            remedy = "Date a month so far by its own day, or it can be taken as complete."
            self.warn("end_year", cause, remedy)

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

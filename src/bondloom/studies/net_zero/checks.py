"""The facts and benchmark that a net-zero study needs."""

from bondloom.studies.net_zero.settings import NetZeroStudy
from bondloom.studies.portfolios import check_portfolio
from bondloom.studies.sovereigns.checks import SovereignLinks

_METRIC_COLUMNS = {
    "consumption_per_capita": ("consumption_mt", "population"),
    "production_per_gdp": ("production_mt", "gdp_usd"),
}


class NetZeroLinks(SovereignLinks[NetZeroStudy]):
    def store(self, study: NetZeroStudy) -> None:
        for column in _METRIC_COLUMNS[study.metric]:
            self._need("metric", "country_facts", column)
        if study.rating != "free":
            self._need("rating", "country_facts", "rating_score", ' Or set rating = "free".')
        if study.benchmark is None:
            self._need("benchmark", "country_weights", "weight", " Or name an index as benchmark.")
            self._with_returns(study.base_currency)
        elif study.benchmark not in self.rulebooks:
            self.unknown("benchmark", study.benchmark, list(self.rulebooks), "an index")
        elif self.rulebooks[study.benchmark].rebalance != "monthly":
            cause = (
                f"the index {study.benchmark} rebalances quarterly, and the study needs its bonds' "
                "weights and returns month by month"
            )
            self.refuse(
                "benchmark", cause, 'Name a copy of its rulebook with rebalance = "monthly".'
            )
        elif (currency := self.rulebooks[study.benchmark].base_currency) != study.base_currency:
            cause = f"the index {study.benchmark} is in {currency}, not {study.base_currency}"
            self.refuse("base_currency", cause, "Give both the same one.")
        if study.portfolio is not None:
            check_portfolio(self, study.portfolio, "country_holdings")
        elif study.max_turnover_pct is not None:
            cause = "it limits a fund's trades, and the study has no portfolio"
            self.refuse("max_turnover_pct", cause, "Name one in country_holdings, or remove it.")
        for cut in {*study.annual_cut_pct, *study.frontier_cuts_pct}:
            self.insert(
                "net_zero_cuts", annual_cut_pct=cut, is_scenario=cut in study.annual_cut_pct
            )
        row = {"emissions": study.metric.partition("_")[0], "needs_rating": study.rating != "free"}
        self._store_shared(study, row | {"benchmark": study.benchmark})

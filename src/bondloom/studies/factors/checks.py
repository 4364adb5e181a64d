"""The index and rate that a factor study names."""

from bondloom.studies.factors.settings import FactorStudy
from bondloom.studies.links import Links

# The studies so far need their indices' bonds valued once a week.
_WEEKLY_BASES = """
    DELETE FROM raw.bases WHERE price = 'weekly';
    INSERT INTO raw.bases
    SELECT calendar, 'weekly', settlement, min(base_date) FROM raw.rulebooks
    WHERE index_id IN (SELECT parent_id FROM raw.factor_studies) GROUP BY ALL"""


class FactorLinks(Links[FactorStudy]):
    def store(self, study: FactorStudy) -> None:
        self.check_rate(study.risk_free_rate, [study.universe], study.series)
        if not self.currency_of(study.universe):
            self.unknown("universe", study.universe, list(self.rulebooks), "an index")
        if study.recovery_pct is not None and 0 < study.recovery_pct < 1:
            cause = f"it is {study.recovery_pct:g} per 100 of face, which looks like a fraction"
            self.warn("recovery_pct", cause, "Write 40 for 40%.")
        keys = {"universe", "series", "risk_free_rate", "lookback_weeks", "skip_weeks"}
        keys |= {"trade_at_carried_prices", "repeats_are_carried", "recovery_pct"}
        parent_id = study.universe.partition("/")[0]
        row = study.model_dump(include=keys)
        row["rate_currency"] = self.rate_currency(study.risk_free_rate)
        self.insert("factor_studies", parent_id=parent_id, **row)
        for weeks in set(study.holding_weeks):
            self.insert("holding_periods", holding_weeks=weeks)
        self.connection.execute(_WEEKLY_BASES)

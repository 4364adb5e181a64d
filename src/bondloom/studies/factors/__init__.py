"""Carry, value, momentum and quality portfolios."""

from bondloom.studies.factors.checks import FactorLinks
from bondloom.studies.factors.settings import FactorStudy
from bondloom.studies.kind import StudyKind

KIND = StudyKind(
    FactorStudy,
    FactorLinks,
    raw_tables={
        "factor_studies": """
            study_id VARCHAR, universe VARCHAR, parent_id VARCHAR, series VARCHAR,
            risk_free_rate VARCHAR, lookback_weeks INTEGER, skip_weeks INTEGER,
            trade_at_carried_prices BOOLEAN, repeats_are_carried BOOLEAN, recovery_pct DOUBLE,
            rate_currency VARCHAR""",
        "holding_periods": "study_id VARCHAR, holding_weeks INTEGER",
    },
)

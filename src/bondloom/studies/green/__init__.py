"""Green against conventional bonds."""

from bondloom.studies.green.checks import GreenLinks
from bondloom.studies.green.settings import GreenStudy
from bondloom.studies.kind import StudyKind

KIND = StudyKind(
    GreenStudy,
    GreenLinks,
    raw_tables={
        "green_studies": """
            study_id VARCHAR, as_of DATE, max_matches INTEGER, base_currency VARCHAR,
            rating_rule VARCHAR, max_price_age_days INTEGER, long_years DOUBLE, max_years DOUBLE,
            days_per_year INTEGER, volatility_days INTEGER, max_bracket_years DOUBLE,
            par_call_days INTEGER""",
        "green_labels": "study_id VARCHAR, label VARCHAR",
        "green_known_labels": "study_id VARCHAR, label VARCHAR",
        "green_trims": "study_id VARCHAR, variable VARCHAR, low_pct DOUBLE, high_pct DOUBLE",
    },
    parts={"bonds": "FROM raw.green_studies"},
)

"""A model of green and fossil holdings over time."""

from bondloom.studies.kind import StudyKind
from bondloom.studies.wealth.checks import WealthLinks
from bondloom.studies.wealth.settings import WealthStudy

KIND = StudyKind(
    WealthStudy,
    WealthLinks,
    raw_tables={
        "wealth_series": """
            study_id VARCHAR, role VARCHAR, source VARCHAR, is_index BOOLEAN, series VARCHAR,
            risk_free_rate VARCHAR""",
    },
    parts={"studies/wealth/from_index": "FROM raw.wealth_series WHERE is_index"},
)

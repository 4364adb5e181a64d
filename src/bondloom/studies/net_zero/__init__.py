"""A sovereign portfolio that cuts its carbon at the least tracking error."""

from bondloom.studies import sovereigns
from bondloom.studies.kind import StudyKind
from bondloom.studies.net_zero.checks import NetZeroLinks
from bondloom.studies.net_zero.settings import NetZeroStudy

_FROM_AN_INDEX = "FROM raw.country_studies WHERE benchmark <> ''"
_FROM_HOLDINGS = "FROM raw.studies WHERE kind = 'net_zero' AND (settings ->> 'portfolio') <> ''"
KIND = StudyKind(
    NetZeroStudy,
    NetZeroLinks,
    raw_tables={
        **sovereigns.RAW_TABLES,
        "net_zero_cuts": "study_id VARCHAR, annual_cut_pct DOUBLE, is_scenario BOOLEAN",
    },
    parts={
        **sovereigns.PARTS,
        "countries/from_index": _FROM_AN_INDEX,
        "studies/net_zero/from_index": _FROM_AN_INDEX,
        "studies/net_zero/from_holdings": _FROM_HOLDINGS,
    },
)

"""Risk parity on financial and on carbon returns."""

from bondloom.studies import sovereigns
from bondloom.studies.carbon_returns.checks import CarbonReturnsLinks
from bondloom.studies.carbon_returns.settings import CarbonReturnsStudy
from bondloom.studies.kind import StudyKind

KIND = StudyKind(
    CarbonReturnsStudy,
    CarbonReturnsLinks,
    raw_tables=sovereigns.RAW_TABLES,
    parts=sovereigns.PARTS,
)

"""A few bonds in round lots that follow an index, with less carbon and for few trades."""

from bondloom.studies.kind import StudyKind
from bondloom.studies.tracking.checks import TrackingLinks
from bondloom.studies.tracking.settings import TrackingStudy

KIND = StudyKind(
    TrackingStudy,
    TrackingLinks,
    raw_tables={
        "tracking_studies": """
            study_id VARCHAR, index_id VARCHAR, parent_id VARCHAR, portfolio_id VARCHAR"""
    },
    parts={"carbon": "FROM raw.studies WHERE kind = 'tracking'"},
)

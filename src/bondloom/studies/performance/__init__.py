"""One index against others."""

from bondloom.studies.kind import StudyKind
from bondloom.studies.performance.checks import PerformanceLinks
from bondloom.studies.performance.settings import PerformanceStudy

KIND = StudyKind(
    PerformanceStudy,
    PerformanceLinks,
    raw_tables={
        "performance_pairs": """
            study_id VARCHAR, index_id VARCHAR, benchmark VARCHAR, is_index BOOLEAN,
            series VARCHAR, match_by VARCHAR, risk_free_rate VARCHAR, rate_currency VARCHAR""",
    },
)

"""A kind of study in a package of its own: an index's best days."""

from bondloom.studies.kind import StudyKind

from .checks import ToyLinks
from .settings import ToyStudy

KIND = StudyKind(ToyStudy, ToyLinks, {"toy_studies": "study_id VARCHAR, index_id VARCHAR"})

from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch, fetch_studies

INPUTS = ["studies.wealth_months"]
COLUMNS = {
    "study_id": ("TEXT", "The study."),
    "series": ("TEXT", "green or fossil."),
    "period_months": ("DOUBLE", "The wave's period."),
    "sine": ("DOUBLE", "The coefficient of sin(2 pi t / period)."),
    "cosine": ("DOUBLE", "That of the cosine."),
    "source": ("TEXT", "The index or series, or the paper."),
    "first_month": ("DATE", "The month in which t is 0."),
    "months": ("INT", "The returns fitted."),
    "note": ("TEXT", "Why earlier months were not used."),
}


@model(
    "studies.harmonic_terms",
    description="One row for each wave in a wealth study's year-on-year returns.",
    tags=["published"],
    depends_on=["raw.studies", *INPUTS],
    **declare(["study_id", "series", "period_months"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    from bondloom.studies.wealth import harmonic_terms, rows_of

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    studies = fetch_studies(context, "wealth")
    yield as_result(
        rows_of(harmonic_terms, studies, *(fetch(context, name) for name in INPUTS)), COLUMNS
    )

from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch, fetch_studies

INPUTS = ["studies.wealth_months", "studies.harmonic_terms"]
COLUMNS = {
    "study_id": ("TEXT", "The study."),
    "alpha": ("DOUBLE", "The green return's mean."),
    "path": ("INT", "0 has no shocks."),
    "step": ("INT", "The month, from 0."),
    "status": ("TEXT", "ok; or no_data or failed, in a path's only row."),
    "reason": ("TEXT", "Why there is no path."),
    "shocked_asset": ("TEXT", "green or fossil; NULL on path 0."),
    "wealth": ("DOUBLE", "At the month's start, from 1."),
    "green_share": ("DOUBLE", "The share held in green; over 1, fossil is sold short."),
    "consumption_share": ("DOUBLE", "The share of wealth consumed, at a yearly rate."),
    "innovation_share": ("DOUBLE", "The same for innovation."),
    "green_return": ("DOUBLE", "The yearly return with the externality, before shocks."),
    "fossil_return": ("DOUBLE", "The same for the fossil asset."),
}


@model(
    "studies.wealth_paths",
    description="One row for each wealth study, alpha, path and month. It is no forecast.",
    tags=["published"],
    depends_on=["raw.studies", *INPUTS],
    **declare(["study_id", "alpha", "path", "step"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    from bondloom.studies.wealth import rows_of, wealth_paths

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    studies = fetch_studies(context, "wealth")
    yield as_result(
        rows_of(wealth_paths, studies, *(fetch(context, name) for name in INPUTS)), COLUMNS
    )

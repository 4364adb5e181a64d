from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch, fetch_studies

INPUTS = ["studies.factor_returns", "studies.factor_portfolios", "studies.factor_weeks"]
COLUMNS = {
    "study_id": ("TEXT", "The study."),
    "week_end": ("DATE", "The Friday at whose close it is set."),
    "blend": ("TEXT", "equal or max_sharpe."),
    "holding_weeks": ("INT", "The factors' holding period."),
    "factor": ("TEXT", "The factor."),
    "week_number": ("INT", "The week, counted from the index's first."),
    "weight": ("DOUBLE", "Its weight; NULL if it is left out."),
    "reason": ("TEXT", "Why it is left out."),
}


@model(
    "studies.factor_blend_weights",
    description="One row for each blend, week and long-short factor that it may hold.",
    tags=["published"],
    depends_on=["raw.studies", *INPUTS],
    **declare(["study_id", "week_end", "blend", "holding_weeks", "factor"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    from bondloom.studies.factor_fits import blend_weights

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    returns, held = (fetch(context, name, "side = 'long_short'") for name in INPUTS[:2])
    held = held.merge(fetch(context, INPUTS[2]), on=["study_id", "week_number"])
    yield as_result(blend_weights(fetch_studies(context, "factors"), returns, held), COLUMNS)

from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch, fetch_studies

INPUTS = ["studies.wealth_months"]
COLUMNS = {
    "study_id": ("TEXT", "The study."),
    "series": ("TEXT", "green or fossil."),
    "point": ("INT", "0 to 100 are its weight in per cent; 101 is the tangency."),
    "source": ("TEXT", "The index or series."),
    "reason": ("TEXT", "Why there is no frontier."),
    "months": ("INT", "The monthly returns used."),
    "is_tangency": ("BOOLEAN", "Whether this is the mix with the highest Sharpe ratio."),
    "weight": ("DOUBLE", "The series' share; the rest is in the third."),
    "excess_return": ("DOUBLE", "The mix's mean monthly excess return, times 12."),
    "volatility": ("DOUBLE", "Its annual deviation."),
    "sharpe_ratio": ("DOUBLE", "The one over the other; NULL if there is no risk."),
}


@model(
    "studies.two_asset_frontier",
    description="One row for each mix of a wealth study's green or fossil series with its third.",
    tags=["published"],
    depends_on=["raw.studies", *INPUTS],
    **declare(["study_id", "series", "point"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    from bondloom.studies.wealth import frontier, rows_of

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    studies = fetch_studies(context, "wealth")
    yield as_result(rows_of(frontier, studies, *(fetch(context, name) for name in INPUTS)), COLUMNS)

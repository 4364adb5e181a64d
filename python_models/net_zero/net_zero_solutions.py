from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch, fetch_studies

INPUTS = ["studies.net_zero_targets", "studies.net_zero_inputs", "countries.monthly_returns"]
COLUMNS = {
    "study_id": ("TEXT", "The study."),
    "annual_cut_pct": ("DOUBLE", "The yearly cut, per cent."),
    "year": ("INT", "The year at whose end it rebalances."),
    "country": ("TEXT", "The country."),
    "weight": ("DOUBLE", "Its share; NULL if there is no portfolio."),
    "is_held_at_benchmark": ("BOOLEAN", "Whether its history is too short for it to move."),
    "status": ("TEXT", "The portfolio's: met, out_of_reach, no_data or failed."),
    "reason": ("TEXT", "Why there is no portfolio, or what to know about it."),
    "tracking_error": ("DOUBLE", "Its expected annual tracking error."),
    "binding_constraints": ("TEXT", "Its constraints that hold with equality."),
    "shadow_price": ("DOUBLE", "The rise in its objective for one unit less of intensity."),
}


@model(
    "studies.net_zero_solutions",
    description="One row for each net-zero target that has its data, and each benchmark country.",
    depends_on=["raw.studies", *INPUTS],
    **declare(["study_id", "annual_cut_pct", "year", "country"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    from bondloom.studies.net_zero import solve_targets

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    studies = fetch_studies(context, "net_zero")
    yield as_result(solve_targets(studies, *(fetch(context, name) for name in INPUTS)), COLUMNS)

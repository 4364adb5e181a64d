from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch

INPUTS = ["studies.factor_inputs"]
COLUMNS = {
    "study_id": ("TEXT", "The study."),
    "week_number": ("INT", "The week."),
    "bond_id": ("TEXT", "The bond."),
    "residual": ("DOUBLE", "Its spread over its returns' deviation, less the fit."),
}


@model(
    "studies.value_residuals",
    description="One row for each factor study, week and bond in the value regression.",
    depends_on=INPUTS,
    **declare(["study_id", "week_number", "bond_id"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    from bondloom.studies.factor_fits import value_signals

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    yield as_result(value_signals(*(fetch(context, name) for name in INPUTS)), COLUMNS)

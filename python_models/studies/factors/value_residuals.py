from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.value_residuals",
    "One row for each factor study, week and bond in the value regression.",
    function="bondloom.studies.factors.fits:value_signals",
    inputs=["studies.factor_inputs"],
    key=["study_id", "week_number", "bond_id"],
    columns={
        "study_id": ("TEXT", "The study."),
        "week_number": ("INT", "The week."),
        "bond_id": ("TEXT", "The bond."),
        "residual": ("DOUBLE", "Its spread over its returns' deviation, less the fit."),
    },
)

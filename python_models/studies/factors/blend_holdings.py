from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.blend_holdings",
    "One row for each blend of factors, week and bond that it holds after that week's trades.",
    function="bondloom.studies.factors.holdings:blend_holdings",
    inputs=[
        "studies.factor_blend_weights",
        "studies.factor_cohorts",
        "studies.weekly_states",
        "studies.bond_weekly",
        "studies.factor_weeks",
    ],
    key=["study_id", "blend", "holding_weeks", "week_number", "bond_id"],
    columns={
        "study_id": ("TEXT", "The study."),
        "blend": ("TEXT", "equal or max_sharpe."),
        "holding_weeks": ("INT", "Its factors' holding period."),
        "week_number": ("INT", "The week at whose end it is set."),
        "bond_id": ("TEXT", "The bond."),
        "weight": ("DOUBLE", "Its net weight."),
    },
)

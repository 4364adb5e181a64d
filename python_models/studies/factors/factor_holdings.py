from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.factor_holdings",
    "One row for each factor portfolio, week and bond that it holds after that week's trades.",
    function="bondloom.studies.factors.holdings:factor_holdings",
    inputs=[
        "studies.factor_portfolios",
        "studies.factor_cohorts",
        "studies.weekly_states",
        "studies.bond_weekly",
        "studies.factor_weeks",
    ],
    key=["study_id", "factor", "holding_weeks", "side", "week_number", "bond_id"],
    columns={
        "study_id": ("TEXT", "The study."),
        "factor": ("TEXT", "The factor."),
        "holding_weeks": ("INT", "How long each cohort is held."),
        "side": ("TEXT", "long_short or long_only."),
        "week_number": ("INT", "The week at whose end it is set."),
        "bond_id": ("TEXT", "The bond."),
        "long_weight": ("DOUBLE", "Its weight in the long leg."),
        "short_weight": ("DOUBLE", "Its weight in the short leg; negative."),
    },
)

from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.factor_blend_weights",
    "One row for each blend, week and long-short factor that it may hold.",
    study="factors",
    function="bondloom.studies.factors.fits:blend_weights",
    inputs=["studies.factor_returns", "studies.factor_portfolios", "studies.factor_weeks"],
    published=True,
    key=["study_id", "week_end", "blend", "holding_weeks", "factor"],
    columns={
        "study_id": ("TEXT", "The study."),
        "week_end": ("DATE", "The Friday at whose close it is set."),
        "blend": ("TEXT", "equal or max_sharpe."),
        "holding_weeks": ("INT", "The factors' holding period."),
        "factor": ("TEXT", "The factor."),
        "week_number": ("INT", "The week, counted from the index's first."),
        "weight": ("DOUBLE", "Its weight; NULL if it is left out."),
        "reason": ("TEXT", "Why it is left out."),
    },
)

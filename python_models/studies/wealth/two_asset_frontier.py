from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.two_asset_frontier",
    "One row for each mix of a wealth study's green or fossil series with its third.",
    study="wealth",
    function="bondloom.studies.wealth.tables:frontier",
    inputs=["studies.wealth_months"],
    published=True,
    key=["study_id", "series", "point"],
    columns={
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
    },
)

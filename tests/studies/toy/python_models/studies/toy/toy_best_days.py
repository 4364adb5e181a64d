from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.toy_best_days",
    "One row for each of a toy study's best days.",
    study="toy",
    function="toy.fitting:best_days",
    inputs=["studies.toy_returns"],
    published=True,
    key=["study_id", "place"],
    columns={
        "study_id": ("TEXT", "The study."),
        "place": ("INT", "1 for the best."),
        "level_date": ("DATE", "The day."),
        "daily_return": ("DOUBLE", "Its return."),
    },
)

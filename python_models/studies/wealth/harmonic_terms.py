from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.harmonic_terms",
    "One row for each wave in a wealth study's year-on-year returns.",
    study="wealth",
    function="bondloom.studies.wealth.tables:harmonic_terms",
    inputs=["studies.wealth_months"],
    published=True,
    key=["study_id", "series", "period_months"],
    columns={
        "study_id": ("TEXT", "The study."),
        "series": ("TEXT", "green or fossil."),
        "period_months": ("DOUBLE", "The wave's period."),
        "sine": ("DOUBLE", "The coefficient of sin(2 pi t / period)."),
        "cosine": ("DOUBLE", "That of the cosine."),
        "source": ("TEXT", "The index or series, or the paper."),
        "first_month": ("DATE", "The month in which t is 0."),
        "months": ("INT", "The returns fitted."),
        "note": ("TEXT", "Why earlier months were not used."),
    },
)

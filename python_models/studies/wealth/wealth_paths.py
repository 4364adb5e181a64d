from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.wealth_paths",
    "One row for each wealth study, alpha, path and month. It is no forecast.",
    study="wealth",
    function="bondloom.studies.wealth.tables:wealth_paths",
    inputs=["studies.wealth_months", "studies.harmonic_terms"],
    published=True,
    key=["study_id", "alpha", "path", "step"],
    columns={
        "study_id": ("TEXT", "The study."),
        "alpha": (
            "DOUBLE",
            "The green return's mean: the fitted one, or one of the setting alpha.",
        ),
        "path": ("INT", "0 has no shocks."),
        "step": ("INT", "The month, from 0."),
        "status": ("TEXT", "ok; or no_data or failed, in a path's only row."),
        "reason": ("TEXT", "Why there is no path."),
        "shocked_asset": ("TEXT", "green or fossil; NULL on path 0."),
        "wealth": ("DOUBLE", "At the month's start, from 1."),
        "green_share": ("DOUBLE", "The share held in green; over 1, fossil is sold short."),
        "consumption_share": ("DOUBLE", "The share of wealth consumed, at a yearly rate."),
        "innovation_share": ("DOUBLE", "The same for innovation."),
        "green_return": ("DOUBLE", "The yearly return with the externality, before shocks."),
        "fossil_return": ("DOUBLE", "The same for the fossil asset."),
        "means": ("TEXT", "fitted: each series' own. paper: alpha for green, and 0 for fossil."),
        "binding_bounds": ("TEXT", "The bounds that bind, such as green_bounds upper; else NULL."),
        "green_fitted_mean": ("DOUBLE", "The green series' mean year-on-year return, used or not."),
        "fossil_fitted_mean": ("DOUBLE", "The fossil series'."),
        "fitted_gap_std_error": ("DOUBLE", "The standard error of the one less the other."),
    },
)

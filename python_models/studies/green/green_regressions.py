from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.green_regressions",
    "One row for each green study's regression and term.",
    study="green",
    function="bondloom.studies.green.regressions:regress",
    inputs=["studies.green_cross_section", "studies.green_pairs"],
    published=True,
    key=["study_id", "analysis", "model", "outcome", "term"],
    columns={
        "study_id": ("TEXT", "The study."),
        "analysis": ("TEXT", "pooled, paired, paired_volatility or energy."),
        "model": ("TEXT", "sound, or as sound_EUR; or the paper's base, sector or currency."),
        "outcome": ("TEXT", "sharpe_ratio, yield, yield_at_issue or volatility, with any window."),
        "term": ("TEXT", "green is the effect of the label; the others are controls."),
        "status": (
            "TEXT",
            "ok, left_out for a control, or skipped for a whole regression. One of the paper's is "
            "misleading if it is flawed on this data, and unchecked if no sound model could run.",
        ),
        "reason": ("TEXT", "Why, or what to know about the errors."),
        "estimate": ("DOUBLE", "The coefficient. Yields and volatilities are per cent."),
        "std_error": ("DOUBLE", "Its HC1 standard error."),
        "p_value": ("DOUBLE", "Its two-sided p-value."),
        "clustered_std_error": ("DOUBLE", "Its standard error, clustered by issuer."),
        "clustered_p_value": ("DOUBLE", "The p-value with that."),
        "observations": ("INT", "The bonds or pairs."),
        "issuers": ("INT", "Their issuers."),
        "r_squared": ("DOUBLE", "The share of variance explained."),
        "adjusted_r_squared": ("DOUBLE", "The same, allowing for the number of terms."),
        "is_sound": ("BOOLEAN", "Whether it is a sound model, and not one of the paper's."),
        "controls": ("TEXT", "What a sound model holds fixed. It has a row only for green."),
    },
)

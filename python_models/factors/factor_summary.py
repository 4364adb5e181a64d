from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch, fetch_studies

INPUTS = ["studies.factor_returns", "studies.factor_blend_returns"]
COLUMNS = {
    "study_id": ("TEXT", "The study."),
    "factor": ("TEXT", "A factor, or the blend equal or max_sharpe."),
    "holding_weeks": ("INT", "The holding period."),
    "side": ("TEXT", "long_short or long_only."),
    "costs": ("TEXT", "gross or net."),
    "status": ("TEXT", "ok, partial if weeks or figures are missing, or too_short."),
    "reason": ("TEXT", "What is missing and why."),
    "weeks": ("INT", "The weekly returns counted."),
    "first_week": ("DATE", "The first of them."),
    "last_week": ("DATE", "The last."),
    "mean_return": ("DOUBLE", "The mean excess return, times 52."),
    "volatility": ("DOUBLE", "Its annual deviation."),
    "sharpe_ratio": ("DOUBLE", "The one over the other."),
    "skewness": ("DOUBLE", "Corrected for the sample's size."),
    "kurtosis": ("DOUBLE", "Likewise; 3 if normal."),
    "min_return": ("DOUBLE", "The worst week's."),
    "max_return": ("DOUBLE", "The best week's."),
    "max_drawdown": ("DOUBLE", "The largest fall of the compounded excess return; positive."),
    "turnover": ("DOUBLE", "The mean weight traded in a week, the first purchase included."),
    "alpha": ("DOUBLE", "The CAPM's alpha for a year."),
    "alpha_std_error": ("DOUBLE", "Its plain standard error."),
    "alpha_p_value": ("DOUBLE", "Its two-sided p-value."),
    "alpha_nw_std_error": ("DOUBLE", "Its Newey-West standard error."),
    "alpha_nw_p_value": ("DOUBLE", "The p-value with that."),
    "beta": ("DOUBLE", "The slope on the universe index's excess return."),
    "beta_std_error": ("DOUBLE", "Its plain standard error."),
    "beta_p_value": ("DOUBLE", "Its two-sided p-value."),
    "beta_nw_std_error": ("DOUBLE", "Its Newey-West standard error."),
    "beta_nw_p_value": ("DOUBLE", "The p-value with that."),
    "lags": ("INT", "The lags in the Newey-West errors."),
    "adjusted_r_squared": ("DOUBLE", "The regression's."),
}


@model(
    "studies.factor_summary",
    description="One row for each factor portfolio or blend, before and after trading costs.",
    tags=["published"],
    depends_on=["raw.studies", *INPUTS],
    **declare(["study_id", "factor", "holding_weeks", "side", "costs"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    from bondloom.studies.factor_summary import summarise

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    studies = fetch_studies(context, "factors")
    yield as_result(summarise(studies, *(fetch(context, name) for name in INPUTS)), COLUMNS)

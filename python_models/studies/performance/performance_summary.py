from bondloom.pipeline.python_models import Columns, python_model


def figure(name: str, comment: str, interval: bool = False) -> Columns:
    ends = {"low": "lower", "high": "upper"} if interval else {}
    return {name: ("DOUBLE", comment)} | {
        f"{name}_{end}": ("DOUBLE", f"The {word} end of its confidence interval.")
        for end, word in ends.items()
    }


def figures_of(prefix: str, whose: str) -> Columns:
    return {
        **figure(f"{prefix}cumulative_return", f"{whose} return over the whole period."),
        **figure(f"{prefix}cagr", f"{whose} compound return for a year of calendar time."),
        **figure(f"{prefix}volatility", f"{whose} annual deviation of returns."),
        **figure(f"{prefix}max_drawdown", f"{whose} largest fall from a peak; positive."),
        **figure(f"{prefix}sharpe_ratio", f"{whose} annual Sharpe ratio.", interval=True),
        **figure(f"{prefix}modified_var", f"{whose} Cornish-Fisher value at risk for a day."),
        **figure(f"{prefix}modified_sharpe_ratio", "The Sharpe ratio with that as the risk."),
    }


def stale_figures_of(prefix: str, whose: str) -> Columns:
    return {
        **figure(f"{prefix}autocorrelation", f"{whose} returns' correlation with the day before."),
        **figure(f"{prefix}adjusted_volatility", f"{whose} volatility, allowing for that."),
        **figure(f"{prefix}adjusted_sharpe_ratio", "The Sharpe ratio with that as the risk.", True),
        **figure(f"{prefix}weekly_volatility", f"{whose} annual deviation of weekly returns."),
        **figure(f"{prefix}weekly_sharpe_ratio", f"{whose} annual Sharpe ratio from those."),
    }


MODEL = python_model(
    "studies.performance_summary",
    "One row for each study, benchmark and period: the index against the benchmark.",
    study="performance",
    function="bondloom.studies.performance.summary:summarise",
    inputs=["studies.comparisons", "studies.performance_returns", "studies.return_currencies"],
    published=True,
    key=["study_id", "benchmark", "period"],
    columns={
        "study_id": ("TEXT", "The study."),
        "benchmark": ("TEXT", "An index, a series, or INDEX/matched."),
        "period": ("TEXT", "all, a year, or a window's name."),
        "status": (
            "TEXT",
            "ok, or why figures are missing or doubtful: partial, too_short, not_daily, no_data.",
        ),
        "reason": ("TEXT", "Which figures are missing or doubtful and why, in words."),
        "start_date": ("DATE", "The day from whose close the returns run."),
        "end_date": ("DATE", "The period's last day."),
        "observations": ("INT", "The daily returns in the period."),
        **figures_of("", "The index's"),
        **figures_of("benchmark_", "The benchmark's"),
        **figure("tracking_error", "The annual deviation of the gap between their returns."),
        **figure(
            "information_ratio", "The annual mean gap over the tracking error.", interval=True
        ),
        **figure("alpha", "Jensen's alpha for a year, as a fraction.", interval=True),
        **figure("alpha_std_error", "Its Newey-West standard error."),
        **figure("alpha_p_value", "Its two-sided p-value against 0."),
        **figure("beta", "The slope of the index's excess return on the benchmark's."),
        **figure("beta_std_error", "Its Newey-West standard error."),
        **figure("beta_p_value", "Its two-sided p-value against 0."),
        "lags": ("INT", "The lags in those errors."),
        **figure("r_squared", "The share of variance that the regression explains."),
        **figure(
            "relative_sharpe_loss", "1 less the index's Sharpe ratio over the benchmark's.", True
        ),
        **figure("modified_relative_sharpe_loss", "The same with modified Sharpe ratios.", True),
        "unmoved_days": ("INT", "Days in runs of ten or more on which one level does not move."),
        "mixes_currencies": (
            "BOOLEAN",
            "Whether the benchmark or the risk-free rate is known to be in another currency.",
        ),
        "is_autocorrelated": (
            "BOOLEAN",
            "Whether days clearly depend on each other; if so use the adjusted and summed figures.",
        ),
        **stale_figures_of("", "The index's"),
        **stale_figures_of("benchmark_", "The benchmark's"),
        **figure("summed_beta", "The sum of the slopes on the benchmark's day and nearby days."),
        **figure("summed_beta_std_error", "Its standard error, allowing for autocorrelation."),
        **figure("summed_alpha", "That regression's alpha for a year.", interval=True),
        **figure("summed_alpha_std_error", "Its standard error, allowing for autocorrelation."),
        **figure("summed_alpha_p_value", "Its two-sided p-value against 0."),
        "summed_lags": ("INT", "The benchmark's earlier days in that regression."),
        "summed_leads": ("INT", "Its later days."),
        "weeks": (
            "INT",
            "The whole weeks in the period, each from a week's last day to the next's.",
        ),
        **figure("weekly_tracking_error", "The tracking error of their returns."),
        **figure("weekly_beta", "The beta of their excess returns."),
    },
)

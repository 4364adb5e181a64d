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
        **figure(f"{prefix}cagr", f"{whose} compound return for a year."),
        **figure(f"{prefix}volatility", f"{whose} annual deviation of returns."),
        **figure(f"{prefix}max_drawdown", f"{whose} largest fall from a peak; positive."),
        **figure(f"{prefix}sharpe_ratio", f"{whose} annual Sharpe ratio.", interval=True),
        **figure(f"{prefix}modified_var", f"{whose} Cornish-Fisher value at risk for a day."),
        **figure(f"{prefix}modified_sharpe_ratio", "The Sharpe ratio with that as the risk."),
    }


MODEL = python_model(
    "studies.performance_summary",
    "One row for each study, benchmark and period: the index against the benchmark.",
    study="performance",
    function="bondloom.studies.performance.summary:summarise",
    inputs=["studies.comparisons", "studies.performance_returns"],
    published=True,
    key=["study_id", "benchmark", "period"],
    columns={
        "study_id": ("TEXT", "The study."),
        "benchmark": ("TEXT", "An index, a series, or INDEX/matched."),
        "period": ("TEXT", "all, a year, or a window's name."),
        "status": (
            "TEXT",
            "ok, or why figures are missing: partial, too_short, not_daily, no_data.",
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
    },
)

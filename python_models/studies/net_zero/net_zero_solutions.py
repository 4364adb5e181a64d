from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.net_zero_solutions",
    "One row for each net-zero target that has its data, and each benchmark country.",
    study="net_zero",
    function="bondloom.studies.net_zero.solutions:solve_targets",
    inputs=["studies.net_zero_targets", "studies.net_zero_inputs", "countries.monthly_returns"],
    key=["study_id", "annual_cut_pct", "year", "country"],
    columns={
        "study_id": ("TEXT", "The study."),
        "annual_cut_pct": ("DOUBLE", "The yearly cut, per cent."),
        "year": ("INT", "The year in which it rebalances."),
        "country": ("TEXT", "The country."),
        "weight": ("DOUBLE", "Its share; NULL if there is no portfolio."),
        "is_held_at_benchmark": ("BOOLEAN", "Whether its history is too short for it to move."),
        "status": ("TEXT", "The portfolio's: met, out_of_reach, no_data or failed."),
        "reason": ("TEXT", "Why there is no portfolio, or what to know about it."),
        "tracking_error": ("DOUBLE", "Its expected annual tracking error."),
        "binding_constraints": ("TEXT", "Its constraints that hold with equality."),
        "shadow_price": ("DOUBLE", "The rise in its objective for one unit less of intensity."),
    },
)

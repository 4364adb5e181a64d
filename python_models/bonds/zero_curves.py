from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "bonds.zero_curves",
    "One row for each point of a curve, with its bootstrapped zero rate.",
    function="bondloom.quant.curves:with_zero_rates",
    inputs=["raw.curves"],
    key=["curve_date", "currency", "curve", "tenor_years"],
    columns={
        "curve_date": ("DATE", "The day of the curve."),
        "currency": ("TEXT", "Its currency."),
        "curve": ("TEXT", "government or swap."),
        "tenor_years": ("DOUBLE", "The point's term."),
        "rate_pct": ("DOUBLE", "The rate as quoted, per cent."),
        "frequency": ("INT", "How often that compounds or pays."),
        "zero_rate": (
            "DOUBLE",
            "The continuously compounded zero rate; NULL if none gives the quote.",
        ),
    },
)

from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.carbon_hrp_solutions",
    "One row for each carbon-returns study, configuration, rebalance and country.",
    study="carbon_returns",
    function="bondloom.studies.carbon_returns.allocation:allocate",
    inputs=[
        "raw.study_countries",
        "countries.country_rebalances",
        "studies.carbon_returns",
        "countries.monthly_returns",
        "countries.benchmark_weights",
    ],
    key=["study_id", "configuration", "year", "country"],
    columns={
        "study_id": ("TEXT", "The study."),
        "configuration": ("TEXT", "FFF to CCC, or benchmark."),
        "year": ("INT", "The year in which it rebalances."),
        "country": ("TEXT", "The country."),
        "weight": ("DOUBLE", "Its share; NULL if it is left out."),
        "note": ("TEXT", "Why it is left out, or that a floor stood in for its shortfall."),
        "financial_mean": ("DOUBLE", "The portfolio's annual mean return, in fresh draws."),
        "financial_shortfall": ("DOUBLE", "Its monthly expected shortfall in them."),
        "volatility": ("DOUBLE", "Its annual deviation in them."),
        "carbon_mean": ("DOUBLE", "Its mean carbon return in them."),
        "carbon_shortfall": ("DOUBLE", "Its carbon returns' expected shortfall in them."),
    },
)

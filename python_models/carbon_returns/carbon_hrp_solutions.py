from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch

STUDIES = """
SELECT study_id, settings, country
FROM raw.studies JOIN raw.study_countries USING (study_id)
"""
INPUTS = ["studies.carbon_returns", "countries.monthly_returns", "countries.benchmark_weights"]
COLUMNS = {
    "study_id": ("TEXT", "The study."),
    "configuration": ("TEXT", "FFF to CCC, or benchmark."),
    "year": ("INT", "The year at whose end it rebalances."),
    "country": ("TEXT", "The country."),
    "weight": ("DOUBLE", "Its share; NULL if it is left out."),
    "note": ("TEXT", "Why it is left out, or that a floor stood in for its shortfall."),
    "financial_mean": ("DOUBLE", "The portfolio's annual mean return, in fresh draws."),
    "financial_shortfall": ("DOUBLE", "Its monthly expected shortfall in them."),
    "volatility": ("DOUBLE", "Its annual deviation in them."),
    "carbon_mean": ("DOUBLE", "Its mean carbon return in them."),
    "carbon_shortfall": ("DOUBLE", "Its carbon returns' expected shortfall in them."),
}


@model(
    "studies.carbon_hrp_solutions",
    description="One row for each carbon-returns study, configuration, year end and country.",
    depends_on=["raw.studies", "raw.study_countries", *INPUTS],
    **declare(["study_id", "configuration", "year", "country"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    from bondloom.studies.carbon_returns import allocate

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    frames = (fetch(context, name) for name in INPUTS)
    yield as_result(allocate(context.fetchdf(STUDIES), *frames), COLUMNS)

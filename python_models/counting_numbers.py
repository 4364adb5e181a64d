"""The numbers from 0, which SQL engines have no common way to generate."""

from typing import Any

import pandas as pd
from sqlglot import exp
from sqlmesh import ExecutionContext, model

# Enough for 300 years of monthly coupons, and for a price carried for ten years.
COUNT = 3700


@model(
    "staging.counting_numbers",
    kind="FULL",
    description="One row for each whole number from 0.",
    grain="n",
    columns={"n": "INT"},
    column_descriptions={"n": "The number."},
    audits=[("is_key", {"columns": [exp.column("n")]})],
)
def execute(context: ExecutionContext, **kwargs: Any) -> pd.DataFrame:
    return pd.DataFrame({"n": range(COUNT)})

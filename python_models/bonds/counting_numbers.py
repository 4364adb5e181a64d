from typing import Any

import pandas as pd
from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import declare

# Enough for 300 years of monthly coupons, and for a price carried for ten years.
COUNT = 3700


@model(
    "staging.counting_numbers",
    description="One row for each whole number from 0, which engines have no common way to make.",
    **declare(["n"], {"n": ("INT", "The number.")}),
)
def execute(context: ExecutionContext, **kwargs: Any) -> pd.DataFrame:
    return pd.DataFrame({"n": range(COUNT)})

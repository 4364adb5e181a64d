"""Whether the index, a benchmark and the risk-free rate are in one currency."""

import pandas as pd


def currency_clashes(comparison: pd.Series, currencies: pd.DataFrame) -> list[str]:
    """A reason for each that differs from the index. One whose currency is unknown gets none."""
    own, other = (
        sorted(currencies.loc[currencies["index_id"] == comparison[side], "currency"])
        for side in ("index_id", "source_id")
    )
    if not own:
        return []
    index, rate = f"the index's returns are in {', '.join(own)}", comparison["rate_currency"]
    reasons = []
    if other and other != own:
        reasons.append(
            f"{index} and the benchmark's in {', '.join(other)}, so their gap and alpha include "
            "the currencies' difference"
        )
    if pd.notna(rate) and [rate] != own:
        reasons.append(
            f"{index} and {comparison['risk_free_rate']} is a rate in {rate}, so Sharpe ratios and "
            "alpha include the gap between the currencies' rates"
        )
    return reasons

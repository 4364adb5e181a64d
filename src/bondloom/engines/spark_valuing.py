"""Runs the kernel on Spark's executors."""

from typing import Any

from pyspark.sql.types import DoubleType, StructField, StructType

from bondloom.engines.local import SOURCES
from bondloom.engines.valuing import CURVE_COLUMNS, FLOW_COLUMNS, figures_for, value_joined


def valued(spark: Any, query: str) -> Any:
    """Each quote is joined to its flows and its curves, so that none passes through the driver."""
    flows = _lists(SOURCES[0], "bond_key", FLOW_COLUMNS)
    points = _lists(SOURCES[1], "curve_key", CURVE_COLUMNS)
    quotes = spark.sql(query)
    joined = spark.sql(
        f"""SELECT quotes.*, flows.listed AS flows, government.listed AS government,
                zero.listed AS zero
            FROM {{quotes}} AS quotes
            LEFT JOIN ({flows}) AS flows ON flows.bond_key = quote.bond_key
            LEFT JOIN ({points}) AS government ON government.curve_key = quote.government_key
            LEFT JOIN ({points}) AS zero ON zero.curve_key = quote.zero_key""",
        quotes=quotes,
    )
    figures = [StructField(name, DoubleType()) for name in figures_for(quotes.columns)]
    kept = [StructField(each.name, each.dataType) for each in quotes.drop("quote").schema]
    return joined.mapInArrow(value_joined, StructType([*kept, *figures]))


def _lists(table: str, key: str, columns: tuple[str, ...]) -> str:
    listed = f"sort_array(collect_list(struct({', '.join(columns)})))"
    return f"SELECT {key}, {listed} AS listed FROM {table} GROUP BY {key}"

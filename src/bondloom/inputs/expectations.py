"""Great Expectations, imported without the database and Spark libraries that it looks for.

They cost a second, and looking for Spark Connect can end the process.
"""

import sys

_hidden = [
    name for name in ("pyspark", "pyspark.sql.connect", "sqlalchemy") if name not in sys.modules
]
sys.modules.update(dict.fromkeys(_hidden))  # type: ignore[arg-type]
try:
    import great_expectations as gx
    import great_expectations.expectations as gxe
    from great_expectations.data_context.types import base as configs
finally:
    for _name in _hidden:
        del sys.modules[_name]

__all__ = ["configs", "gx", "gxe"]

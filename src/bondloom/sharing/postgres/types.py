"""The PostgreSQL type for each DuckDB type, spelled as PostgreSQL's catalogue spells it."""

from bondloom.sharing.source import Column

_TIMESTAMP = "timestamp without time zone"
_TYPES = {
    "BOOLEAN": "boolean",
    "TINYINT": "smallint",
    "UTINYINT": "smallint",
    "SMALLINT": "smallint",
    "USMALLINT": "integer",
    "INTEGER": "integer",
    "UINTEGER": "bigint",
    "BIGINT": "bigint",
    "UBIGINT": "numeric(20,0)",
    "HUGEINT": "numeric(39,0)",
    "UHUGEINT": "numeric(39,0)",
    "BIGNUM": "numeric",
    "FLOAT": "real",
    "DOUBLE": "double precision",
    "DATE": "date",
    "TIME": "time without time zone",
    "TIME_NS": "time without time zone",
    "TIME WITH TIME ZONE": "time with time zone",
    "TIMESTAMP": _TIMESTAMP,
    "TIMESTAMP_S": _TIMESTAMP,
    "TIMESTAMP_MS": _TIMESTAMP,
    "TIMESTAMP_NS": _TIMESTAMP,
    "TIMESTAMP WITH TIME ZONE": "timestamp with time zone",
    "INTERVAL": "interval",
    "UUID": "uuid",
    "BLOB": "bytea",
}


def postgres_type(column: Column) -> str:
    """Nested values are JSON in a text column: BI tools read that, and jsonb has no NaN."""
    if column.type.startswith("DECIMAL") and not column.is_nested:
        return column.type.replace("DECIMAL", "numeric")
    return _TYPES.get(column.type, "text")


def copy_value(column: Column) -> str:
    """DuckDB SQL for a value that, written as CSV, PostgreSQL reads with no loss."""
    match postgres_type(column):
        case "double precision" | "smallint" | "integer" | "bigint" | "boolean":
            return column.sql
        case "bytea":
            return rf"'\x' || hex({column.sql})"
        case "text":
            # PostgreSQL's text has no room for the character zero, so its symbol stands in.
            return f"replace({column.as_text}, chr(0), '\N{SYMBOL FOR NULL}')"
    return column.as_text

"""How an input table is declared. Readers, suites, templates and docs all follow from this."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from bondloom.reading.kinds import DATE, CellRule, Kind, Limits
from bondloom.workspace.resources import read_seed

EARLIEST_DATE = date(1900, 1, 1)
LATEST_DATE = date(2199, 12, 31)
_CODES = (
    *("bond_id", "issuer", "country", "isin_country", "calendar"),
    *("rate_name", "series_id", "portfolio_id"),
)
_PERPETUAL = ("perp", "perpetual", "undated")


def unreadable(column: str) -> str:
    """The column that holds the text of cells which could not be read."""
    return f"unreadable {column}"


def above(low: float, high: float) -> Limits:
    return Limits(low, high, low_is_allowed=False)


@dataclass(frozen=True)
class Column:
    """`required` needs the header and every cell; `may_be_empty` lets the cells off.

    `aliases` are its other usual headings, with commas between. A column that
    `is_for_comparison` enters no calculation, so none of its cells is ever a fault.
    """

    name: str
    kind: Kind
    description: str
    limits: Limits | None = None
    required: bool = False
    may_be_empty: bool = False
    default: str | int | None = None
    refers_to: tuple[str, str] | None = None
    aliases: str = ""
    is_for_comparison: bool = False

    def cell_rule(self, is_past: bool) -> CellRule:
        """A user's own column has no description, and can hold any code."""
        return CellRule(
            self.name,
            self.kind,
            self.limits,
            self._per_cent,
            is_code=not self.description or self.name in _CODES,
            empty_words=_PERPETUAL if self.name == "maturity_date" else (),
            is_month=self.name == "month",
            is_past=is_past,
            has_32nds=self.name in ("bid", "ask") or self.name.endswith("price"),
            is_lenient=self.is_for_comparison,
        )

    @property
    def can_be_unreadable(self) -> bool:
        return bool(self.kind.remedy) and not self.is_for_comparison

    @property
    def _per_cent(self) -> float | None:
        if self.name.endswith("_pct") or self.name in ("bid", "ask", "price", "redemption_price"):
            return 1
        return (
            0.01
            if self.name.endswith(("fraction", "debt_to_assets", "_return", "weight"))
            else None
        )

    @property
    def range(self) -> Limits | None:
        return self.limits or (Limits(EARLIEST_DATE, LATEST_DATE) if self.kind is DATE else None)


@dataclass(frozen=True)
class Order:
    """Where both are given, `high` is above `low`, or equal to it if `or_equal`."""

    low: str
    high: str
    cause: str
    remedy: str
    or_equal: bool = False


@dataclass(frozen=True)
class Rule:
    """`broken_when` is SQL over the row. `cause` can quote the row's {columns}."""

    column: str
    broken_when: str
    cause: str
    remedy: str


@dataclass(frozen=True, eq=False)
class Table:
    """`dated_by` names the column before which a row can change no result.

    `known_when` is SQL that picks the rows which a build on the day `$as_of` could have seen.
    A row whose `observed` columns say N/A is no observation, and is left out.
    `filled_by` is a column that names a row of the seed of that name, which fills empty cells.
    `wide_value` is the column that a sheet with a column for each series holds.
    Rows that agree in `whole_by` are one statement, which says too that there is nothing else.
    """

    name: str
    description: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    rules: tuple[Order | Rule, ...] = ()
    one_of: tuple[tuple[str, ...], ...] = ()
    observed: tuple[str, ...] = ()
    dated_by: str | None = None
    known_when: str | None = None
    keeps_other_columns: bool = False
    filled_by: str | None = None
    wide_value: str | None = None
    whole_by: tuple[str, ...] = ()

    @property
    def date_column(self) -> str | None:
        dates = (c.name for c in self.columns if c.name in self.key and c.kind is DATE)
        return self.dated_by or next(dates, None)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @cached_property
    def fillings(self) -> dict[str, dict[str, object]]:
        """For each column that can be filled, its value under each name."""
        rows = read_seed(self.filled_by) if self.filled_by else [{}]
        return {
            column.name: {
                row[str(self.filled_by)]: column.kind.parse(row[column.name])
                for row in rows
                if row[column.name]
            }
            for column in self.columns
            if column.name in rows[0] and column.name != self.filled_by
        }

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)

"""The Great Expectations suite of an input table, made from its declaration."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time

from bondloom.inputs.expectations.batches import KEY, rule_column, unknown_column
from bondloom.inputs.expectations.library import gxe
from bondloom.inputs.reader import FILE, ROW, unreadable
from bondloom.inputs.schema import Column, Order, Rule, Table

Row = Mapping[str, object]


@dataclass(frozen=True)
class Check:
    """An expectation, and how to tell the user about a row that fails it."""

    expectation: gxe.Expectation
    column: str
    explain: Callable[[Row], tuple[str, str]]
    # Columns whose own faults would make this check's verdict meaningless.
    needs: tuple[str, ...] = ()


def checks_for(table: Table, first_with_key: Callable[[Row], Row]) -> list[Check]:
    """Every check, the most basic first, since a cell is reported for its first failure only."""
    checks = [
        replace(check, needs=(str(table.filled_by),)) if column.name in table.fillings else check
        for column in sorted(table.columns, key=lambda column: column.name != table.filled_by)
        if not column.is_for_comparison
        for check in _column_checks(column)
    ]
    checks += [_rule_check(table, n, rule) for n, rule in enumerate(table.rules)]
    return [*checks, _key_check(table, first_with_key)]


def _column_checks(column: Column) -> Iterator[Check]:
    name, kind, limits = column.name, column.kind, column.range
    if column.can_be_unreadable:
        yield Check(
            gxe.ExpectColumnValuesToBeNull(column=unreadable(name)),
            name,
            lambda row: (f"{row[unreadable(name)]!r} is not a valid {kind.name}", kind.remedy),
        )
    if column.required and not column.may_be_empty:
        yield Check(
            gxe.ExpectColumnValuesToNotBeNull(column=name),
            name,
            lambda _: ("the cell is empty", "Fill it in, or remove the row."),
        )
    if kind.choices:
        yield Check(
            gxe.ExpectColumnValuesToBeInSet(column=name, value_set=list(kind.choices)),
            name,
            lambda row: (f"{row[name]!r} is not a known {kind.name}", kind.remedy),
        )
    if limits:
        low, high = (
            datetime.combine(end, time()) if isinstance(end, date) else end
            for end in (limits.low, limits.high)
        )
        yield Check(
            gxe.ExpectColumnValuesToBeBetween(
                column=name, min_value=low, max_value=high, strict_min=not limits.low_is_allowed
            ),
            name,
            lambda row: (
                f"{row[name]} is out of range",
                f"Give a value {limits}. {column.description}",
            ),
        )
    if column.refers_to:
        yield _reference_check(name, column.refers_to[0])


def _reference_check(name: str, target: str) -> Check:
    def explain(row: Row) -> tuple[str, str]:
        same_letters = row[unknown_column(name)]
        hint = f"Did you mean {same_letters}? " if same_letters else ""
        remedy = f"{hint}Add it to {target}, or remove the row."
        return f"{row[name]!r} is unknown: it is not in {target}", remedy

    return Check(gxe.ExpectColumnValuesToBeNull(column=unknown_column(name)), name, explain)


def _rule_check(table: Table, number: int, rule: Order | Rule) -> Check:
    def explain(row: Row) -> tuple[str, str]:
        return rule.cause.format_map(row), rule.remedy

    if isinstance(rule, Rule):
        expectation = gxe.ExpectColumnValuesToBeNull(column=rule_column(number))
        needs = tuple(name for name in table.names if name in rule.broken_when)
        return Check(expectation, rule.column, explain, needs)
    ordered = gxe.ExpectColumnPairValuesAToBeGreaterThanB(
        column_A=rule.high,
        column_B=rule.low,
        or_equal=rule.or_equal,
        ignore_row_if="either_value_is_missing",
    )
    return Check(ordered, rule.high, explain, (rule.low,))


def _key_check(table: Table, first_with_key: Callable[[Row], Row]) -> Check:
    def explain(row: Row) -> tuple[str, str]:
        first = first_with_key(row)
        if first[FILE] == row[FILE] and first[ROW] == row[ROW]:
            return "", ""
        key = " and ".join(f"{name} {row[name]}" for name in table.key if row[name] is not None)
        cause = f"duplicate of {first[FILE]} row {first[ROW]} ({key}), with other values"
        remedy = "Keep the right row and remove the other."
        if first[FILE] != row[FILE]:
            remedy += ' Or put duplicates = "later_file_wins" at the top of bondloom.toml.'
        return cause, remedy

    column = "bond_id" if "bond_id" in table.key else table.key[-1]
    return Check(gxe.ExpectColumnValuesToBeUnique(column=KEY), column, explain, table.key)

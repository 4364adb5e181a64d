"""Chooses the sheets of a workbook that hold a table. Each is read, or named in a warning."""

from itertools import islice

from bondloom.reading.excel import Tab
from bondloom.reading.layout import HEADER_SEARCH_ROWS, WHOLE_HEADER, Fit, has_date
from bondloom.reading.names import backup_mark
from bondloom.workspace.errors import Fault, InputError


def choose_tabs(tabs: dict[str, Tab], label: str, named: str | None, fit: Fit) -> list[str]:
    """The one named; or all that have the whole header, less hidden ones and backups."""
    if named in tabs:
        return [named]
    scores = {name: best_fit(tab, fit) for name, tab in tabs.items()}
    if not scores:
        raise InputError(Fault(label, "has no sheet", "Give it one, or remove it."))
    fitting = [name for name, score in scores.items() if score >= WHOLE_HEADER]
    if len(fitting) < 2:
        return [max(scores, key=scores.__getitem__)]
    current = [name for name in fitting if not (tabs[name].is_hidden or backup_mark(name))]
    if named or not current:
        cause = (
            f"is ambiguous: the sheets {', '.join(map(repr, fitting))} all have this table's header"
        )
        cause += f", and there is no sheet {named!r} as bondloom.toml says" if named else ""
        remedy = f'Name one in bondloom.toml, as sheet = "{fitting[0]}", or save each as a file.'
        raise InputError(Fault(label, cause, remedy))
    return current


def unread_tabs(
    tabs: dict[str, Tab], chosen: list[str], label: str, named: str | None, fit: Fit
) -> list[Fault]:
    warnings = []
    for name, tab in tabs.items():
        if name not in chosen and _is_missed(tab, fit, is_choice=named in chosen):
            cause = f"the sheet {name!r} was not read, only {', '.join(map(repr, chosen))}"
            if named and named not in chosen:
                cause += f", and there is no sheet {named!r} as bondloom.toml says"
            remedy = "If it has rows of this table, save it as a file of its own, with a header."
            if named not in chosen and len(chosen) == 1:
                remedy += f' If it has only notes, set sheet = "{chosen[0]}" in bondloom.toml.'
            warnings.append(Fault(label, cause, remedy))
    return warnings


def best_fit(tab: Tab, fit: Fit) -> int:
    return max((fit(cells) for _, cells in islice(tab.records(), HEADER_SEARCH_ROWS)), default=0)


def _is_missed(tab: Tab, fit: Fit, is_choice: bool) -> bool:
    """Whether a sheet has any cell; or, if the user chose another, any row like a table's."""
    filled = (cells for _, cells in tab.records() if cells)
    if not is_choice:
        return any(filled)
    rows = islice(filled, HEADER_SEARCH_ROWS)
    return any(fit(cells) > 1 or (len(cells) > 2 and has_date(cells)) for cells in rows)

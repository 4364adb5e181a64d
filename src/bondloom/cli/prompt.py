"""The SQL prompt. It holds the warehouse only while a statement runs."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import duckdb
from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.output import create_output

from bondloom.cli.results import Printer
from bondloom.cli.terminal import say
from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection, identifier
from bondloom.workspace.errors import Fault, InputError, did_you_mean
from bondloom.workspace.queries import is_finished, latest_warehouse, new_session, query_errors
from bondloom.workspace.words import table_lines

HELP_LINE = "End a statement with ;  Tab completes, Ctrl-C cancels, Ctrl-D leaves. Try: help"
_COMMAND = re.compile(r"\s*[.\\]?(?:(?P<leave>exit|quit|q)|(?:help|\?)(?: +(?P<table>\w+))?)[\s;]*")
_BEFORE_TABLE = re.compile(r"\b(from|join|describe|summarize|help)\s+\w*$", re.IGNORECASE)


class Names(Completer):
    """The tables and their columns, each with its comment."""

    def __init__(self) -> None:
        self.tables: dict[str, str] = {}
        self.columns: dict[str, list[list[str]]] = {}
        self.keywords: set[str] = set()

    def read(self, session: Connection) -> None:
        rows = session.execute(
            """SELECT table_name, coalesce(any_value(tables.comment), ''),
                   list([column_name, data_type, coalesce(columns.comment, '')]
                        ORDER BY column_index)
               FROM duckdb_columns() AS columns
               LEFT JOIN duckdb_tables() AS tables USING (database_name, schema_name, table_name)
               WHERE NOT columns.internal GROUP BY table_name ORDER BY table_name"""
        ).fetchall()
        self.tables = {table: comment for table, comment, _ in rows}
        self.columns = {table: columns for table, _, columns in rows}
        reserved = "SELECT keyword_name FROM duckdb_keywords() WHERE keyword_category = 'reserved'"
        self.keywords = {word for (word,) in session.execute(reserved).fetchall()}

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        """After FROM, tables. Elsewhere the columns of the tables named, or else of them all."""
        typed = re.split(r"\W", document.text_before_cursor)[-1]
        names = list(self.tables)
        if not _BEFORE_TABLE.search(document.text_before_cursor):
            words = set(re.findall(r"\w+", document.text.lower()))
            named = [table for table in self.tables if table.lower() in words] or names
            names = [column[0] for table in named for column in self.columns[table]] + names
        for name in dict.fromkeys(names):
            if name.lower().startswith(typed.lower()):
                is_plain = name.isidentifier() and name.lower() not in self.keywords
                yield Completion(name if is_plain else identifier(name), -len(typed))

    def help_lines(self, table: str | None) -> list[str]:
        if table is None:
            listed = table_lines(["table", "rows"], list(self.tables.items()), [False] * 2)
            return [*listed, "", "help TABLE describes a table's columns.", HELP_LINE]
        by_folded = {name.lower(): name for name in self.tables}
        if not (name := by_folded.get(table)):
            remedy = f"{did_you_mean(table, self.tables)}help lists the tables."
            raise InputError(Fault("help", f"there is no table {table}", remedy))
        header = ["column", "type", "meaning"]
        return [self.tables[name], *table_lines(header, self.columns[name], [False] * 3)]


def run_prompt(workspace: Workspace, printer: Printer) -> None:
    names = Names()
    with new_session() as session:
        with latest_warehouse(session, workspace):
            names.read(session)
            build = _last_build(session)
        say(f"{workspace.warehouse}, build {build}, read-only.", error=True)
        say(HELP_LINE, error=True)
        for entry in _entries(names):
            try:
                with query_errors(session), latest_warehouse(session, workspace):
                    if build != (build := _last_build(session)):
                        say(f"Now reading build {build}.", error=True)
                    _answer(session, entry, names, printer)
            except KeyboardInterrupt:
                say("Cancelled.", error=True)
            except (InputError, duckdb.OutOfMemoryException) as error:
                for line in str(error).splitlines():
                    say(line, error=True)


def _answer(session: Connection, entry: str, names: Names, printer: Printer) -> None:
    command = _COMMAND.fullmatch(entry.lower())
    if not command:
        printer.run(session, entry)
    names.read(session)
    for line in names.help_lines(command["table"]) if command else ():
        say(line)


def _last_build(session: Connection) -> int:
    return int(session.execute("SELECT max(build_id) FROM warehouse.builds").fetchall()[0][0])


def _entries(names: Names) -> Iterator[str]:
    """What the user types, until they leave."""
    keys = KeyBindings()
    keys.add("enter", filter=~is_searching)(_on_enter)
    reader: PromptSession[str] = PromptSession(
        "sql> ",
        multiline=True,
        prompt_continuation="...> ",
        history=_history(),
        completer=names,
        complete_while_typing=False,
        key_bindings=keys,
        output=create_output(always_prefer_tty=True),
    )
    while True:
        try:
            entry = reader.prompt()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        if (command := _COMMAND.fullmatch(entry.lower())) and command["leave"]:
            return
        if entry.strip():
            yield entry


def _on_enter(event: KeyPressEvent) -> None:
    buffer = event.current_buffer
    text = buffer.text
    if buffer.complete_state and buffer.complete_state.current_completion:
        buffer.complete_state = None
    elif not text.strip() or _COMMAND.fullmatch(text.lower()) or is_finished(text):
        buffer.validate_and_handle()
    else:
        buffer.newline(copy_margin=False)


def _history() -> History:
    """Kept with the user, since a workspace may be shared or read-only."""
    with suppress(OSError, RuntimeError):
        path = Path.home() / ".bondloom_history"
        path.touch(mode=0o600)
        path.open("ab").close()
        return FileHistory(path)
    return InMemoryHistory()

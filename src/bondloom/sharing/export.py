"""Exports to one target, or checks that it could. Each format's library loads only if needed."""

from pathlib import Path

from bondloom.sharing.addresses import kind_of, path_of
from bondloom.sharing.outcome import Exported
from bondloom.sharing.settings import Target
from bondloom.sharing.source import Selection, open_source
from bondloom.sharing.staging import check_folder
from bondloom.terminal import Progress
from bondloom.workspace import Workspace


def export(
    workspace: Workspace, target: Target, start: Path, progress: Progress = lambda _: None
) -> Exported:
    """The target has no `problems`. If it is a relative path, it is taken from `start`."""
    with open_source(workspace, Selection(target.tables, target.without)) as source:
        if kind_of(target.to) == "postgresql":
            from bondloom.sharing.postgres.connection import connected, describe
            from bondloom.sharing.postgres.load import load

            done = Exported(describe(target.to), source.build_id, source.rows)
            with connected(target.to, target.password_variable) as postgres:
                load(source, postgres, target.schema_name, done, progress)
            return done
        path = path_of(target.to, start)
        done = Exported(str(path), source.build_id, source.rows)
        if kind_of(target.to) == "excel":
            from bondloom.sharing.excel import write_workbook

            write_workbook(source, path, done, progress)
        else:
            from bondloom.sharing.parquet import write_parquet

            write_parquet(source, path, done, progress)
        return done


def try_target(target: Target, start: Path) -> None:
    """Raises as an export would if it cannot write there, and writes nothing."""
    if kind_of(target.to) == "postgresql":
        from bondloom.sharing.postgres.connection import connected
        from bondloom.sharing.postgres.load import check_schema

        with connected(target.to, target.password_variable) as postgres:
            check_schema(postgres, target.schema_name)
    elif kind_of(target.to) == "excel":
        from bondloom.sharing.excel import check_replaceable

        check_folder(path_of(target.to, start).parent)
        check_replaceable(path_of(target.to, start))
    else:
        check_folder(path_of(target.to, start))

"""Exports to one target, or checks that it could. Each format's library loads only if needed."""

from pathlib import Path

from bondloom.sharing.outcome import Exported
from bondloom.sharing.ownership import Claim
from bondloom.sharing.source import Selection, open_source
from bondloom.sharing.staging import check_folder
from bondloom.workspace import Workspace
from bondloom.workspace.addresses import kind_of, path_of
from bondloom.workspace.targets import Target
from bondloom.workspace.words import Progress


def export(
    workspace: Workspace,
    target: Target,
    start: Path,
    progress: Progress = lambda _: None,
    *,
    take_over: bool = False,
) -> Exported:
    """The target has no `problems`. If it is a relative path, it is taken from `start`."""
    with open_source(workspace, Selection(target.tables, target.without)) as source:
        if kind_of(target.to) == "postgresql":
            from bondloom.sharing.postgres.connection import connected, describe
            from bondloom.sharing.postgres.load import load

            done = Exported(describe(target.to), source.build_id, source.rows)
            with connected(target.to, target.password_variable) as postgres:
                claim = Claim.of(workspace, None, take_over)
                load(source, postgres, target.schema_name, claim, done, progress)
            return done
        path = path_of(target.to, start)
        done = Exported(str(path), source.build_id, source.rows)
        claim = Claim.of(workspace, path, take_over)
        if kind_of(target.to) == "excel":
            from bondloom.sharing.excel import write_workbook

            write_workbook(source, path, claim, done, progress)
        else:
            from bondloom.sharing.parquet import write_parquet

            write_parquet(source, path, claim, done, progress)
        return done


def try_target(workspace: Workspace, target: Target) -> None:
    """Raises as an export would if it cannot write there, and writes nothing."""
    selection = Selection(target.tables, target.without)
    if kind_of(target.to) == "postgresql":
        from bondloom.sharing.postgres import load
        from bondloom.sharing.postgres.connection import connected

        with connected(target.to, target.password_variable) as postgres:
            schema, _ = load.check_schema(postgres, target.schema_name)
            load.check_owner(postgres, schema, selection, Claim.of(workspace, None))
        return
    path = path_of(target.to, workspace.root)
    if kind_of(target.to) == "excel":
        from bondloom.sharing.excel import check_replaceable

        check_folder(path.parent)
        check_replaceable(path, Claim.of(workspace, path))
    else:
        from bondloom.sharing.parquet import check_owner

        check_folder(path)
        check_owner(path, selection, Claim.of(workspace, path))

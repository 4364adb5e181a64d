"""Turns the models into the steps of a plan, with SQLMesh's parser and macros.

`sqlmesh plan` does the same, but also fingerprints, stores and analyses each model, which takes
longer than running most of them.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from sqlglot import ErrorLevel, exp
from sqlglot.optimizer.eliminate_ctes import eliminate_ctes
from sqlmesh.core.dialect import extract_function_calls
from sqlmesh.core.macros import MacroEvaluator, RuntimeStage

from bondloom.engines.local import SOURCES
from bondloom.pipeline.catalogue import folder_of, header_of, model_names, names_in
from bondloom.pipeline.plan import END, IN_USE, START, Step
from bondloom.pipeline.project import macros_in_force, read_audits, read_python, read_sql
from bondloom.workspace.resources import read_seed

Audits = list[tuple[str, dict[str, exp.Expr]]]


def render_steps(dialect: str) -> list[Step]:
    with macros_in_force():
        renderer = _Renderer(dialect)
        return [renderer.step(name) for name in sorted(model_names())]


class _Renderer:
    def __init__(self, dialect: str) -> None:
        self._dialect, self._embedded = dialect, dict[str, exp.Query]()
        self._macros = MacroEvaluator("duckdb", runtime_stage=RuntimeStage.EVALUATING)
        self._variables = {"gateway": dialect, "stand_in_schema": IN_USE}

    def step(self, name: str) -> Step:
        path = model_names()[name]
        return (
            self._sql_step(name, path) if path.suffix == ".sql" else self._python_step(name, path)
        )

    def _python_step(self, name: str, path: Path) -> Step:
        model = read_python(path)
        return Step(
            name,
            folder_of(name).as_posix(),
            "FULL",
            model.calculation.sources,
            model.table.key,
            model.tags,
            list(self._audits(name, model.audits, None)),
            calculation=model.calculation,
        )

    def _sql_step(self, name: str, path: Path) -> Step:
        header, statements = header_of(path), read_sql(path)[1:]
        kind: Any = header["kind"].name
        options = {each.name: each.args["value"].name for each in header["kind"].expressions}
        dated_by, feeds = options.get("time_column"), list[exp.Query]()
        if kind == "SEED":
            kind, statements = "FULL", [_seed(Path(options["path"]).stem, header["columns"])]
        place = next(n for n, each in enumerate(statements) if isinstance(each, exp.Query))
        query = self._query(statements[place], feeds)
        if feeds:
            query = eliminate_ctes(query)
        sources = {*_tables(query), *names_in(header.get("depends_on"))}
        sources.update(*map(_tables, feeds), SOURCES if feeds else ())
        audits = extract_function_calls(header.get("audits", []), allow_tuples=True)
        step = Step(
            name,
            folder_of(name).as_posix(),
            kind,
            sorted(sources),
            names_in(header["grain"]),
            names_in(header.get("tags")),
            list(self._audits(name, audits, dated_by)),
            feed="".join(self._text(self._with_embedded(feed)) for feed in feeds),
            dated_by=dated_by,
            before=self._statements(statements[:place]),
            after=self._statements(statements[place + 1 :]),
        )
        return replace(step, query=self._text(self._with_embedded(query)))

    def _query(self, query: exp.Expr, feeds: list[exp.Query]) -> Any:
        found = self._render(query, feeds=feeds)
        # To SQLMesh, though to no engine, a column keeps its name through a cast.
        for column in found.selects:
            if isinstance(column, exp.Cast):
                column.replace(column.as_(column.output_name))
        return found

    def _with_embedded(self, query: exp.Query) -> exp.Query:
        for table in list(query.find_all(exp.Table)):
            name = f"{table.db}.{table.name}"
            path = model_names().get(name)
            if path and path.suffix == ".sql" and header_of(path)["kind"].name == "EMBEDDED":
                if name not in self._embedded:
                    rendered = self._query(read_sql(path)[1], [])
                    self._embedded[name] = self._with_embedded(rendered)
                table.replace(self._embedded[name].subquery(table.alias_or_name))
        return query

    def _audits(self, name: str, calls: Audits, dated_by: str | None) -> Iterator[tuple[str, str]]:
        rows: exp.Expr = exp.to_table(name)
        if dated_by:
            is_computed = exp.column(dated_by).between(START, END)
            rows = exp.select("*").from_(name).where(is_computed).subquery()
        for audit_name, arguments in calls:
            audit = read_audits()[audit_name]
            given = {**audit.defaults, **arguments, "this_model": rows}
            yield audit_name, self._text(self._render(audit.query, **given))

    def _statements(self, statements: list[exp.Expr]) -> list[str]:
        return [self._text(each) for each in map(self._render, statements) if each]

    def _render(self, statement: exp.Expr, **given: Any) -> Any:
        days = {"start_date": START, "end_date": END, "runtime_stage": "evaluating"}
        self._macros.locals = {"__sqlmesh__vars__": self._variables, **days, **given}
        return self._macros.transform(statement)

    def _text(self, statement: exp.Expr) -> str:
        is_query = isinstance(statement, exp.Query)
        if self._dialect == "spark":
            for cte in statement.find_all(exp.CTE):
                cte.set("materialized", None)
        return statement.sql(
            self._dialect,
            copy=False,
            comments=False,
            identify=is_query,
            unsupported_level=ErrorLevel.RAISE,
        )


def _tables(query: exp.Expr) -> set[str]:
    return {f"{table.db}.{table.name}" for table in query.find_all(exp.Table) if table.db}


def _seed(name: str, columns: exp.Expr) -> exp.Query:
    rows = read_seed(name)
    values = [tuple(cell or None for cell in row.values()) for row in rows]
    cells = exp.values(values, "seed", list(rows[0]))
    typed = (exp.cast(each.name, each.args["kind"]).as_(each.name) for each in columns.expressions)
    return exp.select(*typed).from_(cells)

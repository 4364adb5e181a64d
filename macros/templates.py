"""Fills the $placeholders of a SQL template with syntax trees, never with text."""

from sqlglot import exp, parse_one
from sqlmesh.core.macros import MacroEvaluator


def fill(template: str, **parts: exp.Expr | list[exp.Expr]) -> exp.Expr:
    """A part replaces a `$name`, or a table called `name`. A list spreads into its clause."""
    tree = exp.paren(parse_one(template, dialect="duckdb"))
    for node in list(tree.find_all(exp.Parameter, exp.Placeholder, exp.Table)):
        part = parts.get(node.name)
        if isinstance(part, list) and isinstance(node.parent, exp.Ordered):
            node.parent.replace([exp.Ordered(this=item.copy()) for item in part])
        elif isinstance(part, list):
            node.replace([item.copy() for item in part])
        elif part is not None and isinstance(node, exp.Table):
            node.replace(exp.to_table(part.sql()).as_(node.alias_or_name))
        elif part is not None:
            node.replace(exp.paren(part) if isinstance(part, exp.Binary) else part.copy())
    return tree if isinstance(tree.this, exp.Binary) else tree.this.pop()


def with_steps(steps: list[exp.Expr], result: exp.Expr) -> exp.Expr:
    """A subquery of `result`, in which the steps are the tables step_1, step_2 and so on."""
    assert isinstance(result, exp.Query)
    for number, step in enumerate(steps, start=1):
        result = result.with_(f"step_{number}", as_=step, copy=False)
    return result.subquery(copy=False)


def is_dry_run(evaluator: MacroEvaluator) -> bool:
    """To load a model or make its empty table, a solver needs only one step, which is quicker."""
    return str(evaluator.runtime_stage) in ("loading", "creating")

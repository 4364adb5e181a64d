"""Fills the $placeholders of a SQL template with syntax trees, never with text."""

from sqlglot import exp, parse_one


def fill(template: str, **parts: exp.Expr | list[exp.Expr]) -> exp.Expr:
    """A part replaces a `$name`, or a table called `name`. A list spreads into its clause."""
    tree = exp.paren(parse_one(template, dialect="duckdb"), copy=False)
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


def described(value: exp.Expr | None, name: str, sql_type: str, comment: str) -> exp.Expr:
    """A column of a model's last SELECT."""
    column = exp.cast(value or exp.null(), sql_type).as_(name)
    column.comments = [comment]
    return column

"""A calculation set out line by line, which checks itself against the published figures."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bondloom.workspace.errors import BuildError

_NAME = re.compile(r"[a-z][a-z_]*")
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
}


@dataclass(frozen=True)
class Step:
    """A figure. One that is taken as given has neither formula nor arithmetic."""

    name: str
    value: float
    note: str | None
    formula: str | None = None
    arithmetic: str | None = None


@dataclass
class Worksheet:
    steps: list[Step] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)

    def give(self, name: str, value: float, note: str) -> None:
        self._add(Step(name, value, note))

    def work_out(
        self, name: str, formula: str, published: float | None = None, note: str | None = None
    ) -> None:
        """Adds a step. Where the warehouse has the figure, the formula must give it."""
        value = evaluate(formula, self.values)
        if published is not None and not agrees(value, published):
            raise BuildError(
                f"The warehouse has {published!r} for {name}, but {formula} is {value!r}. "
                "Run `bondloom build --full`, and report this if it happens again."
            )
        arithmetic = _NAME.sub(lambda match: _operand(self.values[match[0]]), formula)
        self._add(Step(name, value if published is None else published, note, formula, arithmetic))

    def _add(self, step: Step) -> None:
        self.steps.append(step)
        self.values[step.name] = step.value


def evaluate(formula: str, values: Mapping[str, float]) -> float:
    """Formulas are written as in a spreadsheet, with ^ for a power."""

    def value_of(node: ast.expr) -> float:
        if isinstance(node, ast.BinOp):
            return _OPERATORS[type(node.op)](value_of(node.left), value_of(node.right))
        if isinstance(node, ast.UnaryOp):
            return _OPERATORS[type(node.op)](value_of(node.operand))
        return values[node.id] if isinstance(node, ast.Name) else float(ast.literal_eval(node))

    return value_of(ast.parse(formula.replace("^", "**"), mode="eval").body)


def agrees(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-11, abs_tol=1e-11)


def figure(value: float, thousands: str = "") -> str:
    """Eleven significant digits, but at most fourteen decimals, and never an exponent."""
    magnitude = math.floor(math.log10(abs(value))) if value else 0
    text = f"{value:z{thousands}.{min(max(10 - magnitude, 0), 14)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _operand(value: float) -> str:
    text = figure(value)
    return f"({text})" if text.startswith("-") else text

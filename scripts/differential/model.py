"""A small model, its LP text, and exact arithmetic on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

# The variables of a term: none for the constant, one, or two.
Terms = dict[tuple[int, ...], float]
Point = Sequence[float | Fraction]
# Stands for the violation where a function has no value.
UNDEFINED = Fraction(10**9)


@dataclass(frozen=True)
class Variable:
    lower: float
    upper: float
    integer: bool = False
    # It may also be zero.
    semi: bool = False


@dataclass(frozen=True)
class Row:
    terms: Terms
    comparison: str
    side: float


@dataclass(frozen=True)
class Node:
    operator: str
    children: tuple["Node", ...] = ()
    # A constant, a variable's index or an exponent.
    number: float | Fraction = 0


@dataclass(frozen=True)
class Construct:
    kind: str
    # A function's result, an indicator's binary or a complementarity's variable comes first.
    variables: tuple[int, ...] = ()
    numbers: tuple[float, ...] = ()
    row: Row | None = None
    tree: Node | None = None

    @property
    def is_function(self) -> bool:
        return self.kind not in ("sos1", "sos2", "indicator", "complementarity", "row")


@dataclass(frozen=True)
class Model:
    variables: list[Variable]
    objective: Terms
    rows: list[Row] = field(default_factory=list)
    maximize: bool = False
    constructs: list[Construct] = field(default_factory=list)
    # It is added to the objective.
    nonlinear: Node | None = None
    is_nl: bool = False

    @property
    def sign(self) -> int:
        return -1 if self.maximize else 1


def value(terms: Terms, point: Point) -> Fraction:
    present = ((key, c) for key, c in terms.items() if all(point[j] for j in key))
    products = (math.prod((Fraction(point[j]) for j in key), start=Fraction(c)) for key, c in present)
    return sum(products, Fraction(0))


def size(terms: Terms, point: Point) -> float:
    """The sum of the terms' magnitudes, which sets the scale of rounding error."""
    return sum(abs(c * math.prod(float(point[j]) for j in key)) for key, c in terms.items())


def excess(row: Row, level: Fraction) -> Fraction:
    above = level - Fraction(row.side)
    return {"<=": above, ">=": -above, "=": abs(above)}[row.comparison]


@cache
def decimal(number: float) -> Fraction:
    """The number as a file shows it: a tenth for 0.1."""
    return Fraction(repr(number))


def row_excess(model: Model, row: Row, point: Point) -> Fraction:
    """A row whose variables are all bounded is met if it holds in doubles, or in the decimals as written."""
    in_doubles = excess(row, value(row.terms, point))
    members = (model.variables[j] for key in row.terms for j in key)
    if in_doubles <= 0 or any(math.isinf(own.upper - own.lower) for own in members):
        return in_doubles
    terms = (math.prod((Fraction(point[j]) for j in key), start=decimal(c)) for key, c in row.terms.items())
    return min(in_doubles, excess(row, sum(terms, Fraction(row.side) - decimal(row.side))))


def nearest_allowed(variable: Variable, x: float | Fraction) -> float | Fraction:
    nearest = min(max(x, variable.lower), variable.upper)
    is_off = variable.semi and (
        variable.lower > variable.upper or abs(float(x)) < abs(float(x) - float(nearest))
    )
    return 0.0 if is_off else nearest


def violation(model: Model, point: Point) -> Fraction:
    """The worst violation of a bound, an integer or a row. Zero means feasible in exact arithmetic."""
    worst = Fraction(0)
    for variable, x in zip(model.variables, point, strict=True):
        nearest = nearest_allowed(variable, x)
        fraction = abs(Fraction(x) - round(x)) if variable.integer else Fraction(0)
        worst = max(worst, abs(Fraction(x) - Fraction(nearest)), fraction)
    return max([worst, *(row_excess(model, row, point) for row in model.rows)])


def expression_text(terms: Terms, in_objective: bool) -> str:
    words = [f"{c:+} x{key[0]}" for key, c in terms.items() if len(key) == 1] or ["0 x0"]
    factor = 2 if in_objective else 1
    products = [f"{factor * c:+} x{key[0]} * x{key[1]}" for key, c in terms.items() if len(key) == 2]
    if products:
        words += ["+ [", *products, "] / 2" if in_objective else "]"]
    if () in terms:
        words.append(f"{terms[()]:+}")
    return " ".join(words)


def lp_text(model: Model) -> str:
    lines = ["Maximize" if model.maximize else "Minimize", " obj: " + expression_text(model.objective, True)]
    lines.append("Subject To")
    for index, row in enumerate(model.rows):
        lines.append(f" r{index}: {expression_text(row.terms, False)} {row.comparison} {row.side}")
    lines.append("Bounds")
    lines += [
        f" {variable.lower} <= x{j} <= {variable.upper:+}" for j, variable in enumerate(model.variables)
    ]
    integers = [f" x{j}" for j, variable in enumerate(model.variables) if variable.integer]
    return "\n".join([*lines, *(["General", *integers] if integers else []), "End\n"])

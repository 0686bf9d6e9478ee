"""`Model`."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._terms import Index, Key, Terms, View, named, number, pack
from ._types import emit_warnings, is_maximized

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._arrays import ArrayKeywords

_LARGEST_EXPONENT_TERM = 100_000
_FUNCTIONS = {
    "abs": "one variable",
    "min": "variables, and numbers if you like",
    "max": "variables, and numbers if you like",
    "and": "binary variables",
    "or": "binary variables",
    "norm1": "variables",
    "norm2": "variables",
    "norm_inf": "variables",
    "power": "a variable and an exponent",
    "quotient": "two variables",
    "piecewise": "a variable and a list of points (x, y)",
}


@dataclass(frozen=True)
class Variable:
    """A variable's bounds and kind."""

    lower: float
    upper: float
    integer: bool
    semicontinuous: bool


@dataclass(frozen=True)
class Row:
    """The constraint `lower <= terms <= upper`. A constant has moved to the sides."""

    terms: dict[Key, float]
    lower: float
    upper: float


def fraction(exponent: float | Fraction) -> tuple[int, int]:
    """The fraction of which a float is the rounded value."""
    near = Fraction(number("an exponent", exponent, finite=True)).limit_denominator(_LARGEST_EXPONENT_TERM)
    if float(near) != float(exponent) or abs(near.numerator) > _LARGEST_EXPONENT_TERM:
        raise ValueError(
            f"the exponent {exponent} is no fraction with terms up to {_LARGEST_EXPONENT_TERM:,}"
        )
    return near.numerator, near.denominator


class Model:
    """A model that can be changed between solves. It starts empty, or with the arrays that `solve` takes.

    Expressions are dicts of terms: `{"x": 2, ("x", "y"): -1, (): 3}` is `2x - xy + 3`. A key may have any
    number of factors. A change that raises an error leaves the model as it was.
    """

    def __init__(self, **arrays: Unpack[ArrayKeywords]) -> None:
        from ._arrays import Arrays

        if arrays.keys() <= {"sense"}:
            self._held = _native.Model()
            self.set_objective({}, arrays.get("sense"))
        else:
            self._held = Arrays(**arrays).model()

    @classmethod
    def _of(cls, held: _native.Model) -> Model:
        model = cls.__new__(cls)
        model._held = held
        return model

    @classmethod
    def read(cls, file: str | os.PathLike[str]) -> Model:
        """Reads an LP, MPS, QPLIB, .nl or BoxQP file. Raises OSError or ReadError."""
        held, raised = _native.read(os.fsdecode(file), _native.Settings([], [None] * 4))
        emit_warnings(stacklevel=2)
        if isinstance(held, dict):
            raise raised or KeyboardInterrupt()
        return cls._of(held)

    def write(self, file: str | os.PathLike[str]) -> None:
        """Writes an `.lp`, `.mps` or `.qplib` file, compressed if `.gz`, `.bz2` or `.xz` follows."""
        self._held.write(os.fsdecode(file))
        emit_warnings(stacklevel=2)

    def __copy__(self) -> Model:
        return self._of(self._held.copy())

    def __deepcopy__(self, memo: object) -> Model:
        return self.__copy__()

    def __repr__(self) -> str:
        more = ", and constructs" if self._held.has_constructs() else ""
        return (
            f"<saddlebound.Model: {self.sense}, {len(self.variables)} variables, {len(self.rows)} rows{more}>"
        )

    @cached_property
    def _variables(self) -> Index:
        return Index("variable", self._held.names())

    @cached_property
    def _rows(self) -> Index:
        return Index("linear or quadratic row", self._held.row_names())

    @property
    def sense(self) -> Literal["min", "max"]:
        return "max" if self._held.is_maximized() else "min"

    @property
    def objective(self) -> dict[Key, float] | None:
        """A copy of its terms, or None if it is not quadratic."""
        terms = self._held.objective()
        return None if terms is None else named(terms, self._variables)

    @property
    def variables(self) -> Mapping[str, Variable]:
        """By name, in the order of a result's `x`."""
        return View(lambda: self._variables, lambda j: Variable(*self._held.variable(j)[1:]))

    @property
    def rows(self) -> Mapping[str, Row]:
        """The linear and quadratic rows, by name."""

        def row(place: int) -> Row:
            _, terms, lower, upper = self._held.row(place)
            return Row(named(terms, self._variables), lower, upper)

        return View(lambda: self._rows, row)

    def add_variable(
        self,
        name: str,
        lower: float = -math.inf,
        upper: float = math.inf,
        *,
        integer: bool = False,
        semicontinuous: bool = False,
    ) -> str:
        """Returns the name. A semicontinuous variable is zero or lies between its bounds."""
        self._held.add_variables([(self._variables.unused(name), *_sides(lower, upper), bool(integer))])
        self._variables.append(name)
        if semicontinuous:
            self._held.set_semicontinuous(self._variables[name])
        return name

    def add_row(
        self, terms: Terms, lower: float = -math.inf, upper: float = math.inf, *, name: str | None = None
    ) -> str:
        """Adds `lower <= terms <= upper`, and returns its name."""
        if name is None:
            name = next(f"row{k}" for k in itertools.count(len(self.rows)) if f"row{k}" not in self.rows)
        if self._held.add_rows([(self._rows.unused(name), *_sides(lower, upper))], self._pack(terms)):
            self._rows.append(name)
        return name

    def set_objective(self, terms: Terms, sense: Literal["min", "max"] | None = None) -> None:
        """None keeps the sense."""
        self._held.set_objective(self._pack(terms), is_maximized(self.sense if sense is None else sense))

    def set_bounds(self, variable: str, lower: float | None = None, upper: float | None = None) -> None:
        """None keeps a bound, and `math.inf` removes it."""
        self._held.set_bounds(self._variables[variable], *_changed(self.variables[variable], lower, upper))

    def set_sides(self, row: str, lower: float | None = None, upper: float | None = None) -> None:
        """Changes the sides as `rows` shows them. None keeps a side, and `math.inf` removes it."""
        self._held.set_sides(self._rows[row], *_changed(self.rows[row], lower, upper))

    def remove_row(self, row: str) -> None:
        self._held.remove_row(self._rows[row])
        self._rows = Index(self._rows.kind, [name for name in self._rows.names if name != row])

    def add_sos(self, variables: Sequence[str], kind: Literal[1, 2] = 1, *, name: str = "sos") -> None:
        """At most one of the variables is nonzero, or for kind 2 at most two that are neighbours."""
        if kind not in (1, 2) or isinstance(variables, str) or len(set(variables)) < len(variables):
            raise ValueError("add_sos takes a list of distinct variables, and the kind 1 or 2")
        self._held.add_sos(name, kind == 2, [(self._variables[x], k + 1) for k, x in enumerate(variables)])

    def add_indicator(
        self,
        binary: str,
        terms: Terms,
        lower: float = -math.inf,
        upper: float = math.inf,
        *,
        when: bool = True,
        name: str = "indicator",
    ) -> None:
        """`lower <= terms <= upper` must hold where `binary` is 1, or with `when=False` where it is 0."""
        self._held.add_indicator(
            name, (self._binary(binary), bool(when)), self._pack(terms), _sides(lower, upper)
        )

    def add_complementarity(self, first: Terms, second: Terms, *, name: str = "complementarity") -> None:
        """Neither expression is negative, and at least one is zero."""
        self._held.add_complementarity(name, self._pack(first, second))

    def add_function(
        self,
        result: str,
        function: str,
        *arguments: str | float | Fraction | Sequence[tuple[float, float]],
        name: str | None = None,
    ) -> None:
        """The variable `result` equals a function of variables.

        "abs" takes one variable, "quotient" two, and "min", "max", "and", "or", "norm1", "norm2" and
        "norm_inf" any number. "min" and "max" take numbers too. "power" takes a variable and an exponent,
        and "piecewise" a variable and a list of points `(x, y)` in the order of x.
        """
        if function not in _FUNCTIONS:
            raise ValueError(f"function must be one of {', '.join(_FUNCTIONS)}, not {function!r}")
        place = self._binary if function in ("and", "or") else self._variables.__getitem__
        variables = [place(argument) for argument in arguments if isinstance(argument, str)]
        try:
            numbers = _parameters(function, [each for each in arguments if not isinstance(each, str)])
            if not variables or (function in ("power", "piecewise") and not isinstance(arguments[0], str)):
                raise ValueError("a variable is missing")
            self._held.add_function(name or result, self._variables[result], function, variables, numbers)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{function!r} takes {_FUNCTIONS[function]}: {error}") from None

    def _pack(self, *sums: Terms) -> bytes:
        return pack(self._held, self._variables, *sums)

    def _binary(self, name: str) -> int:
        variable = self.variables[name]
        if not (variable.integer and variable.lower >= 0 and variable.upper <= 1):
            raise ValueError(f"{name!r} must be an integer variable with bounds from 0 to 1")
        return self._variables[name]


def _sides(lower: float, upper: float) -> tuple[float, float]:
    return number("lower", lower), number("upper", upper)


def _changed(old: Variable | Row, lower: float | None, upper: float | None) -> tuple[float, float]:
    return _sides(old.lower if lower is None else lower, old.upper if upper is None else upper)


def _parameters(function: str, given: Sequence[Any]) -> list[float]:
    if function == "power":
        return [term for exponent in given for term in fraction(exponent)]
    if function == "piecewise":
        (points,) = given
        flat = [number("a coordinate", value, finite=True) for x, y in points for value in (x, y)]
        if len(flat) < 4 or flat[::2] != sorted(flat[::2]):
            raise ValueError("there must be two points or more, in the order of x")
        return flat
    values = [number("an argument", value, finite=True) for value in given]
    return sorted(values, reverse=function == "max")[:1]


def held(model: Model | str | os.PathLike[str]) -> _native.Model:
    """The native model of a `Model`, or of a file."""
    return (model if isinstance(model, Model) else Model.read(model))._held

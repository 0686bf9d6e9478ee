"""`Model`."""

from __future__ import annotations

import itertools
import math
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Union

from . import _native
from ._native import Constraint, Expression
from ._terms import Index, Key, Terms, View, entry_names, flat, named, number, pack
from ._types import emit_warnings, is_maximized

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._array import Array, Constraints
    from ._arrays import ArrayKeywords

    Comparisons = Union[Constraint, Constraints, Iterable[Union[Constraint, Constraints]]]
    Formula = Union[Expression, Array, float, Terms]

_LARGEST_EXPONENT_TERM = 100_000
_VARIABLE = (str, Expression)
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

    >>> model = Model()
    >>> x, y = model.var("x", 0, 4), model.var("y", 0, 4)
    >>> model.add(x + 2 * y <= 6, name="budget")
    'budget'
    >>> model.maximize(x * y)

    A variable may also be given by its name, and an expression as a dict of terms: `{"x": 2, ("x", "y"): -1,
    (): 3}` is `2x - xy + 3`. A change that raises an error leaves the model as it was.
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
        held, raised = _native.read(os.fsdecode(file), _native.Settings([], [None] * 5))
        emit_warnings(stacklevel=2)
        if isinstance(held, dict):
            raise raised or KeyboardInterrupt()
        return cls._of(held)

    def write(self, file: str | os.PathLike[str]) -> None:
        """Writes an `.lp`, `.mps`, `.qplib` or `.nl` file, compressed if `.gz`, `.bz2` or `.xz` follows."""
        self._held.write(os.fsdecode(file))
        emit_warnings(stacklevel=2)

    def __copy__(self) -> Model:
        return self._of(self._held.copy())

    def __deepcopy__(self, memo: object) -> Model:
        return self.__copy__()

    def __getstate__(self) -> dict[str, Any]:
        """The indices are made again when they are needed."""
        return {key: value for key, value in vars(self).items() if not isinstance(value, Index)}

    def __str__(self) -> str:
        return str(self._held)

    def __contains__(self, name: str) -> bool:
        return self._variables.has(name)

    def __getitem__(self, name: str) -> Any:
        """The handle of a variable, or the `Array` of the variables `name[0]`, `name[1]` and so on."""
        if not isinstance(name, str):
            raise TypeError(f"a model is indexed by a variable's name, not by {type(name).__name__}")
        names, shape = self._variables.find(name)
        return self._handles(map(self._variables.__getitem__, names), shape)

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

    @cached_property
    def _nonlinear_rows(self) -> Index:
        return Index("row", [name for _, name in self._held.nonlinear_rows()])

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

    def var(
        self,
        name: str,
        lower: float = -math.inf,
        upper: float = math.inf,
        *,
        integer: bool = False,
        semicontinuous: bool = False,
    ) -> Expression:
        """Adds a variable, and returns its handle. A semicontinuous one is zero or between its bounds."""
        self.add_variable(
            self._new_variable_name(name), lower, upper, integer=integer, semicontinuous=semicontinuous
        )
        return self._held.handle(len(self._variables.names) - 1)

    def vars(
        self,
        name: str,
        shape: int | Sequence[int],
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        *,
        integer: ArrayLike = False,
        semicontinuous: ArrayLike = False,
    ) -> Array:
        """Adds an array of variables, named `name[0]` or `name[0,0]` and so on. The rest broadcasts."""
        from ._array import Array, as_shape, flags, spread

        lengths = as_shape(shape)
        names, first = entry_names(self._new_variable_name(name), lengths), len(self._variables.names)
        bounds = spread("lower", lower, lengths), spread("upper", upper, lengths)
        may_be_zero = flags("semicontinuous", semicontinuous, lengths)
        self._held.add_variables(list(zip(names, *bounds, flags("integer", integer, lengths))))
        for each in names:
            self._variables.append(each)
        for place in itertools.compress(itertools.count(first), may_be_zero):
            self._held.set_semicontinuous(place)
        return Array._of_entries(map(self._held.handle, range(first, first + len(names))), lengths)

    def add(self, constraint: Comparisons, name: str | None = None) -> str:
        """Adds a comparison such as `x + y <= 1`, or an array or a list of them, and returns the name.

        The rows of an array or a list are named `name[0]` or `name[0,0]` and so on.
        """
        entries, shape = _comparisons(constraint)
        if name is None:
            name = self._next_row_name(len(self._nonlinear_rows.names))
        elif self._has_row(self._rows.unused(name)):
            raise ValueError(f"the model already has a row {name!r}")
        names, indices = entry_names(name, shape), (self._nonlinear_rows, self._rows)
        for each, is_listed in zip(names, self._held.add_constraints(names, entries)):
            indices[is_listed].append(each)
        return name

    def minimize(self, objective: Formula) -> None:
        """Replaces the objective."""
        self.set_objective(objective, "min")

    def maximize(self, objective: Formula) -> None:
        """Replaces the objective."""
        self.set_objective(objective, "max")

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
        self, terms: Formula, lower: float = -math.inf, upper: float = math.inf, *, name: str | None = None
    ) -> str:
        """Adds `lower <= terms <= upper`, and returns its name."""
        name = self._next_row_name(0) if name is None else self._rows.unused(name)
        sides, indices = _sides(lower, upper), (self._nonlinear_rows, self._rows)
        if _is_algebra(terms):
            is_listed = self._held.add_range(name, _scalar("a row", terms), sides)
        else:
            is_listed = self._held.add_rows([(name, *sides)], self._pack(terms))
        indices[is_listed].append(name)
        return name

    def set_objective(self, terms: Formula, sense: Literal["min", "max"] | None = None) -> None:
        """None keeps the sense."""
        maximize = is_maximized(self.sense if sense is None else sense)
        if _is_algebra(terms):
            self._held.set_formula(_scalar("the objective", terms), maximize)
        else:
            self._held.set_objective(self._pack(terms), maximize)

    def set_bounds(
        self,
        variable: str | Expression | Array,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> None:
        """Of a variable or an array of them. None keeps a bound, and `math.inf` removes it."""
        places, shape = self._places(variable)
        for place, (low, high) in zip(places, _limits(lower, upper, shape)):
            self._held.set_bounds(place, *_changed(self._held.variable(place)[1:3], low, high))

    def set_sides(self, row: str, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        """Of a row or an array of them. None keeps a side, and `math.inf` removes it.

        The sides of a linear or quadratic row are those that `rows` shows, to which its constant has moved.
        """
        places, shape = self._row_places(row)
        for (is_listed, place), (low, high) in zip(places, _limits(lower, upper, shape)):
            if is_listed:
                self._held.set_sides(place, *_changed(self._held.row(place)[2:], low, high))
            else:
                self._held.set_nonlinear_sides(place, low, high)

    def remove_row(self, row: str) -> None:
        """Removes a row or an array of them."""
        places = sorted(self._row_places(row)[0], reverse=True)
        gone = {place for is_listed, place in places if is_listed}
        for is_listed, place in places:
            (self._held.remove_row if is_listed else self._held.remove_nonlinear_row)(place)
        self._rows = Index(
            self._rows.kind, [name for i, name in enumerate(self._rows.names) if i not in gone]
        )
        vars(self).pop("_nonlinear_rows", None)

    def add_sos(
        self, variables: Sequence[str | Expression] | Array, kind: Literal[1, 2] = 1, *, name: str = "sos"
    ) -> None:
        """At most one of the variables is nonzero, or for kind 2 at most two that are neighbours."""
        places = [] if isinstance(variables, str) else [self._place(x) for x in variables]
        if kind not in (1, 2) or isinstance(variables, str) or len(set(places)) < len(places):
            raise ValueError("add_sos takes a list of distinct variables, and the kind 1 or 2")
        self._held.add_sos(name, kind == 2, [(place, k + 1) for k, place in enumerate(places)])

    def add_indicator(
        self,
        binary: str | Expression,
        terms: Comparisons | Formula,
        lower: float = -math.inf,
        upper: float = math.inf,
        *,
        when: bool = True,
        name: str = "indicator",
    ) -> None:
        """A comparison must hold where `binary` is 1, or with `when=False` where it is 0.

        In its place `terms` may be an expression, which must then lie between `lower` and `upper`.
        """
        place, sides = self._binary(binary), _sides(lower, upper)
        if isinstance(terms, Mapping):
            return self._held.add_indicator(name, (place, bool(when)), self._pack(terms), sides)
        if isinstance(terms, Expression):
            entries = [terms == lower] if lower == upper else [terms >= lower, terms <= upper]
            entries = list(itertools.compress(entries, map(math.isfinite, sides)))
        elif sides == (-math.inf, math.inf):
            entries = _comparisons(terms)[0]
        else:
            raise TypeError("add_indicator takes a comparison or sides, but got both")
        self._held.add_switched(name, place, bool(when), entries)
        vars(self).pop("_nonlinear_rows", None)

    def add_complementarity(self, first: Formula, second: Formula, *, name: str = "complementarity") -> None:
        """Neither expression is negative, and at least one is zero."""
        if _is_algebra(first) or _is_algebra(second):
            self._held.add_complements(name, *(_scalar("each side", side) for side in (first, second)))
        else:
            self._held.add_complementarity(name, self._pack(first, second))

    def add_function(
        self,
        result: str | Expression,
        function: str,
        *arguments: str | Expression | float | Fraction | Sequence[tuple[float, float]],
        name: str | None = None,
    ) -> None:
        """The variable `result` equals a function of variables.

        "abs" takes one variable, "quotient" two, and "min", "max", "and", "or", "norm1", "norm2" and
        "norm_inf" any number. "min" and "max" take numbers too. "power" takes a variable and an exponent,
        and "piecewise" a variable and a list of points `(x, y)` in the order of x.
        """
        if function not in _FUNCTIONS:
            raise ValueError(f"function must be one of {', '.join(_FUNCTIONS)}, not {function!r}")
        place = self._binary if function in ("and", "or") else self._place
        variables = [place(argument) for argument in arguments if isinstance(argument, _VARIABLE)]
        target = self._place(result)
        try:
            given = _parameters(function, [each for each in arguments if not isinstance(each, _VARIABLE)])
            if not variables or (
                function in ("power", "piecewise") and not isinstance(arguments[0], _VARIABLE)
            ):
                raise ValueError("a variable is missing")
            self._held.add_function(name or self._variables.names[target], target, function, variables, given)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{function!r} takes {_FUNCTIONS[function]}: {error}") from None

    def _pack(self, *sums: Any) -> bytes:
        return pack(self._held, self._place, *sums)

    def _place(self, variable: str | Expression) -> int:
        if isinstance(variable, Expression):
            return self._held.lineage().place(variable, len(self._variables.names))
        return self._variables[variable]

    def _places(self, variables: str | Expression | Array) -> tuple[list[int], tuple[int, ...]]:
        entries, shape = self._variables.find(variables) if isinstance(variables, str) else flat(variables)
        return [self._place(entry) for entry in entries], shape

    def _handles(self, places: Iterator[int], shape: tuple[int, ...]) -> Expression | Array:
        from ._array import Array

        handles = map(self._held.handle, places)
        return Array._of_entries(handles, shape) if shape else next(handles)

    def _new_variable_name(self, name: str) -> str:
        if self._variables.has(self._variables.unused(name)):
            raise ValueError(f"the model already has an array of variables {name!r}")
        return name

    def _has_row(self, name: str) -> bool:
        return self._rows.has(name) or self._nonlinear_rows.has(name)

    def _next_row_name(self, skipped: int) -> str:
        names = (f"row{k}" for k in itertools.count(len(self._rows.names) + skipped))
        return next(itertools.filterfalse(self._has_row, names))

    def _row_places(self, name: str) -> tuple[list[tuple[bool, int]], tuple[int, ...]]:
        """For each row, whether it is among `rows`, and its place there or among the other constraints."""
        rows, others = self._rows, self._nonlinear_rows
        if name in rows.places or not others.has(name):
            names, shape = rows.find(name)
            return [(True, rows[each]) for each in names], shape
        names, shape = Index("row", rows.names + others.names).find(name)
        places = self._held.nonlinear_rows()
        return [(True, rows[i]) if i in rows.places else (False, places[others[i]][0]) for i in names], shape

    def _binary(self, binary: str | Expression) -> int:
        name = self._variables.names[self._place(binary)]
        variable = self.variables[name]
        if not (variable.integer and variable.lower >= 0 and variable.upper <= 1):
            raise ValueError(f"{name!r} must be an integer variable with bounds from 0 to 1")
        return self._variables[name]


def _sides(lower: float, upper: float) -> tuple[float, float]:
    return number("lower", lower), number("upper", upper)


def _changed(old: tuple[float, float], lower: float | None, upper: float | None) -> tuple[float, float]:
    return old[0] if lower is None else lower, old[1] if upper is None else upper


def _limits(lower: Any, upper: Any, shape: tuple[int, ...]) -> Iterator[tuple[float | None, float | None]]:
    """For each entry of an array."""
    from ._array import spread

    def each(name: str, given: Any) -> Iterable[float | None]:
        if given is None:
            return itertools.repeat(None)
        return spread(name, given, shape) if shape else [number(name, given)]

    return zip(each("lower", lower), each("upper", upper))


def _is_algebra(given: object) -> bool:
    return isinstance(given, (Expression, Constraint, numbers.Real)) or hasattr(given, "_entries")


def _scalar(role: str, given: Any) -> Expression:
    entries, shape = flat(given)
    if len(entries) != 1:
        raise ValueError(f"{role} must be one expression, not an array of shape {shape}: take its sum()")
    if isinstance(entries[0], Expression):
        return entries[0]
    if isinstance(entries[0], bool) or not isinstance(entries[0], numbers.Real):
        raise TypeError(f"{role} must be an expression, not {entries[0]!r}")
    return Expression(float(entries[0]))


def _comparisons(given: Any) -> tuple[list[Constraint], tuple[int, ...]]:
    """The entries and the shape."""
    if isinstance(given, Constraint):
        return [given], ()
    if isinstance(given, Iterable) and not (isinstance(given, (str, Mapping)) or hasattr(given, "_entries")):
        parts = [_comparisons(each) for each in given]
        entries, shapes = [entry for part in parts for entry in part[0]], {part[1] for part in parts}
        return entries, (len(parts), *shapes.pop()) if len(shapes) == 1 else (len(entries),)
    entries, shape = flat(given)
    for odd in (entry for entry in entries if not isinstance(entry, Constraint)):
        hint = ", which holds no variable" if type(odd).__name__ in ("bool", "bool_") else ""
        raise TypeError(f"a constraint must be a comparison such as x + y <= 1, not {odd!r}{hint}")
    return entries, shape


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

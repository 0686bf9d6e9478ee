"""What the functions return and raise."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Protocol, Union

from . import _display, _native
from ._values import Rates, no_rates

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    class SparseMatrix(Protocol):
        def tocoo(self) -> Any: ...

    Matrix = Union[ArrayLike, SparseMatrix]

Status = Literal[
    "optimal",
    "numerically-optimal",
    "infeasible",
    "unbounded",
    "time-limit",
    "node-limit",
    "memory-limit",
    "interrupted",
    "unproven",
    "cutoff",
]


@dataclass(frozen=True, eq=False)
class QuadraticRow:
    """The constraint `lower <= x'Qx/2 + a'x <= upper`."""

    Q: Matrix
    a: ArrayLike | None = None
    lower: float = -float("inf")
    upper: float = float("inf")


@dataclass(frozen=True)
class Progress:
    """A running solve at one moment. A value that is not known yet is None."""

    nodes: int
    open_nodes: int
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float


class _Readable:
    def __getitem__(self, key: Any) -> Any:
        """The value of a variable, an expression or a name as a float, or of an array as a NumPy array."""
        own = vars(self)
        if own["solution"] is None:
            raise ValueError(f"there is no point to read: the status is {own['status']!r}")
        if "_columns" not in own:
            return own["solution"][key]
        return own["_columns"].value(key, own["x"], own["solution"])


@dataclass(frozen=True, eq=False)
class Point(_Readable):
    """A point that is feasible within the tolerance. `point[x]` is the value of an expression."""

    objective: float
    x: NDArray[np.float64]
    """In the order of the variables."""
    solution: dict[str, float] = field(repr=False)
    """By name."""


@dataclass(frozen=True, eq=False)
class Result(_Readable):
    """How a solve ended. Values are in the model's own sense; one that is missing or infinite is None.

    `result[x]` is the value of a variable, an expression or an array at the best point.
    """

    status: Status
    sense: Literal["min", "max"] | None
    """None only if the run was stopped while its file was read."""
    objective: float | None
    bound: float | None
    """No feasible point is better than this, whatever the status."""
    gap: float | None
    nodes: int
    seconds: float
    strategy: str
    reason: str | None
    """Why the status is "unproven", "numerically-optimal", "infeasible" or "cutoff"."""
    x: NDArray[np.float64] | None
    """The best point, in the order of the variables."""
    solution: dict[str, float] | None = field(repr=False)
    """The best point, by name."""

    # No field, because programs pass the fields by position and subclasses add their own after them.
    @property
    def points(self) -> tuple[Point, ...]:
        """Good and distinct points, best first: as many as the option `points` asked for, or fewer."""
        return tuple(vars(self).get("_points", ()))

    @property
    def engine(self) -> str | None:
        """The engine that calculated the bound, such as "lp" or "conic". None if the solve needed none."""
        return vars(self).get("_engine")

    @property
    def duals(self) -> Rates:
        """By a row's name, the rate at which the objective changes as its active side rises.

        It is empty if no multipliers fit the point. They prove nothing, and hold the integers fixed.
        """
        return self._rates()[0]

    @property
    def reduced_costs(self) -> Rates:
        """As `duals`, for the active bound of each variable, by its handle or its name."""
        return self._rates()[1]

    def _rates(self) -> tuple[Rates, Rates]:
        multipliers = vars(self).get("_multipliers")
        return no_rates("the solve found no point") if multipliers is None else multipliers.rates

    def _tables(self) -> tuple[_display.Rows, _display.Rows]:
        others = ", ".join(f"{point.objective:.9g}" for point in self.points[1:6])
        summary = {
            "status": self.status,
            "reason": self.reason,
            "objective": _display.exact(self.objective),
            "bound": _display.exact(self.bound),
            "gap": _display.percent(self.gap),
            "nodes": str(self.nodes),
            "seconds": f"{self.seconds:.3f}",
            "strategy": self.strategy,
            "engine": self.engine,
            "next best": others + ", ..." * (len(self.points) > 6),
        }
        return [(name, text) for name, text in summary.items() if text], _display.value_rows(
            self.solution or {}
        )

    def __str__(self) -> str:
        return _display.as_text(*self._tables())

    def _repr_html_(self) -> str:
        return _display.as_html(*self._tables())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


@dataclass(frozen=True, eq=False)
class BilinearResult(Result):
    """The result of `solve_bilinear`, with the best point split into `x` and `y`."""

    y: NDArray[np.float64] | None


class ReadError(ValueError):
    """A model file is malformed, or holds something that Saddlebound does not solve."""

    def __init__(self, message: str, file: str, line: int | None, cause: str) -> None:
        # All four go into `args`, so that the error can be pickled between processes.
        super().__init__(message, file, line, cause)
        self.file = file
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        return str(self.args[0])


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `result` has the best point and a valid bound."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return f"stopped with objective {self.result.objective} and bound {self.result.bound}"


class ModelWarning(UserWarning):
    """Something in a model or a start is doubtful. The message says how it was taken."""


@contextmanager
def missing_extra(name: str) -> Iterator[None]:
    """Says how to install the package `name`, if an import fails for lack of it."""
    try:
        yield
    except ModuleNotFoundError as error:
        if str(error.name).partition(".")[0] != name:
            raise
        message = f"saddlebound.{name} needs the package {name}: pip install 'saddlebound[{name}]'"
        raise ModuleNotFoundError(message, name=name) from None


def is_maximized(sense: object) -> bool:
    if sense not in ("min", "max"):
        raise ValueError(f"sense must be 'min' or 'max', not {sense!r}")
    return sense == "max"


def emit_warnings(stacklevel: int) -> None:
    """Passes on what the library has logged. `stacklevel` counts from the caller."""
    for message in _native.take_warnings():
        warnings.warn(message, ModelWarning, stacklevel=stacklevel + 1)

"""From NumPy and SciPy arrays to a native model. Imported late, so that the command starts without NumPy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._types import is_maximized

if TYPE_CHECKING:
    from ._types import Matrix, QuadraticRow

_TERM = np.dtype([("function", np.int64), ("first", np.int64), ("second", np.int64), ("value", np.float64)])
ABSENT = -1
"""In place of a term's second factor, or of both."""


@dataclass(frozen=True)
class Entries:
    """The nonzeros of a matrix."""

    shape: tuple[int, int]
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: NDArray[np.float64]


def reals(name: str, given: Any) -> NDArray[np.float64]:
    if np.ma.is_masked(given):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
        if array.dtype.kind in "biufO":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not an array of real numbers: {error}") from None
    raise TypeError(f"{name} must hold real numbers, not {array.dtype}")


def entries(name: str, given: Matrix, shape: tuple[int | None, int | None] = (None, None)) -> Entries:
    """A sparse matrix stays sparse. None in `shape` allows any length."""
    matrix = given.tocoo() if hasattr(given, "tocoo") else reals(name, given)
    if len(matrix.shape) != 2 or any(want not in (None, have) for want, have in zip(shape, matrix.shape)):
        wanted = ", ".join("any" if length is None else str(length) for length in shape)
        raise ValueError(f"{name} must be a matrix of shape ({wanted}), not {matrix.shape}")
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    else:
        rows, columns, values = matrix.row, matrix.col, reals(name, matrix.data)
    for k in np.flatnonzero(~np.isfinite(values))[:1]:
        raise ValueError(f"{name}[{rows[k]}, {columns[k]}] is {values[k]}, and must be finite")
    return Entries(
        (matrix.shape[0], matrix.shape[1]), rows.astype(np.int64), columns.astype(np.int64), values
    )


def vector(
    name: str, given: ArrayLike | None, length: int, default: float, *, allow_nan: bool = False
) -> NDArray[np.float64]:
    """One number stands for all. A single row or column is a vector too."""
    values = reals(name, default if given is None else given)
    if values.ndim == 0:
        values = np.full(length, values)
    if values.shape not in ((length,), (length, 1), (1, length)):
        raise ValueError(f"{name} must have {length} entries, but its shape is {values.shape}")
    values = values.ravel()
    if not allow_nan and np.isnan(values).any():
        raise ValueError(f"{name}[{np.argmax(np.isnan(values))}] is NaN or None; numpy.inf means no bound")
    return values


def box(name: str, given: Any, length: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The pair `(lower, upper)`, each a number or a vector."""
    if not hasattr(given, "__len__") or len(given) != 2:
        raise ValueError(f"{name} must be a pair (lower, upper), each a number or {length} numbers")
    return vector(f"{name}[0]", given[0], length, -np.inf), vector(f"{name}[1]", given[1], length, np.inf)


def packed(function: ArrayLike, first: ArrayLike, second: ArrayLike, values: NDArray[np.float64]) -> bytes:
    """Terms as the native model takes them. `function` says to which of several sums each belongs."""
    terms = np.empty(len(values), _TERM)
    terms["function"], terms["first"], terms["second"], terms["value"] = function, first, second, values
    return terms.tobytes()


def _function(index: int, names: tuple[str, str], Q: Matrix | None, c: ArrayLike | None, n: int) -> bytes:
    """The terms of `x'Qx/2 + c'x`."""
    terms = b""
    if Q is not None:
        matrix = entries(names[0], Q, (n, n))
        terms += packed(index, matrix.rows, matrix.columns, matrix.values / 2)
    if c is not None:
        costs = vector(names[1], c, n, 0.0, allow_nan=True)
        for j in np.flatnonzero(~np.isfinite(costs))[:1]:
            raise ValueError(f"{names[1]}[{j}] is {costs[j]}, and must be finite")
        terms += packed(index, np.flatnonzero(costs), ABSENT, costs[costs != 0])
    return terms


def _names(given: Sequence[str] | None, n: int) -> list[str]:
    names = [f"x{j + 1}" for j in range(n)] if given is None else [str(name) for name in given]
    if len(names) != n:
        raise ValueError(f"names must have {n} entries, not {len(names)}")
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise ValueError(f"names holds {name!r} {count} times")
    return names


class ArrayKeywords(TypedDict, total=False):
    """The fields of `Arrays`, as keywords."""

    Q: Matrix | None
    c: ArrayLike | None
    constant: float | None
    A: Matrix | None
    row_lower: ArrayLike | None
    row_upper: ArrayLike | None
    quadratic_rows: Sequence[QuadraticRow] | None
    lower: ArrayLike | None
    upper: ArrayLike | None
    integer: ArrayLike | None
    names: Sequence[str] | None
    sense: Literal["min", "max"] | None


@dataclass(frozen=True, eq=False)
class Arrays:
    """The arguments of `solve` that describe a model."""

    Q: Matrix | None = None
    c: ArrayLike | None = None
    constant: float | None = None
    A: Matrix | None = None
    row_lower: ArrayLike | None = None
    row_upper: ArrayLike | None = None
    quadratic_rows: Sequence[QuadraticRow] | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    integer: ArrayLike | None = None
    names: Sequence[str] | None = None
    sense: str | None = None

    def model(self) -> _native.Model:
        model, maximize = _native.Model(), is_maximized("min" if self.sense is None else self.sense)
        n = self._size()
        constant = packed(0, ABSENT, ABSENT, np.array([float(self.constant or 0)]))
        model.set_objective(_function(0, ("Q", "c"), self.Q, self.c, n) + constant, maximize)
        terms: list[bytes] = []
        sides = self._linear_rows(n, terms)
        for k, row in enumerate(self.quadratic_rows or ()):
            name = f"quadratic_rows[{k}]"
            terms.append(_function(len(sides), (f"{name}.Q", f"{name}.a"), row.Q, row.a, n))
            sides.append((float(row.lower), float(row.upper)))
        model.add_rows([(f"row{i}", *pair) for i, pair in enumerate(sides)], b"".join(terms))
        model.add_variables(self._variables(n))
        model.validate()
        return model

    def _size(self) -> int:
        matrices = {"Q": self.Q, "A": self.A, "quadratic_rows[0].Q": None}
        if self.quadratic_rows:
            matrices["quadratic_rows[0].Q"] = self.quadratic_rows[0].Q
        for name, matrix in matrices.items():
            if matrix is not None:
                shape = getattr(matrix, "shape", None) or reals(name, matrix).shape
                return int(shape[-1]) if shape else 1
        if self.c is None:
            raise TypeError("a model needs a file, or arrays such as Q and c")
        return reals("c", self.c).size

    def _variables(self, n: int) -> list[tuple[str, float, float, bool]]:
        lower, upper = vector("lower", self.lower, n, -np.inf), vector("upper", self.upper, n, np.inf)
        integer = vector("integer", self.integer, n, 0.0)
        if not np.isin(integer, (0, 1)).all():
            raise ValueError("integer must hold True or False for each variable, not indices")
        return list(zip(_names(self.names, n), lower.tolist(), upper.tolist(), (integer == 1).tolist()))

    def _linear_rows(self, n: int, terms: list[bytes]) -> list[tuple[float, float]]:
        has_sides = self.row_lower is not None or self.row_upper is not None
        if has_sides != (self.A is not None):
            raise ValueError("A goes with row_lower, row_upper or both")
        if self.A is None:
            return []
        matrix = entries("A", self.A, (None, n))
        terms.append(packed(matrix.rows, matrix.columns, ABSENT, matrix.values))
        lower = vector("row_lower", self.row_lower, matrix.shape[0], -np.inf)
        upper = vector("row_upper", self.row_upper, matrix.shape[0], np.inf)
        return list(zip(lower.tolist(), upper.tolist()))


def bilinear_model(
    A: Matrix, Q: Matrix | None, R: Matrix | None, x_bounds: Any, y_bounds: Any
) -> tuple[_native.Model, int]:
    """The model of `x'Qx + y'Ry + x'Ay`, with x first, and the length of x."""
    coupling = entries("A", A)
    n, m = coupling.shape
    terms = packed(0, coupling.rows, coupling.columns + n, coupling.values)
    variables: list[tuple[str, float, float, bool]] = []
    for letter, name, matrix, bounds, length in (("x", "Q", Q, x_bounds, n), ("y", "R", R, y_bounds, m)):
        offset = len(variables)
        if matrix is not None:
            block = entries(name, matrix, (length, length))
            terms += packed(0, block.rows + offset, block.columns + offset, block.values)
        lower, upper = box(f"{letter}_bounds", bounds, length)
        variables += [(f"{letter}{j + 1}", lower[j], upper[j], False) for j in range(length)]
    model = _native.Model()
    model.add_variables(variables)
    model.set_objective(terms, False)
    return model, n

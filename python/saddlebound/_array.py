"""Arrays of expressions, and what NumPy does with them. Imported late, like `_arrays`."""

from __future__ import annotations

import itertools
import math
import numbers
import operator
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Callable, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _functions, _native
from ._arrays import reals
from ._native import Constraint, Expression

Objects = NDArray[np.object_]
Axis = Any
"""None, an axis, or a tuple of axes."""

_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "true_divide": operator.truediv,
    "power": operator.pow,
    "less": operator.lt,
    "less_equal": operator.le,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "greater": operator.gt,
    "greater_equal": operator.ge,
}
_UNIVERSAL: dict[str, Callable[..., Any]] = {
    **{name: getattr(_functions, name) for name in _functions.AS_IN_NUMPY},
    "arcsin": _functions.asin,
    "arccos": _functions.acos,
    "arctan": _functions.atan,
    "absolute": _functions.abs,
    "fabs": _functions.abs,
    "minimum": _functions.min,
    "maximum": _functions.max,
    "expit": _functions.logistic,
    "negative": operator.neg,
    "positive": operator.pos,
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "log1p": lambda x: _functions.log(1 + x),
    "expm1": lambda x: _functions.exp(x) - 1,
    "exp2": lambda x: 2**x,
}
_REARRANGEMENTS = frozenset(
    """append block broadcast_to column_stack concatenate cumsum delete diag diagonal diff dstack expand_dims
    flip hstack inner kron moveaxis ndim outer ravel repeat reshape roll shape size squeeze stack swapaxes
    take tensordot tile trace transpose tril triu vstack""".split()  # noqa: SIM905
)
"""NumPy's functions that work on arrays of any objects."""


def _filled(entries: Iterable[Any], shape: Sequence[int]) -> Objects:
    listed = list(entries)
    array = np.empty(len(listed), object)
    array[:] = listed
    return array.reshape(shape)


def _entry(given: Any) -> Expression:
    if isinstance(given, Expression):
        return given
    if not isinstance(given, (numbers.Real, np.bool_)):
        raise TypeError(f"an Array holds numbers and expressions, not {type(given).__name__}")
    return Expression(float(given))


def _unwrapped(given: Any) -> Any:
    """With NumPy's own array in place of each of ours, in lists too."""
    if isinstance(given, (list, tuple)):
        return type(given)(map(_unwrapped, given))
    return given._entries if isinstance(given, (Array, Constraints)) else given


def _objects(given: Any) -> Any:
    """An array of doubles, or of expressions or constraints. None for what is neither."""
    if isinstance(given, (Array, Constraints)):
        return given._entries
    if isinstance(given, (Expression, Constraint)):
        return _filled([given], ())
    if isinstance(given, numbers.Real):
        return np.asarray(float(given))
    if hasattr(given, "toarray") or np.ma.isMaskedArray(given):
        return reals("an operand", given)
    array = np.asarray(_unwrapped(given))
    if array.dtype.kind != "O":
        return array.astype(np.float64, copy=False) if array.dtype.kind in "biuf" else None
    return _filled(map(_entry, array.flat), array.shape) if array.ndim else None


def _wrapped(found: Any) -> Any:
    """What NumPy made of arrays whose entries were all of one kind."""
    if not isinstance(found, np.ndarray) or found.dtype.kind != "O":
        return found
    if found.ndim == 0:
        return found.item()
    if found.size and isinstance(found.flat[0], Constraint):
        return Constraints(found)
    if found.size and type(found.flat[0]) is float:
        return found.astype(np.float64)
    return Array._of(found)


def elementwise(function: Callable[..., Any], *operands: Any) -> Any:
    """Broadcasts a function of scalars."""
    arrays = [_objects(operand) for operand in operands]
    for odd in (operand for operand, array in zip(operands, arrays) if array is None):
        raise TypeError(f"an operand must be a number, an expression or an array of them, not {odd!r}")
    with np.errstate(all="ignore"):
        return _wrapped(np.frompyfunc(function, len(arrays), 1)(*arrays))


def _is_matrix_class(given: Any) -> bool:
    """For NumPy's `matrix` and SciPy's `spmatrix`, `*` is the product of matrices."""
    return type(given).__name__.endswith("matrix")


def operate(name: str, first: Any, second: Any) -> Any:
    """An operator, by NumPy's name for it."""
    if isinstance(first, (Constraint, Constraints)) or isinstance(second, (Constraint, Constraints)):
        raise TypeError("a constraint is no operand: use saddlebound.if_then_else(constraint, 1, 0)")
    for own, other in ((first, second), (second, first)):
        if name == "multiply" and isinstance(own, Array) and _is_matrix_class(other):
            raise TypeError(
                f"`*` with a {type(other).__name__} has two meanings: write `@`, or make it an array"
            )
    arrays = _objects(first), _objects(second)
    if arrays[0] is None or arrays[1] is None:
        return NotImplemented
    with np.errstate(all="ignore"):
        found = np.frompyfunc(_OPERATORS[name], 2, 1)(*arrays)
    return _wrapped(found)


def universal(function: np.ufunc, method: str, *operands: Any, **keywords: Any) -> Any:
    """NumPy calls this for `np.exp(x)`, and for an operator with an array or scalar of its own first."""
    name = function.__name__
    if keywords or method != "__call__":
        hint = ": write `a = a + x` for `a += x`" if "out" in keywords else ""
        raise TypeError(f"numpy.{name} takes expressions only in a plain call{hint}")
    if name in _OPERATORS:
        first, second = operands
        if type(first) is np.float64:
            # This is `c[i] * x[i]` in a loop.
            return _OPERATORS[name](float(first), second)
        return operate(name, first, second)
    if name == "matmul":
        return _matmul(*operands)
    if name not in _UNIVERSAL:
        raise TypeError(f"numpy.{name} does not take expressions")
    return _UNIVERSAL[name](*operands)


def _times_columns(matrix: Any, entries: Objects) -> Objects:
    """A dense or sparse matrix of numbers times one of expressions."""
    height, width = matrix.shape
    if isinstance(matrix, np.ndarray):
        starts, columns, values = [width * i for i in range(height + 1)], None, matrix
    else:
        rows = matrix.tocsr(copy=True)
        rows.sum_duplicates()
        starts, columns = rows.indptr.tolist(), rows.indices.astype(np.int64).tobytes()
        values = reals("a matrix in `@`", rows.data)
    packed = values.tobytes()
    products = (_native.product(starts, columns, packed, column) for column in entries.T.tolist())
    return _filled(itertools.chain.from_iterable(products), (entries.shape[1], height)).T


def _matrix_product(a: Any, b: Any) -> Objects:
    if a.dtype.kind != "O":
        return _times_columns(a, b)
    if b.dtype.kind != "O":
        return _times_columns(b.T, a.T).T
    pairs = itertools.product(a.tolist(), b.T.tolist())
    return _filled(itertools.starmap(_native.dot, pairs), (a.shape[0], b.shape[1]))


def _matmul(first: Any, second: Any) -> Any:
    a, b = (each if hasattr(each, "tocsr") else _objects(each) for each in (first, second))
    if a is None or b is None:
        return NotImplemented
    if not (a.shape and b.shape) or a.shape[-1] != b.shape[-min(2, len(b.shape))]:
        raise ValueError(f"`@` cannot multiply the shapes {a.shape} and {b.shape}")
    kept = a.shape[-2:-1] + b.shape[1:][-1:]
    a = a.reshape((1, a.shape[0])) if len(a.shape) == 1 else a
    b = b.reshape((b.shape[0], 1)) if len(b.shape) == 1 else b
    stack = np.broadcast_shapes(a.shape[:-2], b.shape[:-2])

    def layer(operand: Any, at: tuple[int, ...]) -> Any:
        return np.broadcast_to(operand, stack + operand.shape[-2:])[at] if len(operand.shape) > 2 else operand

    layers = (_matrix_product(layer(a, at), layer(b, at)).flat for at in np.ndindex(*stack))
    return _wrapped(_filled(itertools.chain.from_iterable(layers), stack + kept))


class _Shaped:
    _entries: Objects

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self._entries.shape)

    @property
    def ndim(self) -> int:
        return self._entries.ndim

    @property
    def size(self) -> int:
        return self._entries.size

    def __len__(self) -> int:
        return len(self._entries)

    def __iter__(self) -> Iterator[Any]:
        return map(_wrapped, self._entries)

    def __getitem__(self, key: Any) -> Any:
        return _wrapped(self._entries[key])

    def tolist(self) -> Any:
        """The entries, in nested lists."""
        return self._entries.tolist()

    def __repr__(self) -> str:
        opening = f"{type(self).__name__}("
        return f"{opening}{np.array2string(self._entries, separator=', ', prefix=opening)})"


class Constraints(_Shaped):
    """The comparisons of two arrays, entry by entry, for `Model.add` or `if_then_else`."""

    __array_ufunc__ = None

    def __init__(self, entries: Objects) -> None:
        self._entries = entries

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "an array of constraints is neither true nor false. Write `a <= x <= b` as two constraints, and "
            "use saddlebound.if_then_else, min and max in place of Python's own"
        )

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        return _functions.if_then_else(*arguments) if function is np.where else NotImplemented


def _operator(name: str, *, is_reflected: bool = False) -> Callable[[Array, Any], Array]:
    def method(self: Array, other: Any) -> Any:
        return operate(name, other, self) if is_reflected else operate(name, self, other)

    return method


def _comparison(name: str) -> Callable[[Array, Any], Constraints]:
    def method(self: Array, other: Any) -> Any:
        found = operate(name, self, other)
        # Without entries, nothing else shows the kind.
        return Constraints(found._entries) if isinstance(found, Array) else found

    return method


class Array(_Shaped):
    """An array of expressions, which has NumPy's shapes, indices and broadcasting.

    `Model.vars` makes one of variables, and `Array([[x, 1], [0, x * y]])` one of anything.
    """

    __pandas_priority__ = 5000

    def __init__(self, entries: Any) -> None:
        array = np.asarray(_unwrapped(entries), object)
        self._entries = _filled(map(_entry, array.flat), array.shape)

    @classmethod
    def _of(cls, entries: Objects) -> Array:
        array = cls.__new__(cls)
        array._entries = entries
        return array

    @classmethod
    def _of_entries(cls, entries: Iterable[Expression], shape: Sequence[int]) -> Array:
        return cls._of(_filled(entries, shape))

    __add__, __radd__ = _operator("add"), _operator("add", is_reflected=True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", is_reflected=True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", is_reflected=True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", is_reflected=True)
    __pow__, __rpow__ = _operator("power"), _operator("power", is_reflected=True)
    __le__, __ge__ = _comparison("less_equal"), _comparison("greater_equal")
    __lt__, __gt__ = _comparison("less"), _comparison("greater")
    __eq__, __ne__ = _comparison("equal"), _comparison("not_equal")  # type: ignore[assignment]

    def __hash__(self) -> int:
        """By identity, so that an array may be a key of a start."""
        return id(self) >> 4

    def __setitem__(self, key: Any, value: Any) -> None:
        """Changes this array and its views, and no model."""
        entries = Array(value)._entries
        self._entries[key] = entries if entries.ndim else entries.item()

    def __matmul__(self, other: Any) -> Any:
        return _matmul(self, other)

    def __rmatmul__(self, other: Any) -> Any:
        return _matmul(other, self)

    def __neg__(self) -> Array:
        return self._of(np.asarray(-self._entries, object))

    def __pos__(self) -> Array:
        return self

    def __abs__(self) -> Array:
        return self._of(np.asarray(abs(self._entries), object))

    def __bool__(self) -> NoReturn:
        raise TypeError("an array of expressions is neither true nor false: read its value with result[...]")

    @property
    def T(self) -> Array:
        return self._of(self._entries.T)

    def transpose(self, *axes: Any) -> Array:
        return self._of(self._entries.transpose(*axes))

    def reshape(self, *shape: Any) -> Array:
        return self._of(self._entries.reshape(*shape))

    def ravel(self) -> Array:
        return self._of(self._entries.ravel())

    flatten = ravel

    def diagonal(self, offset: int = 0) -> Array:
        return self._of(self._entries.diagonal(offset))

    def cumsum(self, axis: int | None = None) -> Array:
        return self._of(self._entries.cumsum(axis))

    def sum(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        return self._reduced(lambda run: _native.apply("sum", run, None), axis, keepdims)

    def mean(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        return self._reduced(lambda run: _native.apply("sum", run, None) / len(run), axis, keepdims)

    def prod(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        return self._reduced(
            lambda run: math.prod(run[1:], start=run[0]) if run else Expression(1), axis, keepdims
        )

    def min(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        return self._reduced(lambda run: _native.apply("min", run, None), axis, keepdims)

    def max(self, axis: Axis = None, *, keepdims: bool = False) -> Any:
        return self._reduced(lambda run: _native.apply("max", run, None), axis, keepdims)

    def _reduced(self, function: Callable[[list[Any]], Any], axis: Axis, keepdims: bool) -> Any:
        axes = list(range(self.ndim)) if axis is None else np.atleast_1d(axis).tolist()
        moved = np.moveaxis(self._entries, axes, range(-len(axes), 0))
        kept, gone = moved.shape[: self.ndim - len(axes)], moved.shape[self.ndim - len(axes) :]
        found = _filled(map(function, moved.reshape(math.prod(kept), math.prod(gone)).tolist()), kept)
        return _wrapped(np.expand_dims(found, axes) if keepdims else found)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Objects:
        if dtype is not None and np.dtype(dtype).kind != "O":
            raise TypeError("an array of expressions holds no numbers: read its value with result[...]")
        # SciPy leaves `sparse @ array` to this class only if NumPy sees one object in it, and no sequence.
        if not sys._getframe(1).f_globals.get("__name__", "").startswith("scipy.sparse"):
            return self._entries.copy() if copy else self._entries
        whole = np.empty(1, object)
        whole[0] = self
        return whole.reshape(())

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: Any, **keywords: Any) -> Any:
        return universal(function, method, *operands, **keywords)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        name = {"amin": "min", "amax": "max"}.get(function.__name__, function.__name__)
        if name in ("sum", "mean", "prod", "min", "max"):
            return getattr(Array, name)(*arguments, **keywords)
        if name == "dot" and not keywords and all(np.ndim(each) in (1, 2) for each in arguments):
            return _matmul(*arguments)
        if name == "where" and isinstance(arguments[0], (Constraint, Constraints)):
            return _functions.if_then_else(*arguments)
        if name not in _REARRANGEMENTS and name != "where":
            raise TypeError(f"numpy.{name} does not take expressions")
        found = function(*_unwrapped(arguments), **{key: _unwrapped(each) for key, each in keywords.items()})
        # NumPy fills with numbers, as in `np.diag(x)`.
        return _wrapped(Array(found)._entries) if isinstance(found, np.ndarray) else found


def as_shape(given: Any) -> tuple[int, ...]:
    try:
        shape = tuple(map(operator.index, given if isinstance(given, Iterable) else [given]))
    except TypeError:
        raise TypeError(f"shape must be a whole number or a tuple of them, not {given!r}") from None
    if min(shape, default=0) < 0:
        raise ValueError(f"shape may not be negative, as {shape} is")
    return shape


def spread(name: str, given: ArrayLike, shape: tuple[int, ...]) -> list[float]:
    """A number for each entry of an array."""
    values = reals(name, given)
    if np.isnan(values).any():
        raise ValueError(f"{name} holds NaN or None; math.inf means no limit")
    try:
        listed: list[float] = np.broadcast_to(values, shape).ravel().tolist()
    except ValueError:
        raise ValueError(f"{name} has the shape {values.shape}, which does not fit {shape}") from None
    return listed


def flags(name: str, given: ArrayLike, shape: tuple[int, ...]) -> list[bool]:
    values = spread(name, given, shape)
    if not set(values) <= {0, 1}:
        raise ValueError(f"{name} must hold True or False for each variable, not indices")
    return [value == 1 for value in values]

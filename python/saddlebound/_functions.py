"""The functions of the algebra. Each takes a number, an expression or an array, and gives the like."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Protocol, cast, overload

from . import _native
from ._native import Constraint, Expression
from ._terms import number

if TYPE_CHECKING:
    from ._array import Array, Constraints

AS_IN_NUMPY = "exp log log2 log10 sqrt sin cos tan sinh cosh tanh erf floor ceil".split()  # noqa: SIM905


class _Function(Protocol):
    @overload
    def __call__(self, x: Expression, /) -> Expression: ...
    @overload
    def __call__(self, x: Array, /) -> Array: ...
    @overload
    def __call__(self, x: Any, /) -> Any: ...


def _scalar(name: str, parameter: float | None, *operands: Any) -> Any:
    found = _native.apply(name, operands, parameter)
    return found if any(type(each) is Expression for each in operands) else found._constant


def _applied(name: str, parameter: float | None, *operands: Any) -> Any:
    if all(isinstance(each, (Expression, float, int)) for each in operands):
        return _scalar(name, parameter, *operands)
    from ._array import elementwise

    # NumPy takes only so many operands.
    if len(operands) > 2:
        return functools.reduce(functools.partial(_applied, name, parameter), operands)
    return elementwise(functools.partial(_scalar, name, parameter), *operands)


def _function(name: str, meaning: str, native: str = "", parameter: float | None = None) -> _Function:
    def function(x: Any, /) -> Any:
        return _applied(native or name, parameter, x)

    function.__name__, function.__qualname__, function.__doc__ = name, name, meaning
    return cast(_Function, function)


exp = _function("exp", "e to the power x.")
log2 = _function("log2", "The logarithm to the base 2. x must be positive.", "log", 2)
log10 = _function("log10", "The logarithm to the base 10. x must be positive.", "log", 10)
xlogx = _function("xlogx", "x times its natural logarithm, and 0 at 0. x may not be negative.")
sqrt = _function("sqrt", "The square root. x may not be negative.", "power", 0.5)
abs = _function("abs", "The absolute value, as Python's own `abs` gives it too.")
sin = _function("sin", "The sine of an angle in radians.")
cos = _function("cos", "The cosine of an angle in radians.")
tan = _function("tan", "The tangent of an angle in radians.")
asin = _function("asin", "The inverse of the sine. x must lie between -1 and 1.")
acos = _function("acos", "The inverse of the cosine. x must lie between -1 and 1.")
atan = _function("atan", "The inverse of the tangent.")
sinh = _function("sinh", "The hyperbolic sine.")
cosh = _function("cosh", "The hyperbolic cosine.")
tanh = _function("tanh", "The hyperbolic tangent.")
logistic = _function("logistic", "1 / (1 + exp(-x))")
erf = _function("erf", "The error function.")
floor = _function("floor", "The greatest whole number that is at most x.")


def ceil(x: Any, /) -> Any:
    """The least whole number that is at least x."""
    return 0.0 - floor(_applied("negation", None, x))


def log(x: Any, /, base: float | None = None) -> Any:
    """The logarithm, by default the natural one. x must be positive."""
    return _applied("log", None if base is None else number("base", base, finite=True), x)


def signed_power(x: Any, /, exponent: float) -> Any:
    """A positive power of the absolute value of x, with the sign of x."""
    return _applied("signed_power", number("exponent", exponent, finite=True), x)


def _extreme(name: str, values: tuple[Any, ...]) -> Any:
    if len(values) == 1 and hasattr(values[0], "ravel"):
        values = tuple(values[0].ravel())
    elif len(values) == 1 and isinstance(values[0], Iterable):
        values = tuple(values[0])
    return _applied(name, None, *values)


def min(*values: Any) -> Any:
    """The least entry of one array or list, or the least of several values, entry by entry."""
    return _extreme("min", values)


def max(*values: Any) -> Any:
    """The greatest entry of one array or list, or the greatest of several values, entry by entry."""
    return _extreme("max", values)


def if_then_else(condition: Constraint | Constraints | bool, then: Any, otherwise: Any) -> Any:
    """`then` where a comparison such as `x > 0` holds, and else `otherwise`. Only that one needs a value."""
    from ._array import elementwise

    def choose(test: Any, first: Any, second: Any) -> Any:
        if isinstance(test, Constraint):
            return test._choose(first, second)
        if isinstance(test, Expression) or test not in (0, 1):
            raise TypeError(f"a condition must be a comparison such as x > 0, not {test!r}")
        taken = Expression(first if test else second)
        return taken if Expression in (type(first), type(second)) else taken._constant

    return elementwise(choose, condition, then, otherwise)

"""Saddlebound proves the global optimum of nonconvex quadratic and nonlinear problems.

>>> import saddlebound
>>> result = saddlebound.solve(Q=[[0, -1], [-1, 0]], lower=0, upper=[2, 3])
>>> result.status, round(result.objective, 6)
('optimal', -6.0)
"""

from typing import TYPE_CHECKING, Any

from ._commands import Report, check, generate, inspect
from ._compare import Comparison, compare
from ._explain import Explanation, explain
from ._functions import abs as abs
from ._functions import (
    acos,
    asin,
    atan,
    ceil,
    cos,
    cosh,
    erf,
    exp,
    floor,
    if_then_else,
    log,
    log2,
    log10,
    logistic,
    signed_power,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
    xlogx,
)
from ._functions import max as max
from ._functions import min as min
from ._model import Model, Row, Variable
from ._native import Constraint, Expression, __version__
from ._options import Options
from ._solve import solve, solve_bilinear
from ._types import (
    BilinearResult,
    Interrupted,
    ModelWarning,
    Point,
    Progress,
    QuadraticRow,
    ReadError,
    Result,
)

if TYPE_CHECKING:
    from ._array import Array, Constraints
else:

    def __getattr__(name: str) -> Any:
        """These two need NumPy, without which the command starts sooner."""
        if name not in ("Array", "Constraints"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import _array

        return getattr(_array, name)


# `abs`, `min` and `max` are left out, so that `import *` does not hide Python's own.
__all__ = [
    "Array",
    "BilinearResult",
    "Comparison",
    "Constraint",
    "Constraints",
    "Explanation",
    "Expression",
    "Interrupted",
    "Model",
    "ModelWarning",
    "Options",
    "Point",
    "Progress",
    "QuadraticRow",
    "ReadError",
    "Report",
    "Result",
    "Row",
    "Variable",
    "__version__",
    "acos",
    "asin",
    "atan",
    "ceil",
    "check",
    "compare",
    "cos",
    "cosh",
    "erf",
    "exp",
    "explain",
    "floor",
    "generate",
    "if_then_else",
    "inspect",
    "log",
    "log2",
    "log10",
    "logistic",
    "signed_power",
    "sin",
    "sinh",
    "solve",
    "solve_bilinear",
    "sqrt",
    "tan",
    "tanh",
    "xlogx",
]

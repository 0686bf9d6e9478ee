"""Saddlebound proves the global optimum of nonconvex quadratic problems.

>>> import saddlebound
>>> result = saddlebound.solve(Q=[[0, -1], [-1, 0]], lower=0, upper=[2, 3])
>>> result.status, round(result.objective, 6)
('optimal', -6.0)
"""

from ._commands import Report, check, generate, inspect
from ._compare import Comparison, compare
from ._model import Model, Row, Variable
from ._native import __version__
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

__all__ = [
    "BilinearResult",
    "Comparison",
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
    "check",
    "compare",
    "generate",
    "inspect",
    "solve",
    "solve_bilinear",
]

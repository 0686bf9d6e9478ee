"""Saddlebound proves the global optimum of nonconvex quadratic problems.

>>> import saddlebound
>>> result = saddlebound.solve(Q=[[0, -1], [-1, 0]], lower=0, upper=[2, 3])
>>> result.status, round(result.objective, 6)
('optimal', -6.0)
"""

from ._compare import Comparison, compare
from ._native import __version__
from ._options import Options
from ._solve import solve, solve_bilinear
from ._types import BilinearResult, Interrupted, ModelWarning, Progress, QuadraticRow, ReadError, Result

__all__ = [
    "BilinearResult",
    "Comparison",
    "Interrupted",
    "ModelWarning",
    "Options",
    "Progress",
    "QuadraticRow",
    "ReadError",
    "Result",
    "__version__",
    "compare",
    "solve",
    "solve_bilinear",
]

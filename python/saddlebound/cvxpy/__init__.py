"""After this import, `problem.solve(method="saddlebound")` finds the global optimum of a CVXPY problem.

The keywords are the options of `saddlebound.solve`, and `problem.solver_stats.extra_stats` is its result,
with the bound.
"""

from __future__ import annotations

import math
import time
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from .._model import Model
from .._options import Options, settings
from .._solve import run
from .._types import Interrupted, Point, Result, missing_extra

with missing_extra("cvxpy"):
    import cvxpy
    import scipy.sparse
    from cvxpy.problems.problem import SolverStats
    from cvxpy.reductions.solution import Solution

from . import _algebra, _constraints, _exponentials, _functions
from ._duals import fill_in_duals
from ._translation import Translation
from ._variables import dense

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["to_model"]

_RULES = {**_algebra.RULES, **_functions.RULES, **_exponentials.RULES, **_constraints.RULES}
_OVERRUN = 0.04
"""The seconds by which the dual values may pass the time limit."""
_STATUSES = {
    "optimal": cvxpy.OPTIMAL,
    "numerically-optimal": cvxpy.OPTIMAL_INACCURATE,
    "infeasible": cvxpy.INFEASIBLE,
    "cutoff": cvxpy.INFEASIBLE,
    "unbounded": cvxpy.UNBOUNDED,
}


def to_model(problem: cvxpy.Problem, *, nlp: bool = False) -> Model:
    """The model that is solved for `problem`, to write, inspect or check a proof against."""
    return Model._of(Translation(problem, _RULES, nlp=nlp).model())


def _solve(problem: Any, *, warm_start: bool = True, nlp: bool = False, **options: Unpack[Options]) -> Any:
    started, checked = time.perf_counter(), settings(options)
    walk = Translation(problem, _RULES, nlp=nlp)
    model = walk.model()
    if warm_start and options.get("start") is None:
        options["start"] = _present_values(problem, walk)
    setup_time = time.perf_counter() - started
    try:
        result = run(model, options, checked)
    except Interrupted as interrupted:
        _fill_in(problem, walk, interrupted.result, setup_time)
        raise
    _fill_in(problem, walk, result, setup_time)
    if result.status in ("optimal", "numerically-optimal"):
        limit = options.get("time_limit")
        left = math.inf if limit is None else max(limit - (time.perf_counter() - started), 0)
        rates, costs = vars(result)["_multipliers"].within(min(left + _OVERRUN, max(result.seconds, 1)))
        if costs:
            with np.errstate(all="ignore"):
                fill_in_duals(problem, walk.builder, rates, costs, 1 if result.sense == "min" else -1)
        if not _is_as_good(problem.value, result, options) or any(map(_is_infinite, walk.entropies)):
            problem._status = cvxpy.OPTIMAL_INACCURATE
    if result.status == "cutoff":
        warnings.warn(f"Saddlebound has proved that {result.reason}", stacklevel=3)
    if result.status == "unproven":
        warnings.warn(f"Saddlebound has not proved an optimum: {result.reason}", stacklevel=3)
    return problem.value


def _is_as_good(value: float, result: Result, options: Options) -> bool:
    """The rows of auxiliary variables hold only within the tolerance, which a root can magnify."""
    found = result.objective or 0.0
    loss = value - found if result.sense == "min" else found - value
    return loss <= max(options.get("abs_gap") or 1e-6, (options.get("gap") or 1e-4) * abs(found))


def _is_infinite(entropy: Any) -> bool:
    """Whether a scale is zero under a value that is not, which the widened cone allows."""
    with np.errstate(all="ignore"):
        x, y = (dense(each.value) for each in entropy.args)
    return bool(((y <= 0) & (x > 1e-6)).any())


def _present_values(problem: Any, walk: Translation) -> Point:
    start = {}
    for variable in problem.variables():
        # CVXPY 1.6 has no `value_sparse`, and later versions warn of `value`.
        is_sparse = variable.attributes["sparsity"] and hasattr(variable, "value_sparse")
        value = variable.value_sparse if is_sparse else variable.value
        if value is not None:
            pairs = zip(walk.columns[variable.id].ravel().tolist(), dense(value).ravel().tolist())
            start.update({walk.builder.names[j]: x for j, x in pairs if j >= 0 and math.isfinite(x)})
    return Point(math.nan, np.array(list(start.values())), start)


def _fill_in(problem: Any, walk: Translation, result: Result, setup_time: float) -> None:
    values: dict[int, Any] = dict.fromkeys(walk.columns)
    if result.x is not None:
        # An entry without a column takes the last value.
        padded = np.append(result.x, 0.0)
        for variable in problem.variables():
            value = np.asarray(padded[walk.columns[variable.id]])
            is_diagonal = variable.attributes["diag"] and variable.ndim == 2
            values[variable.id] = scipy.sparse.dia_array(value) if is_diagonal else value
    for constraint in problem.constraints:
        for dual in constraint.dual_variables:
            dual.save_value(None)
    worst = -math.inf if isinstance(problem.objective, cvxpy.Maximize) else math.inf
    optimum = {"infeasible": worst, "cutoff": worst, "unbounded": -worst}.get(result.status, result.objective)
    with np.errstate(all="ignore"):
        problem.unpack(Solution(_STATUSES.get(result.status, cvxpy.USER_LIMIT), optimum, values, {}, {}))
    if problem.value is not None and not math.isfinite(problem.value):
        # CVXPY cannot evaluate an atom on the edge of its domain, such as `quad_over_lin(0, 0)`.
        problem._value = optimum
    problem._solver_stats = SolverStats(
        "SADDLEBOUND", result.seconds - setup_time, setup_time, result.nodes, result
    )


cvxpy.Problem.register_solve("saddlebound", _solve)

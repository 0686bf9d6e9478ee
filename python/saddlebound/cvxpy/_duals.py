"""The dual values of CVXPY's constraints, from the multipliers of their rows.

A cone has one row g <= 0 for each entry. Its dual is that row's multiplier times minus the gradient of g.
"""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from .._terms import entry_names
from .._values import Rates
from ._builder import Builder
from ._exponentials import has_constant_scale
from ._sums import Reals
from ._variables import dense

_Dual = Callable[[Any, Reals, list[Reals]], list[Reals]]
"""It takes a constraint, the multipliers of its rows and the values of its arguments."""


def _second_order(cone: Any, weights: Reals, values: list[Reals]) -> list[Reals]:
    vectors, axis = values[1], cone.axis if values[1].ndim == 2 else None
    lengths = np.sqrt(np.sum(vectors**2, axis, keepdims=True))
    return [weights, -weights.reshape(lengths.shape) * vectors / lengths]


def _exponential(cone: Any, weights: Reals, values: list[Reals]) -> list[Reals]:
    x, y, z = values
    weights = weights.reshape(x.shape)
    if has_constant_scale(cone):
        slopes = weights * np.exp(x / y)
        return [-slopes, slopes * (x / y - 1), weights]
    return [-weights, -weights * (np.log(y / z) + 1), weights * y / z]


def _power_of_two(cone: Any, weights: Reals, values: list[Reals]) -> list[Reals]:
    x, y, z = values
    weights, shares = weights.reshape(z.shape), dense(cone.alpha).reshape(z.shape)
    return [weights * shares * abs(z) / x, weights * (1 - shares) * abs(z) / y, -weights * np.sign(z)]


def _power_of_many(cone: Any, weights: Reals, values: list[Reals]) -> list[Reals]:
    bases, z = values
    weights = weights.reshape(z.shape)
    sizes = np.expand_dims(weights * abs(z), cone.axis) if bases.ndim == 2 else weights * abs(z)
    return [sizes * dense(cone.alpha) / bases, -weights * np.sign(z)]


_CONES: dict[str, _Dual] = {
    "SOC": _second_order,
    "ExpCone": _exponential,
    "PowCone3D": _power_of_two,
    "PowCone3DApprox": _power_of_two,
    "PowConeND": _power_of_many,
}
_ROWS = ("Equality", "Zero", "Inequality", "NonPos", "NonNeg")


def _multipliers(builder: Builder, rates: Rates, costs: Rates, sign: float) -> dict[str, float]:
    """By the name of each row, of which some became bounds. `sign` makes the objective one to minimise."""
    found, unclaimed = (
        {name: -sign * rate for name, rate in rates.items()},
        [sign * c for c in costs.values()],
    )
    for name, column, coefficient, end, is_equality in builder.bounds:
        multiplier = -coefficient * unclaimed[column]
        is_active = (is_equality or multiplier > 0) and end == builder.ranges.box[
            column, int(unclaimed[column] < 0)
        ]
        found[name] = multiplier if is_active else 0.0
        unclaimed[column] *= not is_active
    return found


def fill_in_duals(problem: Any, builder: Builder, rates: Rates, costs: Rates, sign: float) -> None:
    """The variables must have their values."""
    multipliers = _multipliers(builder, rates, costs, sign)
    for k, constraint in enumerate(problem.constraints):
        kind, name = type(constraint).__name__, f"constraints[{k}]"
        if kind not in _ROWS and kind not in _CONES:
            continue
        shape = builder.shapes.get(name, (0,))
        weights = np.reshape([multipliers[each] + 0.0 for each in entry_names(name, shape)], shape)
        duals = [weights] if kind in _ROWS else _CONES[kind](constraint, weights, _values(constraint))
        for variable, dual in zip(constraint.dual_variables, duals):
            # Where a row is slack, a gradient that does not exist counts for nothing.
            variable.save_value(np.where(np.isnan(dual), 0.0, dual + 0.0).reshape(variable.shape)[()])


def _values(constraint: Any) -> list[Reals]:
    return [dense(each.value).reshape(each.shape) for each in constraint.args]

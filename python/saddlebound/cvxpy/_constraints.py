"""CVXPY's kinds of constraint."""

from __future__ import annotations

import functools
from typing import Any

import cvxpy
import numpy as np

from ._algebra import places
from ._functions import as_fraction, below_mean
from ._sums import Sums
from ._translation import EXACT, HIGH, LOW, Rule, Translation
from ._variables import dense


def _row(push: int, walk: Translation, constraint: Any, _: int) -> None:
    sums = walk.sums(constraint.expr, push)
    shape = constraint.expr.shape
    walk.builder.require(walk.place, shape, -sums if push == HIGH else sums, is_equality=push == EXACT)


def _second_order_cone(walk: Translation, cone: Any, _: int) -> None:
    limit, vectors = cone.args
    walk.require(cvxpy.pnorm(vectors, 2, axis=cone.axis if vectors.ndim == 2 else None) <= limit)


def _power_cones(walk: Translation, bases: Sums, weights: Any, limited: Any) -> None:
    """One for each row of `weights`."""
    if limited.size == 0:
        return
    rows = np.arange(len(bases)).reshape(len(weights), -1)
    means = Sums.stack([below_mean(walk, bases.take(row), shares) for row, shares in zip(rows, weights)])
    walk.builder.require(walk.place, limited.shape, walk.sums(cvxpy.abs(limited)) - means)


def _power_cone_of_two(walk: Translation, cone: Any, _: int) -> None:
    (x, y, z), shares = cone.args, dense(cone.alpha).ravel()
    weights = [(share, 1 - as_fraction(share)) for share in shares]
    _power_cones(walk, Sums.interleave([walk.sums(x), walk.sums(y)]), weights, z)


def _power_cone_of_many(walk: Translation, cone: Any, _: int) -> None:
    bases, limited = cone.args
    order, weights = (np.moveaxis(each, cone.axis, -1) for each in (places(bases), dense(cone.alpha)))
    _power_cones(walk, walk.sums(bases).take(order), np.atleast_2d(weights), limited)


def _finite_set(walk: Translation, constraint: Any, _: int) -> None:
    (expression, given), builder = constraint.args, walk.builder
    values, shape = np.unique(dense(given)), expression.shape
    if len(values) == 0:
        return builder.require(walk.place, shape, Sums.constants(np.ones(shape)))
    chosen = builder.auxiliary(expression.size * len(values), 0, 1, integer=True)
    value = chosen.times(Sums.constants(np.tile(values, expression.size))).totals(len(values))
    builder.require(walk.place, shape, walk.sums(expression) - value, is_equality=True)
    one = Sums.constants(np.ones(shape))
    builder.require(f"the choice in {walk.place}", shape, chosen.totals(len(values)) - one, is_equality=True)


RULES: dict[str, Rule] = {
    **dict.fromkeys(["Equality", "Zero"], functools.partial(_row, EXACT)),
    **dict.fromkeys(["Inequality", "NonPos"], functools.partial(_row, LOW)),
    **dict.fromkeys(["PowCone3D", "PowCone3DApprox"], _power_cone_of_two),
    "NonNeg": functools.partial(_row, HIGH),
    "SOC": _second_order_cone,
    "PowConeND": _power_cone_of_many,
    "FiniteSet": _finite_set,
}

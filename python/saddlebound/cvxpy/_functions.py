"""The atoms that come down to powers, quotients and choices."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import cvxpy
import numpy as np

from .._model import fraction
from .._types import ModelWarning
from ._algebra import groups, places, running
from ._sums import Sums
from ._translation import EXACT, HIGH, LOW, Rule, Translation
from ._variables import dense, refusal


def simple_fraction(walk: Translation, exponent: float | Fraction) -> Fraction:
    try:
        return Fraction(*fraction(exponent))
    except ValueError:
        raise refusal(f"the exponent {exponent}, which is no simple fraction", walk.place) from None


def raised(walk: Translation, bases: Sums, exponent: float | Fraction) -> Sums:
    if exponent in (0, 1):
        return bases if exponent else Sums.constants(np.ones(len(bases)))
    if exponent == 2:
        return walk.builder.product(bases, bases)
    return walk.builder.apply("power", bases, 1, simple_fraction(walk, exponent).as_integer_ratio())


def multiplied(walk: Translation, factors: Sums, width: int) -> Sums:
    """The product of each run of `width` entries."""
    if width == 2:
        return walk.builder.product(*map(factors.take, np.arange(len(factors)).reshape(-1, 2).T))
    return factors if width == 1 else walk.builder.apply("product", factors, width)


def weighted_product(walk: Translation, bases: Sums, exponents: Any) -> Sums:
    """For each row of `exponents`, the product of as many bases, each to its power."""
    rows = np.array(exponents, dtype=object, ndmin=2)
    powers = [raised(walk, bases.take(k), exponent) for k, exponent in enumerate(rows.flat)]
    return multiplied(walk, Sums.stack(powers), rows.shape[1])


def below_mean(walk: Translation, bases: Sums, weights: Sequence[float | Fraction]) -> Sums:
    """A variable that may rise to the weighted geometric mean. Its rows are cones, so convexity shows."""
    builder, shares = walk.builder, [simple_fraction(walk, weight) for weight in weights]
    leaves, name = builder.auxiliary(len(bases) + 1, 0), f"a mean in {walk.place}"
    builder.require(name, (len(bases),), leaves.take(np.arange(len(bases))) - bases)
    # Each leaf fills a run of places. The last, which is the mean itself, pads them to a power of two.
    scale = math.lcm(*(share.denominator for share in shares))
    ends, count = list(itertools.accumulate(int(share * scale) for share in shares)), itertools.count()
    if ends[-1] != scale:
        raise refusal("weights that do not sum to one as simple fractions", walk.place)

    def mean(start: int, end: int) -> Sums:
        if bisect.bisect(ends, start) == bisect.bisect(ends, end - 1):
            return leaves.take(bisect.bisect(ends, start))
        middle, root = (start + end) // 2, builder.auxiliary(1, 0)
        cone = root.times(root) - mean(start, middle).times(mean(middle, end))
        builder.require(f"cone {next(count)} of {name}", (), cone)
        return root

    result = leaves.take(len(bases))
    builder.require(f"the value of {name}", (), result - mean(0, 1 << (scale - 1).bit_length()))
    return result


def nonnegative(walk: Translation, expression: Any) -> Sums:
    """The entries of an argument that has this domain."""
    sums = walk.sums(expression)
    if not expression.is_nonneg():
        walk.builder.require(f"a domain in {walk.place}", expression.shape, -sums)
    return sums


def _power(walk: Translation, atom: Any, push: int) -> Sums:
    base, exponent = atom.args[0], float(dense(atom.p))
    is_polynomial = exponent >= 0 and exponent.is_integer()
    if is_polynomial and int(exponent) & (int(exponent) - 1) and not base.is_nonneg() and walk.is_convex:
        message = (
            f"in {walk.place}, the base of the power {exponent:g} is kept nonnegative, as CVXPY does in a "
            "convex problem. Pass nlp=True to allow a negative base, or declare it with nonneg=True"
        )
        warnings.warn(message, ModelWarning, stacklevel=1)
        is_polynomial = False
    return raised(walk, walk.sums(base) if is_polynomial else nonnegative(walk, base), exponent)


def _squares_over_linear(walk: Translation, atom: Any, push: int) -> Sums:
    (x, y), rows = atom.args, groups(atom)
    squares = raised(walk, walk.sums(x).take(rows), 2).totals(rows.shape[1])
    below = nonnegative(walk, y).take(np.zeros(len(squares)))
    if y.is_constant() and below.constant().all():
        return squares / below.constant()
    return walk.builder.apply("quotient", Sums.interleave([squares, below]), 2)


def _norm(walk: Translation, atom: Any, push: int) -> Sums:
    p, rows = simple_fraction(walk, getattr(atom, "p", 1)), groups(atom)
    bases = nonnegative(walk, atom.args[0]) if p < 1 else walk.sums(atom.args[0])
    if p >= 1 and p % 2 != 0 and not atom.args[0].is_nonneg():
        bases = walk.builder.apply("abs", bases)
    return raised(walk, raised(walk, bases.take(rows), p).totals(rows.shape[1]), 1 / p)


def _largest_size(walk: Translation, atom: Any, push: int) -> Sums:
    rows = groups(atom)
    entries = walk.sums(atom.args[0]).take(rows)
    return walk.builder.apply("max", Sums.interleave([entries, -entries]), 2 * rows.shape[1])


def _geometric_mean(walk: Translation, atom: Any, push: int) -> Sums:
    # Entries of weight zero are left out, and may be negative.
    rows = groups(atom)[:, getattr(atom, "_keep", slice(None))]
    if push == HIGH:
        return Sums.stack([below_mean(walk, walk.sums(atom.args[0], push).take(row), atom.w) for row in rows])
    bases = walk.sums(atom.args[0]).take(rows)
    walk.builder.require(f"a domain in {walk.place}", rows.shape, -bases)
    return weighted_product(walk, bases, [atom.w] * len(rows))


def _geometric_matrix_product(walk: Translation, atom: Any, push: int) -> Sums:
    exponents, x = np.atleast_2d(dense(atom.A)), atom.args[0]
    columns = places(x).reshape(exponents.shape[1], -1).T
    bases = nonnegative(walk, x).take(np.tile(columns, (len(exponents), 1)))
    return weighted_product(walk, bases, np.repeat(exponents, len(columns), axis=0))


def _product(walk: Translation, atom: Any, push: int) -> Sums:
    rows = groups(atom)
    return multiplied(walk, walk.sums(atom.args[0]).take(rows), rows.shape[1])


def _extreme(operator: str, walk: Translation, atom: Any, push: int) -> Sums:
    rows = groups(atom)
    return walk.builder.apply(operator, walk.sums(atom.args[0], push).take(rows), rows.shape[1])


def _elementwise_extreme(operator: str, walk: Translation, atom: Any, push: int) -> Sums:
    operands = [walk.sums(argument, push, atom.shape) for argument in atom.args]
    return walk.builder.apply(operator, Sums.interleave(operands), len(operands))


def _running(operator: str, walk: Translation, atom: Any, push: int) -> Sums:
    steps, order = running(atom)

    def link(so_far: Sums, entries: Sums) -> Sums:
        pairs = Sums.interleave([so_far, entries])
        return multiplied(walk, pairs, 2) if operator == "product" else walk.builder.apply(operator, pairs, 2)

    return Sums.stack(list(itertools.accumulate(map(walk.sums(atom.args[0]).take, steps), link))).take(order)


def _sum_largest(walk: Translation, atom: Any, push: int) -> Sums:
    """The value of a linear program. Any point of it gives too little, and any of its dual too much."""
    builder, rows = walk.builder, groups(atom)
    (size, width), entries = rows.shape, walk.sums(atom.args[0], push).take(rows)
    counts, name = Sums.constants(np.full(size, min(float(atom.k), width))), f"a sum_largest in {walk.place}"
    values = []
    if push != HIGH:
        level, excess = builder.auxiliary(size), builder.auxiliary(rows.size, 0)
        builder.require(name, rows.shape, entries - level.take(np.arange(rows.size) // width) - excess)
        values.append(level.times(counts) + excess.totals(width))
    if push != LOW:
        chosen = builder.auxiliary(rows.size, 0, 1)
        builder.require(f"the count of {name}", (size,), chosen.totals(width) - counts, is_equality=True)
        values.append(builder.product(chosen, entries).totals(width))
    if push == EXACT:
        builder.require(f"the value of {name}", (size,), values[0] - values[1])
    return values[0]


def _sorted_product(walk: Translation, atom: Any, push: int) -> Any:
    x, given = atom.args[0], dense(atom.args[1]).ravel()
    weights = np.sort(np.append(given, np.zeros(x.size - len(given))))[::-1]
    drops = enumerate(weights[:-1] - weights[1:], 1)
    return sum((drop * cvxpy.sum_largest(x, k) for k, drop in drops if drop), weights[-1] * cvxpy.sum(x))


def _huber(walk: Translation, atom: Any, push: int) -> Any:
    x, threshold = atom.args[0], atom.M
    if push != LOW:
        return cvxpy.square(x) - cvxpy.square(cvxpy.pos(cvxpy.abs(x) - threshold))
    inner = walk.builder.auxiliary(atom.size)
    outer = walk.builder.apply("abs", walk.sums(x) - inner)
    return inner.times(inner) + outer.times(walk.sums(2 * threshold, EXACT, atom.shape))


def _exclusive_or(walk: Translation, atom: Any, push: int) -> Any:
    return functools.reduce(lambda a, b: cvxpy.abs(a - b), atom.args)


def _distance_ratio(walk: Translation, atom: Any, push: int) -> Any:
    x, a, b = atom.args
    return cvxpy.pnorm(x - a, 2) / cvxpy.pnorm(x - b, 2)


RULES: dict[str, Rule] = {
    **dict.fromkeys(["power", "Power", "PowerApprox"], _power),
    **dict.fromkeys(["norm1", "Pnorm", "PnormApprox"], _norm),
    **dict.fromkeys(["geo_mean", "GeoMean", "GeoMeanApprox"], _geometric_mean),
    **dict.fromkeys(["maximum", "Or"], functools.partial(_elementwise_extreme, "max")),
    **dict.fromkeys(["minimum", "And"], functools.partial(_elementwise_extreme, "min")),
    "max": functools.partial(_extreme, "max"),
    "min": functools.partial(_extreme, "min"),
    "cummax": functools.partial(_running, "max"),
    "cumprod": functools.partial(_running, "product"),
    "abs": lambda walk, atom, push: walk.builder.apply("abs", walk.sums(atom.args[0])),
    "Not": lambda walk, atom, push: 1 - atom.args[0],
    "Xor": _exclusive_or,
    "quad_over_lin": _squares_over_linear,
    "norm_inf": _largest_size,
    "gmatmul": _geometric_matrix_product,
    "Prod": _product,
    "sum_largest": _sum_largest,
    "dotsort": _sorted_product,
    "huber": _huber,
    "dist_ratio": _distance_ratio,
}

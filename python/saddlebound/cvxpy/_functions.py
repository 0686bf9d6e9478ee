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
from ._builder import Builder
from ._sums import Sums
from ._translation import EXACT, HIGH, LOW, Rule, Translation
from ._variables import dense, is_constant, marked, refusal

LEAST_SCALE = 1e-9
"""It is added to a perspective's scale that may be zero. That widens the cone, so its closure is kept."""
_LARGEST_LOGARITHM = 20
_MOST_PLACES = 2**20
_CLEAR_OF_ZERO = 1e-6
"""A sum that the bounds keep above this is not zero, even by rounding."""
_KEEP_SIGNS = ("AddExpression", "multiply", "DivExpression", "Sum", "Promote", "reshape", "Hstack", "index")


def as_fraction(exponent: float | Fraction) -> Fraction:
    """The simple one that a float stands for, or else its very value."""
    try:
        return Fraction(*fraction(exponent))
    except ValueError:
        return Fraction(exponent)


def perspective(builder: Builder, curve: str, x: Sums, scales: Sums, exponent: float | None = None) -> Sums:
    """s f(x / s), in one piece."""
    values = builder.apply(curve, builder.apply("quotient", Sums.interleave([x, scales]), 2), 1, exponent)
    return builder.apply("product", Sums.interleave([scales, values]), 2)


def raised(walk: Translation, bases: Sums, exponent: float | Fraction) -> Sums:
    if exponent in (0, 1):
        return bases if exponent else Sums.constants(np.ones(len(bases)))
    if exponent == 2:
        return walk.builder.product(bases, bases)
    return walk.builder.apply("power", bases, 1, float(exponent))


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
    builder, shares = walk.builder, [as_fraction(weight) for weight in weights]
    leaves, name = builder.auxiliary(len(bases) + 1, 0), f"a mean in {walk.place}"
    builder.require(name, (len(bases),), leaves.take(np.arange(len(bases))) - bases)
    if sum(shares) != 1 or math.lcm(*(share.denominator for share in shares)) > _MOST_PLACES:
        return _below_product(walk, name, leaves, shares)
    # Each leaf fills a run of places. The last, which is the mean itself, pads them to a power of two.
    scale = math.lcm(*(share.denominator for share in shares))
    ends, count = list(itertools.accumulate(int(share * scale) for share in shares)), itertools.count()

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


def _below_product(walk: Translation, name: str, leaves: Sums, shares: list[Fraction]) -> Sums:
    """For weights that would take too many cones. The last leaf is the mean."""
    builder, count = walk.builder, len(shares)
    bases, result = leaves.take(np.arange(count)), leaves.take(count)
    builder.require(f"the value of {name}", (), result - weighted_product(walk, bases, [shares]))
    # This follows, and is seen to be convex. Alone it would not hold the mean at zero where a base is.
    shifts = Sums.constants(np.full(count, LEAST_SCALE))
    logarithms = perspective(builder, "log", bases + shifts, result.take(np.zeros(count)) + shifts)
    builder.require(
        f"the logarithm of {name}",
        (),
        -logarithms.times(Sums.constants(list(map(float, shares)))).totals(count),
    )
    return result


def _is_nonneg(walk: Translation, expression: Any) -> bool:
    """Whether CVXPY says so, and the bounds or a semidefinite matrix confirm it."""
    if not expression.is_nonneg():
        return False
    kind = type(expression).__name__
    if kind == "QuadForm" or _least(walk, walk.sums(expression)) >= 0:
        return True
    return kind in _KEEP_SIGNS and all(_is_nonneg(walk, each) for each in expression.args)


def _least(walk: Translation, sums: Sums) -> float:
    return float(walk.builder.ranges.of(sums)[0].min(initial=math.inf))


def nonnegative(walk: Translation, expression: Any, push: int = EXACT) -> Sums:
    """The entries of an argument that has this domain."""
    sums = walk.sums(expression, push)
    if not (_is_nonneg(walk, expression) if push == EXACT else _least(walk, sums) >= 0):
        walk.builder.require(f"a domain in {walk.place}", expression.shape, -sums)
    return sums


def divisors(walk: Translation, expression: Any) -> Sums:
    """As `nonnegative`, by bounds: a row's tolerance would allow a tiny divisor of the wrong sign."""
    sums = nonnegative(walk, expression)
    if _least(walk, sums) >= 0 or _is_nonneg(walk, expression):
        return sums
    return walk.builder.as_variables(f"a divisor in {walk.place}", sums, 0)


def _power(walk: Translation, atom: Any, push: int) -> Sums:
    base, exponent = atom.args[0], float(dense(atom.p))
    if exponent < 0:
        return raised(walk, divisors(walk, base), exponent)
    if not exponent.is_integer():
        return raised(walk, nonnegative(walk, base), exponent)
    # The cones of CVXPY allow a negative base for a power of two, and with `approx=False` for any even power.
    whole = int(exponent)
    is_polynomial = whole & (whole - 1) == 0 or (type(atom).__name__ == "Power" and whole % 2 == 0)
    if is_polynomial or _is_nonneg(walk, base) or not walk.is_convex:
        return raised(walk, walk.sums(base), exponent)
    if _least(walk, walk.sums(base)) < 0:
        message = (
            f"in {walk.place}, the base of the power {exponent:g} is kept nonnegative, as CVXPY does in a "
            "convex problem. Pass nlp=True to allow a negative base, or declare it with nonneg=True"
        )
        warnings.warn(message, ModelWarning, stacklevel=1)
    return raised(walk, nonnegative(walk, base), exponent)


def _squares_over_linear(walk: Translation, atom: Any, push: int) -> Sums:
    """Where the denominator is zero, the numerator must be zero, and so is the value."""
    (x, y), builder = atom.args, walk.builder
    below, entries, first = divisors(walk, y), walk.sums(x), np.zeros(atom.size)
    if x.size == 0:
        return Sums.constants(np.zeros(atom.size))
    entries, width, name = entries.take(groups(atom)), x.size // atom.size, f"a quad_over_lin in {walk.place}"
    if is_constant(y) and dense(y).all():
        return builder.divided(raised(walk, entries, 2).totals(width), np.full(atom.size, dense(y).item()))
    if _least(walk, below) < _CLEAR_OF_ZERO:
        step = switch_off(builder, f"the zero of {name}", entries, walk.sums(y))
        if push == LOW:
            entries = builder.as_variables(f"the numerator of {name}", entries)
            below = builder.as_variables(f"the denominator of {name}", below, 0)
            value = builder.auxiliary(atom.size, 0)
            cones = entries.times(entries).totals(width) - value.times(below.take(first))
            builder.require(name, atom.shape, cones)
            return value
        # A cone would allow any value at zero, so there the denominator is raised instead.
        if step is None:
            is_zero = builder.auxiliary(1, 0, 1, integer=True)
            vanish(builder, f"the zero of {name}", Sums.stack([entries, below]), is_zero)
            below += is_zero
        else:
            below = builder.apply("max", Sums.stack([below, Sums.constants(step)]), 2)
    squares = raised(walk, entries, 2).totals(width)
    return builder.apply("quotient", Sums.interleave([squares, below.take(first)]), 2)


def vanish(builder: Builder, name: str, entries: Sums, condition: Sums) -> None:
    """The entries are zero where `condition` is one."""
    products = builder.product(condition.take(np.zeros(len(entries))), entries)
    builder.require(name, (len(entries),), products, is_equality=True)


def switch_off(builder: Builder, name: str, entries: Sums, switch: Sums) -> float | None:
    """If `switch` moves in whole steps, makes the entries zero where it is, and returns the step.

    A cone would hold them there only within the root of the tolerance.
    """
    step = float(min(abs(switch.values), default=1))
    steps = switch / np.array([step])
    if not builder.is_whole(steps):
        return None
    if builder.ranges.of(steps)[1] > 1:
        is_on = builder.auxiliary(1, 0, 1, integer=True)
        builder.require(f"the switch of {name}", (), is_on - steps)
        steps = is_on
    vanish(builder, name, entries, Sums.constants(1) - steps)
    return step


def _norm(walk: Translation, atom: Any, push: int) -> Sums:
    p, rows = as_fraction(getattr(atom, "p", 1)), groups(atom)
    bases = nonnegative(walk, atom.args[0]) if p < 1 else walk.sums(atom.args[0])
    if p < 0 and _least(walk, bases) < _CLEAR_OF_ZERO:
        return Sums.stack([_negative_norm(walk, bases.take(row), -p, push) for row in rows])
    if p >= 1 and p % 2 != 0 and not (atom.args[0].is_nonneg() and _least(walk, bases) >= 0):
        bases = walk.builder.apply("abs", bases)
    if p not in (1, 2) and push == (LOW if p > 1 else HIGH) and p > 0:
        return _convex_norm(walk, bases.take(rows), rows.shape, float(p))
    return raised(walk, raised(walk, bases.take(rows), p).totals(rows.shape[1]), 1 / p)


def _convex_norm(walk: Translation, bases: Sums, shape: tuple[int, ...], p: float) -> Sums:
    """At the norm s, the perspectives s (x / s)^p add up to s. Unlike the root of a sum, each is convex."""
    builder, (size, width) = walk.builder, shape
    scales = builder.auxiliary(size, LEAST_SCALE)
    value = scales - Sums.constants(np.full(size, LEAST_SCALE))
    total = perspective(builder, "power", bases, scales.take(np.arange(len(bases)) // width), p).totals(width)
    builder.require(f"a pnorm in {walk.place}", (size,), total - scales if p > 1 else value - total)
    if p < 1 and math.log(width) / p < _LARGEST_LOGARITHM:
        # This follows, and gives the scale a bound.
        most = Sums.constants(np.full(size, math.ceil(width ** (1 / p - 1)) + 1))
        builder.require(
            f"a limit of a pnorm in {walk.place}", (size,), value - bases.totals(width).times(most)
        )
    return value


def _negative_norm(walk: Translation, bases: Sums, q: Fraction, push: int) -> Sums:
    """The norm for p = -q, which is zero where a base is. So no row may divide by one."""
    builder, count, name = walk.builder, len(bases), f"a negative norm in {walk.place}"
    value = builder.auxiliary(1, 0)
    values = value.take(np.zeros(count))
    if push == HIGH:
        # As cones, so that convexity shows. Each base needs the part value^(q + 1) / base^q of the value.
        parts, weights = builder.auxiliary(count, 0), [q / (q + 1), 1 / (q + 1)]
        pairs = Sums.interleave([bases, parts])
        means = Sums.stack([below_mean(walk, pairs.take([2 * k, 2 * k + 1]), weights) for k in range(count)])
        builder.require(name, (count,), values - means)
        builder.require(f"the parts of {name}", (), parts.totals(count) - value)
        # This follows from the cones, whose tolerance is the root of its own.
        builder.require(f"a limit of {name}", (count,), values - bases)
    else:
        # The value is a share of each base, and the q-th powers of the shares sum to one.
        shares = builder.auxiliary(count, 0, 1)
        builder.require(name, (count,), builder.product(shares, bases) - values, is_equality=True)
        total = raised(walk, shares, q).totals(count) - Sums.constants(1)
        builder.require(f"the shares of {name}", (), total, is_equality=True)
    return value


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
    bases = divisors(walk, x).take(np.tile(columns, (len(exponents), 1)))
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


def _logic(rule: Rule, walk: Translation, atom: Any, push: int) -> Any:
    for operand in atom.args:
        if isinstance(operand, cvxpy.Variable) and not marked(operand, "boolean").all():
            raise refusal(f"logic on {operand.name()}, which is boolean only in part", walk.place)
    return rule(walk, atom, push)


def _exclusive_or(walk: Translation, atom: Any, push: int) -> Any:
    return functools.reduce(lambda a, b: cvxpy.abs(a - b), atom.args)


def _distance_ratio(walk: Translation, atom: Any, push: int) -> Any:
    x, a, b = atom.args
    return cvxpy.pnorm(x - a, 2) / cvxpy.pnorm(x - b, 2)


_LOGIC: dict[str, Rule] = {
    "Or": functools.partial(_elementwise_extreme, "max"),
    "And": functools.partial(_elementwise_extreme, "min"),
    "Not": lambda walk, atom, push: 1 - atom.args[0],
    "Xor": _exclusive_or,
}

RULES: dict[str, Rule] = {
    **dict.fromkeys(["power", "Power", "PowerApprox"], _power),
    **dict.fromkeys(["norm1", "Pnorm", "PnormApprox"], _norm),
    **dict.fromkeys(["geo_mean", "GeoMean", "GeoMeanApprox"], _geometric_mean),
    **{name: functools.partial(_logic, rule) for name, rule in _LOGIC.items()},
    "maximum": functools.partial(_elementwise_extreme, "max"),
    "minimum": functools.partial(_elementwise_extreme, "min"),
    "max": functools.partial(_extreme, "max"),
    "min": functools.partial(_extreme, "min"),
    "cummax": functools.partial(_running, "max"),
    "cumprod": functools.partial(_running, "product"),
    "abs": lambda walk, atom, push: walk.builder.apply("abs", walk.sums(atom.args[0])),
    "quad_over_lin": _squares_over_linear,
    "norm_inf": _largest_size,
    "gmatmul": _geometric_matrix_product,
    "Prod": _product,
    "sum_largest": _sum_largest,
    "dotsort": _sorted_product,
    **dict.fromkeys(["huber", "HuberAtom"], _huber),
    "dist_ratio": _distance_ratio,
}

"""The atoms that come down to `exp`, `log` and the other curves.

Where the problem pushes a value the way that is convex, each takes a form in which the solver sees that.
"""

from __future__ import annotations

import functools
import math
from typing import Any

import cvxpy
import numpy as np

from ._algebra import groups
from ._functions import LEAST_SCALE, divisors, nonnegative, perspective, switch_off, vanish
from ._sums import CONSTANT, Sums
from ._translation import EXACT, HIGH, LOW, Rule, Translation
from ._variables import dense, is_constant


def _rising(name: str, walk: Translation, atom: Any, push: int) -> Sums:
    return walk.builder.apply(name, walk.sums(atom.args[0], push))


def _exact(name: str, walk: Translation, atom: Any, push: int) -> Sums:
    return _rising(name, walk, atom, EXACT)


def _ones(sums: Sums) -> Sums:
    return Sums.constants(np.ones(len(sums)))


def _logarithm(walk: Translation, atom: Any, push: int) -> Sums:
    # An argument that is too high could hide that the true one is outside the domain.
    return walk.builder.apply("log", nonnegative(walk, atom.args[0], HIGH if push == HIGH else EXACT))


def _log_of_sum(walk: Translation, exponents: Sums, width: int, push: int) -> Sums:
    """Of the exponentials of each run of `width` entries."""
    builder, size = walk.builder, len(exponents) // width
    if push != LOW:
        return builder.apply("log", builder.apply("exp", exponents).totals(width))
    value = builder.auxiliary(size)
    shares = builder.apply("exp", exponents - value.take(np.arange(len(exponents)) // width))
    builder.require(f"a log_sum_exp in {walk.place}", (size,), shares.totals(width) - _ones(value))
    return value


def _log_sum_exp(walk: Translation, atom: Any, push: int) -> Sums:
    rows = groups(atom)
    return _log_of_sum(walk, walk.sums(atom.args[0], push).take(rows), rows.shape[1], push)


def _softplus(walk: Translation, atom: Any, push: int) -> Sums:
    pairs = Sums.interleave([walk.sums(atom.args[0], push), Sums.constants(np.zeros(atom.size))])
    return _log_of_sum(walk, pairs, 2, push)


def _x_exp_x(walk: Translation, atom: Any, push: int) -> Sums:
    """As a rising convex curve of another. CVXPY keeps x from being negative."""
    return walk.builder.apply("xlogx", walk.builder.apply("exp", divisors(walk, atom.args[0])))


def _fixed(walk: Translation, sums: Sums) -> Sums:
    """With a constant for each entry that the bounds fix."""
    low, high = walk.builder.ranges.of(sums)
    places = np.flatnonzero(low == high)
    return sums.replaced(places, Sums.constants(low[places]))


def _scales(walk: Translation, expression: Any, push: int) -> Sums:
    """The second argument of `rel_entr`, which falls as that rises."""
    if push != LOW or expression.is_affine():
        return divisors(walk, expression)
    scales = walk.builder.auxiliary(expression.size, 0)
    walk.builder.require(f"a scale in {walk.place}", expression.shape, scales - walk.sums(expression, HIGH))
    return scales


def _relative_entropy(walk: Translation, atom: Any, push: int) -> Sums:
    """x log(x / y). It is zero where x is, and where y is zero x must be."""
    builder, name = walk.builder, f"the zero of a rel_entr in {walk.place}"
    x, y = (
        _fixed(walk, sums).take(np.broadcast_to(np.arange(each.size).reshape(each.shape), atom.shape))
        for sums, each in zip((divisors(walk, atom.args[0]), _scales(walk, atom.args[1], push)), atom.args)
    )
    value, a, b = Sums.constants(np.zeros(atom.size)), x.constant(), y.constant()
    is_x_fixed, is_y_fixed = (~each.has(each.keys != CONSTANT) for each in (x, y))

    places = np.flatnonzero(is_y_fixed & (b <= 0))
    builder.require(name, places.shape, x.take(places))

    places = np.flatnonzero(is_y_fixed & (b > 0))
    slopes = x.take(places).times(Sums.constants(np.log(b[places])))
    value = value.replaced(places, builder.apply("xlogx", x.take(places)) - slopes)

    places = np.flatnonzero(~is_y_fixed & is_x_fixed & (a > 0))
    logarithms = Sums.constants(np.log(a[places])) - builder.apply("log", y.take(places))
    value = value.replaced(places, logarithms.times(Sums.constants(a[places])))

    places = np.flatnonzero(~is_y_fixed & ~is_x_fixed)
    x, y = x.take(places), y.take(places)
    shifts = [Sums.constants(0)] * len(places)
    for k in np.flatnonzero(builder.ranges.of(y)[0] <= 0):
        own = f"{name}, entry {places[k]}"
        if push == LOW:
            switch_off(builder, own, x.take(k), y.take(k))
            shifts[k] = Sums.constants(LEAST_SCALE)
        else:
            # A shift would change the value near zero, so the scale is raised only at zero itself.
            shifts[k] = builder.auxiliary(1, 0, 1, integer=True)
            vanish(builder, own, Sums.stack([x.take(k), y.take(k)]), shifts[k])
    walk.entropies.append(atom)
    scales = y + Sums.stack([Sums.constants([]), *shifts])
    return value.replaced(places, perspective(builder, "xlogx", x, scales))


def _divergence(walk: Translation, atom: Any, push: int) -> Any:
    x, y = atom.args
    return cvxpy.rel_entr(x, y) - x + y


def _exponential_cone(walk: Translation, cone: Any, _: int) -> None:
    """y exp(x / y) <= z, and its closure."""
    x, y, z = cone.args
    walk.require(
        cvxpy.multiply(y, cvxpy.exp(x / y)) <= z
        if has_constant_scale(cone)
        else x + cvxpy.rel_entr(y, z) <= 0
    )


def has_constant_scale(cone: Any) -> bool:
    return is_constant(cone.args[1]) and bool((dense(cone.args[1]) > 0).all())


def _tangent(walk: Translation, atom: Any, push: int) -> Sums:
    """CVXPY keeps to the branch through zero."""
    angles = walk.sums(atom.args[0])
    for name, side in (("lower", -angles), ("upper", angles)):
        excess = side - Sums.constants(np.full(atom.size, math.pi / 2))
        walk.builder.require(f"the {name} end of a domain in {walk.place}", atom.shape, excess)
    return walk.builder.apply("tan", angles)


def _normal_distribution(walk: Translation, atom: Any, push: int) -> Sums:
    errors = walk.builder.apply("erf", walk.sums(atom.args[0] * math.sqrt(0.5), push))
    return (errors + _ones(errors)) / np.full(atom.size, 2.0)


RULES: dict[str, Rule] = {
    **{name: functools.partial(_rising, name) for name in ("exp", "sinh", "tanh", "atan", "floor")},
    **{name: functools.partial(_exact, name) for name in ("sin", "cos")},
    "tan": _tangent,
    "log": _logarithm,
    "log1p": lambda walk, atom, push: cvxpy.log(1 + atom.args[0]),
    "entr": lambda walk, atom, push: -walk.builder.apply("xlogx", nonnegative(walk, atom.args[0])),
    "log_sum_exp": _log_sum_exp,
    "logistic": _softplus,
    "xexp": _x_exp_x,
    "rel_entr": _relative_entropy,
    "kl_div": _divergence,
    "normcdf": _normal_distribution,
    "asinh": lambda walk, atom, push: cvxpy.log(atom.args[0] + cvxpy.sqrt(cvxpy.square(atom.args[0]) + 1)),
    "atanh": lambda walk, atom, push: (cvxpy.log(1 + atom.args[0]) - cvxpy.log(1 - atom.args[0])) / 2,
    "ceil": lambda walk, atom, push: -cvxpy.floor(-atom.args[0]),
    "ExpCone": _exponential_cone,
}

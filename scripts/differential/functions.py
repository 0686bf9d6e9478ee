"""Elementary functions and conditions on fractions. A value is exact, or right to 60 digits."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from model import UNDEFINED, Node
from mpmath import mp

KEPT_BITS = 200
# Beyond 2 to this power, and below its inverse, a value is cut off.
LARGEST_EXPONENT = 4000
# Noted as a violation where a value was cut off. Such a point convicts no one, and is not convicted.
DOUBT = Fraction(1, 10**30)

TOTAL: dict[str, Callable[[Any], Any]] = {
    name: getattr(mp, name) for name in ("exp", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "asinh")
} | {"logistic": mp.sigmoid}
# Each with the ends of its domain.
PARTIAL: dict[str, tuple[Callable[[Any], Any], float, float]] = {
    "log": (mp.log, 0, math.inf),
    "log2": (lambda x: mp.log(x, 2), 0, math.inf),
    "log10": (mp.log10, 0, math.inf),
    "xlogx": (lambda x: x * mp.log(x) if x else x, 0, math.inf),
    "asin": (mp.asin, -1, 1),
    "acos": (mp.acos, -1, 1),
    "acosh": (mp.acosh, 1, math.inf),
    "atanh": (mp.atanh, -1, 1),
}
RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
    "!=": operator.ne,
}
OPERATORS = {
    *TOTAL,
    *PARTIAL,
    *RELATIONS,
    "floor",
    "ceil",
    "less",
    "pow",
    "signpow",
    "if",
    "and",
    "or",
    "not",
}


def has_function(node: Node) -> bool:
    return node.operator in OPERATORS or any(map(has_function, node.children))


def precisely(function: Callable[..., Any], arguments: list[Fraction], outside: list[Fraction]) -> Fraction:
    # A wave needs all the digits before the point, and a logarithm near 1 all those after it.
    digits = max(max(x.numerator.bit_length(), x.denominator.bit_length()) for x in arguments)
    with mp.workprec(2 * KEPT_BITS + min(digits, LARGEST_EXPONENT)):
        result = function(*(mp.mpf(x.numerator) / x.denominator for x in arguments))
    if not mp.isfinite(result):
        outside.append(UNDEFINED)
        return Fraction(0)
    with mp.workprec(KEPT_BITS):
        mantissa, exponent = abs(result).man_exp
    if abs(exponent) > LARGEST_EXPONENT:
        outside.append(DOUBT)
        exponent = LARGEST_EXPONENT if exponent > 0 else -LARGEST_EXPONENT
    return int(mantissa) * Fraction(2) ** int(exponent) * (-1 if result < 0 else 1)


def inside(x: Fraction, lower: float, upper: float, outside: list[Fraction]) -> Fraction:
    nearest = Fraction(lower if x < lower else upper if x > upper else x)
    outside.append(abs(x - nearest))
    return nearest


def power(base: Fraction, exponent: Fraction, outside: list[Fraction]) -> Fraction:
    if base == 0:
        outside.append(UNDEFINED * (exponent < 0))
        return Fraction(exponent == 0)
    return precisely(mp.power, [base, exponent], outside)


def evaluate(node: Node, value: Callable[[Node], Fraction], outside: list[Fraction]) -> Fraction:
    """`value` gives that of an operand. It is not asked for one that a condition leaves unused."""
    name, (head, *rest) = node.operator, node.children
    x = value(head)
    if name in TOTAL:
        return precisely(TOTAL[name], [x], outside)
    if name in PARTIAL:
        function, lower, upper = PARTIAL[name]
        return precisely(function, [inside(x, lower, upper, outside)], outside)
    if name in RELATIONS:
        return Fraction(RELATIONS[name](x, value(rest[0])))
    others: dict[str, Callable[[], Fraction | int]] = {
        "floor": lambda: math.floor(x),
        "ceil": lambda: math.ceil(x),
        "less": lambda: max(x - value(rest[0]), Fraction(0)),
        "pow": lambda: power(inside(x, 0, math.inf, outside), value(rest[0]), outside),
        "signpow": lambda: power(abs(x), value(rest[0]), outside) * (-1 if x < 0 else 1),
        "if": lambda: value(rest[0] if x else rest[1]),
        "and": lambda: x and value(rest[0]),
        "or": lambda: x or value(rest[0]),
        "not": lambda: not x,
    }
    return Fraction(others[name]())

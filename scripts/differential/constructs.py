"""Exact arithmetic on a model with choices and nonlinear terms. A root is exact, or right to 40 digits."""

import math
from fractions import Fraction
from itertools import pairwise

import functions
import model as quadratic
from model import UNDEFINED, Construct, Model, Node, Point

ROOT_BITS = 140
CHOICES = ("sos1", "sos2", "complementarity", "pwl")


def root(base: Fraction, degree: int) -> Fraction:
    target = (base.numerator * base.denominator ** (degree - 1)) << (ROOT_BITS * degree)
    guess = 1 << (target.bit_length() // degree + 1)
    while guess and (better := ((degree - 1) * guess + target // guess ** (degree - 1)) // degree) < guess:
        guess = better
    return Fraction(guess, base.denominator << ROOT_BITS)


def piecewise(numbers: tuple[float, ...], x: Fraction) -> list[Fraction]:
    """The values at x of the line through the points. A jump has two and, as for Gurobi, none between."""
    points = [(Fraction(a), Fraction(b)) for a, b in zip(numbers[::2], numbers[1::2], strict=True)]
    if hits := [y for at, y in points if at == x]:
        return hits
    pieces = list(pairwise(points))
    (a, b), (c, d) = next((piece for piece in pieces if x < piece[1][0]), pieces[-1])
    return [(b if x < a else d) if a == c else b + (d - b) * (x - a) / (c - a)]


def evaluate(node: Node, point: Point, outside: list[Fraction]) -> Fraction:
    """Notes in `outside` by how much an operand leaves its domain."""
    if node.operator in functions.OPERATORS:
        return functions.evaluate(node, lambda child: evaluate(child, point, outside), outside)
    values = [evaluate(child, point, outside) for child in node.children]
    if node.operator == "number":
        return Fraction(node.number)
    if node.operator == "variable":
        return Fraction(point[int(node.number)])
    if node.operator in ("/", "^"):
        exponent = Fraction(node.number) if node.operator == "^" else Fraction(-1)
        base = values[-1]
        if exponent.denominator > 1:
            outside.append(-base)
            base = root(max(base, Fraction(0)), exponent.denominator)
        if exponent < 0 and base == 0:
            outside.append(UNDEFINED)
            return Fraction(0)
        return base**exponent.numerator * (values[0] if node.operator == "/" else 1)
    if node.operator == "abs":
        return abs(values[0])
    if node.operator == "*":
        return values[0] * values[1]
    return {"+": sum(values, Fraction(0)), "min": min(values), "max": max(values)}[node.operator]


def results(construct: Construct, point: Point, outside: list[Fraction]) -> list[Fraction]:
    """The values that a function allows its result, which is its first variable."""
    operands = [Fraction(point[j]) for j in construct.variables[1:]]
    if construct.tree:
        return [evaluate(construct.tree, point, outside)]
    if construct.kind == "pwl":
        return piecewise(construct.numbers, operands[0])
    if construct.kind in ("min", "and", "max", "or"):
        return [
            (min if construct.kind in ("min", "and") else max)([*operands, *map(Fraction, construct.numbers)])
        ]
    sizes = [abs(operand) for operand in operands]
    if construct.numbers == (2,):
        return [root(sum((size * size for size in sizes), Fraction(0)), 2)]
    return [sum(sizes, Fraction(0)) if construct.numbers == (1,) else max(sizes)]


def miss(construct: Construct, point: Point, outside: list[Fraction]) -> Fraction:
    kind, row = construct.kind, construct.row
    values = [Fraction(point[j]) for j in construct.variables]
    if kind in ("sos1", "sos2"):
        left_out = ([Fraction(0), *values[:k], *values[k + int(kind[-1]) :]] for k in range(len(values)))
        return min(max(map(abs, members)) for members in left_out)
    if row and kind == "indicator":
        is_on = round(values[0]) == construct.numbers[0]
        return quadratic.excess(row, quadratic.value(row.terms, point)) * is_on
    if row and construct.tree:
        return quadratic.excess(row, evaluate(construct.tree, point, outside))
    if construct.tree and kind == "complementarity":
        body, (lower, upper) = evaluate(construct.tree, point, outside), construct.numbers
        end = lower if body > 0 else upper
        return abs(body) if math.isinf(end) else min(abs(body), abs(values[0] - Fraction(end)))
    misses = [abs(values[0] - allowed) for allowed in results(construct, point, outside)]
    numbers = [Fraction(number) for number in construct.numbers if kind == "pwl"]
    for x, y in zip(numbers[::2], numbers[1::2], strict=True):
        misses.append(max(abs(values[1] - x), abs(values[0] - y)))
    return min(misses)


def objective(model: Model, point: Point) -> Fraction:
    nonlinear = evaluate(model.nonlinear, point, []) if model.nonlinear else 0
    return quadratic.value(model.objective, point) + nonlinear


def violation(model: Model, point: Point, sharp: bool = False) -> Fraction:
    """The worst violation. Under `sharp`, choices and domains have no tolerance."""
    outside, misses = [Fraction(0)], [quadratic.violation(model, point)]
    if model.nonlinear:
        evaluate(model.nonlinear, point, outside)
    for construct in model.constructs:
        (outside if construct.kind in CHOICES else misses).append(miss(construct, point, outside))
    return UNDEFINED if sharp and max(outside) > 0 else max(misses + outside)


def with_results(model: Model, point: Point) -> Point:
    """The point with each function's result set to the nearest value that it may take."""
    mended = list(point)
    for construct in (construct for construct in model.constructs if construct.is_function):
        allowed, j = results(construct, mended, []), construct.variables[0]
        mended[j] = min((abs(result - Fraction(mended[j])), result) for result in allowed)[1]
    return mended

"""What is drawn for a seed: a nasty model, or one built so that a particular wrong answer shows."""

import itertools
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

from construct_cases import construct_model
from far_numbers import far_shifted, large_decimals
from function_cases import function_model
from model import Model, Point, Row, Terms, Variable, value
from nasty import INFINITE_SIDE, nasty_model, singular_squares, terms
from reducible import reducible
from structured import structured_model

HIDING_SCALE = 1e12
# Each family's share of the models without constructs.
SHARES = {"nasty": 0.52, "functions": 0.2, "structured": 0.12, "decimals": 0.08, "shifted": 0.08}


@dataclass(frozen=True)
class Case:
    model: Model
    # Points that are feasible, or nearly so. The judge tests each before it relies on it.
    planted: list[Point]
    # The model is a sum of squares before its data are rounded, so it must not be called unbounded.
    is_bounded: bool = False
    # The last row and the last two variables hide the optimum: see `hidden_optimum`.
    is_hidden: bool = False
    # It is well scaled: a point within the tolerance is near a feasible one, and `unproven` is a fault.
    is_tame: bool = False


def decimal_least_squares(random: Random) -> Case:
    """Fewer squares than variables, multiplied out in decimals, so the form is singular only to rounding."""
    count = random.randint(2, 6)
    planted = [random.randint(-8, 8) / 4 for _ in range(count)]
    total: dict[tuple[int, ...], Fraction] = {(): Fraction(random.choice([0, 0, 137]), 100)}
    for _ in range(random.randint(1, count - 1)):
        form: dict[tuple[int, ...], Fraction] = {
            (j,): Fraction(random.randint(-300, 300), random.choice([10, 100])) for j in range(count)
        }
        form[()] = -sum((form[j,] * Fraction(x) for j, x in enumerate(planted)), Fraction(0))
        for (first, a), (second, b) in itertools.product(form.items(), repeat=2):
            key = tuple(sorted(first + second))
            total[key] = total.get(key, Fraction(0)) + a * b
    reaches = random.choice([[math.inf], [math.inf], [math.inf, 2.0], [math.inf, 0.0, 2.0], [1e7]])
    variables = [Variable(x - random.choice(reaches), x + random.choice(reaches)) for x in planted]
    rows = []
    for _ in range(random.choice([0, 0, 1, 2])):
        body: Terms = {(j,): float(random.randint(-3, 3)) for j in range(count)}
        rows.append(Row(body, random.choice(["<=", ">=", "="]), float(value(body, planted))))
    objective = {key: float(c) for key, c in total.items() if c}
    return Case(Model(variables, objective, rows), [planted], is_bounded=True)


def feasible_within_tolerance(random: Random, seed: int) -> Case:
    """A nasty model with further rows that no point meets exactly, and the planted point all but meets."""
    model, planted = nasty_model(seed)
    miss = random.choice([1e-12, 1e-9, 1e-8, 2e-7, 8e-7])
    squares, j = singular_squares(random, planted), random.randrange(len(planted))
    body = terms(random, len(planted), 0, random.choice([0, 0.3]))
    level = float(value(body, planted))
    rows = random.choice(
        [
            [Row(body, ">=", level + miss), Row(body, "<=", level - miss)],
            [Row(body, "=", level + miss), Row(body, "=", level - miss)],
            [Row({(j,): 1.0}, ">=", planted[j] + miss), Row({(j,): 1.0}, "<=", planted[j])],
            [Row({key: c for key, c in squares.items() if key}, "<=", -squares.get((), 0.0) - miss)],
        ]
    )
    rows = [row for row in rows if abs(row.side) < INFINITE_SIDE]
    return Case(replace(model, rows=model.rows + rows), [planted])


def hidden_optimum(random: Random, model: Model, points: list[Point]) -> Case:
    """The model with a rewarding binary b and the row 3e12 z = 1e12 b, which no double meets at b = 1.

    No heuristic can then find the optimum, and so no incumbent can mask a bound that passes it.
    """
    b, z = len(model.variables), len(model.variables) + 1
    reward: Terms = {(b,): -model.sign * random.choice([3.0, 100.0]), (random.randrange(b), b): 0.5}
    row = Row({(z,): 3 * HIDING_SCALE, (b,): -HIDING_SCALE}, "=", 0.0)
    variables = [*model.variables, Variable(0.0, 1.0, integer=True), Variable(0.0, 1.0)]
    hidden = replace(model, variables=variables, objective=model.objective | reward, rows=[*model.rows, row])
    planted = [[*point, 0.0, 0.0] for point in points]
    return Case(hidden, [*planted, *map(unveiled, planted)], is_hidden=True)


def switched(random: Random, seed: int) -> Case:
    """A nasty model with further variables that binaries switch on, at a convex cost."""
    model, planted = nasty_model(seed)
    variables, objective, rows = list(model.variables), dict(model.objective), list(model.rows)
    total: Terms = {(random.randrange(len(planted)),): 1.0}
    for _ in range(random.randint(1, 3)):
        x, z = len(variables), len(variables) + 1
        rest, reach = random.choice([0.0, 0.0, 0.1, -4096.0]), random.choice([0.3, 1.0, 8.0, 1e5])
        sign, off, size = random.choice([1, -1]), random.choice([0, 1]), random.choice([1.0, 0.7, 1e-3])
        ends = sorted([rest, rest + sign * random.choice([reach, math.inf])])
        variables += [Variable(ends[0], ends[1]), Variable(0.0, 1.0, integer=True)]
        body: Terms = {(x,): size * sign, (z,): size * reach * (2 * off - 1)}
        rows.append(Row(body, "<=", size * (sign * rest + reach * off)))
        cost = model.sign * random.choice([0.1, 3.0, 50.0])
        objective |= {(x, x): cost, (x,): -2 * cost * rest, (z,): model.sign * (1.0 - 2 * off)}
        planted = [*planted, rest + sign * reach / 4, 1.0 - off]
        total[x,] = sign
    rows.append(Row(total, ">=", float(value(total, planted))))
    return Case(Model(variables, objective, rows, model.maximize), [planted])


def with_cones(random: Random, seed: int) -> Case:
    """A nasty model with rows that hold on two opposite cones. Its bounds may rule one out."""
    model, planted = nasty_model(seed)
    variables, objective, rows = list(model.variables), dict(model.objective), list(model.rows)
    for _ in range(random.randint(1, 2)):
        j, x, y, z = random.randrange(len(planted)), len(variables), len(variables) + 1, len(variables) + 2
        side, size = random.choice([1, 1, -1]), random.choice([1.0, 0.3, 1e3, 1e-3])
        at = [side * value for value in (0.25, 1.0, random.choice([1.0, 8.0]))]
        for k, middle in enumerate(at):
            near, far = random.choice([0.0, 0.0, 0.0, 0.125, -9.0]), random.choice([9.0, 9.0, math.inf])
            ends = sorted([side * near, side * (1.0 if middle == side and random.random() < 0.4 else far)])
            variables.append(Variable(ends[0], ends[1], integer=k == 1 and random.random() < 0.5))
            objective[x + k,] = model.sign * side * random.choice([0.1, 1.0, 7.0]) * (1 if k else -1)
        shapes: list[Terms] = [
            {(x, x): 1.0, (y, z): -1.0},
            {(x, x): 1.0, (y, y): 0.7, (z, z): -1.0},
            {(x, y): 1.0, (x, z): 1.0, (y, z): -1.0},
            {(x, x): 3.0, (y, z): -1.0, (x,): 0.1},
        ]
        level = random.choice([0.0, 0.0, -0.1])
        rows.append(Row({key: size * c for key, c in random.choice(shapes).items()}, "<=", size * level))
        rows.append(Row({(x,): side, (y,): -side}, "<=", 0.0))
        planted = [*planted, *at]
        link: Terms = {(j,): 1.0, (x,): 1.0}
        rows.append(Row(link, random.choice(["<=", ">="]), float(value(link, planted))))
    return Case(Model(variables, objective, rows, model.maximize), [planted])


def with_knapsacks(random: Random, seed: int) -> Case:
    """A nasty model with further integers and flows in rows that call for rounding cuts."""
    model, planted = nasty_model(seed)
    variables, objective, rows = list(model.variables), dict(model.objective), list(model.rows)
    first = len(variables)
    for _ in range(random.randint(3, 7)):
        lower, width = random.choice([0, 0, 0, -3, 1000]), random.choice([1, 1, 4, 20])
        is_integer = random.random() < 0.75
        upper = lower + width if random.random() < 0.9 else math.inf
        objective[len(variables),] = model.sign * random.randint(1, 40) / 7
        variables.append(Variable(float(lower), float(upper), is_integer))
        planted = [*planted, float(lower + random.randint(0, width))]
    for _ in range(random.randint(1, 4)):
        unit = random.choice([1.0, 1.0, 0.1, 1e3])
        members = [k for k in range(first, len(variables)) if random.random() < 0.7] + [
            random.randrange(first)
        ]
        body: Terms = {(k,): unit * random.choice([-5, -1, 2, 3, 7, 11]) for k in members}
        comparison = random.choice([">=", ">=", ">=", "="])
        slack = 0.0 if comparison == "=" else unit * random.choice([0, 0.5, 1])
        rows.append(Row(body, comparison, float(value(body, planted)) - slack))
    return Case(Model(variables, objective, rows, model.maximize), [planted])


def unveiled(point: Point) -> Point:
    """The point of a hidden optimum's model with the same other values, b = 1, and the exact z."""
    return [*point[:-2], 1.0, Fraction(1, 3)]


def family_of(seed: int, construct_share: float) -> str:
    random = Random(f"kind {seed}")
    if random.random() < construct_share:
        return "constructs"
    return random.choices(list(SHARES), list(SHARES.values()))[0]


def case_of(seed: int, family: str) -> Case:
    random = Random(f"case {seed}")
    if family == "constructs":
        return Case(*construct_model(seed))
    if family == "structured":
        drawn = structured_model(random)
        case = hidden_optimum(random, *drawn) if random.random() < 0.25 else Case(*drawn)
        return replace(case, is_tame=True)
    if family == "functions":
        drawn = function_model(seed)
        return hidden_optimum(random, *drawn) if random.random() < 0.2 else Case(*drawn)
    if family == "decimals":
        return Case(*large_decimals(random))
    if family == "shifted":
        return Case(*far_shifted(random))
    return nasty_case(random, seed)


def nasty_case(random: Random, seed: int) -> Case:
    kind = random.random()
    if kind < 0.1:
        return decimal_least_squares(random)
    if kind < 0.2:
        return feasible_within_tolerance(random, seed)
    if kind < 0.4:
        plain, point = nasty_model(seed)
        return hidden_optimum(random, plain, [point])
    if kind < 0.65:
        return random.choice([switched, with_cones, with_knapsacks])(random, seed)
    model, planted = reducible(random, seed) if kind < 0.8 else nasty_model(seed)
    return Case(model, [planted])

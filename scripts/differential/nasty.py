"""Seeded small models of the kinds on which solvers go wrong."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from random import Random

from model import Model, Row, Terms, Variable, value

# Model files read a side of this size as infinite.
INFINITE_SIDE = 1e20


def coefficient(random: Random, decades: int) -> float:
    digits = random.choice([float(random.randint(1, 9)), round(random.uniform(0.1, 9), 3)])
    return random.choice([-1, 1]) * digits * 10.0 ** random.randint(-decades, decades)


def variable(random: Random, extreme: bool, open_share: float) -> tuple[Variable, float]:
    """A variable, and a value of few bits inside its bounds."""
    integer = random.random() < 0.25
    width = 2.0 ** (random.choice([-24, -12, 0, 12, 24]) if extreme else random.randint(-1, 3))
    width = max(width, 1.0) if integer else width
    lower = random.choice([0.0, 0.0, -width, -width / 2, float(random.randint(-4, 4)), 4096.0 * extreme])
    lower = float(math.floor(lower)) if integer else lower
    planted = lower + width * random.choice([0, 0.25, 0.5, 0.875, 1])
    upper = math.inf if random.random() < open_share else lower + width
    lower = -math.inf if random.random() < open_share / 2 else lower
    return Variable(lower, upper, integer), float(round(planted)) if integer else planted


def terms(random: Random, count: int, decades: int, product_share: float) -> Terms:
    keys: list[tuple[int, ...]] = [(j,) for j in range(count) if random.random() < 0.7]
    pairs = itertools.combinations_with_replacement(range(count), 2)
    keys += [pair for pair in pairs if random.random() < product_share]
    return {key: coefficient(random, decades) for key in keys}


def singular_squares(random: Random, planted: list[float]) -> Terms:
    """A convex function of low rank that is zero at the planted point."""
    total: Terms = {}
    for _ in range(random.randint(1, max(1, len(planted) - 1))):
        form: Terms = {(j,): float(random.randint(-3, 3)) for j in range(len(planted))}
        form[()] = -float(value(form, planted))
        for (first, a), (second, b) in itertools.product(form.items(), repeat=2):
            key = tuple(sorted(first + second))
            total[key] = total.get(key, 0.0) + a * b
    return {key: c for key, c in total.items() if c}


def row(random: Random, earlier: list[Row], planted: list[float], decades: int) -> Row:
    """It usually holds at the planted point, often with no slack, and may repeat earlier rows."""
    kind = random.random()
    if earlier and kind < 0.2:
        first, second = random.choice(earlier).terms, random.choice(earlier).terms
        body = {key: 2 * first.get(key, 0.0) + second.get(key, 0.0) for key in first | second}
    elif kind < 0.3:
        body = {key: c for key, c in singular_squares(random, planted).items() if key}
    else:
        body = terms(random, len(planted), decades, random.choice([0, 0, 0.3]))
    comparison, level = random.choice(["<=", "<=", ">=", ">=", "="]), value(body, planted)
    slack = Fraction(random.choice([0, 0, 0.5, 0.5, 3, 3, 3, -1]))
    outwards = {"<=": 1, ">=": -1, "=": 0}[comparison]
    side = float(level + outwards * slack)
    if outwards and slack == 0 and outwards * (Fraction(side) - level) < 0:
        side = math.nextafter(side, outwards * math.inf)
    return Row(body, comparison, side)


def nasty_model(seed: int) -> tuple[Model, list[float]]:
    """A model, and a planted point that is usually feasible."""
    random = Random(seed)
    count, decades = random.randint(1, 5), random.choice([0, 0, 0, 2, 4, 8])
    extreme, open_share = random.random() < 0.25, random.choice([0, 0, 0, 0.3])
    drawn = [variable(random, extreme, open_share) for _ in range(count)]
    planted = [pair[1] for pair in drawn]
    model = Model([pair[0] for pair in drawn], terms(random, count, decades, 0.6), [], random.random() < 0.3)
    if random.random() < 0.25:
        objective = singular_squares(random, planted)
        if count > 1 and random.random() < 0.5:
            objective[0, count - 1] = objective.get((0, count - 1), 0.0) + coefficient(random, 0)
        model = replace(model, objective=objective, maximize=False)
    for _ in range(random.choice([0, 0, 1, 2, 3, 4])):
        drawn_row = row(random, model.rows, planted, decades)
        if abs(drawn_row.side) < INFINITE_SIDE:
            model.rows.append(drawn_row)
    return model, planted

"""Models that presolve's cases, aggregation, symmetry, sums and elimination have work on."""

from itertools import combinations
from random import Random

from model import Model, Point, Row, Terms, Variable, value
from nasty import nasty_model

Drawn = tuple[Model, Point]


def shifted(terms: Terms, offset: int) -> Terms:
    return {tuple(j + offset for j in key): c for key, c in terms.items()}


def twins(random: Random, seed: int) -> Drawn:
    """Two copies of a nasty model, tied by a row that treats them alike or very nearly so."""
    model, planted = nasty_model(seed)
    count, j = len(planted), random.randrange(len(planted))
    copies = [Row(shifted(row.terms, count), row.comparison, row.side) for row in model.rows]
    tie: Terms = {(j,): 1.0, (j + count,): random.choice([1.0, 1.0, 1.0, 1.0 + 2**-40])}
    objective = (
        model.objective | shifted(model.objective, count) | {(j, j + count): random.choice([0.3, -2.0])}
    )
    rows = [*model.rows, *copies, Row(tie, random.choice(["<=", ">="]), float(value(tie, planted * 2)))]
    return Model(model.variables * 2, objective, rows, model.maximize), planted * 2


def orbits(random: Random, seed: int) -> Drawn:
    """Sets of three or four variables that can be permuted freely, or only turned round a ring."""
    variables: list[Variable] = []
    planted: list[float] = []
    objective: Terms = {}
    total: Terms = {}
    rows = []
    for _ in range(random.randint(1, 2)):
        own = range(len(planted), len(planted) + random.randint(3, 4))
        variables += [Variable(0.0, 3.0, random.random() < 0.7)] * len(own)
        planted += random.sample([0.0, 1.0, 2.0, 3.0], len(own))
        ring = [(min(pair), max(pair)) for pair in zip(own, [*own[1:], own[0]], strict=True)]
        pairs = random.choice([[], ring, list(combinations(own, 2))])
        objective |= dict.fromkeys(pairs, random.choice([1.0, -0.5]))
        objective |= dict.fromkeys([(j, j) for j in own], random.choice([1.0, -1.0]))
        power = random.choice([1, 2, 2])
        body: Terms = {(j,) * power: 1.0 for j in own}
        rows.append(Row(body, random.choice(["<=", ">=", "="]), float(value(body, planted))))
        total |= {(j,): 1.0 for j in own}
    rows.append(Row(total, "=", float(value(total, planted))))
    return Model(variables, objective, rows, seed % 2 == 0), [*planted]


def doubletons(random: Random, seed: int) -> Drawn:
    """A nasty model with further variables that an equality ties to one other."""
    model, planted = nasty_model(seed)
    variables, objective, rows = list(model.variables), dict(model.objective), list(model.rows)
    for _ in range(random.randint(1, 3)):
        j, own = random.randrange(len(planted)), len(planted)
        ratio, shift = random.choice([1.0, -1.0, 0.5, 3.0, 0.1]), random.choice([0.0, 0.0, 1.0, 0.7])
        at = ratio * float(planted[j]) + shift
        is_integer = at.is_integer() and random.random() < 0.5
        variables.append(
            Variable(at - random.choice([0, 1, 9]), at + random.choice([0.5, 1, 1e6]), is_integer)
        )
        rows.append(Row({(j,): -ratio, (own,): 1.0}, "=", shift))
        objective[random.choice([(own,), (own, own), (random.randrange(own), own)])] = (
            random.randint(-9, 9) / 4
        )
        planted = [*planted, at]
    return Model(variables, objective, rows, model.maximize), planted


def logic(random: Random, seed: int) -> Drawn:
    """A nasty model beside a sparse graph of binaries, of which some imply others or switch a row off."""
    model, planted = nasty_model(seed)
    first, count = len(planted), random.randint(3, 8)
    planted = [*planted, *(float(random.randint(0, 1)) for _ in range(count))]
    objective, rows, binaries = dict(model.objective), list(model.rows), range(first, first + count)
    unit, is_cut = random.choice([1.0, 1.0, 0.1]), random.random() < 0.3
    for _ in range(count + 2):
        (i, j), weight = sorted(random.sample(binaries, 2)), unit * random.randint(-9, 9)
        for key, c in [((i, j), -2 * weight), ((i,), weight), ((j,), weight if is_cut else unit)]:
            objective[key] = objective.get(key, 0.0) + c
    for _ in range(random.randint(0, 4)):
        body: Terms = {
            (j,): float(random.choice([-1, 1, 1, 2])) for j in random.sample(binaries, random.randint(1, 3))
        }
        if random.random() < 0.6:
            body = {key: c * random.choice([7.3, 1e3, 1e6]) for key, c in body.items()}
            body[random.randrange(first),] = random.choice([1.0, -0.3])
        rows.append(Row(body, "<=", float(value(body, planted)) + random.choice([0, 0, 0.5])))
    variables = [*model.variables, *[Variable(0.0, 1.0, integer=True)] * count]
    return Model(variables, objective, rows, model.maximize), planted


def loads(random: Random, seed: int) -> Drawn:
    """A nasty model with a load that covers some of its variables, and a delay that grows with the load."""
    model, planted = nasty_model(seed)
    load, delay = len(planted), len(planted) + 1
    covered: Terms = {(random.randrange(load),): random.choice([1.0, -0.3]) for _ in range(2)}
    at = max(float(value(covered, planted)), 0.0) + 1.0
    variables = [Variable(random.choice([0.0, -1e9]), 2 * at), Variable(random.choice([0.0, 0.0, -1.0]), 4.0)]
    queue: Terms = {(load, delay): 1.0, (load,): 1.0, (delay,): -2 * at}
    rows = [*model.rows, Row(covered | {(load,): -1.0}, "<=", 0.0), Row(queue, "<=", 0.0)]
    objective = model.objective | {(delay,): model.sign, (load,): random.choice([0.0, 0.0, 0.1, -0.1])}
    return Model(model.variables + variables, objective, rows, model.maximize), [*planted, at, 2.0]


def sums(random: Random, seed: int) -> Drawn:
    """A nasty model with further variables, whose sums are held apart or are multiplied as a whole."""
    model, planted = nasty_model(seed)
    first, width = len(planted), random.choice([1.0, 8.0, 1e4])
    planted = [*planted, *(width * random.randint(0, 8) / 8 for _ in range(3))]
    own, rows, objective = range(first, first + 3), list(model.rows), dict(model.objective)
    is_squared = random.random() < 0.6
    for _ in range(random.randint(1, 3) if is_squared else 1):
        (i, j, k), ratio = random.sample(own, 3), random.choice([-1.0, -1.0, 1.0, 0.5, 0.1])
        weight, slope = random.choice([1.0, -1.0, 3.0, 0.3]), random.choice([0.0, 1.0, -0.7])
        products: Terms = {(i, k): 1.0, (j, k): ratio}
        if is_squared:
            products = {(i, i): 1.0, (i, j): 2 * ratio, (j, j): ratio * ratio}
        curved = {tuple(sorted(key)): weight * c for key, c in products.items()}
        curved |= {(i,): slope, (j,): slope * ratio, (random.randrange(first),): random.choice([0.0, 1.0])}
        straight: Terms = {(i,): 1.0, (j,): ratio, (k,): random.choice([0.0, -2.0])}
        for body in curved, straight:
            rows.append(Row(body, random.choice(["<=", ">=", ">=", "="]), float(value(body, planted))))
    objective |= {(j,): random.randint(-9, 9) / 4 for j in own}
    return Model([*model.variables, *[Variable(0.0, width)] * 3], objective, rows, model.maximize), planted


def reducible(random: Random, seed: int) -> Drawn:
    return random.choice([twins, orbits, doubletons, loads, sums, logic, logic])(random, seed)

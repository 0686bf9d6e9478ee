"""Seeded, well-scaled models of 8 to 60 variables, of the shapes that users write.

Each maker returns a model and points. Where the optimum can be enumerated, it is among the points.
"""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import replace
from random import Random

from model import Model, Point, Row, Terms, Variable, value

Drawn = tuple[Model, list[Point]]
BINARY = Variable(0.0, 1.0, integer=True)
MOST_ENUMERATED = 12


def total(variables: Iterable[int], weight: float = 1.0) -> Terms:
    return {(j,): weight for j in variables}


def weights(random: Random, variables: Iterable[int], least: int, most: int) -> Terms:
    return {(j,): float(random.randint(least, most)) for j in variables}


def pairs(random: Random, variables: Iterable[int], share: float, least: int, most: int) -> Terms:
    keys = [key for key in itertools.combinations(variables, 2) if random.random() < share]
    return {key: float(random.randint(least, most)) for key in keys}


def enumerated(model: Model, points: Iterable[tuple[int, ...]]) -> Drawn:
    """The model with the best of the points. Its data must be so short that floats add them exactly."""

    def level(terms: Terms, x: tuple[int, ...]) -> float:
        return sum(c * x[key[0]] * (x[key[1]] if len(key) > 1 else 1) for key, c in terms.items())

    def holds(row: Row, x: tuple[int, ...]) -> bool:
        above = level(row.terms, x) - row.side
        return above == 0 or row.comparison == ("<=" if above < 0 else ">=")

    feasible = (x for x in points if all(holds(row, x) for row in model.rows))
    best = min(feasible, key=lambda x: model.sign * level(model.objective, x), default=None)
    return model, [best] if best else []


def in_binaries(model: Model) -> Drawn:
    count = len(model.variables)
    return enumerated(model, itertools.product([0, 1], repeat=count) if count <= MOST_ENUMERATED else [])


def knapsack(random: Random) -> Drawn:
    """With several rows, pairs of items that exclude each other, and perhaps gains for pairs."""
    items = range(random.choice([8, 10, 11, 20, 40]))
    sizes = [weights(random, items, 3, 60) for _ in range(random.randint(1, 4))]
    rows = [Row(size, "<=", sum(size.values()) // random.randint(2, 4)) for size in sizes]
    rows += [Row(total(random.sample(items, 2)), "<=", 1.0) for _ in range(random.randint(0, 4))]
    gains = {key: size + random.randint(0, 12) for key, size in sizes[0].items()}
    gains |= pairs(random, items, random.choice([0, 2]) / len(items), -9, 20)
    return in_binaries(Model([BINARY] * len(items), gains, rows, maximize=True))


def assignment(random: Random) -> Drawn:
    """With a budget, and perhaps costs for pairs of choices."""
    n = random.randint(3, 6)
    cells = range(n * n)
    rows = [Row(total(line), "=", 1.0) for k in range(n) for line in (cells[k * n : k * n + n], cells[k::n])]
    rows.append(Row(weights(random, cells, 1, 20), "<=", 9.0 * n))
    costs = weights(random, cells, 1, 30) | pairs(random, cells, random.choice([0, 0.1]), -9, 15)
    orders = itertools.permutations(range(n))
    points = (tuple(int(order[cell // n] == cell % n) for cell in cells) for order in orders)
    return enumerated(Model([BINARY] * len(cells), costs, rows), points)


def lot_sizing(random: Random) -> Drawn:
    """Each period has a lot, a stock and a setup."""
    variables: list[Variable] = []
    costs: Terms = {}
    rows, capacity = [], random.choice([30.0, 45.0, 500.0])
    for period in range(random.randint(3, 14)):
        lot, stock, setup = range(3 * period, 3 * period + 3)
        variables += [Variable(0.0, random.choice([capacity, float("inf")])), Variable(0.0, 90.0), BINARY]
        costs |= weights(random, [lot, stock], 1, 4) | weights(random, [setup], 20, 150)
        costs |= {(lot, lot): random.choice([0.125, -0.015625])} if random.random() < 0.2 else {}
        balance = {(lot,): 1.0, (stock,): -1.0} | total([stock - 3] if period else [])
        rows.append(Row(balance, "=", float(random.randint(0, 28))))
        rows.append(Row({(lot,): 1.0, (setup,): -capacity}, "<=", 0.0))
    return Model(variables, costs, rows), []


def fixed_charge_flow(random: Random) -> Drawn:
    """A ring with further arcs, each of which must be opened."""
    n = random.randint(4, 9)
    arcs = [(k, (k + 1) % n) for k in range(n)]
    arcs += random.sample(list(itertools.permutations(range(n), 2)), random.randint(2, 2 * n))
    demands = [random.randint(0, 9) for _ in range(n - 1)]
    supply, count = sum(demands), len(arcs)
    rows = []
    for node, demand in enumerate([-supply, *demands]):
        balance: Terms = {(k,): 1.0 if arc[1] == node else -1.0 for k, arc in enumerate(arcs) if node in arc}
        rows.append(Row(balance, "=", float(demand)))
    for k in range(count):
        capacity = supply if k < n else random.randint(4, 25)
        rows.append(Row({(k,): 1.0, (count + k,): -float(capacity)}, "<=", 0.0))
    costs = weights(random, range(count), 1, 6) | weights(random, range(count, 2 * count), 10, 80)
    return Model([Variable(0.0, float("inf"))] * count + [BINARY] * count, costs, rows), []


def pooling(random: Random) -> Drawn:
    """Sources feed pools of unknown quality, and the pools feed products with a limit on theirs."""
    sources, pools, products = random.randint(3, 5), random.randint(2, 3), random.randint(2, 4)
    qualities = [random.randint(2, 16) / 4 for _ in range(sources)]
    variables = [Variable(min(qualities), max(qualities))] * pools
    costs: Terms = {}
    rows, outflows = [], []
    for pool in range(pools):
        into = range(len(variables), len(variables) + sources)
        out = range(into.stop, into.stop + products)
        variables += [Variable(0.0, float(random.randint(5, 30))) for _ in [*into, *out]]
        costs |= {(j,): 18 - 3 * q + random.randint(0, 2) for j, q in zip(into, qualities, strict=True)}
        costs |= weights(random, out, -17, -10)
        content: Terms = {(j,): q for j, q in zip(into, qualities, strict=True)}
        rows.append(Row(total(into) | total(out, -1.0), "=", 0.0))
        rows.append(Row(content | {(pool, j): -1.0 for j in out}, "=", 0.0))
        outflows.append(out)
    for flows in zip(*outflows, strict=True):
        blend: Terms = {(pool, j): 1.0 for pool, j in enumerate(flows)}
        rows.append(Row(blend | total(flows, -random.randint(5, 12) / 4), "<=", 0.0))
        rows.append(Row(total(flows), "<=", float(random.randint(10, 40))))
    return Model(variables, costs, rows), []


def portfolio(random: Random) -> Drawn:
    """The least risk under a factor model, with few assets and a least share of each."""
    n = random.randint(4, 16)
    loadings = [[random.randint(-4, 8) / 4 for _ in range(2)] for _ in range(n)]
    risk: Terms = {}
    for i, j in itertools.combinations_with_replacement(range(n), 2):
        shared = sum(a * b for a, b in zip(loadings[i], loadings[j], strict=True))
        risk[i, j] = shared + random.randint(1, 16) / 4 if i == j else 2 * shared
    rows = [Row(total(range(n)), "=", 1.0), Row(weights(random, range(n), 1, 12), ">=", 6.0)]
    rows.append(Row(total(range(n, 2 * n)), "<=", float(random.randint(2, 4))))
    for j in range(n):
        rows.append(Row({(j,): 1.0, (n + j,): -0.75}, "<=", 0.0))
        rows.append(Row({(j,): 1.0, (n + j,): -0.125}, ">=", 0.0))
    return Model([Variable(0.0, 1.0)] * n + [BINARY] * n, risk, rows), []


def identical_machines(random: Random) -> Drawn:
    """Jobs, some of them alike, go to interchangeable machines at the least sum of squared loads."""
    jobs, machines = random.randint(4, 6), random.randint(2, 3)
    lengths = [float(random.choice([2, 3, 3, 5, 7, 11])) for _ in range(jobs)]
    cells = range(jobs * machines)
    rows = [Row(total(cells[job::jobs]), "=", 1.0) for job in range(jobs)]
    costs: Terms = {}
    for first in cells[::jobs]:
        load: Terms = {(first + job,): length for job, length in enumerate(lengths)}
        rows.append(Row(load, "<=", sum(lengths) // machines + 5))
        rows.append(Row(total([first, first + 1]), "<=", 1.0))
        for i, j in itertools.combinations_with_replacement(range(jobs), 2):
            costs[first + i, first + j] = lengths[i] * lengths[j] * (1 if i == j else 2)
    plans = itertools.product(range(machines), repeat=jobs)
    points = (tuple(int(plan[cell % jobs] == cell // jobs) for cell in cells) for plan in plans)
    return enumerated(Model([BINARY] * len(cells), costs, rows), points)


def unit_commitment(random: Random) -> Drawn:
    """Units, some of them alike, are off or run between two levels at a convex or a concave cost."""
    units, periods = random.randint(4, 7), random.randint(1, 4)
    kinds = [(random.randint(2, 8), random.randint(12, 30), random.randint(-1, 4) / 16) for _ in range(3)]
    fleet, count = random.choices(kinds, k=units), units * periods
    costs: Terms = {}
    rows = []
    for j in range(count):
        least, most, curvature = fleet[j % units]
        costs |= {(j,): 40.0 - most, (j, j): curvature, (count + j,): 9.0 * least}
        rows.append(Row({(j,): 1.0, (count + j,): -float(most)}, "<=", 0.0))
        rows.append(Row({(j,): 1.0, (count + j,): -float(least)}, ">=", 0.0))
        rows += [Row({(j,): 1.0, (j - units,): -1.0}, "<=", 10.0)] * (j >= units)
    for first in range(0, count, units):
        rows.append(Row(total(range(first, first + units)), "=", float(random.randint(15, 10 * units))))
    return Model([Variable(0.0, 30.0)] * count + [BINARY] * count, costs, rows), []


def fleets(random: Random) -> Drawn:
    """Flows need trucks, whose number has no bound, and gain in proportion to a share that has a price."""
    variables: list[Variable] = []
    costs: Terms = {}
    gain: Terms = {}
    rows = []
    for _ in range(random.randint(2, 4)):
        share, trucks = len(variables), len(variables) + 1
        flows = range(trucks + 1, trucks + random.randint(3, 7))
        variables += [Variable(0.0, 1.0), Variable(0.0, float("inf"), integer=True)]
        variables += [Variable(0.0, float(random.randint(1, 3))) for _ in flows]
        costs |= weights(random, [trucks], 2, 5) | weights(random, flows, 0, 1)
        gain |= {(share, j): 1.0 for j in flows} | weights(random, [share], -len(flows), -1)
        rows.append(Row(total(flows) | {(trucks,): -random.choice([1.0, 1.5, 2.0])}, "<=", 0.0))
    return Model(variables, costs, [*rows, Row(gain, ">=", random.randint(2, 12) / 4)]), []


def nearly_parallel_rows(random: Random) -> Drawn:
    """Equalities in large and nearly equal whole numbers, on which a simplex method loses its accuracy."""
    count, unit = random.randint(8, 12), random.choice([1e3, 1e4, 1e5, 1e6])
    reaches = random.choices([1, 1, 3, 9], k=count)
    variables = [Variable(0.0, float(reach), integer=random.random() < 0.85) for reach in reaches]
    planted = [float(random.randint(0, reach)) for reach in reaches]
    rows = []
    for _ in range(random.randint(2, 3)):
        body: Terms = {(j,): unit * random.randint(0, 5) + random.randint(-3, 3) for j in range(count)}
        rows.append(Row(body, "=", float(value(body, planted))))
    costs: Terms = {(j,): random.randint(-9, 9) + random.randint(0, 1) / 64 for j in range(count)}
    return Model(variables, costs, rows), [planted]


def one_point(random: Random) -> Drawn:
    """So many rows hold with equality at one point that they leave little else."""
    count = random.randint(8, 10)
    variables = [Variable(0.0, float(random.choice([1, 3, 7])), random.random() < 0.4) for _ in range(count)]
    planted = [random.randint(0, int(own.upper)) / (1 if own.integer else 4) for own in variables]
    rows = []
    for _ in range(random.randint(count, 2 * count)):
        unit = random.choice([1.0, 1.0, 0.125, 10.0, 100.0, 1536.0])
        body = {key: unit * c for key, c in weights(random, range(count), -5, 5).items() if c}
        rows.append(Row(body, random.choice(["<=", ">=", "="]), float(value(body, planted))))
    return Model(variables, weights(random, range(count), -9, 12), rows), [planted]


MAKERS: list[Callable[[Random], Drawn]] = [
    knapsack,
    assignment,
    lot_sizing,
    fixed_charge_flow,
    pooling,
    portfolio,
    identical_machines,
    unit_commitment,
    fleets,
    nearly_parallel_rows,
    one_point,
]


def structured_model(random: Random) -> Drawn:
    model, points = random.choice(MAKERS)(random)
    if random.random() < 0.3:
        negated = {key: -c for key, c in model.objective.items()}
        model = replace(model, objective=negated, maximize=not model.maximize)
    return model, points

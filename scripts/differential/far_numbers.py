"""Seeded models whose large numbers cancel, so that one rounding changes the answer."""

import itertools
import math
from fractions import Fraction
from random import Random

from constructs import evaluate, objective, violation
from model import Construct, Model, Node, Point, Row, Terms, Variable

SHIFTS = [1e4, 1e6, 1e8, 1e8, 1e8 + 1, 123456789.0, 1e8 + 0.5, 7654321.1, 3e9]


def large_decimals(random: Random) -> tuple[Model, list[Point]]:
    """Rows that a good point meets with equality in decimals, and as a rule misses in doubles.

    The origin meets them too, so a solver that loses the point still finds the model feasible.
    """
    count = random.randint(3, 6)
    planted = [1, 1, *(random.choice([0, 0, 1, 1, 2, 5]) for _ in range(count - 3)), 1]
    # The box's best corner is the first point that a solver tries, so it should seldom be the planted one.
    ends = [max(1, x + (random.random() < 0.3)) for x in planted]
    variables = [Variable(0.0, float(end), integer=random.random() < 0.9) for end in ends]
    rows = []
    for _ in range(random.choice([1, 1, 2])):
        digits, places = random.choice([3, 6, 9, 10, 10, 11, 11, 12]), random.randint(1, 3)
        keys: list[tuple[int, ...]] = [(j,) for j in range(count - 1) if j < 2 or random.random() < 0.8]
        keys += [(0, 1)] * (random.random() < 0.2)
        body = {key: Fraction(random.randrange(10 ** (digits - 1), 10**digits), 10**places) for key in keys}
        level = sum(c * math.prod(planted[j] for j in key) for key, c in body.items())
        sign, comparison = random.choice([(1, "="), (1, "="), (-1, "="), (1, "<="), (-1, ">=")])
        terms: Terms = {key: float(sign * c) for key, c in body.items()}
        if comparison == "=" or random.random() < 0.5:
            rows.append(Row(terms | {(count - 1,): float(-sign * level)}, comparison, 0.0))
        else:
            rows.append(Row(terms, comparison, float(sign * level)))
    sign = random.choice([1, -1])
    costs: Terms = {(j,): -float(sign * random.randint(1, 9)) for j in range(count)}
    return Model(variables, costs, rows, maximize=sign < 0), [planted]


def number(value: float) -> Node:
    return Node("number", number=value)


class Shifted:
    """Variables on small boxes far from zero, and expressions in their distances from points near by."""

    def __init__(self, random: Random) -> None:
        self.random, self.is_whole = random, random.random() < 0.5
        self.variables: list[Variable] = []
        # For each variable, the values among which an optimum lies.
        self.grid: list[list[float]] = []
        self.distances: list[Node] = []

    def distance(self, is_positive: bool = False) -> Node:
        """Of a new variable. Only where all are enumerated may an earlier one come again."""
        random = self.random
        if self.is_whole and self.distances and not is_positive and random.random() < 0.4:
            return random.choice(self.distances)
        shift = random.choice(SHIFTS) * random.choice([1, 1, -1])
        lower = math.ceil(shift) + (random.randint(1, 2) if is_positive else random.randint(-3, 1))
        upper = lower + random.randint(1, 4)
        inner = range(lower, upper) if self.is_whole else [lower, *[shift] * (lower < shift < upper)]
        self.grid.append([*map(float, inner), float(upper)])
        self.variables.append(Variable(float(lower), float(upper), self.is_whole))
        own = Node("variable", number=len(self.variables) - 1)
        self.distances.append(Node("+", (own, number(-shift), number(0))))
        return self.distances[-1]

    def power(self) -> Node:
        exponent = Fraction(self.random.choice(["2", "2", "3", "4", "-1", "-2", "1/2", "3/2"]))
        return Node("^", (self.distance(exponent < 0 or exponent.denominator > 1),), exponent)

    def term(self) -> Node:
        """With its other variables fixed, it is monotone in each on both sides of that one's shift."""
        kind = self.random.choice(["product", "product", "triple", "quotient", "power", "times a power"])
        body = self.power() if "power" in kind else self.distance()
        if kind != "power":
            body = Node("/" if kind == "quotient" else "*", (body, self.distance(kind == "quotient")))
        if kind == "triple":
            body = Node("*", (body, self.distance()))
        return Node("*", (number(self.random.choice([1, 1, -1, -1, 3, -0.5, 0.1])), body))


def far_shifted(random: Random) -> tuple[Model, list[Point]]:
    """An `.nl` model such as min (x - 1e8) (y - 1e8), with its exact optimum."""
    drawing = Shifted(random)
    terms, constructs = [drawing.term()], []
    if len(drawing.variables) < 3 and random.random() < 0.6:
        second = drawing.term()
        if drawing.is_whole and random.random() < 0.6:
            level = evaluate(second, [random.choice(values) for values in drawing.grid], [])
            comparison, slack = random.choice([("<=", 0.001), (">=", -0.001)])
            constructs.append(Construct("row", row=Row({}, comparison, float(level) + slack), tree=second))
        else:
            terms.append(second)
    body = Node("+", (*terms, number(0), number(0)))
    model = Model(drawing.variables, {}, [], random.random() < 0.3, constructs, body, is_nl=True)
    points = (x for x in itertools.product(*drawing.grid) if not constructs or violation(model, x) == 0)
    return model, [min(points, key=lambda x: model.sign * objective(model, x))]

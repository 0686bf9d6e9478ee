"""Seeded small models with every construct. Their members may be unbounded, or in no other constraint."""

import math
from dataclasses import replace
from fractions import Fraction
from random import Random

from constructs import evaluate, violation, with_results
from model import Construct, Model, Node, Point, Row, Variable, value
from nasty import coefficient, row, terms, variable

EXPONENTS = ["2", "2", "3", "3", "4", "5", "6", "-1", "-2", "1/2", "1/2", "3/2", "1/3", "3/5", "-1/2", "9/4"]
SAMPLES = 25


def tree(random: Random, count: int, depth: int, operators: list[str]) -> Node:
    if depth == 0:
        is_variable = random.random() < 0.8
        return Node("variable", number=random.randrange(count)) if is_variable else constant(random)
    operator = random.choice(operators)
    first = tree(random, count, depth - 1, operators)
    # A reader refuses a root or a quotient of constants that has no value.
    inner = first if has_variable(first) else Node("variable", number=random.randrange(count))
    if operator in ("^", "abs"):
        return Node(operator, (inner,), Fraction(random.choice(EXPONENTS)))
    return Node(operator, (tree(random, count, random.randrange(depth), operators), inner))


def constant(random: Random) -> Node:
    return Node("number", number=coefficient(random, 0))


def has_variable(node: Node) -> bool:
    return node.operator == "variable" or any(map(has_variable, node.children))


def nonlinear(random: Random, count: int, is_nl: bool) -> Node:
    """A `.nl` reader multiplies a quadratic out, which rounds it. So there, one part is never quadratic."""
    operators = ["+", "+", "*", "*", "/", "^", "^"] + ["abs", "abs", "min", "max"] * is_nl
    drawn = Node("*", (constant(random), tree(random, count, random.choice([1, 1, 2, 2, 3]), operators)))
    inner = Node("variable", number=random.randrange(count))
    extra = random.choice(
        [Node("abs", (inner,)), Node("^", (inner,), 3), Node("max", (inner, constant(random)))]
    )
    return Node("+", (drawn, extra, Node("number"))) if is_nl else drawn


class Drawing:
    def __init__(self, random: Random) -> None:
        self.random, self.is_nl, self.open_share = random, random.random() < 0.3, random.choice([0, 0, 0.4])
        self.variables: list[Variable] = []
        self.planted: list[float] = []
        self.constructs: list[Construct] = []
        for _ in range(random.randint(2, 4)):
            self.add(*variable(random, random.random() < 0.03, self.open_share))
        self.count = len(self.variables)

    def add(self, new: Variable, at: float) -> int:
        self.variables.append(new)
        self.planted.append(at)
        return len(self.planted) - 1

    def member(self, at: float) -> int:
        """A new variable that may be zero, though not always."""
        lower, upper = (
            self.random.choice([0, 0, -2.5, -math.inf, at]),
            self.random.choice([at + 1, 7, 3e7, math.inf]),
        )
        return self.add(Variable(float(lower), float(upper), self.random.random() < 0.15), at)

    def binary(self) -> int:
        return self.add(Variable(0.0, 1.0, integer=True), float(self.random.randint(0, 1)))

    def sos(self, kind: str) -> None:
        start, members = self.random.randrange(3), []
        for k in range(self.random.randint(2, 5)):
            members.append(self.member(2.0 * (start <= k < start + int(kind[-1]))))
        self.constructs.append(Construct(kind, tuple(members + [0] * (self.random.random() < 0.3))))

    def indicator(self, kind: str) -> None:
        binary = self.binary()
        for state in self.random.choice([[0], [1], [0, 1]]):
            self.constructs.append(
                Construct(kind, (binary,), (state,), row(self.random, [], self.planted, 0))
            )

    def semicontinuous(self, kind: str) -> None:
        near, far = self.random.choice([0.3, 1.0, 2.5]), self.random.choice([3.0, 8.5, 3e7, math.inf, 0.1])
        sign = self.random.choice([1, 1, -1])
        ends = (near, far) if sign > 0 else (-far, -near)
        self.add(
            Variable(*ends, self.random.random() < 0.3, semi=True), sign * self.random.choice([0.0, 3.0])
        )

    def function(self, kind: str) -> None:
        random, numbers = self.random, list[float]()
        if kind in ("and", "or"):
            members = [self.binary() for _ in range(random.randint(2, 4))]
            self.constructs.append(Construct(kind, tuple(members)))
            return
        count = len(self.planted)
        operands = random.sample(range(count), 1 if kind in ("abs", "pwl") else random.randint(1, 2))
        if kind == "pwl":
            places = sorted(random.sample([-3.0, -0.7, 0.0, 0.0, 1.0, 1.0, 2.5, 6.0], random.randint(2, 5)))
            numbers = [number for x in places for number in (x, coefficient(random, 0))]
        elif kind == "norm":
            numbers = [random.choice([1, 2, 2, math.inf])]
        elif kind in ("min", "max") and random.random() < 0.5:
            numbers = [coefficient(random, 0)]
        body = nonlinear(random, count, False) if kind == "nl" else None
        result = self.add(
            Variable(random.choice([-math.inf, -math.inf, 0.0]), random.choice([math.inf, 50.0])), 0.0
        )
        self.constructs.append(Construct(kind, (result, *operands), tuple(numbers), tree=body))

    def nonlinear_row(self, kind: str) -> None:
        body = nonlinear(self.random, self.count, self.is_nl)
        level, comparison = (
            float(evaluate(body, self.planted, [])),
            self.random.choice(["<=", "<=", ">=", ">=", "="]),
        )
        slack = {"<=": 1, ">=": -1, "=": 0}[comparison] * self.random.choice([0, 0.5, 3, 3, -1, -3e-7])
        side = level + slack if abs(level) < 1e9 else 0.0
        self.constructs.append(Construct(kind, row=Row({}, comparison, side), tree=body))

    def complementarity(self, kind: str) -> None:
        j = self.member(self.random.choice([0.0, 1.0]))
        body = nonlinear(self.random, len(self.planted), True)
        if self.random.random() < 0.6:
            weighted = Node("*", (constant(self.random), Node("variable", number=self.random.randrange(j))))
            body = Node("+", (weighted, constant(self.random), Node("number")))
        self.constructs.append(
            Construct(kind, (j,), (self.variables[j].lower, self.variables[j].upper), tree=body)
        )

    def sample(self, around: Point) -> Point:
        def draw(own: Variable, at: float | Fraction) -> float | Fraction:
            ends = [end for end in (own.lower, own.upper) if math.isfinite(end)]
            return self.random.choice([at, at, 0.0, float(at) + self.random.randint(-8, 8) / 4, *ends])

        return [draw(own, at) for own, at in zip(self.variables, around, strict=True)]


def construct_model(seed: int) -> tuple[Model, list[Point]]:
    """A model, and points of which some are usually feasible."""
    random = Random(f"constructs {seed}")
    drawing = Drawing(random)
    makers = {"row": drawing.nonlinear_row, "complementarity": drawing.complementarity}
    if not drawing.is_nl:
        makers = {"row": drawing.nonlinear_row, "sos1": drawing.sos, "sos2": drawing.sos}
        makers |= {"indicator": drawing.indicator, "semi": drawing.semicontinuous}
        makers |= dict.fromkeys(["abs", "min", "max", "and", "or", "pwl", "norm", "nl"], drawing.function)
    for kind in random.choices(list(makers), k=random.randint(1, 3)):
        makers[kind](kind)
    costs = terms(random, len(drawing.planted), random.choice([0, 0, 2]), random.choice([0, 0, 0.15]))
    for j, own in enumerate(drawing.variables):
        # Most unbounded variables should not make the model so.
        if math.isinf(own.upper - own.lower) and random.random() < 0.6:
            costs[j, j] = 0.5
    sign = random.choice([1, 1, -1])
    costs = {key: sign * c for key, c in costs.items()}
    model = Model(drawing.variables, costs, [], sign < 0, drawing.constructs, is_nl=drawing.is_nl)
    if random.random() < 0.35:
        model = replace(model, nonlinear=nonlinear(random, drawing.count, drawing.is_nl))
    planted = with_results(model, drawing.planted)
    for _ in range(random.choice([0, 0, 1, 2])):
        body = terms(random, len(planted), 0, random.choice([0, 0, 0.1]))
        comparison = random.choice(["<=", ">="])
        side = float(value(body, planted)) + random.choice([0, 0.5, 3]) * (1 if comparison == "<=" else -1)
        model.rows.extend([Row(body, comparison, side)] * (abs(side) < 1e9))
    samples = [with_results(model, drawing.sample(planted)) for _ in range(SAMPLES)]
    return model, [planted, *(point for point in samples if violation(model, point) == 0)]

"""Seeded small models with elementary functions, on boxes that hold their poles, jumps and domains' ends."""

import math
from collections.abc import Callable
from fractions import Fraction
from random import Random

from constructs import evaluate, objective, violation
from far_numbers import number
from functions import RELATIONS
from model import Construct, Model, Node, Point, Row, Terms, Variable

IN_BOTH = ["exp", "exp", "log", "log", "log10", "sin", "cos", "tan", "tanh"]
IN_LP = [*IN_BOTH, "log2", "logistic", "logistic"]
IN_NL = [*IN_BOTH, "asin", "acos", "atan", "sinh", "cosh", "asinh", "acosh", "atanh", "floor", "ceil", "abs"]
# A decimal stands for its fraction, and any other double for itself.
EXPONENTS: list[float | Fraction] = [
    *map(Fraction, ["1/2", "3/2", "0.3", "1.852", "-0.7", "-3/2", "2.5"]),
    math.pi,
    1.852 - 1,
    -math.sqrt(2),
]
SIGNED_EXPONENTS: list[float | Fraction] = [2, Fraction("1.852"), math.pi]
FACTORS = [1, 1, 1, -1, -1, 2, -3, 0.5, 0.1, -0.7, 7]
# Boxes that are plain, that end where a domain does or hold a pole, and that are huge, tiny or open.
PLAIN = [(0.5, 4.0), (0.1, 1.0), (1.0, 10.0), (-2.0, 3.0), (-0.5, 0.75), (-8.0, 8.0), (2.0, 2.5)]
EDGES = [
    (0.0, 1.0),
    (0.0, 5.0),
    (-1.0, 1.0),
    (-3.0, 0.0),
    (1.0, 2.0),
    (0.0, math.pi / 2),
    (-math.pi, math.pi),
]
EXTREME = [
    (1e15, 1e15 + 8),
    (0.0, 1e9),
    (-1e6, 1e6),
    (700.0, 720.0),
    (-760.0, -700.0),
    (1e-12, 1e-9),
    (1e-300, 1.0),
]
OPEN = [(-math.inf, math.inf), (0.0, math.inf), (1.0, math.inf), (-math.inf, 0.5)]
LANDMARKS = [0.0, 1.0, -1.0, 0.5, 2.0, math.e, 1 / math.e, math.pi / 2, -math.pi / 2, math.pi, 1e-9, -1e-9]
SAMPLES = 40
# A row's side that is larger than this cannot be met within the tolerance.
LARGEST_LEVEL = 1e8


def plus(*terms: Node) -> Node:
    """A sum in a `.nl` file has three terms or more."""
    return Node("+", (*terms, *[number(0)] * (3 - len(terms))))


def has_logarithm(factor: Node) -> bool:
    return factor.operator == "log" or (
        factor.operator in ("*", "xlogx") and any(map(has_logarithm, factor.children))
    )


def times(first: Node, second: Node) -> Node:
    """A factor and its logarithm would be read as x log x, which has a value at 0. A sum keeps them apart."""
    return Node("*", tuple(plus(factor) if has_logarithm(factor) else factor for factor in (first, second)))


def call(name: str, *operands: Node) -> Node:
    return Node(name, operands)


class Drawing:
    """No part of an expression is constant but its numbers, as a reader would round such a part."""

    def __init__(self, random: Random) -> None:
        self.random, self.is_nl = random, random.random() < 0.75
        boxes = PLAIN + EDGES + random.choice([[], [], [], EXTREME, OPEN, EXTREME + OPEN])
        self.variables: list[Variable] = []
        for lower, upper in random.choices(boxes, k=random.choice([1, 2, 2, 3, 3, 4])):
            is_whole = random.random() < 0.25 and upper - lower >= 1
            ends = [end if math.isinf(end) or not is_whole else float(round(end)) for end in (lower, upper)]
            self.variables.append(Variable(ends[0], ends[1], is_whole))

    def variable(self, fits: Callable[[Variable], bool] = lambda _: True) -> Node:
        """One that fits, if there is any."""
        every = range(len(self.variables))
        return Node(
            "variable", number=self.random.choice([j for j in every if fits(self.variables[j])] or every)
        )

    def positive(self) -> Node:
        return self.variable(lambda own: own.lower >= 0)

    def scaled(self, node: Node) -> Node:
        factor = self.random.choice(FACTORS)
        return node if factor == 1 else Node("*", (number(factor), node))

    def argument(self, depth: int) -> Node:
        random, kind = self.random, self.random.random()
        if depth > 0 and kind < 0.35:
            return self.scaled(self.term(depth - 1))
        if kind < 0.7:
            return self.variable()
        terms = [self.scaled(self.variable()) for _ in range(random.randint(1, 2))]
        return plus(*terms, number(random.choice([0, 1, 1, -1, 0.25, 3])))

    def exponent(self) -> Node:
        return Node("number", number=self.random.choice(EXPONENTS))

    def condition(self, depth: int) -> Node:
        random, kind = self.random, self.random.choice(["plain"] * 6 + ["and", "or", "not"])
        if kind == "plain" or depth == 0:
            right = (
                self.variable() if random.random() < 0.2 else number(random.choice([0, 0, 1, 0.5, 2, 0.1]))
            )
            return call(random.choice(list(RELATIONS)), self.argument(depth // 2), right)
        return call(kind, *(self.condition(depth - 1) for _ in range(1 if kind == "not" else 2)))

    def choice(self, depth: int) -> Node:
        """Its branch may have a value only where it is taken."""
        other = self.argument(0) if self.random.random() < 0.5 else number(self.random.choice([0, 2, -1.5]))
        if self.random.random() < 0.3:
            x = self.variable()
            guarded = self.random.choice(
                [call("log", x), Node("^", (x,), -1), Node("^", (x,), Fraction(1, 2))]
            )
            return call("if", call(">", x, number(0)), guarded, other)
        return call("if", self.condition(2), *self.random.sample([self.argument(depth), other], 2))

    def variable_exponent(self, depth: int) -> Node:
        """A base that may be negative is refused under an exponent of integers."""
        base, exponent = self.variable(lambda own: own.upper > 0), self.argument(depth)
        if self.variables[int(base.number)].lower < 0:
            exponent = self.variable(lambda own: not own.integer)
            if self.variables[int(exponent.number)].integer or self.variables[int(base.number)].upper <= 0:
                base = Node("^", (base,), 2)
        return call("pow", base, exponent)

    def form(self) -> Node:
        """One that the solver may recognise, or that looks like one."""
        random, x, y, s = self.random, self.positive(), self.variable(), self.positive()
        s = random.choice([s, s, plus(Node("*", (number(1 - 1e-6), s)), number(1e-6))])
        ratio, one = call("/", x, s), number(1)
        powers = [call("pow", self.positive(), self.exponent()) for _ in range(3)]
        exponentials = [call("exp", self.argument(0)) for _ in range(2)]
        p = random.choice([Fraction(3, 2), Fraction(5, 2), Fraction(7, 10)])
        sizes = [call("pow", self.size(), Node("number", number=p)) for _ in range(2)]
        forms = [
            call("*", s, call("log", plus(one, ratio))),
            call("*", x, call("log", ratio)),
            times(s, call("exp", call("/", y, s))),
            times(s, call("pow", ratio, self.exponent())),
            times(powers[0], powers[1]),
            times(times(powers[0], powers[1]), powers[2]),
            call("/", powers[0], powers[1]),
            call("log", plus(*exponentials)),
            call("log", plus(one, exponentials[0])),
            call("/", exponentials[0], plus(one, *exponentials)),
            call("pow", plus(*sizes), Node("number", number=random.choice([1 / p, 1 / p, p]))),
            call("/", Node("^", (y,), 2), s),
            call("/", x, plus(x, number(random.choice([1, 0.3, -1])))),
            times(y, call("exp", self.scaled(y))),
            plus(*(self.scaled(Node("^", (call(wave, y),), 2)) for wave in ("sin", "cos"))),
            times(call("sin", y), call("cos", random.choice([x, y]))),
        ]
        signed = times(y, call("pow", call("abs", y), self.exponent()))
        return random.choice(forms + [signed] * self.is_nl)

    def size(self) -> Node:
        return call("abs", self.argument(0)) if self.is_nl else self.positive()

    def term(self, depth: int) -> Node:
        random, x = self.random, self.argument(depth)
        signed = Node("number", number=random.choice([*SIGNED_EXPONENTS, *[0.5] * self.is_nl]))
        makers: list[tuple[int, Callable[[], Node]]] = [
            (14, lambda: call(random.choice(IN_NL if self.is_nl else IN_LP), x)),
            (5, self.form),
            (1, lambda: call("xlogx", x, call("log", x))),
            (2, lambda: call("pow", x, self.exponent())),
            (1, lambda: call("pow", number(random.choice([2, 10, 0.5, 0.9, 1, 0])), x)),
            (2, lambda: self.variable_exponent(depth)),
            (1, lambda: call("signpow", x, signed)),
            (1, lambda: Node("^", (x,), random.choice([2, 3, -1, -2]))),
            (2, lambda: times(self.argument(0), self.term(0))),
            (1, lambda: call("/", self.term(0), x)),
            (3 * self.is_nl, lambda: self.choice(depth)),
            (1 * self.is_nl, lambda: call(random.choice(["less", "min", "max"]), x, self.term(0))),
        ]
        return random.choices([maker for _, maker in makers], [weight for weight, _ in makers])[0]()

    def expression(self, point: Point) -> Node:
        """As a rule, it has a value at the point."""
        terms = []
        for _ in range(self.random.choice([1, 1, 2, 2, 3])):
            for _ in range(5):
                term, outside = self.scaled(self.term(self.random.choice([0, 1, 1, 2]))), [Fraction(0)]
                evaluate(term, point, outside)
                if max(outside) == 0:
                    break
            terms.append(term)
        return plus(*terms, *[self.scaled(self.variable())] * (self.random.random() < 0.5))

    def coordinate(self, own: Variable, near: float | None = None) -> float:
        random = self.random
        lower = own.lower if math.isfinite(own.lower) else -(10 ** random.uniform(0, 3))
        upper = own.upper if math.isfinite(own.upper) else 10 ** random.uniform(0.1, 3)
        choices = [lower, upper, random.choice(LANDMARKS), round(4 * random.uniform(lower, upper)) / 4]
        choices += [random.uniform(lower, upper) for _ in range(3)]
        if near is not None:
            choices = [near, near + random.gauss(0, 1) * 10 ** random.uniform(-4, 0), random.choice(choices)]
        x = random.choice(choices)
        return min(max(float(round(x)) if own.integer else x, own.lower), own.upper)

    def row(self, point: Point) -> Construct:
        body, comparison = self.expression(point), self.random.choice(["<=", "<=", ">=", ">=", "="])
        level = evaluate(body, point, [])
        slack = {"<=": 1, ">=": -1, "=": 0}[comparison] * self.random.choice([0, 1e-9, 0.01, 0.5, 3, -0.5])
        side = float(level) + slack if abs(level) < LARGEST_LEVEL else 1.0
        return Construct("row", row=Row({}, comparison, side), tree=body)


def function_model(seed: int) -> tuple[Model, list[Point]]:
    """A model, its planted point, and the best point of a random search."""
    random = Random(f"functions {seed}")
    drawing = Drawing(random)
    planted = [drawing.coordinate(own) for own in drawing.variables]
    sign = random.choice([1, 1, -1])
    # Most open variables should not make the model unbounded.
    is_held = [math.isinf(own.upper - own.lower) and random.random() < 0.6 for own in drawing.variables]
    costs: Terms = {(j, j): sign * 0.5 for j, held in enumerate(is_held) if held}
    rows = [drawing.row(planted) for _ in range(random.choice([0, 1, 1, 2]))]
    model = Model(drawing.variables, costs, [], sign < 0, rows, drawing.expression(planted), drawing.is_nl)
    best, least = planted, Fraction(10**300)
    for turn in range(SAMPLES):
        pairs = zip(drawing.variables, best, strict=True)
        point = [drawing.coordinate(own, x if turn % 2 else None) for own, x in pairs] if turn else planted
        cost = sign * objective(model, point)
        if -(10**300) < cost < least and violation(model, point) == 0:
            best, least = point, cost
    return model, [planted, best]

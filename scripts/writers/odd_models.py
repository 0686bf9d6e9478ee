"""Seeded small models that are odd in the ways that real ones are, and that have a finite optimum."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field

INF = math.inf

# Each pattern takes a number, so that names stay distinct.
PLAIN_NAMES = ["x{}", "flow_{}", "Y{}"]
ODD_NAMES = [
    "x[{},2]", "x[a,b{}]", "x({},a)", "x[{},-1]", "ship[NYC-LAX,{}]", "x[('a',{})]", "x[{}][0]", "x{{{}}}",
    "pow(gen{})", "log(t{})", "abs({})", "exp{}", "e{}", "E{}x", "a.b.{}", "v#{}", "cost${}", "a&b{}",
    "p%{}", "q_{}'", "x@{}", "t~{}", "kg/h{}", "_{}", "größe{}", "free{}", "inf{}", "end{}", "st{}",
    "R{}", "C{}", "a,b{}", "a;b{}", "a|{}", "x?{}", "a_name_that_is_rather_long_" * 4 + "{}",
]  # fmt: skip
# No LP format can hold these, and several writers pass them on all the same.
HOSTILE_NAMES = ["NYC-LAX{}", "a b{}", "{}st", "x[New York,{}]", "a+b{}", "a:b{}", "x*{}", "$a{}", "x<{}>"]
KEYWORDS = [
    "obj",
    "OBJ",
    "RHS",
    "rhs",
    "BND",
    "bound",
    "MARKER",
    "Constant",
    "max",
    "bin",
    "gen",
    "bins",
    "gens",
    "ints",
    "free",
    "e",
]


@dataclass
class Variable:
    name: str
    lower: float
    upper: float
    kind: str  # C, I or B


@dataclass
class Expression:
    linear: dict[int, float] = field(default_factory=dict)
    products: dict[tuple[int, int], float] = field(default_factory=dict)

    def value(self, point: list[float]) -> float:
        linear = sum(c * point[j] for j, c in self.linear.items())
        return linear + sum(c * point[i] * point[j] for (i, j), c in self.products.items())


@dataclass
class Row:
    name: str
    lower: float
    upper: float
    expression: Expression
    lazy: int = 0  # Gurobi's level, where -1 is a user cut


@dataclass
class Model:
    name: str
    maximize: bool
    variables: list[Variable]
    objective: Expression
    constant: float
    rows: list[Row]
    has_hostile_names: bool

    @property
    def has_quadratic_rows(self) -> bool:
        return any(row.expression.products for row in self.rows)

    @property
    def is_quadratic(self) -> bool:
        return bool(self.objective.products) or self.has_quadratic_rows

    @property
    def has_integers(self) -> bool:
        return any(variable.kind != "C" for variable in self.variables)


def coefficient(draw: random.Random) -> float:
    return draw.choice([-1, 1]) * draw.choice([1, 1, 2, 3, 0.5, 0.25, 1.5, 12, 0.1, 1 / 3, 1e-3])


def variable_with_value(draw: random.Random, name: str, kinds: str) -> tuple[Variable, float]:
    kind = draw.choice(kinds)
    lower: float
    upper: float
    if kind == "B":
        lower, upper = draw.choice([(0, 1), (0, 1), (0, 0), (1, 1)])
    else:
        finite = [(0, 5), (0, 1), (-3, 4), (-6, -2), (2, 7), (-4, 0), (3, 3), (0, 0), (-2, -2), (-1.5, 2.5)]
        infinite = [(0, INF), (-INF, INF), (-INF, 3), (-INF, -1), (-INF, 0), (-2, INF), (2, INF), (1, INF)]
        lower, upper = draw.choice(finite + infinite)
    value = draw.randint(math.ceil(max(lower, -6)), math.floor(min(upper, 7)))
    return Variable(name, lower, upper, kind), value


def convex_form(draw: random.Random, among: list[int], sign: float) -> dict[tuple[int, int], float]:
    """Diagonally dominant, as several of the writers solve convex models only."""
    chosen = sorted(draw.sample(among, min(len(among), draw.randint(1, 3))))
    form = {(j, j): sign * draw.choice([1.5, 2, 3]) for j in chosen}
    pairs = [(i, j) for i in chosen for j in chosen if i < j and draw.random() < 0.7]
    return form | {pair: draw.choice([-1, 1, 0.5]) for pair in pairs}


def distinct_names(draw: random.Random, count: int, patterns: list[str], first: int) -> list[str]:
    names = [draw.choice(patterns).format(first + k) for k in range(count)]
    if patterns is not PLAIN_NAMES and draw.random() < 0.25:
        names[draw.randrange(count)] = draw.choice(KEYWORDS)
    return names


def draw_rows(draw: random.Random, used: list[int], point: list[float], quadratic: bool) -> list[Row]:
    rows = []
    for _ in range(draw.choice([0, 1, 2, 3, 5])):
        length = min(len(used), draw.choice([0, 1, 2, 2, 3, 3, 99]))
        expression = Expression({j: coefficient(draw) for j in draw.sample(used, length)})
        slack = draw.choice([0.5, 1, 4])
        sides = [(-INF, slack), (-slack, INF), (-INF, slack), (0, 0), (-slack, 2), (-INF, INF)]
        below, above = draw.choice(sides)
        if quadratic and draw.random() < 0.6:
            sign = draw.choice([-1, 1])
            expression.products = convex_form(draw, used, sign)
            below, above = (-INF, slack) if sign > 0 else (-slack, INF)
        if below == above:
            # Writers print few digits, which must not make an equation in integers infeasible.
            expression.linear = {j: round(4 * c) / 4 or 1 for j, c in expression.linear.items()}
        value = round(expression.value(point), 2)
        rows.append(Row("", value + below, value + above, expression, draw.choice([0, 0, 0, 0, 1, 2, 3])))
    return rows


def odd_model(seed: int) -> Model:
    draw = random.Random(seed)
    style = draw.choice(["plain", "odd", "odd", "odd", "hostile"])
    patterns = {"plain": PLAIN_NAMES, "odd": ODD_NAMES, "hostile": HOSTILE_NAMES + PLAIN_NAMES}[style]
    names = distinct_names(draw, draw.choice([1, 2, 3, 4, 6, 8, 30]), patterns, 1)
    kinds = draw.choice(["C", "CCIB", "CCIB", "IB"])
    drawn = [variable_with_value(draw, name, kinds) for name in names]
    variables, point = [variable for variable, _ in drawn], [value for _, value in drawn]
    used = [j for j in range(len(names)) if j == 0 or draw.random() < 0.85]

    maximize = draw.random() < 0.5
    objective = Expression({j: coefficient(draw) for j in used if draw.random() < 0.85})
    if draw.random() < 0.35:
        objective.products = convex_form(draw, used, -1 if maximize else 1)
    rows = draw_rows(draw, used, point, draw.random() < 0.3)
    # Rows stand in for the missing bounds, wider than any default that a misreading would put there.
    for j in used:
        if variables[j].lower == -INF:
            rows.append(Row("", -9, INF, Expression({j: 1})))
        if variables[j].upper == INF:
            rows.append(Row("", -INF, 9, Expression({j: 1})))
    if draw.random() < 0.2:
        rows.append(Row("", -INF, 50, Expression({used[0]: 1}), lazy=-1))
    for row, name in zip(rows, distinct_names(draw, len(rows) + 1, patterns, 101), strict=False):
        row.name = name
    title = draw.choice(["m", "", "my model", "plan-2"])
    # PuLP does not indent its lists, so there these names are headings.
    is_hostile = style == "hostile" or not {"max", "bin", "gen"}.isdisjoint(names)
    # Gurobi and PuLP give the objective this name too.
    is_hostile |= any(row.name == "OBJ" for row in rows)
    return Model(title, maximize, variables, objective, draw.choice([0, 0, 7, -2.5]), rows, is_hostile)


def qplib_text(model: Model) -> str:
    """The model for `convert` to read. QPLIB holds any name without a space."""

    def listed(entries: list[str]) -> str:
        return "\n".join([str(len(entries)), *entries])

    def vector(values: list[float]) -> str:
        return "0\n" + listed([f"{k} {value}" for k, value in enumerate(values, 1)])

    def products(expression: Expression, row: str = "") -> list[str]:
        return [f"{row}{j + 1} {i + 1} {2 * c}" for (i, j), c in expression.products.items()]

    def names(items: Sequence[Variable | Row]) -> str:
        return listed([f"{k} {item.name.replace(' ', '_')}" for k, item in enumerate(items, 1)])

    variables, rows = model.variables, list(enumerate(model.rows, 1))
    parts = [
        f"model\nQGQ\n{'maximize' if model.maximize else 'minimize'}\n{len(variables)}\n{len(rows)}",
        listed(products(model.objective)),
        vector([model.objective.linear.get(j, 0) for j in range(len(variables))]),
        str(model.constant),
        listed([entry for i, row in rows for entry in products(row.expression, f"{i} ")]),
        listed([f"{i} {j + 1} {c}" for i, row in rows for j, c in row.expression.linear.items()]),
        "1e30",
        vector([row.lower for row in model.rows]),
        vector([row.upper for row in model.rows]),
        vector([variable.lower for variable in variables]),
        vector([variable.upper for variable in variables]),
        vector([int(variable.kind != "C") for variable in variables]),
        *[vector([])] * 3,
        names(variables),
        names(model.rows),
    ]
    return "\n".join(parts) + "\n"

"""Seeded models with the choices on which solvers disagree, and the solvers that write them.

A model is a sum of independent parts, so its optimum is known under each solver's meaning.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from odd_models import INF
from peers import Written, cplex_problem, gurobi_environment, highs_optimum, highs_solver, write_each


@dataclass
class Semi:
    """A semicontinuous variable that costs 1, and that a row holds above `need`."""

    threshold: float
    upper: float
    integer: bool
    need: float

    @property
    def optimum(self) -> float:
        least = max(self.threshold, self.need) if self.need > 0 else 0
        return math.ceil(least) if self.integer else least


@dataclass
class Choices:
    semis: list[Semi]
    # A set of variables in [0, 1], each with its weight and its cost.
    width: int
    members: list[tuple[float, float]]
    # y costs 1, and is at least `level`. That lies within the jump between the middle two points.
    xs: list[float]
    ys: list[float]
    level: float
    # For Gurobi: r = a AND b, or OR, and an indicator, all on variables in [0, 5] of the type `kind`.
    is_and: bool
    kind: str

    def optimum(self, program: str) -> float:
        total = sum(semi.optimum for semi in self.semis)
        if program == "highs":
            return total
        costs = [cost for _, cost in sorted(self.members)]
        total += min(sum(costs[k : k + self.width]) for k in range(len(costs)))
        if program != "gurobi":
            return total + self.level
        return total + self.ys[2] + (-1 if self.is_and else -2) - 0.5


def odd_choices(seed: int) -> Choices:
    draw = random.Random(seed)
    semis = [
        Semi(draw.choice([0, 0, 1, 1, 2, 4]), draw.choice([9, 30]), draw.random() < 0.3, need)
        for need in draw.choices([0, 0.5, 0.5, 2.5], k=draw.randint(1, 4))
    ]
    members = [(weight, -draw.uniform(1, 2)) for weight in draw.sample([-2, 0, 1, 3.5, 7], 4)]
    at, low, height = draw.choice([1, 2, 2.5]), draw.choice([1, 2]), draw.choice([2, 4])
    xs, ys = [0, at, at, 4], [0.0, low, low + height, 9]
    is_and, kind = draw.random() < 0.5, draw.choice("CIB")
    return Choices(semis, draw.randint(1, 2), members, xs, ys, low + height / 4, is_and, kind)


def gurobi(model: Choices, folder: Path) -> Written:
    m = import_module("gurobipy").Model(env=gurobi_environment())
    for semi in model.semis:
        m.addConstr(m.addVar(semi.threshold, semi.upper, 1, "SN"[semi.integer]) >= semi.need)
    m.addSOS(model.width, [m.addVar(0, 1, cost) for _, cost in model.members], [w for w, _ in model.members])
    m.addGenConstrPWL(m.addVar(0, 4), m.addVar(model.level, INF, 1), model.xs, model.ys)
    r, a, b, switch = (m.addVar(0, 5, cost, model.kind) for cost in (-3, 1, 1, -1))
    (m.addGenConstrAnd if model.is_and else m.addGenConstrOr)(r, [a, b])
    m.addGenConstrIndicator(switch, True, m.addVar(0, 5, 1) >= 0.5)
    files = write_each(folder, "m.lp m.mps m.rlp m.rew", m.write)
    m.optimize()
    return Written(files, m.ObjVal)


def cplex(model: Choices, folder: Path) -> Written:
    m = cplex_problem()

    def variable(cost: float, lower: float, upper: float, kind: str = "C") -> int:
        return int(m.variables.add([cost], [lower], [upper], kind)[0])

    for semi in model.semis:
        j = variable(1, semi.threshold, semi.upper, "SN"[semi.integer])
        m.linear_constraints.add([[[j], [1]]], "G", [semi.need])
    members = [variable(cost, 0, 1) for _, cost in model.members]
    m.SOS.add(str(model.width), [members, [weight for weight, _ in model.members]])
    # CPLEX itself finds the values within a jump only where x is fixed.
    x, y = variable(0, model.xs[1], model.xs[1]), variable(1, model.level, INF)
    m.pwl_constraints.add(y, x, 1, 1, model.xs, model.ys)
    files = write_each(folder, "m.lp m.mps m.rlp m.rew", m.write)
    m.solve()
    return Written(files, m.solution.get_objective_value())


def xpress(model: Choices, folder: Path) -> Written:
    xp = import_module("xpress")

    m = xp.problem()
    m.setControl({"outputlog": 0, "threads": 1, "miprelstop": 0})
    x, y = m.addVariable(ub=4), m.addVariable(lb=model.level)
    members = [m.addVariable(ub=1) for _ in model.members]
    objective = y + xp.Sum(cost * member for (_, cost), member in zip(model.members, members, strict=True))
    for semi in model.semis:
        kind = xp.semiinteger if semi.integer else xp.semicontinuous
        variable = m.addVariable(threshold=semi.threshold, ub=semi.upper, vartype=kind)
        m.addConstraint(variable >= semi.need)
        objective += variable
    m.setObjective(objective)
    m.addSOS(members, [weight for weight, _ in model.members], model.width)
    m.addPwlCons([x], [y], [0], model.xs, model.ys)
    files = write_each(folder, "m.lp", lambda file: m.writeProb(file, "l"))
    files += write_each(folder, "m.mps", m.writeProb)
    m.optimize()
    return Written(files, m.attributes.objval)


def highs(model: Choices, folder: Path) -> Written:
    kinds = import_module("highspy").HighsVarType

    h = highs_solver()
    for j, semi in enumerate(model.semis):
        h.addCol(1, semi.threshold, semi.upper, 0, [], [])
        h.changeColIntegrality(j, kinds.kSemiInteger if semi.integer else kinds.kSemiContinuous)
        h.addRow(semi.need, INF, 1, [j], [1])
    return Written(write_each(folder, "m.lp m.mps", h.writeModel), highs_optimum(h))


# Each with the peers that can read all the constructs of its models, once they are converted.
CHOICE_WRITERS: dict[str, tuple[Callable[[Choices, Path], Written], list[str]]] = {
    "gurobi": (gurobi, ["gurobi"]),
    "cplex": (cplex, ["gurobi"]),
    "xpress": (xpress, ["gurobi"]),
    "highs": (highs, ["gurobi", "cplex", "scip", "highs"]),
}

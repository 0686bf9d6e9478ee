"""Seeded models with elementary functions, and the programs that write them.

A model is a sum of parts with one argument each, so a fine grid gives its optimum.
"""

import math
import random
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from peers import Written, gurobi_environment, scip_model, write_each

GRID = 2000
PLAIN = SimpleNamespace(
    **vars(math),
    logistic=lambda x: 1 / (1 + math.exp(-x)),
    signpow=lambda x, p: math.copysign(abs(x) ** p, x),
)


@dataclass
class Curve:
    """It has a value from 1 to 3. The formula takes a program's module of functions, and the argument."""

    formula: Callable[[Any, Any], Any]
    # The programs that can write it, and those that can read it once it is converted.
    writers: str = "gurobi pyomo scip"
    readers: str = "gurobi scip"
    # The end of the name of Gurobi's `addGenConstr` method for it, and that method's last arguments.
    general: tuple[Any, ...] = ()


CURVES = [
    Curve(lambda f, x: f.exp(x), general=("Exp",)),
    Curve(lambda f, x: f.log(x), general=("Log",)),
    Curve(lambda f, x: f.sin(x), general=("Sin",)),
    Curve(lambda f, x: f.cos(x), general=("Cos",)),
    Curve(lambda f, x: 0.7**x, "gurobi pyomo", general=("ExpA", 0.7)),
    Curve(lambda f, x: x ** (1.852 - 1), general=("Pow", 1.852 - 1)),
    Curve(lambda f, x: f.log(x) / math.log(2.5), general=("LogA", 2.5)),
    Curve(lambda f, x: f.log10(x), "gurobi pyomo", general=("LogA", 10)),
    Curve(lambda f, x: f.log2(x), "gurobi", general=("LogA", 2)),
    Curve(lambda f, x: f.logistic(x), "gurobi", general=("Logistic",)),
    Curve(lambda f, x: f.tan(x / 3), "gurobi pyomo", "gurobi"),
    Curve(lambda f, x: f.tanh(x - 2), "gurobi pyomo", "gurobi"),
    Curve(lambda f, x: f.signpow(x - 2, 1.852), "gurobi"),
    Curve(lambda f, x: x * f.log(x)),
    Curve(lambda f, x: f.sin(3 * x) * f.exp(-x) + f.sqrt(x)),
    Curve(lambda f, x: x ** (2 - x), "gurobi pyomo", "scip"),
    Curve(lambda f, x: f.sinh(x - 2) + f.cosh(x / 2), "pyomo", "gurobi"),
    Curve(lambda f, x: f.asinh(x - 2) + f.acosh(x + 1) - f.atanh(x / 4), "pyomo"),
    Curve(lambda f, x: f.asin(x / 4) - 2 * f.acos(x / 5) + f.atan(x), "pyomo", ""),
]


@dataclass
class Part:
    """It costs `weight` times the curve, and `slope` times the argument."""

    curve: Curve
    weight: float
    slope: float
    integer: bool
    is_general: bool

    @property
    def optimum(self) -> float:
        grid = [1, 2, 3] if self.integer else [1 + 2 * k / GRID for k in range(GRID + 1)]
        return float(min(self.weight * self.curve.formula(PLAIN, x) + self.slope * x for x in grid))


def odd_parts(seed: int, program: str) -> list[Part]:
    draw = random.Random(seed)
    curves = draw.sample([curve for curve in CURVES if program in curve.writers], 3)
    return [
        Part(curve, draw.choice([-2, 1, 3]), draw.uniform(-2, 2), draw.random() < 0.3, draw.random() < 0.5)
        for curve in curves
    ]


def gurobi(parts: list[Part], folder: Path) -> Written:
    gp = import_module("gurobipy")

    # Gurobi deprecates the general constraints of functions, but files still hold them.
    warnings.simplefilter("ignore", DeprecationWarning)
    m = gp.Model(env=gurobi_environment())
    for part in parts:
        x, y = m.addVar(1, 3, part.slope, "CI"[part.integer]), m.addVar(-50, 50, part.weight)
        if part.is_general and part.curve.general:
            getattr(m, f"addGenConstr{part.curve.general[0]}")(x, y, *part.curve.general[1:])
        elif part.is_general:
            m.addGenConstrNL(y, part.curve.formula(gp.nlfunc, x))
        else:
            m.addConstr(y == part.curve.formula(gp.nlfunc, x))
    return Written(write_each(folder, "m.lp m.mps", m.write))


def scip(parts: list[Part], folder: Path) -> Written:
    m = scip_model()
    for k, part in enumerate(parts):
        x = m.addVar(f"x{k}", "CI"[part.integer], 1, 3, part.slope)
        m.addCons(
            m.addVar(f"y{k}", "C", -50, 50, part.weight) == part.curve.formula(import_module("pyscipopt"), x)
        )
    return Written(write_each(folder, "m.nl", m.writeProblem))


def pyomo(parts: list[Part], folder: Path) -> Written:
    pyo = import_module("pyomo.environ")

    m = pyo.ConcreteModel()
    m.x = pyo.Var(
        range(len(parts)), bounds=(1, 3), domain=lambda _, k: pyo.Integers if parts[k].integer else pyo.Reals
    )
    costs = (
        part.weight * part.curve.formula(pyo, m.x[k]) + part.slope * m.x[k] for k, part in enumerate(parts)
    )
    m.cost = pyo.Objective(expr=sum(costs))
    return Written(write_each(folder, "m.nl", m.write))


CURVE_WRITERS: dict[str, Callable[[list[Part], Path], Written]] = {
    "gurobi": gurobi,
    "scip": scip,
    "pyomo": pyomo,
}
# What each peer reads of a model with functions.
CURVE_FILES = [("gurobi", "to.lp"), ("gurobi", "to.mps"), ("scip", "to.nl")]

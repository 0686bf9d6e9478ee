"""Times building models in Python, and repeated solves through Pyomo, beside gurobipy.

    python benches/modelling.py [--repeats 5]

Each figure is the least of several runs: processor time from an empty model to one that is ready to solve,
and wall-clock time for Pyomo.
Each model is built at its full size and at a quarter of its terms. Needs saddlebound, gurobipy and pyomo.
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Callable
from typing import Any

import gurobipy
import numpy as np
import pyomo.environ as pyo

import saddlebound
import saddlebound.pyomo

SOLVES = 100


class Ours:
    def __init__(self) -> None:
        self.model = saddlebound.Model()
        self.add, self.minimize = self.model.add, self.model.minimize

    def variables(self, count: int) -> list[Any]:
        return [self.model.var(f"x{j}", 0, 1) for j in range(count)]

    def vector(self, count: int) -> Any:
        return self.model.vars("x", count, 0, 1)

    def finish(self) -> None:
        """Each change takes effect at once."""


class Theirs:
    environment = gurobipy.Env(params={"OutputFlag": 0})

    def __init__(self) -> None:
        self.model = gurobipy.Model(env=self.environment)
        self.add, self.minimize = self.model.addConstr, self.model.setObjective

    def variables(self, count: int) -> list[Any]:
        return [self.model.addVar(0, 1, name=f"x{j}") for j in range(count)]

    def vector(self, count: int) -> Any:
        return self.model.addMVar(count, 0, 1, name="x")

    def finish(self) -> None:
        self.model.update()


def in_place(tool: Any, costs: Any) -> None:
    total = 0
    for cost, x in zip(costs.tolist(), tool.variables(len(costs))):
        total += cost * x
    tool.minimize(total)


def with_sum(tool: Any, costs: Any) -> None:
    x = tool.variables(len(costs))
    tool.minimize(sum(costs[j] * x[j] for j in range(len(x))))


def products(tool: Any, costs: Any) -> None:
    x, total = tool.variables(1000), 0
    for k, cost in enumerate(costs.tolist()):
        total += cost * x[k % 1000] * x[k // 1000]
    tool.minimize(total)


def short_rows(tool: Any, costs: Any) -> None:
    x = tool.variables(1000)
    for i, row in enumerate(costs.reshape(-1, 5).tolist()):
        tool.add(sum(cost * x[(i + 7 * k) % 1000] for k, cost in enumerate(row)) <= 1)


def form(tool: Any, matrix: Any) -> None:
    x = tool.vector(len(matrix))
    tool.minimize(x @ matrix @ x)


def scaled_form(tool: Any, matrix: Any) -> None:
    x = tool.vector(len(matrix))
    tool.minimize(0.3 * (x @ matrix @ x) - matrix[0] @ x)


def dense_rows(tool: Any, matrix: Any) -> None:
    tool.add(matrix @ tool.vector(len(matrix)) <= 1)


LOOPS = {"`+=`": in_place, "`sum`": with_sum, "products, `+=`": products, "rows of five terms": short_rows}
DENSE = {"`x @ Q @ x`": form, "`0.3 * (x @ Q @ x) - c @ x`": scaled_form, "`A @ x <= 1`": dense_rows}


def building(kind: Callable[[], Any], build: Callable[[Any, Any], None], data: Any) -> float:
    started, tool = time.process_time(), kind()
    build(tool, data)
    tool.finish()
    return time.process_time() - started


def sweep(name: str) -> float:
    """Over the budget of a small nonconvex model."""
    m, solver = pyo.ConcreteModel(), pyo.SolverFactory(name)
    m.x, m.budget = pyo.Var(range(7), bounds=(0, 2)), pyo.Param(mutable=True, initialize=1)
    m.spent = pyo.Constraint(expr=sum((j + 1) * m.x[j] for j in m.x) <= m.budget)
    m.gain = pyo.Objective(expr=sum(m.x[j] * (m.x[(j + 1) % 7] + 1) for j in m.x), sense=pyo.maximize)
    started = time.perf_counter()
    for k in range(SOLVES):
        m.budget = 3 + k / 5
        if not pyo.check_optimal_termination(solver.solve(m)):
            raise RuntimeError(f"{name} did not solve the model")
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    repeats, random = range(parser.parse_args().repeats), np.random.default_rng(0)
    print("| Model | Ours | gurobipy | Ours, at a quarter |\n|---|--:|--:|--:|")
    for name, build in {**LOOPS, **DENSE}.items():
        whole, quarter = (
            random.random(100_000 // part) if name in LOOPS else random.random([1000 // math.isqrt(part)] * 2)
            for part in (1, 4)
        )
        runs = [(Ours, whole), (Theirs, whole), (Ours, quarter)]
        times = (min(building(kind, build, data) for _ in repeats) for kind, data in runs)
        print(f"| {name} | " + " | ".join(f"{seconds:.3f} s" for seconds in times) + " |", flush=True)
    ours, theirs = (min(sweep(name) for _ in repeats) for name in ("saddlebound", "gurobi_direct"))
    print(f"| {SOLVES} solves through Pyomo | {ours:.3f} s | {theirs:.3f} s | |")


if __name__ == "__main__":
    main()

"""The cutoff, priorities and lazy rows."""

from __future__ import annotations

import itertools

import numpy as np
import pytest
from pytest import approx

import saddlebound


def knapsack():
    model = saddlebound.Model()
    x = model.vars("x", 4, lower=0, upper=1, integer=True)
    model.add(np.array([3, 4, 5, 6]) @ x <= 10)
    model.minimize(-np.array([4, 5, 6, 8]) @ x)
    return model, x


def subtours(cities, edges, values):
    group = list(range(cities))
    for (i, j), value in zip(edges, values):
        if value > 0.5:
            group = [group[j] if each == group[i] else each for each in group]
    for name in set(group) if len(set(group)) > 1 else ():
        yield [k for k, (i, j) in enumerate(edges) if group[i] == group[j] == name], group.count(name) - 1


@pytest.mark.parametrize("threads", [1, 3])
def test_a_tour_of_forty_cities_is_as_short_as_that_of_highs(threads):
    optimize = pytest.importorskip("scipy.optimize")
    places, edges = np.random.default_rng(threads).random((40, 2)), list(itertools.combinations(range(40), 2))
    lengths = np.array([np.linalg.norm(places[i] - places[j]) for i, j in edges])
    degrees = np.array([[city in edge for edge in edges] for city in range(40)], dtype=float)
    rows = [optimize.LinearConstraint(degrees, 2, 2)]
    while True:
        peer = optimize.milp(
            lengths, constraints=rows, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
        )
        found = list(subtours(40, edges, peer.x))
        if not found:
            break
        rows += [
            optimize.LinearConstraint(np.isin(range(len(edges)), inside), ub=most) for inside, most in found
        ]

    model, shown = saddlebound.Model(), []
    x = model.vars("x", len(edges), lower=0, upper=1, integer=True)
    model.add(degrees @ x == 2)
    model.minimize(lengths @ x)

    def lazy(point):
        return [x[inside].sum() <= most for inside, most in subtours(40, edges, point[x])]

    result = saddlebound.solve(model, lazy=lazy, threads=threads, gap=1e-7, on_point=shown.append)
    assert (result.status, result.objective) == ("optimal", approx(peer.fun))
    assert shown and not any(lazy(point) for point in [result, *shown])


def test_the_function_may_return_one_row_or_yield_and_its_faults_reach_the_caller(tmp_path):
    model, x = knapsack()

    def yields(point):
        if point[x[3]] > 0.5:
            yield x[3] == 0

    for lazy in (yields, lambda point: x[3] <= 0 if point["x[3]"] > 0.5 else None):
        assert saddlebound.solve(model, lazy=lazy).objective == -11
    shown = []
    with pytest.raises(ZeroDivisionError):
        saddlebound.solve(model, lazy=lambda point: 1 / 0, on_point=shown.append)
    assert not shown
    with pytest.raises(TypeError, match="must be a comparison"):
        saddlebound.solve(model, lazy=lambda point: False)
    with pytest.raises(ValueError, match="another model"):
        saddlebound.solve(model, lazy=lambda point: knapsack()[1][0] <= 0)
    with pytest.raises(ValueError, match="no proof and no checkpoint"):
        saddlebound.solve(model, lazy=yields, checkpoint=tmp_path / "run.ckpt")


def test_a_cutoff_may_be_negative_and_priorities_come_in_every_form(tmp_path):
    model, x = knapsack()
    result = saddlebound.solve(model, cutoff=-13)
    assert (result.status, result.x, result.bound) == ("cutoff", None, -13)
    file = tmp_path / "order"
    file.write_text("x[2] 5\n")
    for priorities in ({x: [1, 2, 3, 4]}, {"x[1]": -2}, [0, 0, 1, 0], file):
        result = saddlebound.solve(model, cutoff=-12.5, priorities=priorities)
        assert (result.objective, result.engine) == (-13, "lp")
    file.write_text("x[2] 5\ny 1\n")
    with pytest.raises(saddlebound.ReadError, match="no variable") as raised:
        saddlebound.solve(model, priorities=file)
    assert raised.value.line == 2


def test_cvxpy_hears_infeasible_at_a_cutoff():
    cvxpy = pytest.importorskip("cvxpy")
    pytest.importorskip("saddlebound.cvxpy")
    x = cvxpy.Variable(bounds=[0, 2])
    problem = cvxpy.Problem(cvxpy.Maximize(cvxpy.square(x) + 10))
    assert problem.solve(method="saddlebound", cutoff=13.5) == approx(14)
    with pytest.warns(UserWarning, match="no point is better than the cutoff 14.5"):
        problem.solve(method="saddlebound", cutoff=14.5)
    assert (problem.status, x.value) == ("infeasible", None)


def test_pyomo_hears_infeasible_at_a_cutoff():
    pyo = pytest.importorskip("pyomo.environ")
    pytest.importorskip("saddlebound.pyomo")
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 2))
    model.cost = pyo.Objective(expr=-(model.x**2))
    results = pyo.SolverFactory("saddlebound").solve(model, options={"cutoff": -5}, load_solutions=False)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert "cutoff" in results.solver.message and -5 <= results.problem.lower_bound <= -4

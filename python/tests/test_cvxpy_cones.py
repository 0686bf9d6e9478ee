"""Convex problems with exponential and power cones, and their dual values, beside Clarabel's."""

import cvxpy as cp
import numpy as np
import pytest
from pytest import approx

import saddlebound as sb
from saddlebound.cvxpy import to_model

random = np.random.default_rng(3)
A, b, c = random.normal(size=(6, 4)), random.normal(size=6), random.random(4) + 0.5
x, y, X, t = cp.Variable(4), cp.Variable(4), cp.Variable((2, 2)), cp.Variable(2)
z = cp.Variable(4, nonneg=True)

# A cost, which is minimised and then maximised as its negative, and the constraints.
PROBLEMS = """
    c @ x + cp.sum_squares(y - c), x >= b[:4], A @ y <= 0.3, cp.sum(y) == 1, y[0] == 0.5, -x[1] <= 9
    cp.sum_squares(X - A[:2, :2]), X[0] <= -2, cp.sum(X, axis=0) == [1, 2], cp.NonNeg(X + 5), X[1, 1] >= -3
    cp.sum_squares(x), cp.Zero(cp.sum(x) - 1), cp.NonNeg(x[0] - x[1] - 1), cp.abs(x[2] - 3) <= 1
    cp.sum(cp.exp(A @ x + b)) + cp.sum_squares(x), cp.sum(x) == 1
    -c @ cp.log(x) - cp.sum(cp.log1p(y)), cp.sum(x) + c @ y <= 3, y >= 0
    c @ x - cp.sum(cp.entr(x)), cp.sum(x) == 1, x[0] >= 0.4
    cp.sum(cp.rel_entr(x, y)) + A[0] @ x + cp.sum_squares(y), cp.sum(x) == 1, c @ y == 1
    cp.sum(cp.rel_entr(x, c)) + cp.sum(cp.rel_entr(c, y)), cp.sum(x) == 1, cp.sum(y) <= 1
    cp.sum(cp.kl_div(x, y)) + cp.sum_squares(y - c), cp.sum(x) == 1
    cp.sum(cp.rel_entr(x, cp.sqrt(y))), cp.sum(x) == 1, c @ y <= 2
    cp.log_sum_exp(A @ x + b) + cp.sum_squares(x), x[0] >= 1
    -c @ x, cp.log_sum_exp(cp.reshape(x, (2, 2), order="C"), axis=0) <= [1, 2]
    cp.sum(cp.logistic(A @ x + b)) + cp.sum_squares(x) / 4, cp.sum(x) == 1
    c @ cp.xexp(z), cp.sum(z) == 3
    cp.pnorm(A @ x + b, 1.5) + cp.sum(x) / 10, x[0] == 1
    -c @ x, cp.pnorm(x, 3) <= 2
    -cp.pnorm(x, 0.3), c @ x <= 0.1
    cp.sum(cp.power(x, 1.852)) - cp.sum(cp.power(y, 0.3)), c @ x == 3, c @ y == 1
    -cp.geo_mean(x, [1, 2, 3, 4]), c @ x <= 8
    c[:2] @ t, cp.SOC(t, X - A[:2, :2], axis=0), cp.sum(X, axis=0) == 5
    c[:2] @ t, cp.SOC(t, X - A[:2, :2], axis=1), cp.sum(X, axis=1) == 5
    c @ x, cp.SOC(x[0] + 3, 2 * x), cp.SOC(x[1] + 50, x)
    c @ y - cp.sum(x), cp.ExpCone(x, c, y)
    cp.sum(t) + cp.sum_squares(x[:2] - [3, 1]), cp.ExpCone(x[:2], y[2:], t), c[2:] @ y[2:] == 2, y[2] <= 1
    -cp.sum(t), cp.PowCone3D(x[:2], x[2:], t, [0.3, 0.6]), t <= 4, cp.sum_squares(x) <= 1
    c[:2] @ x[:2], cp.PowCone3D(x[0], x[1], t[0], 1 / np.pi), t[0] == -2
    c @ x, cp.PowConeND(x, t[0], np.array([0.125, 0.25, 0.5, 0.125])), t[0] >= 1
    c @ x, cp.PowConeND(x, t[0], c / c.sum()), t[0] >= 1
"""
NEWER = """
    cp.pnorm(A @ x + b, np.pi, approx=False), x[0] == 1
    cp.sum(cp.power(x, np.e, approx=False)), c @ x == 3
    -cp.geo_mean(x, c, approx=False), cp.sum(x) <= 8
"""


def solve(goal, *constraints, **options):
    problem = cp.Problem(goal, list(constraints))
    problem.solve(method="saddlebound", warm_start=False, threads=1, **options)
    return problem


def duals(constraints):
    return np.concatenate([np.ravel(each.value) for row in constraints for each in row.dual_variables])


@pytest.mark.filterwarnings("ignore::UserWarning:cvxpy")
@pytest.mark.parametrize("case", [line.strip() for line in (PROBLEMS + NEWER).splitlines() if line])
def test_the_optimum_and_the_duals_are_those_of_clarabel(case):
    try:
        cost, *constraints = eval(case)
    except TypeError:
        assert case in NEWER
        pytest.skip("this version of CVXPY has no `approx`")
    for goal in (cp.Minimize(cost), cp.Maximize(-cost)):
        optimum = cp.Problem(goal, constraints).solve("CLARABEL")
        expected, problem = duals(constraints), solve(goal, *constraints, node_limit=50)
        assert (problem.status, problem.value) == ("optimal", approx(optimum, rel=2e-4, abs=1e-5))
        assert duals(constraints) == approx(expected, rel=1e-2, abs=5e-3)


@pytest.mark.parametrize("zero", [y[1] == 0, y[1] + y[3] == 0])
def test_the_closure_of_the_exponential_cone_is_kept(zero):
    rows = [cp.ExpCone(y[0], y[1], y[2]), zero, y[3] >= 0, y[0] >= -3, y[2] <= 5]
    for cost, optimum in [(-y[0], 0), (y[0] + y[2], -3), (y[2], 0)]:
        problem = solve(cp.Minimize(cost), *rows)
        assert (problem.status, problem.value) == ("optimal", approx(optimum, abs=1e-4))
    assert solve(cp.Minimize(0), *rows, y[0] >= 1).status == "infeasible"


def test_an_entropy_is_switched_off_with_its_scale():
    flow, on = cp.Variable(3, bounds=[0, 2]), cp.Variable(3, boolean=True)
    cost = cp.sum(cp.rel_entr(flow, on)) - 40 * cp.sum(flow) + np.array([1, 70, 90]) @ on
    problem = solve(cp.Minimize(cost), proof="p")
    assert (problem.status, *flow.value) == ("optimal", approx(2), approx(2), approx(0, abs=1e-6))
    assert sb.check(to_model(problem), proof="p")


def test_a_value_that_is_infinite_to_cvxpy_is_not_called_optimal():
    problem = solve(cp.Minimize(cp.rel_entr(y[0], y[1])), y[0] >= 1, y[1] + y[2] <= 0, y[2] >= 0)
    assert problem.status != "optimal" or np.isfinite(problem.objective.value)

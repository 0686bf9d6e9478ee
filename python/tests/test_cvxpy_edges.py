"""Rounding, indices, domains and signs. These tests run on every version of CVXPY that is declared."""

import cvxpy as cp
import numpy as np
import pytest
from pytest import approx

import saddlebound as sb
import saddlebound.cvxpy


def solve(objective, *constraints, **options):
    problem = cp.Problem(objective, list(constraints))
    problem.solve(method="saddlebound", **{"gap": 1e-6, "threads": 1, "time_limit": 10, **options})
    return problem


@pytest.mark.parametrize("far", [1e8, 1e12])
@pytest.mark.parametrize(
    ("case", "least"),
    [
        ("(s - far) * (t - far)", -9),
        ("0.1 * (s - far) * (t - far)", -0.9),
        ("-cp.square(s + t - 2 * far)", -36),
        ("-cp.square(s - t) + 0.1 * (s - far)", -36.3),
        ("-cp.square((s - far) / 3)", -1),
        ("-cp.sum_squares(np.array([[0.1, 0.3], [0.7, -0.1]]) @ (cp.hstack([s, t]) - far))", -6.12),
        ("cp.quad_form(cp.hstack([s, t]) - far, np.array([[0, 0.1], [0.1, 0]]))", -1.8),
    ],
)
def test_a_sum_that_cancels_keeps_its_digits(case, least, far):
    s, t = cp.Variable(bounds=[far - 3, far + 3]), cp.Variable()
    problem = solve(
        cp.Minimize(eval(case, globals(), {"s": s, "t": t, "far": far})), t >= far - 3, t <= far + 3, gap=1e-4
    )
    assert (problem.status, problem.value) == ("optimal", approx(least))
    assert problem.solver_stats.extra_stats.objective == approx(least)


def test_a_far_shift_shows_without_bounds():
    s, t = cp.Variable(), cp.Variable()
    box = [cp.abs(s - 1e12) <= 3, cp.abs(t - 1e12) <= 3]
    result = solve(cp.Minimize(0.1 * (s - 1e12) * (t - 1e12)), *box).solver_stats.extra_stats
    assert result.bound <= result.objective == approx(-0.9)


def test_a_constant_entry_of_a_quadratic_form_keeps_its_products():
    t = cp.Variable(bounds=[0, 2])
    form = cp.quad_form(cp.hstack([t - 1, 2]), np.array([[1.0, 3], [3, 1]]))
    assert solve(cp.Minimize(form)).solver_stats.extra_stats.bound == approx(-7, abs=1e-4)


@pytest.mark.parametrize(("attribute", "optimum"), [("boolean", 19.5), ("integer", 21.5)])
def test_a_list_of_indices_is_read_as_this_version_of_cvxpy_does(attribute, optimum):
    W = cp.Variable((3, 3), **{attribute: [(0, 1), (2, 2)]})
    has_coordinates = hasattr(W, "_discrete_numpy_index")
    assert solve(cp.Maximize(cp.sum(W)), W <= 2.5).value == approx(optimum)
    assert np.argwhere(W.value < 2.4).tolist() == ([[0, 1], [2, 2]] if has_coordinates else [[0, 2], [1, 2]])
    misshapen = [(0, 1, 2), (1, 2, 2)] if has_coordinates else [(0, 1), (1, 2), (2, 2)]
    for indices in (misshapen, [(0, 3), (1, 2)], 1):
        with pytest.raises(cp.SolverError, match=r"which is not .* \(3, 3\)"):
            solve(cp.Maximize(cp.sum(cp.Variable((3, 3), **{attribute: indices}))))


@pytest.mark.parametrize(("indices", "optimum"), [([(0, 2)], 6.5), ([(0,), (2,)], 6.5), (None, 7.5)])
def test_the_indices_of_a_vector(indices, optimum):
    w = cp.Variable(3, integer=indices)
    assert solve(cp.Maximize(cp.sum(w)), w <= 2.5).value == approx(optimum)


@pytest.mark.parametrize("size", ["on", "2.5 * on", "1 - on", "on + cp.Variable(boolean=True)"])
def test_a_perspective_allows_zero_over_zero(size):
    t, on = cp.Variable(), cp.Variable(boolean=True)
    size = eval(size, globals(), {"on": on})
    cost = cp.quad_over_lin(t, size)
    for problem in (
        solve(cp.Minimize(cost - t + 5 * size)),
        solve(cp.Minimize(cost + 1e3 * t), size == 0),
        solve(cp.Maximize(t - 5 * size), cost <= 4),
        solve(cp.Maximize(cost - 5 * size), t >= 0, t <= 2),
    ):
        assert (problem.status, problem.value) == ("optimal", approx(0, abs=1e-6))
    assert solve(cp.Minimize(cost), size == 0, t >= 1).status == "infeasible"


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
@pytest.mark.parametrize("mean", [cp.harmonic_mean, lambda w: cp.pnorm(w, -2), lambda w: cp.pnorm(w, -0.5)])
def test_a_negative_norm_allows_a_zero(sense, mean):
    w = cp.Variable(3, integer=True)
    problem = solve(sense(mean(w)), w <= 2, cp.sum(w) == 2)
    assert (problem.status, problem.value) == ("optimal", approx(0, abs=1e-6))


def test_a_divisor_cannot_slip_below_zero():
    z = cp.Variable(3)
    problem = solve(cp.Minimize(cp.inv_pos(cp.sum(z) - 1) + cp.sum_squares(z)), gap=1e-4)
    assert (problem.status, problem.value) == ("optimal", approx(problem.solve("CLARABEL"), rel=1e-4))


def test_a_sign_is_not_taken_from_a_domain_that_is_not_imposed():
    w = cp.Variable(2, bounds=[-2, 1])
    assert solve(cp.Maximize(cp.norm1(w**3))).value == approx(16)
    assert solve(cp.Maximize(cp.norm1(cp.one_minus_pos(-2 * w)) - cp.sum(w))).value == approx(10)
    assert solve(cp.Minimize(w[1] + cp.sqrt(w**3)[0])).value == approx(0, abs=1e-2)


def test_what_has_no_entries():
    w = cp.Variable(2, bounds=[1, 2])
    try:
        empties = [w[:0], cp.Variable(0), cp.Variable((0, 2), boolean=True) @ w]
    except ValueError:
        pytest.skip("this version of CVXPY has no empty variables")
    for empty in empties:
        zeros = cp.sum(empty) + cp.norm(empty) + cp.quad_over_lin(empty, w[0]) + empty @ cp.square(empty)
        total = cp.sum(cp.hstack([empty, w])) + cp.sum(np.ones((2, 0)) @ empty) + cp.prod(empty)
        problem = solve(cp.Minimize(zeros + total), empty >= 1, cp.abs(empty) == -1, cp.SOC(w[0] - 2, empty))
        assert (problem.status, problem.value) == ("optimal", approx(4))
        assert solve(cp.Minimize(cp.sum(empty))).value == 0


def test_an_odd_power_means_what_it_means_to_cvxpy():
    t = cp.Variable(bounds=[-1, 2])
    with pytest.warns(sb.ModelWarning, match="nlp=True"):
        assert solve(cp.Minimize(t**3)).value == approx(0, abs=1e-5)
    assert solve(cp.Minimize(t**3), nlp=True).value == approx(-1)
    assert solve(cp.Minimize(t**3 - t**2)).value == approx(-2)
    assert solve(cp.Minimize(t + 0 * cp.sqrt(t))).value == approx(0, abs=1e-5)


@pytest.mark.filterwarnings("ignore:.*sparse CVXPY expression")
def test_a_sparse_variable_is_solved_again_from_its_value():
    W = cp.Variable((2, 2), sparsity=([0, 1], [1, 1]))
    for _ in range(2):
        assert solve(cp.Maximize(cp.sum(W)), W <= 1.5).value == approx(3)

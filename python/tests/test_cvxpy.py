import itertools
import subprocess
import sys

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

import saddlebound as sb
from saddlebound.cvxpy import to_model

random = np.random.default_rng(0)
A, B, b = random.normal(size=(3, 3)), random.normal(size=(2, 3)), random.normal(size=3)
x, y = cp.Variable(3, name="x", bounds=[-2, 2]), cp.Variable(3, name="y", pos=True, bounds=[0.1, 2])
X, T = cp.Variable((2, 3), name="X", bounds=[-2, 2]), cp.Variable((2, 3, 2), name="T", bounds=[0.1, 2])
u, v = cp.Variable(2, name="u", boolean=True), cp.Variable(2, name="v", boolean=True)

QUADRATIC = """
    x[::-1]; x[[0, 0, 2]]; X[1, 1:]; X[B > 0]; X.T; T[:, 1]; cp.transpose(T, (2, 0, 1)); -X + x; X + 1
    cp.reshape(X, (3, 2), order="F"); cp.reshape(X, (3, 2), order="C"); cp.hstack([x, 1, y])
    cp.vstack([X, x]); cp.concatenate([X, B], axis=1); cp.bmat([[X], [X]]); cp.diag(x, 1)
    cp.diag(A @ cp.diag(x)); cp.real(x); cp.vec(cp.upper_tri(X.T @ X), order="C"); cp.trace(X.T @ B + A)
    cp.sum(X); cp.sum(X, axis=0); cp.sum(T, axis=(0, 2)); cp.sum(T, axis=1, keepdims=True)
    cp.cumsum(X, axis=1); cp.cumsum(T, axis=2); cp.diff(x); cp.mean(X, axis=1); A @ x; x @ A; X @ A; B.T @ X
    b @ x; sp.csr_array(A) @ x; X @ sp.csr_array(A); A @ T; T @ B; X @ T; X @ x; x @ y; x @ X.T; x @ A @ y
    x @ (A @ x); cp.outer(x, y); cp.multiply(X, x); cp.multiply(sp.eye(2, 3), X); x / b; x[0] * (y + 1)
    cp.kron(B, X); cp.kron(X, B); cp.convolve(b, x); cp.convolve(b[:2], y); cp.vdot(X, B)
    cp.quad_form(x, A + A.T); cp.quad_form(B @ x - 1, sp.eye(2)); cp.quad_form(x - b, cp.psd_wrap(A @ A.T))
    cp.matrix_frac(X.T, cp.Constant(A @ A.T)); cp.square(A @ x - b); cp.sum_squares(X - B); cp.var(x)
    cp.multiply(A @ x + 1, x - y); cp.quad_over_lin(x, 4); x**0; x**1; cp.prod(X, axis=0); cp.one_minus_pos(y)
    cp.einsum("ij,j->i", X, x); cp.partial_trace(cp.kron(np.eye(2), X.T @ X), (2, 3), 0); cp.logic.Not(u)
    cp.exp(1) * x; cp.multiply(cp.Parameter(3, value=b), x); cp.hstack([x, np.zeros(0)])
"""
BEYOND = """
    x**3 + x**2 * y[0]; x**4; y**-2; y**1.5; cp.sqrt(y); cp.inv_pos(y); x / y; 1 / (x + 3); cp.abs(X - B)
    cp.pos(x); cp.neg(x); cp.maximum(X, x, 0.2); cp.minimum(x, y); cp.max(X, axis=0); cp.min(T, axis=(0, 1))
    cp.cummax(X, axis=1); cp.cumprod(X, axis=1); cp.prod(X); cp.norm(x - b); cp.norm(X, 1); cp.norm(X, "fro")
    cp.norm(X, "inf", axis=1); cp.norm(X, 2, axis=0); cp.abs(cp.pnorm(x, 3))
    cp.abs(cp.pnorm(x, 4)); cp.abs(cp.pnorm(y, 0.5)); cp.abs(cp.pnorm(x, np.pi, approx=False))
    cp.harmonic_mean(y); cp.abs(cp.geo_mean(y, [1, 0, 3])); cp.abs(cp.geo_mean(T, [1, 2, 3, 4], axis=(0, 2)))
    cp.inv_prod(y); cp.quad_over_lin(X, y[0]); cp.scalene(x, 2, 3); cp.tv(X); cp.std(x); cp.ptp(x)
    cp.mixed_norm(X, 2, 1); cp.dist_ratio(x, b, -b); cp.gmatmul(np.array([[1, -2, 0.5]]), y)
    cp.square(cp.square(x) - y); cp.multiply(x + y, cp.abs(x) + 1); u & v; u | v; u ^ v
    cp.exp(X); cp.log(y); cp.log1p(y); cp.entr(T); cp.rel_entr(y, y[::-1]); cp.kl_div(2, y)
    cp.kl_div(y, [1, 2, 3])
    cp.xexp(y); cp.abs(cp.logistic(x)); cp.abs(cp.log_sum_exp(X, axis=0)); cp.power(y, np.pi); cp.loggamma(y)
"""
WITH_VARIABLES = """
    cp.sum_largest(x - b, 2); cp.sum_smallest(cp.multiply(x, y), 1.5); cp.dotsort(x, [3, -1]); cp.cvar(x, 0.5)
    cp.sum(cp.sum_largest(X, 2, axis=1)); cp.sum(cp.huber(x, 0.5)); -2 * cp.sum_largest(x, 1)
    cp.geo_mean(y, [1, 2, 4]); cp.pnorm(x, 3); cp.pnorm(y, 0.5); cp.log_sum_exp(X); cp.sum(cp.logistic(x))
"""


def cases(text):
    return [case.strip() for line in text.strip().splitlines() for case in line.split(";")]


def solve(objective, *constraints, **options):
    problem = cp.Problem(objective, list(constraints))
    problem.solve(method="saddlebound", **{"gap": 1e-6, "threads": 1, "time_limit": 10, **options})
    return problem


@pytest.mark.parametrize("case", cases(QUADRATIC) + cases(BEYOND))
def test_an_atom_has_the_value_that_cvxpy_gives_it(case):
    expression, draw = eval(case), np.random.default_rng(1)
    objective = cp.sum(cp.multiply(draw.normal(size=expression.shape), expression))
    model = to_model(cp.Problem(cp.Minimize(objective)), nlp=True)
    assert (model.objective is not None) == (case in cases(QUADRATIC))
    for _ in range(3):
        for variable in objective.variables():
            low, high = variable.bounds or (0, 1)
            variable.value = variable.project(draw.uniform(low, high, variable.shape))
        point = np.concatenate([variable.value.ravel() for variable in objective.variables()])
        report = sb.check(model, point)
        assert report and report["objective"] == approx(objective.value, rel=1e-9)


@pytest.mark.parametrize("case", cases(WITH_VARIABLES))
def test_an_atom_with_variables_of_its_own_cannot_be_pushed_off_its_value(case):
    expression, draw, t = eval(case), np.random.default_rng(2), cp.Variable()
    for variable in expression.variables():
        variable.value = draw.uniform(*variable.bounds, variable.shape)
    fixed, value = [variable == variable.value for variable in expression.variables()], expression.value
    for sense, limit in ((cp.Minimize, expression <= t), (cp.Maximize, cp.NonNeg(expression - t))):
        for problem in (solve(sense(expression), *fixed), solve(sense(t), limit, *fixed)):
            assert problem.solver_stats.extra_stats.bound == approx(value, abs=1e-4)
        assert solve(sense(t), t == expression, *fixed).value == approx(value, abs=1e-4)


def random_expression(draw, depth):
    if depth == 0:
        return [x, y, x[::-1] + 1, A @ y - b][draw.integers(4)]
    p, q = random_expression(draw, depth - 1), random_expression(draw, draw.integers(depth))
    sums, products = [p - 2 * q, p + cp.sum(q), A @ p], [cp.multiply(p, q), cp.square(p), (p @ q) * b]
    others = [cp.abs(p), cp.maximum(p, q), p / (1 + cp.square(q)), cp.hstack([p[0], 3, q[2]])]
    return [*sums, *products, *others][draw.integers(10)]


@pytest.mark.parametrize("seed", range(40))
def test_a_composition_has_its_value_at_a_fixed_point(seed):
    draw = np.random.default_rng(seed)
    expression, t = cp.sum(random_expression(draw, 3)), cp.Variable()
    x.value, y.value = draw.uniform(-1, 1, 3), draw.uniform(0.1, 1, 3)
    # Variables without bounds take the other path through products of sums.
    if seed % 2:
        expression = expression + cp.square(t - x[0] / 3) - cp.square(t)
    t.value = 0.7
    fixed, value = [3 * each == 3 * each.value for each in (x, y, t)], expression.value
    assert solve(cp.Minimize(expression), *fixed).solver_stats.extra_stats.bound == approx(value, 1e-4, 1e-4)


z = cp.Variable(3)
CONVEX = [
    (cp.sum_squares(np.vstack([A, B]) @ z - np.arange(5)), []),
    (cp.norm1(np.vstack([A, B]) @ z - np.arange(5)), []),
    (cp.norm(B @ z - 1) + cp.norm(z, "inf"), []),
    (cp.sum(cp.huber(np.vstack([A, B]) @ z - np.arange(5))), []),
    (cp.sum_largest(np.vstack([A, -A]) @ z + np.arange(6), 4), []),
    (b @ z, [cp.SOC(z[0] + 3, 2 * z)]),
    (b @ x, [cp.SOC(y[:2], X - B, axis=1), X[0] == x]),
    (cp.sum(y) - 4 * x[0], [cp.PowCone3D(y[0], y[1], x[0], 0.3), y <= b**2 + 1]),
    (-x[0], [cp.PowConeND(y, x[0], np.array([0.25, 0.25, 0.5])), cp.sum(y) <= 3]),
    (cp.sum(cp.inv_pos(x)) - cp.geo_mean(x), [cp.sum(x) <= 4]),
]


@pytest.mark.parametrize(("objective", "constraints"), CONVEX)
def test_a_convex_problem_has_the_optimum_of_a_convex_solver(objective, constraints):
    problem = solve(cp.Minimize(objective), *constraints, warm_start=False, gap=1e-4)
    assert (problem.status, problem.value) == ("optimal", approx(problem.solve("CLARABEL"), rel=1e-3))


def test_values_status_and_bound_are_filled_in():
    corners = np.array(list(itertools.product([-2, 2], repeat=3)))
    best = max(corners, key=lambda corner: np.sum((A @ corner - b) ** 2))
    problem = solve(cp.Maximize(cp.sum_squares(A @ x - b)))
    assert (problem.status, x.value) == ("optimal", approx(best))
    assert problem.value <= problem.solver_stats.extra_stats.bound == approx(problem.value)
    assert problem.solver_stats.solver_name == "SADDLEBOUND"


@pytest.mark.parametrize(("sense", "worst"), [(cp.Minimize, np.inf), (cp.Maximize, -np.inf)])
def test_infeasible_and_unbounded(sense, worst):
    problem = solve(sense(x[0]), x @ y >= 13)
    assert (problem.status, problem.value, x.value) == ("infeasible", worst, None)
    problem = solve(sense(z[0] * z[1]), z <= np.inf)
    assert (problem.status, problem.value, z.value) == ("unbounded", -worst, None)


def test_a_limit_keeps_the_point_and_the_next_solve_starts_from_it(hard):
    w = cp.Variable(200)
    objective = cp.Minimize(cp.quad_form(w, hard["Q"] + hard["Q"].T))
    problem = solve(objective, w >= -1, w <= 1, time_limit=0)
    assert (problem.status, problem.value, w.value) == ("user_limit", None, None)
    problem = solve(objective, w >= -1, w <= 1, on_point=lambda point: point.objective < 0)
    assert problem.status == "user_limit" and problem.value < 0
    assert solve(objective, w >= -1, w <= 1, node_limit=0).value <= problem.value + 1e-9


def test_the_attributes_of_variables():
    M, pattern = np.array([[1.0, -2], [1, 3]]), ([0, 1], [1, 1])
    for attributes, expected in [
        ({"nonneg": True}, [[1.5, 0], [1.5, 1.5]]),
        ({"nonpos": True}, [[0, -1.5], [0, 0]]),
        ({"symmetric": True}, [[1.5, -1.5], [-1.5, 1.5]]),
        ({"diag": True}, [[1.5, 0], [0, 1.5]]),
        ({"boolean": True}, [[1, 0], [1, 1]]),
        ({"integer": pattern}, [[1.5, -1], [1.5, 1]]),
        ({"bounds": [cp.Parameter(value=-1), M + 1]}, [[1.5, -1], [1.5, 1.5]]),
    ]:
        W = cp.Variable((2, 2), **attributes)
        solve(cp.Maximize(cp.sum(cp.multiply(M, W))), W <= 1.5, W >= -1.5)
        assert sp.coo_array(W.value).toarray() == approx(np.array(expected)), attributes
    W = cp.Variable((2, 2), sparsity=pattern, bounds=[-1, 2])
    with pytest.warns(RuntimeWarning, match="sparse CVXPY expression"):
        assert solve(cp.Maximize(cp.sum(cp.multiply(M, W)))).value == approx(8)


def test_parameters_finite_sets_and_variables_of_one_name():
    first, second, price = cp.Variable(name="x"), cp.Variable(name="x"), cp.Parameter(name="price")
    constraints = [cp.FiniteSet(cp.hstack([first, second]), [-3, 0.5, 2]), first + second >= -2]
    problem = cp.Problem(cp.Minimize(price * first * second), constraints)
    with pytest.raises(cp.error.ParameterError, match="price"):
        problem.solve(method="saddlebound")
    for price.value, optimum in [(1, -6), (-1, -4)]:
        assert problem.solve(method="saddlebound") == approx(optimum)


def test_a_square_far_from_the_origin_is_not_multiplied_out():
    t = cp.Variable(bounds=[1e8, 1e8 + 1])
    problem = solve(cp.Maximize(cp.square(t - (1e8 + 0.25))))
    assert (problem.value, problem.solver_stats.extra_stats.bound) == approx((0.5625, 0.5625), abs=1e-5)


@pytest.mark.parametrize(
    ("objective", "constraints", "message"),
    [
        (cp.sum(cp.sign(x)), [], "the atom `sign`, in the objective"),
        (0, [x >= 0, cp.lambda_max(cp.diag(x)) <= 1], r"the atom `lambda_max`, in constraints\[1\]"),
        (0, [cp.diag(x) >> 0], "the constraint `PSD`"),
        (cp.trace(cp.Variable((2, 2), name="S", PSD=True)), [], "the attribute `PSD`, in the variable S"),
        (cp.real(1j * x[0]), [], "a complex number"),
        (cp.matrix_frac(x, cp.Constant(np.diag([1, -1, 1]))), [], "not positive definite"),
        (0, [cp.FiniteSet(x[0], y)], "where a constant belongs"),
        (x[0] / 0, [], "a division by zero"),
    ],
)
def test_what_we_cannot_take_is_named(objective, constraints, message):
    with pytest.raises(cp.SolverError, match=message):
        solve(cp.Minimize(objective), *constraints)


def test_bad_numbers_and_options_are_named():
    with pytest.raises(ValueError, match=r"constraints\[0\]\[1\]"):
        solve(cp.Minimize(0), cp.multiply([1, np.inf, 1], x) <= 1)
    with pytest.raises(TypeError, match="did you mean 'time_limit'"):
        solve(cp.Minimize(x[0]), timelimit=1)


def test_a_proof_holds_for_the_model_that_is_handed_over():
    problem = solve(cp.Minimize(x @ A @ y), cp.sum(x) == 1, proof="run.proof")
    assert sb.check(to_model(problem), proof="run.proof")["status"] == "optimal"


@pytest.mark.parametrize("extra", ["cvxpy", "dimod", "pyomo"])
def test_a_missing_package_is_named_with_its_extra(extra):
    program = f"import sys; sys.modules['{extra}'] = None; import saddlebound.{extra}"
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert f"pip install 'saddlebound[{extra}]'" in run.stderr

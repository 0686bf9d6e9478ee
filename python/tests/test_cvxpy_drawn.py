"""Draws problems from every atom, constraint and attribute that is taken, and lets CVXPY judge the answers.

Seed k has recipe k at its top, so one round draws them all. SADDLEBOUND_TEST_ROUNDS asks for more rounds.
"""

import contextlib
import itertools
import os
import warnings

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
import scipy.special
from cvxpy.atoms.affine import wraps
from cvxpy.atoms.atom import Atom
from cvxpy.constraints.constraint import Constraint
from pytest import approx

from saddlebound.cvxpy import _RULES
from saddlebound.cvxpy._variables import ATTRIBUTES

pytestmark = pytest.mark.filterwarnings("ignore")

# Of vectors a and b, A = [a; b] and binary vectors u and v. The constants are c, C and the definite P.
ATOMS = """
    a[::-1]; a[[0, 0, 2]]; A[C > 0]; A.T; cp.reshape(A, (3, 2), order="C"); cp.vec(A, order="F"); a[0] + b
    cp.broadcast_to(a, (2, 3)); cp.hstack([a[0], 1, b]); cp.concatenate([A, C], axis=1); cp.diag(a, 1)
    cp.diag(P @ cp.diag(a)); cp.upper_tri(C.T @ A).flatten("C"); cp.conj(a); cp.real(a); a - b; a + 1; -a
    cp.sum(A); wraps.nonneg_wrap(a); wraps.nonpos_wrap(a); wraps.psd_wrap(cp.diag(a))
    wraps.nsd_wrap(cp.diag(a)); wraps.symmetric_wrap(cp.diag(a)); wraps.hermitian_wrap(cp.diag(a))
    wraps.skew_symmetric_wrap(C.T @ A); cp.sum(A, axis=1); cp.trace(C.T @ A + P); cp.cumsum(A, axis=1)
    cp.multiply(c, a); cp.multiply(a, b); a / c; a / b; P @ a; A @ P; a @ b; A @ b; cp.kron(C, A)
    cp.conv(c, a); cp.convolve(c, a); cp.one_minus_pos(a); cp.quad_form(a, P); cp.quad_form(a, P - 2)
    cp.quad_form(cp.hstack([a[:2] - 1, 2]), P); cp.sum_squares(A); cp.matrix_frac(a, cp.Constant(P)); a**0
    a**1; a**2; a**3; a**4; a**6; a**1.5; a**-2; cp.sqrt(a); cp.inv_pos(a); cp.power(a, 3, approx=False)
    cp.power(a, 6, approx=False); cp.power(a, 0.25, approx=False); cp.quad_over_lin(a[0], b[0])
    cp.quad_over_lin(a, b[1]); cp.quad_over_lin(A, u[0], axis=1); cp.quad_over_lin(cp.multiply(u[0], a), u[0])
    cp.quad_over_lin(a[2], u[1]); cp.quad_over_lin(a, 2); cp.norm1(a); cp.norm(A, 1, axis=0); cp.norm(a)
    cp.norm(A, 2, axis=1); cp.norm_inf(a); cp.pnorm(a, 3); cp.pnorm(a, 0.5); cp.pnorm(a, -2)
    cp.pnorm(a, -0.5); cp.pnorm(a, 1.5, approx=False); cp.harmonic_mean(a); cp.geo_mean(a)
    cp.geo_mean(a, [1, 0, 3]); cp.geo_mean(A, axis=0); cp.geo_mean(a[:2], approx=False); cp.inv_prod(a[:2])
    cp.gmatmul(C, positive); cp.prod(a); cp.prod(A, axis=0); cp.cumprod(a); cp.abs(a); cp.pos(a)
    cp.maximum(a, b); cp.minimum(a, b, 1); cp.max(A, axis=0); cp.min(a); cp.cummax(a); cp.huber(a, 0.5)
    cp.sum_largest(a, 2); cp.sum_largest(A, 1.5, axis=1); cp.sum_smallest(a, 2); cp.dotsort(a, [2, -1])
    cp.dist_ratio(a, c, -c); cp.std(a); cp.tv(a); cp.logic.Not(u); cp.logic.And(u, v); cp.logic.Or(u, v)
    cp.logic.Xor(u, v); cp.norm1(a**3); cp.sqrt(a**3); cp.norm1(cp.one_minus_pos(a))
    cp.sqrt(wraps.nonneg_wrap(a))[0]; cp.hstack([a[:0], b]); cp.sum(a[:0]) + b
    cp.sum(cp.Variable(0, value=np.zeros(0))) + a; cp.exp(a); cp.log(a); cp.log1p(a); cp.entr(a); cp.xexp(a)
    cp.rel_entr(a, b); cp.rel_entr(a[:2], u); cp.kl_div(a, b[0]); cp.rel_entr([0, 1, 2], a); cp.logistic(a)
    cp.log_sum_exp(a); cp.log_sum_exp(A, axis=0); cp.power(a, np.pi, approx=False); cp.ceil(a); cp.floor(a)
    cp.pnorm(a, np.e, approx=False); cp.nlp.sin(a); cp.nlp.cos(a); cp.nlp.tan(a); cp.nlp.atan(a)
    cp.nlp.sinh(a); cp.nlp.tanh(a); cp.nlp.asinh(a); cp.nlp.atanh(a / 3); cp.nlp.normcdf(a)
"""
CONSTRAINTS = """
    a <= b + 1; a[0] == b[1]; cp.Zero(a[0] - 1); cp.NonNeg(a); cp.NonPos(a); cp.SOC(b[0] + 2, a)
    cp.SOC(b + 2, A, axis=0); cp.PowCone3D(x[0], x[1] + 1, x[2], 0.25); cp.FiniteSet(x[:2], [-1, 0.5, 2])
    cp.constraints.power.PowCone3DApprox(x[0] + 1, x[1], x[2], 0.5)
    cp.PowConeND(x + 1, 2 * x[0], np.array([0.25, 0.25, 0.5])); cp.ExpCone(x[0], x[1], x[2] + 1)
    cp.ExpCone(a, np.ones(3), x + 2); cp.PowCone3D(x[0] + 1, x[1], x[2], 1 / np.pi)
"""
HAS_COORDINATES = hasattr(cp.Variable, "_discrete_numpy_index")
# Of a 3 by 3 variable.
PATTERN = ([0, 1, 2, 2], [1, 1, 0, 2])
CHOICES = {
    "bounds": [[-1, 1.5], [None, 1], [-np.arange(9.0).reshape(3, 3) / 4, np.ones((3, 3))]],
    "boolean": [True, [(0, 1), (1, 2)], PATTERN, [(2, 0)] if HAS_COORDINATES else [[2], [0]]],
    "integer": [True, [(2, 1), (0, 0)], PATTERN],
    "sparsity": [PATTERN, [(0, 2), (1, 1)]],
    **{name: [True] for name in ("nonneg", "nonpos", "pos", "neg", "symmetric", "diag")},
}
CONSTANTS = {
    "c": np.array([2, -1, 0.5]),
    "C": np.array([[1, 0, -1], [0.5, 2, 1]]),
    "P": np.array([[2.0, 1, 0], [1, 2, -1], [0, -1, 3]]),
}
ROUNDS = int(os.environ.get("SADDLEBOUND_TEST_ROUNDS", 1))


def cook(recipe, a, b, x, u):
    named = {
        "a": a,
        "b": b,
        "A": cp.vstack([a, b]),
        "x": x,
        "u": u,
        "v": cp.Constant(np.array([True, False])),
    }
    positive = cp.Variable(3, pos=True, name="positive")
    return eval(recipe, {"cp": cp, "np": np, "wraps": wraps, "positive": positive, **CONSTANTS, **named})


def available(text):
    """The recipes that this version of CVXPY can make and evaluate."""
    x, u, found = cp.Variable(3, value=np.ones(3)), cp.Variable(2, boolean=True, value=np.ones(2)), []
    for recipe in (each.strip() for line in text.strip().splitlines() for each in line.split(";")):
        with contextlib.suppress(AttributeError, TypeError, ValueError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            cook(recipe, x, x, x, u).value  # noqa: B018
            found.append(recipe)
    return found


INNER, RECIPES = available(ATOMS), available(ATOMS) + available(CONSTRAINTS)
SEEDS = range(ROUNDS * len(RECIPES))


def parts(item):
    yield item
    for argument in item.args:
        yield from parts(argument)


def draw_problem(seed, draw, x, u):
    """An objective, and the constraints that were drawn with it."""

    def vector(made):
        flat = cp.vec(made, order="F")
        return flat if flat.size == 3 else cp.hstack([flat[k] for k in draw.integers(flat.size, size=3)])

    def operand(depth):
        if depth == 0:
            return [x, x, x[::-1] + 1, 1 - x, x + 2][draw.integers(5)]
        with contextlib.suppress(ValueError):  # CVXPY checks the signs of some operands.
            return vector(cook(INNER[draw.integers(len(INNER))], operand(depth - 1), operand(0), x, u))
        return x

    recipe = RECIPES[seed % len(RECIPES)]
    try:
        top = cook(recipe, operand(draw.integers(3)), operand(draw.integers(2)), x, u)
    except ValueError:
        top = cook(recipe, x, x, x, u)
    if isinstance(top, Constraint):
        return draw.choice([-1, 1], 3) @ x, [top]
    weights = draw.choice([0.5, 1, 2] if draw.random() < 0.7 else [-1, 0, 1], top.shape)
    return cp.sum(cp.multiply(weights, top)) + draw.choice([-1, 0, 0.5], 3) @ x, []


def solved(objective, constraints, **options):
    problem = cp.Problem(objective, constraints)
    problem.solve(method="saddlebound", warm_start=False, threads=1, node_limit=2000, **options)
    return problem.solver_stats.extra_stats


@pytest.fixture
def closure(monkeypatch):
    """CVXPY's solvers take `quad_over_lin(0, 0)` for zero, but its `value` is NaN."""
    numeric = cp.quad_over_lin.numeric

    def closed(atom, values):
        found = numeric(atom, values)
        return np.where(np.isnan(found), 0.0, found)

    monkeypatch.setattr(cp.quad_over_lin, "numeric", closed)


def holds(constraint):
    """With the residuals of cones, for which CVXPY would call a solver."""
    values = [argument.value for argument in constraint.args]
    if isinstance(constraint, cp.PowCone3D):
        return power_cone_holds(
            np.array(values[:2]), [constraint.alpha.value, 1 - constraint.alpha.value], values[2]
        )
    if isinstance(constraint, cp.PowConeND):
        return power_cone_holds(values[0], constraint.alpha.value, values[1])
    if isinstance(constraint, cp.ExpCone):
        return bool(np.all(values[0] + scipy.special.rel_entr(*values[1:]) <= 1e-9))
    return np.max(constraint.violation()) <= 1e-9


def power_cone_holds(bases, weights, limited):
    return bases.min() >= 0 and np.prod(bases ** np.ravel(weights)) >= abs(limited) - 1e-9


def judged(objective, constraints):
    """The value at the variables' values: None if they are not feasible, and NaN at a pole."""
    atoms = [each for item in (objective, *constraints) for each in parts(item) if isinstance(each, Atom)]
    for atom in reversed(atoms):
        # With `nlp=True` a whole power is the polynomial.
        is_polynomial = isinstance(atom, cp.atoms.elementwise.elementwise.Elementwise) and hasattr(atom, "p")
        is_polynomial = is_polynomial and atom.p.value >= 0 and atom.p.value % 1 == 0
        if not is_polynomial and not all(map(holds, atom._domain())):
            return None
        if atom.size and not np.all(np.abs(atom.value) < 1e6):
            return np.nan
    return float(objective.value) if all(map(holds, constraints)) else None


def assert_optimum(result, optimum, accuracy=1e-5):
    """A root magnifies the tolerance, so the point may be a little better than any exact one."""
    sign, slack = 1 if result.sense == "min" else -1, 1 + abs(optimum)
    assert result.status == "optimal", result.reason
    assert sign * (result.bound - optimum) <= accuracy * slack
    assert result.objective == approx(optimum, abs=5e-3 * slack)


def fixed_positives(*items):
    found = {each.id: each for item in items for each in item.variables() if each.attributes["pos"]}
    for variable in found.values():
        variable.value = np.array([0.5, 1, 2])
    return [variable == variable.value for variable in found.values()]


def solved_in_some_way(draw, sense, objective, constraints):
    """Through an equality, nothing tells the translation which way the value is pushed."""
    t = cp.Variable()
    if draw.random() < 0.3:
        return solved(sense(t), [t == objective, *constraints], nlp=True)
    return solved(sense(objective), constraints, nlp=True)


def at_a_point(seed):
    draw, x, u = np.random.default_rng([1, seed]), cp.Variable(3), cp.Variable(2, boolean=True)
    return draw, x, u, *draw_problem(seed, draw, x, u)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fixed_point_has_the_value_and_the_domain_of_cvxpy(seed, closure):
    draw, x, u, objective, constraints = at_a_point(seed)
    x.value, u.value = draw.choice([-1.5, 0, 0, 0.5, 0.5, 1, 2], 3), draw.integers(2, size=2)
    # The factor keeps the translation from seeing bounds.
    factor = draw.choice([1, 2])
    fixed = [factor * each == factor * each.value for each in (x, u)] + fixed_positives(
        objective, *constraints
    )
    value = judged(objective, constraints)
    if value is not None and np.isnan(value):
        return  # Within the tolerance of a pole there are feasible points.
    for sense in (cp.Minimize, cp.Maximize):
        result = solved_in_some_way(draw, sense, objective, constraints + fixed)
        if value is None:
            assert result.status == "infeasible"
        else:
            assert_optimum(result, value)


@pytest.mark.parametrize("seed", SEEDS)
def test_whole_numbers_have_the_best_of_the_values_of_cvxpy(seed, closure):
    draw, x, u = np.random.default_rng([2, seed]), cp.Variable(3, integer=True), cp.Variable(2, boolean=True)
    far = draw.choice([0, 0, 1e8])
    objective, constraints = draw_problem(seed, draw, x - far if far else x, u)
    low, values = draw.integers(-2, 2, 3) + far, []
    box = [x >= low, x <= low + np.array([2, 1, 1]), u[0] == u[1], *fixed_positives(objective, *constraints)]
    for *steps, switch in itertools.product(range(3), range(2), range(2), range(2)):
        x.value, u.value = low + steps, np.full(2, switch)
        values.append(judged(objective, constraints))
    finite = [value for value in values if value is not None and not np.isnan(value)]
    sense, best = [(cp.Minimize, min), (cp.Maximize, max)][draw.integers(2)]
    result = solved_in_some_way(draw, sense, objective, constraints + box)
    if len(finite) + values.count(None) < len(values):
        # A point beside a pole may be better still, so only the bound is judged.
        if finite:
            assert result.status != "infeasible"
            assert result.bound is None or best(result.bound, *finite) == approx(result.bound, 1e-5, 1e-5)
    elif finite:
        assert_optimum(result, best(finite))
    else:
        assert result.status == "infeasible"


@pytest.mark.parametrize("seed", SEEDS)
def test_a_convex_problem_has_the_optimum_of_a_solver_of_cvxpy(seed):
    draw, x, u = np.random.default_rng([3, seed]), cp.Variable(3), cp.Constant(np.array([True, True]))
    for _ in range(10):
        objective, constraints = draw_problem(seed, draw, x, u)
        low = draw.integers(-2, 2, 3)
        box = [x >= low, x <= low + 2, *fixed_positives(objective, *constraints)]
        goal = cp.Minimize(objective) if objective.is_convex() else cp.Maximize(objective)
        problem = cp.Problem(goal, constraints + box)
        # A wrap is a promise, which these draws do not keep.
        if problem.is_dcp() and not any(isinstance(each, wraps.Wrap) for each in parts(objective)):
            with contextlib.suppress(Exception):  # CVXPY does not solve all that it calls convex.
                has_choice = any(isinstance(each, cp.FiniteSet) for each in constraints)
                problem.solve("SCIPY" if has_choice else "CLARABEL")
        if problem.status == "infeasible":
            assert solved(goal, constraints + box).status == "infeasible"
        if problem.status == "optimal" and abs(problem.solution.opt_val) < 1e4:
            return assert_optimum(solved(goal, constraints + box), problem.solution.opt_val, 1e-4)


@pytest.mark.parametrize("seed", range(ROUNDS * 4 * len(CHOICES)))
def test_attributes_mean_what_they_mean_to_a_solver_of_cvxpy(seed):
    draw, names = np.random.default_rng([4, seed]), list(CHOICES)
    chosen = [names[seed % len(names)], *draw.choice(names, draw.integers(3))]
    while True:
        attributes = {name: CHOICES[name][draw.integers(len(CHOICES[name]))] for name in chosen}
        with contextlib.suppress(ValueError):
            X = cp.Variable((3, 3), **attributes)
            break
        chosen.pop()  # This version does not combine them.
    if cp.__version__.startswith("1.8.") and attributes.get("boolean", True) is not True:
        pytest.skip("the solvers of this version keep even the entries that are not boolean above zero")
    goal = cp.Maximize(cp.sum(cp.multiply(draw.normal(size=(3, 3)), X)))
    rows = [X >= -2.5, X <= 2.5, cp.sum(X) <= 3.25]
    # One variable for each attribute, since CVXPY's solvers mishandle some that are combined.
    twins = [cp.Variable((3, 3), **{name: value}) for name, value in attributes.items()]
    plain = cp.Variable((3, 3))
    copies = [item.tree_copy({id(X): plain}) for item in (goal, *rows)]
    reference = cp.Problem(copies[0], copies[1:] + [twin == plain for twin in twins])
    reference.solve("SCIPY")
    result = solved(goal, rows)
    if reference.status == "infeasible":
        assert result.status == "infeasible"
    else:
        assert_optimum(result, reference.solution.opt_val)
        assert goal.value == approx(result.objective, abs=1e-9)
        assert sp.issparse(X.value) == bool(X.attributes["diag"])


def subclasses(base):
    return {base}.union(*map(subclasses, base.__subclasses__()))


def test_all_that_is_taken_is_drawn():
    problems = [at_a_point(seed)[-2:] for seed in range(len(RECIPES))]
    drawn = {type(each).__name__ for top, rows in problems for item in (top, *rows) for each in parts(item)}
    known = {each.__name__ for each in subclasses(Atom) | subclasses(Constraint)}
    assert (known & _RULES.keys()) - drawn == set()
    assert CHOICES.keys() == set(ATTRIBUTES)

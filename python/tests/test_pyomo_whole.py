"""What Pyomo's writer would lose reaches the solver, and the user's model stays as it was."""

import io
import itertools

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.common.errors import ApplicationError
from pyomo.mpec import Complementarity, complements
from pytest import approx

import saddlebound as sb
import saddlebound.pyomo


def solve(model, **keywords):
    return pyo.SolverFactory("saddlebound").solve(model, **keywords)


def optimum(model, **keywords):
    results = solve(model, load_solutions=False, **keywords)
    if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return None
    assert pyo.check_optimal_termination(results), results.solver.message
    model.solutions.load_from(results)
    assert results.problem.lower_bound == approx(model.goal(), 1e-3, 1e-5)
    return model.goal()


def structure(model):
    model.pprint(text := io.StringIO())
    return text.getvalue().split("Objective Declarations")[1]


@pytest.fixture
def chain():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(0, 1))
    m.goal = pyo.Objective(expr=2 * m.x[0] + 3 * m.x[1] + 2 * m.x[2], sense=pyo.maximize)
    m.pairs = pyo.SOSConstraint(range(2), rule=lambda m, k: [m.x[k], m.x[k + 1]], sos=1)
    return m


@pytest.mark.parametrize("labels", [False, True])
def test_sets_that_overlap(chain, labels):
    chain.cap = pyo.Constraint(expr=chain.x[0] <= 0.75)
    chain.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert optimum(chain, symbolic_solver_labels=labels) == approx(3.5)
    assert dict(chain.dual) == {chain.cap: approx(2)}
    chain.pairs[1].deactivate()
    assert optimum(chain) == approx(5)


@pytest.mark.parametrize("seed", range(12))
def test_drawn_sets_match_enumeration(seed):
    """With members that are shared, fixed, in no row or never zero, and weights in any order."""
    draw, m = np.random.default_rng(seed), pyo.ConcreteModel()
    lower, prices = draw.choice([0, 0, 0, 0, -1, -1, 1], 7), draw.choice([0, 0, -2, 1, 3, 4], 7)
    prices[0] = 1
    m.x = pyo.Var(range(7), bounds=lambda m, j: (int(lower[j]), 2))
    choices = [{low, max(low, 0), 2} for low in lower]
    fixed = draw.integers(1, 7)
    m.x[fixed].fix(int(draw.choice([max(lower[fixed], 0), 2])))
    choices[fixed] = {m.x[fixed].value}
    m.goal = pyo.Objective(expr=sum(int(prices[j]) * m.x[j] for j in range(7) if prices[j]))
    m.goal.sense = pyo.maximize
    sets = [(draw.permutation(7)[:4], draw.permutation(4) / 8, level) for level in (1, 2, 2)]
    for k, (places, weights, level) in enumerate(sets):
        given = [m.x[j] for j in places], weights.tolist()
        m.add_component(f"set{k}", pyo.SOSConstraint(rule=lambda m, given=given: given, sos=level))

    def is_feasible(point):
        used = [
            (np.flatnonzero(point[places[np.argsort(weights)]]), level) for places, weights, level in sets
        ]
        return all(len(at) == 0 or at[-1] - at[0] < level for at, level in used)

    values = [prices @ point for point in map(np.array, itertools.product(*choices)) if is_feasible(point)]
    assert optimum(m) == (approx(max(values), abs=1e-5) if values else None)


def test_a_member_in_no_row_keeps_its_neighbours_apart():
    for by_suffix in (False, True):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(3), bounds=(0, 1))
        m.goal = pyo.Objective(expr=m.x[0] + 2 * m.x[2], sense=pyo.maximize)
        if by_suffix:
            m.sosno, m.ref = (pyo.Suffix(direction=pyo.Suffix.EXPORT) for _ in range(2))
            m.sosno[m.x] = -1
            m.ref.update((m.x[j], j / 2) for j in m.x)
        else:
            m.near = pyo.SOSConstraint(var=m.x, sos=2)
        assert optimum(m) == approx(2)


def test_sets_and_sums_of_a_kernel_model():
    m = pmo.block()
    m.x = pmo.variable_list(pmo.variable(lb=0, ub=1) for _ in range(3))
    m.far = pmo.variable(lb=1e8, ub=1e8 + 3)
    m.pairs = pmo.sos_list(pmo.sos1([m.x[k], m.x[k + 1]]) for k in range(2))
    m.row = pmo.constraint((m.far - 1e8) / 3 <= 0.5)
    m.goal = pmo.objective(2 * m.x[0] + 3 * m.x[1] + 2 * m.x[2] + 0.1 * (m.far - 1e8), sense=pmo.maximize)
    assert solve(m).problem.lower_bound == approx(4.15) == m.goal()
    assert len(list(m.children())) == 5 and all(each.active for each in m.pairs)


def test_a_piecewise_function():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 3)), pyo.Var()
    m.curve = pyo.Piecewise(m.y, m.x, pw_pts=[0, 1, 2, 3], f_rule=[0, 4, 1, 5], pw_constr_type="EQ")
    m.half, m.goal = pyo.Constraint(expr=m.x == 1.5), pyo.Objective(expr=m.y)
    assert optimum(m) == approx(2.5)


def test_the_model_stays_as_it_was(chain):
    chain.either = Complementarity(expr=complements(chain.x[0] >= 0.25, chain.x[2] >= 0))
    chain.far = pyo.Constraint(expr=0.1 * (chain.x[0] + 1e12 * chain.x[1] - 1e12) <= 1)
    before = structure(chain)
    with pytest.raises(ApplicationError):
        solve(chain, options={"treads": 1})
    chain.twice = pyo.SOSConstraint(rule=lambda m: [m.x[0], m.x[0]], sos=1)
    with pytest.raises(ValueError, match="twice holds a variable twice"):
        solve(chain)
    del chain.twice
    assert structure(chain) == before
    assert optimum(chain) == optimum(chain.clone()) == approx(2.5)


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        (lambda x, y: (x >= 0, y >= 0), lambda x, y: min(x, y) == 0),
        (lambda x, y: (x <= 1, y >= -2), lambda x, y: min(1 - x, y + 2) == 0),
        (lambda x, y: (x <= y, y <= 1), lambda x, y: min(y - x, 1 - y) == 0),
        (lambda x, y: (x == 1, y), lambda x, y: x == 1),
        (
            lambda x, y: (pyo.inequality(0, x, 1), y),
            lambda x, y: (x, y >= 0) == (0, 1) or (x, y <= 0) == (1, 1),
        ),
        (
            lambda x, y: (y, pyo.inequality(0, x, 1)),
            lambda x, y: (x, y >= 0) == (0, 1) or (x, y <= 0) == (1, 1),
        ),
    ],
)
def test_a_complementarity_is_not_changed_by_the_bounds_of_its_variables(condition, holds):
    for (a, b), low in [((1, -1), 1), ((-2, -1), -1), ((3, 1), -1)]:
        m = pyo.ConcreteModel()
        m.x, m.y = pyo.Var(bounds=(-1, 2)), pyo.Var(bounds=(low, 2))
        m.either = Complementarity(expr=complements(*condition(m.x, m.y)))
        m.goal = pyo.Objective(expr=a * m.x + b * m.y, sense=pyo.maximize)
        values = [a * x + b * y for x in range(-1, 3) for y in range(low, 3) if holds(x, y)]
        assert optimum(m) == approx(max(values), abs=1e-5)


def test_objectives_count_in_the_order_of_the_model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-1, 2))
    m.linear, m.square = pyo.Objective(expr=m.x), pyo.Objective(expr=m.x**2, sense=pyo.maximize)
    with pytest.warns(sb.ModelWarning, match="the first is used: linear"):
        assert solve(m).problem.upper_bound == approx(-1)
    assert solve(m, options={"objno": 2}).problem.lower_bound == approx(4)


def test_a_named_multiple_keeps_its_factor():
    m = pyo.ConcreteModel()
    m.x, m.shift = pyo.Var(bounds=(0, 9)), pyo.Param(initialize=0, mutable=True)
    m.triple = pyo.Expression(expr=3 * (m.x + m.shift))
    m.goal, m.cap = pyo.Objective(expr=m.triple, sense=pyo.maximize), pyo.Constraint(expr=m.triple <= 6)
    assert optimum(m) == approx(6)


@pytest.mark.parametrize("far", [1e8, 1e12])
@pytest.mark.parametrize(
    ("cost", "least"),
    [
        (lambda s, t: s * t, -9),
        (lambda s, t: 0.1 * s * t, -0.9),
        (lambda s, t: -((s + t) ** 2), -36),
        (lambda s, t: -((s / 3 + 0.1 * t) ** 2), -1.69),
        (lambda s, t: 0.7 * (s - t), -4.2),
    ],
)
def test_a_sum_that_cancels_keeps_its_digits(cost, least, far):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), bounds=(far - 3, far + 3))
    m.goal = pyo.Objective(expr=cost(m.x[0] - far, m.x[1] - far))
    assert optimum(m) == approx(least)

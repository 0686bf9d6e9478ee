import math
import signal
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.common import Executable
from pyomo.common.errors import ApplicationError
from pytest import approx

import saddlebound.pyomo

Condition = pyo.TerminationCondition


@pytest.fixture(params=["asl:saddlebound", "saddlebound"])
def solver(request):
    """What Pyomo makes of the name without the import, and with it."""
    Executable("saddlebound").rehash()
    return pyo.SolverFactory(request.param)


@pytest.fixture
def model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 4))
    m.k = pyo.Var(domain=pyo.Integers, bounds=(0, 4))
    m.open = pyo.Var(domain=pyo.Binary)
    m.area = pyo.Expression(expr=m.x * m.k)
    m.budget = pyo.Constraint(expr=(1, m.x + m.k - 2 * m.open, 3.5))
    m.cap = pyo.Constraint(expr=m.area <= 20)
    m.profit = pyo.Objective(expr=m.area - m.open + 1, sense=pyo.maximize)
    return m


@pytest.fixture
def hard_model(hard):
    Q = hard["Q"]
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(Q)), bounds=(-1, 1))
    m.cost = pyo.Objective(expr=sum(m.x[i] * pyo.quicksum(Q[i, j] * m.x[j] for j in m.x) for i in m.x))
    return m


@pytest.mark.parametrize("labels", [False, True])
def test_the_optimum_is_loaded(solver, model, labels):
    assert solver.available()
    results = solver.solve(model, symbolic_solver_labels=labels, options={"gap": 1e-6, "bound": "auto"})
    assert pyo.check_optimal_termination(results)
    assert [model.x(), model.k(), model.open(), model.profit()] == approx([2.5, 3, 1, 7.5], abs=1e-4)


def test_infeasible_and_unbounded(solver, model):
    model.never = pyo.Constraint(expr=model.area >= 9)
    assert solver.solve(model, load_solutions=False).solver.termination_condition == Condition.infeasible
    model.never.deactivate()
    model.free = pyo.Var()
    model.profit.expr += model.free
    assert solver.solve(model, load_solutions=False).solver.termination_condition == Condition.unbounded


def test_a_limit_loads_the_point_and_the_next_solve_starts_from_it(solver, hard_model):
    results = solver.solve(hard_model, options={"time_limit": 1})
    condition = (
        Condition.maxTimeLimit if isinstance(solver, saddlebound.pyomo.Solver) else Condition.maxIterations
    )
    assert (results.solver.termination_condition, results.solver.id) == (condition, 402)
    reached = hard_model.cost()
    results = solver.solve(hard_model, options={"node_limit": 0})
    assert results.solver.id == 404
    assert hard_model.cost() <= reached + 1e-9 < 0


def test_an_infeasible_start_does_no_harm(solver, model):
    model.x.value, model.k.value = 4, 4
    solver.solve(model)
    assert model.profit() == approx(7.5, abs=1e-3)


def test_refusals_reach_the_user(solver, model, caplog):
    with pytest.raises(ApplicationError):
        solver.solve(model, options={"treads": 2})
    assert "Did you mean `threads`?" in caplog.text
    model.growth = pyo.Constraint(expr=(-2) ** model.k <= 9)
    with pytest.raises(ApplicationError):
        solver.solve(model, symbolic_solver_labels=True)
    assert "in row `growth`: a variable exponent on the negative base" in caplog.text


def test_exp_log_and_sin_reach_the_global_optimum(solver):
    m = pyo.ConcreteModel()
    m.x, m.y, m.k = pyo.Var(bounds=(0, 9), initialize=8), pyo.Var(), pyo.Var(domain=pyo.Integers)
    m.growth = pyo.Constraint(expr=pyo.exp(m.y) <= 5)
    # The damped wave has a lower peak near the start.
    wave = pyo.exp(-m.x / 4) * pyo.sin(m.x)
    m.gain = pyo.Objective(expr=wave + pyo.log(m.y) + pyo.log(m.k) - 0.3 * m.k, sense=pyo.maximize)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert pyo.check_optimal_termination(solver.solve(m, options={"gap": 1e-7}))
    assert [m.x(), m.y(), m.k()] == approx([math.atan(4), math.log(5), 3], abs=3e-3)
    assert m.dual[m.growth] == approx(1 / (5 * math.log(5)), abs=1e-3)


def test_a_branch_that_is_not_taken_needs_no_value(solver):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-2, 6))
    charge = pyo.Expr_if(pyo.inequality(1, m.x, 5), pyo.log(m.x) - m.x, 1 + pyo.ceil(m.x))
    m.cost = pyo.Objective(expr=charge)
    assert pyo.check_optimal_termination(solver.solve(m))
    assert (m.x(), m.cost()) == approx((5, math.log(5) - 5), abs=1e-3)


def test_sos_constraints_are_not_dropped(solver, model):
    model.z = pyo.Var([1, 2], bounds=(0, 1))
    model.profit.expr += model.z[1] + 2 * model.z[2]
    model.one = pyo.SOSConstraint(var=model.z, sos=1)
    solver.solve(model)
    assert (model.z[1](), model.z[2]()) == approx((0, 1), abs=1e-3)


def test_the_keywords_of_every_ampl_solver_and_a_path_with_a_space(solver, model):
    options = {"wantsol": 1, "outlev": 0, "objno": 1, "proof": "a proof"}
    assert pyo.check_optimal_termination(solver.solve(model, options=options))
    assert model.profit() == approx(7.5, abs=1e-3)
    assert Path("a proof").stat().st_size > 0


def test_numerically_optimal_counts_as_optimal(solver):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.cost = pyo.Objective(expr=0.01 * m.x * m.x + 0.2 * m.x * m.y + m.y * m.y - 0.2 * m.x - 2 * m.y)
    results = solver.solve(m)
    assert pyo.check_optimal_termination(results)
    assert (results.solver.id, m.cost()) == (1, approx(-1))


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_a_dual_is_the_rate_of_the_optimum(solver, sense):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9))
    m.fence, m.slack = pyo.Constraint(expr=m.x + 2 * m.y <= 8), pyo.Constraint(expr=m.x * m.x <= 70)
    m.area = pyo.Objective(expr=-sense * m.x * m.y, sense=sense)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver.solve(m)
    # The greatest area is b^2 / 8.
    assert (m.dual[m.fence], m.dual[m.slack]) == approx((-sense * 2, 0), abs=1e-3)


def test_the_duals_of_nonlinear_rows_keep_their_places(solver):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=(0.5, 9))
    m.linear, m.square = pyo.Constraint(expr=m.x[0] <= 2), pyo.Constraint(expr=m.x[1] ** 2 <= 4)
    m.cube, m.ratio = pyo.Constraint(expr=m.x[2] ** 3 <= 8), pyo.Constraint(expr=1 / m.x[3] >= 0.5)
    m.last = pyo.Constraint(expr=m.x[0] * m.x[1] <= 70)
    m.volume = pyo.Objective(expr=m.x[0] * m.x[1] * m.x[2] * m.x[3], sense=pyo.maximize)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver.solve(m)
    # The volume's slope in each side is 8, and is divided by that of the side's row.
    rates = [m.dual[row] for row in (m.linear, m.square, m.cube, m.ratio, m.last)]
    assert rates == approx([8, 8 / 4, 8 / 12, -8 * 4, 0], abs=1e-2)


@pytest.mark.parametrize(("sense", "optimum"), [(pyo.minimize, 0), (pyo.maximize, 7.5)])
def test_the_results_hold_the_bound(model, monkeypatch, sense, optimum):
    monkeypatch.setenv("PATH", "")
    model.profit.sense = sense
    problem = pyo.SolverFactory("saddlebound").solve(model).problem
    assert problem.lower_bound <= problem.upper_bound
    assert (problem.lower_bound, problem.upper_bound) == approx((optimum, optimum), abs=1e-3)


def test_the_time_limit_of_pyomo_keeps_the_point_and_the_bound(hard_model):
    results = pyo.SolverFactory("saddlebound").solve(hard_model, timelimit=1, options={"timelim": 600})
    assert results.solver.termination_condition == Condition.maxTimeLimit
    assert -math.inf < results.problem.lower_bound < results.problem.upper_bound == approx(hard_model.cost())


@pytest.mark.parametrize("options", [{}, {"memory_limit": 4000}])
def test_reduced_costs_are_filled_in(options):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 3)), pyo.Var(bounds=(0, 9))
    m.fence = pyo.Constraint(expr=m.x + 2 * m.y <= 8)
    m.area = pyo.Objective(expr=m.x * m.y, sense=pyo.maximize)
    m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.SolverFactory("saddlebound").solve(m, options=options)
    # With x at its bound u the area is u (8 - u) / 2, whose slope is 4 - u.
    assert (m.rc[m.x], m.rc[m.y]) == approx((1, 0), abs=1e-3)


def test_a_solve_starts_no_process_and_keeps_its_log(model, monkeypatch, capsys):
    monkeypatch.delenv("RUST_LOG", raising=False)
    monkeypatch.delattr("subprocess.Popen")
    solver = pyo.SolverFactory("saddlebound")
    solver.solve(model, logfile="run.log", options={"gap": 0.001})
    assert capsys.readouterr() == ("", "")
    solver.solve(model, tee=True, options={"gap": 0.001})
    for log in (Path("run.log").read_text(), capsys.readouterr().out):
        assert "gap=0.001" in log and "Incumbent" in log and "optimal; objective 7.5" in log


def test_ctrl_c_stops_a_solve(hard_model, monkeypatch):
    def interrupt(text):
        if "Incumbent" in text:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("sys.stdout.write", interrupt)
    with pytest.raises(KeyboardInterrupt):
        pyo.SolverFactory("saddlebound").solve(hard_model, tee=True)

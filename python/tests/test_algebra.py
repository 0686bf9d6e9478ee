import copy
import math
import operator
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas
import pytest
import scipy.sparse
import scipy.special
from pytest import approx

import saddlebound as sb

A = np.array([[1.0, -2, 0.3], [0, 4, 1]])
Q = np.array([[2.0, 0.1, 0], [0.7, 1, -1], [0, 0.2, 3]])


def fixed(**values):
    """Handles whose variables are fixed at the values, and the result to read them from."""
    model = sb.Model()
    handles = [model.vars(name, np.shape(value), value, value) for name, value in values.items()]
    return *(each if each.ndim else each[()] for each in handles), sb.solve(model, threads=1)


@pytest.fixture
def model():
    model = sb.Model()
    x, w = model.var("x", 0, 4), model.vars("w", 3, lower=0, upper=1)
    model.add(w.sum() == 1, name="budget")
    model.add(x * w[0] + sb.exp(x) <= 9, name="growth")
    model.minimize(w @ np.diag([1, 2, 4]) @ w - sb.log(1 + x))
    return model


def test_a_model_of_algebra_is_solved_and_read_by_handle(model):
    x, w, result = model["x"], model["w"], sb.solve(model, gap=1e-6)
    assert result.status == "optimal"
    assert isinstance(result[x], float) and result[w].shape == (3,)
    assert result[x * w[0] + sb.exp(x)] == approx(9, abs=1e-5)
    assert result.objective == approx(result[w] ** 2 @ [1, 2, 4] - math.log(1 + result[x]))
    assert result["w"].tolist() == result[list(w)].tolist() == result.points[0][w].tolist()
    assert result[{"first": w[0], "name": "x"}] == {"first": result["w[0]"], "name": result[x]}


@pytest.mark.parametrize(
    "formula",
    [
        lambda w, X: A @ w,
        lambda w, X: w @ A.T,
        lambda w, X: A.tolist() @ w,
        lambda w, X: scipy.sparse.csr_matrix(A) @ w,
        lambda w, X: scipy.sparse.coo_array(A) @ X.T,
        lambda w, X: X @ scipy.sparse.csc_array(Q),
        lambda w, X: w @ scipy.sparse.dia_array(Q) @ w,
        lambda w, X: 0.3 * w @ Q @ w,
        lambda w, X: (-w) @ (Q @ (2 * w)),
        lambda w, X: (w - 1) @ Q @ (w - 1),
        lambda w, X: (w - 1) @ Q @ (w - 2),
        lambda w, X: X[:, 0] @ A @ w,
        lambda w, X: (A @ w) @ (A @ w),
        lambda w, X: X @ Q @ X.T,
        lambda w, X: X @ w,
        lambda w, X: np.stack([X, 2 * X]) @ Q,
        lambda w, X: np.stack([Q, Q.T]) @ w,
        lambda w, X: w @ np.stack([X.T, -X.T]),
        lambda w, X: np.zeros((2, 3)) @ w + w[:0] @ np.zeros(0) + w[:0].sum(),
        lambda w, X: X * w - A / w + 2**X - w**2,
        lambda w, X: w[0] * A + np.float64(2) * w[1] - np.int32(3) / w[2] + Fraction(1, 3) * w[0],
        lambda w, X: w[:, None] * w[None, :] - [1, 2, 3],
        lambda w, X: X[::-1, 1:] + X[[0, 1], [2, 0]] + X[A > 0].sum(),
        lambda w, X: X.sum(axis=0) + X.sum(-1, keepdims=True) + X.mean() + X.prod(1)[0],
        lambda w, X: X.max(axis=0) - X.min() + abs(-w) + X.cumsum(1)[1],
        lambda w, X: X.reshape(3, 2).T + X.ravel()[:3] + sum(X) + sum(w),
        lambda w, X: np.concatenate([w, [1.0], X[0]]),
        lambda w, X: np.diag(w) + np.outer(w, w) + np.trace(X) + np.dot(Q, w) + np.sum(X, axis=0),
        lambda w, X: np.diff(w) + np.exp(w[0]) + np.maximum(w, 0.6)[1:] + np.log1p(w[1:]) + np.arctan(w[2]),
        lambda w, X: np.where(w >= 0.6, w, -X) + np.where(A > 0, X, 0),
        lambda w, X: pandas.Series([1, 2, 3]) * w + w @ pandas.DataFrame(Q),
        lambda w, X: pandas.DataFrame(A) @ w + pandas.Series([1, 2, 3]) @ w + np.array(X)[:, 0],
    ],
)
def test_arrays_follow_numpy(formula):
    values = np.array([0.5, 0.75, 2]), np.array([[1, -2, 3], [0.25, 5, -6]])
    w, X, result = fixed(w=values[0], X=values[1])
    expected, found = np.asarray(formula(*values), float), formula(w, X)
    assert np.shape(result[found]) == expected.shape
    assert result[found] == approx(expected)

    # The model gets the same function, whether as terms or as it was written.
    model = sb.Model()
    handles = model.vars("w", 3), model.vars("X", (2, 3))
    model.minimize(np.sum(sb.Array(formula(*handles))))
    assert sb.check(model, dict(zip(handles, values)))["objective"] == approx(expected.sum())


def test_entries_can_be_assigned():
    w, result = fixed(w=[1, 2, 3])
    table = sb.Array(np.zeros((2, 3)))
    table[0], table[1, 0] = w, 5
    table[:, 1:] += w[2]
    assert result[table].tolist() == [[1, 5, 6], [5, 3, 3]]


FUNCTIONS = {
    **{name: (getattr(sb, name), getattr(np, name)) for name in "exp log log2 log10 sqrt abs".split()},  # noqa: SIM905
    **{name: (getattr(sb, name), getattr(np, name)) for name in "sin cos tan sinh cosh tanh".split()},  # noqa: SIM905
    "asin": (sb.asin, np.arcsin),
    "acos": (sb.acos, np.arccos),
    "atan": (sb.atan, np.arctan),
    "base": (lambda x: sb.log(x, 0.3), lambda x: np.log(x) / np.log(0.3)),
    "xlogx": (sb.xlogx, lambda x: x * np.log(x)),
    "logistic": (sb.logistic, scipy.special.expit),
    "erf": (sb.erf, scipy.special.erf),
    "floor": (lambda x: sb.floor(4 * x), lambda x: np.floor(4 * x)),
    "ceil": (lambda x: -sb.ceil(4 * x), lambda x: -np.ceil(4 * x)),
    "real power": (lambda x: x**math.pi - x ** (1.852 - 1),) * 2,
    "exponent": (lambda x: x**x + 0.5**x,) * 2,
    "signed": (lambda x: sb.signed_power(x - 0.5, 1.7), lambda x: np.sign(x - 0.5) * abs(x - 0.5) ** 1.7),
    "extremes": (
        lambda x: sb.min(x, 0.6, 2 - x) - sb.max(x, 0.4),
        lambda x: np.minimum(x, 0.6) - np.maximum(x, 0.4),
    ),
    "choice": (lambda x: sb.if_then_else(x > 0.5, 1 + x, -x), lambda x: np.where(x > 0.5, 1 + x, -x)),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_its_values_and_its_optimum(name):
    (ours, theirs), grid = FUNCTIONS[name], np.linspace(0.1, 0.9, 8001)
    w, result = fixed(w=grid[[5, 3000, 7990]])
    assert result[ours(w)] == approx(theirs(result[w]))
    assert ours(result[w]) == approx(theirs(result[w]))
    assert ours(0.3) == approx(theirs(0.3))

    model = sb.Model()
    x = model.var("x", 0.1, 0.9)
    model.minimize(ours(x) + 0.3 * x)
    result = sb.solve(pickle.loads(pickle.dumps(model)), threads=1)
    assert (result.status, result.objective) == ("optimal", approx(min(theirs(grid) + 0.3 * grid), abs=1e-3))


@pytest.mark.parametrize(
    "compare", [operator.lt, operator.le, operator.eq, operator.ne, operator.gt, operator.ge]
)
def test_a_condition_is_exact_at_its_edge(compare):
    w, result = fixed(w=[0, 1, 2])
    assert result[sb.if_then_else(compare(w, 1), 1, 0)].tolist() == compare(result[w], 1).tolist()
    assert result[sb.if_then_else(w[0] > 0, sb.log(w[0]), 7)] == 7
    assert math.isnan(result[sb.log(w[0] - 1)])


@pytest.mark.parametrize(
    ("slip", "error", "message"),
    [
        (lambda m, x, w: m.add(0 <= x <= 1), TypeError, "as two constraints"),
        (lambda m, x, w: m.add(0 <= w <= 1), TypeError, "as two constraints"),
        (lambda m, x, w: 1 if x == w[0] else 0, TypeError, r"x - w\[0\] == 0 is neither true nor false"),
        (lambda m, x, w: max(x, w[0]), TypeError, "min and max"),
        (lambda m, x, w: bool(x), TypeError, "neither true nor false"),
        (lambda m, x, w: math.exp(x), TypeError, "saddlebound.exp"),
        (lambda m, x, w: m.add(x < 1), ValueError, "use <= or >="),
        (lambda m, x, w: m.add([x <= 1, x != 1]), ValueError, "use <= or >="),
        (lambda m, x, w: m.add(x + 1), TypeError, "must be a comparison"),
        (lambda m, x, w: m.add(sum([]) <= 1), TypeError, "holds no variable"),
        (lambda m, x, w: m.add(x <= math.nan), ValueError, "NaN"),
        (lambda m, x, w: m.add(x >= math.inf), ValueError, "no value is >= inf"),
        (lambda m, x, w: math.inf * x, ValueError, "inf"),
        (lambda m, x, w: np.array([1, np.nan, 0]) @ w, ValueError, "NaN"),
        (lambda m, x, w: x / 0, ZeroDivisionError, "zero"),
        (lambda m, x, w: (-2) ** x, ValueError, "negative base"),
        (lambda m, x, w: x**1e6, ValueError, "exponent"),
        (lambda m, x, w: sb.log(x, 1), ValueError, "base 1"),
        (lambda m, x, w: sb.log(-1), ValueError, "log has no finite value at -1"),
        (lambda m, x, w: sb.signed_power(x, 0), ValueError, "exponent 0"),
        (lambda m, x, w: sb.max([]), ValueError, "at least one"),
        (lambda m, x, w: sb.exp("x"), TypeError, "an operand must be"),
        (lambda m, x, w: sb.if_then_else(x, 1, 2), TypeError, "must be a comparison"),
        (lambda m, x, w: x + "y", TypeError, "unsupported operand"),
        (lambda m, x, w: x * 1j, TypeError, "unsupported operand"),
        (lambda m, x, w: x * (x <= 1), TypeError, "if_then_else"),
        (lambda m, x, w: A.T @ w, ValueError, r"\(3, 2\) and \(3,\)"),
        (lambda m, x, w: scipy.sparse.csr_matrix(Q) * w, TypeError, "write `@`"),
        (lambda m, x, w: w + np.ones(2), ValueError, "broadcast"),
        (lambda m, x, w: np.linalg.inv(np.diag(w)), TypeError, "numpy.inv does not take"),
        (lambda m, x, w: m.minimize(w), ValueError, r"take its sum\(\)"),
        (lambda m, x, w: m.minimize(x <= 1), TypeError, "must be an expression"),
        (lambda m, x, w: m.add([x <= 1, sb.Model().var("x") <= 1]), ValueError, "another model"),
        (lambda m, x, w: m.maximize(sb.exp(sb.Model().var("x"))), ValueError, "another model"),
        (lambda m, x, w: m.add(w <= 1, name="growth"), ValueError, "already has"),
        (lambda m, x, w: m.var("w"), ValueError, "already has"),
        (lambda m, x, w: m.vars("x", 2), ValueError, "already has"),
        (lambda m, x, w: m.vars("v", 2, lower=[1, 2, 3]), ValueError, "lower has the shape"),
        (lambda m, x, w: m.vars("v", 2.5), TypeError, "shape"),
        (lambda m, x, w: m.vars("v", 3, integer=[0, 1, 2]), ValueError, "not indices"),
        (lambda m, x, w: m.set_bounds(2 * x, 0, 1), ValueError, "a variable is needed"),
    ],
)
def test_a_slip_is_named_and_changes_nothing(model, slip, error, message):
    before = str(model)
    with pytest.raises(error, match=message):
        slip(model, model["x"], model["w"])
    assert str(model) == before


def test_quadratic_algebra_becomes_rows():
    model = sb.Model()
    x, w = model.var("x"), model.vars("w", (1, 2))
    assert model.add(2 * x + x - 1 <= w[0, 0] * x) == "row0"
    model.add(w / [10, 3] >= [1, 2], name="low")
    model.add((x - k) ** 2 == 1 for k in (1, 2))
    model.add_row(x + 1, 0, 5, name="range")
    assert dict(model.rows) == {
        "row0": sb.Row({"x": 3, ("x", "w[0,0]"): -1}, -math.inf, 1),
        "low[0,0]": sb.Row({"w[0,0]": 0.1}, 1, math.inf),
        "low[0,1]": sb.Row({"w[0,1]": 1 / 3}, 2, math.inf),
        "row3[0]": sb.Row({"x": -2, ("x", "x"): 1}, 0, 0),
        "row3[1]": sb.Row({"x": -4, ("x", "x"): 1}, -3, -3),
        "range": sb.Row({"x": 1}, -1, 4),
    }


@pytest.mark.parametrize("is_row", [False, True])
@pytest.mark.filterwarnings("ignore:row `row0` has numbers")
def test_a_square_of_a_sum_is_not_rounded(is_row):
    model, far = sb.Model(), 1e9 + 0.1
    x, t = model.var("x", far - 1, far + 1), model.var("t", -5, 5)
    value = 0.3 * (x - far) ** 2 - 0.3 * (x - far)
    model.add(t >= value if is_row else t == 0)
    model.minimize(t if is_row else value)
    result = sb.solve(model, proof="p")
    assert (result.status, result.objective) == ("optimal", approx(-0.075, abs=1e-4))
    assert result.bound <= -0.075 + 1e-9
    assert sb.check(model, proof="p")


@pytest.mark.parametrize(("reach", "text"), [(1, "0.3*w[0] + 0.3*w[1]"), (1e9, "0.1*(3*w[0] + 3*w[1]")])
def test_a_long_sum_is_scaled_only_where_that_is_harmless(reach, text):
    model = sb.Model()
    model.minimize(0.1 * (np.full(300, 3) @ model.vars("w", 300, 0, reach)))
    assert text in str(model)


@pytest.mark.parametrize("extra", [lambda w: 0, lambda w: sb.exp(w[0])])
def test_a_scaled_and_shifted_form_is_seen_to_be_convex(extra):
    random, model = np.random.default_rng(0), sb.Model()
    B, centre, w = random.normal(size=(8, 8)), random.normal(size=8), model.vars("w", 8)
    model.minimize(0.3 * (w - centre) @ (B @ np.diag(random.random(8) + 1) @ B.T) @ (w - centre) + extra(w))
    assert sb.solve(model, node_limit=20, threads=1).status == "optimal"


def test_long_and_shared_expressions_take_no_recursion_and_do_not_blow_up():
    model = sb.Model()
    x, w = model.var("x", 0, 1), model.vars("w", 2, 0, 1)
    total, nested, state = x, x, w
    for _ in range(200_000):
        total += x
    for _ in range(50_000):
        nested = sb.sin(nested)
    for _ in range(200):
        state = np.array([[0.5, 0.5], [0.5, 0.5]]) @ state
    model.add(total <= 1, name="long")
    model.add(state[0] <= 1, name="shared")
    model.add(nested <= 1)
    assert model.rows["long"].terms == {"x": 200_001}
    assert model.rows["shared"].terms == {"w[0]": 0.5, "w[1]": 0.5}
    assert len(str(pickle.loads(pickle.dumps(model)))) < 5000 > len(repr(state[0]))
    assert repr(x) == "x"


def test_a_model_prints_as_algebra(model):
    x, w, on = model["x"], model["w"], model.var("on", 0, 1, integer=True)
    model.add(0.1 * (x - 1) ** 2 - w[1] / (x + 1) >= -(x ** (1 / 3)), name="odd")
    model.add_indicator(on, x <= 2)
    model.add_sos(w[1:])
    assert str(model).splitlines() == [
        "minimize",
        "  w[0]**2 + 2*w[1]**2 + 4*w[2]**2 - log(1 + x)",
        "subject to",
        "  budget: w[0] + w[1] + w[2] == 1",
        "  growth: x*w[0] + exp(x) <= 9",
        "  odd: 0.1*(x - 1)**2 - w[1]/(x + 1) + x**(1/3) >= 0",
        "  indicator: x <= 2 if on == 1",
        "  sos: sos1(w[1], w[2])",
        "variables",
        "  0 <= x <= 4",
        *(f"  0 <= w[{k}] <= 1" for k in range(3)),
        "  0 <= on <= 1, integer",
    ]


def test_printed_algebra_means_what_was_written():
    x, y, result = fixed(x=0.7, y=1.9)
    random, parts = np.random.default_rng(0), [x, y]
    steps = [operator.add, operator.sub, operator.mul, operator.truediv, sb.max]
    steps += [
        lambda a, b: -a,
        lambda a, b: -1 * a,
        lambda a, b: -2.5 - a,
        lambda a, b: a**-2,
        lambda a, b: 2**a,
    ]
    steps += [
        lambda a, b: abs(a) ** sb.sin(b),
        lambda a, b: sb.if_then_else(a <= 1, b, a),
        lambda a, b: sb.ceil(a),
    ]
    scope = {name: getattr(sb, name) for name in ("max", "sin", "floor", "if_then_else")} | {"x": x, "y": y}
    for _ in range(200):
        short = [part for part in parts if len(repr(part)) < 60 and 1e-3 < abs(result[part]) < 50]
        parts.append(
            steps[random.integers(len(steps))](*(short[k] for k in random.integers(len(short), size=2)))
        )
        assert result[eval(repr(parts[-1]), scope)] == approx(result[parts[-1]]), repr(parts[-1])


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_a_model_and_all_that_goes_with_it_pickles(model, protocol):
    x, w, on = model["x"], model["w"], model.var("on", 0, 1, integer=True)
    model.add((x - 0.1) ** 2 <= 30)
    model.add_indicator(on, x >= 1)
    model.add_function(model.var("top", 0.1, 1, semicontinuous=True), "max", w[0], w[1])
    model.add_complementarity(on, 4 - x)
    result = sb.solve(model, proof="p")
    twin, row, array, answer = pickle.loads(pickle.dumps((model, sb.exp(x) <= 2, w, result), protocol))
    assert str(twin) == str(model)
    assert sb.check(twin, proof="p")
    assert answer[w].tolist() == result[array].tolist()
    assert answer.duals == result.duals
    twin.add(row)
    assert sb.solve(twin)[x] == approx(math.log(2), abs=1e-3)


def test_a_copy_shares_only_the_variables_that_it_was_made_with(model):
    x, twin, result = model["x"], copy.copy(model), sb.solve(model)
    own, other = model.var("y"), twin.var("y")
    twin.add(x + other <= 1)
    with pytest.raises(ValueError, match="another model"):
        twin.add(own <= 1)
    with pytest.raises(ValueError, match="added after the solve"):
        result[own]
    model.add(x >= 9)
    with pytest.raises(ValueError, match="the status is 'infeasible'"):
        sb.solve(model)[x]


def test_handles_and_arrays_serve_where_names_do(model):
    x, w = model["x"], model["w"]
    model.add(sb.Array([w[0], sb.exp(w[1])]) <= [1, 3], name="caps")
    model.set_sides("caps", upper=[0.2, math.exp(0.3)])
    model.set_bounds(w, lower=[0, 0, 0.1])
    model.set_bounds(x, upper=1)
    assert sb.solve(model, start={x: 1, w: [0, 0, 1]})[w] == approx([0.2, 0.3, 0.5], abs=1e-3)
    model.remove_row("caps")
    model.remove_row("growth")
    model.set_bounds("x", upper=3)
    result = sb.solve(model)
    assert (result[x], *result[w]) == approx([3, 4 / 7, 2 / 7, 1 / 7], abs=1e-2)
    assert list(result.duals) == ["budget"]


@pytest.mark.parametrize(
    "row", [lambda x: x / 3 <= 1, lambda x: (x - 0.1) ** 2 <= 2.9**2, lambda x: sb.log(4 - x) >= 0]
)
def test_an_indicator_takes_any_comparison(row):
    for reward, optimum in [(1, 5), (4, 7)]:
        model = sb.Model()
        x, on = model.var("x", 0, 5), model.var("on", 0, 1, integer=True)
        model.add_indicator(on, row(x))
        model.maximize(x + reward * on)
        assert sb.solve(model).objective == approx(optimum, abs=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_duals_and_reduced_costs_are_the_rates_of_the_optimum(sign):
    def solved(shift):
        model = sb.Model()
        x = model.vars("x", 5, [0.5 + shift[0], 0, 0, 0, 2 + shift[1]], [9, 9, 9, 1 + shift[2], 2 + shift[1]])
        model.add(
            sb.Array([sb.exp(x[1]) + x[3], x[1] + x[2] / 3]) <= [4 + shift[3], 2 + shift[4]], name="caps"
        )
        model.add(x[0] * x[1] <= 70 + shift[5], name="loose")
        cost = sb.exp(x[0]) - 5 * sb.log(x[1] + 1) - x[2] ** 0.5 - sb.sinh(2 * x[3]) + x[4] ** 1.5
        model.set_objective(sign * cost, "min" if sign > 0 else "max")
        return x, sb.solve(model, gap=1e-7, threads=1)

    (x, result), step = solved(np.zeros(6)), 1e-3
    rates = [
        (solved(shift)[1].objective - solved(-shift)[1].objective) / (2 * step) for shift in step * np.eye(6)
    ]
    assert result.reduced_costs[x] == approx([rates[0], 0, 0, rates[2], rates[1]], abs=5e-3)
    assert result.reduced_costs[x[0]] == result.reduced_costs["x[0]"]
    assert [*result.duals["caps"], result.duals["loose"]] == approx(rates[3:], abs=5e-3)


def test_a_divisor_with_crossed_bounds_is_infeasible():
    model = sb.Model()
    model.minimize(sb.exp(model.var("x", 0, 1) / model.var("y", 1, -1)))
    assert sb.solve(model).status == "infeasible"


def test_missing_duals_say_why():
    model = sb.Model()
    x = model.var("x", -1, 1)
    model.add(x >= 2, name="high")
    with pytest.raises(KeyError, match="found no point"):
        sb.solve(model).duals["high"]


def test_the_package_starts_without_numpy_and_hides_no_builtin():
    program = (
        "import sys, saddlebound; assert 'numpy' not in sys.modules; from saddlebound import *; print(max)"
    )
    assert (
        "built-in" in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout
    )

"""What `Model` takes beyond quadratic rows."""

import pytest
from pytest import approx

import saddlebound as sb


@pytest.fixture
def model():
    model = sb.Model(sense="max")
    for name, lower, upper in [("x", -3, 2), ("y", 1, 4), ("z", 0, 5), ("r", -100, 100)]:
        model.add_variable(name, lower, upper)
    for name in "ab":
        model.add_variable(name, 0, 1, integer=True)
    return model


def optimum(model, objective):
    model.set_objective(objective)
    result = sb.solve(model, gap=1e-6)
    assert result.status == "optimal" and sb.check(model, result)
    assert list(result.solution) == list(model.variables)
    return approx(result.objective, abs=1e-4)


@pytest.mark.parametrize(
    ("function", "least", "greatest"),
    [
        (("abs", "x"), 0, 3),
        (("min", "x", "y", 1.5, 7), -3, 1.5),
        (("max", "x", "z", 0.5, -7), 0.5, 5),
        (("and", "a", "b"), 0, 1),
        (("or", "a", "b"), 0, 1),
        (("norm1", "x", "y"), 1, 7),
        (("norm2", "x", "y"), 1, 5),
        (("norm_inf", "x", "y"), 1, 4),
        (("power", "y", 1.5), 1, 8),
        (("quotient", "x", "y"), -3, 2),
        (("piecewise", "z", [(0, 1), (2, 6), (5, -1)]), -1, 6),
    ],
)
def test_the_range_of_a_function(model, function, least, greatest):
    model.add_function("r", *function)
    assert (-least, greatest) == (optimum(model, {"r": -1}), optimum(model, {"r": 1}))


@pytest.mark.parametrize(
    ("add", "best"),
    [
        (lambda m: m.add_sos(["x", "z", "a"]), 5 + 4),
        (lambda m: m.add_sos(["x", "a", "z"], 2), 1 + 5 + 4),
        (lambda m: m.add_indicator("a", {"z": 1}, upper=4.5), 11.5),
        (lambda m: m.add_indicator("a", {("z", "z"): 1}, upper=1, when=False), 12),
        (lambda m: m.add_complementarity({"x": 1}, {"y": 1, (): -1}), 10),
        (lambda m: m.add_row({("z", "z", "z"): 1}, upper=8), 9),
    ],
)
def test_a_constraint_holds(model, add, best):
    add(model)
    assert best == optimum(model, {"x": 1, "y": 1, "z": 1, "a": 1})


def test_a_semicontinuous_variable_and_a_cubic_objective(model):
    model.add_variable("s", 2, 3, semicontinuous=True)
    assert optimum(model, {("s", "s"): -1, "s": 1, (): 0.5}) == 0.5
    assert optimum(model, {("x", "x", "x"): 1, "x": -3}) == 2 and model.objective is None

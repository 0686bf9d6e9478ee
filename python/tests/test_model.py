import copy
import json
import math
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import saddlebound as sb


@pytest.fixture
def model():
    """The optimum is 7.5, at x = 2.5 and k = 3."""
    model = sb.Model(sense="max")
    x, k = model.add_variable("x", 0, 4), model.add_variable("k", 0, 4, integer=True)
    model.add_row({x: 1, k: 1, (): 0.5}, upper=6, name="budget")
    model.set_objective({(x, k): 1})
    return model


def command(*words):
    return subprocess.run(["saddlebound", *words], capture_output=True, text=True).stdout


def test_a_model_shows_its_parts(model):
    assert (model.sense, model.objective) == ("max", {("x", "k"): 1})
    assert dict(model.rows) == {"budget": sb.Row({"x": 1, "k": 1}, -math.inf, 5.5)}
    assert model.variables["k"] == sb.Variable(0, 4, integer=True, semicontinuous=False)
    arrays = sb.Model(Q=[[2, 1], [1, 0]], constant=3, A=[[1, 0]], row_lower=1)
    assert (arrays.objective, list(arrays.rows)) == ({(): 3, ("x1", "x1"): 1, ("x1", "x2"): 1}, ["row0"])


def test_a_changed_model_is_solved_again_from_the_last_point(model):
    original, result = copy.copy(model), sb.solve(model)
    for change, optimum in [
        (lambda: model.set_bounds("k", upper=2), 7),
        (lambda: model.set_sides("budget", upper=3), 2),
        (lambda: model.remove_row("budget"), 8),
        (lambda: model.add_row({model.add_variable("y", 1, 2): 1, ("x", "x"): 1}, upper=10), 6),
    ]:
        change()
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            result = sb.solve(model, start=result)
        assert result.objective == approx(optimum, rel=1e-4)
    assert sb.solve(original).objective == approx(7.5)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda m: m.add_variable("x"), ValueError, "already has a variable 'x'"),
        (lambda m: m.add_variable("y", math.nan), ValueError, "lower may not be nan"),
        (lambda m: m.add_row({"x": 1}, name="budget"), ValueError, "already has"),
        (lambda m: m.add_row({"xx": 1}), KeyError, "did you mean 'x'"),
        (lambda m: m.add_row({"x": math.inf}), ValueError, "the coefficient of 'x'"),
        (lambda m: m.add_row([1, 2]), TypeError, "must be a dict"),
        (lambda m: m.set_objective({"x": 1}, "up"), ValueError, "sense"),
        (lambda m: m.set_bounds("x", "1"), TypeError, "lower must be a number"),
        (lambda m: m.remove_row("x"), KeyError, "row 'x'"),
        (lambda m: m.add_sos(["x", "x"]), ValueError, "distinct"),
        (lambda m: m.add_indicator("k", {"x": 1}, upper=1), ValueError, "from 0 to 1"),
        (lambda m: m.add_function("x", "exp", "k"), ValueError, "one of abs"),
        (lambda m: m.add_function("x", "abs", "k", "k"), ValueError, "one variable"),
        (lambda m: m.add_function("x", "power", "k", math.pi), ValueError, "no fraction"),
        (lambda m: m.add_function("x", "piecewise", "k", [(1, 0), (0, 1)]), ValueError, "order of x"),
    ],
)
def test_a_bad_change_is_named_and_changes_nothing(model, change, error, message):
    before = repr((model, model.objective, model.variables, model.rows))
    with pytest.raises(error, match=message):
        change(model)
    assert repr((model, model.objective, model.variables, model.rows)) == before


@pytest.mark.parametrize("file", ["m.lp", "m.mps.gz", "m.qplib"])
def test_a_written_model_is_read_back(model, file):
    model.write(file)
    read = sb.Model.read(file)
    assert (read.objective, read.variables, read.rows) == (model.objective, model.variables, model.rows)
    with pytest.raises(ValueError, match=r"m\.docx"):
        model.write("m.docx")
    with pytest.raises(FileNotFoundError):
        model.write("no/m.lp")


def test_check_and_inspect_say_what_the_command_says(model):
    model.write("m.lp")
    result = sb.solve("m.lp", proof="m.proof", solution="m.sol", report="m.html")
    assert "<svg" in Path("m.html").read_text()
    for report, words in [
        (sb.check("m.lp", "m.sol"), ["check", "m.lp", "--solution", "m.sol"]),
        (sb.check("m.lp", proof="m.proof"), ["check", "m.lp", "--proof", "m.proof"]),
        (sb.inspect("m.lp"), ["inspect", "m.lp"]),
    ]:
        assert report and report == json.loads(command(*words, "--json"))
        assert f"{report}\n" == command(*words)
    assert sb.check(model, result) and sb.solve(model, start="m.sol", node_limit=0).objective == approx(7.5)
    assert sb.check(model, [3, 3])["violations"][0]["name"] == "budget" and not sb.check(model, {"x": 1})
    model.set_bounds("x", upper=5)
    assert not sb.check(model, proof="m.proof")
    with pytest.raises(FileNotFoundError):
        sb.check(model, proof="missing.proof")
    with pytest.raises(TypeError, match="either"):
        sb.check(model)


@pytest.mark.parametrize("kind", ["bilinear", "boxqp", "pseudo-inverse"])
def test_generate_draws_what_the_command_draws(kind):
    command("generate", kind, "--seed", "3", "--output", "theirs.lp")
    sb.generate(kind, seed=3).write("ours.lp")
    ours, theirs = sb.Model.read("ours.lp"), sb.Model.read("theirs.lp")
    assert (ours.objective, ours.variables, ours.rows) == (theirs.objective, theirs.variables, theirs.rows)
    with pytest.raises(TypeError, match="not 'size'"):
        sb.generate(kind, size=3)


def test_the_cut_options_reach_a_comparison_of_a_model():
    model = sb.generate("bilinear", n=6, m=3)
    assert [sb.compare(model, "b-mc-disj", max_cuts=most)[0]["cuts"] for most in (1, 3)] == [1, 3]


def test_a_checkpoint_is_resumed():
    model = sb.generate("boxqp", n=25, density=100)
    first = sb.solve(model, bound="b-mc", node_limit=1, checkpoint="run.ckpt")
    second = sb.solve(model, resume="run.ckpt")
    assert (first.status, second.status) == ("node-limit", "optimal") and second.nodes > first.nodes


def test_new_points_and_several_points(model):
    seen = []
    result = sb.solve(model, on_point=seen.append, points=3)
    assert [point.solution["k"] for point in result.points] == [3, 2, 4]
    assert all(sb.check(model, point) for point in [*seen, *result.points])
    assert (np.diff([point.objective for point in seen]) > 0).all() and seen[-1].objective == result.objective
    assert [point.objective for point in sb.solve(model).points] == approx([7.5])


def test_a_result_prints_for_a_terminal_and_a_notebook(model, capsys):
    model.add_variable("<b>\x1b", 1, 1)
    result = sb.solve(model, verbose=True)
    assert "Incumbent" in capsys.readouterr().err
    assert str(result).startswith("status     optimal\nobjective  7.") and "\n  k 3.0\n" in str(result)
    assert "&lt;b&gt;\\x1b" in result._repr_html_() and "\x1b" not in str(result)
    assert "190 more" in str(sb.solve(c=np.ones(200), lower=0))
    assert capsys.readouterr() == ("", "")

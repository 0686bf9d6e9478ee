"""A program written against the first release, which uses every public name of it. Add, never change."""

import dataclasses
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import saddlebound as sb

MODEL = "max\n [ 2 x * y ] / 2 + 1\nbounds\n -1 <= x <= 2\n -1 <= y <= 3\nend\n"
RESULT_FIELDS = "status sense objective bound gap nodes seconds strategy reason x solution"


def test_solve_with_every_keyword():
    seen = []
    options = sb.Options(
        time_limit=600,
        node_limit=10_000,
        memory_limit=100_000,
        gap=1e-6,
        abs_gap=1e-7,
        feasibility_tolerance=1e-7,
        threads=1,
        bound="b-mc",
        seed=2**64 - 1,
        start={"k": 3},
        progress=seen.append,
    )
    result = sb.solve(
        file=None,
        Q=[[0, 1], [1, 0]],
        c=[0, 0],
        constant=1,
        A=[[1, 1]],
        row_lower=0,
        row_upper=5.5,
        quadratic_rows=[sb.QuadraticRow(Q=[[2, 0], [0, 2]], a=[0, 0], lower=1, upper=100)],
        lower=0,
        upper=4,
        integer=[False, True],
        names=["x", "k"],
        sense="max",
        **options,
    )
    assert (result.status, result.sense, result.strategy, result.reason) == ("optimal", "max", "b-mc", None)
    assert (result.objective, result.bound, result.gap) == approx((8.5, 8.5, 0), abs=1e-4)
    assert result.solution == approx({"x": 2.5, "k": 3}, abs=1e-4)
    copy = sb.Result(*(getattr(result, name) for name in RESULT_FIELDS.split()))
    assert list(copy.x) == list(result.solution.values())
    last = seen[-1]
    assert last == sb.Progress(
        result.nodes, last.open_nodes, result.objective, result.bound, result.gap, last.seconds
    )
    assert sb.solve(c=[1], lower=0, **dict.fromkeys(options)).status == "optimal"


def test_solve_bilinear():
    result = sb.solve_bilinear(A=[[-1]], Q=None, R=None, x_bounds=(0, 2), y_bounds=(0, 3), threads=1.0)
    assert isinstance(result, sb.BilinearResult) and isinstance(result, sb.Result)
    assert [field.name for field in dataclasses.fields(result)] == [*RESULT_FIELDS.split(), "y"]
    assert (result.objective, *result.x, *result.y) == approx((-6, 2, 3))
    assert isinstance(sb.Interrupted(result), KeyboardInterrupt) and sb.Interrupted(result).result is result


def test_files_and_compare():
    Path("m.lp").write_text(MODEL)
    assert sb.solve(b"m.lp").objective == approx(7)
    rows = sb.compare(files=[Path("m.lp")], bounds="s-mc, sdp", max_cuts=4, cuts_per_round=2, time_limit=600)
    keys = "instance strategy bound best gap_percent closed_percent cuts seconds"
    assert set(keys.split()) <= rows[1].keys() & sb.Comparison.__annotations__.keys()
    assert sb.compare("m.lp", ["s-mc"], max_cuts=None)[0]["best"] == approx(7)

    Path("bad.lp").write_text("min\n 2,5 x\nend")
    for call in (sb.solve, sb.compare):
        with pytest.raises(sb.ReadError) as caught:
            call("bad.lp")
        assert (caught.value.file, caught.value.line, "2,5" in caught.value.cause) == ("bad.lp", 2, True)
    assert issubclass(sb.ReadError, ValueError) and issubclass(sb.ModelWarning, UserWarning)


def test_the_module_is_the_command():
    printed = subprocess.run([sys.executable, "-m", "saddlebound", "-v"], capture_output=True, text=True)
    assert printed.stdout == f"saddlebound {sb.__version__}\n"

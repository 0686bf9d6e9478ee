import itertools
import json
import os
import pickle
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from pytest import approx

import saddlebound as sb

MODEL = "max\n [ 2 x * y ] / 2 + 1\nbounds\n -1 <= x <= 2\n -1 <= y <= 3\nend\n"


@pytest.fixture
def file():
    path = Path("m.lp")
    path.write_text(MODEL)
    return path


def test_a_file_gives_what_the_command_gives(file):
    result = sb.solve(file, threads=1)
    command = ["saddlebound", file, "--json", "--threads", "1"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (result.status, result.sense, result.objective) == ("optimal", "max", approx(7))
    assert result.x == approx([2, 3])
    for key in ("status", "sense", "objective", "bound", "gap", "nodes", "strategy", "solution"):
        assert getattr(result, key) == printed[key]


def test_the_command_passes_on_warnings_and_exit_codes(file):
    file.write_text(MODEL.replace("end\n", ""))
    assert b"warning: " in subprocess.run(["saddlebound", file], capture_output=True, check=True).stderr
    assert subprocess.run(["saddlebound", "missing.lp"], capture_output=True).returncode == 2


@pytest.mark.parametrize(
    "form", [np.array, np.asfortranarray, np.ndarray.tolist, sp.csr_matrix, sp.coo_array]
)
def test_every_kind_of_matrix_matches_enumeration(form):
    random = np.random.default_rng(2)
    Q, c, A = random.integers(-9, 9, (4, 4)), random.normal(size=4), random.integers(-3, 4, (2, 4))
    points = np.array(list(itertools.product(range(-1, 3), repeat=4)))
    best = max(x @ Q @ x / 2 + c @ x + 5 for x in points if (A @ x <= 2).all())
    result = sb.solve(
        Q=form(Q), c=c, constant=5, A=form(A), row_upper=2, lower=-1, upper=2, integer=True, sense="max"
    )
    assert (result.status, result.objective) == ("optimal", approx(best, rel=1e-4))


def test_quadratic_rows_and_names():
    outside = sb.QuadraticRow(2 * sp.eye(2), lower=4)
    result = sb.solve(c=[1, 2], quadratic_rows=[outside], lower=0, upper=5, names=["a", "b"])
    assert result.solution == approx({"a": 2, "b": 0}, abs=1e-3)


def test_statuses_without_a_point():
    result = sb.solve(c=[1.0], lower=2, upper=1)
    assert (result.status, result.objective, result.x, result.solution) == ("infeasible", None, None, None)
    assert sb.solve(c=[1.0]).status == "unbounded"


def test_bilinear_is_not_halved_and_is_split():
    A, Q, R = np.array([[-3.0], [1.0]]), np.eye(2), [[1.0]]
    result = sb.solve_bilinear(A, Q, R, ([0, -4], [4, 4]), (0, 2), gap=1e-8)
    assert (result.objective, result.x, result.y) == (approx(-6), approx([3, -1], abs=1e-2), approx([2]))
    assert sb.solve_bilinear(sp.csr_array(A), None, None, (0, 1), (0, 1)).objective == approx(-3)


def test_a_start_is_used(hard):
    start = sb.solve(**hard, time_limit=0.5)
    assert start.status == "time-limit"
    for given in (start.x, start.solution):
        assert sb.solve(**hard, start=given, node_limit=0).objective <= start.objective + 1e-9


def test_progress_can_stop_the_solve(hard):
    seen = []
    result = sb.solve(**hard, progress=lambda now: seen.append(now) or now.objective is not None)
    assert result.status == "interrupted"
    assert result.objective <= seen[-1].objective


def test_an_exception_in_progress_comes_through(hard):
    with pytest.raises(ZeroDivisionError):
        sb.solve(**hard, progress=lambda now: 1 / 0)


def test_other_threads_run_and_ctrl_c_keeps_the_result(hard):
    # With no callback, the timer's thread can only run if the solve lets go of the GIL.
    sb.solve(c=[0.0])
    threading.Timer(1.0, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        sb.solve(**hard, time_limit=60)
    assert caught.value.result.status == "interrupted"


def test_read_errors_and_warnings(file):
    with pytest.raises(FileNotFoundError, match=r"missing\.lp"):
        sb.solve("missing.lp")
    file.write_text(MODEL.replace("end\n", ""))
    with pytest.warns(sb.ModelWarning, match="no `End`") as warnings:
        sb.solve(file)
    assert warnings[0].filename == __file__
    file.write_text(MODEL.replace("2 x", "2,5 x"))
    with pytest.raises(sb.ReadError, match=r"m\.lp: line 2: `2,5`") as caught:
        sb.solve(file)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, "decimal comma" in error.cause) == ("m.lp", 2, True)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"Q": np.ones((2, 3))}, ValueError, "Q must be a matrix of shape"),
        ({"Q": [[1, np.nan], [0, 1]]}, ValueError, r"Q\[0, 1\] is nan"),
        ({"Q": [[1, 2], [3]]}, ValueError, "Q is not an array"),
        ({"Q": 1j * np.eye(2)}, TypeError, "real numbers"),
        ({"c": [1, np.inf]}, ValueError, r"c\[1\] is inf"),
        ({"c": [1, 2, 3]}, ValueError, "c must have 2"),
        ({"lower": [0, None]}, ValueError, r"lower\[1\]"),
        ({"A": np.eye(2)}, ValueError, "row_lower"),
        ({"integer": [0, 2]}, ValueError, "not indices"),
        ({"names": ["a", "a"]}, ValueError, "'a' 2 times"),
        ({"sense": "up"}, ValueError, "sense"),
        ({"constant": np.nan}, ValueError, "NaN"),
        ({"timelimit": 1}, TypeError, "did you mean 'time_limit'"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"gap": "1"}, TypeError, "gap"),
        ({"threads": 0}, ValueError, "thread"),
        ({"seed": 0.5}, ValueError, "whole"),
        ({"bound": "spd"}, ValueError, "Did you mean `sdp`"),
        ({"start": {"z": 1}}, ValueError, "'z'"),
        ({"file": "m.lp"}, TypeError, "a file or arrays"),
        ({"file": np.eye(2)}, TypeError, "by keyword"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        sb.solve(**{"Q": np.eye(2), **arguments})


def test_compare_gives_rows_for_pandas(file):
    table = pd.DataFrame(sb.compare(file.parent, ["s-mc", "b-mc"]))
    assert set(sb.Comparison.__annotations__) <= set(table.columns)
    assert list(table.strategy) == ["s-mc", "b-mc"]
    assert list(table.bound) == approx([7, 7], rel=1e-4)
    with pytest.raises(ValueError, match="Did you mean"):
        sb.compare(file, "spd")
    with pytest.raises(FileNotFoundError):
        sb.compare("missing.lp")


def write_hard_box():
    """A box from 0 to 1 is easier than one around 0, so this one is larger than `hard`."""
    numbers = np.random.default_rng(1).integers(-50, 51, size=400 * 401)
    Path("hard.in").write_text(f"400 {' '.join(map(str, numbers))}")


def test_ctrl_c_stops_compare():
    write_hard_box()
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        sb.compare("hard.in", "sdp")


def test_compare_refuses_auto_and_a_bad_report_before_the_work(file):
    with pytest.raises(ValueError, match="only for `solve`"):
        sb.compare(file, "auto")
    with pytest.raises(FileNotFoundError, match=r"cannot write no/page\.html"):
        sb.compare(file, report="no/page.html")
    with pytest.raises(TypeError, match="'gap' is not an option"):
        sb.compare(file, gap=1)
    sb.compare(file, "b-mc-disj", report="page.html", search_time=5, threads=1, eta="midpoint")
    assert "<svg" in Path("page.html").read_text()


def test_the_typed_keywords_are_those_of_the_table():
    table = sb._native.keywords()
    assert sb.Options.__annotations__.keys() == {row[0] for row in table} | set(sb._options._OWN)
    assert sb._options.SharedOptions.__annotations__.keys() == {row[0] for row in table if row[2]}


def test_a_proof_is_written_and_never_over_the_model(file):
    assert sb.solve(file, proof=Path("m.proof"), no_unit_rows=True).status == "optimal"
    subprocess.run(["saddlebound", "check", file, "--proof", "m.proof"], check=True)
    with pytest.raises(ValueError, match="proof and the model both name"):
        sb.solve(file, proof=file)
    with pytest.raises(FileNotFoundError, match="cannot write"):
        sb.solve(file, checkpoint="no/run.ckpt")
    assert file.read_text() == MODEL


@pytest.fixture
def silent_pipe():
    reader, writer = os.pipe()
    yield f"/dev/fd/{reader}"
    os.close(writer)
    os.close(reader)


def test_the_time_limit_and_ctrl_c_end_a_read_that_never_does(silent_pipe):
    result = sb.solve(silent_pipe, time_limit=0.05)
    assert (result.status, result.sense, result.bound, result.x) == ("time-limit", None, None, None)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(sb.Interrupted) as caught:
        sb.solve(silent_pipe)
    assert caught.value.result.status == "interrupted"


@pytest.mark.parametrize("name", ["HUP", "INT"])
def test_the_command_leaves_an_ignored_signal_ignored(name):
    write_hard_box()
    line = f"trap '' {name}; exec saddlebound hard.in --json --threads 1 --time-limit 1"
    with subprocess.Popen(line, shell=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        assert run.stderr.readline().startswith(b"Saddlebound")
        run.send_signal(getattr(signal, f"SIG{name}"))
        assert json.loads(run.communicate()[0])["status"] == "time-limit"


def test_data_that_are_singular_to_rounding_are_numerically_optimal():
    result = sb.solve(Q=[[0.02, 0.2], [0.2, 2]], c=[-0.2, -2])
    assert (result.status, result.objective, result.bound) == ("numerically-optimal", approx(-1), None)
    assert "singular" in result.reason

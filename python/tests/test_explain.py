import signal
import threading

import numpy as np
import pytest

import saddlebound as sb


def short():
    model = sb.Model()
    x, y, z = (model.var(name, 0, 1) for name in "xyz")
    model.add(x + y >= 3, name="demand")
    model.add(sb.exp(z) <= 2 + x, name="other")
    return model


def test_a_model_and_its_file_give_the_commands_keys():
    short().write("short.nl")
    for found in (sb.explain(short()), sb.explain("short.nl", time_limit=600, threads=1)):
        assert found == {
            "status": "infeasible",
            "irreducible": True,
            "rows": ["demand"],
            "bounds": [{"variable": "x", "side": "upper"}, {"variable": "y", "side": "upper"}],
            "repair": [{"row": "demand", "side": "lower", "change": -1.0}],
            "repair_is_least": True,
        }
        assert "x <= 1" in str(found) and list(found.conflict.variables) == ["x", "y"]
        assert "`demand`" in sb.solve(found.conflict).reason


@pytest.mark.filterwarnings("error")
def test_a_point_or_a_limit_gives_no_conflict():
    model = short()
    assert sb.explain(model, time_limit=0)["status"] == "time-limit"
    model.set_sides("demand", lower=2 + 5e-7)
    found = sb.explain(model)
    assert (found["status"], found["rows"], found.conflict) == ("feasible", [], None)


def test_bad_arguments_are_refused():
    with pytest.raises(FileNotFoundError):
        sb.explain("missing.lp")
    with pytest.raises(TypeError, match="model"):
        sb.explain(3)
    with pytest.raises(ValueError, match="time_limit"):
        sb.explain(short(), time_limit=-1)


def test_ctrl_c_keeps_what_is_known(hard):
    model = sb.Model()
    x = model.vars("x", 200, lower=-1, upper=1)
    model.add(x @ hard["Q"] @ x >= np.abs(hard["Q"]).sum() / 2)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        sb.explain(model, node_limit=10**9)
    assert caught.value.result["status"] in ("interrupted", "infeasible")
    assert not caught.value.result["irreducible"]

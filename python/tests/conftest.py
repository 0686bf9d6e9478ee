import os
import signal
import sysconfig

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def installed_command_in_scratch_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def hard():
    """A dense box problem that no test waits for."""
    return {"Q": np.random.default_rng(1).normal(size=(200, 200)), "lower": -1, "upper": 1}


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A shell's background jobs start with SIGINT ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)

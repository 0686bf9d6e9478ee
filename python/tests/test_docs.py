"""Runs the manual's examples, in order, and compares what they print with what the manual shows.

An `lp` block is saved under the name in its first line. In a `console` block, `$ ` starts a command and
the other lines are its output. A `text` block after a `python` block is its output. Shown lines must
appear in order, numbers may differ slightly, and `...` stands for a word or for lines left out.
"""

import re
import subprocess
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
GUIDES = "tutorial examples explain python cvxpy dimod pyomo ampl steering"
PAGES = ["../README", "reference/formats", "reference/models", *(f"guides/{name}" for name in GUIDES.split())]


def words_match(shown, printed):
    try:
        return float(printed) == pytest.approx(float(shown), rel=1e-3, abs=1e-3)
    except ValueError:
        return shown in ("...", printed)


def assert_shown(shown, printed):
    lines = (line.split() for line in printed.splitlines())
    for expected in (line.split() for line in shown.splitlines() if line.strip() != "..."):
        found = any(len(line) == len(expected) and all(map(words_match, expected, line)) for line in lines)
        assert found, f"{' '.join(expected)!r} is not in:\n{printed}"


@pytest.mark.parametrize("page", PAGES)
def test_examples(page, capsys):
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / f"{page}.md").read_text("utf-8"), re.M | re.S)
    assert any(kind in ("console", "python") for kind, _ in blocks)
    scope, previous = {}, None
    for kind, text in blocks:
        if kind == "lp":
            Path(text.split()[1]).write_text(text)
        elif kind == "python":
            capsys.readouterr()
            exec(text, scope)
        elif kind == "text" and previous == "python":
            assert_shown(text, capsys.readouterr().out)
        elif kind == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                run = subprocess.run(command, shell=True, capture_output=True, text=True)
                assert run.returncode == (2 if shown.startswith("error") else 0), run.stderr
                assert_shown(shown, run.stderr + run.stdout)
        previous = kind

"""After `import saddlebound.pyomo`, `SolverFactory("saddlebound")` is this interface.

Without the import, Pyomo finds the command on the PATH and treats it as any AMPL solver. This one also keeps
what Pyomo's writer would lose, puts the bound into the results, passes on `timelimit`, and solves
in this very process.
"""

from __future__ import annotations

import math
import os
import re
import sys
import time
import warnings
from pathlib import Path
from typing import Any

from .. import _native
from .._types import ModelWarning, missing_extra

with missing_extra("pyomo"):
    import pyomo.environ as pyo
    from pyomo.solvers.plugins.solvers.ASL import ASL

from ._choices import restate_complementarities, restate_sets
from ._edits import Edits
from ._sums import guard_sums

__all__ = ["Solver"]

# AMPL's result codes for a limit, with a point and without. Pyomo takes them all for `maxIterations`.
_CONDITIONS = {
    (401, 471): pyo.TerminationCondition.userInterrupt,
    (402, 472): pyo.TerminationCondition.maxTimeLimit,
    (408, 478): pyo.TerminationCondition.resourceInterrupt,
    (410, 480): pyo.TerminationCondition.other,
}
# This very package, and nothing from the working folder, which `python -m` would search first.
_COMMAND = (
    "import sys; sys.path[0] = sys.argv.pop(1); from saddlebound.__main__ import main; sys.exit(main())"
)
_BAD_INPUT = 2
_INFEASIBLE, _UNBOUNDED = 200, 300
_OWN_LIMIT = re.compile(r"(tech)?(timelimit|timelim|timlim|maxtime|limtime)")
_MEMORY_LIMIT = re.compile(r"(tech)?(memorylimit|memlimit|limmem)")
_OBJECTIVE_NUMBER = re.compile(r"(tech)?objno")
_EXPORTED = "export_nonlinear_variables"
"""The writer's option for variables that need a column even if they are in no row."""


class Solver(ASL):  # type: ignore[misc]
    """Pyomo's interface to AMPL solvers, with what Saddlebound can add to it."""

    _timelimit: float | None
    _own_symbols: set[str]
    """Of the rows and columns that the user's model does not have."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{**keywords, "type": "saddlebound"})
        self.options.solver = "saddlebound"

    def _default_executable(self) -> str:
        return sys.executable

    def _get_version(self) -> tuple[int, ...]:
        if self.executable() != sys.executable:
            return tuple(super()._get_version() or ())
        return tuple(int(part) for part in re.findall(r"\d+", _native.__version__))

    def warm_start_capable(self) -> bool:
        return True

    def _presolve(self, *arguments: Any, **keywords: Any) -> None:
        # The variables' values are always passed as a start.
        keywords.pop("warmstart", None)
        self._instance, self._own_symbols = None, set()
        # This passes over the parent's step, which rewrites complementarities for good.
        super(ASL, self)._presolve(*arguments, **keywords)

    def _convert_problem(self, sources: Any, *formats: Any, **keywords: Any) -> Any:
        model = sources[0]
        if not hasattr(model, "component_data_objects"):
            return super()._convert_problem(sources, *formats, **keywords)
        with Edits(model) as edits:
            members = restate_sets(edits)
            restate_complementarities(edits)
            guard_sums(edits)
            if members:
                keywords[_EXPORTED] = [*(keywords.get(_EXPORTED) or []), *members]
            written = super()._convert_problem(sources, *formats, **keywords)
        maps = getattr(model, "._symbol_maps") if edits.is_kernel else model.solutions.symbol_map
        symbols = maps[written[-1]]
        for component in edits.added:
            if id(component) in symbols.byObject:
                self._own_symbols.add(symbols.byObject[id(component)])
                symbols.removeSymbol(component)
        self._choose_objective(edits.active(pyo.Objective), symbols)
        return written

    def _choose_objective(self, objectives: list[Any], symbols: Any) -> None:
        """`objno` counts in the model's order, and the writer puts nonlinear objectives first."""
        given = self._take_options(_OBJECTIVE_NUMBER)
        if not given and len(objectives) > 1:
            message = f"of {len(objectives)} active objectives, the first is used: {objectives[0].name}"
            warnings.warn(message, ModelWarning, stacklevel=7)
            given = [1]
        if given:
            places = {str(k): int(symbols.byObject[id(each)][1:]) + 1 for k, each in enumerate(objectives, 1)}
            self.options["objno"] = places.get(str(given[-1]).removesuffix(".0"), given[-1])

    def _take_options(self, names: re.Pattern[str]) -> list[Any]:
        """Removes the options that the solver reads as one of these, and returns their values."""
        return [self.options.pop(key) for key in self._keys(names)]

    def _keys(self, names: re.Pattern[str]) -> list[str]:
        return [key for key in self.options if names.fullmatch(re.sub("[-_:]", "", key.lower()))]

    def create_command_line(self, executable: str, problem_files: Any) -> Any:
        if self._timelimit is not None:
            self.options["time_limit"] = min([self._timelimit, *map(float, self._take_options(_OWN_LIMIT))])
            # Otherwise Pyomo would kill the solver a moment after the limit.
            self._timelimit = None
        if executable == sys.executable and "rc" in self._suffixes:
            self.options["rc"] = 1
        command = super().create_command_line(executable, problem_files)
        if executable == sys.executable:
            after = command.cmd.index(executable) + 1
            # A limit on memory is one on the whole process, and only the command has a debug log.
            if not (self._keys(_MEMORY_LIMIT) or os.environ.get("RUST_LOG")):
                command.words = command.cmd[after:]
            command.cmd[after:after] = ["-c", _COMMAND, str(Path(__file__).parents[2])]
        self._is_maximized = _is_maximized(problem_files[0], int(float(self.options.get("objno", 1))))
        return command

    def _execute_command(self, command: Any) -> Any:
        if "words" not in command:
            return super()._execute_command(command)
        started, lines = time.perf_counter(), []

        def show(line: str) -> None:
            lines.append(line)
            if self._tee:
                print(line, flush=True)

        is_answered = _native.answer_stub(command.words, show)
        self._last_solve_time = time.perf_counter() - started
        return [0 if is_answered else _BAD_INPUT, "\n".join(lines)]

    def _postsolve(self) -> Any:
        results = super()._postsolve()
        for solution in results.solution:
            for symbol in self._own_symbols:
                solution.variable.pop(symbol, None)
                solution.constraint.pop(symbol, None)
        code, message = results.solver.id, str(results.solver.message).replace("\\x3a", ":")
        sign = -1 if self._is_maximized else 1
        objective = _figure("objective", message, sign * (-math.inf if code == _UNBOUNDED else math.inf))
        bound = _figure("bound", message, sign * (math.inf if code == _INFEASIBLE else -math.inf))
        results.problem.sense = pyo.maximize if self._is_maximized else pyo.minimize
        results.problem.lower_bound, results.problem.upper_bound = (bound, objective)[::sign]
        results.solver.name, results.solver.message = "saddlebound", message
        results.solver.statistics.branch_and_bound.number_of_bounded_subproblems = int(
            _figure("nodes", message, 0)
        )
        for codes, condition in _CONDITIONS.items():
            if code in codes:
                results.solver.termination_condition = condition
        return results


def _figure(name: str, message: str, default: float) -> float:
    found = re.search(rf"; {name} (-?[\d.]+(?:e-?\d+)?)(?:;|$)", message)
    return float(found[1]) if found else default


def _is_maximized(stub: str, objective: int) -> bool:
    """From the line that opens an objective in the text of an .nl file."""
    with open(stub, "rb") as lines:
        opening = f"O{objective - 1} ".encode()
        return next((line.split()[1] == b"1" for line in lines if line.startswith(opening)), False)


pyo.SolverFactory.register("saddlebound", doc="The global solver for nonconvex quadratic problems")(Solver)

"""After `import saddlebound.pyomo`, `SolverFactory("saddlebound")` is this interface.

Without the import, Pyomo finds the command on the PATH and treats it as any AMPL solver. This one also puts
the bound into the results, passes on Pyomo's `timelimit`, and needs no PATH.
"""

from __future__ import annotations

import math
import re
import sys
from pathlib import Path
from typing import Any

from . import _native
from ._types import missing_extra

with missing_extra("pyomo"):
    import pyomo.environ as pyo
    from pyomo.solvers.plugins.solvers.ASL import ASL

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
_INFEASIBLE, _UNBOUNDED = 200, 300
_OWN_LIMIT = re.compile(r"(tech)?(timelimit|timelim|timlim|maxtime|limtime)")


class Solver(ASL):  # type: ignore[misc]
    """Pyomo's interface to AMPL solvers, with what Saddlebound can add to it."""

    _timelimit: float | None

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
        super()._presolve(*arguments, **keywords)

    def create_command_line(self, executable: str, problem_files: Any) -> Any:
        if self._timelimit is not None:
            own = [key for key in self.options if _OWN_LIMIT.fullmatch(re.sub("[-_:]", "", key.lower()))]
            self.options["time_limit"] = min(
                [self._timelimit, *(float(self.options.pop(key)) for key in own)]
            )
            # Otherwise Pyomo would kill the solver a moment after the limit.
            self._timelimit = None
        command = super().create_command_line(executable, problem_files)
        if executable == sys.executable:
            after = command.cmd.index(executable) + 1
            command.cmd[after:after] = ["-c", _COMMAND, str(Path(__file__).parents[1])]
        self._is_maximized = _is_maximized(problem_files[0], int(float(self.options.get("objno", 1))))
        return command

    def _postsolve(self) -> Any:
        results = super()._postsolve()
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

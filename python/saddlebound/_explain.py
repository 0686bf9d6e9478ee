"""`explain`."""

from __future__ import annotations

import json
import os
from typing import Any

from . import _native
from ._commands import Report
from ._model import Model, held
from ._options import path, settings
from ._types import emit_warnings


class Explanation(Report):
    """The keys of `saddlebound explain --json`. It prints as the command's text."""

    def __init__(self, keys: dict[str, Any], text: str, conflict: Model | None) -> None:
        super().__init__(keys, text)
        self.conflict = conflict
        """The conflict as a model of its own, if there is one."""


def explain(
    model: Model | str | os.PathLike[str],
    *,
    time_limit: float | None = None,
    node_limit: int | None = None,
    feasibility_tolerance: float | None = None,
    threads: int | None = None,
    seed: int | None = None,
) -> Explanation:
    """Why a model, or that of a file, is infeasible.

    The "rows" and "bounds" of the result are proved to conflict, and "repair" has the changes of sides, least
    in sum, that give the model a point. At the time limit it has the smallest conflict so far. `node_limit`
    holds for each of the many solves.

    Ctrl-C raises a KeyboardInterrupt whose `result` is the explanation so far.
    """
    checked = settings(
        {
            "time_limit": time_limit,
            "node_limit": node_limit,
            "feasibility_tolerance": feasibility_tolerance,
            "threads": threads,
            "seed": seed,
        }
    )
    native, raised = (
        (held(model), None) if isinstance(model, Model) else _native.read(path("model", model), checked)
    )
    if raised is not None and not isinstance(raised, KeyboardInterrupt):
        raise raised
    keys, text, conflict, later = _native.explain(None if isinstance(native, dict) else native, checked)
    emit_warnings(stacklevel=2)
    found = Explanation(json.loads(keys), text, None if conflict is None else Model._of(conflict))
    raised = raised or later
    if isinstance(raised, KeyboardInterrupt):
        vars(raised)["result"] = found
    if raised is not None:
        raise raised
    return found

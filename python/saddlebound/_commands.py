"""`check`, `inspect` and `generate`."""

from __future__ import annotations

import html
import json
import os
from typing import TYPE_CHECKING, Any

from . import _native
from ._model import Model, held
from ._options import path, point_values, real, whole
from ._types import emit_warnings

if TYPE_CHECKING:
    from ._options import PointLike

_SHAPES: dict[str, dict[str, int | None]] = {
    "bilinear": {"n": 20, "m": 8, "density": 100, "rank": 50},
    "boxqp": {"n": 40, "density": 50},
    "pseudo-inverse": {"rows": 3, "columns": 3, "rank": None},
}


class Report(dict[str, Any]):
    """The keys of a command's `--json`. It prints as the command's text, and is false if a check failed."""

    def __init__(self, keys: dict[str, Any], text: str) -> None:
        super().__init__(keys)
        self._text = text

    def __bool__(self) -> bool:
        return bool(self.get("feasible", self.get("verified", True)))

    def __str__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._text)}</pre>"


def _report(printed: tuple[str, str]) -> Report:
    emit_warnings(stacklevel=3)
    return Report(json.loads(printed[0]), printed[1])


def check(
    model: Model | str | os.PathLike[str],
    solution: PointLike | None = None,
    *,
    proof: str | os.PathLike[str] | None = None,
    feasibility_tolerance: float | None = None,
) -> Report:
    """Verifies a point or a proof against a model or its file, without solving.

    `solution` is a result, a dict by name, an array or a file. The report is true if the check passes.
    """
    if (solution is None) == (proof is None):
        raise TypeError("check takes either a solution or a proof")
    native, tolerance = held(model), real("feasibility_tolerance", feasibility_tolerance)
    if solution is None:
        return _report(_native.check_proof(native, path("proof", proof), tolerance))
    return _report(_native.check_point(native, point_values("solution", solution, native), tolerance))


def inspect(model: Model | str | os.PathLike[str]) -> Report:
    """The size, class, convex blocks and coefficient ranges of a model, and the bound that `solve` picks."""
    return _report(_native.inspect(held(model)))


def generate(kind: str, *, seed: int = 0, **shape: int) -> Model:
    """A seeded instance, with the options and defaults of `saddlebound generate`.

    "bilinear" takes `n`, `m`, `density` and `rank`, "boxqp" takes `n` and `density`, and "pseudo-inverse"
    takes `rows`, `columns` and `rank`.
    """
    if kind not in _SHAPES:
        raise ValueError(f"kind must be one of {', '.join(_SHAPES)}, not {kind!r}")
    for name in shape.keys() - _SHAPES[kind].keys():
        raise TypeError(f"{kind} takes {', '.join(_SHAPES[kind])} and seed, not {name!r}")
    sizes = {name: whole(name, shape.get(name, default)) for name, default in _SHAPES[kind].items()}
    given = [size for size in sizes.values() if size is not None]
    if kind == "pseudo-inverse" and sizes["rank"] is None:
        given.append(max(min(given) - 1, 1))
    return Model._of(_native.generate(kind, given, whole("seed", seed) or 0))

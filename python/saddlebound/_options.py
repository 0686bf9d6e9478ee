"""The keyword options of a solve, and their checks."""

from __future__ import annotations

import difflib
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Callable, TypedDict, Union

from . import _native
from ._terms import flat
from ._types import Point, Progress, Result

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    PointLike = Union[Result, Point, Mapping[Any, Any], ArrayLike, str, os.PathLike[str]]

_OWN = ["start", "solution", "report", "points", "verbose", "progress", "on_point", "priorities", "lazy"]


class SharedOptions(TypedDict, total=False):
    """The options that `compare` takes too. None leaves the default."""

    time_limit: float | None
    """Seconds of wall-clock time, reading included."""
    seed: int | None
    max_cuts: int | None
    cuts_per_round: int | None
    eta: str | None
    ranges: str | None
    no_unit_rows: bool | None
    cglp: str | None
    dc_split: str | None


class Options(SharedOptions, total=False):
    """The options of `solve` and `solve_bilinear`: those of the command, with `_` for `-`, and a few more."""

    node_limit: int | None
    memory_limit: float | None
    """Megabytes."""
    gap: float | None
    abs_gap: float | None
    feasibility_tolerance: float | None
    cutoff: float | None
    """Seek only points better than this. If there is proved to be none, the status is "cutoff"."""
    priorities: Mapping[Any, Any] | ArrayLike | str | os.PathLike[str] | None
    """Numbers by name or handle, an array, or a file. Variables with a higher number are split first."""
    lazy: Callable[[Point], Any] | None
    """Sees each better point. It returns None to accept it, or comparisons that cut it off."""
    threads: int | None
    repeatable: bool | None
    """By default, runs with the same seed and number of threads are identical, unless a limit stops them."""
    bound: str | None
    """The node bound: "auto", or a strategy such as "sdp"."""
    proof: str | os.PathLike[str] | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_interval: float | None
    resume: str | os.PathLike[str] | None
    start: PointLike | None
    """An earlier result, values by name or handle, an array in which NaN leaves one open, or a file."""
    solution: str | os.PathLike[str] | None
    report: str | os.PathLike[str] | None
    points: int | None
    """How many good and distinct points to look for."""
    verbose: int | None
    """True writes the command's log to `sys.stderr`, and 2 its debug log."""
    on_point: Callable[[Point], object] | None
    """Called with each point that beats all before it. Returning True stops the solve."""
    progress: Callable[[Progress], object] | None
    """Called about 100 times a second. Returning True stops the solve."""


def whole(name: str, value: object) -> int | None:
    number = real(name, value)
    if number is None:
        return None
    exact = int(value) if isinstance(value, numbers.Integral) else number
    if not (exact < 2**64 and number.is_integer()):
        raise ValueError(f"{name} must be a whole number below 2**64, not {value}")
    return int(exact)


def real(name: str, value: object, *, signed: bool = False) -> float | None:
    if value is None:
        return None
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not (signed or float(value) >= 0):
        raise ValueError(f"{name} must be at least 0, not {value}")
    return float(value)


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def path(name: str, value: object) -> str:
    if not isinstance(value, (str, bytes, os.PathLike)):
        raise TypeError(f"{name} must be a file's path, not {type(value).__name__}")
    return os.fsdecode(value)


def _text(name: str, kind: str, value: object) -> str:
    if kind == "whole":
        return str(whole(name, value))
    if kind in ("real", "signed"):
        return repr(real(name, value, signed=kind == "signed"))
    if kind == "switch":
        if value not in (True, False):
            raise TypeError(f"{name} must be True or False, not {value!r}")
        return "1" if value else "0"
    if kind == "file":
        return path(name, value)
    if not isinstance(value, str):
        hint = "; the variables' bounds are `lower` and `upper`" if name == "bound" else ""
        raise TypeError(f"{name} must be a name, not {type(value).__name__}{hint}")
    return value


def texts(
    options: Mapping[str, object], own: Sequence[str], *, only_shared: bool = False
) -> list[tuple[str, str]]:
    """The options as the native table takes them. `own` are the keywords that the caller handles."""
    kinds = {name: kind for name, kind, is_shared in _native.keywords() if is_shared or not only_shared}
    known = [*kinds, *own]
    for name in options.keys() - known:
        hint = "".join(f"; did you mean {match!r}?" for match in difflib.get_close_matches(name, known, 1))
        raise TypeError(f"{name!r} is not an option{hint}")
    given = ((name, kind, options.get(name)) for name, kind in kinds.items())
    return [(name, _text(name, kind, value)) for name, kind, value in given if value is not None]


def settings(options: Options, file: str | None = None) -> _native.Settings:
    """Checks the options of a solve, and starts its clock."""
    for name, argument in (("progress", "Progress"), ("on_point", "Point"), ("lazy", "Point")):
        if not (options.get(name) is None or callable(options.get(name))):
            raise TypeError(f"{name} must be a function that takes a {argument}")
    start, priorities = options.get("start"), options.get("priorities")
    files = {
        "file": file,
        "start": start if is_path(start) else None,
        "solution": options.get("solution"),
        "report": options.get("report"),
        "priorities": priorities if is_path(priorities) else None,
    }
    paths = [None if value is None else path(name, value) for name, value in files.items()]
    return _native.Settings(texts(options, _OWN), paths)


def _by_name(
    role: str, key: Any, value: Any, model: _native.Model, names: list[str]
) -> Iterable[tuple[Any, Any]]:
    """The values of a handle or an array of them."""
    from ._array import spread

    entries, shape = flat(key)
    if not all(isinstance(entry, _native.Expression) for entry in entries):
        return [(key, value)]
    lineage = model.lineage()
    return zip((names[lineage.place(entry, len(names))] for entry in entries), spread(role, value, shape))


def point_values(name: str, point: PointLike, model: _native.Model) -> list[float]:
    """One value for each variable, and NaN where `point` has none."""
    from ._arrays import vector

    if is_path(point):
        return _native.read_point(model, path(name, point))
    names = model.names()
    given: Any = (point.solution or {}) if isinstance(point, (Result, Point)) else point
    if isinstance(given, Mapping):
        if not all(isinstance(key, str) for key in given):
            given = dict(pair for item in given.items() for pair in _by_name(name, *item, model, names))
        for unknown in given.keys() - set(names):
            raise ValueError(f"{name} names {unknown!r}, which is not a variable of the model")
        given = [given.get(variable, math.nan) for variable in names]
    values: list[float] = vector(name, given, len(names), math.nan, allow_nan=True).tolist()
    if any(map(math.isinf, values)):
        raise ValueError(f"{name} holds an infinite value")
    return values


def priority_pairs(priorities: PointLike | None, model: _native.Model) -> list[tuple[int, float]]:
    if priorities is None:
        return []
    if is_path(priorities):
        return _native.read_priorities(model, path("priorities", priorities))
    values = point_values("priorities", priorities, model)
    return [(j, value) for j, value in enumerate(values) if not math.isnan(value)]

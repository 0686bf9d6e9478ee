"""The keyword options of a solve, and their checks."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Callable, TypedDict

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._types import Progress


class Options(TypedDict, total=False):
    """The options of `solve` and `solve_bilinear`. None leaves the default."""

    time_limit: float | None
    """Seconds of wall-clock time, reading included."""
    node_limit: int | None
    memory_limit: int | None
    """Megabytes."""
    gap: float | None
    abs_gap: float | None
    feasibility_tolerance: float | None
    threads: int | None
    bound: str | None
    """The node bound: "auto", or a strategy such as "sdp"."""
    seed: int | None
    start: Mapping[str, float] | ArrayLike | None
    """Values by name, or an array in which NaN leaves a variable open."""
    progress: Callable[[Progress], object] | None
    """Called about 100 times a second. Returning True stops the solve."""


_WHOLE = ("node_limit", "memory_limit", "threads", "seed")
_REAL = ("time_limit", "gap", "abs_gap", "feasibility_tolerance")


def whole(name: str, value: object) -> int | None:
    number = real(name, value)
    if number is None:
        return None
    exact = int(value) if isinstance(value, numbers.Integral) else number
    if not (exact < 2**64 and number.is_integer()):
        raise ValueError(f"{name} must be a whole number below 2**64, not {value}")
    return int(exact)


def real(name: str, value: object) -> float | None:
    if value is None:
        return None
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not float(value) >= 0:
        raise ValueError(f"{name} must be at least 0, not {value}")
    return float(value)


def settings(options: Options) -> dict[str, object]:
    """The plain options, as the native solver takes them."""
    known = list(Options.__annotations__)
    for name in options.keys() - known:
        hint = "".join(f"; did you mean {match!r}?" for match in difflib.get_close_matches(name, known, 1))
        raise TypeError(f"{name!r} is not an option{hint}")
    bound, progress = options.get("bound"), options.get("progress")
    if not (bound is None or isinstance(bound, str)):
        raise TypeError("bound is a strategy's name; the variables' bounds are `lower` and `upper`")
    if not (progress is None or callable(progress)):
        raise TypeError("progress must be a function that takes a Progress")
    counts = {name: whole(name, options.get(name)) for name in _WHOLE}
    return {"bound": bound, **counts, **{name: real(name, options.get(name)) for name in _REAL}}


def start_pairs(
    start: Mapping[str, float] | ArrayLike | None, names: Sequence[str]
) -> list[tuple[int, float]]:
    from ._arrays import vector

    if start is None:
        return []
    if isinstance(start, Mapping):
        for name in start.keys() - set(names):
            raise ValueError(f"start names {name!r}, which is not a variable of the model")
        start = [start.get(name, math.nan) for name in names]
    values = vector("start", start, len(names), math.nan, allow_nan=True).tolist()
    if any(map(math.isinf, values)):
        raise ValueError("start holds an infinite value")
    return [(j, value) for j, value in enumerate(values) if not math.isnan(value)]

"""`compare`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import TypedDict

from . import _native
from ._options import real, whole
from ._types import emit_warnings


class Comparison(TypedDict):
    """One strategy's root bound on one file. A value that is missing or infinite is None."""

    instance: str
    strategy: str
    bound: float | None
    best: float | None
    gap_percent: float | None
    closed_percent: float | None
    cuts: int
    seconds: float


def compare(
    files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    bounds: str | Iterable[str] | None = None,
    *,
    max_cuts: int | None = None,
    cuts_per_round: int | None = None,
    time_limit: float | None = None,
) -> list[Comparison]:
    """The root bounds of several strategies, as the rows of `saddlebound compare --json`.

    `pandas.DataFrame` takes the result as it is. A folder stands for its models, and `time_limit` holds for
    each strategy on each file. None leaves the command's default.
    """
    paths = [os.fsdecode(file) for file in ([files] if isinstance(files, (str, os.PathLike)) else files)]
    if bounds is not None:
        bounds = [name.strip() for name in (bounds.split(",") if isinstance(bounds, str) else bounds)]
    counts = whole("max_cuts", max_cuts), whole("cuts_per_round", cuts_per_round)
    try:
        text = _native.compare(paths, bounds, *counts, real("time_limit", time_limit))
    finally:
        emit_warnings(stacklevel=2)
    rows: list[Comparison] = json.loads(text)
    return rows

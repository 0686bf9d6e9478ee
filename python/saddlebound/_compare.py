"""`compare`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, TypedDict

from . import _native
from ._model import Model, held
from ._options import SharedOptions, real, texts, whole
from ._types import emit_warnings

if TYPE_CHECKING:
    from typing_extensions import Unpack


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
    files: Model | str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    bounds: str | Iterable[str] | None = None,
    *,
    search_time: float | None = None,
    threads: int | None = None,
    report: str | os.PathLike[str] | None = None,
    **options: Unpack[SharedOptions],
) -> list[Comparison]:
    """The root bounds of several strategies, as the rows of `saddlebound compare --json`.

    `pandas.DataFrame` takes the result as it is. `files` may be one `Model`, and a folder stands for its
    models. `time_limit` holds for each strategy on each model. The keywords are the command's options, and
    None leaves a default.
    """
    files = [files] if isinstance(files, (str, os.PathLike)) else files
    models = held(files) if isinstance(files, Model) else [os.fsdecode(file) for file in files]
    if bounds is not None:
        bounds = [name.strip() for name in (bounds.split(",") if isinstance(bounds, str) else bounds)]
    shared = texts(options, ["search_time", "threads", "report"], only_shared=True)
    seconds = None if search_time is None else repr(real("search_time", search_time))
    page = None if report is None else os.fsdecode(report)
    try:
        text = _native.compare(models, bounds, shared, seconds, whole("threads", threads), page)
    finally:
        emit_warnings(stacklevel=2)
    rows: list[Comparison] = json.loads(text)
    return rows

"""`solve` and `solve_bilinear`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Callable, Literal, TypeVar

from . import _native
from ._options import Options, settings, start_pairs
from ._types import BilinearResult, Interrupted, Progress, QuadraticRow, Result, emit_warnings

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._types import Matrix

_Result = TypeVar("_Result", bound=Result)


def solve(
    file: str | os.PathLike[str] | None = None,
    *,
    Q: Matrix | None = None,
    c: ArrayLike | None = None,
    constant: float | None = None,
    A: Matrix | None = None,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    quadratic_rows: Sequence[QuadraticRow] | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    integer: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    sense: Literal["min", "max"] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Finds and proves the global optimum of a model file, or of

        minimise    x'Qx/2 + c'x + constant
        subject to  row_lower <= Ax <= row_upper,  each of quadratic_rows,
                    lower <= x <= upper,           x[j] whole where integer[j].

    Matrices may be dense or SciPy sparse, and Q need not be symmetric. One number stands for a whole
    vector, and bounds that are left out are infinite. `Options` lists the other keywords.

    Raises OSError or ReadError for a bad file, ValueError or TypeError for a bad argument, and
    Interrupted on Ctrl-C.
    """
    from ._arrays import Arrays

    arrays = Arrays(
        Q, c, constant, A, row_lower, row_upper, quadratic_rows, lower, upper, integer, names, sense
    )
    if file is None:
        checked = settings(options)
        return _run(arrays.model(), options, checked, lambda result: result)
    if not isinstance(file, (str, bytes, os.PathLike)):
        raise TypeError("the first argument is a file's path; pass arrays by keyword, as in solve(Q=Q, c=c)")
    for name in (name for name, value in vars(arrays).items() if value is not None):
        raise TypeError(f"solve takes a file or arrays, but got a file and {name}")
    checked = settings(options, os.fsdecode(file))
    model, raised = _native.read(os.fsdecode(file), checked)
    if isinstance(model, dict):
        return _unless(raised, _result(model, None, []))
    return _run(model, options, checked, lambda result: result)


def solve_bilinear(
    A: Matrix,
    Q: Matrix | None,
    R: Matrix | None,
    x_bounds: tuple[ArrayLike, ArrayLike],
    y_bounds: tuple[ArrayLike, ArrayLike],
    **options: Unpack[Options],
) -> BilinearResult:
    """Minimises `x'Qx + y'Ry + x'Ay` over a box. Q and R are not halved, and None means zero.

    Each of the bounds is a pair `(lower, upper)` of numbers or vectors. The rest is as in `solve`.
    """
    from ._arrays import bilinear_model

    checked = settings(options)
    model, n = bilinear_model(A, Q, R, x_bounds, y_bounds)

    def split(result: Result) -> BilinearResult:
        x, y = (None, None) if result.x is None else (result.x[:n], result.x[n:])
        return BilinearResult(**{**vars(result), "x": x, "y": y})

    return _run(model, options, checked, split)


def _run(
    model: _native.Model, options: Options, checked: _native.Settings, shape: Callable[[Result], _Result]
) -> _Result:
    import numpy as np

    emit_warnings(stacklevel=3)
    names = model.names()
    start = start_pairs(options.get("start"), names)
    progress = options.get("progress")

    def watch(*fields: Any) -> bool:
        # Only a true boolean stops the solve, not the count that `file.write` returns.
        answer = None if progress is None else progress(Progress(*fields))
        return isinstance(answer, (bool, np.bool_)) and bool(answer)

    answer, raised = _native.solve(model, checked, start, None if progress is None else watch)
    emit_warnings(stacklevel=3)
    for message in answer["write_errors"]:
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return _unless(raised, shape(_result(answer, "max" if model.is_maximized() else "min", names)))


def _result(answer: dict[str, Any], sense: Literal["min", "max"] | None, names: Sequence[str]) -> Result:
    import numpy as np

    point = answer.pop("point")
    del answer["write_errors"]
    return Result(
        sense=sense,
        x=None if point is None else np.array(point, dtype=np.float64),
        solution=None if point is None else dict(zip(names, point)),
        **answer,
    )


def _unless(raised: BaseException | None, result: _Result) -> _Result:
    """Returns the result, unless an exception stopped the run."""
    if isinstance(raised, KeyboardInterrupt):
        raise Interrupted(result)
    if raised is not None:
        raise raised
    return result

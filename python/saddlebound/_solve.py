"""`solve` and `solve_bilinear`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Callable, Literal, cast

from . import _native
from ._model import Model, _comparisons, held
from ._options import Options, is_path, point_values, priority_pairs, settings, whole
from ._types import BilinearResult, Interrupted, Point, Progress, QuadraticRow, Result, emit_warnings
from ._values import Columns, Multipliers

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._types import Matrix


def solve(
    file: Model | str | os.PathLike[str] | None = None,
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
    """Finds and proves the global optimum of a `Model`, of a model file, or of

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
        return run(arrays.model(), options, checked)
    if not (is_path(file) or isinstance(file, Model)):
        raise TypeError(
            "the first argument is a Model or a file's path; pass arrays by keyword: solve(Q=Q, c=c)"
        )
    for name in (name for name, value in vars(arrays).items() if value is not None):
        raise TypeError(f"solve takes a file or arrays, but got a file and {name}")
    if isinstance(file, Model):
        return run(held(file), options, settings(options))
    checked = settings(options, os.fsdecode(file))
    model, raised = _native.read(os.fsdecode(file), checked)
    if isinstance(model, dict):
        return _unless(raised, _result(model, None, []))
    return run(model, options, checked)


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

    return cast(BilinearResult, run(model, options, checked, split))


def run(
    model: _native.Model,
    options: Options,
    checked: _native.Settings,
    shape: Callable[[Result], Result] = lambda result: result,
) -> Result:
    """`checked` is made from `options` beforehand, so that the time limit covers building the model."""
    model = model.present()
    columns = Columns(model)
    names, start, count = columns.names, options.get("start"), whole("points", options.get("points"))

    def readable(point: Point) -> Point:
        vars(point)["_columns"] = columns
        return point

    extras = {
        "start": [] if start is None else point_values("start", start, model),
        "is_start_a_hint": isinstance(start, (Result, Point)),
        "priorities": priority_pairs(options.get("priorities"), model),
        "lazy": _separator(options.get("lazy"), lambda *found: readable(_point(names, *found))),
        "points": 1 if count is None else count,
        "verbose": min(whole("verbose", options.get("verbose")) or 0, 2),
        "progress": _callback(options.get("progress"), Progress),
        "on_point": _callback(options.get("on_point"), lambda *found: readable(_point(names, *found))),
    }
    emit_warnings(stacklevel=3)
    answer, raised = _native.solve(model, checked, extras)
    emit_warnings(stacklevel=3)
    for message in answer["write_errors"]:
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    plain = _result(answer, "max" if model.is_maximized() else "min", names)
    points = [_point(names, *found) for found in answer["points"]]
    if not points and plain.x is not None and plain.solution is not None:
        # A copy is far quicker than a second dict of a large point, which would overrun the time limit.
        points = [Point(answer["objective"], plain.x.copy(), plain.solution.copy())]
    result = shape(plain)
    vars(result).update(_points=tuple(map(readable, points)), _engine=answer["engine"])
    if plain.x is not None:
        vars(result).update(_columns=columns, _multipliers=Multipliers(model, columns, plain.x.copy()))
    return _unless(raised, result)


def _callback(
    watch: Callable[[Any], object] | None, make: Callable[..., object]
) -> Callable[..., bool] | None:
    import numpy as np

    if watch is None:
        return None

    def wants_to_stop(*fields: Any) -> bool:
        # Only a true boolean stops the solve, not the count that `file.write` returns.
        answer = watch(make(*fields))
        return isinstance(answer, (bool, np.bool_)) and bool(answer)

    return wants_to_stop


def _separator(
    lazy: Callable[[Point], Any] | None, make: Callable[..., Point]
) -> Callable[..., list[_native.Constraint]] | None:
    if lazy is None:
        return None

    def rows(*fields: Any) -> list[_native.Constraint]:
        answer = lazy(make(*fields))
        return [] if answer is None else _comparisons(answer)[0]

    return rows


def _point(names: Sequence[str], objective: float, values: list[float]) -> Point:
    import numpy as np

    return Point(objective, np.array(values, dtype=np.float64), dict(zip(names, values)))


def _result(answer: dict[str, Any], sense: Literal["min", "max"] | None, names: Sequence[str]) -> Result:
    best = None if answer["point"] is None else _point(names, answer["objective"], answer["point"])
    return Result(
        sense=sense,
        x=None if best is None else best.x,
        solution=None if best is None else best.solution,
        **{
            key: value
            for key, value in answer.items()
            if key not in ("point", "points", "engine", "write_errors")
        },
    )


def _unless(raised: BaseException | None, result: Result) -> Result:
    """Returns the result, unless an exception stopped the run."""
    if isinstance(raised, KeyboardInterrupt):
        raise Interrupted(result)
    if raised is not None:
        raise raised
    return result

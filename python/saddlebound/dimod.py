"""A dimod sampler that proves its best sample optimal.

>>> from saddlebound.dimod import Sampler
>>> samples = Sampler().sample_qubo({("a", "a"): -1, ("b", "b"): -2, ("a", "b"): 4})
>>> float(samples.first.energy), samples.info["status"]
(-2.0, 'optimal')
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import ABSENT, packed
from ._model import Model, held
from ._options import Options, settings
from ._rounding import is_negligible, least_size
from ._solve import run
from ._types import Point, Result, missing_extra

with missing_extra("dimod"):
    import dimod

__all__ = ["Sampler", "to_model"]

# dimod has no infinite bounds, and gives a variable these in their place.
_UNBOUNDED = {dimod.INTEGER: 2.0**53 - 1, dimod.REAL: 1e30}
_INFO = ("status", "bound", "gap", "nodes", "seconds", "strategy", "reason")


class Sampler(dimod.Sampler):  # type: ignore[misc]
    """Solves binary and constrained quadratic models to a proved optimum.

    The sample set's `info` has the `status`, and the `bound` below which no energy lies.
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        own = ["num_reads", "initial_state"]
        return {name: [] for name in [*own, *Options.__annotations__] if name not in ("start", "points")}

    @property
    def properties(self) -> dict[str, Any]:
        return {"version": _native.__version__}

    def sample(self, bqm: dimod.BinaryQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        """The least energy of a binary quadratic model.

        `num_reads` asks for up to that many distinct samples, and `initial_state` is a dict of values to
        start from. The other keywords are the options of `saddlebound.solve`.
        """
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(
                f"sample takes a BinaryQuadraticModel, not a {type(bqm).__name__}; see sample_cqm"
            )
        return _sample(bqm, parameters)

    def sample_cqm(self, cqm: dimod.ConstrainedQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        """As `sample`, for a constrained quadratic model. One that is infeasible gives no sample."""
        if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
            raise TypeError(f"sample_cqm takes a ConstrainedQuadraticModel, not a {type(cqm).__name__}")
        return _sample(cqm, parameters)


def to_model(source: dimod.BinaryQuadraticModel | dimod.ConstrainedQuadraticModel) -> Model:
    """The model that the sampler solves, to write, inspect or check a proof against.

    It begins with the source's variables, in their order. A spin `s` is the binary `(s + 1) / 2`.
    """
    columns, model = _Columns(source), _native.Model()
    model.add_variables(columns.variables())
    is_binary = isinstance(source, dimod.BinaryQuadraticModel)
    objective = columns.terms(source if is_binary else source.objective)
    constraints = {} if is_binary else source.constraints
    rows = [columns.terms(constraint.lhs) for constraint in constraints.values()]
    for j, spin in columns.spins.items():
        name = f"{columns.names[j]} as a spin"
        model.add_variables([(name, -1, 1, True)])
        model.add_rows([(name, 1, 1)], packed(0, [j, spin], ABSENT, np.array([2.0, -1])))
    count = len(columns.labels) + len(columns.spins)
    for (label, constraint), terms in zip(constraints.items(), rows):
        side, sense = float(constraint.rhs), constraint.sense.value
        if constraint.lhs.is_soft():
            # Each way to miss gets a variable, and the objective pays for it.
            for sign in {"<=": [-1.0], ">=": [1.0], "==": [-1.0, 1.0]}[sense]:
                model.add_variables(
                    [(f"{label} missed {'above' if sign < 0 else 'below'}", 0, math.inf, False)]
                )
                terms += packed(0, count, ABSENT, np.array([sign]))
                second = {"linear": ABSENT, "quadratic": count}[constraint.lhs.penalty()]
                objective += packed(0, count, second, np.array([constraint.lhs.weight()]))
                count += 1
        lower, upper = (-math.inf if sense == "<=" else side), (math.inf if sense == ">=" else side)
        model.add_rows([(str(label), lower, upper)], terms)
    model.set_objective(objective, False)
    return Model._of(model)


class _Columns:
    """The source's variables, each `scale * column + shift`."""

    def __init__(self, source: Any) -> None:
        self.source, self.labels = source, list(source.variables)
        self.places = {label: j for j, label in enumerate(self.labels)}
        is_binary = isinstance(source, dimod.BinaryQuadraticModel)
        self.kinds = [source.vartype if is_binary else source.vartype(label) for label in self.labels]
        self.shift = np.array([-1.0 if kind is dimod.SPIN else 0.0 for kind in self.kinds])
        self.scale = 1 - self.shift
        self.spins: dict[int, int] = {}
        """The further column of each spin whose terms would be rounded in bits."""
        self.names = [str(label) for label in self.labels]
        if len(set(self.names)) < len(self.names):
            self.names = [repr(label) for label in self.labels]

    @cached_property
    def sizes(self) -> NDArray[np.float64]:
        """Of each variable: one, or more if its box is far from zero."""
        lower, upper = np.reshape([variable[1:3] for variable in self.variables()], (-1, 2)).T
        return np.asarray(np.maximum(least_size(lower, upper), 1))

    def variables(self) -> list[tuple[str, float, float, bool]]:
        def bounds(label: Hashable, kind: Any) -> list[float]:
            if isinstance(self.source, dimod.BinaryQuadraticModel) or kind is dimod.SPIN:
                return [0.0, 1.0]
            ends = (float(self.source.lower_bound(label)), float(self.source.upper_bound(label)))
            return [end * math.inf if abs(end) >= _UNBOUNDED.get(kind, math.inf) else end for end in ends]

        ends = map(bounds, self.labels, self.kinds)
        return [
            (name, a, b, kind is not dimod.REAL) for name, (a, b), kind in zip(self.names, ends, self.kinds)
        ]

    def terms(self, expression: Any) -> bytes:
        if isinstance(expression, dimod.BinaryQuadraticModel):
            slopes, (i, j, biases), offset = expression.to_numpy_vectors(self.labels)
            k = np.arange(len(self.labels))
        else:
            linear = [(self.places[v], bias) for v, bias in expression.iter_linear()]
            pairs = [(self.places[u], self.places[v], bias) for u, v, bias in expression.iter_quadratic()]
            (k, slopes), (i, j, biases) = np.reshape(linear, (-1, 2)).T, np.reshape(pairs, (-1, 3)).T
            offset = expression.offset
        k, i, j = (np.asarray(places, np.int64) for places in (k, i, j))
        slopes, biases, scale, shift = (
            np.asarray(slopes, float),
            np.asarray(biases, float),
            self.scale,
            self.shift,
        )
        size = abs(slopes) @ self.sizes[k] + abs(biases) @ (self.sizes[i] * self.sizes[j])
        if shift.any() and self._would_round(np.concatenate([slopes, biases]), float(offset), float(size)):
            for spin in sorted({int(at) for at in (*k, *i, *j) if shift[at]}):
                self.spins.setdefault(spin, len(self.labels) + len(self.spins))
            k, i, j = (np.array([self.spins.get(at, at) for at in places], np.int64) for places in (k, i, j))
            terms = packed(0, k, ABSENT, slopes) + packed(0, i, j, biases)
            return terms + packed(0, ABSENT, ABSENT, np.array([float(offset)]))
        constant = float(offset) + slopes @ shift[k] + biases @ (shift[i] * shift[j])
        terms = packed(0, k, ABSENT, slopes * scale[k]) + packed(0, i, j, biases * scale[i] * scale[j])
        for own, other in ((i, j), (j, i)):
            moved = shift[other] != 0
            terms += packed(0, own[moved], ABSENT, (biases * scale[own] * shift[other])[moved])
        return terms + packed(0, ABSENT, ABSENT, np.array([constant]))

    def _would_round(self, biases: NDArray[np.float64], offset: float, size: float) -> bool:
        """Whether writing spins as bits would change a sum of this size by an amount that shows."""
        size += abs(offset)
        is_exact = size < 2**46 and not (np.append(biases, offset) % 0.25).any()
        # Without rows, the least energy lies below the offset by the largest bias at least.
        is_large = isinstance(self.source, dimod.BinaryQuadraticModel) and 2 * offset < abs(biases).max(
            initial=0
        )
        return not (is_exact or is_large or is_negligible(size))

    def start(self, state: Mapping[Hashable, float]) -> dict[str, float]:
        for label in state.keys() - self.places.keys():
            raise ValueError(f"initial_state names {label!r}, which is not a variable of the model")
        placed = ((self.places[label], value) for label, value in state.items())
        return {self.names[j]: (value - self.shift[j]) / self.scale[j] for j, value in placed}

    def values(self, point: Point) -> NDArray[np.float64]:
        columns = point.x[: len(self.labels)]
        is_real = [kind is dimod.REAL for kind in self.kinds]
        return np.asarray(self.scale * np.where(is_real, columns, columns.round()) + self.shift + 0.0)


def _sample(source: Any, parameters: dict[str, Any]) -> dimod.SampleSet:
    columns = _Columns(source)
    for own, theirs in (("points", "num_reads"), ("start", "initial_state")):
        if own in parameters:
            raise TypeError(f"a sampler takes {theirs!r} in place of {own!r}")
        parameters[own] = parameters.pop(theirs, None)
    if parameters["start"] is not None:
        parameters["start"] = columns.start(parameters["start"])
    # Energies are often whole numbers in the thousands, where the usual gap would hide a better sample.
    parameters.setdefault("gap", 1e-9 if dimod.REAL not in columns.kinds else None)
    options = cast(Options, parameters)
    checked = settings(options)
    return _sample_set(source, columns, run(held(to_model(source)), options, checked))


def _sample_set(source: Any, columns: _Columns, result: Result) -> dimod.SampleSet:
    info = {key: getattr(result, key) for key in _INFO}
    # Points that differ only in how a soft constraint is paid for are one sample.
    distinct = list(dict.fromkeys(tuple(columns.values(point)) for point in result.points))
    values = np.array(distinct).reshape(len(distinct), len(columns.labels))
    if isinstance(source, dimod.BinaryQuadraticModel):
        return dimod.SampleSet.from_samples_bqm((values.astype(np.int8), columns.labels), source, info=info)
    return dimod.SampleSet.from_samples_cqm((values, columns.labels), source, atol=1e-6, info=info)

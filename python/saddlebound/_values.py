"""Reading a point and its multipliers by handle or by name."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from . import _native
from ._native import Expression
from ._terms import Index, flat


def _shaped(values: Sequence[float], shape: tuple[int, ...]) -> Any:
    import numpy as np

    return np.array(values, np.float64).reshape(shape) if shape else values[0]


class Columns:
    """The variables of a model at the time of a solve."""

    def __init__(self, model: _native.Model) -> None:
        self.names, self.lineage = model.names(), model.lineage()

    @cached_property
    def index(self) -> Index:
        return Index("variable", self.names)

    def value(self, key: Any, x: Any, solution: Mapping[str, float]) -> Any:
        """Of a name, an expression, or an array, a list or a dict of those."""
        if isinstance(key, Expression):
            return self.lineage.value(key, x)
        if isinstance(key, str):
            names, shape = ([key], ()) if key in solution else self.index.find(key)
            return _shaped([solution[name] for name in names], shape)
        if isinstance(key, Mapping):
            return {name: self.value(each, x, solution) for name, each in key.items()}
        from ._array import Array

        if isinstance(key, numbers.Real) or not hasattr(key, "__len__"):
            raise TypeError(f"a point is read by a variable, an expression or a name, not by {key!r}")
        if isinstance(key, (list, tuple)) and any(isinstance(each, str) for each in key):
            return _shaped([self.value(each, x, solution) for each in key], (len(key),))
        entries, shape = flat(key if isinstance(key, Array) else Array(key))
        return _shaped([self.lineage.value(entry, x) for entry in entries], shape)


class Rates(Mapping[str, Any]):
    """Dual values or reduced costs by name. An array's name gives an array, and handles may be keys too."""

    def __init__(
        self, index: Index, values: Sequence[float], columns: Columns | None = None, lack: str = ""
    ) -> None:
        self._index, self._values, self._columns, self._lack = index, values, columns, lack

    def __getitem__(self, key: Any) -> Any:
        if self._lack:
            raise KeyError(self._lack)
        if isinstance(key, str) or self._columns is None:
            names, shape = self._index.find(key)
            return _shaped([self._values[self._index[name]] for name in names], shape)
        entries, shape = flat(key)
        if not all(isinstance(entry, Expression) for entry in entries):
            raise KeyError(key)
        places = (self._columns.lineage.place(entry, len(self._values)) for entry in entries)
        return _shaped([self._values[place] for place in places], shape)

    def __iter__(self) -> Iterator[str]:
        return iter(self._index.names)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(dict(self))


def no_rates(cause: str) -> tuple[Rates, Rates]:
    rates = Rates(Index("row", []), [], lack=f"there are no dual values: {cause}")
    return rates, rates


class Multipliers:
    """They cost a linear program, so they wait until they are asked for."""

    def __init__(self, model: _native.Model, columns: Columns, point: Any) -> None:
        self._model, self._columns, self._point = model, columns, point

    @cached_property
    def rates(self) -> tuple[Rates, Rates]:
        return self.within(None)

    def within(self, seconds: float | None) -> tuple[Rates, Rates]:
        """Of the rows, and of the variables."""
        found = _native.duals(self._model, self._point.tolist(), seconds)
        if found is None:
            return no_rates("none fit the point")
        (rates, costs), names, others = found, self._model.row_names(), self._model.nonlinear_rows()
        rates = rates[: len(names)] + [rates[len(names) + place] for place, _ in others]
        rows = Index("row", names + [name for _, name in others])
        return Rates(rows, rates), Rates(self._columns.index, costs, self._columns)

"""Expressions as dicts of terms, and the names that they use."""

from __future__ import annotations

import difflib
import itertools
import math
import numbers
import struct
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Callable, TypeVar, Union

from . import _native

Terms = Mapping[Any, float]
"""`{"x": 2, ("x", "y"): -1, (): 3}` is `2x - xy + 3`."""
Key = Union[str, tuple[str, ...]]

_RECORD = struct.Struct("=qqqd")
_ABSENT = -1
_MOST_AXES = 32
_Item = TypeVar("_Item")


def number(name: str, value: object, *, finite: bool = False) -> float:
    if not isinstance(value, (float, int, numbers.Real)):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if math.isnan(value) or (finite and math.isinf(value)):
        raise ValueError(f"{name} may not be {value}")
    return float(value)


def _entry_name(name: str, at: Sequence[int]) -> str:
    return f"{name}[{','.join(map(str, at))}]"


def entry_names(name: str, shape: Sequence[int]) -> list[str]:
    """In NumPy's order. A scalar has the name alone."""
    return [_entry_name(name, at) for at in itertools.product(*map(range, shape))] if shape else [name]


def flat(given: Any) -> tuple[list[Any], tuple[int, ...]]:
    """The entries and the shape of an `Array` or of `Constraints`. Anything else is a scalar."""
    entries = getattr(given, "_entries", None)
    return ([given], ()) if entries is None else (entries.ravel().tolist(), entries.shape)


class Index:
    """The places of the variables or of the rows. A name that a file repeats gets `#` and its number."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind = kind
        self.names: list[str] = []
        self.places: dict[str, int] = {}
        self._entries: Counter[str] = Counter()
        """How many names such as `w[2]` each array has."""
        for name in names:
            self.append(f"{name}#{len(self.names) + 1}" if name in self.places else name)

    def append(self, name: str) -> None:
        self.places[name] = len(self.names)
        self.names.append(name)
        if name.endswith("]"):
            self._entries[name.rpartition("[")[0]] += 1

    def has(self, name: str) -> bool:
        """As the name of one, or of an array."""
        return name in self.places or name in self._entries

    def find(self, name: str) -> tuple[list[str], tuple[int, ...]]:
        """The name alone, or those of an array's entries, with the shape."""
        if name in self.places or name not in self._entries:
            return [self.names[self[name]]], ()

        def is_entry(at: Sequence[int]) -> bool:
            return _entry_name(name, at) in self.places

        axes = range(next((count for count in range(_MOST_AXES, 0, -1) if is_entry([0] * count)), 0))
        shape = tuple(
            next(k for k in itertools.count() if not is_entry([k * (each == axis) for each in axes]))
            for axis in axes
        )
        names = entry_names(name, shape)
        if len(names) != self._entries[name] or not all(each in self.places for each in names):
            raise KeyError(f"the entries of {name!r} fill no array from 0 on: ask for one by its full name")
        return names, shape

    def unused(self, name: str) -> str:
        if not isinstance(name, str):
            raise TypeError(f"a {self.kind}'s name must be a str, not {type(name).__name__}")
        if name in self.places:
            raise ValueError(f"the model already has a {self.kind} {name!r}")
        return name

    def __getitem__(self, name: str) -> int:
        if name not in self.places:
            near = difflib.get_close_matches(str(name), self.names[:1000], 1)
            hint = "".join(f"; did you mean {match!r}?" for match in near)
            raise KeyError(f"the model has no {self.kind} {name!r}{hint}")
        return self.places[name]


class View(Mapping[str, _Item]):
    """The variables or the rows by name, as they are when one is asked for."""

    def __init__(self, index: Callable[[], Index], fetch: Callable[[int], _Item]) -> None:
        self._index, self._fetch = index, fetch

    def __getitem__(self, name: str) -> _Item:
        return self._fetch(self._index()[name])

    def __contains__(self, name: object) -> bool:
        return name in self._index().places

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._index().names))

    def __len__(self) -> int:
        return len(self._index().names)

    def __repr__(self) -> str:
        return repr(dict(self))


def pack(model: _native.Model, place_of: Callable[[Any], int], *sums: Terms) -> bytes:
    """A product of more than two factors becomes a symbol of `model`."""
    records = []
    for place, terms in enumerate(sums):
        if not isinstance(terms, Mapping):
            raise TypeError(
                f"terms must be a dict such as {{'x': 2, ('x', 'y'): -1}}, or an expression, not {terms!r}"
            )
        for key, value in terms.items():
            factors = [place_of(name) for name in (key if isinstance(key, tuple) else (key,))]
            if len(factors) > 2:
                each = b"".join(_RECORD.pack(k, j, _ABSENT, 1) for k, j in enumerate(factors))
                factors = [model.define("product", each, len(factors), len(factors), None)]
            coefficient = number(f"the coefficient of {key!r}", value, finite=True)
            records.append(_RECORD.pack(place, *[*factors, _ABSENT, _ABSENT][:2], coefficient))
    return b"".join(records)


def named(terms: _native._Terms, variables: Index) -> dict[Key, float]:
    (constant, linear, products), names = terms, variables.names
    found: dict[Key, float] = {(): constant} if constant else {}
    found.update((names[j], value) for j, value in linear)
    found.update(((names[i], names[j]), value) for i, j, value in products)
    return found

"""Expressions as dicts of terms, and the names that they use."""

from __future__ import annotations

import difflib
import math
import numbers
import struct
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Callable, TypeVar, Union

from . import _native

Terms = Mapping[Any, float]
"""`{"x": 2, ("x", "y"): -1, (): 3}` is `2x - xy + 3`."""
Key = Union[str, tuple[str, ...]]

_RECORD = struct.Struct("=qqqd")
_ABSENT = -1
_Item = TypeVar("_Item")


def number(name: str, value: object, *, finite: bool = False) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if math.isnan(value) or (finite and math.isinf(value)):
        raise ValueError(f"{name} may not be {value}")
    return float(value)


class Index:
    """The places of the variables or of the rows. A name that a file repeats gets `#` and its number."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind = kind
        self.names: list[str] = []
        self.places: dict[str, int] = {}
        for name in names:
            self.append(f"{name}#{len(self.names) + 1}" if name in self.places else name)

    def append(self, name: str) -> None:
        self.places[name] = len(self.names)
        self.names.append(name)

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


def pack(model: _native.Model, variables: Index, *sums: Terms) -> bytes:
    """A product of more than two factors becomes a symbol of `model`."""
    records = []
    for place, terms in enumerate(sums):
        if not isinstance(terms, Mapping):
            raise TypeError(f"terms must be a dict such as {{'x': 2, ('x', 'y'): -1}}, not {terms!r}")
        for key, value in terms.items():
            factors = [variables[name] for name in (key if isinstance(key, tuple) else (key,))]
            if len(factors) > 2:
                each = b"".join(_RECORD.pack(k, j, _ABSENT, 1) for k, j in enumerate(factors))
                factors = [model.define("product", each, len(factors), len(factors), (1, 1))]
            coefficient = number(f"the coefficient of {key!r}", value, finite=True)
            records.append(_RECORD.pack(place, *[*factors, _ABSENT, _ABSENT][:2], coefficient))
    return b"".join(records)


def named(terms: _native._Terms, variables: Index) -> dict[Key, float]:
    (constant, linear, products), names = terms, variables.names
    found: dict[Key, float] = {(): constant} if constant else {}
    found.update((names[j], value) for j, value in linear)
    found.update(((names[i], names[j]), value) for i, j, value in products)
    return found

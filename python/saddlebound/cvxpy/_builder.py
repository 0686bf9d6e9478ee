"""A native model in the making: its variables, its symbols and its rows."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._arrays import ABSENT
from ._expansion import can_expand, expanded
from ._sums import CONSTANT, Flags, Indices, Sums, key


def element_names(name: str, shape: Sequence[int]) -> list[str]:
    return [f"{name}[{','.join(map(str, at))}]" if shape else name for at in np.ndindex(*shape)]


class Builder:
    def __init__(self) -> None:
        self.names: list[str] = []
        self._model = _native.Model()
        self._kinds: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [([], [], [])]
        self._rows: list[tuple[list[str], Sums, bool]] = []
        self._symbols: dict[tuple[bytes, bytes], int] = {}
        self._forms: dict[int, Sums] = {}
        """The symbols that stand for affine sums of variables."""

    def variables(self, names: list[str], lower: ArrayLike, upper: ArrayLike, integer: ArrayLike) -> Indices:
        lower, upper, integer = (np.broadcast_to(each, len(names)) for each in (lower, upper, integer))
        self._kinds.append((lower, upper, integer))
        self.names += names
        return np.arange(len(self.names) - len(names), len(self.names))

    def auxiliary(
        self, count: int, lower: float = -math.inf, upper: float = math.inf, *, integer: bool = False
    ) -> Sums:
        names = [f"auxiliary#{len(self.names) + k + 1}" for k in range(count)]
        return Sums.factors(self.variables(names, lower, upper, integer))

    def require(self, name: str, shape: Sequence[int], sums: Sums, *, is_equality: bool = False) -> None:
        """Each entry is at most zero, or is zero."""
        self._rows.append((element_names(name, shape), sums, is_equality))

    def apply(
        self, operator: str, operands: Sums, width: int = 1, exponent: tuple[int, int] = (1, 1)
    ) -> Sums:
        """One entry for each run of `width` operands."""
        first = self._model.define(operator, operands.packed(), len(operands), width, exponent)
        return Sums.factors(first + np.arange(len(operands) // width))

    def product(self, a: Sums, b: Sums) -> Sums:
        """Entry by entry. A product of two sums stays as it is written."""
        is_scaling = ~a.has(a.keys != CONSTANT) | ~b.has(b.keys != CONSTANT)
        if is_scaling.all():
            return a.times(b)
        is_linear = ~a.has(a.second != ABSENT) & ~b.has(b.second != ABSENT)
        is_kept = ~is_scaling & ~(is_linear & ((a.counts == 1) | (b.counts == 1)))
        return self.as_factors(a, is_kept).times(self.as_factors(b, is_kept))

    def as_factors(self, sums: Sums, is_wanted: Flags | bool = True) -> Sums:
        """The same values, in which each wanted entry has one factor at most."""
        places = np.flatnonzero(is_wanted & ((sums.counts > 1) | sums.has(sums.second != ABSENT)))
        if len(places) == 0:
            return sums
        symbols = Sums.factors(np.array([self._symbol(sums.take(place)) for place in places]))
        order = np.arange(len(sums))
        order[places] = len(sums) + np.arange(len(places))
        return Sums.stack([sums, symbols]).take(order)

    def _symbol(self, one: Sums) -> int:
        content = (one.keys.tobytes(), one.values.tobytes())
        if content not in self._symbols:
            symbol = self._symbols[content] = int(self.apply("product", one).first[0])
            if (one.second == ABSENT).all() and (one.first < _native.FIRST_SYMBOL).all():
                self._forms[symbol] = one
        return self._symbols[content]

    def finish(self, objective: Sums, maximize: bool) -> _native.Model:
        names = [name for names, _, _ in self._rows for name in names]
        sums = Sums.stack([*(sums for _, sums, _ in self._rows), objective])
        is_equality = np.array([is_equality for names, _, is_equality in self._rows for _ in names], bool)
        lower, upper, integer = (np.concatenate(each).astype(float) for each in zip(*self._kinds))

        # A row such as `x <= 1` becomes a bound, so that the box is known when products are multiplied out.
        rows = sums.take(np.arange(len(names)))
        terms = rows.only(rows.keys != CONSTANT)
        is_plain = (terms.second == ABSENT) & (terms.first < _native.FIRST_SYMBOL) & (abs(terms.values) == 1)
        is_bound = (terms.counts == 1) & terms.has(is_plain)
        bounds = terms.take(np.flatnonzero(is_bound))
        ends = -rows.constant()[is_bound] / bounds.values + 0.0
        for limits, tighten, sign in ((lower, np.maximum, -1), (upper, np.minimum, 1)):
            applies = is_equality[is_bound] | (bounds.values == sign)
            tighten.at(limits, bounds.first[applies], ends[applies])
        self._model.add_variables(
            list(zip(self.names, lower.tolist(), upper.tolist(), (integer == 1).tolist()))
        )

        kept = np.flatnonzero(~is_bound)
        sums = self._without_forms(sums.take([*kept, len(names)]), np.maximum(abs(lower), abs(upper)))
        self._add_rows([names[i] for i in kept], sums.take(np.arange(len(kept))), is_equality[kept])
        self._model.set_objective(sums.take(len(kept)).packed(), maximize)
        self._model.validate()
        return self._model

    def _add_rows(self, names: list[str], rows: Sums, is_equality: Flags | bool) -> None:
        upper = 0.0 - rows.constant()
        sides = zip(names, np.where(is_equality, upper, -np.inf).tolist(), upper.tolist())
        self._model.add_rows(list(sides), rows.only(rows.keys != CONSTANT).packed())

    def _without_forms(self, sums: Sums, sizes: ArrayLike) -> Sums:
        """Multiplies out products of affine sums. Where that would round, each sum gets a variable."""
        factors = np.stack([sums.first, sums.second])
        is_form = np.isin(factors, list(self._forms))
        is_affine = is_form | (factors < _native.FIRST_SYMBOL)
        is_due = (is_form[0] | is_form[1]) & is_affine[0] & is_affine[1]
        if not is_due.any():
            return sums
        due = sums.only(is_due)
        used, places = np.unique(factors[:, is_due], return_inverse=True)
        first, second = places.reshape(2, -1)
        variables = used[used < _native.FIRST_SYMBOL]
        table = Sums.stack([Sums.factors(variables), *(self._forms[j] for j in used[len(variables) :])])
        products = Sums(due.starts, key(first, second), due.values)
        is_expanded = can_expand(products, table, np.asarray(sizes))[products.entries]

        left = products.only(~is_expanded)
        named = np.setdiff1d([left.first, left.second], np.arange(len(variables)))
        count = len(self.names)
        definitions = table.take(named) - self.auxiliary(len(named))
        self._model.add_variables([(name, -math.inf, math.inf, False) for name in self.names[count:]])
        self._add_rows(self.names[count:], definitions, True)
        used[named] = np.arange(count, len(self.names))
        renamed = Sums(left.starts, key(used[left.first], used[left.second]), left.values)
        return Sums.interleave(
            [sums.only(~is_due), renamed, expanded(products.only(is_expanded), table)]
        ).totals(3)

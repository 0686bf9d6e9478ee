"""A native model in the making: its variables, its symbols and its rows."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._arrays import ABSENT
from .._rounding import may_round
from .._terms import entry_names
from ._expansion import can_expand, expanded
from ._ranges import Ranges
from ._sums import CONSTANT, Flags, Indices, Reals, Sums, key


def _is_variable(sums: Sums) -> Flags:
    """Whether an entry is a variable or its negative."""
    is_plain = (sums.second == ABSENT) & (sums.first < _native.FIRST_SYMBOL) & (abs(sums.values) == 1)
    is_variable: Flags = (sums.counts == 1) & sums.has(is_plain & (sums.keys != CONSTANT))
    return is_variable


class Builder:
    def __init__(self) -> None:
        self.names: list[str] = []
        self.shapes: dict[str, tuple[int, ...]] = {}
        """Of each array of rows."""
        self.bounds: list[tuple[str, int, float, float, bool]] = []
        """The rows that became bounds: name, variable, coefficient, bound, and whether it is an equality."""
        self._model = _native.Model()
        self.ranges = Ranges()
        self._is_integer: list[bool] = []
        self._rows: list[tuple[list[str], Sums, Flags]] = []
        self._symbols: dict[tuple[bytes, bytes], int] = {}
        self._forms: dict[int, Sums] = {}
        """The symbols that stand for affine sums of variables."""

    def variables(self, names: list[str], lower: ArrayLike, upper: ArrayLike, integer: ArrayLike) -> Indices:
        lower, upper, integer = (np.broadcast_to(each, len(names)) for each in (lower, upper, integer))
        self.ranges.add_variables(lower, upper)
        self._is_integer += integer.tolist()
        self.names += names
        return np.arange(len(self.names) - len(names), len(self.names))

    def auxiliary(
        self, count: int, lower: float = -math.inf, upper: float = math.inf, *, integer: bool = False
    ) -> Sums:
        names = [f"auxiliary#{len(self.names) + k + 1}" for k in range(count)]
        return Sums.factors(self.variables(names, lower, upper, integer))

    def require(self, name: str, shape: Sequence[int], sums: Sums, *, is_equality: bool = False) -> None:
        """Each entry is at most zero, or is zero."""
        self.shapes[name] = tuple(shape)
        self._rows.append((entry_names(name, shape), sums, np.full(len(sums), is_equality)))

    def apply(self, operator: str, operands: Sums, width: int = 1, exponent: float | None = None) -> Sums:
        """One entry for each run of `width` operands."""
        first = self._model.define(operator, operands.packed(), len(operands), width, exponent)
        self.ranges.add_symbols(operator, operands, width, exponent)
        return Sums.factors(first + np.arange(len(operands) // width))

    def product(self, a: Sums, b: Sums) -> Sums:
        """Entry by entry. A product of two sums stays as it is written, and so does a sum that cancels."""
        is_scaling = ~a.has(a.keys != CONSTANT) | ~b.has(b.keys != CONSTANT)
        is_kept = ~is_scaling
        if is_kept.any():
            is_linear = ~a.has(a.second != ABSENT) & ~b.has(b.second != ABSENT)
            is_kept &= ~(is_linear & ((a.counts == 1) | (b.counts == 1)))
        first = self.as_factors(a, is_kept | self.ranges.is_delicate(a, b))
        return first.times(self.as_factors(b, is_kept | self.ranges.is_delicate(b, a)))

    def divided(self, sums: Sums, divisors: Reals) -> Sums:
        return self.as_factors(sums, self.ranges.is_delicate(sums, Sums.constants(1 / divisors))) / divisors

    def mapped(self, sums: Sums, matrix: Any) -> Sums:
        """A constant sparse matrix times the vector of the entries."""
        if (sums.counts > 1).any():
            # The largest coefficient that may round stands for its column.
            entries, factors = matrix.tocoo(), np.zeros(len(sums))
            np.maximum.at(factors, entries.col, abs(entries.data) * may_round(entries.data))
            factors[factors == 0] = 1
            sums = self.as_factors(sums, self.ranges.is_delicate(sums, Sums.constants(factors)))
        return sums.mapped(matrix)

    def is_whole(self, sums: Sums) -> bool:
        """Whether all is made of integer variables and whole numbers."""
        factors = {*sums.first.tolist(), *sums.second.tolist()} - {ABSENT}
        has_integers = all(j < _native.FIRST_SYMBOL and self._is_integer[j] for j in factors)
        return has_integers and not (sums.values % 1).any()

    def as_variables(self, name: str, sums: Sums, lower: float = -math.inf) -> Sums:
        """The same values, each a variable alone, as the rows of a cone need them. New ones get `lower`."""
        places = np.flatnonzero(~_is_variable(sums) | sums.has(sums.values != 1))
        variables = self.auxiliary(len(places), lower)
        self.require(name, places.shape, sums.take(places) - variables, is_equality=True)
        return sums.replaced(places, variables)

    def as_factors(self, sums: Sums, is_wanted: Flags | bool = True) -> Sums:
        """The same values, in which each wanted entry has one factor at most."""
        places = np.flatnonzero(is_wanted & ((sums.counts > 1) | sums.has(sums.second != ABSENT)))
        if len(places) == 0:
            return sums
        return sums.replaced(places, Sums.factors(np.array([self._symbol(sums.take(k)) for k in places])))

    def _symbol(self, one: Sums) -> int:
        content = (one.keys.tobytes(), one.values.tobytes())
        if content not in self._symbols:
            symbol = self._symbols[content] = int(self.apply("product", one).first[0])
            if (one.second == ABSENT).all() and (one.first < _native.FIRST_SYMBOL).all():
                self._forms[symbol] = one
        return self._symbols[content]

    def settle_bounds(self) -> None:
        """Turns each row such as `x <= 1` into a bound."""
        names = [name for names, _, _ in self._rows for name in names]
        rows = Sums.stack([Sums.constants([]), *(sums for _, sums, _ in self._rows)])
        is_equality = np.concatenate([np.zeros(0, bool), *(flags for _, _, flags in self._rows)])
        terms = rows.only(rows.keys != CONSTANT)
        is_bound = _is_variable(terms)
        bounds = terms.take(np.flatnonzero(is_bound))
        ends = -rows.constant()[is_bound] / bounds.values + 0.0
        for limits, tighten, sign in zip(self.ranges.box.T, (np.maximum, np.minimum), (-1, 1)):
            applies = is_equality[is_bound] | (bounds.values == sign)
            tighten.at(limits, bounds.first[applies], ends[applies])
        figures = (each.tolist() for each in (bounds.first, bounds.values, ends, is_equality[is_bound]))
        self.bounds += zip(itertools.compress(names, is_bound), *figures)
        kept = np.flatnonzero(~is_bound)
        self._rows = [([names[i] for i in kept], rows.take(kept), is_equality[kept])]

    def finish(self, objective: Sums, maximize: bool) -> _native.Model:
        self.settle_bounds()
        self._model.add_variables(list(zip(self.names, *self.ranges.box.T.tolist(), self._is_integer)))
        [(names, rows, is_equality)] = self._rows
        sums = self._without_forms(Sums.stack([rows, objective]))
        self._add_rows(names, sums.take(np.arange(len(names))), is_equality)
        self._model.set_objective(sums.take(len(names)).packed(), maximize)
        self._model.validate()
        return self._model

    def _add_rows(self, names: list[str], rows: Sums, is_equality: Flags | bool) -> None:
        upper = 0.0 - rows.constant()
        sides = zip(names, np.where(is_equality, upper, -np.inf).tolist(), upper.tolist())
        self._model.add_rows(list(sides), rows.only(rows.keys != CONSTANT).packed())

    def _without_forms(self, sums: Sums) -> Sums:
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
        # An absent factor is one.
        alone = Sums.factors(variables) + Sums.constants(variables == ABSENT)
        table = Sums.stack([alone, *(self._forms[j] for j in used[len(variables) :])])
        products = Sums(due.starts, key(first, second), due.values)
        is_expanded = can_expand(products, table, self.ranges)[products.entries]

        left = products.only(~is_expanded)
        named = np.setdiff1d([left.first, left.second], np.arange(len(variables)))
        count = len(self.names)
        definitions = table.take(named) - self.auxiliary(len(named))
        bounds = zip(self.names[count:], self.ranges.where_cancelling(table.take(named)))
        self._model.add_variables([(name, low, high, False) for name, (low, high) in bounds])
        self._add_rows(self.names[count:], definitions, True)
        used[named] = np.arange(count, len(self.names))
        renamed = Sums(left.starts, key(used[left.first], used[left.second]), left.values)
        return Sums.interleave(
            [sums.only(~is_due), renamed, expanded(products.only(is_expanded), table)]
        ).totals(3)

"""Interval arithmetic on sums.

CVXPY's own signs cannot stand in for it: they take `x**3` and `one_minus_pos(x)` for nonnegative.
"""

from __future__ import annotations

import math
from array import array
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import ABSENT
from .._native import FIRST_SYMBOL
from .._rounding import always_cancels, constant_may_cancel, is_far, least_size
from ._sums import Flags, Indices, Reals, Sums

_KEEP_SIGNS = ("product", "quotient", "power", "sinh", "tanh", "atan", "erf", "floor")


def _rounded_up(value: Fraction) -> float:
    return float(value) if float(value) >= value else math.nextafter(float(value), math.inf)


class Ranges:
    """The ends of each variable and symbol, in turn. An `array` grows in constant time."""

    def __init__(self) -> None:
        self._variables, self._symbols = array("d"), array("d")
        self._pending: list[tuple[str, Sums, int, float | None]] = []
        """Symbols whose ends nobody has asked for yet."""

    @property
    def box(self) -> Reals:
        """A view, with a row of two bounds for each variable. None can be added while it is held."""
        return np.frombuffer(self._variables).reshape(-1, 2)

    def add_variables(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self._variables.frombytes(np.column_stack([lower, upper]).astype(float).tobytes())

    def add_symbols(self, operator: str, operands: Sums, width: int, exponent: float | None) -> None:
        self._pending.append((operator, operands, width, exponent))

    def _enclose(self, operator: str, operands: Sums, width: int, exponent: float | None) -> None:
        ends = np.column_stack(self.of(operands)).reshape(-1, width, 2)
        if operator in ("max", "min"):
            ends = getattr(np, operator)(ends, axis=1)
        elif (operator, width) != ("product", 1):
            has_no_sign = operator in ("abs", "exp") or (exponent is not None and exponent % 2 != 1)
            is_nonneg = has_no_sign | (operator in _KEEP_SIGNS) & (ends[:, :, 0] >= 0).all(axis=1)
            ends = np.where(np.reshape(is_nonneg, (-1, 1)), [0, math.inf], [-math.inf, math.inf])
        self._symbols.frombytes(ends.tobytes())

    def of(self, sums: Sums) -> tuple[Reals, Reals]:
        """The least and the greatest value of each entry, but for rounding."""
        low, high = self._of_terms(sums)
        return sums.add_up(low), sums.add_up(high)

    def least_terms(self, sums: Sums) -> Reals:
        """For each entry, the least total size of its terms."""
        first, second = (least_size(*self._of_factors(each).T) for each in (sums.first, sums.second))
        return sums.add_up(abs(sums.values) * first * second)

    def is_delicate(self, sums: Sums, factors: Sums) -> Flags:
        """Whether an entry would lose its digits if each term were multiplied by its one-term factor."""
        is_asked: Flags = (sums.counts > 1) & (factors.counts == 1)
        if not is_asked.any() or not (terms := self.least_terms(sums)).any():
            return np.zeros(len(sums), bool)
        coefficients = factors.add_up(factors.values)
        ends = np.abs([*self.of(factors), coefficients])
        sizes = np.where(np.isfinite(ends), ends, 0).max(axis=0)
        if not is_far(terms, sizes).any():
            return np.zeros(len(sums), bool)
        low, high = self.of(sums)
        is_delicate: Flags = is_asked & (
            always_cancels(terms, low, high, sizes)
            | constant_may_cancel(sums.constant(), low, high, coefficients)
        )
        return is_delicate

    def where_cancelling(self, forms: Sums) -> list[tuple[float, float]]:
        """Exact bounds of the affine sums that cancel, which rounding would hide from the solver."""
        bounds = [(-math.inf, math.inf)] * len(forms)
        for k in np.flatnonzero(always_cancels(self.least_terms(forms), *self.of(forms), 1)):
            form = forms.take(k)
            pairs = zip(form.values, self._of_factors(form.first))
            terms = [sorted(Fraction(value) * Fraction(end) for end in ends) for value, ends in pairs]
            low, high = (sum(ends, Fraction()) for ends in zip(*terms))
            bounds[k] = -_rounded_up(-low), _rounded_up(high)
        return bounds

    def _of_terms(self, sums: Sums) -> tuple[Reals, Reals]:
        first, second = sums.first, sums.second
        a, b = self._of_factors(first).T, self._of_factors(second).T
        corners = np.array([a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]])
        # Zero times an infinite end is zero, and a square is not negative.
        corners[np.isnan(corners) | ((first == second) & (corners < 0))] = 0
        corners *= sums.values
        return corners.min(axis=0), corners.max(axis=0)

    def _of_factors(self, factors: Indices) -> Reals:
        ends, is_symbol = np.ones((len(factors), 2)), factors >= FIRST_SYMBOL
        if is_symbol.any():
            pending, self._pending = self._pending, []
            for symbols in pending:
                self._enclose(*symbols)
        is_variable = ~is_symbol & (factors != ABSENT)
        ends[is_variable] = self.box[factors[is_variable]]
        ends[is_symbol] = np.frombuffer(self._symbols).reshape(-1, 2)[factors[is_symbol] - FIRST_SYMBOL]
        return ends

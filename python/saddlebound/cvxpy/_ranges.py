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
from .._rounding import always_cancels, constant_may_cancel, least_size
from ._sums import Flags, Indices, Reals, Sums


def _rounded_up(value: Fraction) -> float:
    return float(value) if float(value) >= value else math.nextafter(float(value), math.inf)


class Ranges:
    """The ends of each variable and symbol, in turn. An `array` grows in constant time."""

    def __init__(self) -> None:
        self._variables, self._symbols = array("d"), array("d")

    @property
    def box(self) -> Reals:
        """A view, with a row of two bounds for each variable. None can be added while it is held."""
        return np.frombuffer(self._variables).reshape(-1, 2)

    def add_variables(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self._variables.frombytes(np.column_stack([lower, upper]).astype(float).tobytes())

    def add_symbols(self, operator: str, operands: Sums, width: int, exponent: tuple[int, int]) -> None:
        ends = np.column_stack(self.of(operands)).reshape(-1, width, 2)
        if operator in ("max", "min"):
            ends = getattr(np, operator)(ends, axis=1)
        elif (operator, width) != ("product", 1):
            has_no_sign = operator == "abs" or exponent[0] % 2 == 0 or exponent[1] > 1
            is_nonneg = has_no_sign | (ends[:, :, 0] >= 0).all(axis=1)
            ends = np.where(np.reshape(is_nonneg, (-1, 1)), [0, math.inf], [-math.inf, math.inf])
        self._symbols.frombytes(ends.tobytes())

    def of(self, sums: Sums) -> tuple[Reals, Reals]:
        """The least and the greatest value of each entry, but for rounding."""
        low, high = self._of_terms(sums)
        return sums.add_up(low), sums.add_up(high)

    def least_terms(self, sums: Sums) -> Reals:
        """For each entry, the least total size of its terms."""
        return sums.add_up(least_size(*self._of_terms(sums)))

    def is_delicate(self, sums: Sums, factors: Sums) -> Flags:
        """Whether an entry would lose its digits if each term were multiplied by its one-term factor."""
        is_asked: Flags = (sums.counts > 1) & (factors.counts == 1)
        if not is_asked.any():
            return is_asked
        (low, high), coefficients = self.of(sums), factors.add_up(factors.values)
        ends = np.abs([*self.of(factors), coefficients])
        sizes = np.where(np.isfinite(ends), ends, 0).max(axis=0)
        is_delicate: Flags = is_asked & (
            always_cancels(self.least_terms(sums), low, high, sizes)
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
        corners = self._of_factors(first)[:, :, None] * self._of_factors(second)[:, None, :]
        # Zero times an infinite end is zero, and a square is not negative.
        corners = np.where(np.isnan(corners), 0, corners).reshape(-1, 4)
        corners = np.where((first == second)[:, None], np.maximum(corners, 0), corners) * sums.values[:, None]
        return corners.min(axis=1), corners.max(axis=1)

    def _of_factors(self, factors: Indices) -> Reals:
        ends, is_symbol = np.ones((len(factors), 2)), factors >= FIRST_SYMBOL
        is_variable = ~is_symbol & (factors != ABSENT)
        ends[is_variable] = self.box[factors[is_variable]]
        ends[is_symbol] = np.frombuffer(self._symbols).reshape(-1, 2)[factors[is_symbol] - FIRST_SYMBOL]
        return ends

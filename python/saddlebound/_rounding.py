"""When an adapter may multiply out, and when the rounding would change the model."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

_NEGLIGIBLE = 1e-8
"""What multiplying out may change in a value."""
_CANCELLATION = 1e3
"""A sum cancels where its terms are this many times its value."""
_FAR = 1e6
"""Smaller terms round by so little that a further factor of 50 does no harm."""


def is_negligible(size: Any) -> Any:
    """Whether terms of this total size may be rounded."""
    return sys.float_info.epsilon * size <= _NEGLIGIBLE


def may_round(factor: Any) -> Any:
    """Only zero and the powers of two multiply every number exactly."""
    return abs(np.frexp(factor)[0]) % 0.5 != 0


def least_size(low: Any, high: Any) -> Any:
    """The distance of a range from zero."""
    return np.maximum(np.maximum(low, -high), 0.0)


def is_far(terms: Any, factor: Any) -> Any:
    """Whether terms of this total size are large enough to matter when `factor` multiplies them."""
    return terms * np.maximum(abs(factor), 1) > _FAR


def always_cancels(terms: Any, low: Any, high: Any, factor: Any) -> Any:
    """Whether a sum stays far smaller than its terms, as `x - 1e8` does on a small box about 1e8.

    `terms` is their least total size, `low` and `high` enclose the sum, and `factor` will multiply it.
    """
    return is_far(terms, factor) & (terms > _CANCELLATION * np.maximum(-low, high))


def constant_may_cancel(constant: Any, low: Any, high: Any, factor: Any) -> Any:
    """Whether `factor` would round a sum's constant by an amount that shows where the sum is small."""
    is_large = np.logical_not(is_negligible(abs(constant) * np.maximum(abs(factor), 1)))
    return may_round(factor) & is_large & (abs(constant) > _CANCELLATION * least_size(low, high))

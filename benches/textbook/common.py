"""What the kinds share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gurobipy import GRB, quicksum
from numpy.random import Generator

FREE = -GRB.INFINITY


def uniform(rng: Generator, low: float, high: float, shape: Any = None, digits: int = 2) -> Any:
    """Nested lists of numbers with few digits, as a table of data has them."""
    return np.round(rng.uniform(low, high, shape), digits).tolist()


def dot(left: Iterable[Any], right: Iterable[Any]) -> Any:
    return quicksum(a * b for a, b in zip(left, right))


def squares(terms: Iterable[Any]) -> Any:
    return quicksum(term * term for term in terms)

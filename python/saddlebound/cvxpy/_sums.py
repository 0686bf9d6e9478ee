"""Many sums of terms at once, in NumPy arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from .._arrays import ABSENT, packed

Indices = NDArray[np.int64]
Reals = NDArray[np.float64]
Flags = NDArray[np.bool_]

CONSTANT = 0
"""The key of a term with no factor."""


def key(first: Indices, second: Indices | int = ABSENT) -> Indices:
    """One number for two factors in either order."""
    keys: Indices = (np.maximum(first, second) + 1) << 32 | (np.minimum(first, second) + 1)
    return keys


def _starts(counts: ArrayLike) -> Indices:
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def _runs(starts: Indices, counts: Indices) -> Indices:
    """The ranges that begin at `starts`, one after another."""
    placed = _starts(counts)
    runs: Indices = np.repeat(starts - placed[:-1], counts) + np.arange(placed[-1])
    return runs


@dataclass(frozen=True, eq=False)
class Sums:
    """The entries of an expression in NumPy's order. Entry `k` has the terms from `starts[k]` on.

    A term is a coefficient times up to two factors, each a variable or a symbol of the native model.
    """

    starts: Indices
    keys: Indices
    values: Reals

    @staticmethod
    def constants(values: ArrayLike) -> Sums:
        flat = np.asarray(values, np.float64).ravel()
        nonzeros = flat[flat != 0]
        return Sums(_starts(flat != 0), np.full(len(nonzeros), CONSTANT, np.int64), nonzeros)

    @staticmethod
    def factors(factors: Indices) -> Sums:
        """Each factor alone, and zero for an absent one."""
        present = factors[factors != ABSENT]
        return Sums(_starts(factors.ravel() != ABSENT), key(present), np.ones(len(present)))

    @staticmethod
    def collect(size: int, entries: Indices, keys: Indices, values: Reals) -> Sums:
        """From terms in any order. Like terms are added."""
        order = np.lexsort((keys, entries))
        entries, keys = entries[order], keys[order]
        is_first = np.ones(len(order), bool)
        is_first[1:] = (entries[1:] != entries[:-1]) | (keys[1:] != keys[:-1])
        totals = np.add.reduceat(values[order], np.flatnonzero(is_first))
        kept = np.flatnonzero(is_first)[totals != 0]
        return Sums(_starts(np.bincount(entries[kept], minlength=size)), keys[kept], totals[totals != 0])

    @staticmethod
    def stack(parts: Sequence[Sums]) -> Sums:
        if len(parts) == 1:
            return parts[0]
        counts, keys, values = map(np.concatenate, zip(*((a.counts, a.keys, a.values) for a in parts)))
        return Sums(_starts(counts), keys, values)

    @staticmethod
    def interleave(parts: Sequence[Sums]) -> Sums:
        """The first entry of each part, then the second of each, and so on."""
        return Sums.stack(parts).take(
            np.arange(len(parts) * len(parts[0])).reshape(len(parts), len(parts[0])).T
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def counts(self) -> Indices:
        return self.starts[1:] - self.starts[:-1]

    @property
    def entries(self) -> Indices:
        """For each term, the entry that has it."""
        return np.repeat(np.arange(len(self)), self.counts)

    @property
    def first(self) -> Indices:
        """The greater factor of each term."""
        return (self.keys >> 32) - 1

    @property
    def second(self) -> Indices:
        return (self.keys & 0xFFFFFFFF) - 1

    def add_up(self, of_terms: ArrayLike) -> Reals:
        """For each entry, the total of a figure of its terms."""
        return np.asarray(np.bincount(self.entries, np.asarray(of_terms, float), len(self)), np.float64)

    def has(self, is_such_a_term: Flags) -> Flags:
        return self.add_up(is_such_a_term) > 0

    def constant(self) -> Reals:
        return self.add_up(np.where(self.keys == CONSTANT, self.values, 0.0))

    def only(self, is_kept: Flags) -> Sums:
        """The same entries with some of their terms."""
        return Sums(_starts(is_kept)[self.starts], self.keys[is_kept], self.values[is_kept])

    def take(self, places: ArrayLike) -> Sums:
        """The entries at `places`, where -1 gives zero."""
        flat = np.asarray(places, np.int64).ravel()
        counts = np.where(flat < 0, 0, self.starts[flat + 1] - self.starts[flat])
        terms = _runs(self.starts[flat], counts)
        return Sums(_starts(counts), self.keys[terms], self.values[terms])

    def replaced(self, places: Indices, entries: Sums) -> Sums:
        """With other entries at `places`."""
        order = np.arange(len(self))
        order[places] = len(self) + np.arange(len(places))
        return Sums.stack([self, entries]).take(order)

    def totals(self, width: int) -> Sums:
        """The sum of each run of `width` entries."""
        return Sums.collect(len(self) // width, self.entries // width, self.keys, self.values)

    def matrix(self) -> tuple[Any, Indices]:
        """A sparse row for each entry, and the key of each column."""
        keys, columns = np.unique(self.keys, return_inverse=True)
        return scipy.sparse.csr_matrix((self.values, columns, self.starts), (len(self), len(keys))), keys

    def mapped(self, matrix: Any) -> Sums:
        """A constant matrix times the vector of the entries."""
        own, keys = self.matrix()
        product = scipy.sparse.csr_matrix(matrix, dtype=np.float64) @ own
        product.sort_indices()
        return Sums(product.indptr.astype(np.int64), keys[product.indices], product.data)

    def times(self, other: Sums) -> Sums:
        """Entry by entry, multiplied out. No term of the result may have more than two factors."""
        entries = self.entries
        counts = other.counts[entries]
        own, theirs = np.repeat(np.arange(len(entries)), counts), _runs(other.starts[entries], counts)
        a, b = self.keys[own], other.keys[theirs]
        keys = np.where((a == CONSTANT) | (b == CONSTANT), a + b, key(self.first[own], other.first[theirs]))
        return Sums.collect(len(self), entries[own], keys, self.values[own] * other.values[theirs])

    def __add__(self, other: Sums) -> Sums:
        return Sums.interleave([self, other]).totals(2)

    def __neg__(self) -> Sums:
        return Sums(self.starts, self.keys, -self.values)

    def __sub__(self, other: Sums) -> Sums:
        return self + -other

    def __truediv__(self, divisors: Reals) -> Sums:
        return Sums(self.starts, self.keys, self.values / divisors[self.entries])

    def packed(self) -> bytes:
        return packed(self.entries, self.first, self.second, self.values)

"""Multiplying out products of affine sums. The factors of `products` are places in `table`."""

from __future__ import annotations

import numpy as np
import scipy.sparse

from .._rounding import is_negligible
from ._ranges import Ranges
from ._sums import Flags, Reals, Sums, key


def can_expand(products: Sums, table: Sums, ranges: Ranges) -> Flags:
    """For each entry, whether the rounding is negligible throughout the box."""

    def total(of_factors: Reals) -> Reals:
        return products.add_up(
            abs(products.values) * of_factors[products.first] * of_factors[products.second]
        )

    is_fraction = table.has(table.values % 1 != 0)
    has_fraction = (products.values % 1 != 0) | is_fraction[products.first] | is_fraction[products.second]
    is_exact = ~products.has(has_fraction) & (total(table.add_up(abs(table.values))) < 2**52)
    # The last size is that of a constant's absent factor.
    sizes = np.append(abs(ranges.box).max(axis=1), 1.0)
    reach = total(table.add_up(abs(table.values) * sizes[table.first]))
    # Exact terms are still rounded where they join others, which shows if they are never small.
    is_harmless: Flags = is_negligible(np.where(is_exact, total(ranges.least_terms(table)), reach))
    return is_harmless


def expanded(products: Sums, table: Sums) -> Sums:
    """Two sparse products of matrices do all entries at once, without a term for each pair of terms."""
    forms, keys = table.matrix()
    factors = (keys >> 32) - 1
    # One line for each entry and first factor, with the sum of all that multiplies it.
    lines, line = np.unique(products.entries * len(table) + products.first, return_inverse=True)
    weights = scipy.sparse.csr_matrix((products.values, (line, products.second)), (len(lines), len(table)))
    left = forms[lines % len(table)].tocoo()
    places, place = np.unique((lines // len(table))[left.row] * len(keys) + left.col, return_inverse=True)
    spread = scipy.sparse.csr_matrix((left.data, (place, left.row)), (len(places), len(lines)))
    terms = (spread @ (weights @ forms)).tocoo()
    entries, columns = np.divmod(places[terms.row], len(keys))
    return Sums.collect(len(products), entries, key(factors[columns], factors[terms.col]), terms.data)

"""The columns of a CVXPY variable."""

from __future__ import annotations

from typing import Any

import numpy as np
from cvxpy.error import ParameterError, SolverError

from .._arrays import ABSENT, reals
from ._builder import Builder, element_names
from ._sums import Flags, Indices, Reals


def refusal(what: str, place: str) -> Exception:
    error: Exception = SolverError(f"Saddlebound cannot take {what}, in {place}")
    return error


def value_of(constant: Any) -> Any:
    """An array or a sparse matrix, with the parameters at their present values."""
    if not hasattr(constant, "parameters"):
        return constant
    value = np.zeros(constant.shape) if constant.size == 0 else constant.value
    if value is None:
        unset = ", ".join(each.name() for each in constant.parameters() if each.value is None)
        raise ParameterError(f"the parameter {unset} has no value")
    return value


def dense(constant: Any) -> Reals:
    return reals("a constant", value_of(constant))


def _marked(variable: Any, indices: Any) -> Flags:
    marks = np.zeros(variable.shape or 1, bool)
    marks[indices] = True
    return marks.reshape(variable.shape)


def _bounds(variable: Any) -> tuple[Reals, Reals]:
    attributes, (lower, upper) = variable.attributes, variable.bounds or (-np.inf, np.inf)
    lower, upper = (np.broadcast_to(dense(end), variable.shape) for end in (lower, upper))
    is_binary = _marked(variable, variable.boolean_idx)
    lower = np.where(is_binary | attributes["nonneg"] | attributes["pos"], np.maximum(lower, 0), lower)
    upper = np.where(attributes["nonpos"] or attributes["neg"], np.minimum(upper, 0), upper)
    return lower, np.where(is_binary, np.minimum(upper, 1), upper)


def add_variable(builder: Builder, variable: Any, name: str) -> Indices:
    """The column of each entry. One that is zero by the variable's structure has none."""
    attributes, shape = variable.attributes, variable.shape
    for attribute in ("complex", "imag", "hermitian", "PSD", "NSD"):
        if attributes[attribute]:
            raise refusal(f"the attribute `{attribute}`", f"the variable {name}")
    is_free = np.ones(shape, bool)
    if attributes["diag"]:
        is_free &= np.eye(shape[-1], dtype=bool)
    if attributes["sparsity"]:
        is_free &= _marked(variable, variable.sparse_idx)
    lower, upper = _bounds(variable)
    is_integer = _marked(variable, variable.boolean_idx) | _marked(variable, variable.integer_idx)
    if attributes["symmetric"]:
        is_free = np.triu(is_free)
        lower, upper = np.maximum(lower, lower.swapaxes(-1, -2)), np.minimum(upper, upper.swapaxes(-1, -2))
        is_integer |= is_integer.swapaxes(-1, -2)
    names = [each for each, free in zip(element_names(name, shape), is_free.flat) if free]
    columns = np.full(shape, ABSENT, np.int64)
    columns[is_free] = builder.variables(names, lower[is_free], upper[is_free], is_integer[is_free])
    return np.maximum(columns, columns.swapaxes(-1, -2)) if attributes["symmetric"] else columns

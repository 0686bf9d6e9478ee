"""The columns of a CVXPY variable."""

from __future__ import annotations

from typing import Any

import numpy as np
from cvxpy.error import ParameterError, SolverError

from .._arrays import ABSENT, reals
from .._terms import entry_names
from ._builder import Builder
from ._sums import Flags, Indices, Reals

ATTRIBUTES = (
    "bounds",
    "nonneg",
    "nonpos",
    "pos",
    "neg",
    "boolean",
    "integer",
    "symmetric",
    "diag",
    "sparsity",
)
"""Those that are taken."""


def refusal(what: str, place: str) -> Exception:
    error: Exception = SolverError(f"Saddlebound cannot take {what}, in {place}")
    return error


def is_constant(expression: Any) -> bool:
    """To CVXPY `x**0` is constant too, though it has no value until `x` has one."""
    return bool(expression.is_constant()) and not expression.variables()


def value_of(constant: Any) -> Any:
    """An array or a sparse matrix, with the parameters at their present values."""
    if not hasattr(constant, "parameters"):
        return constant
    if constant.size == 0:
        return np.zeros(constant.shape)
    if constant.variables():
        raise SolverError(f"Saddlebound cannot take `{constant}` where a constant belongs")
    value = constant.value
    if value is None:
        unset = ", ".join(each.name() for each in constant.parameters() if each.value is None)
        raise ParameterError(f"the parameter {unset} has no value")
    return value


def dense(constant: Any) -> Reals:
    return reals("a constant", value_of(constant))


def _coordinates(variable: Any, given: Any) -> Any:
    """A list for a vector that CVXPY refuses has no other reading than as its indices."""
    if variable.ndim <= 1 and isinstance(given, list):
        return (np.concatenate([np.ravel(each) for each in given]),)
    return variable._discrete_numpy_index(given)


def marked(variable: Any, attribute: str) -> Flags:
    """The entries that have an attribute. Before 1.10, CVXPY reads a list as one array per axis."""
    given, marks = variable.attributes[attribute], np.zeros(variable.shape or 1, bool)
    if not given or isinstance(given, (bool, np.bool_)):
        return np.full(variable.shape, bool(given))
    has_coordinates = attribute != "sparsity" and hasattr(variable, "_discrete_numpy_index")
    try:
        if has_coordinates:
            given = _coordinates(variable, given)
        try:
            marks.flat[np.ravel_multi_index(given, marks.shape)] = True
        except (TypeError, ValueError):
            # CVXPY's solvers fail here. NumPy's reading is the only one for a tuple, or along one axis.
            if not (isinstance(given, tuple) or (isinstance(given, list) and marks.ndim == 1)):
                raise
            marks[given] = True
    except (IndexError, TypeError, ValueError):
        form = "a list of coordinates in" if has_coordinates else "one array of indices for each axis of"
        what = f"`{attribute}={given}`, which is not {form} {marks.shape}"
        raise refusal(what, f"the variable {variable.name()}") from None
    return marks.reshape(variable.shape)


def _bounds(variable: Any) -> tuple[Reals, Reals]:
    attributes, ends = variable.attributes, map(dense, variable.bounds or (-np.inf, np.inf))
    lower, upper = (np.broadcast_to(end.item() if end.size == 1 else end, variable.shape) for end in ends)
    is_binary = marked(variable, "boolean")
    lower = np.where(is_binary | bool(attributes["nonneg"] or attributes["pos"]), np.maximum(lower, 0), lower)
    upper = np.where(attributes["nonpos"] or attributes["neg"], np.minimum(upper, 0), upper)
    return lower, np.where(is_binary, np.minimum(upper, 1), upper)


def add_variable(builder: Builder, variable: Any, name: str) -> Indices:
    """The column of each entry. One that is zero by the variable's structure has none."""
    attributes, shape = variable.attributes, variable.shape
    for attribute, value in attributes.items():
        if attribute not in ATTRIBUTES and value:
            raise refusal(f"the attribute `{attribute}`", f"the variable {name}")
    is_free = marked(variable, "sparsity") if attributes["sparsity"] else np.ones(shape, bool)
    if attributes["diag"]:
        is_free &= np.eye(shape[-1], dtype=bool)
    lower, upper = _bounds(variable)
    is_integer = marked(variable, "boolean") | marked(variable, "integer")
    if attributes["symmetric"]:
        is_free = np.triu(is_free)
        lower, upper = np.maximum(lower, lower.swapaxes(-1, -2)), np.minimum(upper, upper.swapaxes(-1, -2))
        is_integer |= is_integer.swapaxes(-1, -2)
    names = [each for each, free in zip(entry_names(name, shape), is_free.flat) if free]
    columns = np.full(shape, ABSENT, np.int64)
    columns[is_free] = builder.variables(names, lower[is_free], upper[is_free], is_integer[is_free])
    return np.maximum(columns, columns.swapaxes(-1, -2)) if attributes["symmetric"] else columns

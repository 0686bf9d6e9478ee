"""The atoms that rearrange, add and multiply."""

from __future__ import annotations

import math
from typing import Any

import cvxpy
import numpy as np
import scipy.sparse

from ._sums import Indices, Sums
from ._translation import EXACT, Rule, Translation
from ._variables import dense, is_constant, refusal, value_of


def places(expression: Any) -> Indices:
    return np.arange(expression.size).reshape(expression.shape)


def groups(atom: Any) -> Indices:
    """For each entry of an atom that reduces along axes, a row with the places of its operands."""
    shape, axis = atom.args[0].shape, getattr(atom, "axis", None)
    axes = list(range(len(shape))) if axis is None or not shape else np.atleast_1d(axis).tolist()
    # Within a row the first axis moves fastest, as CVXPY's weights expect.
    moved = np.moveaxis(places(atom.args[0]), axes[::-1], range(-len(axes), 0))
    return moved.reshape(atom.size, -1)


def _push_through(factor: Any, push: int) -> int:
    """The push on what `factor` multiplies."""
    if push == EXACT or not is_constant(factor):
        return EXACT
    value = value_of(factor)
    values = value.tocoo().data if scipy.sparse.issparse(value) else np.real(value)
    return push if np.all(values >= 0) else -push if np.all(values <= 0) else EXACT


def _rearrangement(walk: Translation, atom: Any, push: int) -> Sums:
    """The atom itself shows where each entry goes, when it is given their numbers."""
    numbers, count = [], 0
    for argument in atom.args:
        numbers.append(places(argument) + (count + 1.0))
        count += argument.size
    moved = np.asarray(atom.numeric([np.asarray(each) for each in numbers])) - 1
    return Sums.stack([walk.sums(argument, push) for argument in atom.args]).take(moved)


def _addition(walk: Translation, atom: Any, push: int) -> Sums:
    return Sums.interleave([walk.sums(each, push, atom.shape) for each in atom.args]).totals(len(atom.args))


def _total(walk: Translation, atom: Any, push: int) -> Sums:
    rows = groups(atom)
    return walk.sums(atom.args[0], push).take(rows).totals(rows.shape[1])


def _trace(walk: Translation, atom: Any, push: int) -> Sums:
    diagonals = np.diagonal(places(atom.args[0]), axis1=-2, axis2=-1)
    return walk.sums(atom.args[0], push).take(diagonals).totals(diagonals.shape[-1])


def running(atom: Any) -> tuple[Indices, Indices]:
    """The operand's places, a row for each step along the axis, and the order that undoes this."""
    own = places(atom.args[0])
    steps = own.reshape(-1, 1) if atom.axis is None or own.ndim == 0 else np.moveaxis(own, atom.axis, 0)
    return steps.reshape(len(steps), -1), np.argsort(steps.ravel())


def _running_total(walk: Translation, atom: Any, push: int) -> Sums:
    steps, order = running(atom)
    matrix = scipy.sparse.kron(np.tri(len(steps)), scipy.sparse.identity(steps.shape[1]), "csr")
    return walk.sums(atom.args[0], push).take(steps).mapped(matrix).take(order)


def _operands(walk: Translation, atom: Any, push: int, shape: Any = None) -> tuple[Sums, Sums]:
    a, b = atom.args
    return walk.sums(a, _push_through(b, push), shape), walk.sums(b, _push_through(a, push), shape)


def _product(walk: Translation, atom: Any, push: int) -> Sums:
    return walk.builder.product(*_operands(walk, atom, push, atom.shape))


def _quotient(walk: Translation, atom: Any, push: int) -> Sums:
    above, below = atom.args
    a, b = walk.sums(above, _push_through(below, push), atom.shape), walk.sums(below, EXACT, atom.shape)
    if not is_constant(below):
        return walk.builder.apply("quotient", Sums.interleave([a, b]), 2)
    if not b.constant().all():
        raise refusal("a division by zero", walk.place)
    return walk.builder.divided(a, b.constant())


def _matrix(walk: Translation, constant: Any, shape: tuple[int, int]) -> Any:
    if constant.is_complex():
        raise refusal("a complex number", walk.place)
    value = value_of(constant)
    return scipy.sparse.csr_matrix((value if scipy.sparse.issparse(value) else dense(value)).reshape(shape))


def _matrix_product(walk: Translation, atom: Any, push: int) -> Sums:
    a, b = atom.args
    if a.ndim == 0 or b.ndim == 0:
        return _product(walk, atom, push)
    inner = a.shape[-1]
    rows, columns = a.size // inner, b.size // inner
    if is_constant(a) and b.ndim <= 2:
        matrix = scipy.sparse.kron(_matrix(walk, a, (rows, inner)), scipy.sparse.identity(columns), "csr")
        return walk.builder.mapped(walk.sums(b, _push_through(a, push)), matrix)
    if is_constant(b) and b.ndim <= 2:
        matrix = scipy.sparse.kron(scipy.sparse.identity(rows), _matrix(walk, b, (inner, columns)).T, "csr")
        return walk.builder.mapped(walk.sums(a, _push_through(b, push)), matrix)
    left, right = np.atleast_2d(places(a)), places(b) if b.ndim > 1 else places(b)[:, None]
    left, right = np.broadcast_arrays(left[..., :, None, :], right.swapaxes(-1, -2)[..., None, :, :])
    first, second = _operands(walk, atom, push)
    return walk.builder.product(first.take(left), second.take(right)).totals(inner)


def _kronecker(walk: Translation, atom: Any, push: int) -> Sums:
    (a, b), (first, second) = map(places, atom.args), _operands(walk, atom, push)
    return walk.builder.product(first.take(np.kron(a, 0 * b + 1)), second.take(np.kron(0 * a + 1, b)))


def _convolution(walk: Translation, atom: Any, push: int) -> Sums:
    first, second = _operands(walk, atom, push)
    i, j = np.indices((len(first), len(second))).reshape(2, -1)
    terms = walk.builder.product(first.take(i), second.take(j))
    return Sums.collect(atom.size, (i + j)[terms.entries], terms.keys, terms.values)


def _quadratic_form(walk: Translation, atom: Any, push: int) -> Any:
    x, matrix = atom.args
    if not is_constant(matrix):
        return cvxpy.sum(cvxpy.multiply(x, matrix @ x))
    factors = walk.builder.as_factors(walk.sums(x))
    mapped = factors.mapped(_matrix(walk, matrix, (x.size, x.size)))
    return factors.times(mapped).totals(x.size)


def _matrix_fraction(walk: Translation, atom: Any, push: int) -> Any:
    x, matrix = atom.args
    if not is_constant(matrix):
        raise refusal("the atom `matrix_frac` with a matrix of variables", walk.place)
    values = _matrix(walk, matrix, matrix.shape).toarray()
    if not np.allclose(values, values.T) or np.linalg.eigvalsh(values)[0] <= 0:
        raise refusal("the atom `matrix_frac` with a matrix that is not positive definite", walk.place)
    inverse, columns = np.linalg.inv(values), math.prod(x.shape[1:])
    blocks = scipy.sparse.kron(scipy.sparse.identity(columns), (inverse + inverse.T) / 2, "csr")
    return cvxpy.quad_form(cvxpy.vec(x, order="F"), blocks)


_REARRANGEMENTS = """index special_index reshape transpose Promote broadcast_to Hstack Vstack Concatenate
    diag_vec diag_mat upper_tri conj real nonneg_wrap nonpos_wrap psd_wrap nsd_wrap symmetric_wrap
    hermitian_wrap skew_symmetric_wrap"""

RULES: dict[str, Rule] = {
    **dict.fromkeys(_REARRANGEMENTS.split(), _rearrangement),
    "AddExpression": _addition,
    "NegExpression": lambda walk, atom, push: -walk.sums(atom.args[0], -push),
    "Sum": _total,
    "Trace": _trace,
    "trace": _trace,
    "cumsum": _running_total,
    "multiply": _product,
    "DivExpression": _quotient,
    "MulExpression": _matrix_product,
    "kron": _kronecker,
    "conv": _convolution,
    "convolve": _convolution,
    "QuadForm": _quadratic_form,
    "MatrixFrac": _matrix_fraction,
    "one_minus_pos": lambda walk, atom, push: 1 - atom.args[0],
}

"""Guards the sums that Pyomo's writer would change.

It keeps a product of two sums as it is written, but multiplies a constant into each term of a sum.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core import expr

from .._rounding import always_cancels, constant_may_cancel, may_round
from ._edits import Edits

_NONE, _MANY = 0, -1


class _Sum(NamedTuple):
    """What is known of an expression. A nonlinear part counts as a term of any value."""

    constant: float = 0.0
    terms: float = 0.0
    """Their least total size."""
    low: float = -math.inf
    high: float = math.inf
    variable: int = _MANY
    """The id of the only one."""

    @staticmethod
    def of(leaf: Any) -> _Sum:
        if getattr(leaf, "is_variable_type", bool)() and not leaf.fixed:
            lower, upper = leaf.bounds
            low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
            return _Sum(0.0, max(low, -high, 0.0), low, high, id(leaf))
        try:
            value = float(pyo.value(leaf, exception=False))
        except (ArithmeticError, TypeError, ValueError):
            return _Sum()  # The writer says what is wrong.
        return _Sum(value, abs(value), value, value, _NONE)

    @staticmethod
    def total(parts: list[_Sum]) -> _Sum:
        *figures, variables = zip(_Sum.of(0), *parts)
        constant, terms, low, high = map(sum, figures)
        distinct = set(variables) - {_NONE} or {_NONE}
        return _Sum(constant, terms, low, high, distinct.pop() if len(distinct) == 1 else _MANY)

    def times(self, factor: float) -> _Sum:
        if factor == 0:
            return _Sum.of(0)
        low, high = sorted((self.low * factor, self.high * factor))
        return _Sum(self.constant * factor, self.terms * abs(factor), low, high, self.variable)

    def is_delicate(self, factor: float) -> bool:
        if self.terms == 0 or self.variable == _NONE or not may_round(factor):
            return False
        ends = self.low, self.high, factor
        return bool(always_cancels(self.terms, *ends) or constant_may_cancel(self.constant, *ends))


class _Guard(expr.StreamBasedExpressionVisitor):  # type: ignore[misc]
    """Gives each node as it should be written, with its `_Sum`."""

    def __init__(self, edits: Edits) -> None:
        super().__init__()
        self._edits = edits
        self._known: dict[int, tuple[Any, _Sum]] = {}
        """The variables and the named expressions, by their ids."""

    def guarded(self, root: Any) -> Any:
        is_flat = isinstance(root, expr.LinearExpression) or not _has_operands(root)
        return root if is_flat else self.walk_expression(root)[0]

    def beforeChild(self, node: Any, child: Any, place: int) -> tuple[bool, Any]:
        if id(child) in self._known:
            return False, self._known[id(child)]
        if _has_operands(child):
            return True, None
        found = child, _Sum.of(child)
        if found[1].variable == id(child):
            self._known[id(child)] = found
        return False, found

    def exitNode(self, node: Any, children: list[tuple[Any, _Sum]]) -> tuple[Any, _Sum]:
        operands, sums = [child[0] for child in children], [child[1] for child in children]
        if node.is_named_expression_type():
            # The writer drops the factor of a named multiple of one variable, from its second use on.
            is_kept = operands[0] is node.arg(0) and sums[0].variable in (_NONE, _MANY)
            self._known[id(node)] = node if is_kept else operands[0], sums[0]
            return self._known[id(node)]
        found = _Sum()
        if isinstance(node, expr.SumExpression):
            found = _Sum.total(sums)
        elif isinstance(node, expr.NegationExpression):
            found = sums[0].times(-1)
        elif scaling := _scaling(node, sums):
            place, factor = scaling
            found = sums[place].times(factor)
            if sums[place].is_delicate(factor):
                operands[place] = self._edits.name(operands[place])
                found = _Sum(0.0, 0.0, found.low, found.high, id(operands[place]))
        elif all(each.variable == _NONE for each in sums):
            found = _Sum.of(node)
        elif isinstance(node, expr.ProductExpression):
            # Even an exact expansion would leave the solver with terms that cancel.
            for place, each in enumerate(sums):
                if each.terms and always_cancels(each.terms, each.low, each.high, 1):
                    operands[place] = self._edits.name(operands[place])
        if any(new is not old for new, old in zip(operands, node.args)):
            node = node.create_node_with_local_data(tuple(operands))
        return node, found


def _has_operands(node: Any) -> bool:
    if not getattr(node, "is_expression_type", bool)():
        return False
    return bool(node.is_potentially_variable())


def _scaling(node: Any, sums: list[_Sum]) -> tuple[int, float] | None:
    """The place of the operand that a constant multiplies, and that constant."""
    constants = [each.constant if each.variable == _NONE else None for each in sums]
    if isinstance(node, expr.ProductExpression):
        return next(((1 - k, factor) for k, factor in enumerate(constants) if factor is not None), None)
    if isinstance(node, expr.DivisionExpression) and constants[1]:
        return 0, 1 / constants[1]
    if isinstance(node, expr.PowExpression) and constants[1] == 1:
        return 0, 1.0
    return None


def guard_sums(edits: Edits) -> None:
    guard = _Guard(edits)
    for row in edits.active(pyo.Constraint):
        body = row.body
        if (guarded := guard.guarded(body)) is not body:
            edits.set_body(row, guarded)
    for objective in edits.active(pyo.Objective):
        if (guarded := guard.guarded(objective.expr)) is not objective.expr:
            edits.set(objective, "expr", guarded)

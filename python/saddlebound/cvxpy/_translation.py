"""The walk through a CVXPY problem."""

from __future__ import annotations

import math
from collections import Counter
from functools import cached_property
from typing import Any, Callable

import cvxpy
import numpy as np

from .. import _native
from ._builder import Builder
from ._sums import Indices, Sums
from ._variables import add_variable, dense, is_constant, refusal, value_of

LOW, EXACT, HIGH = -1, 0, 1
"""Which way the problem pushes a value. Where it gains from a low one, any that is too high may stand in."""

Rule = Callable[["Translation", Any, int], Any]
"""It takes an atom and the push on it, and gives its `Sums` or an equal expression in other atoms."""


def _is_bound(constraint: Any) -> bool:
    """Whether it compares a variable, or a part of one, with a constant."""
    if type(constraint).__name__ not in ("Equality", "Inequality", "Zero", "NonNeg", "NonPos"):
        return False
    sides = [side for side in constraint.args if not side.is_constant()]
    while len(sides) == 1 and type(sides[0]).__name__ in ("index", "special_index", "Promote"):
        sides = sides[0].args
    return len(sides) == 1 and isinstance(sides[0], cvxpy.Variable)


class Translation:
    def __init__(self, problem: Any, rules: dict[str, Rule], *, nlp: bool) -> None:
        self.builder, self.place = Builder(), "the objective"
        self._problem, self._rules, self._nlp = problem, rules, nlp
        self._known: dict[tuple[int, int], tuple[Any, Sums]] = {}
        self.entropies: list[Any] = []
        """The atoms `rel_entr` that were met."""
        variables = problem.variables()
        uses = Counter(variable.name() for variable in variables)
        names = [x.name() if uses[x.name()] == 1 else f"{x.name()}#{x.id}" for x in variables]
        self.columns = {x.id: add_variable(self.builder, x, name) for x, name in zip(variables, names)}

    def model(self) -> _native.Model:
        maximize = isinstance(self._problem.objective, cvxpy.Maximize)
        # Infinite sides are welcome, and the model refuses any other number that is not finite.
        with np.errstate(all="ignore"):
            # The box comes first, since it says which signs are sure and which sums cancel.
            is_bound = [_is_bound(constraint) for constraint in self._problem.constraints]
            self._require_all(np.flatnonzero(is_bound))
            self.builder.settle_bounds()
            self.place = "the objective"
            objective = self.sums(self._problem.objective.expr, HIGH if maximize else LOW)
            self._require_all(np.flatnonzero(np.logical_not(is_bound)))
            return self.builder.finish(objective, maximize)

    def _require_all(self, numbers: Indices) -> None:
        constraints = self._problem.constraints
        for k in numbers:
            self.place = f"constraints[{k}]"
            self.require(constraints[k])

    @cached_property
    def is_convex(self) -> bool:
        """Whether CVXPY itself would read the problem by its rules for convex ones."""
        return not self._nlp and bool(self._problem.is_dcp())

    def require(self, constraint: Any) -> None:
        self._rule(constraint, "constraint")(self, constraint, EXACT)

    def sums(self, expression: Any, push: int = EXACT, shape: tuple[int, ...] | None = None) -> Sums:
        """The entries of an expression, broadcast to `shape`."""
        if (id(expression), push) not in self._known:
            # The expression is kept, so that no other gets its id.
            self._known[id(expression), push] = expression, self._translate(expression, push)
        sums = self._known[id(expression), push][1]
        if shape is None or math.prod(shape) == len(sums):
            return sums
        return sums.take(np.broadcast_to(np.arange(len(sums)).reshape(expression.shape), shape))

    def _translate(self, expression: Any, push: int) -> Sums:
        if isinstance(expression, cvxpy.Variable):
            return Sums.factors(self.columns[expression.id])
        empty = [each for each in expression.args if getattr(each, "size", None) == 0]
        # What holds no entry still has a domain.
        for each in expression.args if expression.size == 0 else empty:
            self.sums(each)
        if expression.size == 0:
            return Sums.constants([])
        if empty and all(each.size == 0 or is_constant(each) for each in expression.args):
            # Such as the sum or the product of no entries.
            expression = cvxpy.Constant(expression.numeric([value_of(each) for each in expression.args]))
        if is_constant(expression):
            if expression.is_complex():
                raise refusal("a complex number", self.place)
            return Sums.constants(dense(expression))
        found = self._rule(expression, "atom")(self, expression, push)
        return found if isinstance(found, Sums) else self.sums(found, push)

    def _rule(self, item: Any, kind: str) -> Rule:
        # By the very class, since a subclass may mean something else.
        name = type(item).__name__
        if name not in self._rules or not type(item).__module__.startswith("cvxpy."):
            raise refusal(f"the {kind} `{name}`", self.place)
        return self._rules[name]

"""Changes to the user's model that last only while Pyomo writes it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core import kernel


class Edits(ExitStack):
    """For a model of `pyomo.environ` or of `pyomo.kernel`. Leaving the context undoes them."""

    def __init__(self, model: Any) -> None:
        super().__init__()
        self.model, self.is_kernel = model, isinstance(model, kernel.block.IBlock)
        self.added: list[Any] = []

    def active(self, kind: Any) -> list[Any]:
        return list(self.model.component_data_objects(kind, active=True))

    def suspend(self, component: Any) -> None:
        component.deactivate()
        self.callback(component.activate)

    def variable(self, lower: float | None = None, upper: float | None = None) -> Any:
        if self.is_kernel:
            return self._add(kernel.variable.variable(lb=lower, ub=upper))
        return self._add(pyo.Var(bounds=(lower, upper)))

    def name(self, expression: Any, lower: float | None = None, upper: float | None = None) -> Any:
        """A new variable that equals the expression."""
        variable = self.variable(lower, upper)
        self.require(variable == expression)
        return variable

    def require(self, relation: Any) -> None:
        self._add(kernel.constraint.constraint(relation) if self.is_kernel else pyo.Constraint(expr=relation))

    def add_set(self, members: Sequence[Any], level: int) -> None:
        """A special ordered set, in this order."""
        if self.is_kernel:
            self._add(kernel.sos.sos(members, level=level))
        else:
            self._add(pyo.SOSConstraint(rule=lambda _: list(members), sos=level))

    def set_body(self, row: Any, body: Any) -> None:
        if self.is_kernel:
            self.set(row, "body", body)
        else:
            self.callback(row.set_value, row.expr)
            row.set_value((row.lower, body, row.upper))

    def set(self, component: Any, attribute: str, value: Any) -> None:
        self.callback(setattr, component, attribute, getattr(component, attribute))
        setattr(component, attribute, value)

    def _add(self, component: Any) -> Any:
        setattr(self._block, f"auxiliary{len(self.added) + 1}", component)
        self.added.append(component)
        return component

    @cached_property
    def _block(self) -> Any:
        name = "saddlebound_auxiliaries"
        name = name if self.is_kernel else unique_component_name(self.model, name)
        setattr(self.model, name, kernel.block.block() if self.is_kernel else pyo.Block())
        self.callback(delattr, self.model, name)
        return getattr(self.model, name)

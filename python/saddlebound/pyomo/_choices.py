"""Special ordered sets and complementarities, in a form that Pyomo's writer keeps whole."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.mpec import Complementarity

from ._edits import Edits

_Set = tuple[str, int, list[tuple[Any, Any]]]
"""A name, a level, and each member with its weight."""


def restate_sets(edits: Edits) -> list[Any]:
    """Returns the members, which the writer must be told to keep.

    An .nl file has room for one set and one weight in each column. So a member gets a copy where it is
    already in a set, or is fixed and so has no column.
    """
    placed = ComponentSet()
    for name, level, pairs in [*_declared_sets(edits), *_suffix_sets(edits)]:
        members = [member for member, _ in sorted(pairs, key=lambda pair: pyo.value(pair[1]))]
        if level not in (1, 2):
            raise ValueError(f"the SOS constraint {name} has the level {level}, and only 1 and 2 are taken")
        if len(ComponentSet(members)) < len(members):
            raise ValueError(f"the SOS constraint {name} holds a variable twice")
        for k, member in enumerate(members):
            if member.fixed:
                members[k] = edits.variable(pyo.value(member), pyo.value(member))
            elif member in placed:
                members[k] = edits.name(member, *member.bounds)
        placed.update(members)
        edits.add_set(members, level)
    return list(placed)


def _declared_sets(edits: Edits) -> Iterator[_Set]:
    for each in edits.active(pyo.SOSConstraint):
        edits.suspend(each)
        yield each.name, each.level, list(each.items() if edits.is_kernel else each.get_items())


def _suffix_sets(edits: Edits) -> Iterator[_Set]:
    """The sets that a user numbers in AMPL's way, by the suffixes `sosno` and `ref`."""
    values = {"sosno": ComponentMap(), "ref": ComponentMap()}
    # As for the writer, an outer block overrides an inner one, and an entry overrides its container.
    for suffix in reversed(list(edits.model.component_objects(pyo.Suffix, active=True))):
        if suffix.local_name in values and suffix.export_enabled():
            edits.suspend(suffix)
            for key, value in sorted(suffix.items(), key=lambda item: item[0].is_variable_type()):
                entries = [key] if key.is_variable_type() else key.values()
                values[suffix.local_name].update((entry, value) for entry in entries)
    sets: dict[float, list[tuple[Any, Any]]] = {}
    for member, number in values["sosno"].items():
        sets.setdefault(number, []).append((member, values["ref"].get(member, 0)))
    return ((f"sosno={number}", 1 if number > 0 else 2, pairs) for number, pairs in sets.items() if number)


def restate_complementarities(edits: Edits) -> None:
    """As sets of two. Pyomo's own form takes a variable's bounds for those of the condition."""
    for condition in edits.active(Complementarity):
        edits.suspend(condition)
        sides = [condition._canonical_expression(side) for side in condition._args]
        equalities = [side for side in sides if len(side) == 2]
        if equalities:
            edits.require(equalities[0])
            continue
        slacks = [_slacks(*side) for side in sides]
        if len(slacks[0]) + len(slacks[1]) != 2:
            raise ValueError(f"the complementarity {condition.name} must have exactly two finite bounds")
        first, second = (edits.name(slack, 0) for slack in slacks[0] + slacks[1])
        if all(slacks):
            edits.add_set([first, second], 1)
        else:
            # The free side may be positive only at the other's lower bound, and negative only at its upper.
            rise, fall = edits.variable(0), edits.variable(0)
            edits.require(rise - fall == sides[1 if slacks[0] else 0][1])
            edits.add_set([first, rise], 1)
            edits.add_set([second, fall], 1)


def _slacks(lower: Any, body: Any, upper: Any) -> list[Any]:
    return ([] if lower is None else [body - lower]) + ([] if upper is None else [upper - body])

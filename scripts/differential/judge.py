"""What counts as a wrong answer. Points convict, and each is first tested in exact arithmetic."""

import math
import sys
from collections.abc import Iterator
from fractions import Fraction

from cases import Case
from constructs import objective, violation, with_results
from functions import has_function
from model import Model, Point, nearest_allowed, size
from solvers import Answer

FEASIBILITY_TOLERANCE = 1e-6
# Further out than this, the rounding of singular data may outweigh a numerical optimum's accuracy.
MODERATE = 1e3
# On a tame model, the tolerance is worth less than this share of the size of the objective's terms.
GAIN_OF_A_MISS = 1e-5


def double(exact: Fraction) -> float:
    return float(exact) if abs(exact) < sys.float_info.max else math.inf if exact > 0 else -math.inf


def rounded_into_box(model: Model, point: Point) -> Point:
    pairs = zip(model.variables, point, strict=True)
    return with_results(model, [nearest_allowed(v, float(round(x)) if v.integer else x) for v, x in pairs])


def witnesses(model: Model, points: list[Point]) -> list[Point]:
    """The exactly feasible ones among the points, their roundings, and steps towards feasible ones."""
    candidates = [rounded_into_box(model, point) for point in points]
    candidates += [rounded_into_box(model, [round(x * 4096) / 4096 for x in point]) for point in candidates]
    distinct: list[Point] = [list(point) for point in dict.fromkeys(map(tuple, candidates))]
    feasible = [point for point in distinct if violation(model, point) == 0]
    for point in distinct if feasible else []:
        blend = rounded_into_box(
            model, [x + 1e-6 * (inner - x) for x, inner in zip(point, feasible[0], strict=True)]
        )
        if point not in feasible and violation(model, blend) == 0:
            feasible.append(blend)
    return feasible


def faults_of(answer: Answer, model: Model, feasible: list[Point], tolerable: list[Point]) -> Iterator[str]:
    yield from answer.faults
    if answer.status == "infeasible" and feasible + tolerable:
        yield f"false infeasible: {(feasible + tolerable)[0]} is feasible within the tolerance"
    if answer.status == "numerically-optimal":
        for point in (point for point in feasible if all(abs(float(x)) < MODERATE for x in point)):
            known = double(objective(model, point))
            margin = 1e-6 + 1e-8 * size(model.objective, point)
            if answer.objective is None or model.sign * (answer.objective - known) > margin:
                yield f"not optimal: {answer.objective} against {known} at {point}"
                break
    for point in feasible if answer.bound is not None else []:
        exact = objective(model, point)
        if answer.bound is not None and model.sign * exact < model.sign * answer.bound:
            yield f"invalid bound: {answer.bound} passes {double(exact)} at {point}"
            break
    if answer.point is not None and answer.objective is not None:
        if violation(model, answer.point) > FEASIBILITY_TOLERANCE:
            yield f"infeasible point: {answer.point}"
        error = abs(double(objective(model, answer.point)) - answer.objective)
        # Near a pole or a domain's end, the objective reported is the worst that rounding leaves possible.
        if model.nonlinear and (answer.status != "optimal" or has_function(model.nonlinear)):
            error = model.sign * (double(objective(model, answer.point)) - answer.objective)
        allowed = 1e-9 * max(1.0, abs(answer.objective)) if model.nonlinear else 0.0
        if error > allowed + 1e-14 * size(model.objective, answer.point):
            yield f"wrong objective: off by {error}"
    if answer.status == "optimal":
        if answer.objective is None or answer.bound is None:
            yield "open gap: a value is missing"
        elif abs(answer.objective - answer.bound) > max(1e-6, 1e-4 * abs(answer.objective)):
            yield f"open gap: {answer.objective} against {answer.bound}"


def faults_when_tame(answer: Answer, case: Case, tolerable: list[Point]) -> Iterator[str]:
    """Equalities in continuous variables leave few points exactly feasible, so near misses convict too."""
    model = case.model
    if answer.status == "unproven" and not case.is_hidden and "auto" in answer.solver:
        yield "gave up: a well-scaled model ends unproven"
    for point in tolerable:
        known = double(objective(model, point))
        margin = GAIN_OF_A_MISS * max(1.0, size(model.objective, point))
        if answer.bound is not None and model.sign * (answer.bound - known) > margin:
            yield f"invalid bound: {answer.bound} passes {known} at the nearly feasible {point}"
            break


def faults(case: Case, answers: list[Answer]) -> list[str]:
    model, points = case.model, case.planted + [answer.point for answer in answers if answer.point]
    feasible = witnesses(model, points)
    whole = [rounded_into_box(model, point) for point in points]
    tolerable = [point for point in whole if violation(model, point, sharp=True) <= FEASIBILITY_TOLERANCE]
    found = [
        f"{fault} [{answer.solver}]"
        for answer in answers
        for fault in faults_of(answer, model, feasible, tolerable)
    ]
    if case.is_tame:
        found += [
            f"{fault} [{one.solver}]" for one in answers for fault in faults_when_tame(one, case, tolerable)
        ]
    unbounded = [answer for answer in answers if answer.status == "unbounded"]
    bounded = [answer for answer in answers if answer.bound is not None]
    if unbounded and case.is_bounded:
        found.append(f"false unbounded: only rounding gives a ray [{unbounded[0].solver}]")
    if unbounded and bounded:
        found.append(f"bounded and unbounded: [{bounded[0].solver}] against [{unbounded[0].solver}]")
    return found

"""The same model written in another way: in other units, from another origin, and in another order."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from random import Random

from cases import Case
from model import Model, Row, Terms, Variable, decimal
from solvers import Answer

ROW_FACTORS = ["0.1", "0.3", "0.7", "1.1", "2.54", "3", "1000"]
WAYS = ["decimal rows", "units", "shift", "all three"]
PROVED = ("optimal", "infeasible", "unbounded")
MOST_GROWTH = 3


@dataclass(frozen=True)
class Change:
    """The old variable is `unit * new - shift`, and the new one has this place."""

    place: int
    unit: Fraction
    shift: int


def substituted(terms: Terms, changes: list[Change]) -> dict[tuple[int, ...], Fraction]:
    """In the decimals that the file shows."""
    result: dict[tuple[int, ...], Fraction] = {}
    for key, c in terms.items():
        forms = [[((own.place,), own.unit), ((), Fraction(-own.shift))] for own in (changes[j] for j in key)]
        for choice in itertools.product(*forms):
            new = tuple(sorted(j for factor, _ in choice for j in factor))
            result[new] = result.get(new, Fraction(0)) + math.prod((a for _, a in choice), start=decimal(c))
    return {key: c for key, c in result.items() if c}


def disguised(model: Model, way: str, random: Random) -> Model:
    """Every way also permutes the variables and the rows."""
    scales_rows, scales, shifts = (way in (own, WAYS[-1]) for own in WAYS[:-1])
    count = len(model.variables)
    changes, variables = [], list(model.variables)
    for place, old in zip(random.sample(range(count), count), model.variables, strict=True):
        unit = Fraction(2) ** random.randint(-10, 10) if scales and not old.integer else Fraction(1)
        shift = random.randint(-100, 100) if shifts else 0
        changes.append(Change(place, unit, shift))
        variables[place] = Variable((old.lower + shift) / unit, (old.upper + shift) / unit, old.integer)
    rows = []
    for row in random.sample(model.rows, len(model.rows)):
        factor = Fraction(random.choice(ROW_FACTORS) if scales_rows else 1)
        body = substituted(row.terms, changes)
        side = factor * (decimal(row.side) - body.pop((), 0))
        rows.append(Row({key: float(factor * c) for key, c in body.items()}, row.comparison, float(side)))
    # A file lists its variables in the order of the objective.
    costs = {(j,): Fraction(0) for j in range(count)} | substituted(model.objective, changes)
    return replace(model, variables=variables, objective={k: float(c) for k, c in costs.items()}, rows=rows)


def can_disguise(case: Case) -> bool:
    """Other numbers make another model of one that is badly scaled, or that no double satisfies."""
    return case.is_tame and not case.is_hidden


def faults_in_disguise(plain: Answer, other: Answer) -> list[str]:
    found = list(other.faults)
    if plain.status in PROVED and other.status in (*PROVED, "unproven") and other.status != plain.status:
        found.append(f"lost in disguise: {plain.status} becomes {other.status}")
    elif plain.status == other.status == "optimal":
        assert plain.objective is not None and other.objective is not None
        if abs(plain.objective - other.objective) > 2e-4 * max(1.0, abs(plain.objective)):
            found.append(f"other optimum in disguise: {plain.objective} becomes {other.objective}")
    return found


@dataclass
class Growth:
    """For each way, how many proved models it was tried on, and how many of those kept a small tree."""

    tried: Counter[str] = field(default_factory=Counter)
    kept: Counter[str] = field(default_factory=Counter)

    def add(self, way: str, plain: Answer, other: Answer) -> None:
        if plain.status in PROVED:
            self.tried[way] += 1
            self.kept[way] += other.status in PROVED and other.nodes <= MOST_GROWTH * max(1, plain.nodes)

    def __str__(self) -> str:
        ways = ", ".join(f"{way} {self.kept[way]} of {self.tried[way]}" for way in WAYS)
        return f"in disguise, at most {MOST_GROWTH} times the nodes: {ways}"

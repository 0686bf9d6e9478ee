"""Geometry."""

from itertools import combinations, permutations

from gurobipy import GRB, Model, quicksum
from numpy.random import Generator

from textbook.common import squares, uniform


def polytope_diameter(m: Model, rng: Generator, dimension: int) -> None:
    """The two points of a polytope that lie farthest apart (a convex maximum)."""
    faces = 4 * dimension
    normal, distance = rng.normal(size=(faces, dimension)).round(2), uniform(rng, 5, 15, faces, 1)

    point = m.addVars(2, dimension, lb=-20, ub=20, name="point")
    for p in range(2):
        for f in range(faces):
            m.addConstr(quicksum(normal[f, a] * point[p, a] for a in range(dimension)) <= distance[f])
    m.setObjective(squares(point[0, a] - point[1, a] for a in range(dimension)), GRB.MAXIMIZE)


def floor_plan(m: Model, rng: Generator, rooms: int) -> None:
    """Shape and place rooms of given areas on a floor, for the least walking between their centres
    (width times depth as a rotated cone, big-M)."""
    area = uniform(rng, 20, 70, rooms, 0)
    floor = [round(ratio * sum(area) ** 0.5, 1) for ratio in (1.35, 0.9)]
    pairs = list(combinations(range(rooms), 2))
    trips = {pair: uniform(rng, 1, 30, digits=0) for pair in pairs if rng.random() < 0.7}

    centre = m.addVars(rooms, 2, name="centre")
    side = m.addVars(rooms, 2, lb=3, name="side")
    apart = m.addVars(list(trips), range(2), name="apart")
    before = m.addVars(list(permutations(range(rooms), 2)), range(2), vtype=GRB.BINARY, name="before")
    for i in range(rooms):
        m.addConstr(side[i, 0] * side[i, 1] >= area[i])
        for a in range(2):
            m.addConstr(centre[i, a] >= side[i, a] / 2)
            m.addConstr(centre[i, a] <= floor[a] - side[i, a] / 2)
    for i, j in pairs:
        m.addConstr(before.sum(i, j, "*") + before.sum(j, i, "*") == 1)
    for i, j, a in before:
        overlap = centre[i, a] + side[i, a] / 2 - centre[j, a] + side[j, a] / 2
        m.addConstr(overlap <= floor[a] * (1 - before[i, j, a]))
    for i, j, a in apart:
        m.addConstr(apart[i, j, a] >= centre[i, a] - centre[j, a])
        m.addConstr(apart[i, j, a] >= centre[j, a] - centre[i, a])
    m.setObjective(quicksum(count * apart.sum(i, j, "*") for (i, j), count in trips.items()))

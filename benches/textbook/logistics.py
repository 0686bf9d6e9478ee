"""Logistics and location."""

from itertools import permutations

from gurobipy import GRB, Model
from numpy.random import Generator

from textbook.common import FREE, dot, squares, uniform


def depot_placement(m: Model, rng: Generator, towns: int) -> None:
    """Place two depots anywhere on the map and assign towns to them, for the fewest tonne-kilometres
    (the multi-source Weber problem: cones, big-M)."""
    place, tonnes = uniform(rng, 0, 200, (towns, 2), 1), uniform(rng, 5, 60, towns, 0)

    depot = m.addVars(2, 2, lb=FREE, name="depot")
    offset = m.addVars(towns, 2, 2, lb=FREE, name="offset")
    distance = m.addVars(towns, 2, name="distance")
    haul = m.addVars(towns, name="haul")
    serves = m.addVars(towns, 2, vtype=GRB.BINARY, name="serves")
    for i in range(towns):
        m.addConstr(serves.sum(i, "*") == 1)
        for d in range(2):
            for a in range(2):
                m.addConstr(offset[i, d, a] == depot[d, a] - place[i][a])
            m.addConstr(squares(offset.select(i, d, "*")) <= distance[i, d] * distance[i, d])
            m.addConstr(haul[i] >= distance[i, d] - 300 * (1 - serves[i, d]))
    m.setObjective(dot(tonnes, haul.values()))


def close_enough_tour(m: Model, rng: Generator, stops: int) -> None:
    """The shortest round, in km, that comes within radio range of every meter
    (cones, big-M, Miller-Tucker-Zemlin rows)."""
    meter, reach = uniform(rng, 0, 10, (stops, 2)), uniform(rng, 0.4, 1.2, stops)
    arcs = list(permutations(range(stops), 2))

    point = m.addVars(stops, 2, lb=FREE, name="point")
    leg = m.addVars(stops, 2, lb=FREE, name="leg")
    length = m.addVars(stops, name="length")
    follows = m.addVars(arcs, vtype=GRB.BINARY, name="follows")
    rank = m.addVars(range(1, stops), lb=1, ub=stops - 1, name="rank")
    for i in range(stops):
        m.addConstr(follows.sum(i, "*") == 1)
        m.addConstr(follows.sum("*", i) == 1)
        m.addConstr(squares(point[i, a] - meter[i][a] for a in range(2)) <= reach[i] ** 2)
        m.addConstr(squares(leg.select(i, "*")) <= length[i] * length[i])
    for i, j in arcs:
        for a in range(2):
            m.addConstr(leg[i, a] - point[j, a] + point[i, a] <= 25 * (1 - follows[i, j]))
            m.addConstr(leg[i, a] - point[j, a] + point[i, a] >= -25 * (1 - follows[i, j]))
        if i and j:
            m.addConstr(rank[i] - rank[j] + stops * follows[i, j] <= stops - 1)
    m.setObjective(length.sum())

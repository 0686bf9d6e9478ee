"""Energy."""

import math

from gurobipy import GRB, Model, quicksum
from numpy.random import Generator

from textbook.common import FREE, dot, uniform


def feeder_switching(m: Model, rng: Generator, buses: int) -> None:
    """Which lines of a distribution grid to open for a radial feeder with the least losses, in kW
    (branch flows in rotated cones, big-M)."""
    tree = [(int(rng.integers(max(0, j - 3), j)), j) for j in range(1, buses)]
    others = [(i, j) for j in range(buses) for i in range(j) if (i, j) not in tree]
    lines = tree + [others[k] for k in rng.choice(len(others), buses // 3, replace=False)]
    # Per unit, on a base of 1 MVA.
    r = {line: uniform(rng, 0.002, 0.009, digits=4) for line in lines}
    x = {line: uniform(rng, 0.002, 0.007, digits=4) for line in lines}
    load, reactive_load = uniform(rng, 0.06, 0.3, buses, 3), uniform(rng, 0.02, 0.15, buses, 3)

    p = m.addVars(lines, lb=FREE, name="active")
    q = m.addVars(lines, lb=FREE, name="reactive")
    current = m.addVars(lines, name="current_squared")
    voltage = m.addVars(buses, lb=0.81, ub=1.1025, name="voltage_squared")
    closed = m.addVars(lines, vtype=GRB.BINARY, name="closed")
    m.addConstr(voltage[0] == 1, "substation")
    m.addConstr(closed.sum() == buses - 1, "radial")
    for j in range(1, buses):
        into = [line for line in lines if line[1] == j]
        m.addConstr(quicksum(p[e] - r[e] * current[e] for e in into) - p.sum(j, "*") == load[j])
        m.addConstr(quicksum(q[e] - x[e] * current[e] for e in into) - q.sum(j, "*") == reactive_load[j])
    for e in lines:
        i, j = e
        m.addConstr(p[e] * p[e] + q[e] * q[e] <= voltage[i] * current[e])
        for flow in (p[e], q[e]):
            m.addConstr(flow <= 5 * closed[e])
            m.addConstr(flow >= -5 * closed[e])
        drop = 2 * (r[e] * p[e] + x[e] * q[e]) - (r[e] ** 2 + x[e] ** 2) * current[e]
        m.addConstr(voltage[i] - voltage[j] - drop <= 1 - closed[e])
        m.addConstr(voltage[i] - voltage[j] - drop >= closed[e] - 1)
    m.setObjective(1000 * dot(r.values(), current.values()))


def hydro_cascade(m: Model, rng: Generator, periods: int) -> None:
    """A day's revenue of two dams on one river, where power is flow times head (piecewise-linear head,
    semicontinuous turbines)."""
    hours = 24 / periods
    price = [
        round(55 - 25 * math.cos(4 * math.pi * t / periods) + rng.normal(0, 6), 2) for t in range(periods)
    ]
    # Volumes are in hm3, flows in m3/s, heads in m and power in MW.
    capacity, inflow, most_flow = [6.0, 4.0], [uniform(rng, 50, 70), uniform(rng, 10, 20)], [140, 170]
    heads = [[48, 57, 63, 67, 69], [30, 36, 40, 43, 45]]

    volume = m.addVars(2, periods, name="volume")
    head = m.addVars(2, periods, name="head")
    spill = m.addVars(2, periods, name="spill")
    power = m.addVars(2, periods, name="power")
    flow = m.addVars(2, periods, vtype=GRB.SEMICONT, name="flow")
    for d in range(2):
        levels = [capacity[d] * k / 4 for k in range(5)]
        for t in range(periods):
            volume[d, t].UB = capacity[d]
            flow[d, t].LB, flow[d, t].UB = 0.4 * most_flow[d], most_flow[d]
            before = volume[d, t - 1] if t else 0.6 * capacity[d]
            upstream = flow[0, t] + spill[0, t] if d else 0
            net_inflow = inflow[d] + upstream - flow[d, t] - spill[d, t]
            m.addConstr(volume[d, t] == before + 0.0036 * hours * net_inflow)
            m.addGenConstrPWL(volume[d, t], head[d, t], levels, heads[d])
            m.addConstr(power[d, t] == 0.00883 * flow[d, t] * head[d, t])
        m.addConstr(volume[d, periods - 1] >= 0.6 * capacity[d])
    m.setObjective(quicksum(hours * price[t] * power.sum("*", t) for t in range(periods)), GRB.MAXIMIZE)

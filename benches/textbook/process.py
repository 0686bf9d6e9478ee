"""Process engineering."""

import numpy as np
from gurobipy import GRB, Model, quicksum
from numpy.random import Generator

from textbook.common import FREE, dot, squares, uniform


def solvent_extraction(m: Model, rng: Generator, stages: int) -> None:
    """Which stages of a cross-current extraction to build, and the solvent for each, to recover two solutes
    (flow times concentration, fixed charges)."""
    feed, inlet, value = 1000, uniform(rng, 0.03, 0.08, 2, 3), uniform(rng, 8, 15, 2)
    partition = [uniform(rng, 1.5, 2.5, stages), uniform(rng, 0.6, 1.2, stages)]
    rent = uniform(rng, 15, 35, stages, 1)

    solvent = m.addVars(stages, name="solvent")
    built = m.addVars(stages, vtype=GRB.BINARY, name="built")
    raffinate = m.addVars(2, stages, ub=1, name="raffinate")
    extract = m.addVars(2, stages, ub=1, name="extract")
    for s in range(stages):
        m.addConstr(solvent[s] <= 1500 * built[s])
        for c in range(2):
            entering = raffinate[c, s - 1] if s else inlet[c]
            m.addConstr(feed * entering == feed * raffinate[c, s] + solvent[s] * extract[c, s])
            m.addConstr(extract[c, s] == partition[c][s] * raffinate[c, s])
    m.addConstr(raffinate[0, stages - 1] <= 0.15 * inlet[0], "recovery")
    sales = quicksum(value[c] * feed * (inlet[c] - raffinate[c, stages - 1]) for c in range(2))
    m.setObjective(sales - 0.12 * solvent.sum() - dot(rent, built.values()), GRB.MAXIMIZE)


def gross_errors(m: Model, rng: Generator, units: int) -> None:
    """Reconcile a plant's flow meters with its mass balances, and name the faulty ones at a price each
    (weighted least squares, indicators, free biases)."""
    # Routes from the surroundings, which are unit 0, and back to them give true flows that balance.
    routes = [[unit] for unit in range(1, units + 1, 3)] + [list(range(1, units + 1))]
    routes += [sorted(rng.choice(units, 3, replace=False) + 1) for _ in range(units // 3)]
    truth: dict[tuple[int, int], float] = {}
    for route in routes:
        tonnes = uniform(rng, 20, 200)
        for i, j in zip([0, *route], [*route, 0]):
            truth[int(i), int(j)] = truth.get((i, j), 0) + tonnes
    streams = list(truth)
    flows = np.array(list(truth.values()))
    deviation = (0.02 * flows).round(1)
    faults = (rng.random(len(streams)) < 0.2) * rng.normal(0, 8, len(streams))
    reading = (flows + deviation * (rng.normal(size=len(streams)) + faults)).round(1)

    flow = m.addVars(streams, name="flow")
    bias = m.addVars(streams, lb=FREE, name="bias")
    faulty = m.addVars(streams, vtype=GRB.BINARY, name="faulty")
    for unit in range(1, units + 1):
        m.addConstr(flow.sum("*", unit) == flow.sum(unit, "*"))
    for e in streams:
        m.addConstr((faulty[e] == 0) >> (bias[e] == 0))
    misfit = squares((flow[e] + bias[e] - reading[k]) / deviation[k] for k, e in enumerate(streams))
    m.setObjective(misfit + 4 * faulty.sum())

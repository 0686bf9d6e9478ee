"""Games and bilevel models, each through the optimality conditions of those who respond."""

from gurobipy import GRB, Model, quicksum
from numpy.random import Generator

from textbook.common import FREE, dot, uniform


def best_equilibrium(m: Model, rng: Generator, actions: int) -> None:
    """The Nash equilibrium of a bimatrix game with the greatest total payoff (x * s = 0, free values)."""
    payoff = uniform(rng, -50, 100, (2, actions, actions), 0)

    chance = m.addVars(2, actions, name="chance")
    regret = m.addVars(2, actions, name="regret")
    value = m.addVars(2, lb=FREE, name="value")
    for p in range(2):
        m.addConstr(chance.sum(p, "*") == 1)
        for a in range(actions):
            m.addConstr(dot(payoff[p][a], chance.select(1 - p, "*")) + regret[p, a] == value[p])
            m.addConstr(chance[p, a] * regret[p, a] == 0)
    welfare = quicksum(
        (payoff[0][a][b] + payoff[1][b][a]) * chance[0, a] * chance[1, b]
        for a in range(actions)
        for b in range(actions)
    )
    m.setObjective(welfare, GRB.MAXIMIZE)


def toll_setting(m: Model, rng: Generator, groups: int) -> None:
    """Tolls on a grid of roads for the most revenue from drivers who take their cheapest route
    (SOS1, free potentials)."""
    rows, columns = 3, 4
    nodes = rows * columns
    roads = [(n, n + 1) for n in range(nodes) if (n + 1) % columns]
    roads += [(n, n + columns) for n in range(nodes - columns)]
    tolled = [roads[k] for k in sorted(rng.choice(len(roads), 7, replace=False))]
    cost = {e: uniform(rng, 1, 4) if e in tolled else uniform(rng, 4, 9) for e in roads}

    toll = m.addVars(tolled, name="toll")
    revenue = []
    for g in range(groups):
        start, end = int(rng.choice([0, 1, columns])), nodes - 1 - int(rng.choice([0, 1, columns]))
        # A long way round with no toll keeps the revenue finite.
        costs = cost | {(start, end): uniform(rng, 22, 32)}
        flow = m.addVars(list(costs), name=f"flow{g}")
        slack = m.addVars(list(costs), name=f"slack{g}")
        potential = m.addVars(nodes, lb=FREE, name=f"potential{g}")
        for n in range(nodes):
            m.addConstr(flow.sum(n, "*") - flow.sum("*", n) == (n == start) - (n == end))
        for e in costs:
            m.addConstr(costs[e] + toll.get(e, 0) + potential[e[1]] - potential[e[0]] == slack[e])
            m.addSOS(GRB.SOS_TYPE1, [flow[e], slack[e]])
        # By strong duality, a driver's tolls are the cost of the trip less that of driving.
        paid = potential[start] - potential[end] - dot(costs.values(), flow.values())
        revenue.append(uniform(rng, 100, 900, digits=0) * paid)
    m.setObjective(quicksum(revenue), GRB.MAXIMIZE)


def strategic_bidding(m: Model, rng: Generator, hours: int) -> None:
    """One offer price for each of a producer's plants, for hours that the market clears by merit order
    (x * s = 0, prices with a cap but no floor, price times output)."""
    own, plants = 2, 7
    capacity = uniform(rng, 80, 250, plants, 0)
    cost = uniform(rng, 15, 35, own) + uniform(rng, 20, 110, plants - own)
    demand = uniform(rng, 0.35 * sum(capacity), 0.95 * sum(capacity[own:]), hours, 1)

    offer = m.addVars(own, ub=150, name="offer")
    price = m.addVars(hours, lb=FREE, ub=150, name="price")
    output = m.addVars(plants, hours, name="output")
    at_zero = m.addVars(plants, hours, name="dual_of_zero")
    at_capacity = m.addVars(plants, hours, name="dual_of_capacity")
    for t in range(hours):
        m.addConstr(output.sum("*", t) == demand[t])
        for g in range(plants):
            m.addConstr(output[g, t] <= capacity[g])
            m.addConstr((offer[g] if g < own else cost[g]) + at_capacity[g, t] - at_zero[g, t] == price[t])
            m.addConstr(at_zero[g, t] * output[g, t] == 0)
            m.addConstr(at_capacity[g, t] * (capacity[g] - output[g, t]) == 0)
    profit = quicksum((price[t] - cost[g]) * output[g, t] for g in range(own) for t in range(hours))
    m.setObjective(profit, GRB.MAXIMIZE)


def cournot_leader(m: Model, rng: Generator, markets: int) -> None:
    """A leader's sales in several markets, ahead of rivals who compete in quantities and must sell their
    whole harvest (SOS1, free duals, price times sales)."""
    rivals = 4
    intercept, slope = uniform(rng, 80, 140, markets, 0), uniform(rng, 0.3, 1.2, markets)
    own_freight, freight = uniform(rng, 10, 30, markets), uniform(rng, 10, 60, (rivals, markets))
    harvest = uniform(rng, 6 * markets, 16 * markets, rivals, 0)

    lead = m.addVars(markets, name="lead")
    price = m.addVars(markets, lb=FREE, name="price")
    sales = m.addVars(rivals, markets, name="sales")
    slack = m.addVars(rivals, markets, name="slack")
    worth = m.addVars(rivals, lb=FREE, name="dual_of_harvest")
    m.addConstr(lead.sum() <= 35 * markets, "capacity")
    for k in range(markets):
        m.addConstr(price[k] == intercept[k] - slope[k] * (lead[k] + sales.sum("*", k)))
    for f in range(rivals):
        m.addConstr(sales.sum(f, "*") == harvest[f])
        for k in range(markets):
            m.addConstr(freight[f][k] + worth[f] + slope[k] * sales[f, k] - price[k] == slack[f, k])
            m.addSOS(GRB.SOS_TYPE1, [sales[f, k], slack[f, k]])
    m.setObjective(quicksum((price[k] - own_freight[k]) * lead[k] for k in range(markets)), GRB.MAXIMIZE)

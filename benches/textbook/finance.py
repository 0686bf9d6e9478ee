"""Finance."""

import numpy as np
from gurobipy import GRB, Model, abs_, min_
from numpy.random import Generator

from textbook.common import FREE, dot, squares, uniform


def option_hedging(m: Model, rng: Generator, options: int) -> None:
    """Whole option contracts, long or short, that best hedge a book over price scenarios, with commissions
    (free integers, abs)."""
    scenarios = 60
    spot = 100 * rng.lognormal(0, 0.18, scenarios)
    strikes = np.linspace(75, 125, options).round()
    payoff = 100 * np.maximum(np.where(strikes < 100, -1, 1) * (spot[:, None] - strikes), 0)
    gain = (payoff - payoff.mean(axis=0)).round(2)
    book = -45 * (spot - 100) ** 2 + 1500 * np.minimum(spot - 95, 0) + rng.normal(0, 300, scenarios)
    book = (book - book.mean()).round(2)

    contracts = m.addVars(options, lb=FREE, vtype=GRB.INTEGER, name="contracts")
    traded = m.addVars(options, name="traded")
    profit = m.addVars(scenarios, lb=FREE, name="profit")
    for j in range(options):
        m.addConstr(traded[j] == abs_(contracts[j]))
    for s in range(scenarios):
        m.addConstr(profit[s] == book[s] + dot(gain[s], contracts.values()))
    m.addConstr(traded.sum() <= 120, "position_limit")
    m.setObjective(0.01 / scenarios * squares(profit.values()) + 6.5 * traded.sum())


def fixed_mix(m: Model, rng: Generator, scenarios: int) -> None:
    """The constant mix of assets to which a pension fund returns each year, for the best blend of mean and
    worst final wealth (share times wealth, min)."""
    years, assets = 4, 5
    mean, deviation = [1.02, 1.04, 1.06, 1.08, 1.10], [0.01, 0.06, 0.12, 0.17, 0.25]
    growth = rng.normal(mean, deviation, (scenarios, years, assets)).round(3)
    pensions = uniform(rng, 3, 6, years, 1)

    share = m.addVars(assets, ub=1, name="share")
    wealth = m.addVars(scenarios, years + 1, name="wealth")
    worst = m.addVar(lb=FREE, name="worst")
    m.addConstr(share.sum() == 1, "budget")
    for s in range(scenarios):
        m.addConstr(wealth[s, 0] == 100)
        for t in range(years):
            m.addConstr(wealth[s, t + 1] == wealth[s, t] * dot(growth[s, t], share.values()) - pensions[t])
    m.addConstr(worst == min_([wealth[s, years] for s in range(scenarios)]))
    m.setObjective(0.7 / scenarios * wealth.sum("*", years) + 0.3 * worst, GRB.MAXIMIZE)

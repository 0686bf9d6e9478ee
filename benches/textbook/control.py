"""Control."""

from gurobipy import GRB, Model
from numpy.random import Generator

from textbook.common import FREE, squares, uniform


def hybrid_mpc(m: Model, rng: Generator, steps: int) -> None:
    """Predictive control of a cart that bounces between two soft walls, with other dynamics in each contact
    (indicators, free states)."""
    step, mass, stiffness, wall = 0.1, 2.0, 60.0, 0.3

    position = m.addVars(steps + 1, lb=FREE, name="position")
    speed = m.addVars(steps + 1, lb=FREE, name="speed")
    force = m.addVars(steps, lb=-2, ub=2, name="force")
    mode = m.addVars(steps, 3, vtype=GRB.BINARY, name="mode")
    m.addConstr(position[0] == uniform(rng, -0.1, 0.1))
    m.addConstr(speed[0] == uniform(rng, 2, 2.5))
    for t in range(steps):
        left, between, right = (mode[t, k] for k in range(3))
        m.addConstr(left + between + right == 1)
        m.addConstr((left == 1) >> (position[t] <= -wall))
        m.addConstr((between == 1) >> (position[t] >= -wall))
        m.addConstr((between == 1) >> (position[t] <= wall))
        m.addConstr((right == 1) >> (position[t] >= wall))
        coasting = speed[t] + step / mass * force[t]
        spring = step / mass * stiffness
        m.addConstr((left == 1) >> (speed[t + 1] == coasting - spring * (position[t] + wall)))
        m.addConstr((between == 1) >> (speed[t + 1] == coasting))
        m.addConstr((right == 1) >> (speed[t + 1] == coasting - spring * (position[t] - wall)))
        m.addConstr(position[t + 1] == position[t] + step * speed[t + 1])
    m.setObjective(10 * squares(position.values()) + squares(speed.values()) + 0.5 * squares(force.values()))


def obstacle_avoidance(m: Model, rng: Generator, steps: int) -> None:
    """The least effort that flies a drone across a yard and around three buildings (big-M, free states)."""
    step, goal = 20 / steps, (100, 60)
    centres = [(x + uniform(rng, -3, 3), y + uniform(rng, -3, 3)) for x, y in ((22, 14), (50, 30), (78, 46))]
    half_sides = uniform(rng, 9, 13, (3, 2), 1)

    position = m.addVars(steps + 1, 2, lb=FREE, name="position")
    speed = m.addVars(steps + 1, 2, lb=-10, ub=10, name="speed")
    thrust = m.addVars(steps, 2, lb=-3, ub=3, name="thrust")
    for a in range(2):
        m.addConstr(position[0, a] == 0)
        m.addConstr(speed[0, a] == 0)
        m.addConstr(position[steps, a] == goal[a])
        m.addConstr(speed[steps, a] == 0)
        for t in range(steps):
            m.addConstr(
                position[t + 1, a] == position[t, a] + step * speed[t, a] + step**2 / 2 * thrust[t, a]
            )
            m.addConstr(speed[t + 1, a] == speed[t, a] + step * thrust[t, a])
    for b, (centre, half) in enumerate(zip(centres, half_sides)):
        for t in range(1, steps):
            waived = m.addVars(2, 2, vtype=GRB.BINARY, name=f"waived{b}_{t}")
            m.addConstr(waived.sum() <= 3)
            for a in range(2):
                m.addConstr(position[t, a] <= centre[a] - half[a] + 1000 * waived[a, 0])
                m.addConstr(position[t, a] >= centre[a] + half[a] - 1000 * waived[a, 1])
    m.setObjective(step * squares(thrust.values()))

"""The kinds and their sizes, in two halves of like mix: one to tune on, and one to confirm the gains.

In each half, the first five are convex but for their integers and choices, and the others are nonconvex.
Gurobi proves each size in about 0.05 s to 2 s. A size also seeds the data, so times vary widely.
"""

from collections.abc import Callable

from gurobipy import Model
from numpy.random import Generator

from textbook import control, energy, finance, games, geometry, learning, logistics, process

Kind = Callable[[Model, Generator, int], None]

HALVES: dict[str, dict[Kind, tuple[int, int]]] = {
    "tune": {
        finance.option_hedging: (12, 15),
        learning.trimmed_regression: (20, 35),
        control.hybrid_mpc: (15, 20),
        energy.feeder_switching: (15, 27),
        logistics.depot_placement: (8, 10),
        learning.sparse_pca: (9, 14),
        process.solvent_extraction: (4, 5),
        games.best_equilibrium: (10, 16),
        games.toll_setting: (8, 10),
        geometry.polytope_diameter: (4, 6),
    },
    "confirm": {
        learning.relu_counterfactual: (10, 18),
        process.gross_errors: (10, 14),
        control.obstacle_avoidance: (10, 11),
        geometry.floor_plan: (5, 6),
        logistics.close_enough_tour: (5, 6),
        finance.fixed_mix: (6, 9),
        learning.matrix_completion: (3, 5),
        energy.hydro_cascade: (8, 16),
        games.strategic_bidding: (4, 8),
        games.cournot_leader: (3, 4),
    },
}

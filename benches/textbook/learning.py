"""Statistics and machine learning."""

from typing import Any

import numpy as np
from gurobipy import GRB, Model, max_, quicksum
from numpy.random import Generator

from textbook.common import FREE, dot, squares


def trimmed_regression(m: Model, rng: Generator, houses: int) -> None:
    """Least trimmed squares of house prices: a fifth of the sales may be left out (big-M, free slopes)."""
    features = np.column_stack(
        [
            np.ones(houses),
            rng.integers(50, 220, houses),
            rng.integers(0, 80, houses),
            rng.integers(1, 25, houses),
        ]
    )
    price = features @ [80, 2.4, -0.9, -3.5] + rng.normal(0, 18, houses)
    price[: houses // 7] += rng.normal(0, 150, houses // 7)

    slope = m.addVars(4, lb=FREE, name="slope")
    residual = m.addVars(houses, lb=FREE, name="residual")
    excused = m.addVars(houses, lb=FREE, name="excused")
    outlier = m.addVars(houses, vtype=GRB.BINARY, name="outlier")
    for i in range(houses):
        m.addConstr(dot(features[i], slope.values()) + residual[i] + excused[i] == round(price[i], 1))
        m.addConstr(excused[i] <= 1000 * outlier[i])
        m.addConstr(excused[i] >= -1000 * outlier[i])
    m.addConstr(outlier.sum() <= houses // 5, "trimming")
    m.setObjective(squares(residual.values()))


def sparse_pca(m: Model, rng: Generator, features: int) -> None:
    """The direction of greatest variance that uses only three features (a convex maximum on a sphere)."""
    samples = rng.normal(size=(80, 3)) @ rng.normal(size=(3, features)) + rng.normal(0, 1.5, (80, features))
    correlation = np.asarray(np.corrcoef(samples.T)).round(3)

    loading = m.addVars(features, lb=-1, ub=1, name="loading")
    used = m.addVars(features, vtype=GRB.BINARY, name="used")
    for j in range(features):
        m.addConstr(loading[j] <= used[j])
        m.addConstr(loading[j] >= -used[j])
    m.addConstr(used.sum() <= 3, "sparsity")
    m.addConstr(squares(loading.values()) == 1, "unit_length")
    variance = quicksum(loading[j] * dot(correlation[j], loading.values()) for j in range(features))
    m.setObjective(variance, GRB.MAXIMIZE)


def relu_counterfactual(m: Model, rng: Generator, width: int) -> None:
    """The least change to an applicant's standardised features that makes a ReLU network grant a loan
    (max, free activations)."""
    features = 8
    applicant = rng.normal(size=features).clip(-2, 2).round(2)

    changed = m.addVars(features, lb=-3, ub=3, name="feature")
    signal: list[Any] = list(changed.values())
    signal_today = applicant
    for layer in range(2):
        weight = rng.normal(0, (2 / len(signal)) ** 0.5, (width, len(signal))).round(3)
        bias = rng.normal(0, 0.2, width).round(3)
        before = m.addVars(width, lb=FREE, name=f"before{layer}")
        after = m.addVars(width, name=f"after{layer}")
        for j in range(width):
            m.addConstr(before[j] == dot(weight[j], signal) + bias[j])
            m.addConstr(after[j] == max_(before[j], constant=0))
        signal, signal_today = list(after.values()), np.maximum(weight @ signal_today + bias, 0)
    output = rng.normal(0, (2 / width) ** 0.5, width).round(3)
    m.addConstr(dot(output, signal) >= round(output @ signal_today + 2, 2), "granted")
    m.setObjective(squares(changed[j] - applicant[j] for j in range(features)))


def matrix_completion(m: Model, rng: Generator, viewers: int) -> None:
    """Fit a table of ratings that has gaps by a viewer's factor times a film's, with a ridge penalty
    (bilinear least squares)."""
    films = 4
    truth = np.outer(rng.uniform(1, 2.2, viewers), rng.uniform(1, 2.2, films))
    rating = (truth + rng.normal(0, 0.7, truth.shape)).round().clip(1, 5)
    seen = [(i, j) for i in range(viewers) for j in range(films) if rng.random() < 0.75]

    viewer = m.addVars(viewers, ub=5, name="viewer")
    film = m.addVars(films, ub=5, name="film")
    error = m.addVars(seen, lb=FREE, name="error")
    for i, j in seen:
        m.addConstr(viewer[i] * film[j] + error[i, j] == rating[i, j])
    m.setObjective(squares(error.values()) + 0.1 * (squares(viewer.values()) + squares(film.values())))

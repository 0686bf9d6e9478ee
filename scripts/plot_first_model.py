#!/usr/bin/env python3
"""Draws the README's plot into docs/plots/first-model.svg. It needs the package and matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import saddlebound

CHECKOUT = Path(__file__).parents[1]


def main() -> None:
    best, local = saddlebound.solve(CHECKOUT / "instances/first.lp", points=2, gap=1e-9).points
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "first"})
    figure, axes = plt.subplots(figsize=(5.2, 2.9), layout="constrained")
    x, y = np.meshgrid(np.linspace(-2, 2, 33), np.linspace(-1, 2, 25))
    levels = [-4, -3, -2, -1, 0, 2, 5, 10, 18]
    shades = axes.contourf(
        x, y, x * x - 3 * x * y + y, levels, colors=plt.get_cmap("Blues_r")(np.linspace(0.3, 1, 8))
    )
    figure.colorbar(shades, label="cost")
    axes.fill([0, 2, 2], [2, 2, 0], color="lightgrey")
    axes.text(1.9, 1.75, "over budget", ha="right")
    for point, label, colour in ((best, "global", "crimson"), (local, "local", "black")):
        at = (point.solution["x"], point.solution["y"])
        axes.plot(*at, "o", color=colour, clip_on=False, zorder=3)
        text, box = f"{label} optimum {point.objective:.2f}", {"color": "white", "alpha": 0.85, "pad": 2}
        axes.annotate(text, at, (-20 if point is best else -115, 11), textcoords="offset points", bbox=box)
    axes.set(xlabel="x", ylabel="y", xticks=range(-2, 3), yticks=range(-1, 3))
    figure.savefig(CHECKOUT / "docs/plots/first-model.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Draw a performance profile, or time against size, from the output of sweep.py. Needs matplotlib.

benches/plot.py profile out.svg sweep.tsv...
benches/plot.py growth out.svg sweep.tsv...
"""

import argparse
import csv
import re
import statistics
from collections import defaultdict
from pathlib import Path

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# For each solver, the seconds on each instance. Infinite without a proof.
Times = dict[str, dict[str, float]]
RESOLUTION = 0.001


def read_times(files: list[Path]) -> Times:
    times: Times = defaultdict(dict)
    for file in files:
        lines = [line for line in file.read_text().splitlines() if not line.startswith("#")]
        for row in csv.DictReader(lines, delimiter="\t"):
            if row["status"] == "refused":
                continue
            proved = row["status"] in ("optimal", "infeasible", "unbounded")
            times[row["solver"]][row["instance"]] = (
                max(float(row["seconds"]), RESOLUTION) if proved else float("inf")
            )
    return times


def draw_profile(axes: Axes, times: Times) -> None:
    """On the instances that no solver refused."""
    common = set.intersection(*(set(runs) for runs in times.values()))
    best = {name: min(runs[name] for runs in times.values()) for name in common}
    for solver, runs in times.items():
        ratios = sorted(runs[name] / best[name] for name in common if runs[name] < float("inf"))
        shares = [100 * count / len(common) for count in range(len(ratios) + 1)]
        axes.step([1, *ratios, 1e4], [*shares, shares[-1]], where="post", label=solver)
    axes.set(xscale="log", xlim=(1, 3e3), ylim=(0, 102), xlabel="time, as a multiple of the fastest solver's")
    axes.set_ylabel(f"% of {len(common)} instances proved")


def draw_growth(axes: Axes, times: Times) -> None:
    """The names of the `bilinear` and `boxqp` instances give their sizes."""
    for solver, runs in times.items():
        for family, pattern in (("boxqp", r"spar(\d+)"), ("bilinear", r"n(\d+)-m(\d+)")):
            by_size = defaultdict(list)
            for name, seconds in runs.items():
                if match := re.match(pattern, name):
                    by_size[sum(map(int, match.groups()))].append(seconds)
            sizes = sorted(by_size)
            medians = [statistics.median(by_size[size]) for size in sizes]
            axes.plot(sizes, medians, marker="o" if family == "boxqp" else "s", label=f"{solver}, {family}")
    axes.set(yscale="log", xlabel="variables", ylabel="median seconds to the proof")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=["profile", "growth"])
    parser.add_argument("output", type=Path)
    parser.add_argument("sweeps", nargs="+", type=Path)
    options = parser.parse_args()
    rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    (draw_profile if options.kind == "profile" else draw_growth)(axes, read_times(options.sweeps))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(options.output)


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Measure the speed-up of several threads over one, with and without `--repeatable`.

    benches/threads.py ../shared/instances/boxqp-large/spar150-*.in

Each model's folder has a reference.tsv. Times are wall clock, reading included, so the machine must be quiet.
Exits with 1 if a result is wrong or not proved.
"""

import argparse
import os
import re
import sys
from pathlib import Path
from statistics import geometric_mean

from sweep import SOLVED, Instance, Run, instances, run_ours


def run(instance: Instance, threads: int, words: list[str], options: argparse.Namespace) -> Run:
    result = run_ours(
        instance, argparse.Namespace(**vars(options) | {"threads": threads, "solver_words": words})
    )
    if result.status not in SOLVED:
        result.fault = result.fault or f"the status is {result.status}"
    if result.fault:
        print(f"# {result.instance} --threads {threads}", *words, f": {result.fault}")
    return result


def line(name: str, modes: list[list[Run]]) -> str:
    """Geometric means: one thread's seconds, then the speed-up and relative CPU time of each other mode."""
    (wall, cpu), *others = (
        (geometric_mean(run.seconds for run in runs), geometric_mean(run.cpu_seconds for run in runs))
        for runs in modes
    )
    ratios = (f"{wall / other_wall:.2f}\t{other_cpu / cpu:.2f}" for other_wall, other_cpu in others)
    return "\t".join([name, f"{wall:.2f}", *ratios])


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument(
        "--solver", default=str(Path(os.getenv("CARGO_TARGET_DIR", "target"), "release/saddlebound"))
    )
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()

    settings = [(1, []), (options.threads, ["--repeatable=0"]), (options.threads, [])]
    total: list[list[Run]] = [[] for _ in settings]
    print("instance\tseconds\tspeed_up\tcpu\trepeatable_speed_up\trepeatable_cpu")
    for file in options.files:
        listed = instances(file.parent, f"^{re.escape(file.name)}$", 1)
        if not listed:
            parser.error(f"{file} is not in its folder's reference.tsv")
        modes: list[list[Run]] = [[] for _ in settings]
        for seed in range(options.seeds):
            for runs, (threads, words) in zip(modes, settings, strict=True):
                runs.append(run(listed[0], threads, ["--seed", str(seed), *words], options))
        print(line(file.name, modes), flush=True)
        total = [before + runs for before, runs in zip(total, modes, strict=True)]
    print(line("all", total))
    return int(any(run.fault for runs in total for run in runs))


if __name__ == "__main__":
    sys.exit(main())

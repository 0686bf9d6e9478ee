#!/usr/bin/env python3
"""Solve folders of instances, check each result against reference.tsv, and compare with peers.

    benches/sweep.py ../shared/instances/boxqp --time-limit 60 --peer gurobi --tools ../shared/tools

Exits with 1 if any value, bound or status is wrong. Words after `--` go to `saddlebound solve`.
"""

import argparse
import csv
import gzip
import itertools
import json
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields
from pathlib import Path

OURS = "saddlebound"
PROVED = ("optimal", "infeasible", "unbounded")
SOLVED = (*PROVED, "numerically-optimal")
# Reference values carry their own solver's feasibility tolerance and have about nine digits.
BOUND_SLACK = 2e-6
VALUE_SLACK = 1.1e-4


@dataclass
class Instance:
    path: Path
    sign: float
    value: float
    kind: str


@dataclass
class Run:
    folder: str
    instance: str
    solver: str
    status: str
    objective: float = math.nan
    bound: float = math.nan
    nodes: int = 0
    seconds: float = 0.0
    cpu_seconds: float = math.nan
    megabytes: float = math.nan
    fault: str = ""


def instances(folder: Path, pattern: str, every: int) -> list[Instance]:
    with open(folder / "reference.tsv", newline="") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if re.search(pattern, row["file"])]
    return [
        Instance(
            folder / row["file"],
            -1 if row["sense"] == "max" else 1,
            float(row["value"] or "nan"),
            row["kind"],
        )
        for row in rows[::every]
    ]


def fault_of(run: Run, instance: Instance) -> str:
    """What is wrong with a result, or nothing."""
    if instance.kind not in ("optimal", "best-known"):
        claims = run.status in (*SOLVED, "refused", "crashed") or instance.kind == "refused"
        return f"expected {instance.kind}" if claims and run.status != instance.kind else ""
    if run.status == "infeasible" and math.isnan(instance.value):
        # No point is known that would refute it.
        return ""
    if run.status in ("infeasible", "unbounded", "refused", "crashed"):
        return f"false status {run.status}"
    size = max(1.0, abs(instance.value))
    excess = instance.sign * (run.objective - instance.value)
    if instance.sign * (run.bound - instance.value) > BOUND_SLACK * size:
        return f"the bound passes the reference {instance.value}"
    if instance.kind == "optimal" and excess < -VALUE_SLACK * size:
        return f"the value beats the optimum {instance.value}"
    if run.status in SOLVED and not excess <= VALUE_SLACK * size:
        return f"the value misses the reference {instance.value}"
    return ""


def run_ours(instance: Instance, options: argparse.Namespace) -> Run:
    limits = ["--time-limit", str(options.time_limit), "--threads", str(options.threads)]
    command = [
        options.solver,
        "solve",
        str(instance.path),
        "--json",
        "--quiet",
        *limits,
        *options.solver_words,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read() if process.stdout else b""
        _, wait_status, usage = os.wait4(process.pid, 0)
    code = os.waitstatus_to_exitcode(wait_status)
    run = Run(instance.path.parent.name, instance.path.stem, OURS, "refused" if code == 2 else "crashed")
    if code == 0:
        result = json.loads(output)
        run.status, run.nodes, run.seconds = result["status"], result["nodes"], result["seconds"]
        run.objective, run.bound = (
            math.nan if result[key] is None else result[key] for key in ("objective", "bound")
        )
    run.cpu_seconds = round(usage.ru_utime + usage.ru_stime, 4)
    run.megabytes = round(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), 1)
    run.fault = fault_of(run, instance)
    return run


def output_of(command: list[str | Path], environment: dict[str, str] | None = None) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True, env=environment).stdout


def peer_run(peer: str, instance: Instance, cells: list[str], sign: float) -> Run:
    status, objective, bound, nodes, seconds = cells
    values = (sign * float(objective), sign * float(bound), int(nodes), float(seconds))
    return Run(instance.path.parent.name, instance.path.stem, peer, status.split(":")[0], *values)


def run_yardstick(chosen: list[Instance], options: argparse.Namespace) -> Iterator[Run]:
    """Its time leaves out the conversion of the model, but not the reading of the converted file."""
    limit = {"TL": str(options.peer_time_limit or options.time_limit)}
    with tempfile.TemporaryDirectory() as folder:
        converter = options.tools / "yardstick/to_dense.py"
        output_of([sys.executable, converter, folder, *(instance.path for instance in chosen)])
        for instance in chosen:
            line = output_of([options.yardstick, Path(folder, instance.path.stem + ".txt")], limit)
            yield peer_run("yardstick", instance, line.split("\t")[1:6], instance.sign)


def run_clarabel(chosen: list[Instance], options: argparse.Namespace) -> Iterator[Run]:
    """For convex models with linear rows. Its time leaves out the reading of the model, and ours does not."""
    script, limit = (
        Path(__file__).with_name("clarabel_alone.py"),
        options.peer_time_limit or options.time_limit,
    )
    for instance in chosen:
        with tempfile.TemporaryDirectory() as folder:
            converted = Path(folder, "model.mps")
            output_of([options.solver, "convert", instance.path, converted])
            line = output_of([sys.executable, script, converted, str(limit)])
        yield peer_run("clarabel", instance, line.split("\t"), instance.sign)


def run_peer(peer: str, chosen: list[Instance], options: argparse.Namespace) -> Iterator[Run]:
    limits = [
        "--time-limit",
        str(options.peer_time_limit or options.time_limit),
        "--threads",
        str(options.threads),
    ]

    def tool_for(instance: Instance) -> str:
        return "nl_peers.py" if peer == "gurobi" and ".nl" in instance.path.suffixes else "peer.py"

    for tool, group in itertools.groupby(chosen, tool_for):
        members = list(group)
        with tempfile.TemporaryDirectory() as folder:
            files = [readable_by_peers(instance.path, Path(folder), options) for instance in members]
            # The first file is run twice, so that loading the solver is not counted.
            table = output_of([sys.executable, options.tools / tool, peer, *limits, files[0], *files])
        lines = [line.split("\t") for line in table.splitlines() if f"\t{peer}\t" in line][1:]
        for instance, cells in zip(members, lines, strict=True):
            yield peer_run(peer, instance, cells[2:], 1)


def readable_by_peers(path: Path, folder: Path, options: argparse.Namespace) -> Path:
    if path.name.endswith(".nl.gz"):
        (folder / path.stem).write_bytes(gzip.decompress(path.read_bytes()))
        return folder / path.stem
    if ".qplib" not in path.suffixes:
        return path
    converted = folder / f"{path.stem}.lp"
    output_of([options.solver, "convert", path, converted])
    return converted


def sweep(folder: Path, options: argparse.Namespace) -> Iterator[Run]:
    chosen = instances(folder, options.only, options.every)
    yield from (run_ours(instance, options) for instance in chosen)
    for peer in options.peer if chosen else []:
        own_runner = {"yardstick": run_yardstick, "clarabel": run_clarabel}.get(peer)
        yield from own_runner(chosen, options) if own_runner else run_peer(peer, chosen, options)


def shifted_mean(seconds: list[float], shift: float) -> float:
    return math.exp(sum(math.log(max(value + shift, 1e-6)) for value in seconds) / len(seconds)) - shift


def summary(runs: list[Run], options: argparse.Namespace) -> Iterator[str]:
    """One line for each solver. An unsolved run counts as its limit, and a refused one not at all."""

    def cost(run: Run) -> float:
        limit = options.time_limit if run.solver == OURS else options.peer_time_limit or options.time_limit
        return run.seconds if run.status in SOLVED else float(limit)

    ours = [run for run in runs if run.solver == OURS]
    for solver in (OURS, *options.peer):
        theirs = [run for run in runs if run.solver == solver]
        pairs = [(run, own) for run, own in zip(theirs, ours, strict=True) if run.status != "refused"]
        if not pairs:
            yield f"# {ours[0].folder} {solver}: refused all"
            continue
        mean = shifted_mean([cost(run) for run, _ in pairs], options.shift)
        proved = sum(run.status in PROVED for run, _ in pairs)
        line = f"# {ours[0].folder} {solver}: proved {proved} of {len(pairs)}"
        if numerical := sum(run.status == "numerically-optimal" for run, _ in pairs):
            line += f" and {numerical} numerically optimal"
        line += f", shifted geometric mean {mean:.4f} s"
        if solver == OURS:
            line += f", CPU {shifted_mean([run.cpu_seconds for run in ours], options.shift):.4f} s"
            line += (
                f", {sum(run.nodes for run in ours)} nodes, peak {max(run.megabytes for run in ours):.0f} MB"
            )
            line += f", {sum(bool(run.fault) for run in ours)} wrong"
        else:
            line += f", {mean / shifted_mean([cost(own) for _, own in pairs], options.shift):.2f} times ours"
        yield line


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="+", type=Path, help="each with a reference.tsv")
    parser.add_argument(
        "--solver", default=str(Path(os.getenv("CARGO_TARGET_DIR", "target"), "release/saddlebound"))
    )
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--only", default="", metavar="REGEX", help="the files to take")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every K-th file")
    parser.add_argument("--shift", type=float, default=0.001, help="of the geometric mean, in seconds")
    parser.add_argument(
        "--peer",
        action="append",
        default=[],
        choices=["gurobi", "cplex", "copt", "scip", "highs", "clarabel", "yardstick"],
    )
    parser.add_argument("--peer-time-limit", type=float, help="default: the time limit")
    parser.add_argument("--tools", type=Path, help="the folder of peer.py; default: beside the instances")
    parser.add_argument("--yardstick", default="/tmp/yardstick", help="the compiled yardstick")
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    options = parser.parse_args(words[:end])
    options.solver_words = words[end + 1 :]
    options.tools = options.tools or options.folders[0].resolve().parent.parent / "tools"
    return options


def main() -> int:
    options = parse_options()
    print(*(field.name for field in fields(Run)), sep="\t")
    wrong = False
    for folder in options.folders:
        runs = []
        for run in sweep(folder, options):
            print(
                *(f"{cell:.9g}" if isinstance(cell, float) else cell for cell in astuple(run)),
                sep="\t",
                flush=True,
            )
            runs.append(run)
        if runs:
            print(*summary(runs, options), sep="\n", flush=True)
        wrong |= any(run.fault for run in runs)
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())

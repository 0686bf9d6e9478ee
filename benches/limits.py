#!/usr/bin/env python3
"""Shows how far large models pass the time and memory limits, from the command and from Python.

    python benches/limits.py FOLDER [--binary target/release/saddlebound] [--size 100000]

FOLDER holds `large.py`, which prints a model when given a shape and a size. Python is measured if it can
import `saddlebound`. Each figure is the worst of several runs. The memory limits are multiples of what
reading the model takes, and those runs take turns with 1, 2 and 64 threads. `late` is wall time past the
limit. `CPU` is the processor time that a run on one thread takes after its limit, which other load
disturbs far less. Needs Linux.
"""

from __future__ import annotations

import argparse
import importlib.util
import itertools
import json
import os
import resource
import select
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

SHAPES = ["knapsack", "identical", "ring", "sphere", "piecewise", "indicators", "convex", "concave"]
TIME_LIMITS = [0.05, 0.25, 0.6, 1.5]
MULTIPLES = [1.1, 1.6, 2.2, 3.0, 4.2, 6.0]
THREADS = [1, 2, 64]
# It ends a run that has room enough.
PATIENCE = 2.0
MEGABYTE = 2**20
ADDRESS_SPACE = 6 * 2**30

CALL = """
import json, sys, threading, time, numpy, saddlebound
path, options = sys.argv[1], json.loads(sys.argv[2])
at_limit = []
timer = threading.Timer(options.get("time_limit", 0), lambda: at_limit.append(time.process_time()))
timer.start()
started = time.monotonic()
result = saddlebound.solve(path, **options) if options else saddlebound.Model.read(path)
seconds, after = time.monotonic() - started, time.process_time() - at_limit[0] if at_limit else 0
timer.cancel()
print(json.dumps([result.status if options else "read", seconds, after]))
"""


@dataclass(frozen=True)
class Run:
    status: str
    seconds: float
    processor_after_limit: float
    megabytes: float


def cap_address_space() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))


def processor_seconds(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(binary: str | None, path: Path, options: dict[str, float], is_capped: bool = False) -> Run:
    """Through Python if there is no `binary`. Without options, the model is only read."""
    if binary is None:
        command = [sys.executable, "-c", CALL, str(path), json.dumps(options)]
    elif options:
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        command = [binary, "solve", str(path), "--json", "--quiet", *flags]
    else:
        command = [binary, "check", str(path), "--solution", os.devnull]
    # Reading only the head keeps this process small, and a child's peak starts from its parent's.
    with tempfile.TemporaryFile() as output:
        started = time.monotonic()
        child = subprocess.Popen(command, stdout=output, preexec_fn=cap_address_space if is_capped else None)
        ended = os.pidfd_open(child.pid)
        select.select([ended], [], [], options.get("time_limit"))
        os.close(ended)
        at_limit = processor_seconds(child.pid)
        _, code, usage = os.wait4(child.pid, 0)
        seconds, processor = time.monotonic() - started, usage.ru_utime + usage.ru_stime - at_limit
        if os.WIFSIGNALED(code) or (options and code != 0):
            raise SystemExit(f"{path.stem} with {options} ended with {os.waitstatus_to_exitcode(code)}")
        output.seek(0)
        head = output.read(200).decode()
    if binary is None:
        status, seconds, processor = json.loads(head)
    else:
        status = head.partition('"status"')[2].split('"')[1] if options else "read"
    return Run(status, seconds, processor, usage.ru_maxrss / 1024)


def row(binary: str | None, path: Path, threads: itertools.cycle[int]) -> str:
    timed = [(limit, measure(binary, path, {"time_limit": limit, "threads": 1})) for limit in TIME_LIMITS]
    processor = max(run.processor_after_limit for _, run in timed)
    read, excess = measure(binary, path, {}).megabytes, -1.0
    for limit in (round(multiple * read) for multiple in MULTIPLES):
        run = measure(binary, path, {"time_limit": PATIENCE, "memory_limit": limit, "threads": next(threads)})
        timed.append((PATIENCE, run))
        excess = max(excess, run.megabytes / limit - 1)
    late = max(run.seconds - limit for limit, run in timed)
    caller = "command" if binary else "Python"
    return f"| {path.stem} | {caller} | {late:+.2f} | {processor:.2f} | {read:.0f} | {excess:+.0%} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--binary", default="target/release/saddlebound")
    parser.add_argument("--size", type=int, default=100_000)
    parser.add_argument("--shapes", nargs="+", default=SHAPES)
    arguments = parser.parse_args()
    callers = [arguments.binary, *([None] if importlib.util.find_spec("saddlebound") else [])]
    threads, capped = itertools.cycle(THREADS), []
    print("| shape | from | late, s | CPU, s | reading, MB | peak over the limit |")
    print("|---|---|--:|--:|--:|--:|")
    for shape in arguments.shapes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"{shape}.lp"
            with path.open("w") as file:
                writer = [sys.executable, arguments.folder / "large.py", shape, str(arguments.size)]
                subprocess.run(writer, stdout=file, check=True)
            for binary in callers:
                print(row(binary, path, threads), flush=True)
                # So that each multiple meets each count of threads.
                next(threads)
                if shape == "convex":
                    capped.append(
                        measure(binary, path, {"time_limit": 6, "memory_limit": 500}, is_capped=True)
                    )
    for run in capped:
        print(
            f"convex under 500 MB and 6 GB of addresses: {run.status}, with a peak of {run.megabytes:.0f} MB"
        )


if __name__ == "__main__":
    main()

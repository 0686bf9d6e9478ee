"""Times the LP and MPS readers against HiGHS's, on generated files of 5 and 50 MB.

    python benches/reading.py [--binary target/release/saddlebound] [--sizes 5 50]

Ours is the whole of `saddlebound check FILE` with an empty point, from process start to exit. HiGHS's is
its `readModel` call alone. Both are CPU seconds, the least of several runs. Needs highspy and a Unix.
"""

from __future__ import annotations

import argparse
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

HIGHS = """
import sys, time, highspy
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
started = time.process_time()
status = highs.readModel(sys.argv[1])
print(time.process_time() - started)
sys.exit(status == highspy.HighsStatus.kError)
"""
REJECTED = 1
MEGABYTE = 1e6


def sparse_rows(size: float) -> Iterator[str]:
    """As many rows as variables, each with ten entries in random columns."""
    draw, n = random.Random(1), int(size / 225)
    yield "Minimize\n obj:\n"
    yield from (f" + {draw.uniform(1, 9):.3f} x{j}\n" for j in range(n))
    yield "Subject To\n"
    for i in range(n):
        terms = "".join(f" {draw.uniform(-9, 9):+.6f} x{j}" for j in draw.sample(range(n), 10))
        yield f" c{i}:{terms} <= {draw.randint(1, 99)}\n"
    yield "Bounds\n"
    yield from (f" x{j} <= 10\n" for j in range(n))
    yield "End\n"


def dense_objective(size: float) -> Iterator[str]:
    """Every product of two variables, on a box."""
    draw, n = random.Random(2), int((size / 11) ** 0.5)
    yield "Minimize\n obj:" + "".join(f" + x{j}\n" for j in range(n)) + " + [\n"
    for i in range(n):
        yield from (f" {draw.uniform(-9, 9):+.4f} x{i} * x{j}\n" for j in range(i, n))
    yield " ] / 2\nSubject To\nBounds\n"
    yield from (f" x{j} <= 1\n" for j in range(n))
    yield "End\n"


def write_model(binary: str, lines: Callable[[float], Iterator[str]], size: float, path: Path) -> None:
    """An MPS file is converted from an LP file that is smaller by about the right factor."""
    growth = 1.0 if path.suffix == ".lp" else 1.75 if lines is sparse_rows else 1.4
    source = path.with_suffix(".lp")
    with source.open("w") as file:
        file.writelines(lines(size / growth))
    if path != source:
        subprocess.run([binary, "convert", source, path], check=True)


def ours(binary: str, path: Path) -> tuple[float, float]:
    """CPU seconds and peak bytes."""
    command = [binary, "check", str(path), "--solution", os.devnull]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if os.waitstatus_to_exitcode(status) != REJECTED:
        raise SystemExit(f"{path} could not be read")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def highs(path: Path) -> float:
    return float(subprocess.run([sys.executable, "-c", HIGHS, path], check=True, capture_output=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--binary", default="target/release/saddlebound")
    parser.add_argument("--sizes", type=float, nargs="+", default=[5, 50], metavar="MB")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    print("| model | format | MB | seconds | HiGHS seconds | HiGHS / ours | memory / size |")
    print("|---|---|--:|--:|--:|--:|--:|")
    cases = [
        (m, e, s) for m in (sparse_rows, dense_objective) for e in ("lp", "mps") for s in arguments.sizes
    ]
    for model, extension, megabytes in cases:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"model.{extension}"
            write_model(arguments.binary, model, megabytes * MEGABYTE, path)
            size = path.stat().st_size
            seconds, memory = min(ours(arguments.binary, path) for _ in range(arguments.runs))
            peer = min(highs(path) for _ in range(arguments.runs))
        label = f"{model.__name__.replace('_', ' ')} | {extension.upper()} | {size / MEGABYTE:.0f}"
        print(
            f"| {label} | {seconds:.3f} | {peer:.3f} | {peer / seconds:.1f} | {memory / size:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Rerun the experiments of Fampa and Lee, and print the tables of docs/reference/paper.md.

    scripts/paper.py                         every table, on a freshly generated design
    scripts/paper.py --instances DIR 1 2     some tables, on a folder of nNNN-mMM-dDDD-rRRR.lp files
    scripts/paper.py --instances DIR speed   a timing: speed, memory or tree

Seconds are the CPU time of one process on one thread, reading included.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
Size = tuple[int, int]
SIZES = [(20, 4), (20, 8), (20, 16), (20, 20), (100, 4), (100, 20), (100, 40), (100, 80)]
DISJUNCTIVE = ["b-mc-disj", "b-mc-ext-disj"]
PLUS = "b-mc-plus"

# The paper's figures in percent, in the order of SIZES.
PAPER_GAP = {
    "b-mc": [36.36, 62.89, 83.24, 106.37, 86.79, 206.75, 212.30, 211.51],
    "s-mc": [159.58, 165.20, 153.04, 184.69, 1938.62, 904.29, 596.03, 464.98],
    "b-mc-disj": [23.23, 46.28, 65.46, 88.18, 77.53, 199.43, 196.91, 206.64],
    "b-mc-ext-disj": [19.87, 44.43, 65.18, 87.63, 70.10, 193.44, 200.60, 205.30],
}
PAPER_LONG_RUN_CLOSED = [80.48, 78.25, 54.97, 44.02, 46.92, 16.97, 13.56, 7.21]
PAPER_LONG_RUN_CUTS = [852, 736, 456, 343, 296, 166, 110, 66]
PAPER_ONE_CUT_CLOSED = {
    "b-mc-disj": [1.89, 3.00, 2.12, 2.09],
    "b-mc-ext-disj": [1.95, 2.52, 2.06, 2.10],
    "b-mc-mixed": [2.33, 2.61, 2.02, 2.06],
}
PAPER_WITHOUT_SQUARES_CLOSED = {"b-mc-disj": [1.8, 2.9, 1.9, 2.0], "s-mc-disj": [0.0] * 4}


@dataclass(frozen=True)
class Run:
    result: dict[str, Any]
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Bench:
    binary: Path
    instances: Path
    scratch: Path
    large: str
    long_limit: float
    tree_limit: float

    def call(self, *words: object) -> Run:
        command = [str(word) for word in (self.binary, *words, "--threads", 1, "--quiet", "--json")]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            output = process.stdout.read() if process.stdout else b""
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"failed: {' '.join(command)}")
        result = json.loads(output)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(
            result[0] if isinstance(result, list) else result, usage.ru_utime + usage.ru_stime, megabytes
        )

    def compare(self, files: Iterable[Path], strategy: str, *flags: object) -> list[Run]:
        return [self.call("compare", file, "--bounds", strategy, *flags) for file in files]

    def solve(self, files: Iterable[Path], strategy: str, limit: float) -> list[Run]:
        return [self.call("solve", file, "--bound", strategy, "--time-limit", limit) for file in files]

    def files(self, size: Size, kind: str = "*") -> list[Path]:
        return sorted(self.instances.glob(f"n{size[0]:03}-m{size[1]:02}-{kind}.lp"))

    def costly_files(self, size: Size, kind: str = "*") -> list[Path]:
        """For the experiments with many cuts, which --large thins out at n = 100."""
        return [file for file in self.files(size, kind) if size[0] < 100 or file.match(f"*-{self.large}.lp")]


def mean(runs: Sequence[Run], key: str) -> float:
    values = [run.result[key] for run in runs if run.result[key] is not None]
    return fmean(values) if values else float("nan")


def seconds(runs: Sequence[Run]) -> str:
    return f"{fmean(run.seconds for run in runs):.2f}"


def beside(ours: float, papers: float) -> str:
    return f"{ours:.1f} ({papers:.1f})"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["--:"] * len(columns))


def proofs(runs: Sequence[Run]) -> str:
    proved = sum(run.result["status"] == "optimal" for run in runs)
    return f"{proved} of {len(runs)}, {mean(runs, 'nodes'):.0f} nodes, {seconds(runs)} s"


def table_1(bench: Bench) -> None:
    heading("Table 1: gap in percent", "n", "m", "b-mc", "s-mc", "dc", PLUS, "b-mc s", "s-mc s")
    for k, size in enumerate(SIZES):
        if files := bench.files(size):
            runs = {name: bench.compare(files, name) for name in ["b-mc", "s-mc", "dc", PLUS]}
            gaps = [beside(mean(runs[name], "gap_percent"), PAPER_GAP[name][k]) for name in ["b-mc", "s-mc"]]
            row(
                *size,
                *gaps,
                *(f"{mean(runs[name], 'gap_percent'):.1f}" for name in ["dc", PLUS]),
                seconds(runs["b-mc"]),
                seconds(runs["s-mc"]),
            )


def table_2(bench: Bench) -> None:
    names = ["b-mc", *DISJUNCTIVE]
    times = ["disj s", "ext-disj s", "plus s"]
    heading("Table 2: gap in percent after 40 cuts", "n", "m", "files", *names, PLUS, *times)
    sums = dict.fromkeys(names, 0.0)
    for k, size in enumerate(SIZES):
        if files := bench.costly_files(size):
            runs = {name: bench.compare(files, name) for name in names}
            gaps = {name: mean(runs[name], "gap_percent") for name in names}
            sums = {name: sums[name] + (gaps[name] if size[0] == 20 else 0.0) for name in names}
            cells = [beside(gaps[name], PAPER_GAP[name][k]) for name in names]
            plus = bench.compare(files, PLUS)
            cells += [f"{mean(plus, 'gap_percent'):.1f}", *(seconds(runs[name]) for name in DISJUNCTIVE)]
            row(*size, len(files), *cells, seconds(plus))
    for name in DISJUNCTIVE if sums["b-mc"] else []:
        papers = 100 - 100 * sum(PAPER_GAP[name][:4]) / sum(PAPER_GAP["b-mc"][:4])
        ours = 100 - 100 * sums[name] / sums["b-mc"]
        print(f"\n{name}: the sum of the gaps at n = 20 falls by {beside(ours, papers)} percent.")


def table_3(bench: Bench) -> None:
    heading(
        f"Table 3: b-mc-ext-disj for {bench.long_limit:g} s, dense A",
        "n",
        "m",
        "files",
        "gap",
        "cuts",
        "closed",
        "s",
        f"closed by {PLUS}",
    )
    for k, size in enumerate(SIZES):
        if files := bench.costly_files(size, "d100-*"):
            runs = bench.compare(
                files, "b-mc-ext-disj", "--max-cuts", 10**6, "--time-limit", bench.long_limit
            )
            cuts = f"{mean(runs, 'cuts'):.0f} ({PAPER_LONG_RUN_CUTS[k]})"
            closed = beside(mean(runs, "closed_percent"), PAPER_LONG_RUN_CLOSED[k])
            plus = f"{mean(bench.compare(files, PLUS), 'closed_percent'):.1f}"
            row(*size, len(files), f"{mean(runs, 'gap_percent'):.1f}", cuts, closed, seconds(runs), plus)


def one_cut(
    bench: Bench, title: str, papers: dict[str, list[float]], prepare: Callable[[Path], Path]
) -> None:
    heading(title, "n", "m", *papers, PLUS)
    for k, size in enumerate(SIZES[:4]):
        if files := [prepare(file) for file in bench.files(size, "d100-*")]:
            closed = {
                name: mean(bench.compare(files, name, "--max-cuts", 1), "closed_percent") for name in papers
            }
            plus = f"{mean(bench.compare(files, PLUS), 'closed_percent'):.1f}"
            row(*size, *(beside(closed[name], papers[name][k]) for name in papers), plus)


def table_4(bench: Bench) -> None:
    one_cut(bench, "Table 4: gap closed by one cut, dense A", PAPER_ONE_CUT_CLOSED, lambda file: file)


def without_squares(bench: Bench) -> None:
    def strip(file: Path) -> Path:
        term = r"[+-]?\s*(?:[\d.]+(?:e[+-]?\d+)?\s+)?([xy])\d+\s*(?:\^\s*2|\*\s*\1\d+)"
        (bench.scratch / "bare").mkdir(exist_ok=True)
        bare = bench.scratch / "bare" / file.name
        bare.write_text(re.sub(term, "", file.read_text()))
        return bare

    one_cut(bench, "Q = R = 0: gap closed by one cut, dense A", PAPER_WITHOUT_SQUARES_CLOSED, strip)


def variants(bench: Bench) -> None:
    files = [file for size in SIZES[:2] for file in bench.files(size, "d100-r0[57]*")]
    heading(f"Options: gap closed by 40 cuts, on {len(files)} files", "option", *DISJUNCTIVE)
    for flags in ["", "--eta midpoint", "--ranges optimized", "--no-unit-rows"]:
        runs = [bench.compare(files, name, *flags.split()) for name in DISJUNCTIVE]
        row(
            flags or "default", *(f"{mean(each, 'closed_percent'):.1f} in {seconds(each)} s" for each in runs)
        )


def search(bench: Bench) -> None:
    heading(f"The tree with auto, {bench.tree_limit:g} s each", "n", "m", "proved", "gap left")
    for size in SIZES:
        if runs := bench.solve(bench.costly_files(size), "auto", bench.tree_limit):
            row(*size, proofs(runs), f"{100 * mean(runs, 'gap'):.2f}")


def tree(bench: Bench) -> None:
    names = ["b-mc", "b-mc-ext-disj", PLUS]
    heading(f"The tree with and without cuts, {bench.tree_limit:g} s each", "n", "m", *names)
    for size in SIZES[:5]:
        if files := bench.files(size):
            row(*size, *(proofs(bench.solve(files, name, bench.tree_limit)) for name in names))


def speed(bench: Bench) -> None:
    """The cold LP is stopped at --long-limit, which makes the ratio a lower limit."""
    heading("The first cut of b-mc-ext-disj at n = 100, m = 20", "CGLP", "cuts", "bound", "s")
    times = []
    for method in ["interior", "priced", "full"]:
        flags = ["--max-cuts", 1, "--cglp", method, "--time-limit", bench.long_limit]
        [run] = bench.compare(bench.files((100, 20), "d100-r050"), "b-mc-ext-disj", *flags)
        row(method, run.result["cuts"], run.result["bound"], f"{run.seconds:.2f}")
        times.append(run.seconds)
    hedge = "" if run.result["cuts"] else "at least "
    print(f"\nThe priced LP is {hedge}{times[2] / times[1]:.0f} times as fast as the full one.")


def memory(bench: Bench) -> None:
    heading("40 cuts at n = 100, m = 80", "strategy", "cuts", "s", "peak MB")
    for name in DISJUNCTIVE:
        [run] = bench.compare(bench.files((100, 80), "d100-r050"), name)
        row(name, run.result["cuts"], f"{run.seconds:.1f}", f"{run.megabytes:.0f}")


def plots(bench: Bench) -> None:
    """Copies the report's plots for n = 20, m = 4 into docs/."""
    page, names = bench.scratch / "report.html", ",".join(["s-mc", "b-mc", *DISJUNCTIVE, PLUS])
    bench.call("compare", *bench.files((20, 4)), "--bounds", names, "--max-cuts", 12, "--report", page)
    figures = re.findall(r"<svg.*?</svg>", page.read_text(), flags=re.DOTALL)
    (ROOT / "docs" / "plots").mkdir(exist_ok=True)
    # After the two bar charts, each file has its plots against cuts and time. The sixth is d100-r050.
    for name, index in [("gap-by-rank", 0), ("gap-by-density", 1), ("bound-by-cuts", 12)]:
        (ROOT / "docs" / "plots" / f"{name}.svg").write_text(figures[index] + "\n")


TABLES = {
    "1": table_1,
    "2": table_2,
    "3": table_3,
    "4": table_4,
    "no-squares": without_squares,
    "options": variants,
    "auto": search,
    "tree": tree,
}
EXPERIMENTS = {**TABLES, "speed": speed, "memory": memory, "plots": plots}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "experiments", nargs="*", help=f"of {', '.join(EXPERIMENTS)}; by default all but the last three"
    )
    parser.add_argument("--instances", type=Path, help="by default, `generate bilinear --paper` writes them")
    parser.add_argument("--binary", type=Path, default=ROOT / "target" / "release" / "saddlebound")
    parser.add_argument(
        "--large", default="*", metavar="KIND", help="at n = 100, cut and search only files such as d100-r050"
    )
    parser.add_argument(
        "--long-limit", type=float, default=60, metavar="SECONDS", help="for Table 3 (60; the paper has 3600)"
    )
    parser.add_argument("--tree-limit", type=float, default=60, metavar="SECONDS", help="for each solve (60)")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.experiments if name not in EXPERIMENTS]:
        parser.error(f"no such experiment: {', '.join(unknown)}")
    if not shutil.which(arguments.binary):
        parser.error(f"{arguments.binary} is missing: run `cargo build --release`")
    with tempfile.TemporaryDirectory() as scratch:
        instances = arguments.instances or Path(scratch)
        if not arguments.instances:
            command = [arguments.binary, "generate", "bilinear", "--paper", "--output", instances]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        bench = Bench(
            arguments.binary,
            instances,
            Path(scratch),
            arguments.large,
            arguments.long_limit,
            arguments.tree_limit,
        )
        if not any(bench.files(size) for size in SIZES):
            parser.error(f"{instances} holds no file of the paper's design")
        print("The paper's figures are in parentheses.")
        for name in arguments.experiments or TABLES:
            EXPERIMENTS[name](bench)


if __name__ == "__main__":
    main()

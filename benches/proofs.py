#!/usr/bin/env python3
"""Solve folders of instances with and without --proof, check each proof, and compare the times.

    benches/proofs.py ../shared/instances/boxqp ../shared/instances/randqp --time-limit 60
    benches/proofs.py ../shared/instances/minlplib-wide --time-limit 5 --factor 2 --only-solved

Times are CPU seconds on one thread. Exits with 1 if a proof is rejected or contradicts reference.tsv.
Words after `--` go to `saddlebound solve`.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sweep import BOUND_SLACK, Instance, instances

PROVED = ("optimal", "infeasible", "unbounded")


@dataclass
class Trial:
    name: str
    plain_status: str
    status: str
    fault: str
    plain_seconds: float
    solve_seconds: float
    check_seconds: float
    megabytes: float


def run(command: list[str]) -> tuple[dict[str, Any], float]:
    """The command's JSON output and its CPU time."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    done = subprocess.run([*command, "--json"], capture_output=True, text=True, check=False)
    result = json.loads(done.stdout) if done.stdout else {"status": "error", "reason": done.stderr.strip()}
    return result, spent() - before


def fault_of(instance: Instance, solved: dict[str, Any], checked: dict[str, Any]) -> str:
    if solved["status"] == "error":
        return "" if instance.kind == "refused" else str(solved["reason"])
    if not checked.get("verified"):
        return f"node {checked.get('node')}, step {checked.get('step')}: {checked['reason']}"
    if checked["bound"] != solved["bound"] or (checked["status"] in PROVED) != (solved["status"] in PROVED):
        return "the proof's claim is not the result"
    slack = BOUND_SLACK * max(1.0, abs(instance.value))
    if checked["bound"] is not None and instance.sign * (checked["bound"] - instance.value) > slack:
        return f"the bound {checked['bound']} passes the reference {instance.value}"
    return ""


def try_instance(instance: Instance, arguments: argparse.Namespace, extra: list[str]) -> Trial:
    solve = [arguments.binary, "solve", str(instance.path), "--quiet", "--threads", "1"]
    solve += [*extra, "--time-limit"]
    name, limit = instance.path.name, arguments.time_limit
    plain, plain_seconds = ({"status": "-"}, 0.0) if arguments.only_proofs else run([*solve, str(limit)])
    if arguments.only_solved and plain["status"] not in PROVED:
        return Trial(name, plain["status"], "-", "", plain_seconds, 0.0, 0.0, 0.0)
    with tempfile.NamedTemporaryFile(suffix=".proof") as proof:
        solved, solve_seconds = run([*solve, str(arguments.factor * limit), "--proof", proof.name])
        checked, check_seconds = run([arguments.binary, "check", str(instance.path), "--proof", proof.name])
        megabytes = Path(proof.name).stat().st_size / 1e6
    fault = fault_of(instance, solved, checked)
    return Trial(
        name, plain["status"], solved["status"], fault, plain_seconds, solve_seconds, check_seconds, megabytes
    )


def ratio(numerator: float, denominator: float) -> str:
    return f"{numerator / denominator:.2f}" if denominator > 0 else "-"


def summary(name: str, trials: list[Trial]) -> str:
    """A row of the table. Writing is compared on the instances that both runs prove."""
    proved = [trial for trial in trials if trial.status in PROVED and not trial.fault]
    both = [trial for trial in proved if trial.plain_status in PROVED]
    plainly = sum(trial.plain_status in PROVED for trial in trials)
    cells = [
        name,
        len(trials),
        plainly,
        len(proved),
        ratio(len(both), plainly),
        sum(bool(trial.fault) for trial in trials),
        ratio(sum(trial.solve_seconds for trial in both), sum(trial.plain_seconds for trial in both)),
        ratio(sum(trial.check_seconds for trial in trials), sum(trial.solve_seconds for trial in trials)),
        f"{max((trial.megabytes for trial in trials), default=0):.1f}",
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> int:
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--binary", default=str(Path(__file__).parent.parent / "target/release/saddlebound"))
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--match", default="", help="a regular expression for the files' names")
    parser.add_argument("--every", type=int, default=1, help="take every n-th instance")
    parser.add_argument(
        "--factor", type=float, default=1, help="a run with a proof gets this times the limit"
    )
    skip = parser.add_mutually_exclusive_group()
    skip.add_argument("--only-proofs", action="store_true", help="skip the runs without a proof")
    skip.add_argument(
        "--only-solved", action="store_true", help="skip the proof of what is not solved plainly"
    )
    arguments = parser.parse_args(words[:split])

    table = [
        "| set | instances | solved plainly | solved and verified | share kept | faults "
        "| writing | checking | most MB |",
        "|---" * 9 + "|",
    ]
    faults = 0
    lost: list[str] = []
    for folder in arguments.folders:
        trials = []
        for instance in instances(folder, arguments.match, arguments.every):
            trial = try_instance(instance, arguments, words[split + 1 :])
            print(
                f"{instance.path.name:32} {trial.plain_status:10} {trial.plain_seconds:7.3f}  "
                f"{trial.status:10} {trial.solve_seconds:7.3f}  check {trial.check_seconds:7.3f} "
                f"{trial.megabytes:7.2f} MB  {trial.fault}",
                file=sys.stderr,
            )
            trials.append(trial)
            faults += bool(trial.fault)
        table.append(summary(folder.name, trials))
        lost += [
            trial.name for trial in trials if trial.plain_status in PROVED and trial.status not in PROVED
        ]
    print("\n".join(table))
    if lost:
        print("\nSolved only without a proof:", *lost)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

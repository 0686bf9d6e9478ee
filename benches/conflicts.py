#!/usr/bin/env python3
"""Explain the infeasible instances of folders, and let a peer confirm each conflict and each repair.

    benches/conflicts.py INSTANCES/netlib-infeasible
    benches/conflicts.py INSTANCES/failing --match 'water-inf2|gas-40'

For a linear MPS file the peer is HiGHS, which cuts the conflict out of the original by the names in the JSON.
Any other conflict is written by `--output`, and goes to Gurobi, or to SCIP if an LP file cannot hold it.
Needs `highspy`, `gurobipy` and `pyscipopt`.
Exits with 1 if a peer finds a point in a conflict, or none after a repair.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from sweep import instances

PEER_SECONDS = 60.0
# The least repair may leave a single point, which a peer misses by rounding. So it is stretched by the gap.
STRETCH = 1 + 1e-4


def by_highs(path: Path, found: dict[str, Any], repaired: bool) -> str:
    """The status of the conflict, or of the whole model after the repair."""
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", PEER_SECONDS)
    highs.readModel(str(path))
    lp = highs.getLp()
    lp.col_cost_ = [0.0] * lp.num_col_
    listed = {(bound["variable"], bound["side"]) for bound in found["bounds"]}
    for side, sign in (("lower", -1), ("upper", 1)):
        rows = dict(zip(lp.row_names_, getattr(lp, f"row_{side}_")))
        columns = dict(zip(lp.col_names_, getattr(lp, f"col_{side}_")))
        if repaired:
            for step in (step for step in found["repair"] if step["side"] == side):
                sides, name = (rows, step["row"]) if "row" in step else (columns, step["variable"])
                sides[name] += STRETCH * step["change"]
        else:
            rows.update(dict.fromkeys(rows.keys() - set(found["rows"]), sign * highspy.kHighsInf))
            columns.update({name: sign * highspy.kHighsInf for name in columns if (name, side) not in listed})
        setattr(lp, f"row_{side}_", list(rows.values()))
        setattr(lp, f"col_{side}_", list(columns.values()))
    highs.setOptionValue("primal_feasibility_tolerance", 1e-6)
    for solver, presolve in (("simplex", "on"), ("simplex", "off"), ("ipm", "off")):
        highs.setOptionValue("solver", solver)
        highs.setOptionValue("presolve", presolve)
        highs.passModel(lp)
        highs.run()
        status = str(highs.modelStatusToString(highs.getModelStatus())).lower()
        if status in ("optimal", "infeasible"):
            break
    return status


def by_gurobi(path: Path) -> str:
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "TimeLimit": PEER_SECONDS}) as environment:
        model = gurobipy.read(str(path), environment)
        model.optimize()
        return {gurobipy.GRB.OPTIMAL: "optimal", gurobipy.GRB.INFEASIBLE: "infeasible"}.get(
            model.Status, "unknown"
        )


def by_scip(path: Path) -> str:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/time", PEER_SECONDS)
    model.optimize()
    return str(model.getStatus())


def by_global_peer(binary: str, path: Path) -> str:
    as_lp = path.with_suffix(".lp")
    converted = subprocess.run([binary, "convert", str(path), str(as_lp)], capture_output=True, check=False)
    return by_gurobi(as_lp) if converted.returncode == 0 else by_scip(path)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--match", default="", help="only files whose names match this pattern")
    parser.add_argument("--time-limit", default="30")
    parser.add_argument("--binary", default=str(Path(__file__).parent.parent / "target/release/saddlebound"))
    arguments = parser.parse_args()

    print("instance\tstatus\tirreducible\trows\tbounds\tchanges\tleast\tseconds\tcpu\tconflict\trepaired")
    has_fault = False
    every = (it for folder in arguments.folders for it in instances(folder, arguments.match, 1))
    for path in (instance.path for instance in every if instance.kind == "infeasible"):
        with tempfile.TemporaryDirectory() as scratch:
            is_linear, written = ".mps" in path.suffixes, Path(scratch, "conflict.nl")
            command = [arguments.binary, "explain", str(path), "--json", "--quiet", "--threads", "1"]
            command += [
                "--time-limit",
                arguments.time_limit,
                *([] if is_linear else ["--output", str(written)]),
            ]
            started, spent = time.monotonic(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
            seconds = time.monotonic() - started
            cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - spent
            conflict = repaired = "-"
            if found["status"] == "infeasible":
                conflict = (
                    by_highs(path, found, False) if is_linear else by_global_peer(arguments.binary, written)
                )
            if is_linear and found["repair"] is not None:
                repaired = by_highs(path, found, True)
        has_fault |= conflict == "optimal" or repaired == "infeasible"
        sizes = ("-" if found[key] is None else len(found[key]) for key in ("rows", "bounds", "repair"))
        figures = (found["status"], found["irreducible"], *sizes, found["repair_is_least"])
        print(path.name, *figures, f"{seconds:.2f}", f"{cpu:.2f}", conflict, repaired, sep="\t", flush=True)
    return int(has_fault)


if __name__ == "__main__":
    sys.exit(main())

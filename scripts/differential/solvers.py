"""Running Saddlebound and its peers on one file."""

import json
import math
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

from model import Model

STRATEGIES = [
    "auto",
    "sdp",
    "s-mc",
    "b-mc",
    "dc",
    "s-mc-disj",
    "b-mc-disj",
    "b-mc-ext-disj",
    "b-mc-mixed",
    "b-mc-plus",
]


@dataclass
class Answer:
    solver: str
    status: str
    objective: float | None = None
    bound: float | None = None
    point: list[float] | None = None
    faults: list[str] = field(default_factory=list)
    nodes: int = 0


def run_ours(command: str, file: Path, model: Model, words: list[str], time_limit: float) -> Answer:
    """With `--proof` last among the words, a proof is written beside the file and checked."""
    name, proof = " ".join(words), str(file.with_suffix(".proof"))
    limits = ["--time-limit", str(time_limit), "--node-limit", "400"]
    arguments = [command, "solve", str(file), "--json", "--quiet", *limits, *words]
    arguments += [proof] if words[-1] == "--proof" else []
    process = subprocess.run(arguments, capture_output=True, text=True, timeout=60, check=False)
    if process.returncode == 2 and "auto" not in words:
        return Answer(name, "refused")
    if process.returncode != 0 or "panicked" in process.stderr:
        return Answer(
            name, "crashed", faults=[f"crash: exit code {process.returncode}, {process.stderr.strip()}"]
        )
    result = json.loads(process.stdout)
    point = result["solution"] and [result["solution"][f"x{j}"] for j in range(len(model.variables))]
    answer = Answer(
        name, result["status"], result["objective"], result["bound"], point, nodes=result["nodes"]
    )
    if words[-1] == "--proof":
        check = subprocess.run(
            [command, "check", str(file), "--proof", proof], capture_output=True, text=True, check=False
        )
        if check.returncode != 0:
            answer.faults.append(f"rejected proof: {check.stdout.strip()} {check.stderr.strip()}")
    return answer


def run_peer(peer: str, file: Path, model: Model, time_limit: float) -> Answer:
    """Only a peer's point is used, as it alone can be verified."""
    try:
        values = gurobi_point(file, time_limit) if peer == "gurobi" else scip_point(file, time_limit)
    except Exception:  # peers give up on some of these models, each with its own exception
        values = {}
    point = [values.get(f"x{j}", math.nan) for j in range(len(model.variables))]
    return Answer(peer, "peer", point=point if all(map(math.isfinite, point)) else None)


def gurobi_point(file: Path, time_limit: float) -> dict[str, float]:
    import gurobipy

    settings = {
        "OutputFlag": 0,
        "Threads": 1,
        "TimeLimit": time_limit,
        "NodeLimit": 400,
        "FeasibilityTol": 1e-9,
    }
    with gurobipy.Env(params=settings) as env, gurobipy.read(str(file), env) as problem:
        problem.optimize()
        return {column.VarName: column.X for column in problem.getVars()} if problem.SolCount else {}


def scip_point(file: Path, time_limit: float) -> dict[str, float]:
    import pyscipopt

    problem = pyscipopt.Model()
    problem.hideOutput()
    problem.readProblem(str(file))
    problem.setParams({"limits/time": time_limit, "limits/nodes": 400})
    problem.optimize()
    return {column.name: problem.getVal(column) for column in problem.getVars()} if problem.getNSols() else {}

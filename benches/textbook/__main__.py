"""Write twenty kinds of textbook model as LP files, with Gurobi's optima for benches/sweep.py.

    python3 benches/textbook OUT_FOLDER

Fills OUT_FOLDER/tune and OUT_FOLDER/confirm, and prints the CPU seconds of Gurobi on one thread.
The free licence of gurobipy is enough. Exits with 1 if Gurobi leaves a model unproved.
"""

import argparse
import csv
import re
import sys
import time
import zlib
from pathlib import Path

import gurobipy
import numpy as np
from gurobipy import GRB

# Without a package's name, mypy would take this file and scripts/differential/__main__.py for one module.
sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from textbook.catalogue import HALVES, Kind

SETTINGS = {"OutputFlag": 0, "Threads": 1, "MIPGap": 1e-4, "TimeLimit": 5}
COLUMNS = ("file", "sense", "value", "kind", "origin", "variables", "rows", "about")


def written(kind: Kind, size: int, number: int, folder: Path, env: gurobipy.Env) -> Path:
    name = kind.__name__.replace("_", "-")
    file = folder / f"{name}-{number}.lp"
    with gurobipy.Model(file.stem, env=env) as model:
        kind(model, np.random.default_rng([zlib.crc32(name.encode()), size]), size)
        model.update()
        # SCIP takes the bracket of a name such as x[0,1] for the start of a quadratic part.
        for variable in model.getVars():
            variable.VarName = "_".join(re.findall(r"\w+", variable.VarName))
        model.write(str(file))
    return file


def strict_value(model: gurobipy.Model) -> float:
    """The value of a second solve, or NaN. At the default tolerances a point can beat the true optimum by
    more than the sweep allows, and a right bound would then count as wrong."""
    model.reset()
    model.Params.FeasibilityTol = model.Params.IntFeasTol = 1e-9
    model.optimize()
    return float(model.ObjVal) if model.Status == GRB.OPTIMAL else np.nan


def reference(file: Path, about: str, env: gurobipy.Env) -> dict[str, object]:
    """Solves the file, whose numbers are rounded, and not the model that it came from."""
    with gurobipy.read(str(file), env) as model:
        start = time.process_time()
        model.optimize()
        seconds = time.process_time() - start
        value = model.ObjVal if model.SolCount else np.nan
        proved = model.Status == GRB.OPTIMAL
        origin = "proved by gurobi" if proved else "gurobi, not proved"
        if proved and not np.isnan(strict := strict_value(model)):
            value, origin = strict, f"{origin}; value at tolerances of 1e-9"
        print(file.parent.name, file.name, f"{seconds:.2f}", origin, sep="\t", flush=True)
        return {
            "file": file.name,
            "sense": "max" if model.ModelSense == GRB.MAXIMIZE else "min",
            "value": f"{value:.10g}",
            "kind": "optimal" if proved else "best-known",
            "origin": origin,
            "variables": model.NumVars,
            "rows": model.NumConstrs + model.NumQConstrs + model.NumGenConstrs + model.NumSOS,
            "about": about,
        }


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, metavar="OUT_FOLDER")
    options = parser.parse_args()
    unproved = False
    with gurobipy.Env(params=SETTINGS) as env:
        for half, kinds in HALVES.items():
            folder = options.folder / half
            folder.mkdir(parents=True, exist_ok=True)
            rows = []
            for kind, sizes in kinds.items():
                about = " ".join((kind.__doc__ or "").split()).rstrip(".")
                for number, size in enumerate(sizes, 1):
                    rows.append(reference(written(kind, size, number, folder, env), about, env))
            with open(folder / "reference.tsv", "w", newline="") as table:
                writer = csv.DictWriter(table, COLUMNS, delimiter="\t", lineterminator="\n")
                writer.writeheader()
                writer.writerows(sorted(rows, key=lambda row: str(row["file"])))
            unproved |= any(row["kind"] != "optimal" for row in rows)
    return int(unproved)


if __name__ == "__main__":
    sys.exit(main())

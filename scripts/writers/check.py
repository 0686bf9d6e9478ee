"""Write odd but ordinary models through other programs, and hold Saddlebound's optimum against theirs.

    python3 scripts/writers/check.py --count 100
    python3 scripts/writers/check.py --count 20 --program scip --program highs

Every file must give the optimum that its writer finds, or that SCIP finds where the writer does not solve.
The solvers' solution files must be read too, and what `convert` writes must give the same optimum and names
in the peers. Each seed also gives a model with choices, whose optimum depends on its writer, and one with
elementary functions. A file with a fault is kept, and the exit code is 1.
"""

import argparse
import importlib.util
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from choices import CHOICE_WRITERS, odd_choices
from curves import CURVE_FILES, CURVE_WRITERS, odd_parts
from isolation import PeerError, isolated
from odd_models import Model, odd_model, qplib_text
from peers import READERS, WRITERS, Written


def agree(first: float | None, second: float) -> bool:
    return first is not None and abs(first - second) <= 2e-4 * max(1, abs(second))


@dataclass
class Trial:
    """One model on its way through all the programs."""

    seed: int
    model: Model
    options: argparse.Namespace
    tally: Counter[str]
    faults: list[str] = field(default_factory=list)
    # What each solver finds with no file in between, where that is not what SCIP finds.
    dissent: dict[str, float] = field(default_factory=dict)

    def confirms(self, program: str, found: float | None, optimum: float) -> bool:
        return agree(found, optimum) or agree(found, self.dissent.get(program, optimum))

    def run(self, *words: str | Path) -> tuple[dict[str, Any], str]:
        """The JSON result, empty if there is none, and the warnings and errors."""
        done = subprocess.run([self.options.solver, *words], capture_output=True, text=True, check=False)
        return json.loads(done.stdout or "{}"), done.stderr.strip()

    def solve(self, file: Path, *words: str | Path) -> tuple[dict[str, Any], str]:
        flags = ["--json", "--quiet", "--threads", "1", "--gap", "1e-6", "--time-limit", "10"]
        return self.run("solve", file, *flags, *words)

    def fail(self, program: str, file: Path, what: str) -> None:
        self.options.output.mkdir(parents=True, exist_ok=True)
        kept = shutil.copy(file, self.options.output / f"{self.seed}-{program}-{file.name}")
        self.faults.append(f"{kept}: {what.replace(f'{file}: ', '')}")

    def check_model_file(self, program: str, file: Path, optimum: float) -> None:
        result, said = self.solve(file)
        if self.confirms(program, result.get("objective"), optimum):
            self.tally["files that give the optimum"] += 1
        elif self.model.has_hostile_names and said:
            self.tally["files with names that their format cannot hold, refused or read with a warning"] += 1
            if self.options.verbose:
                print(f"{self.seed}-{program}-{file.name}: {said.replace(f'{file}: ', '')}")
        else:
            self.fail(
                program, file, f"{result.get('status')} {result.get('objective')}, not {optimum}. {said}"
            )

    def check_start(self, program: str, file: Path, start: Path, optimum: float) -> None:
        if start.suffix == ".mst":
            result, said = self.solve(file, "--start", start)
            is_read = bool(result) and "no variable" not in said
        else:
            result, said = self.run("check", file, "--solution", start, "--json")
            is_read = self.confirms(program, result.get("objective"), optimum)
        if is_read:
            self.tally["solution files read"] += 1
        else:
            self.fail(program, start, f"gives {result.get('objective')}, not {optimum}. {said}")

    def check_conversion(self, source: Path, target: Path, optimum: float) -> None:
        self.run("convert", source, target)
        names = set(self.solve(target)[0].get("solution") or ["no solution"])
        for program in set(self.options.program) & ({"scip"} if target.suffix == ".nl" else set(READERS)):
            is_quadratic_mip = self.model.is_quadratic and self.model.has_integers
            if program == "highs" and (self.model.has_quadratic_rows or is_quadratic_mip):
                continue
            try:
                found, their_names = isolated(partial(READERS[program], target))
            except PeerError as error:
                self.fail(f"for-{program}", target, str(error))
                continue
            # HiGHS gives up on some quadratic models that it has read well.
            gave_up = program == "highs" and found is None and self.model.is_quadratic
            if (self.confirms(program, found, optimum) or gave_up) and names <= their_names:
                self.tally["converted files that a peer reads back"] += 1
            else:
                self.fail(f"for-{program}", target, f"{found}, not {optimum}; lost {names - their_names}")

    def check_choices(self, program: str, folder: Path) -> None:
        model, (write, readers) = odd_choices(self.seed), CHOICE_WRITERS[program]
        folder.mkdir()
        written, optimum = isolated(partial(write, model, folder)), model.optimum(program)
        if not agree(written.optimum, optimum):
            self.tally[f"models with choices on which {program} itself misses the optimum"] += 1
        noted = folder / f"noted{written.files[self.seed % 2].suffix}"
        noted.write_text(f"{written.files[self.seed % 2].read_text()}\nBest known value: {optimum}\n")
        converted = {
            target: self.run("convert", noted, target)[1] for target in (folder / "to.lp", folder / "to.mps")
        }
        for file in *written.files, noted, *converted:
            result, said = self.solve(file)
            if agree(result.get("objective"), optimum) and bool(said) == (file == noted):
                self.tally["files with choices that give the optimum"] += 1
            else:
                self.fail(program, file, f"{result.get('objective')} for {optimum}. {said}")
        for (file, said), reader in itertools.product(converted.items(), readers):
            if reader not in self.options.program or (reader == "highs" and "HiGHS reads it as not" in said):
                continue
            found = isolated(partial(READERS[reader], file))[0]
            if agree(found, optimum):
                self.tally["converted files with choices that a peer reads back"] += 1
            else:
                self.fail(f"{program}-for-{reader}", file, f"{found}, not {optimum}")

    def check_curves(self, program: str, folder: Path) -> None:
        parts = odd_parts(self.seed, program)
        folder.mkdir()
        files = isolated(partial(CURVE_WRITERS[program], parts, folder)).files
        source, optimum = files[self.seed % len(files)], sum(part.optimum for part in parts)
        for reader, name in CURVE_FILES:
            said = self.run("convert", source, folder / name)[1]
            is_known = all(reader in part.curve.readers for part in parts)
            if not is_known and "cannot hold" in said:
                continue
            if said:
                self.fail(program, source, said)
                continue
            files.append(folder / name)
            if is_known and reader in self.options.program:
                found = isolated(partial(READERS[reader], folder / name))[0]
                if agree(found, optimum):
                    self.tally["converted files with functions that a peer reads back"] += 1
                else:
                    self.fail(f"{program}-for-{reader}", folder / name, f"{found}, not {optimum}")
        for file in files:
            result, said = self.solve(file)
            if agree(result.get("objective"), optimum) and not said:
                self.tally["files with functions that give the optimum"] += 1
            else:
                self.fail(program, file, f"{result.get('objective')} for {optimum}. {said}")

    def write(self, program: str, folder: Path) -> Written | None:
        folder.mkdir()
        try:
            return isolated(partial(WRITERS[program][1], self.model, folder))
        except PeerError as error:
            self.tally[f"models that {program} fails on ({str(error).split(':')[0]})"] += 1
            return None

    def check_all(self, folder: Path) -> None:
        for program in sorted(set(self.options.program) & set(CHOICE_WRITERS)):
            self.check_choices(program, folder / f"{program}-choices")
        for program in sorted(set(self.options.program) & set(CURVE_WRITERS)):
            self.check_curves(program, folder / f"{program}-curves")
        reference = self.write("scip", folder / "reference")
        if reference is None or reference.optimum is None:
            return
        optimum = reference.optimum
        for program in self.options.program:
            if written := self.write(program, folder / program):
                if written.optimum is not None and not agree(written.optimum, optimum):
                    self.dissent[program] = written.optimum
                    self.tally[f"models on which {program} and scip disagree, so that either counts"] += 1
                for file in written.files:
                    self.check_model_file(program, file, optimum)
                for start in [] if self.model.has_hostile_names else written.starts:
                    self.check_start(program, written.files[0], start, optimum)
        source = folder / "source.qplib"
        source.write_text(qplib_text(self.model), encoding="utf-8")
        for name in "converted.lp", "converted.mps", "converted.nl":
            self.check_conversion(source, folder / name, optimum)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    target = Path(os.getenv("CARGO_TARGET_DIR", "target"))
    parser.add_argument("--solver", default=str(target / "release/saddlebound"))
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--program", action="append", choices=WRITERS, help="by default, all that are installed"
    )
    parser.add_argument("--output", type=Path, default=target / "writers", help="for the files with a fault")
    parser.add_argument("--verbose", action="store_true", help="show the files that are rightly refused too")
    options = parser.parse_args()
    packages = {program: module.split(".")[0] for program, (module, _) in WRITERS.items()}
    installed = [program for program, package in packages.items() if importlib.util.find_spec(package)]
    options.program = options.program or installed
    if missing := {"scip", *options.program} - set(installed):
        parser.error(f"pip install {' '.join(packages[program] for program in sorted(missing))}")
    return options


def main() -> int:
    options = parse_options()
    for program in {"scip", *options.program}:
        importlib.import_module(WRITERS[program][0])
    tally: Counter[str] = Counter()
    faults = 0
    for seed in range(options.first_seed, options.first_seed + options.count):
        trial = Trial(seed, odd_model(seed), options, tally)
        with tempfile.TemporaryDirectory() as folder:
            trial.check_all(Path(folder))
        for fault in trial.faults:
            print(fault, flush=True)
        faults += len(trial.faults)
    print(f"{options.count} models through {', '.join(options.program)}: {faults} faults")
    for what, count in sorted(tally.items()):
        print(f"{count:7} {what}")
    return int(faults > 0 or not tally["files that give the optimum"])


if __name__ == "__main__":
    sys.exit(main())

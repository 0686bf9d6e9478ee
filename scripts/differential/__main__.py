"""Hunt for wrong answers: solve seeded models in several ways, and hold the answers against each other.

    python3 scripts/differential --count 1000 --peer gurobi

Every model is solved with `auto`, with a proof that is then checked, and with other strategies and thread
counts in rotation. A well-scaled one is also solved in disguise: scaled, shifted and permuted. A model with a
fault is shrunk and written out, and the exit code is 1.
"""

import argparse
import os
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from random import Random

from cases import SHARES, Case, case_of, family_of, unveiled
from disguises import WAYS, Growth, can_disguise, disguised, faults_in_disguise
from files import written
from judge import faults
from model import Model
from shrink import shrunk
from solvers import STRATEGIES, Answer, run_ours, run_peer


def answers_for(model: Model, seed: int, file: Path, options: argparse.Namespace) -> list[Answer]:
    file = written(model, file)
    others = STRATEGIES[1:]
    runs = [["--threads", "1", "--bound", "auto"]]
    for turn in range(seed * options.strategies, (seed + 1) * options.strategies):
        runs.append(["--threads", "14"[turn // len(others) % 2], "--bound", others[turn % len(others)]])
    if not options.no_proofs:
        runs.append(
            ["--threads", "12"[seed // 3 % 2], "--bound", ["auto", "sdp", "b-mc"][seed % 3], "--proof"]
        )
    answers = [run_ours(options.solver, file, model, words, options.time_limit) for words in runs]
    return answers + [run_peer(peer, file, model, options.time_limit) for peer in options.peer]


def drawn_case(seed: int, family: str, file: Path, options: argparse.Namespace) -> Case:
    """A hidden optimum is planted too: it is found with b fixed, and without the row that hides it."""
    case = case_of(seed, family)
    if not case.is_hidden:
        return case
    *others, b, z = case.model.variables
    plain = replace(case.model, variables=[*others, replace(b, lower=1.0), z], rows=case.model.rows[:-1])
    file = written(plain, file)
    answers = [
        run_ours(options.solver, file, plain, ["--threads", "1", "--bound", "auto"], options.time_limit)
    ]
    answers += [run_peer(peer, file, plain, options.time_limit) for peer in options.peer]
    return replace(
        case, planted=case.planted + [unveiled(answer.point) for answer in answers if answer.point]
    )


def report(case: Case, seed: int, fault: str, file: Path, options: argparse.Namespace) -> None:
    def fails(candidate: Model) -> bool:
        found = faults(replace(case, model=candidate), answers_for(candidate, seed, file, options))
        return any(other.split(":")[0] == fault.split(":")[0] for other in found)

    options.output.mkdir(parents=True, exist_ok=True)
    # Dropping terms would leave no sum of squares, and no tame model.
    keep_whole = options.no_shrinking or case.is_bounded or case.is_tame
    target = written(case.model if keep_whole else shrunk(case.model, fails), options.output / f"seed-{seed}")
    print(f"{target}: {fault}", flush=True)


def holds_in_disguise(
    case: Case, seed: int, plain: Answer, file: Path, growth: Growth, options: argparse.Namespace
) -> bool:
    way = WAYS[seed % len(WAYS)]
    model = disguised(case.model, way, Random(f"disguise {seed}"))
    file, words = written(model, file), ["--threads", "1", "--bound", "auto"]
    runs = [words] if options.no_proofs else [words, [*words, "--proof"]]
    answers = [run_ours(options.solver, file, model, run, 3 * options.time_limit) for run in runs]
    growth.add(way, plain, answers[0])
    found = [fault for answer in answers for fault in faults_in_disguise(plain, answer)]
    if found:
        options.output.mkdir(parents=True, exist_ok=True)
        print(f"{written(model, options.output / f'seed-{seed}-disguised')}: {found[0]}", flush=True)
    return not found


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    target = Path(os.getenv("CARGO_TARGET_DIR", "target"))
    parser.add_argument("--solver", default=str(target / "release/saddlebound"))
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--strategies", type=int, default=1, help="besides auto, for each model; 8 is all")
    parser.add_argument("--constructs", type=float, default=0.3, help="the share of models that have them")
    parser.add_argument("--family", choices=["constructs", *SHARES], help="draw only this one")
    parser.add_argument("--peer", action="append", default=[], choices=["gurobi", "scip"])
    parser.add_argument("--time-limit", type=float, default=0.2, help="for each run")
    parser.add_argument(
        "--output", type=Path, default=target / "differential", help="for models with a fault"
    )
    parser.add_argument("--no-proofs", action="store_true")
    parser.add_argument("--no-shrinking", action="store_true")
    return parser.parse_args()


def main() -> int:
    options, failed, growth = parse_options(), 0, Growth()
    statuses: defaultdict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "model.lp")
        for seed in range(options.first_seed, options.first_seed + options.count):
            family = options.family or family_of(seed, options.constructs)
            case = drawn_case(seed, family, file, options)
            answers = answers_for(case.model, seed, file, options)
            statuses[family][answers[0].status] += 1
            if found := faults(case, answers):
                failed += 1
                report(case, seed, found[0], file, options)
            elif can_disguise(case):
                failed += not holds_in_disguise(case, seed, answers[0], file, growth, options)
    for family, counts in sorted(statuses.items()):
        print(f"{family}: auto ended", ", ".join(f"{n} {status}" for status, n in counts.most_common()))
    print(growth)
    print(f"differential: {options.count - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())

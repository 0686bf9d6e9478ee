#!/usr/bin/env python3
"""Writes THIRD-PARTY-NOTICES.txt from Cargo.lock, or fails under --check if that would change it.

It takes every crate that some feature links on some system, and every notice at any depth in it. A crate's
`license` field alone would miss the C++ in highs-sys and the ported parts of faer.
"""

import argparse
import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
OUTPUT = ROOT / "THIRD-PARTY-NOTICES.txt"

NOTICE = re.compile(r"(?i)licen[cs]e|copying|copyright|notice|third.party|mpl-")
OTHER_CHOICE = re.compile(r"(?i)licen[cs]e-(apache|0bsd|bsd|zlib)")
CODE = (".rs", ".c", ".cpp", ".h", ".py")
# HiGHS's tests and Python package. The rest of what it bundles is listed, linked or not.
NEVER_LINKED = ("HiGHS/extern/catch/", "HiGHS/highspy")
# In the order in which we choose among them. A crate that offers none needs a decision, so it is an error.
ACCEPTED = ("MIT", "Apache-2.0", "BSD-3-Clause", "Zlib", "bzip2-1.0.6", "Unicode-3.0", "MPL-2.0")

PREFACE = """\
Third-party notices of Saddlebound

scripts/notices.py writes this file from Cargo.lock. NOTICE.md has a summary.

A built command, library or wheel holds some of the crates below, unmodified, each under the licence
beside it. The source of each, those with parts under MPL-2.0 included, is the crate of that name
and version in Rust's public registry.

It also holds parts of Rust's standard library, copyright The Rust Project Contributors, under MIT
OR Apache-2.0. The manylinux wheel and the archive hold parts of LLVM's libc++, libc++abi and
libunwind, under Apache-2.0 WITH LLVM-exception, and of Zig's runtime, copyright Zig contributors,
under MIT. The texts of MIT and Apache-2.0 are below.
"""

Package = dict[str, Any]


def cargo(*words: str) -> str:
    return subprocess.check_output(
        ["cargo", *words, "--quiet", "--locked", "--all-features"], cwd=ROOT, text=True
    )


def linked_packages() -> list[Package]:
    tree = cargo("tree", "--target=all", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version=1"))["packages"]
    chosen = [it for it in packages if it["source"] and (it["name"], "v" + it["version"]) in linked]
    return sorted(chosen, key=label)


def label(package: Package) -> str:
    return f"{package['name']} {package['version']}"


def chosen_licence(package: Package) -> str:
    def choose(offer: str) -> str:
        offered = re.split(r" OR |/", offer.strip("()"))
        accepted = [name for name in ACCEPTED if name in offered]
        if not accepted:
            sys.exit(
                f"{label(package)} is under {package['license']}, which is not among {', '.join(ACCEPTED)}"
            )
        return accepted[0]

    return " AND ".join(map(choose, (package["license"] or "no licence").split(" AND ")))


def notices(package: Package) -> Iterator[tuple[str, str]]:
    """Each as where it comes from, and its text."""
    folder, licence = Path(package["manifest_path"]).parent, chosen_licence(package)
    has_own_text = False
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()):
        base = name.rpartition("/")[2]
        if not NOTICE.match(base) or name.endswith(CODE) or name.startswith(NEVER_LINKED):
            continue
        if licence.startswith("MIT") and OTHER_CHOICE.match(base):
            continue
        has_own_text |= name.upper().startswith(("LICEN", "MPL-"))
        yield f"{label(package)}: {name}", (folder / name).read_text("utf-8", errors="replace")
    if not has_own_text:
        if licence != "MIT":
            sys.exit(f"{label(package)} holds no text of {licence}")
        authors = ", ".join(re.sub(r" *<.*", "", author) for author in package["authors"]) or "its authors"
        terms = "Permission" + (ROOT / "LICENSE-MIT").read_text("utf-8").partition("Permission")[2]
        yield f"{label(package)}, which names MIT and holds no text", f"Copyright (c) {authors}\n\n{terms}"


def document() -> str:
    packages = linked_packages()
    holders, texts = defaultdict(list), {}
    for package in packages:
        for origin, text in notices(package):
            words = tuple(text.split())
            holders[words].append(origin)
            texts[words] = "\n".join(line.rstrip() for line in text.splitlines()).strip("\n")
    index = "".join(f"{label(package):36}{chosen_licence(package)}\n" for package in packages)
    sections = [
        "\n".join(["=" * 100, *origins, "-" * 100, texts[words], ""]) for words, origins in holders.items()
    ]
    return "\n".join([PREFACE, index, *sections])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    if not parser.parse_args().check:
        OUTPUT.write_text(document(), "utf-8")
    elif OUTPUT.read_text("utf-8") != document():
        sys.exit(f"{OUTPUT.name} is out of date: run scripts/notices.py")


if __name__ == "__main__":
    main()

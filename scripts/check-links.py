#!/usr/bin/env python3
"""Fails if a relative link in the manual leads to no file, or to no heading of that file."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

CODE_BLOCK = re.compile(r"^```.*?^```", re.M | re.S)
CODE_SPAN = re.compile(r"`[^`\n]*`")
HEADING = re.compile(r"^#+ (.*)", re.M)
LINK = re.compile(r"\]\(([^)\s]+)\)")
ABSOLUTE = re.compile(r"[a-z]+:")


def prose(page: Path) -> str:
    """The page with its code blocks blanked, so that each line keeps its number."""
    return CODE_BLOCK.sub(lambda block: "\n" * block[0].count("\n"), page.read_text("utf-8"))


def anchors(page: Path) -> Iterator[str]:
    """The anchors that GitHub gives the headings. It numbers those that repeat."""
    seen: Counter[str] = Counter()
    for heading in HEADING.findall(prose(page)):
        anchor = re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def faults(page: Path) -> Iterator[str]:
    for number, line in enumerate(prose(page).splitlines(), 1):
        for link in LINK.findall(CODE_SPAN.sub("", line)):
            if ABSOLUTE.match(link):
                continue
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            place = f"{page.relative_to(ROOT)}:{number}"
            if not target.exists():
                yield f"{place}: {link} leads to no file"
            elif anchor and target.suffix == ".md" and anchor not in anchors(target):
                yield f"{place}: {link} leads to no heading"


def main() -> None:
    pages = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
    if found := [fault for page in pages for fault in faults(page)]:
        sys.exit("\n".join(found))


if __name__ == "__main__":
    main()

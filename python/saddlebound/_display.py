"""Tables of two columns, for a terminal and for a notebook."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence

Rows = Sequence[tuple[str, str]]

MOST_VALUES_SHOWN = 20


def exact(value: float | None) -> str:
    """Every digit, since a rounded bound may be no bound."""
    return "-" if value is None else repr(value)


def percent(gap: float | None) -> str:
    return "-" if gap is None else f"{100 * gap:.4f}%"


def value_rows(solution: Mapping[str, float]) -> Rows:
    rows = [(name, exact(value)) for name, value in solution.items()]
    if len(rows) <= MOST_VALUES_SHOWN:
        return rows
    shown = MOST_VALUES_SHOWN // 2
    return [*rows[:shown], ("...", f"{len(rows) - shown} more")]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def as_text(summary: Rows, values: Rows) -> str:
    lines = [f"{name:<10} {_printable(value)}" for name, value in summary]
    lines += ["solution"] * bool(values) + [f"  {_printable(name)} {value}" for name, value in values]
    return "\n".join(lines)


def as_html(summary: Rows, values: Rows) -> str:
    def cell(tag: str, text: str) -> str:
        return f'<{tag} style="text-align: left">{html.escape(_printable(text))}</{tag}>'

    def table(rows: Rows) -> str:
        return "<table>" + "".join(f"<tr>{cell('th', a)}{cell('td', b)}</tr>" for a, b in rows) + "</table>"

    # The classes keep MathJax from reading the dollar signs in a name as a formula.
    frame = '<div class="tex2jax_ignore mathjax_ignore" style="display: flex; gap: 2em; align-items: start">'
    return frame + "".join(table(rows) for rows in (summary, values) if rows) + "</div>"

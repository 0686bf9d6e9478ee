"""A model as an LP file, or as a `.nl` file where it holds what LP cannot."""

import math
from collections.abc import Iterator
from pathlib import Path

from model import Construct, Model, Node, Terms, expression_text, lp_text

LP_OPERATORS = {
    "+": "PLUS",
    "*": "MULTIPLY",
    "/": "DIVIDE",
    "^": "POW",
    "number": "CONSTANT",
    "xlogx": "MULTIPLY",
}
NL_OPERATORS = {"+": 54, "*": 2, "/": 3, "^": 5, "abs": 15, "min": 11, "max": 12}
NL_OPERATORS |= {"xlogx": 2, "pow": 5, "less": 6, "floor": 13, "ceil": 14, "signpow": 80, "if": 35}
NL_OPERATORS |= {"or": 20, "and": 21, "not": 34, "<": 22, "<=": 23, "==": 24, ">=": 28, ">": 29, "!=": 30}
NL_OPERATORS |= {"tanh": 37, "tan": 38, "sinh": 40, "sin": 41, "log10": 42, "log": 43, "exp": 44, "cosh": 45}
NL_OPERATORS |= {"cos": 46, "atanh": 47, "atan": 49, "asinh": 50, "asin": 51, "acosh": 52, "acos": 53}


def operands(node: Node) -> tuple[Node, ...]:
    return (*node.children, Node("number", number=node.number)) if node.operator == "^" else node.children


def lp_tree(root: Node) -> str:
    entries: list[str] = []

    def add(node: Node, parent: int) -> None:
        datum = {"variable": f"x{node.number}", "number": float(node.number)}.get(node.operator, -1)
        entries.append(f"( {LP_OPERATORS.get(node.operator, node.operator.upper())} , {datum} , {parent} )")
        place = len(entries) - 1
        for child in operands(node):
            add(child, place)

    add(root, -1)
    return " ".join(entries)


def lp_line(construct: Construct) -> tuple[str, str]:
    """Its section, and its text after the label."""
    kind, row, numbers = construct.kind, construct.row, construct.numbers
    names = [f"x{j}" for j in construct.variables]
    if kind in ("sos1", "sos2"):
        return "SOS", f"S{kind[-1]} :: " + " ".join(f"{name}:{k}" for k, name in enumerate(names))
    if row and construct.tree:
        return "Nonlinear Constraints", f"{lp_tree(construct.tree)} {row.comparison} {row.side}"
    if row:
        body = expression_text(row.terms, False)
        return "Subject To", f"{names[0]} = {numbers[0]} -> {body} {row.comparison} {row.side}"
    if construct.tree:
        call = f"NL : {lp_tree(construct.tree)}"
    elif kind == "pwl":
        call = f"PWL ( {names[1]} ) : " + " ".join(map(str, zip(numbers[::2], numbers[1::2], strict=True)))
    elif kind == "norm":
        call = f"NORM ( {numbers[0]} ) ( {' , '.join(names[1:])} )"
    else:
        call = f"{kind.upper()} ( {' , '.join([*names[1:], *map(str, numbers)])} )"
    return "General Constraints", f"{names[0]} = {call}"


def full_lp_text(model: Model) -> str:
    lines = [(*lp_line(construct), f" g{k}: ") for k, construct in enumerate(model.constructs)]
    lines += [
        ("Semi-continuous", f"x{j}", " ") for j, variable in enumerate(model.variables) if variable.semi
    ]
    lines += [("Nonlinear Objective", lp_tree(model.nonlinear), " ")] if model.nonlinear else []
    sections = dict.fromkeys(["Subject To", "Semi-continuous", "SOS", *(line[0] for line in lines)], "")
    for section, text, label in lines:
        sections[section] += f"{label}{text}\n"
    plain = lp_text(model).replace("Bounds\n", sections.pop("Subject To") + "Bounds\n").removesuffix("End\n")
    return plain + "".join(f"{section}\n{text}" for section, text in sections.items() if text) + "End\n"


def as_tree(terms: Terms, *more: Node) -> Node:
    def term(key: tuple[int, ...], c: float) -> Node:
        return (
            Node("*", (term(key[1:], c), Node("variable", number=key[0])))
            if key
            else Node("number", number=c)
        )

    zero = Node("number")
    return Node("+", (*(term(key, c) for key, c in terms.items()), *more, zero, zero, zero))


def nl_text(model: Model, order: list[int]) -> str:
    """Every variable counts as nonlinear, so `order` must end with the integers."""

    def tokens(node: Node) -> Iterator[str]:
        if node.operator == "variable":
            yield f"v{order.index(int(node.number))}"
        elif node.operator == "number":
            yield f"n{float(node.number)}"
        else:
            yield f"o{NL_OPERATORS[node.operator]}"
            yield from [str(len(node.children))] * (node.operator in ("+", "min", "max"))
            yield from (token for child in operands(node) for token in tokens(child))

    codes = {"<=": 1, ">=": 2, "=": 4}
    rows = [(as_tree(row.terms), f"{codes[row.comparison]} {row.side}") for row in model.rows]
    for construct in model.constructs:
        assert construct.tree, "the other constructs are drawn only for LP files"
        if construct.row:
            rows.append((construct.tree, f"{codes[construct.row.comparison]} {construct.row.side}"))
        else:
            finite = math.isfinite(construct.numbers[0]) + 2 * math.isfinite(construct.numbers[1])
            rows.append((construct.tree, f"5 {finite} {order.index(construct.variables[0]) + 1}"))
    count, integers = len(order), sum(variable.integer for variable in model.variables)
    lines = ["g3 1 1 0", f"{count} {len(rows)} 1 0 0", f"{len(rows)} 1", "0 0", f"{count} {count} {count}"]
    lines += ["0 0 0 1", f"0 0 {integers} 0 0", "0 0", "0 0", "0 0 0 0 0"]
    for index, (tree, _) in enumerate(rows):
        lines += [f"C{index}", *tokens(tree)]
    lines += [
        f"O0 {int(model.maximize)}",
        *tokens(as_tree(model.objective, *filter(None, [model.nonlinear]))),
    ]
    lines += ["r", *(sides for _, sides in rows), "b"]
    return "\n".join(
        lines + [f"0 {model.variables[j].lower} {model.variables[j].upper}" for j in order] + [""]
    )


def written(model: Model, stem: Path) -> Path:
    if not model.is_nl:
        stem.with_suffix(".lp").write_text(full_lp_text(model))
        return stem.with_suffix(".lp")
    order = sorted(range(len(model.variables)), key=lambda j: model.variables[j].integer)
    stem.with_suffix(".col").write_text("".join(f"x{j}\n" for j in order))
    stem.with_suffix(".nl").write_text(nl_text(model, order))
    return stem.with_suffix(".nl")

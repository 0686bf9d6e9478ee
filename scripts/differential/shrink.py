"""Making a failing model smaller while it still fails."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from model import Model, Node, Terms


def simpler_terms(terms: Terms) -> Iterator[Terms]:
    for key, c in terms.items():
        yield {other: terms[other] for other in terms if other != key}
        if float(f"{c:.0e}") != c:
            yield terms | {key: float(f"{c:.0e}")}


def shorter_sums(tree: Node | None) -> Iterator[Node]:
    zero = Node("number")
    if tree and tree.operator == "+":
        for at in (at for at, term in enumerate(tree.children) if term != zero):
            yield replace(tree, children=(*tree.children[:at], zero, *tree.children[at + 1 :]))


def simpler_models(model: Model) -> Iterator[Model]:
    rows, variables = model.rows, model.variables
    for at in range(len(rows)):
        yield replace(model, rows=rows[:at] + rows[at + 1 :])
    for at in range(len(model.constructs)):
        yield replace(model, constructs=model.constructs[:at] + model.constructs[at + 1 :])
    if model.nonlinear:
        yield replace(model, nonlinear=None)
    for tree in shorter_sums(model.nonlinear):
        yield replace(model, nonlinear=tree)
    for objective in simpler_terms(model.objective):
        yield replace(model, objective=objective)
    for at, row in enumerate(rows):
        for terms in simpler_terms(row.terms):
            yield replace(model, rows=[*rows[:at], replace(row, terms=terms), *rows[at + 1 :]])
    for at, variable in enumerate(variables):
        if variable.integer:
            yield replace(
                model, variables=[*variables[:at], replace(variable, integer=False), *variables[at + 1 :]]
            )


def shrunk(model: Model, fails: Callable[[Model], bool]) -> Model:
    while simpler := next(filter(fails, simpler_models(model)), None):
        model = simpler
    return model

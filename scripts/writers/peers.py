"""The programs that write model files. Each builds a model, writes it in every format, and may solve it.

Each is imported where it is used, as a machine seldom has all of them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from odd_models import INF, Expression, Model, Row


@dataclass
class Written:
    files: list[Path]
    # None from a modelling tool, or from a solver without a licence for this model.
    optimum: float | None = None
    # Solution files, and the model file that has the same names.
    starts: list[Path] = field(default_factory=list)


def total(expression: Expression, x: list[Any], zero: Any) -> Any:
    for j, c in expression.linear.items():
        zero = zero + c * x[j]
    for (i, j), c in expression.products.items():
        zero = zero + c * x[i] * x[j]
    return zero


def is_range(row: Row) -> bool:
    return -INF < row.lower < row.upper < INF


def sense_and_side(row: Row) -> tuple[str, float]:
    if row.lower == row.upper:
        return "E", row.lower
    return ("L", min(row.upper, 1e30)) if row.lower == -INF else ("G", row.lower)


def compared(left: Any, row: Row) -> Any:
    sense, side = sense_and_side(row)
    return left == side if sense == "E" else left <= side if sense == "L" else left >= side


def write_each(folder: Path, names: str, write: Callable[[str], object]) -> list[Path]:
    files = [folder / name for name in names.split()]
    for file in files:
        write(str(file))
    return files


def gurobi_environment() -> Any:
    gurobipy = import_module("gurobipy")

    return gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0})


def gurobi(model: Model, folder: Path) -> Written:
    gp = import_module("gurobipy")

    m = gp.Model(model.name, env=gurobi_environment())
    x = [m.addVar(v.lower, v.upper, vtype=v.kind, name=v.name) for v in model.variables]
    m.setObjective(total(model.objective, x, gp.LinExpr(model.constant)), -1 if model.maximize else 1)
    for row in model.rows:
        left = total(row.expression, x, gp.LinExpr())
        if is_range(row):
            m.addRange(left, row.lower, row.upper, row.name)
        elif row.expression.products:
            m.addQConstr(compared(left, row), row.name)
        else:
            m.addLConstr(compared(left, row), name=row.name).Lazy = row.lazy
    files = write_each(folder, "m.mps m.lp m.rew m.rlp m.mps.gz m.lp.bz2 m.mps.xz", m.write)
    m.optimize()
    return Written(
        files, m.ObjVal, write_each(folder, "s.sol s.mst" if model.has_integers else "s.sol", m.write)
    )


def cplex_problem() -> Any:
    m = import_module("cplex").Cplex()
    for silence in m.set_log_stream, m.set_results_stream, m.set_warning_stream, m.set_error_stream:
        silence(None)
    m.parameters.threads.set(1)
    m.parameters.mip.tolerances.mipgap.set(0)
    return m


def cplex(model: Model, folder: Path) -> Written:
    m = cplex_problem()
    m.set_problem_name(model.name)
    for v in model.variables:
        m.variables.add(lb=[v.lower], ub=[v.upper], names=[v.name], types=v.kind * model.has_integers)
    m.objective.set_sense(-1 if model.maximize else 1)
    m.objective.set_offset(model.constant)
    for j, c in model.objective.linear.items():
        m.objective.set_linear(j, c)
    for (i, j), c in model.objective.products.items():
        m.objective.set_quadratic_coefficients(i, j, 2 * c if i == j else c)
    for row in model.rows:
        (sense, side), products = sense_and_side(row), row.expression.products
        left = [list(row.expression.linear), list(row.expression.linear.values())]
        if products:
            form = [[i for i, _ in products], [j for _, j in products], list(products.values())]
            m.quadratic_constraints.add(left, form, sense, side, row.name)
        elif is_range(row):
            m.linear_constraints.add([left], "R", [side], [row.upper - side], [row.name])
        elif row.lazy and model.has_integers and left[0]:
            pools = m.linear_constraints.advanced
            (pools.add_lazy_constraints if row.lazy > 0 else pools.add_user_cuts)(
                [left], sense, [side], [row.name]
            )
        else:
            m.linear_constraints.add([left], sense, [side], names=[row.name])
    # CPLEX writes a maximisation to MPS as another model, a minimisation.
    names = "m.lp m.rlp m.lp.bz2" if model.maximize else "m.mps m.lp m.rew m.rlp m.mps.gz m.lp.bz2"
    files = write_each(folder, names, m.write)
    m.solve()
    starts = write_each(folder, "s.sol", m.solution.write)
    if model.has_integers:
        starts += write_each(folder, "s.mst", m.MIP_starts.write)
    return Written(files, m.solution.get_objective_value(), [] if model.maximize else starts)


def scip_model() -> Any:
    pyscipopt = import_module("pyscipopt")

    m = pyscipopt.Model()
    m.hideOutput()
    return m


def scip(model: Model, folder: Path) -> Written:
    ps = import_module("pyscipopt")

    m = scip_model()
    m.setProbName(model.name)
    x = [m.addVar(v.name, v.kind, max(v.lower, -1e20), min(v.upper, 1e20)) for v in model.variables]
    objective = total(Expression(model.objective.linear), x, ps.Expr() + model.constant)
    if model.objective.products:
        epigraph = m.addVar("epigraph", lb=None)
        excess = total(Expression({}, model.objective.products), x, -epigraph)
        m.addCons(excess >= 0 if model.maximize else excess <= 0, "quadratic_objective")
        objective += epigraph
    m.setObjective(objective, "maximize" if model.maximize else "minimize")
    for row in model.rows:
        sides = max(row.lower, -1e20), min(row.upper, 1e20)
        is_initial = not row.lazy or bool(row.expression.products)
        m.addCons(ps.scip.ExprCons(total(row.expression, x, ps.Expr()), *sides), row.name, initial=is_initial)
    files = write_each(folder, "m.mps m.lp m.nl", lambda file: m.writeProblem(file, verbose=False))
    files += write_each(
        folder, "g.mps g.lp", lambda file: m.writeProblem(file, genericnames=True, verbose=False)
    )
    m.optimize()
    return Written(files, m.getObjVal(), write_each(folder, "s.sol", m.writeBestSol))


def highs_solver() -> Any:
    highspy = import_module("highspy")

    h = highspy.Highs()
    for option, value in ("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0), ("time_limit", 5.0):
        h.setOptionValue(option, value)
    return h


def highs_optimum(h: Any) -> float | None:
    h.run()
    is_solved = h.modelStatusToString(h.getModelStatus()) == "Optimal"
    return float(h.getObjectiveValue()) if is_solved else None


def highs(model: Model, folder: Path) -> Written:
    highspy = import_module("highspy")

    if model.has_quadratic_rows:
        return Written([])
    h = highs_solver()
    for j, v in enumerate(model.variables):
        h.addCol(model.objective.linear.get(j, 0), v.lower, v.upper, 0, [], [])
        h.passColName(j, v.name)
        if v.kind != "C":
            h.changeColIntegrality(j, highspy.HighsVarType.kInteger)
    for i, row in enumerate(model.rows):
        terms = row.expression.linear
        h.addRow(row.lower, row.upper, len(terms), list(terms), list(terms.values()))
        h.passRowName(i, row.name)
    if form := sorted(model.objective.products.items()):
        starts = [sum(i < k for (i, _), _ in form) for k in range(len(model.variables))]
        values = [2 * c if i == j else c for (i, j), c in form]
        h.passHessian(len(starts), len(form), 1, starts, [j for (_, j), _ in form], values)
    h.changeObjectiveOffset(model.constant)
    h.changeObjectiveSense(highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize)
    written = Written(write_each(folder, "m.mps", h.writeModel), highs_optimum(h))
    if written.optimum is not None:
        written.starts = write_each(folder, "s.sol", lambda file: h.writeSolution(file, 0))
        written.starts += write_each(folder, "sparse.sol", lambda file: h.writeSolution(file, 4))
    # Last, as it replaces the names that LP cannot hold.
    written.files += write_each(folder, "m.lp", h.writeModel)
    return written


def copt(model: Model, folder: Path) -> Written:
    cp = import_module("coptpy")

    settings = cp.EnvrConfig()
    settings.set("nobanner", "1")
    m = cp.Envr(settings).createModel(model.name)
    for option, value in ("Logging", 0), ("Threads", 1), ("RelGap", 0):
        m.setParam(option, value)
    x = [
        m.addVar(max(v.lower, -1e30), min(v.upper, 1e30), vtype=v.kind, name=v.name) for v in model.variables
    ]
    m.setObjective(total(model.objective, x, cp.LinExpr(model.constant)), -1 if model.maximize else 1)
    for row in model.rows:
        left = total(row.expression, x, cp.LinExpr())
        if row.expression.products:
            m.addQConstr(compared(left, row), name=row.name)
        elif row.lazy and model.has_integers and not is_range(row):
            (m.addLazyConstr if row.lazy > 0 else m.addUserCut)(compared(left, row), name=row.name)
        else:
            m.addBoundConstr(left, max(row.lower, -1e30), min(row.upper, 1e30), row.name)
    files = write_each(folder, "m.mps m.lp", m.write)
    m.solve()
    return Written(files, m.objval, write_each(folder, "s.sol", m.write))


def xpress(model: Model, folder: Path) -> Written:
    xp = import_module("xpress")

    m = xp.problem(model.name or "m")
    m.setControl({"outputlog": 0, "threads": 1, "miprelstop": 0})
    kinds = {"C": xp.continuous, "I": xp.integer, "B": xp.binary}
    x = [
        m.addVariable(name=v.name, lb=max(v.lower, -1e20), ub=min(v.upper, 1e20), vartype=kinds[v.kind])
        for v in model.variables
    ]
    m.setObjective(
        total(model.objective, x, model.constant), sense=xp.maximize if model.maximize else xp.minimize
    )
    for i, row in enumerate(model.rows):
        left = total(row.expression, x, 0 * x[0])
        m.addConstraint(
            xp.constraint(body=left, lb=max(row.lower, -1e20), ub=min(row.upper, 1e20), name=row.name)
        )
        if row.lazy > 0 and model.has_integers and not row.expression.products:
            m.loadDelayedRows([i])
    files = write_each(folder, "m.mps", m.writeProb) + write_each(
        folder, "m.lp", lambda f: m.writeProb(f, "l")
    )
    m.optimize()
    return Written(files, m.attributes.objval, write_each(folder, "s.slx", m.writeSlxSol))


def mosek(model: Model, folder: Path) -> Written:
    """Writes without a licence, but does not solve."""
    mk = import_module("mosek")

    def bounds(lower: float, upper: float) -> tuple[Any, float, float]:
        keys = [[mk.boundkey.fr, mk.boundkey.up], [mk.boundkey.lo, mk.boundkey.ra]]
        return mk.boundkey.fx if lower == upper else keys[lower > -INF][upper < INF], lower, upper

    def triangle(expression: Expression) -> tuple[list[int], list[int], list[float]]:
        form = expression.products
        return (
            [j for _, j in form],
            [i for i, _ in form],
            [2 * c if i == j else c for (i, j), c in form.items()],
        )

    task = mk.Task()
    task.puttaskname(model.name)
    task.appendvars(len(model.variables))
    task.appendcons(len(model.rows))
    for j, v in enumerate(model.variables):
        task.putvarname(j, v.name)
        task.putvarbound(j, *bounds(v.lower, v.upper))
        task.putvartype(j, mk.variabletype.type_cont if v.kind == "C" else mk.variabletype.type_int)
        task.putcj(j, model.objective.linear.get(j, 0))
    task.putcfix(model.constant)
    task.putqobj(*triangle(model.objective))
    task.putobjsense(mk.objsense.maximize if model.maximize else mk.objsense.minimize)
    for i, row in enumerate(model.rows):
        task.putconname(i, row.name)
        task.putconbound(i, *bounds(row.lower, row.upper))
        task.putarow(i, list(row.expression.linear), list(row.expression.linear.values()))
        task.putqconk(i, *triangle(row.expression))
    files = write_each(folder, "m.mps m.mps.gz", task.writedata)
    try:
        return Written(files + write_each(folder, "m.lp", task.writedata))
    except mk.Error:
        # It refuses names that LP cannot hold.
        return Written(files)


def pyomo(model: Model, folder: Path) -> Written:
    pe = import_module("pyomo.environ")

    m = pe.ConcreteModel(model.name or "m")
    domains = {"C": pe.Reals, "I": pe.Integers, "B": pe.Binary}
    by_name = {v.name: v for v in model.variables}
    m.x = pe.Var(list(by_name), within=lambda _, name: domains[by_name[name].kind], initialize=float("nan"))
    x = [m.x[name] for name in by_name]
    for variable, v in zip(x, model.variables, strict=True):
        variable.bounds = v.lower, v.upper
    sense = pe.maximize if model.maximize else pe.minimize
    m.cost = pe.Objective(expr=total(model.objective, x, model.constant + 0 * x[0]), sense=sense)
    m.c = pe.Constraint(pe.Any)
    for row in model.rows:
        if row.expression.linear or row.expression.products:
            m.c[row.name] = (row.lower, total(row.expression, x, 0), row.upper)
    symbolic = {"symbolic_solver_labels": True}
    files = write_each(folder, "m.lp m.mps m.nl", m.write)
    return Written(files + write_each(folder, "n.lp n.mps n.nl", lambda f: m.write(f, io_options=symbolic)))


def pulp(model: Model, folder: Path) -> Written:
    pl = import_module("pulp")

    if model.is_quadratic:
        return Written([])
    m = pl.LpProblem(model.name.replace(" ", "_") or "m", pl.LpMaximize if model.maximize else pl.LpMinimize)
    x = []
    for v in model.variables:
        lower, upper = (None if abs(bound) == INF else bound for bound in (v.lower, v.upper))
        x.append(pl.LpVariable(v.name[-90:], lower, upper, "Continuous" if v.kind == "C" else "Integer"))
    # PuLP leaves the objective's constant out of its files.
    m += total(model.objective, x, model.constant * pl.LpVariable("one", 1, 1))
    for row in model.rows:
        left = total(row.expression, x, pl.LpAffineExpression())
        if is_range(row):
            m += left <= row.upper
        if (row.lower, row.upper) != (-INF, INF):
            m += compared(left, row), row.name[-90:]
    files = write_each(folder, "m.lp", m.writeLP) + write_each(folder, "m.mps", m.writeMPS)
    return Written(files + write_each(folder, "sense.mps", lambda file: m.writeMPS(file, with_objsense=True)))


def read_by_gurobi(file: Path) -> tuple[float | None, set[str]]:
    gurobipy = import_module("gurobipy")

    m = gurobipy.read(str(file), gurobi_environment())
    m.optimize()
    return m.ObjVal, {v.VarName for v in m.getVars()}


def read_by_cplex(file: Path) -> tuple[float | None, set[str]]:
    m = cplex_problem()
    m.parameters.read.fileencoding.set("UTF-8")
    m.read(str(file))
    m.solve()
    return m.solution.get_objective_value(), set(m.variables.get_names())


def read_by_scip(file: Path) -> tuple[float | None, set[str]]:
    m = scip_model()
    m.readProblem(str(file))
    m.optimize()
    return m.getObjVal(), {v.name for v in m.getVars()}


def read_by_highs(file: Path) -> tuple[float | None, set[str]]:
    highspy = import_module("highspy")

    h = highs_solver()
    if h.readModel(str(file)) == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refuses the file")
    return highs_optimum(h), set(h.getLp().col_names_)


# Each with the module that it needs.
WRITERS: dict[str, tuple[str, Callable[[Model, Path], Written]]] = {
    "gurobi": ("gurobipy", gurobi),
    "cplex": ("cplex", cplex),
    "scip": ("pyscipopt", scip),
    "highs": ("highspy", highs),
    "copt": ("coptpy", copt),
    "xpress": ("xpress", xpress),
    "mosek": ("mosek", mosek),
    "pyomo": ("pyomo.environ", pyomo),
    "pulp": ("pulp", pulp),
}
# Each gives the optimum and the variables' names.
READERS = {"gurobi": read_by_gurobi, "cplex": read_by_cplex, "scip": read_by_scip, "highs": read_by_highs}

//! Writes the sections that hold constructs, as Gurobi does.

use std::io::{self, Write};

use crate::formats::general::{Call, Plan, Tree};
use crate::formats::number::Exact;

pub(super) fn write(plan: &Plan<'_>, out: &mut dyn Write) -> io::Result<()> {
    let names = &plan.names;
    let heading = |out: &mut dyn Write, k: usize, heading: &str| {
        if k == 0 { writeln!(out, "{heading}") } else { Ok(()) }
    };
    for (k, (name, kind, members)) in plan.sets.iter().enumerate() {
        heading(out, k, "SOS")?;
        // A set named like a number would pass for a member.
        writeln!(out, " S{} {}{name}", kind.width(), if name.parse::<f64>().is_ok() { "_" } else { "" })?;
        members.iter().try_for_each(|&(j, weight)| writeln!(out, "    {:8}  {}", names[j], Exact(weight)))?;
    }
    let indicators = plan.rows.iter().filter_map(|row| Some((&row.name, row.condition?)));
    for (k, (name, (binary, value))) in indicators.enumerate() {
        heading(out, k, "INDICATORS")?;
        writeln!(out, " IF {name:8}  {:8}  {}", names[binary], u8::from(value))?;
    }
    for (k, (j, points)) in plan.costs.iter().enumerate() {
        heading(out, k, "PWLOBJ")?;
        for &(x, y) in points {
            writeln!(out, "    {:8}  {}  {}", names[*j], Exact(x), Exact(y))?;
        }
    }
    if let Some(objective) = &plan.objective {
        writeln!(out, "NLOBJ")?;
        tree(objective, plan, out)?;
    }
    for (k, (name, expression, comparison, side)) in plan.nonlinear_rows.iter().enumerate() {
        heading(out, k, "NLCONS")?;
        writeln!(out, " {name} {} {}", comparison.spellings().1, Exact(*side))?;
        tree(expression, plan, out)?;
    }
    for (k, (name, result, call)) in plan.functions.iter().enumerate() {
        heading(out, k, "GENCONS")?;
        function(name, *result, call, plan, out)?;
    }
    Ok(())
}

fn tree(tree: &Tree, plan: &Plan<'_>, out: &mut dyn Write) -> io::Result<()> {
    tree.fields(&plan.names)
        .try_for_each(|[operator, datum, parent]| writeln!(out, "    {operator:12}  {datum:10}  {parent}"))
}

fn function(name: &str, y: usize, call: &Call<'_>, plan: &Plan<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (names, result) = (&plan.names, &plan.names[y]);
    let (head, variables, constant) = match call {
        Call::Listed(keyword, variables, constant) => ((*keyword).to_owned(), variables, *constant),
        Call::Norm(order, variables) => (format!("NORM {order}"), variables, None),
        Call::Piecewise(argument, points) => {
            writeln!(out, " PWL {name}\n    {}  {result}", names[*argument])?;
            return points.iter().try_for_each(|&(x, y)| writeln!(out, "    {}  {}", Exact(x), Exact(y)));
        }
        Call::Tree(expression) => {
            writeln!(out, " NL {name}\n    {result}")?;
            return tree(expression, plan, out);
        }
    };
    writeln!(out, " {head} {name}\n    {result}")?;
    variables.iter().try_for_each(|&j| writeln!(out, "    {}", names[j]))?;
    // A column may be named like the constant, but hardly like it with a sign and an exponent.
    constant.into_iter().try_for_each(|constant| writeln!(out, "    {constant:+e}"))
}

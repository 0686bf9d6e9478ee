//! Writes the sections that hold constructs, as Gurobi does.

use std::fmt::Display;
use std::io;

use super::writer::Writer;
use crate::formats::general::{Call, Plan, Point, Tree, disguise};
use crate::formats::number::Exact;
use crate::model::Problem;

/// Items in one line.
const LINE_ITEMS: usize = 4;

impl Writer<'_> {
    pub(super) fn constructs(&mut self, problem: &Problem, plan: &Plan<'_>) -> io::Result<()> {
        let names = self.names;
        let semicontinuous =
            problem.constructs.semicontinuous.iter().filter(|&&j| disguise::has_threshold(problem, j));
        self.section("Semi-continuous", semicontinuous, |to, &j| write!(to.out, " {}", names[j]))?;
        self.section("SOS", &plan.sets, |to, (name, kind, members)| {
            write!(to.out, " {name}: S{} ::", kind.width())?;
            to.list(members.iter().map(|&(j, weight)| format!("{}:{}", names[j], Exact(weight))), "")
        })?;
        self.section("PWLObj", &plan.costs, |to, (j, points)| {
            write!(to.out, " {}:", names[*j])?;
            to.points(points)
        })?;
        self.section("Nonlinear Objective", &plan.objective, Self::tree)?;
        self.section("Nonlinear Constraints", &plan.nonlinear_rows, |to, (name, tree, comparison, side)| {
            write!(to.out, " {name}:")?;
            to.tree(tree)?;
            write!(to.out, " {} {}", comparison.spellings().0, Exact(*side))
        })?;
        self.section("General Constraints", &plan.functions, |to, (name, result, call)| {
            write!(to.out, " {name}: {} = ", names[*result])?;
            to.call(call)
        })
    }

    /// Nothing, if there is no item.
    pub(super) fn section<T>(
        &mut self,
        heading: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> io::Result<()>,
    ) -> io::Result<()> {
        for (k, item) in items.into_iter().enumerate() {
            if k == 0 {
                writeln!(self.out, "{heading}")?;
            }
            write(self, item)?;
            writeln!(self.out)?;
        }
        Ok(())
    }

    fn list(&mut self, items: impl Iterator<Item = impl Display>, separator: &str) -> io::Result<()> {
        items.enumerate().try_for_each(|(k, item)| match k {
            0 => write!(self.out, " {item}"),
            _ if k % LINE_ITEMS == 0 => write!(self.out, "{separator}\n  {item}"),
            _ => write!(self.out, "{separator} {item}"),
        })
    }

    fn points(&mut self, points: &[Point]) -> io::Result<()> {
        self.list(points.iter().map(|&(x, y)| format!("({}, {})", Exact(x), Exact(y))), "")
    }

    fn tree(&mut self, tree: &Tree) -> io::Result<()> {
        self.list(tree.fields(self.names).map(|fields| format!("( {} )", fields.join(" , "))), "")
    }

    fn call(&mut self, call: &Call<'_>) -> io::Result<()> {
        let names = self.names;
        let (head, variables, constant) = match call {
            Call::Listed(keyword, variables, constant) => ((*keyword).to_owned(), variables, *constant),
            Call::Norm(order, variables) => (format!("NORM ( {order} )"), variables, None),
            Call::Piecewise(x, points) => {
                write!(self.out, "PWL ( {} ) :", names[*x])?;
                return self.points(points);
            }
            Call::Tree(tree) => {
                write!(self.out, "NL :")?;
                return self.tree(tree);
            }
        };
        write!(self.out, "{head} (")?;
        let constant = constant.map(|constant| Exact(constant).to_string());
        self.list(variables.iter().map(|&j| names[j].to_string()).chain(constant), " ,")?;
        write!(self.out, " )")
    }
}

//! Writes a `.nl` file as text, with its name files.

mod model;
mod order;
mod prefix;

use std::io::{self, Write};
use std::path::Path;

use super::name_files;
use crate::formats::error::{Quoted, Warnings};
use crate::formats::names::{self, Renamings};
use crate::formats::number::Exact;
use crate::formats::{file, invalid_input};
use crate::model::{Problem, Sense};
use crate::output;
use model::{Body, Model, Sides};
use order::Order;
use prefix::Prefix;

/// `fault` is the end of a sentence about `owner`.
fn refusal(owner: &str, fault: &str) -> io::Error {
    invalid_input(format!("{owner} {fault}, which a .nl file cannot hold"))
}

fn constraint_refusal(name: &str, fault: &str) -> io::Error {
    refusal(&format!("constraint {}", Quoted(name)), fault)
}

pub(in crate::formats) fn write(problem: &Problem, path: &Path, warnings: &mut Warnings) -> io::Result<()> {
    let model = Model::of(problem)?;
    let order = Order::of(&model);
    let mut renamings = Renamings::default();
    // A name has a line to itself, so it may hold blanks inside.
    let mend = |name: &str| {
        let fits = name.trim() == name && names::as_one_word(&name.replace(' ', "_")).is_none();
        names::as_one_word(name).filter(|_| !fits)
    };
    let variables = order.variables.iter().map(|&j| &*model.variables[j].name);
    let variables = names::distinct(variables, "variable", mend, &mut renamings);
    let mut rows = names::distinct(model.rows.iter().map(|row| &*row.name), "row", mend, &mut renamings);
    rows.push(names::unused("obj", rows.iter().map(|name| &**name)).into());
    let longest = [&rows, &variables].map(|names| names.iter().map(|name| name.len()).max().unwrap_or(0));

    let writer = Writer { model: &model, order: &order };
    let (expressions, defined) = writer.expressions(problem.sense)?;
    file::create(path, |out| {
        writer.header(longest, defined, out)?;
        writer.sets(out)?;
        out.write_all(expressions.as_bytes())?;
        writer.sides_and_bounds(out)?;
        writer.linear_terms(out)
    })?;
    if output::is_stream(path) {
        return Ok(());
    }
    renamings.warn(warnings);
    [("col", variables), ("row", rows)].into_iter().try_for_each(|(extension, names)| {
        let path = name_files::path(path, extension);
        output::write(&path, |out| names.iter().try_for_each(|name| writeln!(out, "{name}")))
    })
}

struct Writer<'a> {
    model: &'a Model,
    order: &'a Order,
}

impl Writer<'_> {
    /// The segments `V`, `C` and `O`, and how many variables the rows and the objective define.
    fn expressions(&self, sense: Sense) -> io::Result<(String, [usize; 2])> {
        let (mut prefix, mut segments) = (Prefix::new(&self.order.places), String::new());
        for (i, row) in self.model.rows.iter().enumerate() {
            let text = prefix.of(&row.body.rest).map_err(|fault| constraint_refusal(&row.name, &fault))?;
            segments += &format!("C{i}\n{text}");
        }
        let of_rows = prefix.defined;
        let text = prefix.of(&self.model.objective.rest).map_err(|fault| refusal("the objective", &fault))?;
        segments += &format!("O0 {}\n{text}", u8::from(sense == Sense::Maximize));
        Ok((prefix.definitions + &segments, [of_rows, prefix.defined - of_rows]))
    }

    fn header(&self, longest: [usize; 2], defined: [usize; 2], out: &mut dyn Write) -> io::Result<()> {
        let Model { variables, rows, objective, .. } = self.model;
        let count = |holds: &dyn Fn(Sides, &Body) -> bool| {
            rows.iter().filter(|row| holds(row.sides, &row.body)).count()
        };
        let ranges = count(&|sides, _| matches!(sides, Sides::Between(l, u) if kind(l, u) == 0));
        let equalities = count(&|sides, _| matches!(sides, Sides::Between(l, u) if kind(l, u) == 4));
        let partner =
            |sides: Sides| if let Sides::Complement(j) = sides { Some(&variables[j]) } else { None };
        let [linear_pairs, nonlinear_pairs] = [true, false]
            .map(|linear| count(&|sides, body| partner(sides).is_some() && body.is_linear() == linear));
        let two_sided =
            count(&|sides, _| partner(sides).is_some_and(|it| it.lower.is_finite() && it.upper.is_finite()));
        let shifted =
            count(&|sides, _| partner(sides).is_some_and(|it| it.lower.is_finite() && it.lower != 0.0));
        let nonlinear = [count(&|_, body| !body.is_linear()), usize::from(!objective.is_linear())];
        let nonzeros = rows.iter().map(|row| row.body.linear.len()).sum();
        let lines: [(&[usize], &str); 9] = [
            (
                &[variables.len(), rows.len(), 1, ranges, equalities],
                "variables, rows, objectives, ranges, equalities",
            ),
            (
                &[nonlinear[0], nonlinear[1], linear_pairs, nonlinear_pairs, two_sided, shifted],
                "nonlinear rows and objectives; complementarities",
            ),
            (&[0, 0], "network rows"),
            (&self.order.nonlinear_counts(), "nonlinear variables in rows, objectives, both"),
            (&[0, 0, 0, 1], "network variables, functions, arithmetic, flags"),
            (
                &self.order.integer_counts(),
                "binaries, integers; nonlinear integers in both, rows, objectives",
            ),
            (&[nonzeros, objective.linear.len()], "nonzeros in rows, objectives"),
            (&longest, "longest names of rows, variables"),
            (&[0, defined[0], defined[1], 0, 0], "defined variables"),
        ];
        writeln!(out, "g3 1 1 0")?;
        lines.into_iter().try_for_each(|(counts, meaning)| {
            counts.iter().try_for_each(|count| write!(out, " {count}"))?;
            writeln!(out, "\t# {meaning}")
        })
    }

    fn sets(&self, out: &mut dyn Write) -> io::Result<()> {
        let members = &self.model.members;
        for (k, head) in ["S0 {} sosno", "S4 {} ref"].into_iter().enumerate().filter(|_| !members.is_empty())
        {
            writeln!(out, "{}", head.replace("{}", &members.len().to_string()))?;
            self.pairs(members.iter().map(|(&j, values)| (j, values[k])), out)?;
        }
        Ok(())
    }

    fn sides_and_bounds(&self, out: &mut dyn Write) -> io::Result<()> {
        let Model { variables, rows, .. } = self.model;
        if !rows.is_empty() {
            writeln!(out, "r")?;
        }
        for row in rows {
            match row.sides {
                Sides::Between(lower, upper) => interval(lower, upper, out)?,
                Sides::Complement(j) => {
                    let finite = u8::from(variables[j].lower.is_finite())
                        + 2 * u8::from(variables[j].upper.is_finite());
                    writeln!(out, "5 {finite} {}", self.order.places[j] + 1)?;
                }
            }
        }
        writeln!(out, "b")?;
        self.order.variables.iter().try_for_each(|&j| interval(variables[j].lower, variables[j].upper, out))
    }

    fn linear_terms(&self, out: &mut dyn Write) -> io::Result<()> {
        let Model { variables, rows, objective, .. } = self.model;
        let mut entries = vec![0_usize; variables.len()];
        rows.iter().flat_map(|row| row.body.linear.keys()).for_each(|&j| entries[self.order.places[j]] += 1);
        if entries.pop().is_some() {
            writeln!(out, "k{}", entries.len())?;
        }
        let mut so_far = 0;
        for count in entries {
            so_far += count;
            writeln!(out, "{so_far}")?;
        }
        let of_rows = rows.iter().enumerate().map(|(i, row)| ('J', i, &row.body));
        for (letter, i, body) in of_rows.chain([('G', 0, objective)]).filter(|it| !it.2.linear.is_empty()) {
            writeln!(out, "{letter}{i} {}", body.linear.len())?;
            self.pairs(body.linear.iter().map(|(&j, &c)| (j, c)), out)?;
        }
        Ok(())
    }

    /// Variables with a number each, in the file's order.
    fn pairs(&self, pairs: impl Iterator<Item = (usize, f64)>, out: &mut dyn Write) -> io::Result<()> {
        let mut pairs: Vec<_> = pairs.map(|(j, value)| (self.order.places[j], value)).collect();
        pairs.sort_unstable_by_key(|pair| pair.0);
        pairs.into_iter().try_for_each(|(place, value)| writeln!(out, "{place} {}", Exact(value)))
    }
}

/// The digit that starts a line of sides or bounds.
fn kind(lower: f64, upper: f64) -> u8 {
    match (lower, upper) {
        (f64::NEG_INFINITY, f64::INFINITY) => 3,
        (f64::NEG_INFINITY, _) => 1,
        (_, f64::INFINITY) => 2,
        _ if lower == upper => 4,
        _ => 0,
    }
}

fn interval(lower: f64, upper: f64, out: &mut dyn Write) -> io::Result<()> {
    match kind(lower, upper) {
        0 => writeln!(out, "0 {} {}", Exact(lower), Exact(upper)),
        1 => writeln!(out, "1 {}", Exact(upper)),
        3 => writeln!(out, "3"),
        kind => writeln!(out, "{kind} {}", Exact(lower)),
    }
}

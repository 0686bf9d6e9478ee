//! Reads QPLIB files. Nothing is allocated for the declared sizes until the file has proved whole.

use super::items::{Items, Vector};
use crate::formats::error::{Fault, Parsed, Quoted, Warnings};
use crate::formats::limits::{ITEM_ALLOWANCE, Limits};
use crate::formats::{builder, names, number};
use crate::model::{Problem, Quadratic, Sense};

#[derive(Default)]
struct Contents<'a> {
    n: usize,
    m: usize,
    objective: Quadratic,
    costs: Vector,
    row_products: Vec<(usize, (usize, usize, f64))>,
    row_terms: Vec<(usize, (usize, f64))>,
    infinity: f64,
    sides: [Vector; 2],
    bounds: [Vector; 2],
    types: Vector,
    variable_names: Vec<(usize, &'a str)>,
    row_names: Vec<(usize, &'a str)>,
}

const INTEGER: f64 = 1.0;
const BINARY: f64 = 2.0;

pub(in crate::formats) fn recognises(text: &str) -> bool {
    header(&mut Items::new(text, &Limits::none())).is_ok()
}

pub(in crate::formats) fn read(text: &str, limits: &Limits, warnings: &mut Warnings) -> Parsed<Problem> {
    let mut items = Items::new(text, limits);
    let (mut problem, kind) = header(&mut items)?;
    let contents = contents(&mut items, kind)?;
    if let Some(line) = items.next_line() {
        return Err(Fault::at(items.line, format!("expected the end of the file, found {}", Quoted(line))));
    }
    // Defaults let a few lines declare any size.
    let most = ITEM_ALLOWANCE + items.indices;
    for (count, what) in [(contents.n, "variables"), (contents.m, "rows")] {
        if count > most {
            let cause = format!("the file declares {count} {what}, but its entries allow a limit of {most}");
            return Err(Fault::of_file(cause));
        }
    }
    contents.add_variables(&mut problem, limits, warnings)?;
    contents.add_functions(&mut problem, limits)?;
    Ok(problem)
}

/// An empty problem with its name and sense, and the letters for the objective, the variables and the rows.
fn header(items: &mut Items<'_>) -> Parsed<(Problem, [u8; 3])> {
    let [name] = items.fields("the name")?;
    let [word] = items.fields("the type")?;
    let kind = match *word.to_ascii_uppercase().as_bytes() {
        [o, v, c] if b"LDCQ".contains(&o) && b"CBMIG".contains(&v) && b"NBLDCQ".contains(&c) => [o, v, c],
        _ => return Err(items.unexpected("the type", "letters such as QCL", word)),
    };
    let [word] = items.fields("the sense")?;
    let sense = match word.to_ascii_lowercase().as_str() {
        "minimize" | "minimise" => Sense::Minimize,
        "maximize" | "maximise" => Sense::Maximize,
        _ => return Err(items.unexpected("the sense", "minimize or maximize", word)),
    };
    Ok((Problem { name: name.to_owned(), sense, ..Problem::new() }, kind))
}

fn contents<'a>(items: &mut Items<'a>, [objective, variables, rows]: [u8; 3]) -> Parsed<Contents<'a>> {
    let has_rows = !matches!(rows, b'N' | b'B');
    let n = items.size("variables")?;
    let m = if has_rows { items.size("rows")? } else { 0 };
    let mut file = Contents { n, m, ..Contents::default() };
    if objective != b'L' {
        let take = |&[i, j, _]: &[usize; 3], value: f64| file.objective.products.push((i, j, value / 2.0));
        items.entries("the objective's products", &[n, n], number::finite, take)?;
    }
    file.costs = items.vector("the objective's linear terms", n, number::finite)?;
    file.objective.constant = items.value("the objective's constant", number::finite)?;
    if has_rows && rows != b'L' {
        let take = |&[row, i, j, _]: &[usize; 4], c: f64| file.row_products.push((row, (i, j, c / 2.0)));
        items.entries("the rows' products", &[m, n, n], number::finite, take)?;
    }
    if has_rows {
        let take = |&[row, j, _]: &[usize; 3], value| file.row_terms.push((row, (j, value)));
        items.entries("the rows' linear terms", &[m, n], number::finite, take)?;
    }
    file.infinity = items.value("the value for infinity", positive)?;
    let mut vector = |what: &str, length: usize| items.vector(what, length, number::real);
    if has_rows {
        file.sides = [vector("the lower sides", m)?, vector("the upper sides", m)?];
    }
    file.bounds = match variables {
        b'B' => [0.0, 1.0].map(Vector::constant),
        _ => [vector("the lower bounds", n)?, vector("the upper bounds", n)?],
    };
    file.types = match variables {
        b'M' | b'G' => items.vector("the variables' types", n, variable_type)?,
        _ => Vector::constant(if variables == b'C' { 0.0 } else { INTEGER }),
    };
    for length in [Some(n), has_rows.then_some(m), Some(n)].into_iter().flatten() {
        items.vector("the starting values", length, number::real)?;
    }
    file.variable_names = items.names("the variables' names", n)?;
    if has_rows || !items.is_at_end() {
        file.row_names = items.names("the rows' names", m)?;
    }
    Ok(file)
}

fn positive(word: &str) -> Result<f64, String> {
    let value = number::real(word)?;
    if value > 0.0 { Ok(value) } else { Err(format!("expected a positive number, found {}", Quoted(word))) }
}

fn variable_type(word: &str) -> Result<f64, String> {
    match number::real(word)? {
        value @ (0.0 | INTEGER | BINARY) => Ok(value),
        _ => Err(format!("expected 0 (continuous), 1 (integer) or 2 (binary), found {}", Quoted(word))),
    }
}

fn all_names(prefix: char, count: usize, given: &[(usize, &str)]) -> Vec<String> {
    let mut names: Vec<String> = (1..=count).map(|k| format!("{prefix}{k}")).collect();
    for &(k, name) in given {
        name.clone_into(&mut names[k]);
    }
    names
}

impl Contents<'_> {
    fn intervals(&self, vectors: &[Vector; 2], length: usize) -> impl Iterator<Item = (f64, f64)> + use<> {
        let infinity = self.infinity;
        let widened = move |value: f64| if value.abs() >= infinity { value * f64::INFINITY } else { value };
        let [lower, upper] = vectors.each_ref().map(|vector| vector.dense(length).into_iter().map(widened));
        lower.zip(upper)
    }

    fn add_variables(&self, problem: &mut Problem, limits: &Limits, warnings: &mut Warnings) -> Parsed<()> {
        let names = all_names('x', self.n, &self.variable_names);
        let described = self.intervals(&self.bounds, self.n).zip(self.types.dense(self.n));
        for (name, ((lower, upper), kind)) in names.into_iter().zip(described) {
            limits.step()?;
            match kind {
                BINARY => problem.add_integer(name, lower.max(0.0), upper.min(1.0)),
                INTEGER => problem.add_integer(name, lower, upper),
                _ => problem.add_variable(name, lower, upper),
            };
        }
        if !self.variable_names.is_empty() {
            names::rename_repeated_variables(problem, warnings);
        }
        Ok(())
    }

    fn add_functions(self, problem: &mut Problem, limits: &Limits) -> Parsed<()> {
        let sides = self.intervals(&self.sides, self.m);
        let linear = self.costs.dense(self.n).into_iter().enumerate().filter(|term| term.1 != 0.0).collect();
        builder::set_objective(problem, problem.sense, Quadratic { linear, ..self.objective })
            .map_err(Fault::of_file)?;
        let mut expressions = vec![Quadratic::new(); self.m];
        for (row, term) in self.row_terms {
            expressions[row].linear.push(term);
        }
        for (row, term) in self.row_products {
            expressions[row].products.push(term);
        }
        let mut rows = all_names('c', self.m, &self.row_names).into_iter().zip(sides).zip(expressions);
        rows.try_for_each(|((name, sides), expression)| {
            limits.step()?;
            builder::add_row(problem, name, sides, expression).map_err(Fault::of_file)
        })
    }
}

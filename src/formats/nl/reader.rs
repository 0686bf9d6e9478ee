//! The segments of a `.nl` file, which may come in any order.

use rustc_hash::FxHashSet;

use super::Stub;
use super::expression::Expander;
use super::header::Header;
use super::polynomial::Polynomial;
use super::scanner::Scanner;
use crate::formats::builder;
use crate::formats::error::{Parsed, Quoted, Warnings};
use crate::model::{Problem, Quadratic, Sense};

/// A row or an objective: the file gives it in two parts.
#[derive(Clone, Default)]
struct Function {
    expression: Option<Quadratic>,
    linear: Vec<(usize, f64)>,
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    header: Header,
    expander: Expander,
    /// Only the names so far.
    problem: Problem,
    rows: Vec<Function>,
    objectives: Vec<Function>,
    sides: Vec<(f64, f64)>,
    bounds: Vec<(f64, f64)>,
    start: Vec<(usize, f64)>,
}

/// `rename` is given the problem as soon as its size is known, so that messages can use the user's names.
pub(in crate::formats) fn read(
    bytes: &[u8],
    warnings: &mut Warnings,
    rename: impl FnOnce(&mut Problem, &mut Warnings),
) -> Parsed<Stub> {
    let mut scanner = Scanner::new(bytes);
    let header = Header::read(&mut scanner)?;
    let mut problem = Problem::new();
    for j in 1..=header.variables {
        problem.add_variable(format!("x{j}"), 0.0, 0.0);
    }
    for i in 1..=header.rows {
        problem.add_row(format!("c{i}"), 0.0, Quadratic::new(), 0.0);
    }
    rename(&mut problem, warnings);
    if header.objectives > 1 {
        warnings.of_file(format_args!("of {} objectives, only the first is used", header.objectives));
    }
    let mut reader = Reader {
        scanner,
        expander: Expander::new(header.variables, bytes.len()),
        problem,
        rows: vec![Function::default(); header.rows],
        objectives: vec![Function::default(); header.objectives],
        sides: Vec::new(),
        bounds: Vec::new(),
        start: Vec::new(),
        header,
    };
    while reader.scanner.next_record()? {
        reader.segment()?;
    }
    reader.check_complete()?;
    reader.finish()
}

impl Function {
    /// How many variables it holds. SCIP lists none for a nonlinear row, though its header counts them.
    fn nonzeros(&self) -> usize {
        match &self.expression {
            Some(expression) if self.linear.is_empty() => {
                expression.variables().collect::<FxHashSet<_>>().len()
            }
            _ => self.linear.len(),
        }
    }

    fn whole(self) -> Quadratic {
        let mut whole = self.expression.unwrap_or_default();
        whole.linear.extend(self.linear);
        whole
    }
}

impl Reader<'_> {
    fn segment(&mut self) -> Parsed<()> {
        let Header { variables, rows, objectives, .. } = self.header;
        match self.scanner.byte()? {
            b'C' => self.row_expression()?,
            b'O' => self.objective_expression()?,
            b'V' => self.defined_variable()?,
            b'J' => {
                let i = self.scanner.index("row", rows)?;
                let terms = self.pairs("variable", variables)?;
                self.rows[i].linear.extend(terms);
            }
            b'G' => {
                let i = self.scanner.index("objective", objectives)?;
                let terms = self.pairs("variable", variables)?;
                self.objectives[i].linear.extend(terms);
            }
            b'r' => self.sides = (0..rows).map(|_| self.limits()).collect::<Parsed<_>>()?,
            b'b' => self.bounds = (0..variables).map(|_| self.limits()).collect::<Parsed<_>>()?,
            b'x' => self.start = self.pairs("variable", variables)?,
            b'd' => drop(self.pairs("row", rows)?),
            b'k' | b'K' => self.skip_column_counts()?,
            b'S' => self.suffix()?,
            b'F' => return Err(self.scanner.fault("imported functions are not supported")),
            b'L' => return Err(self.scanner.fault("logical constraints are not supported")),
            letter => return Err(self.scanner.fault(format!("unknown segment `{}`", letter.escape_ascii()))),
        }
        Ok(())
    }

    fn row_expression(&mut self) -> Parsed<()> {
        let i = self.scanner.index("row", self.header.rows)?;
        let owner = || format!("row {}", Quoted(&self.problem.rows[i].name));
        if self.rows[i].expression.is_some() {
            return Err(self.scanner.fault(format!("{} has a second expression", owner())));
        }
        self.rows[i].expression = Some(self.expander.read(&mut self.scanner, &owner)?.into_quadratic());
        Ok(())
    }

    fn objective_expression(&mut self) -> Parsed<()> {
        let i = self.scanner.index("objective", self.header.objectives)?;
        let is_maximized = self.scanner.count()? != 0;
        if self.objectives[i].expression.is_some() {
            return Err(self.scanner.fault("the objective has a second expression"));
        }
        if i == 0 && is_maximized {
            self.problem.sense = Sense::Maximize;
        }
        let expression = self.expander.read(&mut self.scanner, &|| "the objective".to_owned())?;
        self.objectives[i].expression = Some(expression.into_quadratic());
        Ok(())
    }

    fn defined_variable(&mut self) -> Parsed<()> {
        let [j, count, _where_used] = [self.scanner.count()?, self.scanner.count()?, self.scanner.count()?];
        if j < self.header.variables || self.expander.defined.contains_key(&j) {
            return Err(self.scanner.fault(format!("variable {j} is defined twice")));
        }
        let mut sum = Polynomial::default();
        for _ in 0..count {
            self.scanner.record()?;
            let term = self.expander.term(self.scanner.count()?, self.scanner.finite(b'n')?);
            sum = sum.plus(term.map_err(|cause| self.scanner.fault(cause))?);
        }
        let expression = self.expander.read(&mut self.scanner, &|| format!("defined variable {j}"))?;
        self.expander.defined.insert(j, sum.plus(expression).into_quadratic().into());
        Ok(())
    }

    /// A count, and that many pairs of an index and a value.
    fn pairs(&mut self, what: &str, size: usize) -> Parsed<Vec<(usize, f64)>> {
        let scanner = &mut self.scanner;
        let count = scanner.count()?;
        (0..count)
            .map(|_| scanner.record().and_then(|()| Ok((scanner.index(what, size)?, scanner.finite(b'n')?))))
            .collect()
    }

    fn limits(&mut self) -> Parsed<(f64, f64)> {
        let scanner = &mut self.scanner;
        match scanner.letter()? {
            b'0' => Ok((scanner.real()?, scanner.real()?)),
            b'1' => Ok((f64::NEG_INFINITY, scanner.real()?)),
            b'2' => Ok((scanner.real()?, f64::INFINITY)),
            b'3' => Ok((f64::NEG_INFINITY, f64::INFINITY)),
            b'4' => scanner.real().map(|value| (value, value)),
            b'5' => Err(scanner.fault("complementarity constraints are not supported")),
            letter => Err(scanner
                .fault(format!("expected a bound type from 0 to 4, found `{}`", letter.escape_ascii()))),
        }
    }

    fn skip_column_counts(&mut self) -> Parsed<()> {
        for _ in 0..self.scanner.count()? {
            self.scanner.record()?;
            self.scanner.count()?;
        }
        Ok(())
    }

    /// Suffixes are hints, except those that declare SOS constraints.
    fn suffix(&mut self) -> Parsed<()> {
        const REAL_VALUED: usize = 4;
        let (kind, count, name) = (self.scanner.count()?, self.scanner.count()?, self.scanner.name()?);
        for _ in 0..count {
            self.scanner.record()?;
            self.scanner.count()?;
            let value = self.scanner.number(if kind & REAL_VALUED == 0 { b'l' } else { b'n' })?;
            if value != 0.0 && matches!(name.as_str(), "sosno" | "sos") {
                return Err(self
                    .scanner
                    .fault(format!("SOS constraints (suffix `{name}`) are not supported")));
            }
        }
        Ok(())
    }

    /// The format has no end mark, so only the header's counts show that a file is cut off.
    fn check_complete(&self) -> Parsed<()> {
        let header = &self.header;
        let nonzeros = |functions: &[Function]| functions.iter().map(Function::nonzeros).sum::<usize>();
        let has_expression = |function: &Function| function.expression.is_some();
        let parts = [
            ("a row's expression (C)", self.rows.iter().take(header.nonlinear_rows).all(has_expression)),
            ("an objective (O)", self.objectives.iter().all(has_expression)),
            ("the rows' sides (r)", self.sides.len() == header.rows),
            ("the variables' bounds (b)", self.bounds.len() == header.variables),
            ("some of the rows' linear terms (J)", nonzeros(&self.rows) >= header.row_nonzeros),
            (
                "some of the objective's linear terms (G)",
                nonzeros(&self.objectives) >= header.objective_nonzeros,
            ),
        ];
        match parts.iter().find(|(_, is_present)| !is_present) {
            Some((part, _)) => {
                Err(self.scanner.fault(format!("the file ends without {part}: is it cut off?")))
            }
            None => Ok(()),
        }
    }

    fn finish(self) -> Parsed<Stub> {
        let (named, header) = (self.problem, self.header);
        let mut problem = Problem::new();
        for (j, (variable, (lower, upper))) in named.variables.into_iter().zip(self.bounds).enumerate() {
            if header.binaries.contains(&j) {
                problem.add_integer(variable.name, lower.max(0.0), upper.min(1.0));
            } else if header.integers.iter().any(|block| block.contains(&j)) {
                problem.add_integer(variable.name, lower, upper);
            } else {
                problem.add_variable(variable.name, lower, upper);
            }
        }
        let objective = self.objectives.into_iter().next().unwrap_or_default().whole();
        builder::set_objective(&mut problem, named.sense, objective)
            .map_err(|cause| self.scanner.fault(cause))?;
        for ((row, function), sides) in named.rows.into_iter().zip(self.rows).zip(self.sides) {
            builder::add_row(&mut problem, row.name, sides, function.whole())
                .map_err(|c| self.scanner.fault(c))?;
        }
        Ok(Stub { problem, start: self.start, options: header.options })
    }
}

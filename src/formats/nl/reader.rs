//! The segments of a `.nl` file, which may come in any order.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::constructs::{Partner, Suffixes};
use super::expression::Expander;
use super::function::Function;
use super::header::Header;
use super::name_files::Names;
use super::opcodes::skip_expression;
use super::scanner::Scanner;
use super::sol::Frame;
use crate::formats::error::{Fault, Parsed, Quoted, Warnings};
use crate::formats::limits::Limits;
use crate::formats::{builder, names};
use crate::model::{Place, Problem, Quadratic, Sense, Source};

/// A model, with what a `.nl` file says beyond it. AMPL calls that file a stub.
#[derive(Debug)]
pub(crate) struct Stub {
    pub problem: Problem,
    /// Pairs of variable index and value.
    pub start: Vec<(usize, f64)>,
    pub frame: Frame,
}

/// Nothing is allocated for the header's counts: only for what the segments hold.
struct Reader<'a> {
    scanner: Scanner<'a>,
    header: Header,
    expander: Expander,
    names: Names,
    rows: FxHashMap<usize, Function>,
    objectives: FxHashMap<usize, Function>,
    /// The index of the objective that is used.
    chosen: Option<usize>,
    sense: Sense,
    /// How often the expressions of the other objectives name a variable, by objective.
    skipped_mentions: FxHashMap<usize, usize>,
    sides: Vec<(f64, f64)>,
    bounds: Vec<(f64, f64)>,
    start: Vec<(usize, f64)>,
    /// By row.
    partners: FxHashMap<usize, Partner>,
    suffixes: Suffixes,
}

/// `objective` counts from 1, and 0 asks for none. Names come from the files beside `path`.
pub(in crate::formats) fn read(
    bytes: &[u8],
    path: &Path,
    objective: Option<usize>,
    limits: &Limits,
    warnings: &mut Warnings,
) -> Parsed<Stub> {
    let mut scanner = Scanner::new(bytes, limits);
    let header = Header::read(&mut scanner)?;
    let count = header.objectives;
    match objective {
        None if count > 1 => warnings.of_file(format_args!("of {count} objectives, only the first is used")),
        Some(number) if number > count.max(1) => {
            return Err(Fault::at(2, format!("objno={number}, but the model has {count} objective(s)")));
        }
        _ => {}
    }
    let mut reader = Reader {
        scanner,
        expander: Expander::new(header.variables, bytes.len()),
        names: Names::beside(path, &header, limits.stop(), warnings)?,
        rows: FxHashMap::default(),
        objectives: FxHashMap::default(),
        chosen: objective.unwrap_or(1).checked_sub(1),
        sense: Sense::Minimize,
        skipped_mentions: FxHashMap::default(),
        sides: Vec::new(),
        bounds: Vec::new(),
        start: Vec::new(),
        partners: FxHashMap::default(),
        suffixes: Suffixes::default(),
        header,
    };
    while reader.scanner.next_record()? {
        reader.segment()?;
    }
    reader.check_complete()?;
    reader.finish(objective, warnings)
}

impl Reader<'_> {
    fn segment(&mut self) -> Parsed<()> {
        let Header { variables, rows, objectives, .. } = self.header;
        match self.scanner.byte()? {
            b'C' => self.row_expression()?,
            b'O' => self.objective_expression()?,
            b'V' => self.defined_variable()?,
            b'J' => {
                let (i, terms) = (self.scanner.index("row", rows)?, self.terms()?);
                self.rows.entry(i).or_default().linear.extend(terms);
            }
            b'G' => {
                let (i, terms) = (self.scanner.index("objective", objectives)?, self.terms()?);
                self.objectives.entry(i).or_default().linear.extend(terms);
            }
            b'r' => self.sides = (0..rows).map(|i| self.interval(Some(i))).collect::<Parsed<_>>()?,
            b'b' => self.bounds = (0..variables).map(|_| self.interval(None)).collect::<Parsed<_>>()?,
            b'x' => self.start = self.initial_values("variable", variables)?,
            b'd' => drop(self.initial_values("row", rows)?),
            // The counts of the columns' entries, which we do not need.
            b'k' | b'K' => drop(self.scanner.count().and_then(|n| self.scanner.records(n, Scanner::count))?),
            b'S' => self.suffixes.read(&mut self.scanner, variables)?,
            b'F' => return Err(self.scanner.fault("imported functions are not supported")),
            b'L' => return Err(self.scanner.fault("logical constraints are not supported")),
            letter => return Err(self.scanner.fault(format!("unknown segment `{}`", letter.escape_ascii()))),
        }
        Ok(())
    }

    fn row_expression(&mut self) -> Parsed<()> {
        let i = self.scanner.index("row", self.header.rows)?;
        let owner = || format!("row {}", Quoted(&self.names.row(i)));
        let row = self.rows.entry(i).or_default();
        if row.expression.is_some() {
            return Err(self.scanner.fault(format!("{} has a second expression", owner())));
        }
        self.expander.read(row, &mut self.scanner, &owner)
    }

    fn objective_expression(&mut self) -> Parsed<()> {
        let i = self.scanner.index("objective", self.header.objectives)?;
        let is_maximized = self.scanner.count()? != 0;
        let objective = self.objectives.entry(i).or_default();
        if objective.expression.is_some() {
            return Err(self.scanner.fault("the objective has a second expression"));
        }
        if self.chosen != Some(i) {
            objective.expression = Some(Quadratic::new());
            self.skipped_mentions.insert(i, skip_expression(&mut self.scanner)?);
            return Ok(());
        }
        if is_maximized {
            self.sense = Sense::Maximize;
        }
        self.expander.read(objective, &mut self.scanner, &|| "the objective".to_owned())
    }

    fn defined_variable(&mut self) -> Parsed<()> {
        let [j, count, _where_used] = [self.scanner.count()?, self.scanner.count()?, self.scanner.count()?];
        if j < self.header.variables || self.expander.trees.defined.contains_key(&j) {
            return Err(self.scanner.fault(format!("variable {j} is defined twice")));
        }
        let linear = self.scanner.records(count, |term| Ok((term.count()?, term.finite(b'n')?)))?;
        self.expander.define(j, &linear, &mut self.scanner)
    }

    /// A count, and that many pairs of a variable and its coefficient.
    fn terms(&mut self) -> Parsed<Vec<(usize, f64)>> {
        let (count, variables) = (self.scanner.count()?, self.header.variables);
        self.scanner.records(count, |term| Ok((term.index("variable", variables)?, term.finite(b'n')?)))
    }

    /// A value that is NaN or infinite is no value: Pyomo passes on missing data so.
    fn initial_values(&mut self, what: &str, size: usize) -> Parsed<Vec<(usize, f64)>> {
        let count = self.scanner.count()?;
        let pairs = self.scanner.records(count, |pair| Ok((pair.index(what, size)?, pair.real_or_nan()?)))?;
        Ok(pairs.into_iter().filter(|(_, value)| value.is_finite()).collect())
    }

    /// Of a row, or else of a variable.
    fn interval(&mut self, row: Option<usize>) -> Parsed<(f64, f64)> {
        let scanner = &mut self.scanner;
        match scanner.letter()? {
            b'0' => Ok((scanner.real()?, scanner.real()?)),
            b'1' => Ok((f64::NEG_INFINITY, scanner.real()?)),
            b'2' => Ok((scanner.real()?, f64::INFINITY)),
            b'3' => Ok((f64::NEG_INFINITY, f64::INFINITY)),
            b'4' => scanner.real().map(|value| (value, value)),
            b'5' if row.is_some() => {
                self.partners.extend(row.zip(Some(Partner::read(scanner, self.header.variables)?)));
                Ok((f64::NEG_INFINITY, f64::INFINITY))
            }
            letter => Err(scanner
                .fault(format!("expected a bound type from 0 to 4, found `{}`", letter.escape_ascii()))),
        }
    }

    /// The format has no end mark, so only the header's counts show that a file is cut off.
    fn check_complete(&self) -> Parsed<()> {
        let header = &self.header;
        let nonzeros = |functions: &FxHashMap<usize, Function>| {
            functions.values().map(Function::nonzeros).sum::<usize>()
        };
        let have_expressions = |functions: &FxHashMap<usize, Function>, count: usize| {
            (0..count).all(|i| functions.get(&i).is_some_and(|function| function.expression.is_some()))
        };
        let unlisted = self.skipped_mentions.iter().filter(|&(i, _)| self.objectives[i].linear.is_empty());
        let objective_nonzeros = nonzeros(&self.objectives) + unlisted.map(|(_, count)| count).sum::<usize>();
        let parts = [
            ("a row's expression (C)", have_expressions(&self.rows, header.nonlinear_rows.min(header.rows))),
            ("an objective (O)", have_expressions(&self.objectives, header.objectives)),
            ("the rows' sides (r)", self.sides.len() == header.rows),
            ("the variables' bounds (b)", self.bounds.len() == header.variables),
            ("some of the rows' linear terms (J)", nonzeros(&self.rows) >= header.row_nonzeros),
            ("some of the objective's linear terms (G)", objective_nonzeros >= header.objective_nonzeros),
        ];
        match parts.iter().find(|(_, is_present)| !is_present) {
            Some((part, _)) => {
                Err(self.scanner.fault(format!("the file ends without {part}: is it cut off?")))
            }
            None => Ok(()),
        }
    }

    fn finish(mut self, objno: Option<usize>, warnings: &mut Warnings) -> Parsed<Stub> {
        let (header, limits) = (self.header, self.scanner.limits);
        let mut problem = Problem::new();
        for (j, (lower, upper)) in self.bounds.into_iter().enumerate() {
            limits.step()?;
            let name = self.names.variable(j);
            if header.binaries.contains(&j) {
                problem.add_integer(name, lower.max(0.0), upper.min(1.0));
            } else if header.integers.iter().any(|block| block.contains(&j)) {
                problem.add_integer(name, lower, upper);
            } else {
                problem.add_variable(name, lower, upper);
            }
        }
        if self.names.may_repeat() {
            names::rename_repeated_variables(&mut problem, warnings);
        }
        self.expander.trees.graph.warn(warnings);
        let mut objective = self.chosen.and_then(|i| self.objectives.remove(&i)).unwrap_or_default();
        let (domain, nonlinear) = (problem.domain(), objective.nonlinear.take());
        let source = objective.take_source().map(Arc::new);
        let (objective, written) = objective.quadratic(&domain);
        builder::set_objective(&mut problem, self.sense, objective)
            .map_err(|cause| self.scanner.fault(cause))?;
        (problem.constructs.objective, problem.objective_source) = (nonlinear, source);
        problem.frozen.squares.extend(written.map(|written| (Place::Objective, written)));
        let mut construct_rows = Vec::new();
        for (i, sides) in self.sides.into_iter().enumerate() {
            limits.step()?;
            let (mut row, name) = (self.rows.remove(&i).unwrap_or_default(), self.names.row(i));
            let source = row.take_source();
            construct_rows.extend((self.partners.contains_key(&i) || row.nonlinear.is_some()).then_some(i));
            if let Some(partner) = self.partners.get(&i) {
                let mut body = row.into_expression();
                let frozen = source.map(|source| std::mem::replace(&mut body, source));
                problem.frozen.bodies.extend(frozen.map(|old| (problem.constructs.constraints.len(), old)));
                problem.add_constraint(name, partner.rule(body, &problem));
            } else if row.nonlinear.is_some() {
                problem.add_nonlinear_row(name, sides.0, row.into_expression(), sides.1);
            } else {
                let ((row, written), place) =
                    (row.quadratic(&domain), Place::Row(problem.rows.len(), sides.0, sides.1));
                builder::add_row(&mut problem, name, sides, row)
                    .map_err(|cause| self.scanner.fault(cause))?;
                problem.frozen.squares.extend(written.map(|written| (place, written)));
                if let Some((row, source)) = problem.rows.last_mut().zip(source) {
                    row.source = Some(Box::new(Source::new(sides.0, source, sides.1)));
                }
            }
        }
        self.suffixes.add_sets(&mut problem);
        if problem.has_constructs() {
            problem.validate().map_err(|cause| self.scanner.fault(cause))?;
        }
        Ok(Stub { problem, start: self.start, frame: Frame::of_header(header, construct_rows, objno) })
    }
}

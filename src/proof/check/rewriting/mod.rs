//! That a recorded rewriting loses no point of the model.
//!
//! Take any feasible point of the model, and give each auxiliary variable the value of its definition. What is
//! verified here is that this point keeps every new bound and row, and that the new objective is no worse there.

mod algebra;
mod convex_forms;
mod curves;
mod expressions;
mod facts;
pub(super) mod frozen;
mod powers;
mod variables;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use num_traits::Signed;

use super::number::{Exact, Number};
use super::range::{End, Range};
use super::{Checked, require};
use crate::model::{FACTOR_ROUNDING, NEGLIGIBLE, Problem, Quadratic, Sense, Slack};
use crate::proof::format::{Choice, DerivedRow, Fact, Hint, Owner, Rewriting, RowForm};
use algebra::Polynomial;
use facts::Statement;

/// What is known at every feasible point.
struct Knowledge<'a> {
    problem: &'a Problem,
    record: &'a Rewriting,
    slack: Slack<'a>,
    /// The formulation's own box, and a part of it.
    declared: Vec<Range>,
    ranges: Vec<Range>,
    is_binary: Vec<bool>,
    is_whole: Vec<bool>,
    /// For each variable, the polynomial that it equals, if it is defined as one.
    values: Vec<Option<Polynomial>>,
    /// By function and place, by choice and alternative, and by constraint.
    weights: HashMap<(usize, usize), usize>,
    binaries: HashMap<(Choice, usize), usize>,
    graphs: HashMap<usize, usize>,
    /// The members of each piecewise-linear variable's set.
    members: HashMap<usize, Vec<Option<usize>>>,
    hints: HashMap<Owner, &'a [(usize, Hint)]>,
    /// The value of each of the model's expressions.
    expressions: HashMap<Owner, Polynomial>,
    /// What the model divides by, and takes roots of.
    nonzero: BTreeSet<Polynomial>,
    nonnegative: BTreeSet<Polynomial>,
    /// The curves that the model takes, and that so have a value.
    taken: BTreeSet<usize>,
    /// For each variable that is a product of powers of others, their exponents.
    powers: HashMap<usize, powers::Powers>,
}

pub(super) fn verify(problem: &Problem, record: &Rewriting) -> Checked {
    let Rewriting { most_slack: _, narrowings, auxiliaries, hints: _, rows, links, objective } = record;
    // An empty box has no point to lose.
    if problem.domain().is_empty()
        || auxiliaries.is_empty()
            && rows.is_empty()
            && links.is_empty()
            && objective.is_none()
            && problem.is_plain()
    {
        return Ok(());
    }
    let mut known = Knowledge::new(problem, record);
    let of = |owner: Owner| {
        move |cause: String| format!("in the rewriting of {}, {cause}", owner.described(problem))
    };
    let expressions = expressions::all(problem);
    expressions.iter().for_each(|(_, expression)| known.confine_arguments(expression));
    let plain = known.slack.formulation();
    for (row, limits) in narrowings {
        known.narrow(&plain.rows[*row], limits).map_err(of(Owner::Row(*row)))?;
    }
    known.find_binaries();
    for auxiliary in auxiliaries {
        known.add(auxiliary).map_err(of(auxiliary.owner))?;
    }
    for (j, auxiliary) in (problem.variables.len()..).zip(auxiliaries) {
        known.list_members(j).map_err(of(auxiliary.owner))?;
    }
    for (owner, expression) in expressions {
        let value = known.value(owner, &expression).map_err(of(owner))?;
        known.expressions.insert(owner, value);
    }
    for row in rows {
        known.check_row(row).map_err(of(row.owner))?;
    }
    links.iter().try_for_each(|&(j, _)| known.check_link(j))?;
    known.check_objective(objective.as_ref().unwrap_or(&problem.objective)).map_err(of(Owner::Objective))
}

impl<'a> Knowledge<'a> {
    fn new(problem: &'a Problem, record: &'a Rewriting) -> Self {
        let slack = Slack::new(problem, record.most_slack);
        let domain = slack.domain();
        let ranges: Vec<Range> =
            (0..domain.len()).map(|j| Range::between(domain.lower[j], domain.upper[j])).collect();
        Self {
            problem,
            record,
            slack,
            declared: ranges.clone(),
            is_binary: vec![false; ranges.len()],
            is_whole: problem.variables.iter().map(|variable| variable.integer).collect(),
            values: vec![None; ranges.len()],
            ranges,
            weights: HashMap::new(),
            binaries: HashMap::new(),
            graphs: HashMap::new(),
            members: HashMap::new(),
            hints: record.hints.iter().map(|(owner, hints)| (*owner, &hints[..])).collect(),
            expressions: HashMap::new(),
            nonzero: BTreeSet::new(),
            nonnegative: BTreeSet::new(),
            taken: BTreeSet::new(),
            powers: HashMap::new(),
        }
    }

    fn range(&self, polynomial: &Polynomial) -> Range {
        polynomial.range(&self.ranges)
    }

    /// The constant that a polynomial equals, if putting in the variables' definitions shows one.
    ///
    /// Monomials go in first, and then the latest sum. So two equal powers of a sum cancel before it is opened.
    fn constant(&self, polynomial: Polynomial) -> Checked<Option<Exact>> {
        const MOST_STEPS: usize = 100_000_000;
        let turn = |j: usize| {
            let value = self.values[j].as_ref()?;
            Some((value.0.len() == 1 && value.0.values().all(|c| c.abs() == Exact::of(1.0)), j))
        };
        let (mut terms, mut next) = (BTreeMap::new(), polynomial);
        for _ in 0..MOST_STEPS {
            for (mut monomial, c) in next.0 {
                // A binary is its own square.
                monomial.iter_mut().filter(|factor| self.is_binary[factor.0]).for_each(|factor| factor.1 = 1);
                let first = monomial.iter().filter_map(|factor| turn(factor.0)).max();
                algebra::accumulate(&mut terms, (first, monomial), c);
            }
            match terms.pop_last() {
                None => return Ok(Some(Exact::default())),
                Some(((None, monomial), c)) => return Ok(monomial.is_empty().then_some(c)),
                Some(((Some((_, j)), mut rest), c)) => {
                    let power = rest.extract_if(.., |factor| factor.0 == j).map(|factor| factor.1).sum();
                    let value = self.values[j].as_ref().expect("only a variable with a value has a turn");
                    next = value.raised(power)?.times(&Polynomial::term(rest, c))?;
                }
            }
        }
        Err(algebra::TOO_LARGE.to_owned())
    }

    fn are_equal(&self, first: Polynomial, second: Polynomial) -> Checked<bool> {
        Ok(self.constant(first - second)? == Some(Exact::default()))
    }

    /// The range of `new - old`, where `new` may be `old` with its coefficients rounded. A term without bounds
    /// counts as zero if it is only the rounding of a coefficient.
    fn rounding(&self, new: &Polynomial, old: Polynomial) -> Range {
        let mut difference = new.clone() - old;
        difference.0.retain(|monomial, error| {
            let is_tiny =
                || new.0.get(monomial).is_some_and(|c| error.abs() <= c.abs().times(FACTOR_ROUNDING));
            monomial.iter().all(|factor| self.declared[factor.0].is_bounded()) || !is_tiny()
        });
        difference.range(&self.declared)
    }

    fn check_row(&self, row: &DerivedRow) -> Checked {
        let Statement { switch, mut sides, polynomial } = self.statement(row.fact)?;
        let new = Polynomial::from(&row.expression);
        let is_always = switch == Polynomial::constant(1.0);
        let old = match &row.form {
            RowForm::Exact if is_always => polynomial,
            RowForm::Rounded if is_always => {
                let Fact::Source(i) = row.fact else { return Err("only a source may be rounded".to_owned()) };
                if self.slack_of_source(i).is_none() {
                    let moved = |by: f64| sides.clone() + Range::of(by);
                    sides = Range { lo: moved(NEGLIGIBLE).lo, hi: moved(-NEGLIGIBLE).hi };
                }
                return follows(row, sides + self.rounding(&new, polynomial));
            }
            RowForm::Switched { is_upper, excess, reach } => {
                let (side, polynomial) =
                    if *is_upper { (sides.hi, polynomial) } else { (-sides.lo, -polynomial) };
                let stated = Polynomial::from(excess);
                let excess = match side {
                    End::At(side) => polynomial - Polynomial::term(Vec::new(), side),
                    End::Below => Polynomial::constant(1.0),
                    End::Above => return Err("a switched row holds a side that its fact lacks".to_owned()),
                };
                require!(self.are_equal(excess, stated.clone())?, "a switched row has another excess")?;
                sides = Range::between(f64::NEG_INFINITY, 0.0);
                if reach.is_finite() {
                    let is_within = |most: End<Exact>| most <= End::of(*reach);
                    let holds =
                        is_within(self.range(&stated).hi) || *is_upper && is_within(self.most_lead(row.fact));
                    require!(holds, "a row that is switched off may miss by more than its reach")?;
                    stated - (Polynomial::constant(1.0) - switch).scaled(&Exact::of(*reach))
                } else {
                    switch.times(&stated)?
                }
            }
            RowForm::Exact | RowForm::Rounded => return Err("a row lacks its switch".to_owned()),
        };
        let shift = self.constant(new - old)?.ok_or("a row has other terms than its fact")?;
        follows(row, sides + Range::point(shift))
    }

    fn check_objective(&self, objective: &Quadratic) -> Checked {
        let (problem, new) = (self.problem, Polynomial::from(objective));
        let mut old = self.expressions.get(&Owner::Objective).cloned().unwrap_or_default();
        if problem.objective_source.is_none() {
            old = old + (&problem.objective).into();
        }
        let is_no_worse =
            |rise: Range| (if problem.sense == Sense::Minimize { rise } else { -rise }).hi <= End::of(0.0);
        let holds = problem.objective_source.is_some() && is_no_worse(self.rounding(&new, old.clone()))
            || self.constant(new - old)?.map(Range::point).is_some_and(is_no_worse);
        require!(holds, "the new objective may be worse")
    }
}

/// `range` holds the value of the row's expression.
fn follows(row: &DerivedRow, range: Range) -> Checked {
    require!(Range::between(row.lower, row.upper).contains(&range), "a row's sides do not follow")
}

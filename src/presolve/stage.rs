//! A problem under edit. What an edit does here is part of the checkpoint format, and never changes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::postsolve::{Definition, Recovery};
use crate::analysis::{Elimination, Locks};
use crate::memory::Footprint;
use crate::model::{Constraints, Domain, Formulation, Interval, Link, Quadratic, Row};
use crate::proof::format::{Edit, Limit, NewRow, Ordering, WholeRow, introduce, without};

/// The whole problem or one part, as the edits so far have left it.
#[derive(Clone)]
pub(super) struct Stage {
    pub problem: Arc<Formulation>,
    /// The problem's own box.
    pub domain: Domain,
    /// The variables that edits have taken out, oldest first.
    pub definitions: Vec<Recovery>,
    /// How much each variable stands for.
    pub units: Vec<f64>,
    /// The sums that edits have given a variable.
    pub introduced: Vec<Quadratic>,
    /// Its number in the trail, if the problem has been split.
    pub part: Option<usize>,
    is_edited: bool,
}

impl Stage {
    pub fn new(problem: Arc<Formulation>, part: Option<usize>) -> Self {
        let (domain, units) = (problem.domain(), vec![1.0; problem.variables.len()]);
        Self {
            problem,
            domain,
            definitions: Vec::new(),
            units,
            introduced: Vec::new(),
            part,
            is_edited: false,
        }
    }

    /// Any edit but a split. `None` if it does not fit the problem.
    pub fn apply(&mut self, edit: Edit) -> Option<()> {
        if Arc::strong_count(&self.problem) > 1 {
            Footprint::COPY.require(&self.problem);
        }
        let (problem, domain) = (Arc::make_mut(&mut self.problem), &mut self.domain);
        if !std::mem::replace(&mut self.is_edited, true) {
            problem.set_domain(domain);
        }
        match edit {
            Edit::Restart | Edit::Split(_) => return None,
            Edit::Narrow(_, limits) | Edit::Widen(limits) => {
                limits.into_iter().for_each(|limit| set_end(problem, domain, limit));
            }
            Edit::Fix(moves) => {
                for (variable, up) in moves {
                    let value = if up { domain.upper[variable] } else { domain.lower[variable] };
                    set_end(problem, domain, Limit { variable, is_upper: !up, value });
                }
            }
            Edit::Drop(rows) => without(&mut problem.rows, &rows),
            Edit::Unlink(links) => without(&mut problem.links, &links),
            Edit::BindSole(variables) => {
                let locks = Locks::of(problem);
                for variable in variables {
                    let index = locks.sole_row(variable)?;
                    let definition = Definition::new(problem, domain, variable, index)?;
                    (problem.rows[index].lower, problem.rows[index].upper) =
                        (definition.side, definition.side);
                    self.definitions.push(Recovery::Row(definition));
                }
            }
            Edit::Row(new) => {
                let NewRow { index, expression, sides: [(lower, _), (upper, _)] } = *new;
                let row = &mut problem.rows[index];
                (row.expression, row.lower, row.upper) = (expression, lower, upper);
            }
            Edit::Objective(objective, _) => problem.objective = objective,
            Edit::Exchange(groups) => {
                for (i, partners) in groups {
                    let sum =
                        partners.into_iter().fold(Quadratic::new(), |sum, j| sum.plus_product(1.0, i, j));
                    let name = format!("exchange of {}", problem.variables[i].name);
                    problem.rows.push(Row::plain(name, f64::NEG_INFINITY, sum.normalized(), 0.0));
                }
            }
            Edit::Cases(cases) => {
                cases.limits.into_iter().for_each(|limit| set_end(problem, domain, limit));
                for row in cases.rows {
                    problem.rows.push(row.into_row(problem, cases.variable));
                }
            }
            Edit::Define(pairs) => {
                for (variable, row) in pairs {
                    self.definitions.push(Recovery::Row(Definition::by_equality(
                        &problem.rows[row],
                        domain,
                        variable,
                    )?));
                }
            }
            Edit::Absorb(moves) => {
                let mut needs = BTreeMap::from_iter(moves.iter().map(|&(j, rises)| (j, (rises, Vec::new()))));
                for row in &problem.rows {
                    for &(j, c) in &row.expression.linear {
                        let Some((rises, rows)) = needs.get_mut(&j) else { continue };
                        let side = if *rises == (c > 0.0) { row.lower } else { row.upper };
                        let need = Definition {
                            side,
                            round_up: Some(*rises),
                            ..Definition::by_equality(row, domain, j)?
                        };
                        rows.extend(side.is_finite().then_some(need));
                    }
                }
                self.definitions
                    .extend(needs.into_values().map(|(rises, rows)| Recovery::Farthest { rises, rows }));
            }
            Edit::Eliminate(variables) => {
                let mut graph = Elimination::new(problem, domain);
                for variable in variables {
                    self.definitions
                        .push(Recovery::BestResponse { variable, slope: graph.eliminate(variable)? });
                }
                problem.objective = graph.objective();
            }
            Edit::BindShared(pairs) => {
                for (variable, row) in pairs {
                    let (side, _) = Locks::reachable_side(problem, domain, variable, row)?;
                    (problem.rows[row].lower, problem.rows[row].upper) = (side, side);
                }
            }
            Edit::Introduce(sum) => {
                introduce(problem, domain, sum.clone());
                self.units.push(1.0);
                self.introduced.push(sum);
            }
            Edit::Order(orderings) => {
                orderings.iter().for_each(|ordering| problem.rows.push(ordering.row(problem)))
            }
            Edit::OrderSingly(orderings) => {
                self.apply(Edit::Order(orderings.into_iter().map(Ordering::of_one).collect()))?
            }
            Edit::Mirror(variables) => {
                for variable in variables {
                    let centre = domain.centre(variable);
                    let value =
                        if problem.variables[variable].integer { centre.ceil() + 0.0 } else { centre };
                    set_end(problem, domain, Limit { variable, is_upper: false, value });
                }
            }
            Edit::Shift(offsets) => {
                shift(problem, domain, &offsets)?;
                self.definitions
                    .extend(offsets.into_iter().map(|(variable, by)| Recovery::Shift { variable, by }));
            }
            Edit::Divide(rows) => {
                for WholeRow { index, unit, lower, upper } in rows {
                    let row = &mut problem.rows[index];
                    row.expression.map(|c| (c / unit).round());
                    (row.lower, row.upper, row.is_loosened_equality) = (lower, upper, false);
                }
            }
            Edit::Scale { units, factors } => {
                scale(problem, &units, &factors)?;
                *domain = problem.domain();
                self.units.iter_mut().zip(units).for_each(|(old, new)| *old *= new);
            }
        }
        Some(())
    }

    /// The parts with these variables. The last gets the objective's constant, and the first any row
    /// without a variable.
    pub fn split(&self, lists: &[Vec<usize>]) -> Vec<Formulation> {
        Footprint::COPY.require(&self.problem);
        let (whole, mut parts) = (&*self.problem, vec![Formulation::new(); lists.len()]);
        let (mut owner, mut place) = (vec![0; self.domain.len()], vec![0; self.domain.len()]);
        for (index, list) in lists.iter().enumerate() {
            for (position, &j) in list.iter().enumerate() {
                (owner[j], place[j]) = (index, position);
                let (lower, upper) = (self.domain.lower[j], self.domain.upper[j]);
                parts[index].variables.push(crate::model::Variable {
                    lower,
                    upper,
                    ..whole.variables[j].clone()
                });
            }
        }
        whole.objective.linear.iter().for_each(|&term| parts[owner[term.0]].objective.linear.push(term));
        whole.objective.products.iter().for_each(|&term| parts[owner[term.0]].objective.products.push(term));
        let Constraints { rows, links } = whole.constraints();
        for row in rows {
            parts[row.expression.variables().next().map_or(0, |j| owner[j])].rows.push(row.clone());
        }
        links.iter().for_each(|link| parts[owner[link.result]].links.push(link.renumbered(|j| place[j])));
        for expression in parts.iter_mut().flat_map(Formulation::expressions_mut) {
            expression.linear.iter_mut().for_each(|(j, _)| *j = place[*j]);
            expression.products.iter_mut().for_each(|(i, j, _)| (*i, *j) = (place[*i], place[*j]));
        }
        parts.last_mut().into_iter().for_each(|last| last.objective.constant = whole.objective.constant);
        parts
    }
}

/// Presolve states only limits that move an end, and whole ones for an integer.
fn set_end(problem: &mut Formulation, domain: &mut Domain, Limit { variable: j, is_upper, value }: Limit) {
    if is_upper {
        (domain.upper[j], problem.variables[j].upper) = (value, value);
    } else {
        (domain.lower[j], problem.variables[j].lower) = (value, value);
    }
}

/// `None` on overflow or underflow, and the problem is then spoilt.
pub(super) fn scale(problem: &mut Formulation, units: &[f64], factors: &[f64]) -> Option<()> {
    let Constraints { rows, links } = problem.constraints();
    (units.len() == problem.variables.len() && factors.len() == rows.len()).then_some(())?;
    links.iter().flat_map(Link::variables).all(|j| units[j] == 1.0).then_some(())?;
    let multiply = |value: &mut f64, factor: f64| {
        if value.is_finite() {
            *value = exactly(Interval::point(*value) * factor)?;
        }
        Some(())
    };
    for (variable, unit) in problem.variables.iter_mut().zip(units) {
        multiply(&mut variable.lower, 1.0 / unit)?;
        multiply(&mut variable.upper, 1.0 / unit)?;
    }
    for (row, &factor) in problem.rows.iter_mut().zip(factors) {
        multiply(&mut row.lower, factor)?;
        multiply(&mut row.upper, factor)?;
    }
    for (expression, factor) in problem.expressions_mut().zip(factors.iter().chain([&1.0])) {
        expression.linear.iter_mut().try_for_each(|(j, c)| multiply(c, factor * units[*j]))?;
        expression
            .products
            .iter_mut()
            .try_for_each(|(i, j, c)| multiply(c, factor * units[*i] * units[*j]))?;
    }
    Some(())
}

/// `None` if a bound or a coefficient would need rounding, and the problem is then spoilt.
pub(super) fn shift(problem: &mut Formulation, domain: &mut Domain, offsets: &[(usize, f64)]) -> Option<()> {
    let (Constraints { rows: _, links: _ }, is_linked) = (problem.constraints(), problem.linked());
    offsets.iter().all(|offset| !is_linked[offset.0]).then_some(())?;
    let mut by = vec![0.0; domain.len()];
    for &(j, offset) in offsets {
        let moved = |end: f64| exactly(Interval::point(end) - offset);
        (by[j], domain.lower[j], domain.upper[j]) =
            (offset, moved(domain.lower[j])?, moved(domain.upper[j])?);
    }
    problem.set_domain(domain);
    // It gives the constant that the new terms leave.
    let expand = |Quadratic { linear, products, .. }: &mut Quadratic| {
        let mut constant: Interval = linear.iter().map(|&(j, c)| Interval::point(c) * by[j]).sum();
        let mut sums: BTreeMap<usize, Interval> = linear.iter().map(|&(j, c)| (j, c.into())).collect();
        for &(i, j, c) in products.iter().filter(|term| by[term.0] != 0.0 || by[term.1] != 0.0) {
            for (own, other) in [(i, j), (j, i)] {
                *sums.entry(own).or_default() += Interval::point(c) * by[other];
            }
            constant += Interval::point(c) * by[i] * by[j];
        }
        sums.retain(|_, sum| *sum != Interval::ZERO);
        *linear = sums.into_iter().map(|(j, sum)| Some((j, exactly(sum)?))).collect::<Option<_>>()?;
        constant.magnitude().is_finite().then_some(constant)
    };
    for row in &mut problem.rows {
        let sides = Interval::new(row.lower, row.upper) - expand(&mut row.expression)?;
        row.is_loosened_equality |= row.lower == row.upper && sides.lo < sides.hi;
        (row.lower, row.upper) = (sides.lo, sides.hi);
    }
    problem.objective.constant = (expand(&mut problem.objective)? + problem.objective.constant).lo;
    problem.objective.constant.is_finite().then_some(())
}

/// The value of a calculation that needed no rounding.
pub(super) fn exactly(result: Interval) -> Option<f64> {
    (result.lo == result.hi).then_some(result.lo)
}

impl Formulation {
    /// The rows' expressions, and then the objective.
    fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Quadratic> {
        self.rows.iter_mut().map(|row| &mut row.expression).chain([&mut self.objective])
    }
}

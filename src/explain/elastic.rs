//! The repair: the sides give way, at a cost of one for each unit.

use std::sync::Arc;

use super::inquiry::{Inquiry, Verdict};
use super::{Change, linear};
use crate::convex::multipliers;
use crate::model::{Expression, Member, Problem, Quadratic, Row, Rule, Sense, Side};
use crate::options::Options;
use crate::outcome::Status;
use crate::solve::{is_closed, solve};
use crate::stop::StopSignal;

/// Without a node limit, the repair gets the nodes of this many trials.
const TRIALS: u64 = 3;
/// A multiplier below this is taken for zero.
const NOISE: f64 = 1e-7;

#[derive(Clone)]
pub(super) struct Repair {
    pub changes: Vec<Change>,
    pub is_least: bool,
}

impl Repair {
    fn sum(&self) -> f64 {
        self.changes.iter().map(|it| it.change.abs()).sum()
    }
}

/// A problem whose objective is the sum of the changes. Its variables, rows and constraints keep their places.
struct Elastic {
    problem: Problem,
    /// Each side that gives way, with its variable.
    slacks: Vec<(Member, Side, usize)>,
}

impl Elastic {
    fn of(given: &Problem, moves_bounds: bool) -> Self {
        let mut elastic = Self { problem: given.clone(), slacks: Vec::new() };
        elastic.problem.frozen = Default::default();
        given.members().into_iter().for_each(|member| elastic.loosen(given, member, moves_bounds));
        let sum = elastic.slacks.iter().fold(Quadratic::new(), |sum, slack| sum.plus(1.0, slack.2));
        elastic.problem.set_objective(Sense::Minimize, sum);
        // Its domain still counts.
        elastic.problem.constructs.objective = given.constructs.objective.clone().map(|it| it * 0.0);
        elastic
    }

    fn loosen(&mut self, given: &Problem, member: Member, moves_bounds: bool) {
        match member {
            Member::Row(i) => {
                let (mut row, mut upper_half) = (given.rows[i].clone(), None);
                // One pair of slacks could not bring sides that cross into order.
                if row.lower > row.upper {
                    upper_half = Some(without(row.clone(), Side::Lower));
                    row = without(row, Side::Upper);
                }
                self.problem.rows[i] = self.loosened(member, row);
                let upper_half = upper_half.map(|row| self.loosened(member, row));
                self.problem.rows.extend(upper_half);
            }
            Member::Constraint(k) => {
                let mut rule = given.constructs.constraints[k].rule.clone();
                match &mut rule {
                    Rule::Indicator { lower, expression, upper, .. } => {
                        expression.linear.extend(self.slack_terms(member, *lower, *upper));
                    }
                    Rule::Nonlinear { lower, expression, upper } => {
                        *expression = plus(expression, &self.slack_terms(member, *lower, *upper));
                    }
                    Rule::Sos(..) | Rule::Complementarity { .. } | Rule::Function { .. } => {}
                }
                self.problem.constructs.constraints[k].rule = rule;
            }
            Member::Bound(j, side) if moves_bounds && !given.is_semicontinuous(j) => {
                let (bounded, old) = (&mut self.problem.variables[j], &given.variables[j]);
                let (least, most) =
                    if old.is_binary() { (0.0, 1.0) } else { (f64::NEG_INFINITY, f64::INFINITY) };
                let row = Row::plain(old.name.clone(), old.lower, Quadratic::new().plus(1.0, j), old.upper);
                let row = match side {
                    Side::Lower => {
                        bounded.lower = least;
                        without(row, Side::Upper)
                    }
                    Side::Upper => {
                        bounded.upper = most;
                        without(row, Side::Lower)
                    }
                };
                let row = self.loosened(member, row);
                self.problem.rows.push(row);
            }
            Member::Bound(..) | Member::Objective => {}
        }
    }

    fn loosened(&mut self, member: Member, mut row: Row) -> Row {
        let terms = self.slack_terms(member, row.lower, row.upper);
        row.source.iter_mut().for_each(|it| it.expression = Arc::new(plus(&it.expression, &terms)));
        row.expression.linear.extend(terms);
        row
    }

    fn slack_terms(&mut self, member: Member, lower: f64, upper: f64) -> Vec<(usize, f64)> {
        let sides = [(Side::Lower, lower, 1.0), (Side::Upper, upper, -1.0)];
        let term = |(side, _, sign)| {
            let slack =
                self.problem.add_variable(format!("change {}", self.slacks.len()), 0.0, f64::INFINITY);
            self.slacks.push((member, side, slack));
            (slack, sign)
        };
        sides.into_iter().filter(|it| it.1.is_finite()).map(term).collect()
    }

    fn changes(&self, given: &Problem, point: &[f64], tolerance: f64) -> Vec<Change> {
        let change = |&(member, side, slack): &(Member, Side, usize)| {
            let (name, is_bound) = match member {
                Member::Bound(j, _) => (&*given.variables[j].name, true),
                _ => (given.name_of(member)?, false),
            };
            // A small slack may still be what keeps the point within the tolerance.
            if point[slack] <= tolerance && given.holds(member, point, 0.5 * tolerance) || point[slack] <= 0.0
            {
                return None;
            }
            let short = (point[slack] * 1e5).round() / 1e5;
            let size = if (short - point[slack]).abs() <= 0.05 * tolerance { short } else { point[slack] };
            let change = if side == Side::Lower { -size } else { size };
            (size > 0.0).then(|| Change { name: name.to_owned(), is_bound, side, change, member })
        };
        self.slacks.iter().filter_map(change).collect()
    }
}

fn without(mut row: Row, side: Side) -> Row {
    let ends = row.source.iter_mut().map(|it| (&mut it.lower, &mut it.upper));
    for (lower, upper) in ends.chain([(&mut row.lower, &mut row.upper)]) {
        match side {
            Side::Lower => *lower = f64::NEG_INFINITY,
            Side::Upper => *upper = f64::INFINITY,
        }
    }
    row
}

fn plus(expression: &Expression, terms: &[(usize, f64)]) -> Expression {
    terms.iter().fold(expression.clone(), |sum, &(j, sign)| sum + Expression::variable(j) * sign)
}

/// Publishes the best repair that is found in a `share` of the time left. True if more time could improve it.
pub(super) fn repair(inquiry: &mut Inquiry, share: f64) -> bool {
    let stop =
        StopSignal::new(inquiry.options.cancel.clone(), inquiry.stop.remaining().map(|it| it.mul_f64(share)));
    let (given, tolerance) = (inquiry.problem, inquiry.options.feasibility_tolerance);
    for moves_bounds in [false, true].into_iter().take_while(|_| !stop.has_fired()) {
        let elastic = Elastic::of(given, moves_bounds);
        let offer = |point: &[f64], is_least: bool| {
            let found = Repair { changes: elastic.changes(given, point, tolerance), is_least };
            inquiry.publish(|findings| {
                if is_least || findings.repair.as_ref().is_none_or(|old| found.sum() < old.sum()) {
                    findings.repair = Some(found);
                }
            });
        };
        // A vertex changes few sides, where the point of a solve may spread the same sum over many.
        let vertex = linear::optimum(&elastic.problem, &stop)
            .filter(|it| elastic.problem.worst_violation(it) <= tolerance);
        let node_limit = inquiry.options.node_limit.or(Some(TRIALS * inquiry.nodes_per_trial()));
        // Half the gap is left for the vertex.
        let (gap, abs_gap) = (0.5 * inquiry.options.gap, 0.5 * inquiry.options.abs_gap);
        let mut options = Options { node_limit, gap, abs_gap, ..inquiry.options.for_trial(&stop) };
        if let Some(vertex) = &vertex {
            offer(vertex, false);
            options.start_from(vertex);
        }
        let Ok(outcome) = solve(&elastic.problem, &options) else { break };
        log::debug!("The repair: {}, {} nodes, {:.1?}", outcome.status, outcome.nodes, outcome.elapsed);
        let sum = |point: &[f64]| elastic.problem.objective_value(point);
        let is_least =
            |point: &[f64]| outcome.bound.is_some_and(|bound| is_closed(inquiry.options, sum(point), bound));
        let best = match (vertex, outcome.solution) {
            (Some(vertex), Some(other)) if !is_least(&vertex) && sum(&other) < sum(&vertex) => Some(other),
            (vertex, other) => vertex.or(other),
        };
        if let Some(point) = best {
            offer(&point, is_least(&point));
            if !inquiry.is_irreducible() {
                inquiry.witness(&(0..given.variables.len()).collect::<Vec<_>>(), &point);
                propose(inquiry, &elastic.problem, &point);
            }
        }
        if outcome.status != Status::Infeasible {
            return outcome.status == Status::TimeLimit;
        }
    }
    false
}

/// Tries the members that hold the repair back. If the problem is convex, their multipliers are a refutation.
fn propose(inquiry: &mut Inquiry, elastic: &Problem, point: &[f64]) {
    let Some(found) = multipliers(elastic, point, &inquiry.stop) else { return };
    let counts = |member: Member, keeps_bounds: bool| match member {
        Member::Row(i) => found.rates[i].abs() > NOISE,
        Member::Constraint(k) => {
            !matches!(elastic.constructs.constraints[k].rule, Rule::Nonlinear { .. })
                || found.rates[elastic.rows.len() + k].abs() > NOISE
        }
        Member::Objective => false,
        Member::Bound(j, Side::Lower) => keeps_bounds || found.reduced_costs[j] > NOISE,
        Member::Bound(j, Side::Upper) => keeps_bounds || found.reduced_costs[j] < -NOISE,
    };
    for keeps_bounds in [true, false] {
        let members: Vec<_> =
            inquiry.conflict().iter().copied().filter(|&it| counts(it, keeps_bounds)).collect();
        if members.len() < inquiry.conflict().len() && inquiry.test(members) != Verdict::Conflicts {
            return;
        }
    }
}

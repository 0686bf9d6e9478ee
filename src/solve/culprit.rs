//! What a solve says of an infeasible model: the one row that is the cause, if a quick look finds it.

use crate::model::{Domain, Interval, Member, Problem, Rule};
use crate::options::Options;
use crate::outcome::Status;
use crate::stop::StopSignal;

/// The rows that get a solve of their own, though their range does not miss their sides.
const MOST_SOLVES: usize = 16;
const MOST_TERMS: usize = 40;
const MOST_NODES: u64 = 20;

pub(super) fn reason(problem: &Problem, options: &Options, stop: &StopSignal) -> String {
    let domain = problem.domain();
    let conflicts = |members: &[Member]| {
        let alone = Options { node_limit: Some(MOST_NODES), threads: 1, ..options.for_trial(stop) };
        let solved = || super::solve(&problem.subset(&problem.with_bounds(members)).problem, &alone);
        !stop.has_fired() && solved().is_ok_and(|outcome| outcome.status == Status::Infeasible)
    };
    let mut empty = (0..domain.len()).filter(|&j| domain.is_empty_at(j)).take(MOST_SOLVES);
    if let Some(j) = empty.find(|&j| conflicts(&problem.bounds_of(j).collect::<Vec<_>>())) {
        return format!("the bounds of {} leave it no value", problem.variables[j].described());
    }
    let members = problem.members();
    let rows = || members.iter().copied().take_while(|_| !stop.has_fired());
    let missing = rows().filter(|&row| range_misses(problem, row, &domain, options.feasibility_tolerance));
    let doubtful = rows().filter(|&row| has_loose_range(problem, row));
    match missing.chain(doubtful).take(MOST_SOLVES).find(|&row| conflicts(&[row])) {
        Some(row) => match problem.name_of(row) {
            Some(name) => format!("row `{name}` cannot hold within the bounds of its variables"),
            None => "the objective has no value within the bounds of its variables".to_owned(),
        },
        None => "`explain` lists constraints that conflict, and the least change that mends them".to_owned(),
    }
}

fn range_misses(problem: &Problem, member: Member, domain: &Domain, tolerance: f64) -> bool {
    let misses =
        |lower: f64, range: Interval, upper: f64| range.hi.min(upper) + tolerance < range.lo.max(lower);
    match member {
        Member::Row(i) => {
            let row = &problem.rows[i];
            misses(row.lower, row.expression.range(domain), row.upper)
        }
        Member::Constraint(k) => match &problem.constructs.constraints[k].rule {
            Rule::Nonlinear { lower, expression, upper } => {
                expression.ranges(domain).last().is_some_and(|&range| misses(*lower, range, *upper))
            }
            _ => false,
        },
        Member::Objective | Member::Bound(..) => false,
    }
}

/// Whether a short row may be unable to hold although its range meets its sides.
fn has_loose_range(problem: &Problem, member: Member) -> bool {
    match member {
        Member::Row(i) => {
            let (row, terms) = (&problem.rows[i], &problem.rows[i].expression);
            let has_gaps = |j: usize| problem.variables[j].integer || problem.is_semicontinuous(j);
            terms.term_count() <= MOST_TERMS
                && (!terms.is_linear()
                    || (row.upper - row.lower).is_finite() && terms.variables().all(has_gaps))
        }
        Member::Constraint(_) | Member::Objective => problem.variables_of(member).len() <= MOST_TERMS,
        Member::Bound(..) => false,
    }
}

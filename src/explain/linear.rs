//! Conflicts among the linear rows and the bounds, from Farkas multipliers.
//!
//! The members with a nonzero multiplier at a vertex of the alternative polyhedron are an irreducible conflict
//! (Gleeson and Ryan, 1990).

use super::inquiry::{Inquiry, Verdict};
use crate::backends::highs::Lp;
use crate::backends::simplex::{Request, Simplex};
use crate::backends::{Columns, LpSolution, LpStatus, Rows};
use crate::model::{Member, Problem, Side, Variable};
use crate::stop::StopSignal;

/// A multiplier below this share of the largest is taken for rounding error at first.
const NOISE: f64 = 1e-11;
const REWEIGHTINGS: usize = 4;
const MOST_WEIGHT: f64 = 1e8;
/// A cheap bound ends a chain of rows with ever smaller multipliers.
const BOUND_WEIGHT: f64 = 1e-3;
const TOLERANCE: f64 = 1e-9;
/// The pivots times the rows of an LP that can be done without.
const MOST_WORK: usize = 10_000_000;
const MOST_PIVOTS_PER_WITNESS: usize = 1000;

/// `lower <= terms <= upper`.
struct Inequality {
    member: Member,
    lower: f64,
    terms: Vec<(usize, f64)>,
    upper: f64,
}

/// Those of a semicontinuous variable make room for zero.
fn bounds(problem: &Problem, j: usize) -> (f64, f64) {
    let Variable { lower, upper, .. } = problem.variables[j];
    if problem.is_semicontinuous(j) { (lower.min(0.0), upper.max(0.0)) } else { (lower, upper) }
}

/// `None` if the member is not linear.
fn inequality(problem: &Problem, member: Member) -> Option<Inequality> {
    let (lower, terms, upper) = match member {
        Member::Row(i) if problem.rows[i].expression.is_linear() => {
            let row = &problem.rows[i];
            (row.lower, row.expression.linear.clone(), row.upper)
        }
        Member::Bound(j, side) => {
            let (lower, upper) = bounds(problem, j);
            match side {
                Side::Lower => (lower, vec![(j, 1.0)], f64::INFINITY),
                Side::Upper => (f64::NEG_INFINITY, vec![(j, 1.0)], upper),
            }
        }
        _ => return None,
    };
    Some(Inequality { member, lower, terms, upper })
}

/// Members with their multipliers, all of which are positive.
type Support = Vec<(Member, f64)>;

/// Whether a conflict was found among the linear members.
pub(super) fn propose(inquiry: &mut Inquiry) -> bool {
    let problem = inquiry.problem;
    let Some(rows) = ray(inquiry) else { return false };
    let first = vertex(inquiry, &problem.members(), |_| 1.0, MOST_WORK)
        .or_else(|| vertex(inquiry, &problem.with_bounds(&rows), |_| 1.0, usize::MAX));
    let mut supports: Vec<Support> = first.into_iter().collect();
    // Small multipliers are made dear (Candes, Wakin and Boyd, 2008). They lengthen a conflict and spoil its proof.
    for _ in 0..REWEIGHTINGS {
        let Some(last) = supports.last() else { break };
        let weight = |member: Member| {
            let share = last.binary_search_by_key(&member, |it| it.0).map_or(0.0, |k| last[k].1);
            if matches!(member, Member::Bound(..)) {
                BOUND_WEIGHT
            } else {
                (share + MOST_WEIGHT.recip()).recip()
            }
        };
        supports.extend(vertex(inquiry, &problem.with_bounds(&above(last, 0.0)), weight, MOST_WORK));
    }
    supports.sort_by_key(|support| above(support, NOISE).len());
    let mut proposals: Vec<_> = supports.iter().flat_map(|it| [above(it, NOISE), above(it, 0.0)]).collect();
    // Where columns cancel only to rounding, the proof needs their bounds.
    proposals.extend(supports.first().map(|smallest| problem.with_bounds(&above(smallest, 0.0))));
    proposals.push(problem.with_bounds(&rows));
    let is_new = |k: &usize| !proposals[..*k].contains(&proposals[*k]);
    (0..proposals.len()).filter(is_new).any(|k| inquiry.test(proposals[k].clone()) == Verdict::Conflicts)
}

fn above(support: &Support, least: f64) -> Vec<Member> {
    support.iter().filter(|it| it.1 > least).map(|it| it.0).collect()
}

/// Loads the linear part of `problem`, widened by `margin`, and returns its rows.
fn load(lp: &mut Lp, problem: &Problem, margin: f64) -> Vec<Member> {
    let (mut columns, mut rows, mut members) = (Columns::default(), Rows::default(), Vec::new());
    for j in 0..problem.variables.len() {
        let (lower, upper) = bounds(problem, j);
        columns.push(problem.objective.coefficient(j).unwrap_or(0.0), lower - margin, upper + margin);
    }
    for it in (0..problem.rows.len()).filter_map(|i| inequality(problem, Member::Row(i))) {
        rows.push(it.lower - margin, it.terms, it.upper + margin);
        members.push(it.member);
    }
    lp.load(&columns, &rows);
    members
}

/// A vertex that seems optimal, if the problem is a linear program.
pub(super) fn optimum(problem: &Problem, stop: &StopSignal) -> Option<Vec<f64>> {
    let is_linear = problem.rows.iter().all(|row| row.expression.is_linear());
    (is_linear && !problem.has_constructs() && !problem.variables.iter().any(|it| it.integer))
        .then_some(())?;
    let mut lp = Lp::new();
    lp.set_tolerance(TOLERANCE);
    load(&mut lp, problem, 0.0);
    (lp.solve(Some(most_pivots(&lp)), stop) == LpStatus::Optimal).then(|| lp.solution().primal)
}

/// More than this is a cycle.
fn most_pivots(lp: &Lp) -> usize {
    1000 + 10 * (lp.row_count() + lp.column_count())
}

/// The rows with which the simplex method refutes the linear members. `None` if it finds a point.
fn ray(inquiry: &Inquiry) -> Option<Vec<Member>> {
    let mut lp = Lp::new();
    let members = load(&mut lp, inquiry.problem, inquiry.options.feasibility_tolerance);
    lp.set_costs(&vec![0.0; lp.column_count()]);
    let status = lp.solve(Some(most_pivots(&lp)), &inquiry.stop);
    (!matches!(status, LpStatus::Optimal | LpStatus::Stopped) && !members.is_empty()).then_some(())?;
    let Some(ray) = lp.dual_ray() else { return Some(members) };
    Some(members.into_iter().zip(ray).filter(|it| it.1 != 0.0).map(|it| it.0).collect())
}

/// Multipliers of a given weighted sum, under which the terms of `members` cancel and their sides, widened by the
/// tolerance, contradict each other most. The largest is one.
fn vertex(
    inquiry: &Inquiry,
    members: &[Member],
    weight: impl Fn(Member) -> f64,
    work: usize,
) -> Option<Support> {
    let (problem, tolerance) = (inquiry.problem, inquiry.options.feasibility_tolerance);
    let (mut columns, mut owners) = (Columns::default(), Vec::new());
    let mut cancelling = vec![Vec::new(); problem.variables.len()];
    for it in members.iter().filter_map(|&member| inequality(problem, member)) {
        for (side, sign) in [(it.lower, 1.0), (it.upper, -1.0)].into_iter().filter(|it| it.0.is_finite()) {
            it.terms.iter().for_each(|&(j, a)| cancelling[j].push((owners.len(), sign * a)));
            columns.push(tolerance - sign * side, 0.0, f64::INFINITY);
            owners.push(it.member);
        }
    }
    let mut rows = Rows::default();
    cancelling.into_iter().filter(|terms| !terms.is_empty()).for_each(|terms| rows.push(0.0, terms, 0.0));
    rows.push(f64::NEG_INFINITY, owners.iter().map(|&it| weight(it)).enumerate(), owners.len() as f64);
    let mut lp = Lp::new();
    lp.set_tolerance(TOLERANCE);
    lp.load(&columns, &rows);
    let status = lp.solve(Some(most_pivots(&lp).min(work / rows.len())), &inquiry.stop);
    let LpSolution { primal, objective, .. } = lp.solution();
    let largest = primal.iter().copied().fold(0.0, f64::max);
    let support: Support =
        owners.into_iter().zip(primal).filter(|it| it.1 > 0.0).map(|it| (it.0, it.1 / largest)).collect();
    (status == LpStatus::Optimal && objective < 0.0).then_some(support)
}

/// Looks for a point without each member of a linear conflict in turn. That takes about one pivot each.
pub(super) fn find_witnesses(inquiry: &mut Inquiry) {
    let problem = inquiry.problem;
    let all: Vec<_> = inquiry.conflict().iter().filter_map(|&member| inequality(problem, member)).collect();
    let variables = problem.subset(inquiry.conflict()).variables;
    let place = |&(j, a): &(usize, f64)| (variables.partition_point(|&other| other < j), a);
    let (mut columns, mut rows) = (Columns::default(), Rows::default());
    variables.iter().for_each(|_| columns.push(0.0, f64::NEG_INFINITY, f64::INFINITY));
    all.iter().for_each(|it| rows.push(it.lower, it.terms.iter().map(place), it.upper));
    let mut lp = Simplex::default();
    lp.load(&columns, &rows);
    let iterations = MOST_PIVOTS_PER_WITNESS + 2 * all.len();
    let request = Request { iterations, cutoff: f64::INFINITY, has_new_costs: false };
    for (row, it) in all.iter().enumerate() {
        lp.set_row_sides(row, f64::NEG_INFINITY, f64::INFINITY);
        match lp.solve(request, &inquiry.stop) {
            LpStatus::Stopped => return,
            _ => inquiry.witness(&variables, &lp.solution().primal),
        }
        lp.set_row_sides(row, it.lower, it.upper);
    }
}

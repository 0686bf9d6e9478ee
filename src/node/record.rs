//! A node's changes as steps of a proof.
//!
//! On a bounded box the checker's calculation is at least as strong as ours, and it falls back on exact
//! arithmetic. That is slow, so a recorded run gives up slivers that let intervals decide nearly every step.

use super::{Evidence, Reason};
use crate::analysis::propagate::{Empty, Source};
use crate::lifted::{Certificate, Cone, CycleStep, Factor, Goal, Origin, SplitCut};
use crate::model::{Formulation, Interval};
use crate::proof::format::{self, Corner, Lemma, Limit, Quantity, Step, Term, Terms};
use crate::proof::{Recorder, eased};

/// The share of a bound that is given up.
const BOUND_SLIVER: f64 = 1e-10;

/// A certificate's bound less a sliver, unless that would reopen the node. Other evidence leaves its own.
pub(super) fn eased_bound(evidence: Evidence, cutoff: f64) -> f64 {
    let bound = evidence.bound();
    if bound.is_finite() && matches!(evidence, Evidence::Multipliers(_)) {
        (bound - BOUND_SLIVER * bound.abs()).max(bound.min(cutoff))
    } else {
        bound
    }
}

/// `range` with a sliver more at each end, where the reason leaves none by itself.
pub(super) fn eased_range(range: Interval, reason: Reason) -> Interval {
    if matches!(reason, Reason::Propagation(_) | Reason::ReducedCost { .. }) { eased(range) } else { range }
}

/// The ends that move when a variable's interval goes from `old` to `new`, which may be empty.
pub(super) fn limits(variable: usize, old: Interval, new: Interval) -> impl Iterator<Item = Limit> + Clone {
    let ends = [(false, new.lo, old.lo), (true, new.hi, old.hi)];
    ends.into_iter().filter(|(_, new, old)| new != old).map(move |(is_upper, value, _)| Limit {
        variable,
        is_upper,
        value,
    })
}

/// `None` for a reason that is not a sum of terms.
fn of_reason(problem: &Formulation, reason: Reason) -> Option<Terms> {
    match reason {
        Reason::Propagation(source) => Some(vec![of_source(problem, source)]),
        Reason::Optimization(certificate) => Some(of_certificate(problem, certificate)),
        Reason::ReducedCost { certificate, cutoff } | Reason::Probing { certificate, cutoff } => {
            let first = (certificate.goal == Goal::Objective).then(|| of_cutoff(-1.0, cutoff));
            Some(first.into_iter().chain(of_certificate(problem, certificate)).collect())
        }
        Reason::Derivative { .. } | Reason::Reflection | Reason::Joint { .. } | Reason::RootBox => None,
    }
}

pub(super) fn narrowing(proof: &mut Recorder, problem: &Formulation, limit: Limit, reason: Reason) {
    match (of_reason(problem, reason), reason) {
        (Some(terms), _) => proof.narrow(terms, limit),
        (None, Reason::Derivative { .. }) => proof.slide(limit),
        (None, Reason::Reflection) => proof.reflect(limit.variable),
        (None, _) => unreachable!("a recorded node takes no step that has no rule"),
    }
}

/// The steps that a certificate's narrowing would record.
pub(super) fn narrowing_steps(
    problem: &Formulation,
    limits: impl Iterator<Item = Limit>,
    reason: Reason,
) -> Vec<Step> {
    of_reason(problem, reason).map_or_else(Vec::new, |terms| {
        [Step::Terms(terms)].into_iter().chain(limits.map(Step::Narrow)).collect()
    })
}

/// The steps that a certificate's bound would record.
pub(super) fn rising_steps(problem: &Formulation, bound: f64, certificate: &Certificate) -> Vec<Step> {
    vec![Step::Terms(of_certificate(problem, certificate)), Step::Bound(bound)]
}

/// The node's bound rose to `bound`.
pub(super) fn rise(proof: &mut Recorder, problem: &Formulation, bound: f64, evidence: Evidence) {
    match evidence {
        // No value reaches an infinite side, and the checker sees that for itself.
        Evidence::Propagation(Empty { source: Source::Side { row, .. }, .. })
            if problem.rows[row].lower == f64::INFINITY || problem.rows[row].upper == f64::NEG_INFINITY => {}
        Evidence::Multipliers(certificate) => proof.bound(of_certificate(problem, certificate), bound),
        Evidence::Convex { step, .. } => proof.convex_bound(step()),
        Evidence::Terms { terms, .. } => proof.bound(terms.to_vec(), bound),
        Evidence::Buckets(buckets) => proof.bucket_bound(buckets.clone()),
        Evidence::Calculation(_) => unreachable!("a recorded node takes no step that has no rule"),
        Evidence::Propagation(Empty { source, variable: None }) => {
            proof.bound(vec![of_source(problem, source)], bound);
        }
        Evidence::Propagation(Empty { source, variable: Some(variable) }) => {
            let everything = Limit { variable, is_upper: false, value: f64::INFINITY };
            proof.narrow(vec![of_source(problem, source)], everything);
        }
        // The narrowing is on record, and has left the box empty.
        Evidence::Exhausted(..) => {}
    }
}

fn of_source(problem: &Formulation, source: Source) -> (f64, Term) {
    match source {
        Source::Side { row, is_upper } => Term::of_row(problem, if is_upper { -1.0 } else { 1.0 }, row),
        Source::Cutoff(cutoff) => of_cutoff(-1.0, cutoff),
        Source::Link(link) => (1.0, Term::Link(link)),
        Source::Row(_) => unreachable!("a recorded run propagates one side at a time"),
    }
}

fn of_cutoff(weight: f64, cutoff: f64) -> (f64, Term) {
    (weight, Term::Single(format::Factor(Quantity::Objective, cutoff)))
}

pub(super) fn lemma(problem: &Formulation, SplitCut { label, expression, split, .. }: &SplitCut) -> Lemma {
    let cases =
        split.cases.each_ref().map(|(weight, multipliers)| (*weight, of_multipliers(problem, multipliers)));
    Lemma {
        label: *label,
        expression: expression.clone(),
        form: split.form.linear.clone(),
        floor: split.floor,
        cases,
    }
}

fn of_certificate(problem: &Formulation, certificate: &Certificate) -> Terms {
    let Certificate { tangent, multipliers, cancelled, .. } = certificate;
    let mut terms: Terms = tangent.iter().map(|tangent| (1.0, Term::Tangent(tangent.pivots()))).collect();
    terms.extend(of_multipliers(problem, multipliers.as_deref().unwrap_or_default()));
    terms.extend((!cancelled.is_empty()).then(|| (1.0, Term::Cancel(cancelled.clone()))));
    terms
}

fn of_multipliers(problem: &Formulation, multipliers: &[(Origin, f64)]) -> Terms {
    let mut terms = Terms::new();
    for (origin, weight) in multipliers {
        match origin {
            Origin::Sum(parts) => terms
                .extend(parts.iter().filter_map(|(share, part)| of_origin(problem, weight * share, part))),
            // With a slack, the multiple has a sign only from an end of the variable. The row pays for the rest.
            &Origin::Multiple { row, variable, at } if problem.rows[row].lower < problem.rows[row].upper => {
                let x = &problem.variables[variable];
                let end = if *weight > 0.0 { x.lower } else { x.upper };
                terms.extend(of_origin(problem, *weight, &Origin::Multiple { row, variable, at: end }));
                let rest = weight * (end - at);
                terms.extend((rest != 0.0).then(|| Term::of_row(problem, rest, row)));
            }
            _ => terms.extend(of_origin(problem, *weight, origin)),
        }
    }
    terms
}

fn of_origin(problem: &Formulation, weight: f64, origin: &Origin) -> Option<(f64, Term)> {
    let variable_less = |variable, value| format::Factor(Quantity::Variable(variable), value);
    let signed = |factor| match factor {
        Factor::Lower { variable, value } => (1.0, variable_less(variable, value)),
        Factor::Upper { variable, value } => (-1.0, variable_less(variable, value)),
        Factor::RowLower(row) => (1.0, format::Factor(Quantity::Row(row), problem.rows[row].lower)),
        Factor::RowUpper(row) => (-1.0, format::Factor(Quantity::Row(row), problem.rows[row].upper)),
    };
    let product = |first, second| (weight, Term::Product(first, second));
    Some(match *origin {
        Origin::Row(row) => Term::of_row(problem, weight, row),
        Origin::Cutoff(cutoff) => of_cutoff(weight, cutoff),
        Origin::Product(first, second) => {
            let (first, second) = (signed(first), signed(second));
            (weight * first.0 * second.0, Term::Product(first.1, second.1))
        }
        Origin::Multiple { row, variable, at } => {
            product(signed(Factor::RowLower(row)).1, variable_less(variable, at))
        }
        Origin::Tangent { variable, at } => product(variable_less(variable, at), variable_less(variable, at)),
        Origin::Secant { variable, below } => {
            product(variable_less(variable, below), variable_less(variable, below + 1.0))
        }
        Origin::Square { ref direction, at } => (weight, Term::Square(direction.terms.clone(), at)),
        Origin::OddCycle(ref steps) => {
            let corner =
                |&CycleStep { variable, lower, upper, flipped }| Corner { variable, lower, upper, flipped };
            (weight, Term::Cycle(steps.iter().map(corner).collect()))
        }
        Origin::Polar(ref polar) => {
            let Cone { row, is_upper, ref variables, ref factors, offset, .. } = *polar.cone;
            let (sign, side) = signed(if is_upper { Factor::RowUpper(row) } else { Factor::RowLower(row) });
            let axis = factors.iter().map(|&(weight, it)| (weight * signed(it).0, signed(it).1)).collect();
            let (variables, pole) = (variables.clone(), polar.pole.clone());
            (weight * sign, Term::Polar(Box::new(format::Polar { side, axis, offset, variables, pole })))
        }
        Origin::Split(ref cut) => (weight, Term::Lemma(cut.label)),
        Origin::Support(ref support) => (weight, Term::Line(support.line)),
        Origin::Definition(_) => return None,
        Origin::Disjunctive(_) | Origin::Sum(_) => {
            unreachable!("a recorded node takes no step that has no rule")
        }
    })
}

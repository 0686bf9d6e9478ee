//! What holds in each of two cases of an integer holds for the problem.

use super::model::Model;
use super::node::{Node, Work};
use super::{Checked, require};
use crate::proof::format::{Cases, Limit, Step};

/// Returns the least cutoff that the cases assume.
pub(super) fn apply(model: &mut Model, cases: Cases, is_empty: bool) -> Checked<f64> {
    let Cases { variable, steps, limits, mut rows } = cases;
    let (mut whole, lower) = (Node::on(model.root.clone(), is_empty), model.root.lower[variable]);
    let has_cases = model.is_integer(variable) && lower.is_finite();
    require!(has_cases, "`{}` is no integer with a lower bound", model.name(variable))?;
    let (nodes, mut cutoff) =
        (Work::new(model, whole.clone()).split(variable, lower, lower + 1.0)?, f64::INFINITY);
    for (case, (node, steps)) in nodes.into_iter().zip(steps).enumerate() {
        let mut work = Work::new(model, node);
        for (terms, limit) in steps {
            work.apply(Step::Terms(terms))?;
            work.apply(limit.map_or(Step::Bound(f64::INFINITY), Step::Narrow))?;
        }
        for &Limit { variable: j, is_upper, value } in &limits {
            let (range, is_empty) = (work.node.domain.interval(j), work.node.bound == f64::INFINITY);
            let holds = if is_upper { range.hi <= value } else { range.lo >= value };
            require!(holds || is_empty, "a case lets `{}` pass {value:?}", model.name(j))?;
        }
        for row in &mut rows {
            let holds =
                work.follows(&[(-1.0, &row.expression, row.upper)], std::mem::take(&mut row.terms[case]))?;
            require!(holds, "a case does not support a new row")?;
        }
        cutoff = cutoff.min(work.least_cutoff);
    }
    limits.into_iter().for_each(|limit| whole.restrict(model, limit));
    model.root = whole.domain;
    for row in rows {
        model.problem.rows.push(row.into_row(&model.problem, variable));
    }
    Ok(cutoff)
}

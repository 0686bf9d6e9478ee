//! Bounds for the factors of a bilinear regression, which has none of its own.
//!
//! With a variable in place of each unbounded product in a row, the model is often strictly convex. The
//! points that beat the best one then lie in an ellipsoid, which bounds the factors or their products.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::propagate::Propagator;
use crate::model::{Domain, Formulation, Interval, Quadratic, Row};
use crate::node::{FixedCutoff, Node};
use crate::options::Options;
use crate::pipeline;
use crate::presolve::enclose::finite_box;
use crate::stop::StopSignal;

/// Each product and each of its factors takes two convex solves.
const MOST_PRODUCTS: usize = 24;

/// A box around the feasible points whose objective is below `cutoff`. `centre` should be near them.
pub(super) fn enclosure(
    problem: &Formulation,
    cutoff: f64,
    centre: &[f64],
    stop: &StopSignal,
) -> Option<Domain> {
    let (mut relaxed, products) = with_free_products(problem)?;
    let of_products = products.iter().map(|&(i, j)| centre[i] * centre[j]);
    let centre: Vec<f64> = centre.iter().copied().chain(of_products).collect();
    let mut domain = finite_box(&Arc::new(relaxed.clone()), cutoff, &centre, stop);
    (0..domain.len()).all(|j| domain.is_bounded(j)).then_some(())?;
    relaxed.set_domain(&domain);
    let mut objective = std::mem::take(&mut relaxed.objective);
    let upper = (Interval::point(cutoff) - std::mem::take(&mut objective.constant)).hi;
    relaxed.rows.push(Row::plain("cutoff".to_owned(), f64::NEG_INFINITY, objective, upper));

    let mut wanted: Vec<usize> =
        products.iter().flat_map(|&(i, j)| [i, j]).chain(problem.variables.len()..domain.len()).collect();
    wanted.sort_unstable();
    wanted.dedup();
    for j in wanted {
        domain.lower[j] = domain.lower[j].max(least(&relaxed, j, 1.0, stop)?);
        domain.upper[j] = domain.upper[j].min(-least(&relaxed, j, -1.0, stop)?);
    }
    factors_of(problem, &products, domain, stop)
}

/// The relaxed problem, and the product that each new variable stands for. A factor that is left in no term
/// is fixed, so that it does not count as unbounded.
fn with_free_products(problem: &Formulation) -> Option<(Formulation, Vec<(usize, usize)>)> {
    let (domain, mut relaxed, mut columns) = (problem.domain(), problem.clone(), BTreeMap::new());
    for Quadratic { linear, products, .. } in relaxed.rows.iter_mut().map(|row| &mut row.expression) {
        products.retain(|&(i, j, c)| {
            let (stays, next) =
                (i == j || domain.is_bounded(i) && domain.is_bounded(j), domain.len() + columns.len());
            linear.extend((!stays).then(|| (*columns.entry((i, j)).or_insert(next), c)));
            stays
        });
        linear.sort_unstable_by_key(|term| term.0);
    }
    ((1..=MOST_PRODUCTS).contains(&columns.len()) && problem.links.is_empty()).then_some(())?;
    let mut products = vec![(0, 0); columns.len()];
    for (pair, column) in columns {
        products[column - domain.len()] = pair;
        relaxed.add_variable("product", f64::NEG_INFINITY, f64::INFINITY);
    }
    for (variable, is_used) in used(&relaxed).into_iter().enumerate().take(domain.len()) {
        let value = domain.clamp(variable, 0.0);
        let variable = &mut relaxed.variables[variable];
        variable.integer = false;
        if !is_used {
            (variable.lower, variable.upper) = (value, value);
        }
    }
    Some((relaxed, products))
}

fn used(problem: &Formulation) -> Vec<bool> {
    let mut is_used = vec![false; problem.variables.len()];
    problem.expressions().flat_map(Quadratic::variables).for_each(|j| is_used[j] = true);
    is_used
}

/// A safe bound on `sign * x`, from the root alone.
fn least(relaxed: &Formulation, variable: usize, sign: f64, stop: &StopSignal) -> Option<f64> {
    let problem =
        Arc::new(Formulation { objective: Quadratic::new().plus(sign, variable), ..relaxed.clone() });
    let mut node = Node::root(problem.domain());
    let relaxation = pipeline::factory(&problem, &Options::default()).ok()?;
    relaxation.create(0).bound(&mut node, &mut FixedCutoff::new(f64::INFINITY, stop));
    (node.bound < f64::INFINITY && !stop.has_fired()).then_some(node.bound)
}

/// The problem's own box, as the relaxed variables and the products' ranges confine it.
fn factors_of(
    problem: &Formulation,
    products: &[(usize, usize)],
    relaxed: Domain,
    stop: &StopSignal,
) -> Option<Domain> {
    let (mut domain, mut confined) = (problem.domain(), problem.clone());
    let is_used = used(&with_free_products(problem)?.0);
    for j in (0..domain.len()).filter(|&j| is_used[j] && !problem.variables[j].integer) {
        (domain.lower[j], domain.upper[j]) = (relaxed.lower[j], relaxed.upper[j]);
    }
    for (column, &(i, j)) in (domain.len()..).zip(products) {
        let (expression, name) = (Quadratic::new().plus_product(1.0, i, j), "product".to_owned());
        confined.rows.push(Row::plain(name, relaxed.lower[column], expression, relaxed.upper[column]));
    }
    (!domain.is_empty()).then_some(())?;
    Propagator::new(&confined).run(&mut domain, f64::INFINITY, stop).ok()?;
    Some(domain)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Sense;

    #[test]
    fn the_factors_of_a_regression_get_bounds_that_keep_its_optimum() {
        // y = (a + b t)(1 + c u), with a = 1, b = 2 and c = 0.5, and noise of 0.01.
        let (mut problem, mut squares) = (Formulation::new(), Quadratic::new());
        let [a, b, c] =
            ["a", "b", "c"].map(|name| problem.add_variable(name, f64::NEG_INFINITY, f64::INFINITY));
        let mut truth = vec![1.0, 2.0, 0.5];
        for k in 0..9 {
            let (t, u, noise) = (f64::from(k % 3), f64::from(k / 3), if k % 2 == 0 { 0.01 } else { -0.01 });
            let error = problem.add_variable("", f64::NEG_INFINITY, f64::INFINITY);
            let fit =
                Quadratic::new().plus(1.0, a).plus(t, b).plus_product(u, a, c).plus_product(t * u, b, c);
            let y = (1.0 + 2.0 * t) * (1.0 + 0.5 * u) + noise;
            problem.add_row("", y, fit.plus(1.0, error), y);
            squares = squares.plus_product(1.0, error, error);
            truth.push(noise);
        }
        problem.set_objective(Sense::Minimize, squares);
        let domain = enclosure(&problem, 1e-3, &truth, &StopSignal::default()).unwrap();
        assert!((0..3).all(|j| domain.interval(j).contains(truth[j]) && domain.width(j) < 0.5), "{domain:?}");
    }
}

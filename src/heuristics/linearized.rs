//! A mixed-integer linear programme that stands in for a problem on a small box.

use rustc_hash::FxHashMap;

use crate::backends::highs::Mip;
use crate::lifted::Lifting;
use crate::model::{Domain, Formulation, Quadratic};

/// A square gets tangents at these shares of the way from the reference point to each of its ends.
const TANGENT_SHARES: [f64; 3] = [0.03, 0.15, 0.5];

/// The programme, and the constant that its costs leave out. A product is exact where a factor is fixed or
/// binary. The others are relaxed, squares most tightly around `reference`.
pub(super) fn linearized(problem: &Formulation, domain: &Domain, reference: &[f64]) -> (Mip, f64) {
    let (mut mip, mut lifting) = (Mip::default(), Lifting::new(domain.len()));
    let mut terms_of = |expression: &Quadratic| {
        let mut sums = FxHashMap::<usize, f64>::default();
        expression.linear.iter().for_each(|&(j, c)| *sums.entry(j).or_default() += c);
        for &(i, j, c) in &expression.products {
            let (column, factor) = match (domain.is_fixed(i), domain.is_fixed(j)) {
                (true, _) => (j, domain.lower[i]),
                (_, true) => (i, domain.lower[j]),
                _ => (lifting.add(i, j), 1.0),
            };
            *sums.entry(column).or_default() += c * factor;
        }
        sums
    };
    let costs = terms_of(&problem.objective);
    problem.rows.iter().for_each(|row| mip.rows.push(row.lower, terms_of(&row.expression), row.upper));
    for column in 0..lifting.len() {
        let range = lifting.range(column, domain);
        mip.columns.push(costs.get(&column).copied().unwrap_or(0.0), range.lo, range.hi);
    }
    for (column, i, j) in lifting.products() {
        for row in lifting.mccormick_rows(column, domain) {
            mip.rows.push(row.lower, row.terms, row.upper);
        }
        if i == j {
            let centre = domain.clamp(j, reference[j]);
            let far = 10.0 * centre.abs().max(1.0);
            let ends = [domain.clamp(j, centre - far), domain.clamp(j, centre + far)];
            let around = ends.into_iter().filter(|&end| end != centre);
            let points = around.flat_map(|end| TANGENT_SHARES.map(|share| centre + share * (end - centre)));
            for at in points.chain([centre]) {
                mip.rows.push(-at * at, [(column, 1.0), (j, -2.0 * at)], f64::INFINITY);
            }
        }
    }
    mip.integers = (0..domain.len()).filter(|&j| problem.variables[j].integer).collect();
    (mip, problem.objective.constant)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backends::highs::MipLimits;
    use crate::model::Sense;
    use crate::stop::StopSignal;

    #[test]
    fn products_with_a_binary_or_a_fixed_factor_are_exact() {
        let mut problem = Formulation::new();
        let [x, y] = ["x", "y"].map(|name| problem.add_variable(name, 1.0, 5.0));
        let [b, n] = [1.0, 9.0].map(|upper| problem.add_integer("whole", 0.0, upper));
        problem.add_row("load", 0.0, Quadratic::new().plus_product(1.0, y, n).plus(1.0, x), 12.0);
        let gain = Quadratic::new().plus_product(-2.0, x, b).plus(-3.0, n).plus(1.0, b).plus_constant(7.0);
        problem.set_objective(Sense::Minimize, gain);
        let mut domain = problem.domain();
        (domain.lower[y], domain.upper[y]) = (2.5, 2.5);
        let (mip, constant) = linearized(&problem, &domain, &[0.0; 4]);
        let (limits, stop) = (MipLimits { iterations: 1000, points: 100 }, StopSignal::default());
        let found = mip.search(f64::INFINITY, limits, 0, &stop);
        let best = &found.points.last().unwrap()[..4];
        assert!(found.is_exhausted && problem.worst_violation(best) < 1e-6);
        assert!((problem.objective.value(best) + 10.0).abs() < 1e-6, "{best:?}");
        let points = mip.search(-10.1 - constant, limits, 0, &stop).points;
        assert!(points.iter().all(|point| problem.objective.value(point) > -10.1));
    }
}

//! Squares of sums, kept as a file wrote them.
//!
//! Multiplying a square out rounds its coefficients. Far from the origin that is another function, and
//! may not even be convex. Such a square gets a variable of its own, which one equality defines.

use rustc_hash::FxHashMap;

use super::{Domain, Interval, Problem, Quadratic, Row};

/// Multiplying out may change an expression by this much, anywhere in the box.
const NEGLIGIBLE: f64 = 1e-8;

/// `rest`, plus each weight times the square of its affine form.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SumOfSquares {
    pub rest: Quadratic,
    pub squares: Vec<(f64, Quadratic)>,
}

/// Where an expression stands in a problem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Objective,
    /// With its index, and its sides before any constant moved there.
    Row(usize, f64, f64),
}

impl SumOfSquares {
    /// The number of terms.
    pub fn size(&self) -> usize {
        let forms = self.squares.iter().map(|square| &square.1).chain([&self.rest]);
        forms.map(|form| form.linear.len() + form.products.len()).sum()
    }

    /// Changes each weight and each coefficient of the rest, as a multiplication would.
    pub fn map(&mut self, change: impl Fn(f64) -> f64) {
        self.rest.map(&change);
        self.squares.iter_mut().for_each(|square| square.0 = change(square.0));
    }

    /// Whether `expanded` can stand for this on `domain`.
    pub fn is_close_to(&self, expanded: &Quadratic, domain: &Domain) -> bool {
        let mut errors: FxHashMap<[Option<usize>; 2], Interval> = FxHashMap::default();
        for (expression, sign) in [(&self.rest, 1.0), (expanded, -1.0)] {
            let linear = affine_terms(expression).map(|(j, c)| ([None, j], c));
            let products = expression.products.iter().map(|&(i, j, c)| ([i.min(j), i.max(j)].map(Some), c));
            linear.chain(products).for_each(|(key, c)| *errors.entry(key).or_default() += sign * c);
        }
        for (weight, form) in &self.squares {
            for (i, a) in affine_terms(form) {
                for (j, b) in affine_terms(form) {
                    *errors.entry([i.min(j), i.max(j)]).or_default() += Interval::point(a) * b * *weight;
                }
            }
        }
        let range = |j: Option<usize>| j.map_or(Interval::point(1.0), |j| domain.interval(j));
        let error: Interval = errors.into_iter().map(|([i, j], error)| error * range(i) * range(j)).sum();
        // Even an exact constant is rounded once it is added to a side or to the other terms.
        let constants: f64 = self.squares.iter().map(|(w, form)| w.abs() * form.constant.powi(2)).sum();
        error.magnitude() + f64::EPSILON * constants <= NEGLIGIBLE
    }
}

/// The constant is the term of no variable.
fn affine_terms(form: &Quadratic) -> impl Iterator<Item = (Option<usize>, f64)> {
    form.linear.iter().map(|&(j, c)| (Some(j), c)).chain([(None, form.constant)])
}

impl Problem {
    /// The problem with a variable and an equality for each kept square, after its own variables and
    /// rows. `None` if it keeps no square.
    pub(crate) fn lifted(&self) -> Option<Self> {
        self.written.first()?;
        let mut lifted = Self { written: Vec::new(), ..self.clone() };
        for (place, sum) in &self.written {
            let owner = match *place {
                Place::Objective => "the objective".to_owned(),
                Place::Row(i, ..) => format!("row {}", self.rows[i].name),
            };
            let mut expression = sum.rest.clone();
            for (count, (weight, form)) in sum.squares.iter().enumerate() {
                let name = format!("square {} of {owner}", count + 1);
                let base = lifted.add_variable(name.clone(), f64::NEG_INFINITY, f64::INFINITY);
                let (constant, terms) = (form.constant, Quadratic { constant: 0.0, ..form.clone() });
                // Not through `add_row`, which would take a huge constant for infinity.
                let definition = terms.plus(-1.0, base);
                lifted.rows.push(Row { name, expression: definition, lower: -constant, upper: -constant });
                expression.products.push((base, base, *weight));
            }
            match *place {
                Place::Objective => lifted.set_objective(self.sense, expression),
                Place::Row(i, lower, upper) => {
                    lifted.add_row(self.rows[i].name.clone(), lower, expression, upper);
                    lifted.rows.swap_remove(i);
                }
            }
        }
        Some(lifted)
    }

    /// The kept squares' forms, in the order of their variables in the [`lifted`](Self::lifted) problem.
    fn bases(&self) -> impl Iterator<Item = &Quadratic> {
        self.written.iter().flat_map(|(_, sum)| sum.squares.iter().map(|square| &square.1))
    }

    /// The point of the [`lifted`](Self::lifted) problem that `point` stands for.
    pub(crate) fn lifted_point(&self, point: &[f64]) -> Vec<f64> {
        point.iter().copied().chain(self.bases().map(|form| form.value(point))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Sense;

    /// `(a x - 1)^2`, as written and multiplied out.
    fn square(a: f64) -> (SumOfSquares, Quadratic) {
        let form = Quadratic::new().plus(a, 0).plus_constant(-1.0);
        let expanded = Quadratic::new().plus_product(a * a, 0, 0).plus(-2.0 * a, 0).plus_constant(1.0);
        (SumOfSquares { rest: Quadratic::new(), squares: vec![(1.0, form)] }, expanded)
    }

    #[test]
    fn rounding_matters_only_on_a_wide_box() {
        for (a, size, is_close) in [(0.5, f64::INFINITY, true), (0.1, 1e2, true), (0.1, 1e6, false)] {
            let (sum, expanded) = square(a);
            let domain = Domain { lower: vec![-size], upper: vec![size] };
            assert_eq!(sum.is_close_to(&expanded, &domain), is_close, "{a} on {size}");
        }
    }

    #[test]
    fn a_lifted_row_keeps_its_place_and_a_new_objective_drops_the_old_squares() {
        let (mut problem, (sum, expanded)) = (Problem::new(), square(0.1));
        problem.add_variable("x", f64::NEG_INFINITY, f64::INFINITY);
        problem.add_row("near", f64::NEG_INFINITY, expanded, 4.0);
        problem.written = vec![(Place::Objective, sum.clone()), (Place::Row(0, f64::NEG_INFINITY, 4.0), sum)];
        problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, 0));
        let lifted = problem.lifted().unwrap();
        assert_eq!((lifted.variables.len(), lifted.rows[0].name.as_str()), (2, "near"));
        assert_eq!(lifted.worst_violation(&problem.lifted_point(&[40.0])).round(), 5.0);
        assert_eq!(lifted.objective, problem.objective);
    }
}

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Domain, Interval};

/// Terms that cancel by more than this factor are summed with compensation.
const WORST_CANCELLATION: f64 = 1e3;
/// What a compensated sum may lose, relative to its terms. Where that matters, fractions are used.
const COMPENSATED_ERROR: f64 = 1e-29;

/// A constant, linear terms and products of two variables, which are named by their index.
///
/// ```
/// // 3 + 2 x0 - x0 x1
/// let f = saddlebound::Quadratic::new().plus_constant(3.0).plus(2.0, 0).plus_product(-1.0, 0, 1);
/// assert_eq!(f.value(&[1.0, 4.0]), 1.0);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Quadratic {
    pub(crate) constant: f64,
    /// `(j, c)` adds `c x_j`. Inside a [`Problem`](super::Problem): sorted, distinct and nonzero.
    pub(crate) linear: Vec<(usize, f64)>,
    /// `(i, j, c)` adds `c x_i x_j`. Inside a problem: `i <= j`, sorted, distinct and nonzero.
    pub(crate) products: Vec<(usize, usize, f64)>,
}

impl Quadratic {
    /// The expression zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a constant.
    #[must_use]
    pub fn plus_constant(mut self, value: f64) -> Self {
        self.constant += value;
        self
    }

    /// Adds `coefficient * x[variable]`.
    #[must_use]
    pub fn plus(mut self, coefficient: f64, variable: usize) -> Self {
        self.linear.push((variable, coefficient));
        self
    }

    /// Adds `coefficient * x[first] * x[second]`.
    #[must_use]
    pub fn plus_product(mut self, coefficient: f64, first: usize, second: usize) -> Self {
        self.products.push((first, second, coefficient));
        self
    }

    /// The value at `point`.
    ///
    /// # Panics
    /// If `point` is too short to hold one of the expression's variables.
    pub fn value(&self, point: &[f64]) -> f64 {
        let terms = self.factors(point).map(|(c, x, y)| c * x * y);
        let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
        if size.is_finite() && size > WORST_CANCELLATION * sum.abs() { self.offset(point, 0.0) } else { sum }
    }

    /// Each term at `point`, as three factors.
    fn factors<'a>(&'a self, point: &'a [f64]) -> impl Iterator<Item = (f64, f64, f64)> + 'a {
        let linear = self.linear.iter().map(|&(j, c)| (c, point[j], 1.0));
        let products = self.products.iter().map(|&(i, j, c)| (c, point[i], point[j]));
        linear.chain(products).chain([(self.constant, 1.0, 1.0)])
    }

    /// The value less `origin`. It is off by at most 2e-13 of itself or of one, however large the terms are.
    pub(super) fn offset(&self, point: &[f64], origin: f64) -> f64 {
        let factors = || self.factors(point).chain([(-origin, 1.0, 1.0)]);
        let (value, size) = (compensated_sum(factors()), self.size(point) + origin.abs());
        if COMPENSATED_ERROR * size <= 1e-13 * value.abs().max(1.0) {
            return value;
        }
        let exact = |(c, x, y)| {
            Some(BigRational::from_float(c)? * BigRational::from_float(x)? * BigRational::from_float(y)?)
        };
        let sum: Option<BigRational> = factors().map(exact).sum();
        sum.and_then(|sum| sum.to_f64()).unwrap_or(value)
    }

    /// The sum of the terms' magnitudes at `point`, which sets the scale of their rounding errors.
    pub(crate) fn size(&self, point: &[f64]) -> f64 {
        self.factors(point).map(|(c, x, y)| (c * x * y).abs()).sum()
    }

    /// An interval that holds the exact value at `point`.
    pub(crate) fn enclose(&self, point: &[f64]) -> Interval {
        let linear = self.linear.iter().map(|&(j, c)| Interval::point(c) * point[j]);
        let products = self.products.iter().map(|&(i, j, c)| Interval::point(c) * point[i] * point[j]);
        linear.chain(products).sum::<Interval>() + self.constant
    }

    /// An interval that holds every value on `domain`, term by term.
    pub(crate) fn range(&self, domain: &Domain) -> Interval {
        let linear = self.linear.iter().map(|&(j, c)| domain.interval(j) * c);
        let products = self.products.iter().map(|&(i, j, c)| domain.product(i, j) * c);
        linear.chain(products).sum::<Interval>() + self.constant
    }

    /// The coefficient of the variable's linear term, in a normalised expression that has one.
    pub(crate) fn coefficient(&self, j: usize) -> Option<f64> {
        self.linear.binary_search_by_key(&j, |term| term.0).ok().map(|place| self.linear[place].1)
    }

    pub(crate) fn term_count(&self) -> usize {
        self.linear.len() + self.products.len()
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.products.is_empty()
    }

    /// Every variable of every term, with repeats.
    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        let factors = self.products.iter().flat_map(|&(i, j, _)| [i, j]);
        self.linear.iter().map(|&(j, _)| j).chain(factors)
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self {
            constant: self.constant * factor,
            linear: self.linear.iter().map(|&(j, c)| (j, c * factor)).collect(),
            products: self.products.iter().map(|&(i, j, c)| (i, j, c * factor)).collect(),
        }
    }

    /// Changes each coefficient, and the constant.
    pub(crate) fn map(&mut self, change: impl Fn(f64) -> f64) {
        self.constant = change(self.constant);
        self.linear.iter_mut().for_each(|term| term.1 = change(term.1));
        self.products.iter_mut().for_each(|term| term.2 = change(term.2));
    }

    /// Appends the terms of `other`, times `factor`.
    pub(crate) fn add_multiple(&mut self, factor: f64, other: &Self) {
        self.constant += factor * other.constant;
        self.linear.extend(other.linear.iter().map(|&(j, c)| (j, factor * c)));
        self.products.extend(other.products.iter().map(|&(i, j, c)| (i, j, factor * c)));
    }

    /// With the terms in order. Repeats stay apart.
    #[must_use]
    pub(crate) fn sorted(mut self) -> Self {
        self.linear.sort_by_key(|term| term.0);
        self.products.iter_mut().for_each(|(i, j, _)| (*i, *j) = ((*i).min(*j), (*i).max(*j)));
        self.products.sort_by_key(|term| (term.0, term.1));
        self
    }

    /// Whether, in adding up the repeats of sorted terms, the sum so far and the next coefficient ever pass `test`.
    pub(crate) fn has_repeats(&self, test: impl Fn(f64, f64) -> bool) -> bool {
        let linear = self.linear.iter().map(|&(j, c)| ((j, None), c));
        let mut terms = linear.chain(self.products.iter().map(|&(i, j, c)| ((i, Some(j)), c)));
        let (mut last, mut sum) = (None, 0.0);
        terms.any(|(term, c)| {
            let is_repeat = last.replace(term) == Some(term);
            let passes = is_repeat && test(sum, c);
            sum = if is_repeat { sum + c } else { c };
            passes
        })
    }

    /// Sorts the terms, adds up repeats and drops zeros.
    #[must_use]
    pub(crate) fn normalized(self) -> Self {
        let Self { constant, mut linear, mut products } = self.sorted();
        linear.dedup_by(|next, kept| {
            let repeated = next.0 == kept.0;
            if repeated {
                kept.1 += next.1;
            }
            repeated
        });
        linear.retain(|term| term.1 != 0.0);
        products.dedup_by(|next, kept| {
            let repeated = (next.0, next.1) == (kept.0, kept.1);
            if repeated {
                kept.2 += next.2;
            }
            repeated
        });
        products.retain(|term| term.2 != 0.0);
        Self { constant, linear, products }
    }

    /// The constant is the last.
    pub(crate) fn coefficients(&self) -> impl Iterator<Item = f64> + '_ {
        let of_products = self.products.iter().map(|term| term.2);
        self.linear.iter().map(|term| term.1).chain(of_products).chain([self.constant])
    }

    pub(crate) fn has_finite_coefficients(&self) -> bool {
        self.coefficients().all(f64::is_finite)
    }
}

/// The sum of products as if in twice the precision: every rounding error is collected and added back.
fn compensated_sum(factors: impl Iterator<Item = (f64, f64, f64)>) -> f64 {
    let (mut sum, mut errors) = (0.0_f64, 0.0);
    for (c, x, y) in factors {
        let (partial, before) = (c * x, sum);
        let term = partial * y;
        sum += term;
        let added = sum - before;
        errors += (before - (sum - added)) + (term - added);
        errors += c.mul_add(x, -partial) * y + partial.mul_add(y, -term);
    }
    sum + errors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_survives_cancellation() {
        // (x - 1e8)^2 at 1e8 + 0.5.
        let square = Quadratic::new().plus_product(1.0, 0, 0).plus(-2e8, 0).plus_constant(1e16);
        assert_eq!(square.value(&[1e8 + 0.5]), 0.25);
        // (x - 3y)^2 + z, far out along its flat direction.
        let flat = Quadratic::new().plus_product(1.0, 0, 0).plus_product(-6.0, 0, 1).plus_product(9.0, 1, 1);
        let far = 1_234_567_890_123.25;
        assert_eq!(flat.plus(1.0, 2).value(&[3.0 * far, far, 1e-10]), 1e-10);
    }

    #[test]
    fn repeats_add_up_in_either_order_and_zeros_vanish() {
        let sum = Quadratic::new().plus_product(2.0, 1, 0).plus(1.0, 2).plus_product(3.0, 0, 1).plus(-1.0, 2);
        assert_eq!(sum.normalized(), Quadratic::new().plus_product(5.0, 0, 1));
    }
}

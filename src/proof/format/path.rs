//! A ray as a proof holds it.

use num_rational::BigRational;
use num_traits::Zero;

use crate::model::Quadratic;

/// For each variable, `[a, b, c]` in `a + b t + c t^2`. A variable that a quadratic row defines may bend.
pub(crate) type Path = Vec<[BigRational; 3]>;

/// An expression along a path: the coefficients of `1` to `t^4`.
pub(crate) fn along(expression: &Quadratic, path: &Path) -> [BigRational; 5] {
    let exact = |c: f64| BigRational::from_float(c).expect("a model's coefficients are finite");
    let mut sum = [expression.constant, 0.0, 0.0, 0.0, 0.0].map(exact);
    let powers = |j: usize| path[j].iter().enumerate().filter(|(_, a)| !a.is_zero());
    for &(j, c) in &expression.linear {
        powers(j).for_each(|(k, a)| sum[k] += exact(c) * a);
    }
    for &(i, j, c) in &expression.products {
        powers(i).for_each(|(k, a)| powers(j).for_each(|(l, b)| sum[k + l] += exact(c) * a * b));
    }
    sum
}

//! Products of one expression that are exactly the square of a sum, or a sum times a variable.

use rustc_hash::FxHashMap;

use crate::model::{Interval, Quadratic};
use crate::presolve::stage::exactly;

/// Linear terms in rising order, the first with the coefficient 1. Coefficients are held as their bits, so that
/// sums can be sorted.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum(Vec<(usize, u64)>);

impl Sum {
    /// The terms divided by the first one's coefficient, if that is exact.
    fn of(terms: &[(usize, f64)]) -> Option<Self> {
        let ratio = |&(j, c): &(usize, f64)| Some((j, exactly(Interval::point(c) / terms[0].1)?.to_bits()));
        terms.iter().map(ratio).collect::<Option<_>>().map(Self)
    }

    pub fn first(&self) -> usize {
        self.0[0].0
    }

    pub fn holds(&self, variable: usize) -> bool {
        self.0.binary_search_by_key(&variable, |term| term.0).is_ok()
    }

    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.0.iter().map(|&(j, bits)| (j, f64::from_bits(bits)))
    }

    /// The multiple of it that the expression's linear terms hold, if they hold one exactly.
    pub fn slope_in(&self, expression: &Quadratic) -> Option<f64> {
        let slope = expression.coefficient(self.first())?;
        let fits = |(j, a)| expression.coefficient(j).is_some_and(|c| Interval::point(slope) * a == c.into());
        self.terms().all(fits).then_some(slope)
    }
}

/// Products that add up to `weight * sum * factor`.
pub(super) struct Shape {
    pub weight: f64,
    pub sum: Sum,
    /// `None` for the sum itself.
    pub factor: Option<usize>,
    /// Their places among the expression's products.
    pub places: Vec<usize>,
}

/// No two share a product. `is_single` tells the variables that the whole problem has in one product only.
pub(super) fn shapes(expression: &Quadratic, is_single: &[bool]) -> Vec<Shape> {
    let (products, mut found) = (&expression.products, Vec::new());
    let mut is_taken = vec![false; products.len()];
    for shape in products.chunk_by(|a, b| a.0 == b.0).filter_map(|lead| square(lead, products)) {
        if shape.places.iter().all(|&place| !is_taken[place]) {
            shape.places.iter().for_each(|&place| is_taken[place] = true);
            found.push(shape);
        }
    }
    found.extend(multiples(products, is_single));
    found
}

/// `lead` holds the products of the square's first variable.
fn square(lead: &[(usize, usize, f64)], products: &[(usize, usize, f64)]) -> Option<Shape> {
    let &[(first, second, weight), _, ..] = lead else { return None };
    (first == second).then_some(())?;
    let terms: Vec<_> = lead.iter().map(|&(_, j, c)| (j, if j == first { c } else { 0.5 * c })).collect();
    let (sum, mut places) = (Sum::of(&terms)?, Vec::new());
    for (start, (i, a)) in sum.terms().enumerate() {
        for (j, b) in sum.terms().skip(start) {
            let c = exactly(Interval::point(weight) * a * b * if i == j { 1.0 } else { 2.0 })?;
            let place = products.binary_search_by_key(&(i, j), |term| (term.0, term.1)).ok()?;
            (products[place].2 == c).then(|| places.push(place))?;
        }
    }
    Some(Shape { weight, sum, factor: None, places })
}

/// Each factor with its partners, where those have no other product.
fn multiples(products: &[(usize, usize, f64)], is_single: &[bool]) -> Vec<Shape> {
    let mut places_of: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for (place, &(i, j, _)) in
        products.iter().enumerate().filter(|(_, it)| is_single[it.0] != is_single[it.1])
    {
        places_of.entry(if is_single[i] { j } else { i }).or_default().push(place);
    }
    let shape = |(factor, places): (usize, Vec<usize>)| {
        let terms: Vec<_> =
            places.iter().map(|&k| (products[k].0 + products[k].1 - factor, products[k].2)).collect();
        Some(Shape { weight: terms[0].1, sum: Sum::of(&terms)?, factor: Some(factor), places })
    };
    places_of.into_iter().filter(|it| it.1.len() > 1).filter_map(shape).collect()
}

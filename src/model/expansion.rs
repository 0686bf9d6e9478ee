//! From an expression that a program built to the terms of a quadratic row or objective.

use super::{Expression, Interval, Node, Operator, Quadratic, cancels};

/// Beyond this many products, squares of sums stay as they are. The solver then names each sum.
const MOST_PRODUCTS: usize = 4_000_000;
/// Nobody reads more terms of a row than this, and choosing their digits takes time.
const MOST_TIDIED: usize = 20;

/// Terms in doubles, with a note of whether they are just what was written.
#[derive(Default)]
pub(crate) struct Expansion {
    /// Repeats are not yet added up.
    pub terms: Quadratic,
    is_rounded: bool,
    /// The total size of the constants.
    constants: f64,
    pub multiplies_sums: bool,
}

/// Whether the sum is not exact, or hides the rounding of its terms.
fn is_lossy(a: f64, b: f64) -> bool {
    let sum = Interval::point(a) + b;
    sum.lo < sum.hi || cancels(a, b)
}

/// The end or the middle, whichever has the fewest digits, so that `x / 10` shows as `0.1 x`.
fn tidiest(range: Interval) -> f64 {
    [range.middle(), range.lo, range.hi]
        .into_iter()
        .min_by_key(|c| format!("{c:e}").len())
        .unwrap_or(range.lo)
}

impl Expansion {
    /// Adds a multiple of up to two variables.
    #[inline]
    pub fn add(&mut self, factors: [Option<usize>; 2], coefficient: Interval) {
        let is_exact = coefficient.lo == coefficient.hi;
        let c = match is_exact {
            true => coefficient.lo,
            false if self.terms.term_count() < MOST_TIDIED => tidiest(coefficient),
            false => coefficient.middle(),
        };
        self.is_rounded |= !is_exact;
        match factors {
            [Some(i), Some(j)] => self.terms.products.push((i, j, c)),
            [Some(j), None] | [None, Some(j)] => self.terms.linear.push((j, c)),
            [None, None] => {
                self.is_rounded |= is_lossy(self.terms.constant, c);
                self.terms.constant += c;
                self.constants += c.abs();
            }
        }
    }

    /// The terms added up, and whether they need their [source](super::Source). `None` if they overflow.
    pub fn finish(self) -> Option<(Quadratic, bool)> {
        let terms = self.terms.sorted();
        let needs_source = self.is_rounded || self.multiplies_sums || terms.has_repeats(is_lossy);
        let terms = terms.normalized();
        terms.has_finite_coefficients().then_some((terms, needs_source))
    }

    /// The terms added up, if they can do without a source. Many terms can where their rounding is negligible on the
    /// box, as their source would cost far more than they do. As for a source, a term without bounds counts for nothing.
    #[cfg(feature = "python")]
    pub fn without_source(mut self, variables: &[super::Variable]) -> Option<Quadratic> {
        const MANY_TERMS: usize = 200;
        self.terms = self.terms.sorted();
        let reach = |j: usize| variables[j].lower.abs().max(variables[j].upper.abs());
        let is_negligible = || {
            let linear = self.terms.linear.iter().map(|&(j, c)| ((j, None), c, reach(j)));
            let products =
                self.terms.products.iter().map(|&(i, j, c)| ((i, Some(j)), c, reach(i) * reach(j)));
            // A coefficient is rounded when it is scaled, and again each time that a repeat joins it.
            let (mut last, mut sum, mut size) = (None, 0.0, self.constants);
            for (term, c, reach) in linear.chain(products).filter(|it| it.2.is_finite()) {
                sum = if last.replace(term) == Some(term) { sum + c.abs() } else { c.abs() };
                size += sum * reach;
            }
            4.0 * f64::EPSILON * size <= super::NEGLIGIBLE && !self.terms.has_repeats(cancels)
        };
        let is_exact = !self.is_rounded && !self.terms.has_repeats(is_lossy);
        let stands =
            !self.multiplies_sums && (is_exact || self.terms.term_count() >= MANY_TERMS && is_negligible());
        stands.then(|| self.terms.normalized()).filter(Quadratic::has_finite_coefficients)
    }
}

impl Expression {
    /// `None` unless it is a sum of multiples of leaves and of products of two affine factors.
    pub(super) fn expansion(&self) -> Option<Expansion> {
        let affine = |root: usize| -> Option<Vec<_>> {
            let term = |(k, weight): (usize, Interval)| self.as_leaf(k).map(|(j, c)| (j, weight * c));
            self.summands(root).into_iter().map(term).collect()
        };
        let (mut sum, mut products, mut count) = (Expansion::default(), Vec::new(), 0);
        for (place, weight) in self.summands(self.nodes.len() - 1).into_iter().rev() {
            if let Some((j, c)) = self.as_leaf(place) {
                sum.add([None, j], weight * c);
                continue;
            }
            let [a, b] = self.as_product(place)?;
            let (first, second) = (affine(a)?, if a == b { None } else { Some(affine(b)?) });
            let lengths = [first.len(), second.as_ref().unwrap_or(&first).len()];
            if lengths[0].min(lengths[1]) > 1 {
                sum.multiplies_sums = true;
                count += lengths[0] * lengths[1] / if a == b { 2 } else { 1 };
                (count <= MOST_PRODUCTS).then_some(())?;
            }
            products.push((weight, first, second));
        }
        for (weight, first, second) in products {
            for (k, &(i, a)) in first.iter().enumerate() {
                let (multiple, others) = match &second {
                    Some(second) => (a * weight, &second[..]),
                    None => {
                        sum.add([i, i], a * a * weight);
                        (a * weight * 2.0, &first[..k])
                    }
                };
                others.iter().for_each(|&(j, b)| sum.add([i, j], multiple * b));
            }
        }
        Some(sum)
    }

    /// With each chain of additions as one sum.
    pub(crate) fn with_flat_sums(self) -> Self {
        let is_sum = |k: usize| matches!(self.nodes[k], Node::Apply(Operator::Sum, _));
        // A use by a sum counts once and any other twice, so 1 marks a part of just one sum.
        let mut uses = vec![0_usize; self.nodes.len()];
        for place in 0..self.nodes.len() {
            self.operands(place).iter().for_each(|&k| uses[k] += if is_sum(place) { 1 } else { 2 });
        }
        let is_absorbed = |k: usize| uses[k] == 1 && is_sum(k);
        if !(0..uses.len()).any(is_absorbed) {
            return self;
        }
        let (mut nodes, mut places) = (Vec::new(), vec![0; uses.len()]);
        for (place, node) in self.nodes.iter().enumerate().filter(|it| !is_absorbed(it.0)) {
            places[place] = nodes.len();
            let Node::Apply(operator, operands) = node else {
                nodes.push(node.clone());
                continue;
            };
            let (mut waiting, mut flat) = (Vec::from_iter(operands.iter().rev()), Vec::new());
            while let Some(&k) = waiting.pop() {
                if is_absorbed(k) {
                    waiting.extend(self.operands(k).iter().rev())
                } else {
                    flat.push(places[k])
                }
            }
            nodes.push(Node::Apply(operator.clone(), flat));
        }
        Self { nodes }
    }
}

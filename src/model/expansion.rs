//! From an expression that a program built to the terms of a quadratic row or objective.

use super::{Expression, Interval, Node, Operator, Quadratic, cancels};

/// Beyond this many products, squares of sums stay as they are. The solver then names each sum.
const MOST_PRODUCTS: usize = 4_000_000;

/// Terms in doubles, with a note of whether they are just what was written.
#[derive(Default)]
pub(crate) struct Expansion {
    /// Repeats are not yet added up.
    pub terms: Quadratic,
    is_rounded: bool,
    pub multiplies_sums: bool,
}

/// Whether the sum is not exact, or hides the rounding of its terms.
fn is_lossy(a: f64, b: f64) -> bool {
    let sum = Interval::point(a) + b;
    sum.lo < sum.hi || cancels(a, b)
}

impl Expansion {
    /// Adds a multiple of up to two variables.
    #[inline]
    pub fn add(&mut self, factors: [Option<usize>; 2], coefficient: Interval) {
        let is_exact = coefficient.lo == coefficient.hi;
        let c = if is_exact { coefficient.lo } else { coefficient.middle() };
        self.is_rounded |= !is_exact;
        match factors {
            [Some(i), Some(j)] => self.terms.products.push((i, j, c)),
            [Some(j), None] | [None, Some(j)] => self.terms.linear.push((j, c)),
            [None, None] => {
                self.is_rounded |= is_lossy(self.terms.constant, c);
                self.terms.constant += c;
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

//! Binaries that no row holds, and whose best value is a simple function of their partners.
//!
//! A binary x adds `x * slope` to the objective, so at best `min(0, slope)`. That is again a quadratic if x has
//! at most two partners, or if one partner alone decides the slope's sign. In max-cut these are the rules
//! for vertices of low degree and for dominating edges.

use std::collections::BTreeMap;

use super::Locks;
use crate::model::{Domain, Formulation, Interval, Quadratic};

/// The objective as a graph on the variables.
pub(crate) struct Elimination {
    constant: Interval,
    linear: Vec<f64>,
    squares: Vec<f64>,
    partners: Vec<BTreeMap<usize, f64>>,
    is_binary: Vec<bool>,
    locks: Locks,
}

/// Terms by their variables, of which there are none, one or two.
type Terms = Vec<(Option<usize>, Option<usize>, Interval)>;

impl Elimination {
    pub fn new(problem: &Formulation, domain: &Domain) -> Self {
        let (count, objective) = (domain.len(), &problem.objective);
        let is_binary = |j: usize| problem.is_binary(j, domain);
        let mut graph = Self {
            constant: objective.constant.into(),
            linear: vec![0.0; count],
            squares: vec![0.0; count],
            partners: vec![BTreeMap::new(); count],
            is_binary: (0..count).map(is_binary).collect(),
            locks: Locks::of(problem),
        };
        objective.linear.iter().for_each(|&(j, c)| graph.linear[j] = c);
        objective
            .products
            .iter()
            .for_each(|&(i, j, c)| if i == j { graph.squares[j] = c } else { graph.link(i, j, c) });
        graph
    }

    fn link(&mut self, i: usize, j: usize, coefficient: f64) {
        for (own, other) in [(i, j), (j, i)] {
            if coefficient == 0.0 {
                self.partners[own].remove(&other)
            } else {
                self.partners[own].insert(other, coefficient)
            };
        }
    }

    /// Puts the variable's best contribution in place of its terms, and gives its slope. `None`, and no change, if
    /// no rule applies or a coefficient would need rounding.
    pub fn eliminate(&mut self, x: usize) -> Option<Quadratic> {
        let partners: Vec<(usize, f64)> = self.partners[x].iter().map(|(&j, &c)| (j, c)).collect();
        let own = Interval::point(self.linear[x]) + self.squares[x];
        let suits =
            self.is_binary[x] && self.locks.is_loose(x) && partners.iter().all(|it| self.is_binary[it.0]);
        (suits && own.lo == own.hi).then_some(())?;
        let terms = decided(own, &partners).or_else(|| interpolated(own, &partners))?;

        let mut sums = BTreeMap::new();
        for (i, j, c) in terms {
            let (i, j) = if i == j { (None, j) } else { (i.min(j), i.max(j)) };
            let old = match (i, j) {
                (Some(i), Some(j)) => self.partners[i].get(&j).copied().unwrap_or(0.0).into(),
                (_, Some(j)) => self.linear[j].into(),
                _ => self.constant,
            };
            *sums.entry((i, j)).or_insert(old) += c;
        }
        sums.iter()
            .all(|(key, sum)| sum.magnitude().is_finite() && (sum.lo == sum.hi || key.1.is_none()))
            .then_some(())?;
        for (key, sum) in sums {
            match key {
                (Some(i), Some(j)) => self.link(i, j, sum.lo),
                (_, Some(j)) => self.linear[j] = sum.lo,
                _ => self.constant = sum,
            }
        }
        partners.iter().for_each(|&(j, _)| self.link(x, j, 0.0));
        (self.linear[x], self.squares[x], self.is_binary[x]) = (0.0, 0.0, false);
        Some(Quadratic { constant: own.lo, linear: partners, products: Vec::new() })
    }

    /// With the constant rounded down.
    pub fn objective(&self) -> Quadratic {
        let of = |i: usize| {
            [(i, i, self.squares[i])]
                .into_iter()
                .chain(self.partners[i].range(i..).map(move |(&j, &c)| (i, j, c)))
        };
        let products = (0..self.linear.len()).flat_map(of).collect();
        Quadratic {
            constant: self.constant.lo,
            linear: self.linear.iter().copied().enumerate().collect(),
            products,
        }
        .normalized()
    }
}

/// The slope times x, where no partner or the heaviest alone decides which value x takes.
fn decided(own: Interval, partners: &[(usize, f64)]) -> Option<Terms> {
    let heaviest = partners.iter().copied().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let others = partners.iter().filter(|&&partner| Some(partner) != heaviest);
    let rest = own + others.map(|&(_, c)| Interval::new(0.0, 1.0) * c).sum::<Interval>();
    let best = |slope: Interval| if slope.lo >= 0.0 { Some(0.0) } else { (slope.hi <= 0.0).then_some(1.0) };
    let (off, on) = (best(rest)?, best(rest + heaviest.map_or(0.0, |partner| partner.1))?);
    let slope = || partners.iter().map(|&(j, c)| (Some(j), Interval::point(c))).chain([(None, own)]);
    let value = [(None, off), (heaviest.map(|partner| partner.0), on - off)];
    Some(value.into_iter().flat_map(|(i, a)| slope().map(move |(j, c)| (i, j, c * a))).collect())
}

/// The quadratic that equals `min(0, slope)` at the four corners of two partners.
fn interpolated(own: Interval, partners: &[(usize, f64)]) -> Option<Terms> {
    let &[(y, a), (z, b)] = partners else { return None };
    let [none, first, second, both] =
        [own, own + a, own + b, own + a + b].map(|slope| Interval::new(slope.lo.min(0.0), slope.hi.min(0.0)));
    let (y, z) = (Some(y), Some(z));
    Some(vec![
        (None, None, none),
        (None, y, first - none),
        (None, z, second - none),
        (y, z, both - first - second + none),
    ])
}

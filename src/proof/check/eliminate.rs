//! The rule that takes a binary out of the objective: `x g` becomes `min(0, g)`, the best that it can add.

use std::collections::BTreeMap;

use super::Checked;
use super::holds::Holds;
use super::model::Model;
use super::number::{Exact, Number};
use crate::model::{Interval, Quadratic};

/// The partner of a linear term.
const ONE: usize = usize::MAX;

/// Coefficients by their variables, in both orders.
struct Terms(BTreeMap<(usize, usize), f64>);

pub(super) fn apply(model: &mut Model, variables: &[usize]) -> Checked {
    let (objective, holds) = (&model.problem.objective, Holds::of(&model.problem));
    let linear = objective.linear.iter().map(|&(j, c)| ((j, ONE), c));
    let products = objective.products.iter().flat_map(|&(i, j, c)| [((i, j), c), ((j, i), c)]);
    let (mut terms, mut constant) =
        (Terms(linear.chain(products).collect()), Interval::point(objective.constant));
    let is_binary = |j: usize| model.is_integer(j) && model.root.interval(j) == Interval::new(0.0, 1.0);
    for &x in variables {
        let added = (is_binary(x) && holds.is_loose(x)).then(|| terms.eliminate(x, is_binary)).flatten();
        constant += added.ok_or_else(|| format!("the partners of `{}` do not decide it", model.name(x)))?;
    }
    let add = |sum: Quadratic, ((i, j), c): ((usize, usize), f64)| match j {
        ONE => sum.plus(c, i),
        _ if i <= j => sum.plus_product(c, i, j),
        _ => sum,
    };
    model.problem.objective =
        terms.0.into_iter().fold(Quadratic::new(), add).plus_constant(constant.lo).normalized();
    Ok(())
}

fn exact(value: Interval) -> Option<f64> {
    (value.lo == value.hi && value.lo.is_finite()).then_some(value.lo)
}

impl Terms {
    /// `None` if the sum would be rounded.
    fn add(&mut self, i: usize, j: usize, c: Interval) -> Option<()> {
        let sum = exact(c + self.0.get(&(i, j)).copied().unwrap_or_default())?;
        for pair in [(i, j), (j, i)].into_iter().filter(|pair| pair.0 != ONE) {
            if sum == 0.0 {
                self.0.remove(&pair)
            } else {
                self.0.insert(pair, sum)
            };
        }
        Some(())
    }

    /// Returns what the constant gains.
    fn eliminate(&mut self, x: usize, is_binary: impl Fn(usize) -> bool) -> Option<Interval> {
        let all: Vec<(usize, f64)> = self.0.range((x, 0)..=(x, ONE)).map(|(pair, &c)| (pair.1, c)).collect();
        all.iter().try_for_each(|&(j, c)| self.add(x, j, Interval::point(-c)))?;
        let (own, partners): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|term| term.0 == x || term.0 == ONE);
        let own: Interval = own.iter().map(|term| Interval::point(term.1)).sum();
        partners.iter().all(|partner| is_binary(partner.0)).then_some(())?;
        let best = |g: Interval| Interval::new(g.lo.min(0.0), g.hi.min(0.0));

        // g has one sign while the heaviest partner h is 0, and one while it is 1. So x is `off + (on - off) h`.
        let (h, weight) =
            partners.iter().copied().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or((ONE, 0.0));
        let others = || partners.iter().filter(|partner| partner.0 != h);
        let rest = own + others().map(|partner| Interval::new(0.0, 1.0) * partner.1).sum::<Interval>();
        let value = |g: Interval| if g.lo >= 0.0 { Some(0.0) } else { (g.hi <= 0.0).then_some(1.0) };
        if let Some((off, on)) = value(rest).zip(value(rest + weight)) {
            for &(j, c) in others() {
                self.add(j, ONE, Interval::point(c * off))?;
                self.add(j, h, Interval::point(c * (on - off)))?;
            }
            if h != ONE {
                self.add_in_any_order(h, [own * (on - off), Interval::point(weight * on)])?;
            }
            return Some(own * off);
        }

        // Any function of two binaries is the quadratic through its four values.
        let &[(y, a), (z, b)] = &partners[..] else { return None };
        let [neither, only_y, only_z, both] = [own, own + a, own + b, own + a + b].map(best);
        self.add(y, ONE, only_y - neither)?;
        self.add(z, ONE, only_z - neither)?;
        self.add(y, z, both - only_y - only_z + neither)?;
        Some(neither)
    }

    /// Adds two numbers to a linear term. Only the whole sum has to be a double.
    fn add_in_any_order(&mut self, j: usize, parts: [Interval; 2]) -> Option<()> {
        let old = self.0.remove(&(j, ONE)).unwrap_or_default();
        let sum = [exact(parts[0])?, exact(parts[1])?, old].map(Exact::of).into_iter().sum::<Exact>();
        self.add(j, ONE, sum.enclosure())
    }
}

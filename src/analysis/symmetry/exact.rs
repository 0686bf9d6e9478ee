//! Exact tests of a formulation's symmetry.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::analysis::Groups;
use crate::model::{Constraints, Domain, Formulation, Interval, Link, Quadratic};

impl Formulation {
    /// Each finite side of a row, as `(sign, expression, upper)` for `sign * expression <= upper`.
    pub(crate) fn sides(&self) -> impl Iterator<Item = (f64, &Quadratic, f64)> {
        let Constraints { rows, links: _ } = self.constraints();
        let sides = rows
            .iter()
            .flat_map(|row| [(1.0, &row.expression, row.upper), (-1.0, &row.expression, -row.lower)]);
        sides.filter(|side| side.2 < f64::INFINITY)
    }

    /// Whether `moves` is a permutation that leaves the box, the objective, the rows and the links as they are.
    pub(crate) fn is_symmetric_under(&self, domain: &Domain, moves: &[(usize, usize)]) -> bool {
        let mut images: Vec<usize> = moves.iter().map(|pair| pair.1).collect();
        images.sort_unstable();
        let is_alike = |&(j, k): &(usize, usize)| {
            domain.interval(j) == domain.interval(k) && self.variables[j].integer == self.variables[k].integer
        };
        if !(moves.is_sorted_by(|a, b| a.0 < b.0)
            && moves.iter().map(|pair| pair.0).eq(images)
            && moves.iter().all(is_alike))
        {
            return false;
        }
        let mut place: Vec<usize> = (0..domain.len()).collect();
        moves.iter().for_each(|&(j, k)| place[j] = k);
        let is_touched = |side: &(f64, &Quadratic, f64)| side.1.variables().any(|j| place[j] != j);
        let touched: Vec<_> = self.sides().filter(is_touched).collect();
        let keys = |place: &dyn Fn(usize) -> usize| {
            let mut keys: Vec<_> = touched
                .iter()
                .map(|&(sign, expression, upper)| ((upper + 0.0).to_bits(), key(sign, expression, place)))
                .collect();
            keys.sort_unstable();
            #[cfg(test)]
            if crate::analysis::fault::Fault::Permutation.is_planted() {
                return (Vec::new(), keys);
            }
            (key(1.0, &self.objective, place), keys)
        };
        let own = FxHashSet::from_iter(self.links.iter().map(link_key));
        keys(&|j| j) == keys(&|j| place[j])
            && self.links.iter().all(|link| own.contains(&link_key(&link.renumbered(|j| place[j]))))
    }

    /// Disjoint sets of variables. Mirroring those of one set about the box's centre changes neither the
    /// objective nor whether a row holds.
    pub(crate) fn reflections(&self, domain: &Domain) -> Vec<Vec<usize>> {
        // Members of a group are mirrored together. Each row is one too, and the last never is mirrored.
        let (count, still) = (domain.len(), domain.len() + self.rows.len());
        let mut groups = Groups::new(still + 1);
        let centre = |j: usize| (Interval::point(domain.lower[j]) + domain.upper[j]) * 0.5;
        let is_movable =
            |j: usize| domain.is_bounded(j) && !domain.is_fixed(j) && centre(j).lo == centre(j).hi;
        (0..count).filter(|&j| !is_movable(j)).for_each(|j| groups.join(j, still));
        let centre: Vec<f64> =
            (0..count).map(|j| if is_movable(j) { centre(j).lo } else { domain.clamp(j, 0.0) }).collect();
        let mut slopes = vec![Interval::ZERO; count];
        let Constraints { rows, links } = self.constraints();
        links.iter().flat_map(Link::variables).for_each(|j| groups.join(j, still));
        let rows = rows.iter().enumerate().map(|(index, row)| (count + index, &row.expression, Some(row)));
        for (own, expression, row) in rows.chain([(still, &self.objective, None)]) {
            let is_balanced = row
                .filter(|row| row.expression.is_linear() && (row.upper - row.lower).is_finite())
                .is_some_and(|row| {
                    expression.enclose(&centre) * 2.0 - row.lower - row.upper == Interval::ZERO
                });
            #[cfg(test)]
            let is_balanced =
                is_balanced || row.is_some() && crate::analysis::fault::Fault::Reflection.is_planted();
            if !is_balanced {
                groups.join(own, still);
            }
            expression.linear.iter().for_each(|&(j, c)| slopes[j] += c);
            for &(i, j, c) in &expression.products {
                slopes[i] += Interval::point(c) * centre[j];
                slopes[j] += Interval::point(c) * centre[i];
                if !domain.is_fixed(i) && !domain.is_fixed(j) {
                    groups.join(i, j);
                }
            }
            for j in expression.variables() {
                if std::mem::take(&mut slopes[j]) != Interval::ZERO && !domain.is_fixed(j) {
                    groups.join(j, own);
                }
            }
        }
        let unmoved = groups.first(still);
        let mirrored: Vec<usize> = (0..count).filter(|&j| groups.first(j) != unmoved).collect();
        groups.lists(mirrored)
    }
}

fn link_key(link: &Link) -> impl Hash + Eq + use<> {
    (link.curve.key(), link.result, link.argument, link.scale, link.resists)
}

/// The terms of `sign * expression` in a fixed order, with each variable put in its `place`.
fn key(sign: f64, expression: &Quadratic, place: &dyn Fn(usize) -> usize) -> Vec<(usize, usize, u64)> {
    let linear = expression.linear.iter().map(|&(j, c)| (place(j), usize::MAX, c));
    let products = expression.products.iter().map(|&(i, j, c)| (place(i), place(j), c));
    let mut key: Vec<_> =
        linear.chain(products).map(|(i, j, c)| (i.min(j), i.max(j), (sign * c).to_bits())).collect();
    key.sort_unstable();
    key
}

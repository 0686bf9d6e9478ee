//! The crossing of two points of a sparse box, region by region.

use super::coordinate::CoordinateDescent;

/// Values that are closer than this share of their interval count as equal.
const ALIKE: f64 = 0.02;

impl CoordinateDescent {
    /// `best`, with the values of `other` on each connected set that gains by them, among the variables in which
    /// the two differ. If all have two values, the other sets are flipped on trial too, as `other` may be near a
    /// mirror image.
    pub fn cross(&self, best: &[f64], other: &[f64]) -> Vec<f64> {
        let (mut point, mut slopes, mut is_seen) =
            (best.to_vec(), self.slopes(best), vec![false; best.len()]);
        let differs =
            |j: usize| (best[j] - other[j]).abs() > ALIKE * self.domain.width(j).min(best[j].abs() + 1.0);
        let mut shift = |j: usize, value: f64| {
            let cost = self.change(j, point[j], value, slopes[j]);
            self.spread(j, value - std::mem::replace(&mut point[j], value), &mut slopes);
            cost
        };
        for first in (0..best.len()).filter(|&j| self.flips.is_some() || differs(j)) {
            if std::mem::replace(&mut is_seen[first], true) {
                continue;
            }
            let (mut members, mut done, mut cost) = (vec![first], 0, 0.0);
            while let Some(&j) = members.get(done) {
                done += 1;
                cost += shift(j, if differs(j) { other[j] } else { self.far_end(j, best[j]) });
                let alike = self.partners[j].iter().map(|it| it.0).filter(|&k| differs(k) == differs(j));
                members.extend(alike.filter(|&k| !std::mem::replace(&mut is_seen[k], true)));
            }
            if cost >= 0.0 {
                members.into_iter().for_each(|j| _ = shift(j, best[j]));
            }
        }
        point
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Formulation, Quadratic, Sense};

    #[test]
    fn each_region_takes_the_better_of_its_two_states() {
        // Two pairs that want to be 1, each tied to a middle variable on which the points agree.
        let (mut problem, mut cost) = (Formulation::new(), Quadratic::new().plus_product(9.0, 2, 2));
        (0..5).for_each(|_| _ = problem.add_variable("", 0.0, 1.0));
        for (i, j) in [(0, 1), (4, 3)] {
            cost = cost.plus(1.0, i).plus(1.0, j).plus_product(-3.0, i, j).plus_product(1.0, j, 2);
        }
        problem.set_objective(Sense::Minimize, cost);
        let crossed =
            CoordinateDescent::new(&problem).cross(&[1.0, 1.0, 0.0, 0.0, 0.0], &[0.0, 0.0, 0.001, 1.0, 1.0]);
        assert_eq!(crossed, [1.0, 1.0, 0.0, 1.0, 1.0]);
    }
}

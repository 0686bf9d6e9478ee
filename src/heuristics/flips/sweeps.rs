//! Without rows: sweeps of single flips, and the crossing of two points.

use rand_chacha::ChaCha8Rng;

use super::{Allowances, Flips, temperature};
use crate::stop::StopSignal;

impl Flips {
    /// Anneals from the local minimum `point`, and returns the work done.
    pub fn anneal(
        &self,
        point: &mut [f64],
        heat: f64,
        sweeps: usize,
        random: &mut ChaCha8Rng,
        stop: &StopSignal,
    ) -> usize {
        let (count, mut corner) = (point.len(), self.corner(point));
        let unit = (0..count).map(|j| corner.cost(j).abs()).sum::<f64>() / count as f64;
        let (allowances, mut work) = (Allowances::new(count, random), self.partners.items.len() + 40 * count);
        for sweep in (0..sweeps).take_while(|_| !stop.has_fired()) {
            let temperature = unit * temperature(heat, sweep as f64 / sweeps as f64);
            for (j, allowance) in allowances.draw(count, random).iter().enumerate() {
                if corner.cost(j) < temperature * allowance {
                    self.flip(&mut corner, j);
                    work += 12 + self.partners.of(j).len();
                }
            }
            work += count;
        }
        point.copy_from_slice(&self.point(&corner.steps));
        work
    }

    /// `best`, with each connected set flipped that gains by it, among the variables in which it differs from
    /// `other`. Those in which it agrees are tried too, as `other` may be near a mirror image.
    pub fn cross(&self, best: &[f64], other: &[f64]) -> Vec<f64> {
        let (mut corner, mut is_seen) = (self.corner(best), vec![false; best.len()]);
        let differs = |j: usize| best[j] != other[j];
        for first in 0..best.len() {
            if std::mem::replace(&mut is_seen[first], true) {
                continue;
            }
            let (mut members, mut done, mut cost) = (vec![first], 0, 0.0);
            while let Some(&j) = members.get(done) {
                (done, cost) = (done + 1, cost + corner.cost(j));
                self.flip(&mut corner, j);
                let alike =
                    self.partners.of(j).iter().map(|it| it.0 as usize).filter(|&k| differs(k) == differs(j));
                members.extend(alike.filter(|&k| !std::mem::replace(&mut is_seen[k], true)));
            }
            if cost >= 0.0 {
                members.into_iter().for_each(|j| self.flip(&mut corner, j));
            }
        }
        self.point(&corner.steps)
    }
}

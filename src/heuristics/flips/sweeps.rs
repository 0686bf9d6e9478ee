//! Without rows: sweeps of single flips.

use rand_chacha::ChaCha8Rng;

use super::{Allowances, Flips, temperature};
use crate::stop::StopSignal;
use crate::turns;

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
            let before = work;
            let temperature = unit * temperature(heat, sweep as f64 / sweeps as f64);
            for (j, allowance) in allowances.draw(count, random).iter().enumerate() {
                if corner.cost(j) < temperature * allowance {
                    self.flip(&mut corner, j);
                    work += 12 + self.partners.of(j).len();
                }
            }
            work += count;
            turns::tick(work - before);
        }
        point.copy_from_slice(&self.point(&corner.steps));
        work
    }
}

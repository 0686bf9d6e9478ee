//! Random perturbations of falling strength, for larger problems without rows.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::coordinate::CoordinateDescent;
use crate::stop::StopSignal;
use crate::turns;

/// The last temperature, as a share of the mean cost of a move from a local minimum.
const COLDEST: f64 = 0.02;
/// A move that costs this many temperatures is not worth a random number.
const HOPELESS: f64 = 10.0;

impl CoordinateDescent {
    /// Anneals from the local minimum `point` and returns the work done. `heat` is the first
    /// temperature, as a share of the mean cost of a move.
    pub fn anneal(
        &self,
        point: &mut [f64],
        heat: f64,
        sweeps: usize,
        random: &mut ChaCha8Rng,
        stop: &StopSignal,
    ) -> usize {
        if let Some(flips) = &self.flips {
            return flips.anneal(point, heat, sweeps, random, stop);
        }
        let mut slopes = self.slopes(point);
        let bounded: Vec<usize> = (0..point.len()).filter(|&j| self.domain.is_bounded(j)).collect();
        let cost = |&j: &usize| self.change(j, point[j], self.far_end(j, point[j]), slopes[j]).abs();
        let unit = bounded.iter().map(cost).sum::<f64>() / bounded.len().max(1) as f64;
        let mut work = self.cost();
        for sweep in (0..sweeps).take_while(|_| !stop.has_fired()) {
            let before = work;
            let temperature = unit * (COLDEST + (heat - COLDEST) * (1.0 - sweep as f64 / sweeps as f64));
            for &j in &bounded {
                let target = self.proposal(j, point[j], slopes[j], random);
                let change = self.change(j, point[j], target, slopes[j]);
                let accepted = change <= 0.0
                    || (change < HOPELESS * temperature
                        && random.random::<f64>() < (-change / temperature).exp());
                if accepted && target != point[j] {
                    self.spread(j, target - point[j], &mut slopes);
                    point[j] = target;
                    work += self.partners[j].len();
                }
            }
            work += 15 * bounded.len();
            turns::tick(work - before);
        }
        work
    }

    pub fn far_end(&self, j: usize, value: f64) -> f64 {
        if value > self.domain.centre(j) { self.domain.lower[j] } else { self.domain.upper[j] }
    }

    fn proposal(&self, j: usize, value: f64, slope: f64, random: &mut ChaCha8Rng) -> f64 {
        if self.squares[j] <= 0.0 || (self.integer[j] && self.domain.width(j) <= 1.0) {
            return self.far_end(j, value);
        }
        let noise = self.domain.width(j) * random.random_range(-1.0_f64..1.0).powi(3);
        let target = self.best_value(j, slope) + noise;
        self.domain.clamp(j, if self.integer[j] { target.round() } else { target })
    }
}

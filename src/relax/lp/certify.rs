//! From the LP's duals to certificates, with the repairs that unbounded columns need.
//!
//! On a column without a bound the residual must have the right sign or be exactly zero, and a basic
//! column's is rounding error of either sign.

use super::program::Program;
use crate::backends::LpStatus;
use crate::lifted::{Certificate, Goal};
use crate::stop::StopSignal;

/// A dual this small, in the LP's scale, is noise.
const NEGLIGIBLE_DUAL: f64 = 1e-12;
/// The change to a cost that leaves a residual safely above the LP's tolerance.
const TILT: f64 = 2e-8;
const TILT_ROUNDS: usize = 4;

/// `value` rounded to 32 bits, which turns a near miss of a simple number into that number.
fn snapped(value: f64) -> f64 {
    const DROPPED: u64 = (1 << 21) - 1;
    f64::from_bits((value.to_bits() + DROPPED / 2) & !DROPPED)
}

impl Program {
    /// The certificate of the last solve's duals, as they are.
    pub fn certificate(&self) -> Certificate {
        self.certificate_from(self.goal, &self.solution.duals, self.cost_scale)
    }

    fn certificate_from(&self, goal: Goal, duals: &[f64], factor: f64) -> Certificate {
        let with = |rounding: fn(f64) -> f64| {
            let rows = self.origins().zip(duals).zip(&self.row_scales);
            let used = rows.filter(|((_, dual), _)| dual.abs() > NEGLIGIBLE_DUAL);
            let multipliers =
                used.map(|((origin, &dual), scale)| (origin.clone(), rounding(dual) * factor / scale));
            Certificate::new(
                goal,
                multipliers.collect(),
                &self.structure.model.problem,
                &self.structure.lifting,
                &self.loaded,
            )
        };
        let plain = with(|dual| dual);
        if plain.leaks.is_empty() {
            return plain;
        }
        Some(with(snapped)).filter(|simple| simple.leaks.is_empty()).unwrap_or(plain)
    }

    /// After an optimal solve: its certificate, or where that leaks, the one from tilted costs.
    pub fn sealed_certificate(&mut self, stop: &StopSignal) -> Certificate {
        let mut certificate = self.certificate();
        let mut tilted = if self.goal == Goal::Objective { self.tilted.clone() } else { Vec::new() };
        for _ in 0..TILT_ROUNDS {
            let known = tilted.len();
            tilted.extend(certificate.leaks.iter().flat_map(|&j| self.columns_to_tilt(j, &certificate)));
            if tilted.len() == known {
                break;
            }
            let (costs, solution) = (self.costs.clone(), self.solution.clone());
            tilted[known..].iter().for_each(|&column| self.tilt(column));
            self.lp.set_costs(&self.costs);
            if self.solve(f64::INFINITY, self.ample_iterations(), stop) != LpStatus::Optimal {
                (self.costs, self.solution) = (costs, solution);
                self.lp.set_costs(&self.costs);
                break;
            }
            certificate = self.certificate();
            if self.goal == Goal::Objective {
                self.tilted.clone_from(&tilted);
                self.tilted.sort_unstable();
                self.tilted.dedup();
            }
        }
        certificate
    }

    /// A leak's own column where that is one-sided, and its products where that cannot be enough.
    fn columns_to_tilt(&self, j: usize, certificate: &Certificate) -> impl Iterator<Item = usize> {
        let is_one_sided = |column: &usize| {
            let bounds = self.column_bounds(*column);
            bounds.lo.is_finite() != bounds.hi.is_finite()
        };
        let needs_products = !is_one_sided(&j) || certificate.is_concave_in(j);
        let products =
            self.structure.partners[j].iter().filter(move |_| needs_products).map(|partner| partner.1);
        products.chain([j]).filter(is_one_sided)
    }

    /// Makes the open end of a one-sided column look a little cheaper than it is.
    pub(super) fn tilt(&mut self, column: usize) {
        let bounds = self.column_bounds(column);
        self.costs[column] += TILT * (f64::from(bounds.hi.is_finite()) - f64::from(bounds.lo.is_finite()));
    }

    /// Takes back the objective's tilts, which may be what makes the LP unbounded. False if it has none.
    pub fn level(&mut self) -> bool {
        let was_tilted = !std::mem::take(&mut self.tilted).is_empty();
        if was_tilted {
            self.compute_costs(self.goal);
            self.lp.set_costs(&self.costs);
        }
        was_tilted
    }

    /// After a solve has called the LP infeasible: a proof of it, if one can be found.
    pub fn refutation(&mut self, stop: &StopSignal) -> Option<Certificate> {
        let proves = |certificate: &Certificate| certificate.bound > 0.0;
        let from_ray = self.lp.dual_ray().map(|ray| {
            let largest = ray.iter().fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most));
            let ray: Vec<f64> = ray.iter().map(|entry| entry / largest).collect();
            self.certificate_from(Goal::Infeasibility, &ray, 1.0)
        });
        from_ray.filter(proves).or_else(|| {
            let mut elastic = Self::new(&self.structure);
            elastic.pool.clone_from(&self.pool);
            elastic.load(&self.loaded, self.frame.scaling, Goal::Infeasibility);
            let status = elastic.solve(f64::INFINITY, elastic.ample_iterations(), stop);
            let certificate = (status == LpStatus::Optimal).then(|| elastic.sealed_certificate(stop));
            self.solves += elastic.iterations() / 10;
            certificate.filter(proves)
        })
    }
}

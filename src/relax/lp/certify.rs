//! From the LP's duals to certificates, with the repairs that unbounded columns need.
//!
//! On a column without a bound the residual must have the right sign or be exactly zero, and a basic
//! column's is rounding error of either sign.

use std::sync::Arc;

use super::frame::Scaling;
use super::program::Program;
use crate::backends::LpStatus;
use crate::lifted::{Certificate, Goal, Tangent};
use crate::stop::StopSignal;

/// A dual this small, in the LP's scale, is noise.
const NEGLIGIBLE_DUAL: f64 = 1e-12;
/// The change to a cost that leaves a residual safely above the LP's tolerance.
const TILT: f64 = 2e-8;
const TILT_ROUNDS: usize = 4;
/// The rays that one certificate may find among tilted columns.
const MOST_RAYS: usize = 200;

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
        let tangent = self.tangent_part().filter(|_| goal == Goal::Objective).map(|part| {
            let value = |j: usize| self.frame.anchor[j] + self.frame.scale[j] * self.solution.primal[j];
            Arc::new(Tangent { part: Arc::clone(part), at: (0..self.loaded.len()).map(value).collect() })
        });
        let with = |rounding: fn(f64) -> f64| {
            let rows = self.origins().zip(duals).zip(&self.row_scales);
            let used = rows.filter(|((_, dual), _)| dual.abs() > NEGLIGIBLE_DUAL);
            let multipliers =
                used.map(|((origin, &dual), scale)| (origin.clone(), rounding(dual) * factor / scale));
            Certificate::with_tangent(
                goal,
                tangent.clone(),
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

    /// After any solve: its certificate, repaired if a tilt would not seal it.
    pub fn quick_certificate(&mut self, stop: &StopSignal) -> Certificate {
        let certificate = self.certificate();
        let resists = |&j: &usize| !self.is_tiltable(j);
        if certificate.leaks.iter().any(resists) { self.repaired(certificate, stop) } else { certificate }
    }

    /// A failure can be dear and tends to repeat, so each one in a row doubles a pause.
    fn repaired(&mut self, certificate: Certificate, stop: &StopSignal) -> Certificate {
        let (failures, pause) = self.failed_repairs;
        if certificate.leaks.is_empty() {
            return certificate;
        } else if pause > 0 {
            self.failed_repairs.1 -= 1;
            return certificate;
        }
        let repaired =
            certificate.repaired(&self.structure.model.problem, &self.structure.lifting, &self.loaded, stop);
        self.failed_repairs =
            if repaired.is_some() { (0, 0) } else { (failures + 1, (1 << failures.min(12)) / 16) };
        repaired.unwrap_or(certificate)
    }

    /// After an optimal solve: its certificate, or where that leaks, the repaired one from tilted costs.
    pub fn sealed_certificate(&mut self, stop: &StopSignal) -> Certificate {
        let mut certificate = self.certificate();
        let mut tilted = if self.goal == Goal::Objective { self.tilted.clone() } else { Vec::new() };
        for _ in 0..TILT_ROUNDS {
            let mut new: Vec<usize> =
                certificate.leaks.iter().flat_map(|&j| self.columns_to_tilt(j, &certificate)).collect();
            if !self.solve_tilted(&mut new, stop) {
                break;
            }
            certificate = self.certificate();
            tilted.extend(new);
            if self.goal == Goal::Objective {
                self.tilted.clone_from(&tilted);
                self.tilted.sort_unstable();
                self.tilted.dedup();
            }
        }
        self.repaired(certificate, stop)
    }

    /// Solves again with these columns tilted, less any that then lie on a ray. False if nothing has changed.
    fn solve_tilted(&mut self, columns: &mut Vec<usize>, stop: &StopSignal) -> bool {
        if columns.is_empty() {
            return false;
        }
        let (costs, solution) = (self.costs.clone(), self.solution.clone());
        for _ in 0..MOST_RAYS {
            self.costs.clone_from(&costs);
            columns.iter().for_each(|&column| self.tilt(column));
            self.lp.set_costs(&self.costs);
            let status = self.solve(f64::INFINITY, self.ample_iterations(), stop);
            if status == LpStatus::Optimal {
                return true;
            }
            let has_ray = status == LpStatus::Unbounded && self.frame.scaling == Scaling::Box;
            let on_ray: Vec<usize> =
                columns.extract_if(.., |column| has_ray && self.lp.is_on_ray(*column)).collect();
            if on_ray.is_empty() {
                break;
            }
            if self.goal == Goal::Objective {
                self.untiltable.extend(on_ray);
            }
        }
        (self.costs, self.solution) = (costs, solution);
        self.lp.set_costs(&self.costs);
        false
    }

    fn is_tiltable(&self, column: usize) -> bool {
        let bounds = self.column_bounds(column);
        bounds.lo.is_finite() != bounds.hi.is_finite() && !self.untiltable.contains(&column)
    }

    /// A leak's own column where that is one-sided, and its products where that cannot be enough.
    fn columns_to_tilt(&self, j: usize, certificate: &Certificate) -> impl Iterator<Item = usize> {
        let needs_products = !self.is_tiltable(j) || certificate.is_concave_in(j);
        let products =
            self.structure.partners[j].iter().filter(move |_| needs_products).map(|partner| partner.1);
        products.chain([j]).filter(|&column| self.is_tiltable(column))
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
        from_ray.map(|certificate| self.repaired(certificate, stop)).filter(proves).or_else(|| {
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

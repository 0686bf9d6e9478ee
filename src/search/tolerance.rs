//! When a bound is good enough.

use crate::model::{Formulation, Interval};
use crate::options::Options;

/// Keeps the reported gap inside the limit in spite of rounding.
const GAP_SHARE: f64 = 1.0 - 1e-6;

/// A point ties with the user's cutoff if it is worse by no more than this, absolute or relative.
const TIE: [f64; 2] = [1e-6, 1e-9];

/// How far below a point that ties with `cutoff` a bound may stay. No bound would reach an optimum that equals it.
pub(crate) fn tie(options: &Options, cutoff: f64) -> f64 {
    let allowance = options.abs_gap.max(options.gap.min(1.0) * cutoff.abs());
    allowance.min(TIE[0].max(TIE[1] * cutoff.abs()))
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct GapTolerance {
    relative: f64,
    absolute: f64,
    /// Only points below this are sought.
    ceiling: f64,
    tie: f64,
    lattice: Option<Lattice>,
}

/// The objective takes only the values `offset + k * step`.
#[derive(Clone, Copy, Debug)]
struct Lattice {
    offset: f64,
    step: f64,
}

impl GapTolerance {
    /// A cutoff in `options` must be one on the objective of `problem`.
    pub fn new(problem: &Formulation, options: &Options) -> Self {
        let (ceiling, tie) = options.cutoff.map_or((f64::INFINITY, 0.0), |it| (it, 0.5 * tie(options, it)));
        Self { relative: options.gap, absolute: options.abs_gap, ceiling, tie, lattice: Lattice::of(problem) }
    }

    /// The least bound that proves `objective` optimal, or rules out the points that are sought. It never rises as `objective` falls.
    pub fn cutoff(&self, objective: f64) -> f64 {
        let needed = if objective < self.ceiling {
            let allowance = GAP_SHARE * self.absolute.max(self.relative.min(1.0) * objective.abs());
            (Interval::point(objective) - allowance).hi
        } else {
            self.ceiling.min(objective - self.tie)
        };
        let Some(Lattice { offset, step }) = self.lattice.filter(|_| needed.is_finite()) else {
            return needed;
        };
        let just_past_the_value_below = offset + step * (((needed - offset) / step).ceil() - 0.999);
        if self.strengthened(just_past_the_value_below) >= needed {
            just_past_the_value_below.min(needed)
        } else {
            needed
        }
    }

    /// `bound`, raised to the next value that the objective can take.
    pub fn strengthened(&self, bound: f64) -> f64 {
        match self.lattice {
            Some(Lattice { offset, step }) if bound.is_finite() => {
                let steps = ((Interval::point(bound) - offset) / step).lo.ceil();
                (Interval::point(steps) * step + offset).lo.max(bound)
            }
            _ => bound,
        }
    }
}

impl Lattice {
    /// Coefficients are tried as whole multiples of this power of two.
    const UNIT: f64 = 1.0 / 64.0;

    fn of(problem: &Formulation) -> Option<Self> {
        let objective = &problem.objective;
        if !objective.variables().all(|j| problem.variables[j].integer) {
            return None;
        }
        let mut divisor = 0.0;
        for coefficient in objective.linear.iter().map(|t| t.1).chain(objective.products.iter().map(|t| t.2))
        {
            let mut units = coefficient.abs() / Self::UNIT;
            if units.fract() != 0.0 {
                return None;
            }
            while units != 0.0 {
                (divisor, units) = (units, divisor % units);
            }
        }
        (divisor > 0.0).then_some(Self { offset: objective.constant, step: divisor * Self::UNIT })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Quadratic, Sense};

    #[test]
    fn an_integral_objective_closes_a_step_early() {
        let mut problem = Formulation::new();
        let (x, y) = (problem.add_integer("x", 0.0, 9.0), problem.add_integer("y", 0.0, 9.0));
        let objective = Quadratic::new().plus(4.0, x).plus_product(-6.0, x, y).plus_constant(0.5);
        problem.set_objective(Sense::Minimize, objective);
        let tolerance = GapTolerance::new(&problem, &Options::default());
        assert_eq!(tolerance.strengthened(8.6), 10.5);
        assert_eq!(tolerance.strengthened(8.5), 8.5);
        assert!((8.5001..8.6).contains(&tolerance.cutoff(10.5)));

        problem.variables[y].integer = false;
        assert!(GapTolerance::new(&problem, &Options::default()).cutoff(10.5) > 10.498);
    }
}

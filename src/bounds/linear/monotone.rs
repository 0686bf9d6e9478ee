//! A variable in no row moves downhill for free, so the sign of its derivative can shrink its interval.

use super::proof::{Ledger, Reason, Step};
use super::structure::Structure;
use crate::model::{Domain, Interval};
use crate::presolve::propagate::{Shrinkable, worthwhile};

const MOST_PASSES: usize = 8;

/// For each variable, its square's coefficient and the range of the rest of its derivative.
fn derivatives(structure: &Structure, domain: &Domain) -> Vec<(f64, Interval)> {
    let objective = &structure.problem.objective;
    let mut parts = vec![(0.0, Interval::ZERO); domain.len()];
    objective.linear.iter().for_each(|&(j, c)| parts[j].1 += c);
    for &(i, j, c) in &objective.products {
        if i == j {
            parts[j].0 = c;
        } else {
            parts[i].1 += domain.interval(j) * c;
            parts[j].1 += domain.interval(i) * c;
        }
    }
    parts
}

/// The least value from which `square * x^2 + slope * x` does not fall, up to the end of `range`.
fn rises_from(square: f64, slope: Interval, range: Interval) -> f64 {
    if (range * square * 2.0 + slope).lo >= 0.0 {
        // A flat objective on the whole line is as good at zero as anywhere.
        let flat = square == 0.0 && slope == Interval::ZERO && range.lo.is_infinite();
        if flat { range.hi.min(0.0) } else { range.lo }
    } else if square > 0.0 {
        (slope / square * -0.5).hi.max(range.lo)
    } else {
        range.hi
    }
}

pub(super) fn follow_derivatives(structure: &Structure, ledger: &mut Ledger) -> Step {
    if !(0..structure.variable_count()).any(|j| structure.locks.is_loose(j)) {
        return Ok(());
    }
    for _ in 0..MOST_PASSES {
        let mut moved = false;
        for (j, (square, slope)) in derivatives(structure, ledger.domain()).into_iter().enumerate() {
            for rising in [true, false] {
                let old = ledger.domain().interval(j);
                if !structure.locks.is_loose(j) || old.lo == old.hi {
                    break;
                }
                let end =
                    if rising { rises_from(square, slope, old) } else { rises_from(square, -slope, -old) };
                let end = if structure.is_integer(j) { end.ceil() } else { end };
                let kept = if rising { Interval::new(old.lo, end) } else { Interval::new(-end, old.hi) };
                if let Some(range) = worthwhile(old, kept, structure.is_integer(j)) {
                    ledger.narrow(j, range, Reason::Derivative { rising })?;
                    moved = true;
                }
            }
        }
        if !moved {
            break;
        }
        ledger.check()?;
    }
    Ok(())
}

//! From a start far off the rows to a point near them, by least squares (Levenberg and Marquardt).
//!
//! Unlike the barrier method it has no multipliers, which far from the rows grow until no step is left.

use super::newton::Newton;
use super::terms::{Evaluation, Terms};
use crate::analysis::Definitions;
use crate::model::Domain;
use crate::stop::StopSignal;

const MOST_STEPS: usize = 150;
/// The projection takes over at this sum.
const NEAR: f64 = 1e-14;
const MOST_DAMPING: f64 = 1e4;

/// True if `point` ends near the rows. It gives up once `patience` steps have not halved the sum of squares.
pub(super) fn restore(
    (terms, definitions): (&Terms, &Definitions),
    newton: &mut Newton,
    domain: &Domain,
    point: &mut Vec<f64>,
    patience: usize,
    stop: &StopSignal,
) -> bool {
    let (count, mut at, mut next) = (terms.variables, Evaluation::default(), Evaluation::default());
    terms.evaluate(point, &mut at);
    let (mut scales, mut damping, mut earlier) = (terms.scales(point, domain, &at), 1e-2, f64::INFINITY);
    let lack = |at: &Evaluation, row: usize| terms.sides.clamp(row, at.values[row]) - at.values[row];
    let merit = |at: &Evaluation, scales: &[f64]| {
        (0..terms.rows).map(|row| (lack(at, row) / scales[count + row]).powi(2)).sum::<f64>()
    };
    for turn in (0..MOST_STEPS).take_while(|_| !stop.has_fired()) {
        if turn % patience == 0 && turn > 0 && merit(&at, &scales) > 0.5 * earlier || damping > MOST_DAMPING {
            break;
        } else if turn % patience == 0 {
            scales = terms.scales(point, domain, &at);
            earlier = merit(&at, &scales);
        }
        let now = merit(&at, &scales);
        if now < NEAR {
            return true;
        }
        let (mut step, mut pull) = (vec![0.0; count + terms.rows], vec![0.0; count]);
        for row in 0..terms.rows {
            step[count + row] = lack(&at, row);
            let weight = step[count + row] / scales[count + row].powi(2);
            terms.entries(row).for_each(|entry| pull[terms.columns[entry]] += weight * at.slopes[entry]);
        }
        // A variable gets stiffer as it nears the bound that it is pulled to (Coleman and Li).
        let room = |j: usize| {
            if pull[j] > 0.0 {
                domain.upper[j] - point[j]
            } else if pull[j] < 0.0 {
                point[j] - domain.lower[j]
            } else {
                domain.width(j)
            }
        };
        let is_slack = |row: usize| step[count + row] == 0.0 && !terms.sides.is_fixed(row);
        let left_out: Vec<bool> =
            (0..count).map(|j| room(j) <= 0.0).chain((0..terms.rows).map(is_slack)).collect();
        newton.load(terms, &at, &[], &left_out);
        let diagonal = |j: usize| match j {
            _ if j >= count => -damping * scales[j].powi(2),
            _ => 1.0 / (scales[j] * (10.0 * room(j)).clamp(1e-12 * scales[j], scales[j])),
        };
        if !newton.factor(diagonal) || !newton.solve(&mut step) {
            damping *= 100.0;
            continue;
        }
        let lengths = [1.0, 0.4, 0.1].into_iter().flat_map(|length| [(length, true), (length, false)]);
        let trials = lengths.filter(|&(_, defines)| !defines || !definitions.is_empty());
        let found = trials.into_iter().find_map(|(length, defines)| {
            let mut trial: Vec<f64> =
                (0..count).map(|j| domain.clamp(j, point[j] + length * step[j])).collect();
            if defines {
                definitions.apply(domain, &mut trial, true);
            }
            terms.evaluate(&trial, &mut next);
            newton.work += terms.cost();
            (merit(&next, &scales) < now).then_some((length, trial))
        });
        damping = (damping * found.as_ref().map_or(30.0, |it| if it.0 == 1.0 { 0.2 } else { 1.0 / it.0 }))
            .max(1e-11);
        if let Some((_, trial)) = found {
            *point = trial;
            std::mem::swap(&mut at, &mut next);
        }
    }
    merit(&at, &scales) < 1e-8
}

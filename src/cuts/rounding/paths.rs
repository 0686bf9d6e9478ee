//! Path inequalities (Van Roy and Wolsey), of which the (l, S) inequalities of lot sizing are a case.
//!
//! Rows are added up along the flows that leave them, so that the sums say `Σ a t >= b` with a growing *demand* `b`.
//! A flow that a switch `z` can shut off need never bring more than the demand that has come since it joined, so
//! that much times `z` stands in for it. The cut for each sum follows from the one before by a split on the switches.

use std::sync::Arc;

use crate::cuts::LiftedPoint;
use crate::lifted::{Expansion, Origin, Split, SplitCut, SplitProver};
use crate::model::{Domain, Formulation, Quadratic};
use crate::stop::StopSignal;

const MOST_ROWS: usize = 16;
const LONGEST_ROW: usize = 100;
const MOST_CUTS: usize = 200;
/// The most terms that one round's sums may have together.
const MOST_TERMS: usize = 200_000;
/// As a share of the demand.
const LEAST_VIOLATION: f64 = 1e-3;
const LEAST_ROOM: f64 = 1e-6;

/// `sign * (x - end)`, which is not negative.
#[derive(Clone, Copy)]
struct Distance {
    variable: usize,
    sign: f64,
    end: f64,
}

/// An integer's distance that is zero only if a flow's is. `row`, with its weight, says `reach * z - flow >= 0`.
#[derive(Clone, Copy)]
struct Switch {
    z: Distance,
    reach: f64,
    row: Option<(usize, f64)>,
}

/// A term that has had a positive coefficient in some sum.
struct Inflow {
    t: Distance,
    coefficient: f64,
    /// The place of the first such sum among those that raised the demand.
    since: usize,
}

#[derive(Default)]
struct Path {
    /// With their weights.
    rows: Vec<(usize, f64)>,
    /// For each sum that raised the demand: its number of rows, and by how much.
    rises: Vec<(usize, f64)>,
    inflows: Vec<Inflow>,
}

struct Network<'a> {
    problem: &'a Formulation,
    domain: &'a Domain,
    x: Vec<f64>,
    /// For each variable.
    switches: Vec<Option<Switch>>,
    /// For each continuous variable, its tight rows with its coefficient in them.
    rows_of: Vec<Vec<(usize, f64)>>,
    /// The tight rows with a flow whose switch is fractional.
    starts: Vec<usize>,
}

impl Distance {
    fn at(self, x: &[f64]) -> f64 {
        self.sign * (x[self.variable] - self.end)
    }
}

impl<'a> Network<'a> {
    fn new(point: LiftedPoint<'a>, domain: &'a Domain) -> Self {
        let (problem, count) = (&*point.structure.model.problem, domain.len());
        let x: Vec<f64> = (0..count).map(|j| point.anchor[j] + point.y[j]).collect();
        let (switches, rows_of) = (vec![None; count], vec![Vec::new(); count]);
        let mut network = Self { problem, domain, x, switches, rows_of, starts: Vec::new() };
        let is_integer = |j: usize| problem.variables[j].integer;
        for (index, row) in problem.rows.iter().enumerate().filter(|it| it.1.expression.is_linear()) {
            match row.expression.linear[..] {
                [a, b] if is_integer(a.0) != is_integer(b.0) => {
                    network.note_switch(index, if is_integer(b.0) { [a, b] } else { [b, a] });
                }
                ref terms if terms.len() <= LONGEST_ROW => {
                    let value = row.expression.value(&network.x);
                    if (value - row.lower).min(row.upper - value) <= LEAST_ROOM * value.abs().max(1.0) {
                        let flows = terms.iter().filter(|term| !is_integer(term.0));
                        flows.for_each(|&(j, a)| network.rows_of[j].push((index, a)));
                        network.starts.push(index);
                    }
                }
                _ => {}
            }
        }
        let is_fractional = |it: Switch| (LEAST_ROOM..1.0 - LEAST_ROOM).contains(&it.z.at(&network.x));
        let is_switched = |term: &(usize, f64)| network.switches[term.0].is_some_and(is_fractional);
        network.starts.retain(|&row| problem.rows[row].expression.linear.iter().any(is_switched));
        for rows in &mut network.rows_of {
            rows.sort_by_key(|it| {
                (!problem.rows[it.0].is_equality(), problem.rows[it.0].expression.linear.len())
            });
        }
        network
    }

    fn note_switch(&mut self, index: usize, [(flow, a), (variable, b)]: [(usize, f64); 2]) {
        let (row, reach) = (&self.problem.rows[index], (b / a).abs());
        let (sign, range) = (-(b / a).signum(), self.domain.interval(variable));
        let z = Distance { variable, sign, end: if sign > 0.0 { range.lo } else { range.hi } };
        let room = (if a > 0.0 { row.upper } else { row.lower } - b * z.end) / a - self.domain.lower[flow];
        let is_better = self.switches[flow].is_none_or(|known| z.at(&self.x) < known.z.at(&self.x));
        if room.abs() <= 1e-9 * reach && is_better {
            self.switches[flow] = Some(Switch { z, reach, row: Some((index, -1.0 / a)) });
        }
    }

    /// From the lower end for a flow with a switch, and else from the nearer one.
    fn distance(&self, variable: usize) -> Distance {
        let (range, x) = (self.domain.interval(variable), self.x[variable]);
        let is_low = self.switches[variable].is_some() || x - range.lo <= range.hi - x;
        let (sign, end) = if is_low { (1.0, range.lo) } else { (-1.0, range.hi) };
        Distance { variable, sign, end }
    }

    /// The inflow's switch, if that times `demand` is the lesser at the point.
    fn stand_in(&self, inflow: &Inflow, demand: f64) -> Option<Switch> {
        let own = || Switch { z: inflow.t, reach: 1.0, row: None };
        let j = inflow.t.variable;
        let switch = self.switches[j].or_else(|| self.problem.variables[j].integer.then(own))?;
        let gain = inflow.coefficient * inflow.t.at(&self.x) - demand * switch.z.at(&self.x);
        (gain > -1e-9 * demand && inflow.coefficient * switch.reach > demand).then_some(switch)
    }

    /// The row's side for this weight, times the weight.
    fn side(&self, (row, weight): (usize, f64)) -> f64 {
        let row = &self.problem.rows[row];
        weight * if weight > 0.0 { row.lower } else { row.upper }
    }

    /// The most violated path that starts with this row and weight, and its violation.
    fn follow(
        &self,
        first: (usize, f64),
        sum: &mut Expansion<f64>,
        terms: &mut usize,
    ) -> Option<(f64, Path)> {
        let (mut path, mut next, mut side, mut demand) = (Path::default(), Some(first), 0.0, 0.0);
        let mut best = (LEAST_VIOLATION, 0);
        sum.clear();
        while let Some((row, weight)) = next.take().filter(|_| path.rows.len() < MOST_ROWS) {
            path.rows.push((row, weight));
            self.problem.rows[row].expression.linear.iter().for_each(|&(j, a)| sum.add_to(j, weight * a));
            side += self.side((row, weight));
            let flows = || sum.terms().filter(|term| term.1 != 0.0).map(|(j, a)| (self.distance(j), a));
            let new = side - flows().map(|(t, a)| a * t.end).sum::<f64>();
            *terms += flows().count() * (1 + path.inflows.len() / 16) + 10;
            if !new.is_finite() {
                break;
            }
            if new > demand + LEAST_ROOM * new.abs().max(1.0) {
                for (t, a) in flows().filter(|(t, a)| a * t.sign > 0.0 && !self.domain.is_fixed(t.variable)) {
                    match path.inflows.iter_mut().find(|known| known.t.variable == t.variable) {
                        Some(known) => known.coefficient = known.coefficient.max(a.abs()),
                        None => {
                            path.inflows.push(Inflow { t, coefficient: a.abs(), since: path.rises.len() })
                        }
                    }
                }
                path.rises.push((path.rows.len(), new - demand));
                demand = new;
                let supply = |it: &Inflow| {
                    let demand = path.demand(it.since..path.rises.len());
                    self.stand_in(it, demand)
                        .map_or(it.coefficient * it.t.at(&self.x), |by| demand * by.z.at(&self.x))
                };
                let missing = demand - path.inflows.iter().map(supply).sum::<f64>();
                let violation = missing / demand;
                if violation > best.0 && path.rises.len() > 1 {
                    best = (violation, path.rises.len());
                }
            }
            let mut largest = LEAST_ROOM;
            for (t, a) in flows() {
                let outflow = -a * t.sign * t.at(&self.x);
                let mut links = self.rows_of[t.variable].iter().map(|&(row, c)| (row, -a / c));
                let is_new = |link: &(usize, f64)| {
                    path.rows.iter().all(|known| known.0 != link.0) && self.side(*link).is_finite()
                };
                if outflow > largest
                    && let Some(link) = links.find(is_new)
                {
                    (largest, next) = (outflow, Some(link));
                }
            }
        }
        path.rises.truncate(best.1);
        path.inflows.retain(|inflow| inflow.since < best.1);
        (best.1 > 0).then_some((best.0, path))
    }

    /// Proves the cut of each sum in turn, and gives the last. All are divided by about the whole demand.
    fn prove(&self, path: &Path, prover: &mut SplitProver) -> Option<Arc<SplitCut>> {
        let count = path.rises.len();
        let unit = (-path.demand(0..count).log2().round()).exp2();
        let mut last: Option<Arc<SplitCut>> = None;
        for (place, &(rows, rise)) in path.rises.iter().enumerate() {
            let (mut expression, mut form, mut floor) = (Quadratic::new(), Quadratic::new(), 0.0);
            let mut shut: Vec<_> =
                path.rows[..rows].iter().map(|&(row, weight)| (Origin::Row(row), unit * weight)).collect();
            let mut reach = 0.0;
            for inflow in path.inflows.iter().filter(|inflow| inflow.since <= place) {
                let coefficient = unit * inflow.coefficient;
                let Some(Switch { z, reach: own, row }) =
                    self.stand_in(inflow, path.demand(inflow.since..count))
                else {
                    // Towards an open end, a coefficient must err on the safe side.
                    let margin = if self.domain.is_bounded(inflow.t.variable) { 1.0 } else { 1.0 + 1e-9 };
                    expression = expression.plus(margin * coefficient * inflow.t.sign, inflow.t.variable);
                    continue;
                };
                expression =
                    expression.plus(unit * path.demand(inflow.since..place + 1) * z.sign, z.variable);
                (form, floor) = (form.plus(z.sign, z.variable), floor + z.sign * z.end);
                shut.extend(row.map(|(row, weight)| (Origin::Row(row), coefficient * weight)));
                reach = (coefficient * own).max(reach);
            }
            let before = last.map(|cut| (Origin::Split(cut), 1.0));
            let cases = [(reach, shut), (unit * rise, before.into_iter().collect())];
            let split = Split { form: form.normalized(), floor, cases };
            last = Some(Arc::new(prover.prove(expression.normalized(), split)?));
        }
        last
    }
}

impl Path {
    fn demand(&self, rises: std::ops::Range<usize>) -> f64 {
        self.rises[rises].iter().map(|rise| rise.1).sum()
    }
}

pub(super) fn search(
    point: LiftedPoint,
    domain: &Domain,
    prover: &mut SplitProver,
    stop: &StopSignal,
) -> Vec<Arc<SplitCut>> {
    let (network, mut sum, mut terms) = (Network::new(point, domain), Expansion::new(domain.len()), 0);
    let mut paths = Vec::new();
    for first in network.starts.iter().flat_map(|&row| [(row, 1.0), (row, -1.0)]) {
        if terms > MOST_TERMS || stop.has_fired() {
            break;
        }
        paths.extend(network.follow(first, &mut sum, &mut terms));
    }
    paths.sort_by(|a, b| b.0.total_cmp(&a.0));
    paths.iter().take(MOST_CUTS).filter_map(|(_, path)| network.prove(path, prover)).collect()
}

//! Under rows: a flip is followed by those that mend the rows it breaks, and the chain is one move.
//!
//! That makes swaps under a cardinality row, exchanges in an assignment, and insertions in an order.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{Allowances, Corner, Flips, temperature};
use crate::stop::StopSignal;
use crate::turns;

const LONGEST_CHAIN: usize = 40;
/// The most flips that are compared to mend one row.
const MOST_CANDIDATES: usize = 24;
const NEGLIGIBLE: f64 = 1e-9;

struct Chain<'a> {
    flips: &'a Flips,
    /// Before the chain.
    corner: Corner,
    /// With the chain.
    activities: Vec<f64>,
    members: Vec<usize>,
    /// For each variable, its step in the chain, or zero.
    steps: Vec<f64>,
    /// Every broken row, and some that hold again.
    suspects: Vec<usize>,
    work: usize,
}

impl Flips {
    /// Anneals from the feasible `point` for about `budget` work. Gives the best point on the way, and the work.
    pub fn anneal_under_rows(
        &self,
        point: &[f64],
        heat: f64,
        budget: usize,
        random: &mut ChaCha8Rng,
        stop: &StopSignal,
    ) -> (Vec<f64>, usize) {
        let (count, mut chain) = (point.len(), Chain::new(self, point));
        let mut costs = Vec::new();
        for _ in 0..count.min(100) {
            costs.extend(chain.grow(random.random_range(0..count), random).map(f64::abs));
            chain.end(false);
        }
        // The median, as a few forbidding costs would keep a mean far too hot.
        costs.retain(|&cost| cost > 0.0);
        costs.sort_by(f64::total_cmp);
        let unit = costs.get(costs.len() / 2).copied().unwrap_or_default();
        let allowances = Allowances::new(count, random);
        let (mut value, mut best) = (0.0, (0.0, chain.corner.steps.clone()));
        while !costs.is_empty() && chain.work < budget && !stop.has_fired() {
            let temperature = unit * temperature(heat, chain.work as f64 / budget as f64);
            for (j, allowance) in allowances.draw(count, random).iter().enumerate() {
                let before = chain.work;
                let cost = chain.grow(j, random).filter(|&cost| cost < temperature * allowance);
                chain.end(cost.is_some());
                turns::tick(chain.work - before);
                value += cost.unwrap_or(0.0);
                if value < best.0 {
                    best.0 = value;
                    best.1.copy_from_slice(&chain.corner.steps);
                }
            }
        }
        (self.point(&best.1), chain.work)
    }

    fn excess(&self, row: usize, activity: f64) -> f64 {
        (self.sides.lower[row] - activity).max(activity - self.sides.upper[row]).max(0.0)
    }
}

impl<'a> Chain<'a> {
    fn new(flips: &'a Flips, point: &[f64]) -> Self {
        let corner = flips.corner(point);
        let activity = |row: usize| {
            flips.rows.of(row).iter().filter(|it| corner.steps[it.0 as usize] < 0.0).map(|it| it.1).sum()
        };
        Self {
            activities: (0..flips.sides.len()).map(activity).collect(),
            flips,
            corner,
            members: Vec::new(),
            steps: vec![0.0; point.len()],
            suspects: Vec::new(),
            work: flips.partners.items.len() + flips.rows.items.len(),
        }
    }

    /// The cost of a chain from `first` after which all rows hold, if it finds one.
    fn grow(&mut self, first: usize, random: &mut ChaCha8Rng) -> Option<f64> {
        self.work += 30;
        (!self.flips.domain.is_fixed(first)).then_some(())?;
        let mut cost = self.add(first);
        while let Some(&row) = self.suspects.last() {
            if self.flips.excess(row, self.activities[row]) <= NEGLIGIBLE {
                self.suspects.pop();
            } else {
                let next = (self.members.len() < LONGEST_CHAIN).then(|| self.mender(row, random))??;
                cost += self.add(next);
            }
        }
        Some(cost)
    }

    fn add(&mut self, j: usize) -> f64 {
        let (step, partners) = (self.corner.steps[j], self.flips.partners.of(j));
        let coupling: f64 = if partners.len() < 16 * self.members.len() {
            partners.iter().map(|&(k, c)| c * self.steps[k as usize]).sum()
        } else {
            let with = |&k: &usize| {
                partners
                    .binary_search_by_key(&k, |it| it.0 as usize)
                    .map_or(0.0, |at| partners[at].1 * self.steps[k])
            };
            self.members.iter().map(with).sum()
        };
        for &(row, c) in self.flips.columns.of(j) {
            self.activities[row as usize] += c * step;
            if self.flips.excess(row as usize, self.activities[row as usize]) > NEGLIGIBLE {
                self.suspects.push(row as usize);
            }
        }
        self.work += 20 + partners.len().min(16 * self.members.len()) + 4 * self.flips.columns.of(j).len();
        self.members.push(j);
        self.steps[j] = step;
        self.corner.cost(j) + step * coupling
    }

    /// Among the flips that help the row, the one that breaks least, and of those the cheapest.
    fn mender(&mut self, row: usize, random: &mut ChaCha8Rng) -> Option<usize> {
        let (flips, members) = (self.flips, self.flips.rows.of(row));
        let (after, before) = members.split_at(random.random_range(0..=members.len()));
        let wanted = if self.activities[row] < flips.sides.lower[row] { 1.0 } else { -1.0 };
        let helps = |&&(j, c): &&(u32, f64)| {
            wanted * c * self.corner.steps[j as usize] > 0.0 && self.steps[j as usize] == 0.0
        };
        let (mut best, mut work) = (None::<(f64, f64, usize)>, members.len());
        for j in before.iter().chain(after).filter(helps).take(MOST_CANDIDATES).map(|it| it.0 as usize) {
            let change = |&(row, c): &(u32, f64)| {
                let (row, activity) = (row as usize, self.activities[row as usize]);
                flips.excess(row, activity + c * self.corner.steps[j]) - flips.excess(row, activity)
            };
            let candidate = (flips.columns.of(j).iter().map(change).sum(), self.corner.cost(j), j);
            work += 5 + 3 * flips.columns.of(j).len();
            best = best.filter(|best| *best < candidate).or(Some(candidate));
        }
        self.work += work;
        best.map(|best| best.2)
    }

    /// Makes the chain's flips, or takes them back.
    fn end(&mut self, is_accepted: bool) {
        self.suspects.clear();
        for j in self.members.drain(..) {
            let step = std::mem::take(&mut self.steps[j]);
            if is_accepted {
                self.flips.flip(&mut self.corner, j);
                self.work += self.flips.partners.of(j).len();
            } else {
                self.flips
                    .columns
                    .of(j)
                    .iter()
                    .for_each(|&(row, c)| self.activities[row as usize] -= c * step);
            }
        }
    }
}

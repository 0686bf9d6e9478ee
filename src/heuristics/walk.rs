//! Tabu search by moves of one variable, with violated rows as penalties.
//!
//! A flip that breaks a row is followed by the best move that mends it, which makes a swap. Rows that
//! stay violated grow heavier, and so does the objective while all rows hold.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::terms::{Evaluation, Terms};
use crate::memory;
use crate::model::Domain;
use crate::stop::StopSignal;
use crate::turns;

/// The most variables of one expression that a step looks at.
const MOST_CANDIDATES: usize = 200;
/// Smaller violations are left to the projection.
const NEGLIGIBLE: f64 = 1e-7;

/// How a change of one variable spreads.
pub(super) struct Influence {
    /// For each variable, its expressions and its entry in each.
    occurrences: Vec<Vec<(usize, usize)>>,
    /// For each entry, the coefficient of its variable's square.
    squares: Vec<f64>,
    /// For each entry, the entries whose slope it changes, and the rate.
    partners: Vec<Vec<(usize, f64)>>,
    integer: Vec<bool>,
}

impl Influence {
    pub fn new(terms: &Terms, integer: Vec<bool>) -> Self {
        memory::require(104 * terms.variables + 36 * terms.columns.len() + 64 * terms.products.len());
        let mut occurrences = vec![Vec::new(); terms.variables];
        for k in 0..=terms.rows {
            for entry in terms.entries(k) {
                occurrences[terms.columns[entry]].push((k, entry));
            }
        }
        let (mut squares, mut partners) =
            (vec![0.0; terms.columns.len()], vec![Vec::new(); terms.columns.len()]);
        for product in &terms.products {
            let (first, second) = (product.first as usize, product.second as usize);
            partners[first].push((second, product.coefficient));
            partners[second].push((first, product.coefficient));
            if first == second {
                squares[first] = product.coefficient;
            }
        }
        Self { occurrences, squares, partners, integer }
    }
}

#[derive(Clone, Copy)]
struct Move {
    variable: usize,
    step: f64,
    score: f64,
}

pub(super) struct Walk<'a> {
    terms: &'a Terms,
    influence: &'a Influence,
    domain: &'a Domain,
    point: Vec<f64>,
    at: Evaluation,
    /// For each expression.
    weights: Vec<f64>,
    /// For each variable, the first turn at which it may move again.
    free_from: Vec<usize>,
    /// Every violated row, and some that hold again.
    suspects: Vec<usize>,
    is_suspect: Vec<bool>,
    pub work: usize,
}

impl<'a> Walk<'a> {
    /// The integers of `start` must be whole.
    pub fn new(terms: &'a Terms, influence: &'a Influence, domain: &'a Domain, start: &[f64]) -> Self {
        let mut at = Evaluation::default();
        terms.evaluate(start, &mut at);
        let weight = |k: usize| {
            let total: f64 = terms.entries(k).map(|entry| at.slopes[entry].abs()).sum();
            if total > 0.0 { terms.entries(k).len() as f64 / total } else { 1.0 }
        };
        let weights = (0..=terms.rows).map(weight).collect();
        let free_from = vec![0; start.len()];
        Self {
            terms,
            influence,
            domain,
            point: start.to_vec(),
            at,
            weights,
            free_from,
            suspects: Vec::new(),
            is_suspect: vec![false; terms.rows],
            work: terms.cost(),
        }
    }

    /// The best feasible point that `turns` moves come across, or fewer that take `most_work`.
    pub fn run(
        &mut self,
        turns: usize,
        most_work: usize,
        random: &mut ChaCha8Rng,
        stop: &StopSignal,
    ) -> Option<Vec<f64>> {
        let objective = self.terms.rows;
        let longest_tenure = (self.point.len() / 4).clamp(1, 12);
        let (mut best, mut best_value) = (None, f64::INFINITY);
        (0..objective).for_each(|row| self.note_if_violated(row));
        let mut counted = self.work;
        for turn in (0..turns).take_while(|turn| turn % 16 != 0 || !stop.has_fired()) {
            turns::tick(self.work - std::mem::replace(&mut counted, self.work));
            if self.work > most_work {
                break;
            }
            let target = self.draw_violated(random).unwrap_or(objective);
            self.work += 100;
            if target == objective && self.at.objective() < best_value {
                (best, best_value) = (Some(self.point.clone()), self.at.objective());
                self.work += self.point.len() / 2;
            }
            let chosen = self.best_move(target, turn, random);
            if best.is_none() {
                // The objective gives way until a first point is found.
                self.weights[objective] *= 1.0 - 1.0 / self.point.len().max(10) as f64;
            }
            if target == objective {
                self.weights[objective] *= 1.05;
            } else if chosen.is_none_or(|chosen| chosen.score >= 0.0) {
                self.weights[target] *= 1.1;
            } else {
                self.weights[target] *= 1.02;
            }
            if let Some(chosen) = chosen {
                self.apply(chosen);
                self.free_from[chosen.variable] = turn + 2 + random.random_range(0..=longest_tenure);
            }
        }
        best
    }

    /// Moves each integer as far downhill as the rows let it, those that gain most for their load on the rows first.
    pub fn shift(&mut self) -> &[f64] {
        let (terms, influence) = (self.terms, self.influence);
        memory::require(32 * terms.variables);
        let merit = |entry: usize| {
            let loads = influence.occurrences[terms.columns[entry]].iter().filter(|it| it.0 < terms.rows);
            self.at.slopes[entry].abs()
                / loads.map(|&(k, entry)| self.weights[k] * self.at.slopes[entry].abs()).sum::<f64>()
        };
        let integers = terms.entries(terms.rows).filter(|&entry| influence.integer[terms.columns[entry]]);
        let mut order: Vec<(f64, usize)> = integers.map(|entry| (merit(entry), entry)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, entry) in order {
            let (variable, direction) = (terms.columns[entry], -self.at.slopes[entry].signum());
            let rows = || influence.occurrences[variable].iter().filter(|it| it.0 < terms.rows);
            let room = |sides: &Domain, k: usize, value: f64, rate: f64| {
                ((sides.clamp(k, rate * f64::INFINITY) - value) / rate + 1e-9).floor()
            };
            let of_rows = rows()
                .filter(|it| self.at.slopes[it.1] != 0.0)
                .map(|&(k, own)| room(&terms.sides, k, self.at.values[k], direction * self.at.slopes[own]));
            let length = of_rows.fold(room(self.domain, variable, self.point[variable], direction), f64::min);
            let step = direction * length;
            let holds = |&(k, own): &(usize, usize)| {
                terms.excess(k, self.at.values[k] + self.change(own, step)) <= NEGLIGIBLE
            };
            if (1.0..f64::INFINITY).contains(&length) && self.change(entry, step) < 0.0 && rows().all(holds) {
                self.apply(Move { variable, step, score: 0.0 });
            }
        }
        self.work += 5 * terms.cost();
        &self.point
    }

    fn is_violated(&self, row: usize) -> bool {
        self.terms.excess(row, self.at.values[row]) > NEGLIGIBLE
    }

    fn note_if_violated(&mut self, k: usize) {
        if k < self.terms.rows && self.is_violated(k) && !std::mem::replace(&mut self.is_suspect[k], true) {
            self.suspects.push(k);
        }
    }

    fn draw_violated(&mut self, random: &mut ChaCha8Rng) -> Option<usize> {
        while !self.suspects.is_empty() {
            let position = random.random_range(0..self.suspects.len());
            if self.is_violated(self.suspects[position]) {
                return Some(self.suspects[position]);
            }
            self.is_suspect[self.suspects.swap_remove(position)] = false;
        }
        None
    }

    /// The best move that brings a violated row towards its sides, or any unit move for the objective.
    fn best_move(&mut self, target: usize, turn: usize, random: &mut ChaCha8Rng) -> Option<Move> {
        let entries = self.terms.entries(target);
        let offset = random.random_range(0..entries.len().max(1));
        let mut best: Option<Move> = None;
        for position in 0..entries.len().min(MOST_CANDIDATES) {
            let entry = entries.start + (offset + position) % entries.len();
            let variable = self.terms.columns[entry];
            if self.free_from[variable] > turn {
                continue;
            }
            for wanted in self.wanted_steps(target, entry) {
                let step = self.domain.clamp(variable, self.point[variable] + wanted) - self.point[variable];
                if step != 0.0 {
                    let score = self.score(variable, step);
                    self.work += 10 + 6 * self.influence.occurrences[variable].len();
                    if best.is_none_or(|best| score < best.score) {
                        best = Some(Move { variable, step, score });
                    }
                }
            }
        }
        best
    }

    /// Zero stands for no step.
    fn wanted_steps(&self, target: usize, entry: usize) -> [f64; 2] {
        let (slope, integer) = (self.at.slopes[entry], self.influence.integer[self.terms.columns[entry]]);
        if target == self.terms.rows || slope == 0.0 {
            return [-1.0, 1.0];
        }
        let value = self.at.values[target];
        let step = (self.terms.sides.clamp(target, value) - value) / slope;
        if !integer {
            return [step, 0.0];
        }
        let whole = (step.abs() - 1e-9).ceil();
        [whole.copysign(step), if whole > 1.0 { step.signum() } else { 0.0 }]
    }

    fn change(&self, entry: usize, step: f64) -> f64 {
        step * (self.at.slopes[entry] + self.influence.squares[entry] * step)
    }

    fn score(&self, variable: usize, step: f64) -> f64 {
        let of_expression = |&(k, entry): &(usize, usize)| {
            let (value, change) = (self.at.values[k], self.change(entry, step));
            if k == self.terms.rows {
                return self.weights[k] * change;
            }
            self.weights[k] * (self.terms.excess(k, value + change) - self.terms.excess(k, value))
        };
        self.influence.occurrences[variable].iter().map(of_expression).sum()
    }

    fn apply(&mut self, Move { variable, step, .. }: Move) {
        self.point[variable] += step;
        for &(k, entry) in &self.influence.occurrences[variable] {
            self.at.values[k] += self.change(entry, step);
            self.note_if_violated(k);
            for &(partner, rate) in &self.influence.partners[entry] {
                self.at.slopes[partner] += rate * step;
            }
            self.work += 2 * self.influence.partners[entry].len();
        }
    }
}

//! Clique inequalities: of some literals that exclude each other in pairs, at most one is true.
//!
//! A *literal* is a binary or one less it. Two exclude each other if a row has no room for both. The cut for each
//! member follows from that for the members before it, by a split on the new one.

use std::collections::HashSet;
use std::sync::Arc;

use crate::cuts::LiftedPoint;
use crate::lifted::{Origin, Split, SplitCut, SplitProver};
use crate::model::{Domain, Formulation, Quadratic};
use crate::stop::StopSignal;

const MOST_CUTS: usize = 200;
const MOST_MEMBERS: usize = 100;
/// The terms that one round may visit.
const MOST_WORK: usize = 3_000_000;
const LEAST_VIOLATION: f64 = 0.02;
/// Two weights pass a row's room by at least this share of it.
const MARGIN: f64 = 1e-6;

/// Twice a variable, plus one for its complement.
type Literal = usize;

/// A side of a row, as `Σ weight * literal <= room` where its other terms are at their best.
struct Knapsack {
    row: usize,
    /// That of a multiplier on this side.
    sign: f64,
    room: f64,
    /// The heaviest first.
    items: Vec<(Literal, f64)>,
}

struct Graph {
    knapsacks: Vec<Knapsack>,
    /// For each literal, its knapsacks with its weight in them.
    holders: Vec<Vec<(usize, f64)>>,
    values: Vec<f64>,
}

impl Knapsack {
    fn new(problem: &Formulation, domain: &Domain, row: usize, sign: f64) -> Option<Self> {
        let own = &problem.rows[row];
        let (mut room, mut items) = (if sign > 0.0 { -own.lower } else { own.upper }, Vec::new());
        (room.is_finite() && own.expression.is_linear()).then_some(())?;
        for (j, a) in own.expression.linear.iter().map(|&(j, a)| (j, -sign * a)) {
            room -= a * if a > 0.0 { domain.lower[j] } else { domain.upper[j] };
            if problem.is_binary(j, domain) {
                items.push((2 * j + usize::from(a < 0.0), a.abs()));
            }
        }
        items.retain(|item| item.1 <= room);
        items.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut knapsack = Self { row, sign, room, items };
        let count = knapsack.rivals(knapsack.items.first()?.1).len();
        knapsack.items.truncate(count);
        (count > 1).then_some(knapsack)
    }

    fn is_overfull(&self, weight: f64) -> bool {
        weight > (1.0 + MARGIN) * self.room
    }

    /// The items that do not fit beside this weight.
    fn rivals(&self, weight: f64) -> &[(Literal, f64)] {
        &self.items[..self.items.partition_point(|item| self.is_overfull(item.1 + weight))]
    }
}

/// The sum of the literals, less its constant, and that constant.
fn sum(literals: &[Literal]) -> (Quadratic, f64) {
    let terms = literals.iter().map(|literal| (literal / 2, if literal % 2 == 0 { 1.0 } else { -1.0 }));
    let complements = literals.iter().filter(|&literal| literal % 2 == 1).count();
    (Quadratic { linear: terms.collect(), ..Quadratic::new() }.normalized(), complements as f64)
}

impl Graph {
    fn new(problem: &Formulation, domain: &Domain, point: impl Iterator<Item = f64>) -> Self {
        let sides = (0..problem.rows.len()).flat_map(|row| [(row, 1.0), (row, -1.0)]);
        let knapsacks: Vec<_> =
            sides.filter_map(|(row, sign)| Knapsack::new(problem, domain, row, sign)).collect();
        let count = if knapsacks.is_empty() { 0 } else { domain.len() };
        let mut holders = vec![Vec::new(); 2 * count];
        for (index, knapsack) in knapsacks.iter().enumerate() {
            knapsack.items.iter().for_each(|&(literal, weight)| holders[literal].push((index, weight)));
        }
        let values = point.take(count).flat_map(|x| [x, 1.0 - x]).collect();
        Self { knapsacks, holders, values }
    }

    /// With repeats.
    fn neighbours(&self, literal: Literal) -> impl Iterator<Item = Literal> {
        let rivals =
            self.holders[literal].iter().flat_map(|&(index, weight)| self.knapsacks[index].rivals(weight));
        rivals.map(|item| item.0).filter(move |other| other / 2 != literal / 2)
    }

    /// Adds the largest literal that excludes all members, for as long as that can end in a violated clique.
    fn grow(&self, first: Literal, marks: &mut [usize], work: &mut usize) -> Option<(f64, Vec<Literal>)> {
        let mut candidates: Vec<Literal> = self.neighbours(first).collect();
        *work += 10 * candidates.len();
        candidates.sort_unstable_by(|&a, &b| self.values[a].total_cmp(&self.values[b]).then(a.cmp(&b)));
        candidates.dedup();
        let (mut members, mut total) = (vec![first], self.values[first]);
        while members.len() < MOST_MEMBERS {
            let most = total + candidates.iter().map(|&literal| self.values[literal]).sum::<f64>();
            (most > 1.0 + LEAST_VIOLATION).then_some(())?;
            let Some(next) = candidates.pop() else { break };
            // A mark only ever says that the two exclude each other, so an old one is still true.
            for other in self.neighbours(next) {
                (marks[other], *work) = (next, *work + 1);
            }
            candidates.retain(|&literal| marks[literal] == next);
            members.push(next);
            total += self.values[next];
        }
        members.sort_unstable();
        Some((total, members))
    }

    fn prove(&self, members: &[Literal], prover: &mut SplitProver) -> Option<Arc<SplitCut>> {
        let mut last: Option<Arc<SplitCut>> = None;
        for (place, &new) in members.iter().enumerate().skip(1) {
            // Where the new one is true, these reasons make all before it false.
            let (mut open, mut reasons, mut weight) = (members[..place].to_vec(), Vec::new(), 0.0);
            for &(index, own) in &self.holders[new] {
                let knapsack = &self.knapsacks[index];
                let weight_of = |literal: Literal| {
                    let holders = &self.holders[literal];
                    let place = holders.binary_search_by_key(&index, |it| it.0).ok()?;
                    Some(holders[place].1).filter(|weight| knapsack.is_overfull(weight + own))
                };
                let rivals: Vec<_> = open.iter().filter_map(|&it| Some((it, weight_of(it)?))).collect();
                open.retain(|&literal| weight_of(literal).is_none());
                if own < knapsack.room {
                    for rival in rivals {
                        reasons.push((Origin::Split(pair(knapsack, [(new, own), rival], prover)?), 1.0));
                        weight += 1.0;
                    }
                } else if let Some(lightest) = rivals.iter().map(|rival| rival.1).reduce(f64::min) {
                    reasons.push((Origin::Row(knapsack.row), knapsack.sign / lightest));
                    weight += own / lightest;
                }
            }
            let (form, constant) = sum(&[new]);
            let before = last.map(|cut| (Origin::Split(cut), 1.0));
            let cases = [(1.0, before.into_iter().collect()), (weight - 1.0, reasons)];
            let split = Split { form, floor: -constant, cases };
            last = Some(Arc::new(prover.prove(sum(&members[..=place]).0.scaled(-1.0), split)?));
        }
        last
    }
}

/// The clique of two items, by a split on their sum.
fn pair(knapsack: &Knapsack, [a, b]: [(Literal, f64); 2], prover: &mut SplitProver) -> Option<Arc<SplitCut>> {
    let ((form, constant), excess) = (sum(&[a.0, b.0]), a.1 + b.1 - knapsack.room);
    let both = vec![(Origin::Row(knapsack.row), knapsack.sign / excess)];
    let cases = [(1.0, Vec::new()), ((a.1.max(b.1) / excess - 1.0).max(0.0), both)];
    prover.prove(form.scaled(-1.0), Split { form, floor: 1.0 - constant, cases }).map(Arc::new)
}

pub(super) fn search(
    point: LiftedPoint,
    domain: &Domain,
    prover: &mut SplitProver,
    stop: &StopSignal,
) -> Vec<Arc<SplitCut>> {
    let graph = Graph::new(
        &point.structure.model.problem,
        domain,
        point.anchor.iter().zip(point.y).map(|(a, y)| a + y),
    );
    let is_fractional =
        |&literal: &Literal| (LEAST_VIOLATION..1.0 - LEAST_VIOLATION).contains(&graph.values[literal]);
    let mut starts: Vec<Literal> = (0..graph.values.len()).filter(is_fractional).collect();
    starts.sort_by(|&a, &b| graph.values[b].total_cmp(&graph.values[a]));
    let (mut marks, mut cliques, mut work) = (vec![usize::MAX; graph.values.len()], Vec::new(), 0);
    for first in starts {
        if work > MOST_WORK || stop.has_fired() {
            break;
        }
        cliques.extend(graph.grow(first, &mut marks, &mut work));
    }
    cliques.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut known = HashSet::new();
    let distinct = cliques.into_iter().map(|clique| clique.1).filter(|members| known.insert(members.clone()));
    let chosen = distinct.take(MOST_CUTS).take_while(|_| !stop.has_fired());
    chosen.filter_map(|members| graph.prove(&members, prover)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lifted::Lifting;

    #[test]
    fn items_that_fit_alone_but_not_in_pairs_give_their_clique() {
        let mut problem = Formulation::new();
        let [x, y, z, small] = ["x", "y", "z", "small"].map(|name| problem.add_integer(name, 0.0, 1.0));
        let rest = problem.add_variable("rest", 1.0, 4.0);
        let load = Quadratic::new().plus(5.0, x).plus(6.0, y).plus(-7.0, z).plus(1.0, small).plus(1.0, rest);
        problem.add_row("room", f64::NEG_INFINITY, load, 3.0);
        let domain = problem.domain();
        let graph = Graph::new(&problem, &domain, [0.5, 0.5, 0.6, 0.9, 1.0].into_iter());
        let (_, members) = graph.grow(2 * x, &mut [usize::MAX; 10], &mut 0).unwrap();
        assert_eq!(members, [2 * x, 2 * y, 2 * z + 1]);
        let lifting = Lifting::new(domain.len());
        let cut = graph.prove(&members, &mut SplitProver::new(&problem, &lifting, &domain)).unwrap();
        assert_eq!(cut.expression.linear, [(x, -1.0), (y, -1.0), (z, 1.0)]);
        assert!((0.0..1e-9).contains(&cut.expression.constant), "{}", cut.expression.constant);
    }
}

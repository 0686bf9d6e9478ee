//! The symmetries of a formulation, and the rows that leave one of each set of symmetric points.
//!
//! A leader is ordered above the variables that a symmetry can put in its place. The next leader then does
//! the same with the symmetries that leave the first one alone (Schreier-Sims cuts).

mod colours;
mod exact;

use rustc_hash::FxHashMap;

use crate::analysis::Locks;
use crate::model::{Domain, Formulation};
use crate::proof::format::{Moves, Ordering};
use crate::stop::StopSignal;
use colours::{Colours, Refiner, matching};

/// The terms that the search for permutations may visit.
const MOST_WORK: usize = 6_000_000;
/// What the test of one permutation costs, in passes of refinement.
const PASSES_PER_TEST: usize = 2;
/// The guesses that are refined before a pair of variables is given up.
const MOST_GUESSES: usize = 8;
/// So many continuous twins are beyond any tree, and ordering them only hampers the local solver.
const MOST_CONTINUOUS: usize = 32;

/// How many terms hold each variable, with a product counted most.
fn weights(problem: &Formulation) -> Vec<usize> {
    let mut weights = vec![0; problem.variables.len()];
    for expression in problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]) {
        expression.linear.iter().for_each(|&(j, _)| weights[j] += 1);
        expression.products.iter().flat_map(|&(i, j, _)| [i, j]).for_each(|j| weights[j] += 4);
    }
    weights
}

/// The most important variable of each set that can be mirrored.
pub(crate) fn mirrored(problem: &Formulation, domain: &Domain) -> Vec<usize> {
    let weights = weights(problem);
    let sets = problem.reflections(domain).into_iter();
    sets.filter_map(|set| set.into_iter().max_by_key(|&j| weights[j])).filter(|&j| weights[j] > 0).collect()
}

pub(crate) fn orderings(problem: &Formulation, domain: &Domain, stop: &StopSignal) -> Vec<Ordering> {
    let (mut refiner, mut found, weights) =
        (Refiner::new(problem, MOST_WORK, stop), Vec::<Ordering>::new(), weights(problem));
    // Another row would cost these variables the stronger arguments that rest on their having none, or one.
    let locks = Locks::of(problem);
    let is_spared =
        |j: usize| !problem.variables[j].integer && (locks.is_loose(j) || locks.sole_row(j).is_some());
    let (mut next, mut cell, mut has_led) = (refiner.first(domain), Vec::new(), vec![false; domain.len()]);
    while let Some(colours) = next.filter(|_| refiner.affords(PASSES_PER_TEST)) {
        let mut sizes: FxHashMap<u64, usize> = FxHashMap::default();
        colours.iter().for_each(|&colour| *sizes.entry(colour).or_default() += 1);
        let candidates = (0..colours.len()).filter(|&j| {
            sizes[&colours[j]] > 1
                && weights[j] > 0
                && !domain.is_fixed(j)
                && !is_spared(j)
                && (problem.variables[j].integer || sizes[&colours[j]] <= MOST_CONTINUOUS)
        });
        // Staying among the last leader's followers sorts them all.
        let rank = |&j: &usize| (problem.variables[j].integer, cell.binary_search(&j).is_ok(), weights[j]);
        let Some(leader) = candidates.rev().max_by_key(rank) else { break };
        cell = (0..colours.len()).filter(|&j| j != leader && colours[j] == colours[leader]).collect();
        let Some(own) = refiner.singled_out(&colours, leader) else { break };
        for &follower in &cell {
            if !refiner.affords(PASSES_PER_TEST) {
                break;
            }
            let other = refiner.singled_out(&colours, follower);
            let symmetry =
                other.and_then(|other| symmetry(problem, domain, &mut refiner, [own.clone(), other]));
            // Colours are hashes, so they only propose.
            let spares_leaders = |moves: &Moves| moves.iter().all(|&(j, _)| !has_led[j]);
            let ordering = symmetry.filter(spares_leaders).map(|symmetry| Ordering { leader, symmetry });
            found.extend(ordering.filter(|it| it.follower() == follower));
        }
        has_led[leader] = true;
        next = Some(own);
    }
    without_implied(found)
}

/// A symmetry that takes the first colouring to the second.
fn symmetry(
    problem: &Formulation,
    domain: &Domain,
    refiner: &mut Refiner,
    [mut from, mut to]: [Colours; 2],
) -> Option<Moves> {
    for _ in 0..MOST_GUESSES {
        let (moves, guess) = matching(&from, &to)?;
        refiner.spend(PASSES_PER_TEST)?;
        if problem.is_symmetric_under(domain, &moves) {
            return Some(moves);
        }
        let (j, k) = guess?;
        (from, to) = (refiner.singled_out(&from, j)?, refiner.singled_out(&to, k)?);
    }
    None
}

/// `a >= c` follows from `a >= b` and `b >= c`.
fn without_implied(orderings: Vec<Ordering>) -> Vec<Ordering> {
    let mut followers: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    orderings.iter().for_each(|it| followers.entry(it.leader).or_default().push(it.follower()));
    let leads = |b: &usize, c: usize| followers.get(b).is_some_and(|list| list.binary_search(&c).is_ok());
    orderings
        .into_iter()
        .filter(|it| !followers[&it.leader].iter().any(|b| leads(b, it.follower())))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Quadratic;

    fn twins(count: usize) -> Formulation {
        let mut problem = Formulation::new();
        let sum =
            (0..count).fold(Quadratic::new(), |sum, _| sum.plus(1.0, problem.add_integer("", 0.0, 1.0)));
        problem.add_row("some", 1.0, sum, f64::INFINITY);
        problem
    }

    #[test]
    fn a_refiner_without_budget_or_after_a_stop_makes_no_colouring() {
        let (problem, stop) = (twins(100), StopSignal::default());
        let mut refiner = Refiner::new(&problem, 5000, &stop);
        let colours = refiner.first(&problem.domain()).unwrap();
        let made = (0..100).filter_map(|j| refiner.singled_out(&colours, j)).count();
        assert!((1..10).contains(&made) && !refiner.affords(1), "{made}");
        stop.fire(crate::stop::StopReason::Interrupted);
        assert!(Refiner::new(&problem, 5000, &stop).singled_out(&colours, 0).is_none());
    }

    #[test]
    fn twins_in_one_row_are_put_in_one_chain_and_none_leads_twice() {
        for count in 2..7 {
            let problem = twins(count);
            let found = orderings(&problem, &problem.domain(), &StopSignal::default());
            let pairs: Vec<_> = found.iter().map(|it| (it.leader, it.follower())).collect();
            assert_eq!(pairs, (1..count).map(|j| (j - 1, j)).collect::<Vec<_>>());
        }
    }
}

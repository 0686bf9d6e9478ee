//! The symmetries of a formulation, and the rows that leave one of each set of symmetric points.
//!
//! A leader is ordered above the variables that a symmetry can put in its place. The next leader then does
//! the same with the symmetries that leave the first one alone (Schreier-Sims cuts).

mod colours;
mod exact;
mod packings;

use rustc_hash::FxHashMap;

use crate::analysis::Locks;
use crate::model::{Domain, Formulation};
use crate::proof::format::{Moves, Ordering, image};
use crate::stop::StopSignal;
use colours::{Colours, Refiner, matching};
use packings::{Packings, companions};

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
    let (mut packings, mut is_ruled_out) = (None, vec![false; domain.len()]);
    while let Some(colours) = next.filter(|_| refiner.affords(PASSES_PER_TEST)) {
        let sizes = sizes_of(&colours);
        let is_candidate = |j: usize| {
            sizes[&colours[j]] > 1
                && weights[j] > 0
                && !(domain.is_fixed(j) || is_ruled_out[j] || is_spared(j))
                && (problem.variables[j].integer || sizes[&colours[j]] <= MOST_CONTINUOUS)
        };
        // Staying among the last leader's followers sorts them all.
        let rank = |&j: &usize| (problem.variables[j].integer, cell.binary_search(&j).is_ok(), weights[j]);
        let Some(plain) = (0..colours.len()).rev().filter(|&j| is_candidate(j)).max_by_key(rank) else {
            break;
        };
        let packings = packings.get_or_insert_with(|| Packings::new(problem, domain));
        let (leader, packing) = packings.leader(&colours, is_candidate).unwrap_or((plain, &[]));
        cell = (0..colours.len()).filter(|&j| j != leader && colours[j] == colours[leader]).collect();
        let Some(own) = refiner.singled_out(&colours, leader) else { break };
        let is_packed = |j: &usize| packing.binary_search(j).is_ok();
        let mut leaders = Vec::new();
        if cell.iter().all(is_packed) {
            let sizes = sizes_of(&own);
            // Of the last two vehicles, to pin one is to pin both. An earlier symmetry still tells them apart.
            let earlier = found.iter().map(|it| &it.symmetry).rfind(|moves| image(moves, leader) != leader);
            let is_pinned =
                |j: usize| sizes[&own[j]] == 1 && earlier.is_none_or(|moves| image(moves, j) != j);
            leaders = companions(packing, &colours, is_pinned);
        }
        if !leaders.contains(&leader) {
            leaders = vec![leader];
        }
        for &follower in &cell {
            if !refiner.affords(PASSES_PER_TEST) {
                break;
            }
            let other = refiner.singled_out(&colours, follower);
            let symmetry =
                other.and_then(|other| symmetry(problem, domain, &mut refiner, [own.clone(), other]));
            // Colours are hashes, so they only propose.
            let suits =
                |moves: &Moves| image(moves, leader) == follower && moves.iter().all(|&(j, _)| !has_led[j]);
            if let Some(symmetry) = symmetry.filter(suits) {
                leaders.iter().map(|&j| image(&symmetry, j)).for_each(|j| is_ruled_out[j] |= is_packed(&j));
                found.push(Ordering { leaders: leaders.clone(), symmetry });
            }
        }
        leaders.iter().for_each(|&j| has_led[j] = true);
        next = Some(own);
    }
    without_implied(found)
}

fn sizes_of(colours: &[u64]) -> FxHashMap<u64, usize> {
    let mut sizes = FxHashMap::default();
    colours.iter().for_each(|&colour| *sizes.entry(colour).or_default() += 1);
    sizes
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
fn without_implied(mut orderings: Vec<Ordering>) -> Vec<Ordering> {
    let mut followers: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    orderings.iter().filter_map(pair).for_each(|(a, b)| followers.entry(a).or_default().push(b));
    let leads = |b: &usize, c: usize| followers.get(b).is_some_and(|list| list.binary_search(&c).is_ok());
    orderings.retain(|it| pair(it).is_none_or(|(a, c)| !followers[&a].iter().any(|b| leads(b, c))));
    orderings
}

/// The leader and its follower, if there is only one.
fn pair(Ordering { leaders, symmetry }: &Ordering) -> Option<(usize, usize)> {
    if let [leader] = leaders[..] { Some((leader, image(symmetry, leader))) } else { None }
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
    fn each_job_in_turn_is_kept_to_one_more_of_the_alike_machines() {
        // A job takes a machine in one of two modes.
        let (mut problem, place) = (Formulation::new(), |job, machine, mode| 8 * job + 2 * machine + mode);
        (0..5 * 8).for_each(|_| _ = problem.add_integer("", 0.0, 1.0));
        for job in 0..5 {
            let ways = (0..8).fold(Quadratic::new(), |sum, k| sum.plus(1.0, 8 * job + k));
            problem.add_row("once", 1.0, ways, 1.0);
        }
        for machine in 0..4 {
            let time = |sum: Quadratic, k: usize| sum.plus((20 - k) as f64, place(k / 2, machine, k % 2));
            problem.add_row("time", f64::NEG_INFINITY, (0..10).fold(Quadratic::new(), time), 30.0);
        }
        let found = orderings(&problem, &problem.domain(), &StopSignal::default());
        let followers = |it: &Ordering| Vec::from_iter(it.leaders.iter().map(|&j| image(&it.symmetry, j)));
        let modes = |job, machine| vec![place(job, machine, 0), place(job, machine, 1)];
        let pairs =
            (0..3).flat_map(|job| (job + 1..4).map(move |other| (modes(job, job), modes(job, other))));
        assert!(found.iter().map(|it| (it.leaders.clone(), followers(it))).eq(pairs), "{found:?}");
    }

    #[test]
    fn twins_in_one_row_are_put_in_one_chain_and_none_leads_twice() {
        for count in 2..7 {
            let problem = twins(count);
            let found = orderings(&problem, &problem.domain(), &StopSignal::default());
            let pairs: Vec<_> = found.iter().filter_map(pair).collect();
            assert_eq!(pairs, (1..count).map(|j| (j - 1, j)).collect::<Vec<_>>());
        }
    }
}

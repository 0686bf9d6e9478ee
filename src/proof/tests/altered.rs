//! Valid proofs, altered. Whatever is still accepted must still be true.

use rand::SeedableRng;

use super::*;

/// For each strategy, an optimal run with a split, on a model small enough for brute force.
fn samples() -> Vec<(Problem, Vec<Item>)> {
    let sample = |strategy| {
        let mut random = ChaCha8Rng::seed_from_u64(5);
        let proofs = (0..500).map(|_| {
            let problem = draw_model(&mut random, 4, 2);
            let items = prove(&problem, &by(strategy)).1;
            (problem, items)
        });
        { proofs }.find(|(problem, items)| {
            let splits = items.iter().filter(|item| matches!(item, Item::End(End::Split(..)))).count();
            let is_optimal =
                matches!(items.last(), Some(Item::Claim(claim)) if claim.finding == Finding::Optimal);
            (1..6).contains(&splits) && is_optimal && grid_minimum(problem) < INF
        })
    };
    [Strategy::Sdp, Strategy::BMc].map(|strategy| sample(strategy).unwrap()).into()
}

fn with_claim(items: &[Item], alter: impl Fn(&mut Claim)) -> Vec<Item> {
    let mut items = items.to_vec();
    let Some(Item::Claim(claim)) = items.last_mut() else { panic!("no claim") };
    alter(claim);
    items
}

#[test]
fn a_record_can_be_neither_removed_nor_repeated() {
    for (problem, items) in samples() {
        let starts: Vec<usize> =
            (0..items.len()).filter(|&at| matches!(items[at], Item::Node(_) | Item::Claim(_))).collect();
        let without = |k: usize| [&items[..starts[k]], &items[starts[k + 1]..]].concat();
        let twice = |k: usize| [&items[..starts[k + 1]], &items[starts[k]..]].concat();
        let last = starts.len() - 2;
        assert_rejected(&problem, &without(0), "no open node has the label");
        assert_rejected(&problem, &without(last), "a node without a record has the bound");
        assert_rejected(&problem, &twice(last), "no open node has the label");
    }
}

#[test]
fn a_claim_cannot_be_improved() {
    for (problem, items) in samples() {
        let rejected =
            |alter: fn(&mut Claim), cause| assert_rejected(&problem, &with_claim(&items, alter), cause);
        rejected(|claim| claim.bound = claim.bound.map(|bound| bound + 1.0), "the claim is a bound of");
        rejected(|claim| claim.bound = claim.bound.map(|bound| bound - 1.0), "not within the gap");
        rejected(|claim| claim.point.as_mut().unwrap().0 -= 1e-6, "the point's objective is");
        rejected(|claim| claim.point.as_mut().unwrap().1[0] += 9.0, "the point is infeasible");
        rejected(|claim| claim.point.as_mut().unwrap().1.push(0.0), "one value for each variable");
        rejected(|claim| claim.point = None, "lacks a point");
        rejected(|claim| claim.finding = Finding::Infeasible, "the claim is infeasible");
        rejected(|claim| claim.finding = Finding::Unbounded, "needs a ray");
    }
}

#[test]
fn bounds_cannot_be_raised_nor_multipliers_changed() {
    for (problem, items) in samples() {
        let altered = |alter: fn(&mut Step)| {
            let mut items = items.clone();
            items.iter_mut().for_each(|item| {
                if let Item::Step(step) = item {
                    alter(step)
                }
            });
            items
        };
        let raised = altered(|step| match step {
            Step::Bound(bound) => *bound += 1.0,
            Step::Convex(convex) => convex.bound += 1.0,
            _ => {}
        });
        assert_rejected(&problem, &raised, "support the bound");
        let changed = altered(|step| match step {
            Step::Terms(terms) if terms.len() > 1 => terms[0].0 *= 50.0,
            Step::Convex(convex) => convex.diagonal[0] += 50.0,
            _ => {}
        });
        assert_rejected(&problem, &changed, "the terms");
    }
}

#[test]
fn a_proof_holds_for_another_model_only_if_it_is_true_there() {
    let mut random = ChaCha8Rng::seed_from_u64(6);
    for (problem, items) in samples() {
        let bare = with_claim(&items, |claim| (claim.finding, claim.point) = (Finding::Bounded, None));
        let bound = verdict(&problem, &bare).unwrap().claim.bound.unwrap();
        let mut false_claims = 0;
        for case in 0..120 {
            let (mut other, j) = (problem.clone(), random.random_range(0..4));
            match case % 5 {
                0 => {
                    other.objective =
                        other.objective.plus_product(small(&mut random, 2) / 4.0, j, case % 4).normalized()
                }
                1 => other.variables[j].lower -= 1.0,
                2 => other.variables[j].upper += 1.0,
                3 => other.variables[j].integer ^= true,
                _ => {
                    other.rows[j % 2].expression =
                        other.rows[j % 2].expression.clone().plus(1.0, j).normalized()
                }
            }
            if grid_minimum(&other) < bound {
                assert!(verdict(&other, &bare).is_err(), "{other:?}");
                let Err(Failure::Rejected { reason, .. }) =
                    check::verify(&other, &file(&problem, &items)[..])
                else {
                    panic!()
                };
                assert!(reason.contains("another model"));
                false_claims += 1;
            }
        }
        assert!(false_claims >= 10, "{false_claims}");
    }
}

#[test]
fn no_part_of_a_file_is_a_proof() {
    for (problem, items) in samples() {
        let bytes = file(&problem, &items);
        for length in (0..bytes.len()).rev().step_by(1 + bytes.len() / 200) {
            assert!(check::verify(&problem, &bytes[..length]).is_err(), "{length}");
        }
        assert!(check::verify(&problem, &[&bytes[..], b"L"].concat()[..]).is_err());
    }
}

#[test]
fn changed_bytes_never_prove_what_is_false() {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    for (problem, items) in samples() {
        let (bytes, least) = (file(&problem, &items), grid_minimum(&problem));
        let mut rejections = 0;
        for _ in 0..1000 {
            let mut bytes = bytes.clone();
            // The claim is short, and would seldom be hit by chance.
            let from = if random.random_bool(0.2) { bytes.len() - 70 } else { 0 };
            let at = random.random_range(from..bytes.len());
            match random.random_range(0..5) {
                0 => drop(bytes.remove(at)),
                1 => drop(bytes.splice(at..at, [0xff, 0xff, 0xff, 0xff, 0x0f])),
                2 => bytes[at] = random.random(),
                _ => bytes[at] ^= 1 << random.random_range(0..8),
            }
            let Ok(Verified { claim, .. }) = check::verify(&problem, &bytes[..]) else {
                rejections += 1;
                continue;
            };
            assert!(claimed_bound(&claim) <= least, "{claim:?}");
            let (objective, point) = claim.point.unwrap();
            assert!(problem.worst_violation(&point) <= claim.feasibility_tolerance);
            assert!((problem.objective.value(&point) - objective).abs() <= 1e-9 * objective.abs() + 1e-11);
        }
        assert!(rejections > 500, "{rejections}");
    }
}

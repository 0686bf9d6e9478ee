//! Lemmas from a split, honest and forged.

use rand::SeedableRng;

use super::rules::{ROW, accepts, square, with_integer_x, with_row, x};
use super::*;

/// Minimises `-x` where `2x <= 1`.
fn halved() -> Problem {
    with_row(square(x().scaled(-1.0)), x().scaled(2.0), 1.0)
}

/// `-x >= 0`, as `x >= 1` would break the row.
fn honest() -> Lemma {
    let cases = [(1.0, Vec::new()), (1.0, vec![(-1.0, Term::Single(Factor(ROW, 1.0)))])];
    Lemma { label: 7, expression: x().scaled(-1.0), form: vec![(0, 1.0)], floor: 0.0, cases }
}

fn using(lemma: Lemma, weight: f64, bound: f64) -> [Step; 3] {
    [Step::Lemma(Box::new(lemma)), Step::Terms(vec![(weight, Term::Lemma(7))]), Step::Bound(bound)]
}

#[test]
fn a_lemma_needs_both_cases_and_no_gap_between_them() {
    let problem = &with_integer_x(halved());
    assert!(accepts(problem, &using(honest(), 1.0, 0.0)) && !accepts(problem, &using(honest(), 1.0, 1e-9)));
    assert!(!accepts(problem, &using(honest(), -1.0, -1e3)));
    assert!(!accepts(&halved(), &using(honest(), 1.0, -1e3)), "x is continuous");
    let forgeries: [fn(&mut Lemma); 7] = [
        |lemma| lemma.label = 8,
        |lemma| lemma.expression.constant = -1e-9,
        |lemma| lemma.cases[1].1.clear(),
        |lemma| (lemma.floor, lemma.expression.constant) = (-0.5, 0.5),
        |lemma| (lemma.form[0].1, lemma.cases[0].0, lemma.cases[1].0) = (0.5, 2.0, 2.0),
        |lemma| (lemma.floor, lemma.cases) = (1e17, [(-1.0, Vec::new()), (1.0, Vec::new())]),
        |lemma| (lemma.floor, lemma.cases) = (5.0, [(-1.0, Vec::new()), (1.0, Vec::new())]),
    ];
    for (case, forge) in forgeries.into_iter().enumerate() {
        let mut lemma = honest();
        forge(&mut lemma);
        assert!(!accepts(problem, &using(lemma, 1.0, -1e3)), "{case}");
    }
}

#[test]
fn a_lemma_serves_the_nodes_below_its_own_and_no_other() {
    let (problem, [lemma, terms, bound]) =
        (with_integer_x(halved()), using(honest(), 1.0, 0.0).map(Item::Step));
    let proof = |maker: u64| {
        let nodes = [(ROOT_LABEL, End::Split(1, 0.0, 0.0))].into_iter();
        let nodes = nodes.chain([0, 1].map(|side| (child_label(ROOT_LABEL, side), End::Leaf)));
        let records = nodes.flat_map(|(label, end)| {
            let steps = (label == maker).then_some(&lemma).into_iter();
            let steps = steps.chain([&terms, &bound].into_iter().filter(move |_| label != ROOT_LABEL));
            [Item::Node(label)].into_iter().chain(steps.cloned()).chain([Item::End(end)])
        });
        records.chain([Item::Claim(claim(Some(0.0)))]).collect::<Vec<_>>()
    };
    assert!(verdict(&problem, &proof(ROOT_LABEL)).is_ok());
    assert_rejected(&problem, &proof(child_label(ROOT_LABEL, 0)), "term 1");
}

#[test]
fn the_solvers_lemmas_verify_and_none_can_be_tightened_much() {
    let (random, mut count) = (&mut ChaCha8Rng::seed_from_u64(4), 0);
    for _ in 0..60 {
        let mut problem = draw_model(random, 6, 4);
        problem.objective.products.truncate(1);
        problem.variables.iter_mut().skip(1).for_each(|variable| variable.integer = true);
        let (outcome, items) = prove(&problem, &by(Strategy::BMc));
        assert!(
            claimed_bound(&verdict(&problem, &items).unwrap().claim) <= grid_minimum(&problem),
            "{outcome:?}"
        );
        for place in 0..items.len() {
            let mut forged = items.clone();
            if let Item::Step(Step::Lemma(lemma)) = &mut forged[place] {
                lemma.expression.constant -= 1e-3;
                assert_rejected(&problem, &forged, "a case of the lemma");
                count += 1;
            }
        }
    }
    assert!(count >= 10, "{count}");
}

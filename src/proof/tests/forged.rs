//! Random steps, each kept if the checker takes it, must never add up to a false bound.

use rand::SeedableRng;

use super::*;

fn factor(random: &mut ChaCha8Rng, problem: &Problem) -> Factor {
    let j = random.random_range(0..problem.variables.len() + problem.rows.len());
    let (quantity, lower, upper) = match j.checked_sub(problem.variables.len()) {
        None => (Quantity::Variable(j), problem.variables[j].lower, problem.variables[j].upper),
        Some(row) => (Quantity::Row(row), problem.rows[row].lower, problem.rows[row].upper),
    };
    let value = [lower, upper, small(random, 6) / 2.0][random.random_range(0..3)];
    Factor(quantity, value.clamp(-99.0, 99.0))
}

pub(super) fn term(random: &mut ChaCha8Rng, problem: &Problem) -> (f64, Term) {
    let (first, count) = (factor(random, problem), problem.variables.len());
    let term = match random.random_range(0..9) {
        0..3 => Term::Single(first),
        3 => Term::Single(Factor(Quantity::Objective, small(random, 40))),
        4 => Term::Product(first, factor(random, problem)),
        5 => Term::Product(first, Factor(first.0, first.1 + small(random, 2))),
        6 => Term::Square(vec![(0, small(random, 2)), (1, 1.0)], small(random, 2)),
        7 => {
            let mut pivot =
                |variable| Pivot { variable, at: small(random, 4) / 2.0, curvature: small(random, 6) - 3.0 };
            return (1.0, Term::Tangent([0, count - 1, 1].map(&mut pivot)[..count.min(3)].to_vec()));
        }
        _ => Term::Cycle(
            (0..random.random_range(1..=4))
                .map(|_| {
                    let variable = random.random_range(0..count);
                    let crate::Variable { lower, upper, .. } = problem.variables[variable];
                    Corner {
                        variable,
                        lower,
                        upper: upper - f64::from(random.random_bool(0.1)),
                        flipped: random.random(),
                    }
                })
                .collect(),
        ),
    };
    (small(random, 8), term)
}

fn convex(random: &mut ChaCha8Rng, problem: &Problem, bound: f64) -> Convex {
    let linear = (0..problem.rows.len()).filter(|&row| problem.rows[row].expression.is_linear());
    let linear: Vec<usize> = linear.filter(|_| random.random()).collect();
    let slacks = linear.iter().filter(|&&row| problem.rows[row].lower < problem.rows[row].upper).count();
    let order = 1 + problem.variables.len() + slacks;
    let size = random.random_range(2..=3);
    let members = (0..size).map(|_| random.random_range(0..2 * order)).collect();
    let cliques = vec![Cliques { size, weights: vec![small(random, 3) as f32 + 2.0], members }];
    let diagonal = (1..order).map(|_| small(random, 8) + 5.0).collect();
    let equations =
        linear.iter().map(|&row| (row, (0..order).map(|_| small(random, 1) / 4.0).collect())).collect();
    let rows =
        (0..problem.rows.len()).map(|row| (row, small(random, 2))).filter(|row| row.1 != 0.0).collect();
    let slopes = (0..random.random_range(0..2))
        .map(|_| (random.random_range(2..2 * order), small(random, 2) / 4.0))
        .collect();
    let products = (0..random.random_range(0..5) / 4)
        .map(|_| {
            (
                small(random, 2),
                (factor(random, problem), random.random_bool(0.7).then(|| factor(random, problem))),
            )
        })
        .collect();
    Convex { bound, unit: 1.0, diagonal, cliques, rows, equations, slopes, products, narrow_rows: Vec::new() }
}

#[test]
fn forged_steps_prove_nothing_false() {
    let mut random = ChaCha8Rng::seed_from_u64(8);
    let mut accepted = [0; 5];
    for case in 0..150 {
        let problem = draw_model(&mut random, 2 + case % 2, case % 3);
        let least = grid_minimum(&problem).min(1e3);
        let (mut steps, too_high) = (Vec::new(), least + 1.0 / 64.0);
        for attempt in 0..200 {
            let variable = random.random_range(0..problem.variables.len());
            let limit = Limit { variable, is_upper: random.random(), value: small(&mut random, 12) / 4.0 };
            let bound = [too_high, too_high, INF, least - 60.0][random.random_range(0..4)];
            let terms =
                Step::Terms((0..random.random_range(0..3)).map(|_| term(&mut random, &problem)).collect());
            // A convex step must fit the box, so those come first.
            let kind = if attempt < 60 { 4 } else { random.random_range(0..4) };
            let step = match kind {
                0 => Step::Bound(bound),
                1 => Step::Narrow(limit),
                2 => Step::Slide(limit),
                3 => Step::Reflect(variable),
                _ => Step::Convex(Box::new(convex(&mut random, &problem, bound))),
            };
            let longer = [&steps[..], &[terms, step]].concat();
            if verdict(&problem, &root_only(&longer, End::Leaf, None)).is_ok() {
                let is_believed = verdict(&problem, &root_only(&longer, End::Leaf, Some(too_high))).is_ok();
                assert!(
                    !is_believed || least == 1e3 || grid_minimum(&problem) == INF,
                    "{problem:?}\n{longer:?}"
                );
                accepted[kind] += 1;
                // Steps that narrow the box are kept, unless their cutoff would hide a later fault.
                let has_cutoff = |step: &Step| matches!(step, Step::Terms(terms) if terms.iter().any(|term| matches!(term.1, Term::Single(Factor(Quantity::Objective, value)) if value < too_high)));
                if (1..3).contains(&kind) && steps.len() < 24 && !longer.iter().any(has_cutoff) {
                    steps = longer;
                }
            }
        }
    }
    assert!([0, 1, 2, 4].iter().all(|&kind| accepted[kind] > 80), "{accepted:?}");
}

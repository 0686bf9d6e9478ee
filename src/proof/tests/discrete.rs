//! The rules for cases, symmetry and elimination, and structured binary models against brute force.

use std::collections::HashSet;
use std::mem::discriminant;

use rand::SeedableRng;

use super::edits::{allows, by_row, proves};
use super::honest::assert_verifies;
use super::presolved::assert_replays;
use super::rules::{ROW, X, accepts, square, times, with_integer_x, with_row, x};
use super::*;

fn binaries(count: usize, objective: Quadratic) -> Problem {
    let mut problem = Problem::new();
    (0..count).for_each(|j| _ = problem.add_integer(format!("b{j}"), 0.0, 1.0));
    problem.set_objective(Sense::Minimize, objective);
    problem
}

fn sum(terms: impl IntoIterator<Item = (usize, f64)>) -> Quadratic {
    Quadratic { linear: terms.into_iter().collect(), ..Quadratic::new() }.normalized()
}

#[test]
fn a_limit_or_a_row_must_hold_in_both_cases() {
    // y <= 4 b - 1, with y in [-1, 1].
    let mut problem = with_row(with_integer_x(square(x())), sum([(0, -4.0), (1, 1.0)]), -1.0);
    problem.variables[0].lower = 0.0;
    let y_at_most = |value| Limit { variable: 1, is_upper: true, value };
    let cases = |variable, limits, rows| {
        let steps = [vec![(by_row(-1.0, -1.0), Some(y_at_most(-1.0)))], Vec::new()];
        [Edit::Cases(Box::new(Cases { variable, steps, limits, rows }))]
    };
    let row = |c: f64| {
        vec![CaseRow { expression: sum([(0, c), (1, 1.0)]), upper: -1.0, terms: Default::default() }]
    };
    assert!(allows(&problem, &cases(0, Vec::new(), row(-2.0))));
    assert!(!allows(&problem, &cases(0, Vec::new(), row((-2.0_f64).next_up()))));
    assert!(!allows(&problem, &cases(0, vec![y_at_most(0.99)], Vec::new())));
    assert!(!allows(&problem, &cases(1, Vec::new(), Vec::new())), "y is no integer");
    problem.variables[0].upper = 2.0;
    assert!(!allows(
        &problem,
        &cases(0, vec![Limit { variable: 0, is_upper: true, value: 1.0 }], Vec::new())
    ));

    problem.variables[1].lower = -0.5;
    let up = Limit { variable: 0, is_upper: false, value: 1.0 };
    assert!(proves(&problem, &cases(0, vec![up], Vec::new()), 1.0), "the first case is empty");
}

#[test]
fn an_order_needs_a_symmetry_that_leaves_earlier_leaders_alone() {
    let even = || {
        with_row(
            binaries(3, times(1.0, 0, 1).plus_product(1.0, 0, 2).plus_product(1.0, 1, 2)),
            sum((0..3).map(|j| (j, 1.0))),
            2.0,
        )
    };
    let swap = |leader, i, j| Ordering { leaders: vec![leader], symmetry: vec![(i, j), (j, i)] };
    assert!(allows(&even(), &[Edit::Order(vec![swap(0, 0, 1), swap(0, 0, 2), swap(1, 1, 2)])]));
    assert!(!allows(&even(), &[Edit::Order(vec![swap(0, 0, 1), swap(2, 0, 2)])]));
    assert!(!allows(&even(), &[Edit::Order(vec![swap(0, 0, 1)]), Edit::Order(vec![swap(1, 0, 1)])]));
    assert!(!allows(&even(), &[Edit::Order(vec![Ordering { leaders: vec![0], symmetry: vec![(0, 1)] }])]));
    let of_sum = |i, j| Ordering { leaders: vec![0, 1], ..swap(0, i, j) };
    assert!(allows(&even(), &[Edit::Order(vec![of_sum(0, 2), of_sum(1, 2)])]));
    assert!(!allows(&even(), &[Edit::Order(vec![of_sum(0, 2), swap(1, 1, 2)])]));
    let singly = |leader, i, j| (leader, vec![(i, j), (j, i)]);
    assert!(allows(&even(), &[Edit::OrderSingly(vec![singly(0, 0, 1), singly(1, 1, 2)])]));
    assert!(!allows(&even(), &[Edit::OrderSingly(vec![singly(0, 0, 1), singly(2, 0, 2)])]));
    let spoilers: [fn(&mut Problem); 5] = [
        |it| it.variables[0].upper = 2.0,
        |it| it.variables[0].integer = false,
        |it| it.objective.products[1].2 = 1.0_f64.next_up(),
        |it| it.rows[0].expression.linear[0].1 = 1.5,
        |it| it.add_row("", -INF, sum([(0, 1.0), (1, -1.0)]), 0.0),
    ];
    for spoil in spoilers {
        let mut problem = even();
        spoil(&mut problem);
        assert!(!allows(&problem, &[Edit::Order(vec![swap(0, 0, 1)])]));
    }
}

#[test]
fn one_variable_of_a_set_is_mirrored_if_nothing_tells_the_sides_apart() {
    let (mirror, saddle) = ([Edit::Mirror(vec![0])], || square(times(1.0, 0, 1)));
    let band = |lower| {
        let mut problem = saddle();
        problem.add_row("", lower, x().plus(-1.0, 1), 1.0);
        problem
    };
    assert!(allows(&band(-1.0), &mirror) && !allows(&band(-0.99), &mirror) && !allows(&band(-INF), &mirror));
    assert!(!allows(&saddle(), &[Edit::Mirror(vec![0, 1])]));
    assert!(!allows(&square(times(1.0, 0, 1).plus(1e-300, 1)), &mirror));
    assert!(allows(&with_row(square(times(1.0, 0, 0)), times(1.0, 0, 1), 0.5), &mirror));
    assert!(allows(&square(times(1.0, 0, 0).plus(1.0, 1)), &mirror));
    assert!(!allows(&with_row(square(x().scaled(0.0).plus(1.0, 1)), times(1.0, 0, 1), 0.5), &mirror));
}

#[test]
fn a_binary_is_eliminated_only_if_its_partners_decide_it() {
    let star = |weights: &[f64]| {
        binaries(4, (1..).zip(weights).fold(x().scaled(-1.0), |sum, (j, &c)| sum.plus_product(c, 0, j)))
    };
    let eliminate = [Edit::Eliminate(vec![0])];
    for weights in [&[2.0, -3.0][..], &[9.0, 0.5, -3.0]] {
        let least = grid_minimum(&star(weights));
        assert!(allows(&star(weights), &eliminate) && !proves(&star(weights), &eliminate, least.next_up()));
    }
    assert!(proves(&star(&[2.0]), &[Edit::Eliminate(vec![0, 1])], -1.0));
    assert!(!allows(&star(&[2.0, 2.0, -3.0]), &eliminate));
    assert!(!allows(&with_row(star(&[2.0]), x(), 0.5), &eliminate));
    let mut loose = star(&[2.0]);
    loose.variables[1].integer = false;
    assert!(!allows(&loose, &eliminate));
}

#[test]
fn a_row_becomes_an_equality_only_for_a_variable_that_nothing_else_holds_back() {
    let above = |c: f64| with_row(square(x()), sum([(0, -1.0), (1, c)]), 0.0);
    let bind = [Edit::BindShared(vec![(0, 0)])];
    assert!(allows(&above(1.0), &bind) && allows(&with_row(above(1.0), x(), 0.5), &bind));
    assert!(!allows(&above(1.5), &bind), "its bound comes first");
    assert!(!allows(&with_integer_x(above(1.0)), &bind));
    assert!(!allows(&with_row(above(1.0), times(1.0, 0, 1), 0.5), &bind));
    assert!(!allows(&Problem { objective: x().scaled(-1.0), ..above(1.0) }, &bind));
    let both =
        with_row(Problem { objective: Quadratic::new(), ..above(0.5) }, sum([(0, 0.5), (1, -1.0)]), 0.0);
    assert!(allows(&both, &bind) && !allows(&both, &[Edit::BindShared(vec![(0, 0), (1, 1)])]));
}

#[test]
fn a_delay_in_perspective_form_is_found_to_be_a_cone() {
    // Two links of capacity 4 share a flow of 3. A link's delay is 16 load / (4 - load), and is paid for.
    let mut problem = binaries(2, Quadratic::new());
    let (mut cost, mut total) = (sum([(0, 1.0), (1, 1.5)]), Quadratic::new());
    for on in 0..2 {
        let [flow, load, delay] = [INF, INF, 50.0].map(|upper| problem.add_variable("", 0.0, upper));
        problem.add_row("", -INF, sum([(flow, 1.0), (on, -4.0)]), 0.0);
        let other = problem.add_variable("", 0.0, 0.5);
        problem.add_row("", -INF, sum([(other, 1.0), (on, -1.0)]), 0.0);
        problem.add_row("", 0.0, sum([(load, 1.0), (flow, -1.0), (other, -1.0)]), INF);
        problem.add_row(
            "",
            -INF,
            times(4.0, load, on).plus_product(-1.0, delay, on).plus_product(0.25, load, delay),
            0.0,
        );
        (cost, total) = (cost.plus(0.25, delay), total.plus(1.0, flow).plus(1.0, other));
    }
    problem.add_row("", 3.0, total, 3.0);
    problem.set_objective(Sense::Minimize, cost);
    let (_, items) = assert_verifies(&problem, &by(Strategy::Auto));
    let is_polar = |term: &(f64, Term)| matches!(term.1, Term::Polar(_));
    assert!(items.iter().any(|item| matches!(item, Item::Edit(Edit::BindShared(_)))));
    assert!(
        items.iter().any(|item| matches!(item, Item::Step(Step::Terms(terms)) if terms.iter().any(is_polar)))
    );
    let least = crate::solve(&problem, &Options::default()).unwrap().objective.unwrap();
    assert!((least - 7.3).abs() < 1e-3, "{least}");
}

#[test]
fn a_convex_step_takes_only_products_that_keep_their_sign() {
    let problem = with_row(square(x().scaled(-1.0)), x(), 0.5);
    let step = |weight, first, second, bound| {
        let products = vec![(weight, (first, second))];
        [Step::Convex(Box::new(Convex {
            bound,
            unit: 1.0,
            diagonal: vec![1e-6; 2],
            products,
            ..Convex::default()
        }))]
    };
    assert!(accepts(&problem, &step(-1.0, Factor(ROW, 0.5), None, -0.51)));
    assert!(!accepts(&problem, &step(-1.0, Factor(ROW, 0.5), None, -0.49)));
    assert!(!accepts(&problem, &step(-1.0, Factor(ROW, 0.4), None, -0.51)));
    assert!(accepts(&problem, &step(-1.0, Factor(ROW, 0.5), Some(Factor(X, -1.0)), -9.0)));
    assert!(!accepts(&problem, &step(-1.0, Factor(ROW, 0.5), Some(Factor(X, -0.9)), -9.0)));
}

/// An assignment, an ordering, a colouring, a sparse graph, or binaries that switch flows.
fn draw_structured(random: &mut ChaCha8Rng, case: usize) -> Problem {
    let mut problem = binaries([9, 10, 12, 12, 4][case % 5], Quadratic::new());
    let count = problem.variables.len();
    let mut objective = expression(random, count, count, [40, 20, 0, 16, 2][case % 5]);
    match case % 5 {
        0 => {
            for k in 0..3 {
                problem.add_row("", 1.0, sum((0..3).map(|j| (3 * k + j, 1.0))), 1.0);
                problem.add_row("", 1.0, sum((0..3).map(|j| (3 * j + k, 1.0))), 1.0);
            }
        }
        1 => {
            let before = |i: usize, j: usize| j * (j - 1) / 2 + i;
            for (i, j, k) in (2..5).flat_map(|k| (1..k).flat_map(move |j| (0..j).map(move |i| (i, j, k)))) {
                let cycle = sum([(before(i, j), 1.0), (before(j, k), 1.0), (before(i, k), -1.0)]);
                problem.add_row("", -INF, cycle.scaled(-1.0), 0.0);
                problem.add_row("", -INF, cycle, 1.0);
            }
        }
        2 => {
            objective = Quadratic::new();
            for i in 0..4 {
                problem.add_row("", 1.0, sum((0..3).map(|colour| (3 * i + colour, 1.0))), 1.0);
                for (j, weight) in (0..i).map(|j| (j, small(random, 3))) {
                    objective = (0..3).fold(objective, |sum, colour| {
                        sum.plus_product(weight, 3 * i + colour, 3 * j + colour)
                    });
                }
            }
        }
        3 => {}
        _ => {
            let [flow, copy] = ["flow", "copy"].map(|name| problem.add_integer(name, 0.0, 6.0));
            let level = problem.add_variable("level", 0.0, 2.0);
            problem.add_row(
                "",
                -INF,
                sum([(flow, 1.0), (0, -30.0), (1, small(random, 3))]),
                small(random, 1),
            );
            problem.add_row("", -INF, sum([(1, 1.0), (2, 1.0), (3, -1.0)]), 1.0);
            problem.add_row("", -INF, sum([(level, 2.0), (flow, -1.0)]), 0.0);
            problem.add_row("", 1.0, sum([(copy, 1.0), (flow, -1.0), (3, small(random, 1))]), 1.0);
            objective = objective
                .plus_product(small(random, 2), copy, 2)
                .plus_product(1.0, level, level)
                .plus(-3.0, level);
        }
    }
    problem.set_objective(Sense::Minimize, objective);
    if case % 10 == 1 {
        // In terms of 2b - 1, so that the reverse of an order is as good.
        let products = std::mem::take(&mut problem.objective.products);
        let centred = |sum: Quadratic, (i, j, c): (usize, usize, f64)| {
            sum.plus_product(2.0 * c, i, j).plus(-c, i).plus(-c, j)
        };
        problem.set_objective(Sense::Minimize, products.into_iter().fold(Quadratic::new(), centred));
    }
    problem
}

#[test]
fn structured_models_reach_their_optimum_with_a_proof_and_a_trail_that_replays() {
    let (mut random, mut kinds) = (ChaCha8Rng::seed_from_u64(21), HashSet::new());
    for case in 0..150 {
        let problem = draw_structured(&mut random, case);
        let (least, options) =
            (grid_minimum(&problem), by([Strategy::Auto, Strategy::Sdp, Strategy::BMc][case % 3]));
        let (_, items) = assert_verifies(&problem, &options);
        let outcome = crate::solve(&problem, &options).unwrap();
        assert!(
            (outcome.objective.unwrap() - least).abs() < 1e-3 && outcome.bound.unwrap() <= least,
            "{problem:?}"
        );
        assert_replays(&problem, case.is_multiple_of(2));
        kinds.extend(
            items
                .iter()
                .filter_map(|item| if let Item::Edit(edit) = item { Some(discriminant(edit)) } else { None }),
        );
    }
    let cases = Cases { variable: 0, steps: Default::default(), limits: Vec::new(), rows: Vec::new() };
    let wanted = [
        Edit::Cases(Box::new(cases)),
        Edit::Define(vec![]),
        Edit::Order(vec![]),
        Edit::Mirror(vec![]),
        Edit::Eliminate(vec![]),
    ];
    assert!(wanted.iter().all(|edit| kinds.contains(&discriminant(edit))));
}

//! Variables for sums: the rule, and the models that get them.

use super::edits::{allows, proves};
use super::honest::assert_verifies;
use super::presolved::assert_replays;
use super::rules::{square, times, with_row, x};
use super::*;
use crate::Status;

fn introduced(items: &[Item]) -> usize {
    items.iter().filter(|item| matches!(item, Item::Edit(Edit::Introduce(_)))).count()
}

fn distance(first: [usize; 2], second: [usize; 2]) -> Quadratic {
    first.into_iter().zip(second).fold(Quadratic::new(), |sum, (i, j)| {
        sum.plus_product(1.0, i, i).plus_product(-2.0, i, j).plus_product(1.0, j, j)
    })
}

/// Points in the unit square, with the largest least squared distance. `skew` spoils each square a little.
fn spread_points(count: usize, skew: f64) -> Problem {
    let mut problem = Problem::new();
    let points: Vec<[usize; 2]> =
        (0..count).map(|_| [(); 2].map(|()| problem.add_variable("", 0.0, 1.0))).collect();
    let least = problem.add_variable("least", 0.0, 2.0);
    for (place, &first) in points.iter().enumerate() {
        for &second in &points[..place] {
            let spoilt = distance(first, second).plus_product(skew, first[0], first[0]);
            problem.add_row("", 0.0, spoilt.plus_product(skew, first[1], first[1]).plus(-1.0, least), INF);
        }
    }
    problem.set_objective(Sense::Maximize, Quadratic::new().plus(1.0, least));
    problem
}

#[test]
fn a_new_variable_is_free_and_only_its_row_says_what_it_is() {
    let problem =
        with_row(square(x()), times(-1.0, 0, 0).plus_product(2.0, 0, 1).plus_product(-1.0, 1, 1), -1.0);
    let (sum, excess) = (Edit::Introduce(x().plus(-1.0, 1)), Factor(Quantity::Row(1), 0.0));
    let at_most = |value| {
        let limit = Limit { variable: 2, is_upper: true, value };
        [sum.clone(), Edit::Narrow(vec![(1.0, Term::Single(excess))], vec![limit])]
    };
    assert!(proves(&problem, &at_most(2.0), -1.0) && !proves(&problem, &at_most(2.0), -0.99));
    assert!(!allows(&problem, &at_most(2.0_f64.next_down())));
    assert!(!allows(&problem, &[Edit::Introduce(x().plus(1.0, 2))]), "it cannot hold itself");
    assert!(!allows(&problem, &[Edit::Introduce(x().plus_constant(1.0))]));

    let rewritten = |upper| {
        let own = Factor(Quantity::Variable(2), 0.0);
        let terms = vec![
            Term::of_row(&problem.minimized(), -1.0, 0),
            (-1.0, Term::Product(excess, excess)),
            (-2.0, Term::Product(excess, own)),
        ];
        let sides = [(-INF, Vec::new()), (upper, terms)];
        [sum.clone(), Edit::Row(Box::new(NewRow { index: 0, expression: times(-1.0, 2, 2), sides }))]
    };
    assert!(allows(&problem, &rewritten(-1.0)) && !allows(&problem, &rewritten(-1.001)));
}

#[test]
fn distances_get_variables_only_where_their_squares_are_exact() {
    for (skew, sums) in [(0.0, 20), (1e-12, 0)] {
        let problem = spread_points(5, skew);
        let (status, items) = assert_verifies(&problem, &by(Strategy::Auto));
        assert_eq!(introduced(&items), sums);
        assert!(sums == 0 || status == Status::Optimal, "the sums keep the tree small");
        assert_replays(&problem, true);
        let best = crate::solve(&problem, &Options::default()).unwrap();
        assert!((best.objective.unwrap() - 0.5).abs() < 1e-4);

        let start = best.solution.unwrap().into_iter().enumerate().collect();
        let again =
            crate::solve(&problem, &Options { start, node_limit: Some(0), ..Options::default() }).unwrap();
        assert!((again.objective.unwrap() - 0.5).abs() < 1e-4);
    }
}

#[test]
fn a_delay_on_a_sum_of_flows_is_found_to_be_a_cone() {
    // Two links of capacity 4 carry two goods of 1.5 each. A link's delay is 4 load / (4 - load).
    let (mut problem, mut cost) = (Problem::new(), Quadratic::new());
    let mut totals = [Quadratic::new(), Quadratic::new()];
    for price in [1.0, 1.5] {
        let (on, delay) = (problem.add_integer("", 0.0, 1.0), problem.add_variable("", 0.0, 50.0));
        let (mut load, mut queue) = (Quadratic::new().plus(-4.0, on), Quadratic::new().plus(4.0, delay));
        for total in &mut totals {
            let flow = problem.add_variable("", 0.0, INF);
            *total = total.clone().plus(1.0, flow);
            (load, queue) = (load.plus(1.0, flow), queue.plus(-4.0, flow).plus_product(-1.0, flow, delay));
        }
        problem.add_row("", -INF, load, 0.0);
        problem.add_row("", 0.0, queue, INF);
        cost = cost.plus(price, on).plus(1.0, delay);
    }
    totals.into_iter().for_each(|total| problem.add_row("", 1.5, total, INF));
    problem.set_objective(Sense::Minimize, cost);
    let (status, items) = assert_verifies(&problem, &by(Strategy::Auto));
    let is_polar = |term: &(f64, Term)| matches!(term.1, Term::Polar(_));
    assert_eq!((status, introduced(&items)), (Status::Optimal, 2));
    assert!(
        items.iter().any(|item| matches!(item, Item::Step(Step::Terms(terms)) if terms.iter().any(is_polar)))
    );
    let least = crate::solve(&problem, &Options::default()).unwrap().objective.unwrap();
    assert!((least - 7.3).abs() < 1e-3, "{least}");
}

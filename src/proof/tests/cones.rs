//! The polar of a cone, honest and forged.

use rand::SeedableRng;

use super::rules::{ROW, accepts, times, with_row};
use super::*;

const Y: Quantity = Quantity::Variable(1);
const Z: Quantity = Quantity::Variable(2);

/// Minimises `y + z - 2x` where `x^2 <= yz`. That is zero at best, unless y and z may be negative.
fn rotated(lower: f64) -> Problem {
    let mut problem = Problem::new();
    problem.add_variable("x", -4.0, 4.0);
    problem.add_variable("y", lower, 4.0);
    problem.add_variable("z", lower, 4.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(-2.0, 0).plus(1.0, 1).plus(1.0, 2));
    with_row(problem, times(1.0, 0, 0).plus_product(-1.0, 1, 2), 0.0)
}

fn honest() -> Polar {
    Polar {
        side: Factor(ROW, 0.0),
        axis: vec![(1.0, Factor(Y, 0.0)), (1.0, Factor(Z, 0.0))],
        offset: 0.0,
        variables: vec![0, 1, 2],
        pole: vec![1.0, 1.0, 1.0, 0.0],
    }
}

fn shows(problem: &Problem, weight: f64, polar: Polar, bound: f64) -> bool {
    accepts(problem, &[Step::Terms(vec![(weight, Term::Polar(Box::new(polar)))]), Step::Bound(bound)])
}

#[test]
fn a_polar_needs_its_pole_in_the_one_cone_that_the_box_allows() {
    let problem = &rotated(0.0);
    assert!(shows(problem, -2.0, honest(), 0.0) && !shows(problem, -2.0, honest(), 1e-9));
    assert!(!shows(problem, 2.0, honest(), -1e3), "the row has no such side");
    assert!(!shows(&rotated(-4.0), -2.0, honest(), -1e3), "the box meets both cones");
    let forgeries: [fn(&mut Polar); 9] = [
        |polar| polar.pole[0] = 1.0f64.next_up(),
        |polar| polar.pole.iter_mut().for_each(|p| *p = -*p),
        |polar| polar.pole.truncate(3),
        |polar| polar.axis.truncate(1),
        |polar| polar.axis.iter_mut().for_each(|part| part.0 = 0.4),
        |polar| polar.axis.push((-1e-3, Factor(ROW, 0.0))),
        |polar| polar.side.1 = -1.0,
        |polar| polar.side.0 = Quantity::Objective,
        |polar| (polar.variables, polar.pole) = (vec![1, 2], vec![1.0; 3]),
    ];
    for (case, forge) in forgeries.into_iter().enumerate() {
        let mut polar = honest();
        forge(&mut polar);
        assert!(!shows(problem, -2.0, polar, -1e3), "{case}");
    }
}

#[test]
fn whatever_polar_is_accepted_holds_on_a_grid() {
    let (random, mut accepted) = (&mut ChaCha8Rng::seed_from_u64(3), 0);
    for _ in 0..3000 {
        let mut problem = rotated([0.0, 0.0, -1.0][random.random_range(0..3)]);
        problem.variables.iter_mut().for_each(|variable| variable.upper = 1.0);
        problem.rows[0].expression =
            problem.rows[0].expression.clone().plus(small(random, 1), 0).normalized();
        problem.rows[0].upper = small(random, 1);
        let pole: Vec<f64> = (0..4).map(|_| small(random, 2)).collect();
        let polar =
            Polar { side: Factor(ROW, problem.rows[0].upper), offset: small(random, 2), pole, ..honest() };
        let &[x, y, z, one] = &polar.pole[..] else { unreachable!() };
        let slope = problem.rows[0].expression.linear.first().map_or(0.0, |term| term.1);
        let plane = Quadratic::new().plus(-2.0 * x - slope * one, 0).plus(z, 1).plus(y, 2);
        problem.set_objective(Sense::Minimize, plane.plus_constant(2.0 * polar.side.1 * one - slope * x));
        if shows(&problem, -2.0, polar, 0.0) {
            assert!(grid_minimum(&problem) >= 0.0, "{problem:?}");
            accepted += usize::from(problem.objective.range(&problem.domain()).lo < 0.0);
        }
    }
    assert!(accepted >= 10, "{accepted}");
}

#[test]
fn the_solver_proves_a_cone_by_its_polars() {
    let mut problem = rotated(0.0);
    problem.objective = Quadratic::new().plus(-3.0, 0).plus(1.0, 1).plus(1.7, 2);
    let (outcome, items) = prove(&problem, &by(Strategy::Auto));
    assert_eq!((verdict(&problem, &items).unwrap().claim.finding, outcome.nodes), (Finding::Optimal, 1));
    let has_polar = |terms: &Terms| terms.iter().any(|term| matches!(term.1, Term::Polar(_)));
    assert!(items.iter().any(|item| matches!(item, Item::Step(Step::Terms(terms)) if has_polar(terms))));
}

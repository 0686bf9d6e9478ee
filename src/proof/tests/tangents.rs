//! The tangent of a convex sum.

use std::sync::Arc;

use rand::SeedableRng;

use super::rules::{accepts, square, times};
use super::*;
use crate::proof::Tangents;

fn tangent(weight: f64, variables: &[usize], curvature: f64, bound: f64) -> [Step; 2] {
    let pivots = variables.iter().map(|&variable| Pivot { variable, at: 0.0, curvature }).collect();
    [Step::Terms(vec![(weight, Term::Tangent(pivots))]), Step::Bound(bound)]
}

#[test]
fn a_tangent_needs_convexity_beyond_its_curvature() {
    let form = |c: f64| square(times(1.0, 0, 0).plus_product(c, 0, 1).plus_product(1.0, 1, 1));
    assert!(accepts(&form(1.9), &tangent(1.0, &[0, 1], 0.0, 0.0)));
    assert!(!accepts(&form(1.9), &tangent(1.0, &[0, 1], 0.0, 1e-300)));
    assert!(accepts(&form(1.0), &tangent(1.0, &[1, 0], 0.499, 0.0)));
    assert!(!accepts(&form(1.0), &tangent(1.0, &[1, 0], 0.5_f64.next_up(), 0.0)));
    assert!(!accepts(&form(2.0_f64.next_up()), &tangent(1.0, &[0, 1], 0.0, -1.0)));
    assert!(accepts(&form(2.0), &tangent(1.0, &[0, 1], -1e-14, -3e-14)));
    assert!(!accepts(&form(1.0), &tangent(-1.0, &[0, 1], 0.0, -9.0)));
    assert!(!accepts(&form(1.0), &tangent(1.0, &[0, 1, 0], 0.0, -9.0)));
    assert!(!accepts(&square(times(-1.0, 0, 0)), &tangent(1.0, &[0], 0.0, -9.0)));
    assert!(!accepts(&square(times(1.0, 0, 1)), &tangent(1.0, &[0, 1], 0.0, -9.0)));
}

/// Squares of forms that vanish at a known point, less a trace, are negative there.
#[test]
fn no_form_with_a_negative_direction_passes() {
    let mut random = ChaCha8Rng::seed_from_u64(10);
    let mut shifted = 0;
    for case in 0..200 {
        let count = 3 + case % 9;
        let (mut problem, mut objective) = (Problem::new(), Quadratic::new());
        let units: Vec<f64> = (0..count).map(|_| 2f64.powi(random.random_range(-20..20))).collect();
        (0..count).for_each(|j| _ = problem.add_variable(format!("x{j}"), -1.0, 1.0));
        for _ in 0..2 * count {
            let (i, j, k) = [(); 3].map(|()| random.random_range(0..count)).into();
            let (a, b) = (small(&mut random, 9), small(&mut random, 9));
            let form = [(i, a * units[i]), (j, b * units[j]), (k, -(a + b) * units[k])];
            for ((i, a), (j, b)) in form.iter().flat_map(|&first| form.map(|second| (first, second))) {
                objective = objective.plus_product(a * b, i, j);
            }
        }
        problem.set_objective(Sense::Minimize, objective);
        let steps = |share: f64| {
            let pivot = |j: usize| Pivot { variable: j, at: 0.0, curvature: share * units[j] * units[j] };
            [Step::Terms(vec![(1.0, Term::Tangent((0..count).map(pivot).collect()))]), Step::Bound(-1e30)]
        };
        assert!(!accepts(&problem, &steps(1e-15)), "{problem:?}");
        shifted += usize::from(accepts(&problem, &steps(-1e-8)));
    }
    assert_eq!(shifted, 200);
}

#[test]
fn inexact_multipliers_give_a_close_bound_on_free_variables() {
    // The optimum of x^2 + xy + y^2 + z under z = x - 2 and x + y >= 2 is 1.75, at x = 0.5 and y = 1.5.
    let mut problem = Problem::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| problem.add_variable(name, -INF, INF));
    problem.add_row("sum", 2.0, Quadratic::new().plus(1.0, x).plus(1.0, y), INF);
    problem.add_row("tie", -2.0, Quadratic::new().plus(1.0, z).plus(-1.0, x), -2.0);
    let objective = times(1.0, x, x).plus_product(1.0, x, y).plus_product(1.0, y, y).plus(1.0, z);
    problem.set_objective(Sense::Minimize, objective);
    let (domain, tangents) = (problem.domain(), Tangents::new(&Arc::new(problem.minimized())));
    let (terms, bound) =
        tangents.bound(&domain, 1.0, &[-3.5 + 1e-9, -1.0 - 1e-9], &[0.5, 1.5 + 1e-9, -1.5]).unwrap();
    assert!((1.75 - 1e-7..=1.75).contains(&bound), "{bound}");
    assert!(accepts(&problem, &[Step::Terms(terms), Step::Bound(bound)]));
}

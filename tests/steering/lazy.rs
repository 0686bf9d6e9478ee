use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::{
    Event, Expression, Options, Outcome, Point, Problem, Relation, Status, Var, solve_with_lazy_rows,
};

use super::{enumerated, knapsacks, on_threads, sign};

/// Also checks that each point that is shown has been accepted.
fn solved(
    problem: &Problem,
    options: &Options,
    mut separate: impl FnMut(&[f64]) -> Vec<Relation>,
) -> Outcome {
    let (mut accepted, mut shown) = (Vec::new(), Vec::new());
    let recorded = |point: &Point| {
        let rows = separate(&point.values);
        accepted.extend(rows.is_empty().then(|| point.clone()));
        rows
    };
    let mut objectives = Vec::new();
    let watch = |event: Event<'_>| match event {
        Event::Point(point) => shown.push(point.values.clone()),
        Event::Progress(progress) => objectives.extend(progress.objective),
        _ => {}
    };
    let outcome = solve_with_lazy_rows(problem, options, recorded, watch).unwrap();
    let all = shown.iter().chain(&outcome.solution).chain(outcome.points.iter().map(|point| &point.values));
    all.for_each(|values| assert!(accepted.iter().any(|point| point.values == *values)));
    assert!(objectives.iter().all(|&objective| accepted.iter().any(|point| point.objective == objective)));
    outcome
}

#[test]
fn hidden_rows_give_the_enumerated_optimum_under_every_other_option() {
    for seed in 0..24 {
        let (problem, mut random) = (knapsacks(seed, 1, 10), ChaCha8Rng::seed_from_u64(seed));
        let mut row = || (0..10).map(|_| f64::from(random.random_range(-3..5))).collect::<Vec<_>>();
        let hidden: Vec<_> = (0..2 + seed % 12).map(|_| row()).collect();
        let violated =
            |x: &[f64]| hidden.iter().find(|row| row.iter().zip(x).map(|(c, x)| c * x).sum::<f64>() > 1.5);
        let relation =
            |row: &Vec<f64>| Expression::sum((0..10).map(|j| row[j] * Expression::variable(j))).at_most(1.0);
        let optimum = enumerated(&problem, 10, |x| violated(x).is_none());
        let mut options = on_threads(1 + seed as usize % 3);
        options.points = if seed % 4 == 0 { 4 } else { 1 };
        if seed % 4 == 1 {
            options.start_from(&saddlebound::solve(&problem, &options).unwrap().solution.unwrap());
        }
        options.cutoff = optimum.filter(|_| seed % 4 == 2).map(|optimum| optimum + sign(&problem) * 0.1);
        let separate = |x: &[f64]| Vec::from_iter(violated(x).map(relation));
        let outcome = solved(&problem, &options, separate);
        let Some(optimum) = optimum else {
            assert_eq!(outcome.status, Status::Infeasible);
            continue;
        };
        assert!(outcome.status == Status::Optimal && (outcome.objective.unwrap() - optimum).abs() < 1e-6);
        options.cutoff = Some(optimum - sign(&problem) * 0.1);
        assert_eq!(solved(&problem, &options, separate).status, Status::Cutoff);
    }
}

/// Two cities, and whether the tour joins them.
type Edge = (usize, usize, Var);

/// A tour through random cities, with the distances and the edges.
fn tour(cities: usize, seed: u64) -> (Problem, Vec<Vec<f64>>, Vec<Edge>) {
    let (mut random, mut problem) = (ChaCha8Rng::seed_from_u64(seed), Problem::new());
    let places: Vec<[f64; 2]> =
        (0..cities).map(|_| [(); 2].map(|()| random.random_range(0.0..1000.0))).collect();
    let from = |a: &[f64; 2]| places.iter().map(|b| (a[0] - b[0]).hypot(a[1] - b[1]).round()).collect();
    let distances: Vec<Vec<f64>> = places.iter().map(from).collect();
    let pairs = (0..cities).flat_map(|i| (0..i).map(move |j| (i, j)));
    let edges: Vec<_> =
        pairs.map(|(i, j)| (i, j, problem.integer_var(format!("e{i}_{j}"), 0.0, 1.0))).collect();
    for city in 0..cities {
        let own = edges.iter().filter(|edge| edge.0 == city || edge.1 == city);
        problem.add("degree", Expression::sum(own.map(|edge| edge.2.into())).equals(2.0));
    }
    problem.minimize(Expression::sum(edges.iter().map(|&(i, j, x)| distances[i][j] * x)));
    (problem, distances, edges)
}

fn subtour_rows(cities: usize, edges: &[Edge], x: &[f64]) -> Vec<Relation> {
    let mut group: Vec<usize> = (0..cities).collect();
    for &(i, j, _) in edges.iter().filter(|edge| x[edge.2.index()] > 0.5) {
        let (old, new) = (group[i], group[j]);
        group.iter_mut().filter(|it| **it == old).for_each(|it| *it = new);
    }
    let row = |name: usize| {
        let size = group.iter().filter(|&&it| it == name).count();
        let inside = edges.iter().filter(|edge| group[edge.0] == name && group[edge.1] == name);
        (0 < size && size < cities)
            .then(|| Expression::sum(inside.map(|edge| edge.2.into())).at_most(size as f64 - 1.0))
    };
    (0..cities).filter_map(row).collect()
}

/// By Held and Karp's recursion.
fn shortest_tour(distances: &[Vec<f64>]) -> f64 {
    let n = distances.len();
    let mut least = vec![vec![f64::INFINITY; n]; 1 << n];
    least[1][0] = 0.0;
    for (set, last) in (1..1 << n).flat_map(|set| (0..n).map(move |last| (set, last))) {
        for next in (0..n).filter(|next| set >> next & 1 == 0) {
            least[set | 1 << next][next] =
                least[set | 1 << next][next].min(least[set][last] + distances[last][next]);
        }
    }
    (0..n).map(|last| least[(1 << n) - 1][last] + distances[last][0]).fold(f64::INFINITY, f64::min)
}

#[test]
fn subtour_rows_give_the_shortest_tour_and_runs_repeat() {
    for seed in 0..4 {
        let (problem, distances, edges) = tour(13, seed);
        let settings = [(1, false), (1, false), (3, false), (3, true), (3, true)];
        let [first, again, parallel, repeatable, repeated] = settings.map(|(threads, repeatable)| {
            let (mut asked, mut options) = (Vec::new(), on_threads(threads));
            options.repeatable = Some(repeatable);
            let outcome = solved(&problem, &options, |x| {
                asked.push(x.to_vec());
                subtour_rows(13, &edges, x)
            });
            (outcome.objective, outcome.nodes, asked)
        });
        assert_eq!([first.0, parallel.0, repeated.0], [Some(shortest_tour(&distances)); 3]);
        assert_eq!([&first, &repeatable], [&again, &repeated]);
    }
}

#[test]
fn the_rows_of_a_tour_of_forty_cities_give_a_proof_and_a_limit_gives_no_subtours() {
    let ((problem, _, edges), mut rows) = (tour(40, 1), Vec::new());
    let outcome = solved(&problem, &on_threads(2), |x| {
        let new = subtour_rows(40, &edges, x);
        rows.extend(new.clone());
        new
    });
    let (mut whole, mut options, proof) =
        (problem.clone(), on_threads(1), tempfile::NamedTempFile::new().unwrap());
    options.node_limit = Some(1);
    let stopped = solved(&problem, &options, |x| subtour_rows(40, &edges, x));
    assert!(stopped.status == Status::NodeLimit && stopped.bound <= outcome.objective);

    (options.node_limit, options.proof) = (None, Some(proof.path().into()));
    assert!(solve_with_lazy_rows(&problem, &options, |_| Vec::new(), |_| {}).is_err());
    rows.into_iter().for_each(|row| whole.add("subtour", row));
    saddlebound::solve(&whole, &options).unwrap();
    let proved = saddlebound::check_proof(&whole, proof.path(), None).unwrap().bound;
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, proved));
}

#[test]
fn lazy_rows_may_join_parts_and_bound_what_is_unbounded_without_them() {
    let mut problem = Problem::new();
    let [x, y] = ["x", "y"].map(|name| problem.var(name, f64::NEG_INFINITY, f64::INFINITY));
    problem.maximize(3.0 * x + 4.0 * y);
    let tangent = |tolerance: f64| {
        move |at: &[f64]| {
            let size = at[0].hypot(at[1]);
            Vec::from_iter(
                (size > 1.0 + tolerance).then(|| (at[0] / size * x + at[1] / size * y).at_most(1.0)),
            )
        }
    };
    let outcome = solved(&problem, &on_threads(1), tangent(1e-5));
    assert!(
        outcome.status == Status::Optimal && (outcome.objective.unwrap() - 5.0).abs() < 1e-3,
        "{outcome:?}"
    );
    let open = solved(&problem, &on_threads(1), |_| Vec::new());
    assert!(open.status == Status::Unproven && open.bound.is_none());
    let stubborn = solved(&problem, &on_threads(1), |_| vec![(x + 2.0 * y).at_most(1.0), x.at_most(1.0)]);
    assert_eq!((stubborn.status, stubborn.solution), (Status::Unproven, None));
}

#[test]
fn a_panic_or_a_bad_row_reaches_the_caller() {
    let (problem, options) = (tour(20, 0).0, on_threads(3));
    let fails = || solve_with_lazy_rows(&problem, &options, |_| std::panic::panic_any(7_u8), |_| {});
    assert_eq!(catch_unwind(AssertUnwindSafe(fails)).unwrap_err().downcast_ref(), Some(&7_u8));
    let stranger = |_: &Point| vec![Expression::variable(9999).at_most(1.0)];
    let error = solve_with_lazy_rows(&problem, &options, stranger, |_| {}).unwrap_err();
    assert!(error.to_string().contains("lazy1"), "{error}");
    assert!(!options.cancel.is_cancelled());
}

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::backends::data::LpStatus;
use crate::linalg::dot;
use crate::stop::{StopReason, StopSignal};

const INF: f64 = f64::INFINITY;
const AMPLE: Request = Request { iterations: 10_000, cutoff: INF, has_new_costs: false };

/// Small whole numbers, so that ties and dependent rows are common.
fn sides(random: &mut ChaCha8Rng, around: f64) -> (f64, f64) {
    let mut room = || [0.0, 0.0, 1.0, 2.0, 5.0, INF, INF][random.random_range(0..7)];
    (around - room(), around + room())
}

fn rows(random: &mut ChaCha8Rng, point: &[f64], count: usize) -> Rows {
    let (mut rows, density) = (Rows::default(), (5.0 / point.len() as f64).min(0.5));
    for _ in 0..count {
        let mut entry = |j| random.random_bool(density).then(|| (j, f64::from(random.random_range(-3..=3))));
        let terms: Vec<_> = (0..point.len()).filter_map(&mut entry).filter(|term| term.1 != 0.0).collect();
        let (lower, upper) = sides(random, terms.iter().map(|&(j, a)| a * point[j]).sum());
        rows.push(lower, terms, upper);
    }
    rows
}

/// A programme that holds the point.
fn drawn(random: &mut ChaCha8Rng) -> (Simplex, Vec<f64>) {
    let most = if random.random_bool(0.1) { 150 } else { 30 };
    let point: Vec<f64> =
        (0..random.random_range(1..most)).map(|_| random.random_range(-2..3).into()).collect();
    let (mut lp, mut columns) = (Simplex::default(), Columns::default());
    for &x in &point {
        let (lower, upper) = sides(random, x);
        columns.push(random.random_range(-2..3).into(), lower - 1.0, upper);
    }
    let count = random.random_range(0..most);
    lp.load(&columns, &rows(random, &point, count));
    (lp, point)
}

fn scatter(entries: &[Entry], factor: f64, dense: &mut [f64]) {
    entries.iter().for_each(|&(j, a)| dense[j as usize] += factor * a);
}

/// The least of `weight * costs - multipliers * rows` within all sides, with rounding errors left out.
fn lagrangian(lp: &Simplex, weight: f64, multipliers: &[f64]) -> f64 {
    let mut all: Vec<f64> = lp.costs.iter().map(|cost| weight * cost).collect();
    multipliers.iter().enumerate().for_each(|(row, y)| scatter(lp.row(row), -y, &mut all));
    all.extend(multipliers);
    let least = |(k, y): (usize, f64)| y * if y > 0.0 { lp.lower[k] } else { lp.upper[k] };
    all.into_iter().enumerate().filter(|(_, y)| y.abs() > 1e-8).map(least).sum()
}

/// Solves, and checks the certificate that the status promises.
fn certified(lp: &mut Simplex, request: Request) -> LpStatus {
    let status = lp.solve(request, &StopSignal::default());
    let LpSolution { mut primal, duals, objective } = lp.solution();
    lp.matrix.extend(&mut primal);
    let holds = (0..primal.len()).all(|k| lp.lower[k] - 1e-7 <= primal[k] && primal[k] <= lp.upper[k] + 1e-7);
    match status {
        LpStatus::Optimal => assert!(holds && (lagrangian(lp, 1.0, &duals) - objective).abs() < 1e-6),
        LpStatus::CutOff => assert!(lagrangian(lp, 1.0, &duals) > request.cutoff - 1e-6),
        LpStatus::Infeasible => assert!(lp.dual_ray().is_some_and(|ray| lagrangian(lp, 0.0, &ray) > 0.0)),
        LpStatus::Unbounded => {
            let edge = &lp.scratch.slopes.values[..primal.len()];
            let gain = -dot(&lp.costs, edge);
            let is_open = |k: usize| edge[k].abs() < 1e-8 || lp.room(k, gain * edge[k]).is_infinite();
            assert!(holds && gain.abs() > 1e-9 && (0..edge.len()).all(is_open));
        }
        _ => panic!("{status:?}"),
    }
    status
}

#[test]
fn every_answer_has_its_certificate_after_any_edit() {
    let mut seen = Vec::new();
    for seed in 0..300 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let ((mut lp, point), mut request) = (drawn(random), AMPLE);
        assert_ne!(certified(&mut lp, request), LpStatus::Infeasible);
        let mut bases = vec![lp.basis().unwrap()];
        for _ in 0..20 {
            let j = random.random_range(0..point.len());
            match random.random_range(0..7) {
                0 => lp.add_rows(&rows(random, &point, 3)),
                1 => lp.retain_rows(|row| row % 7 != j % 7),
                2 => {
                    let around = point[j] + f64::from(random.random_range(-1..2));
                    let (lower, upper) = sides(random, around);
                    lp.set_column_bounds(j, lower, upper);
                }
                3 => {
                    lp.set_costs(&point.iter().map(|_| random.random_range(-2..3).into()).collect::<Vec<_>>())
                }
                4 => lp.set_basis(&bases[j % bases.len()]),
                5 => {
                    let mut any = |count| (0..count).map(|_| STATUSES[random.random_range(0..4)]).collect();
                    lp.set_basis(&Basis { columns: any(point.len()), rows: any(lp.matrix.len()) });
                }
                _ => request.cutoff = f64::from(random.random_range(-30..10)),
            }
            request.has_new_costs = random.random();
            seen.push(certified(&mut lp, request));
            bases.extend(lp.basis());
        }
    }
    for status in [LpStatus::Optimal, LpStatus::Infeasible, LpStatus::Unbounded, LpStatus::CutOff] {
        assert!(seen.contains(&status), "{status:?}");
    }
}

const STATUSES: [BasisStatus; 4] =
    [BasisStatus::Lower, BasisStatus::Basic, BasisStatus::Upper, BasisStatus::Zero];

#[test]
fn highs_takes_over_the_basis_and_hands_one_back() {
    let (stop, mut optimal) = (StopSignal::default(), 0);
    for seed in 0..30 {
        let (mut lp, _) = drawn(&mut ChaCha8Rng::seed_from_u64(seed));
        lp.solve(Request { iterations: 2, ..AMPLE }, &stop);
        if lp.solve_by_highs(AMPLE, &stop) == LpStatus::Optimal {
            let (theirs, pivots) = (lp.solution().objective, lp.iterations());
            assert_eq!((certified(&mut lp, AMPLE), lp.iterations()), (LpStatus::Optimal, pivots));
            assert!((lp.solution().objective - theirs).abs() < 1e-6);
            optimal += 1;
        }
    }
    assert!(optimal > 5);
}

#[test]
fn a_tableau_row_holds_no_other_basic_column() {
    for seed in 0..50 {
        let (mut lp, point) = drawn(&mut ChaCha8Rng::seed_from_u64(seed));
        lp.solve(AMPLE, &StopSignal::default());
        let basic: Vec<usize> = (0..point.len()).filter(|&j| lp.status[j] == BasisStatus::Basic).collect();
        for &j in &basic {
            let mut sum = vec![0.0; point.len()];
            lp.tableau_row(j).unwrap().iter().for_each(|&(row, y)| scatter(lp.row(row), y, &mut sum));
            assert!(basic.iter().all(|&k| (sum[k] - f64::from(j == k)).abs() < 1e-8));
        }
    }
}

#[test]
fn limits_stop_a_solve_and_bad_data_does_not_hang_it() {
    let (mut lp, mut columns, mut rows) = (Simplex::default(), Columns::default(), Rows::default());
    (0..2).for_each(|_| columns.push(1.0, 0.0, 9.0));
    rows.push(1.0, [(0, 1.0), (1, 2.0)], INF);
    lp.load(&columns, &rows);
    assert_eq!(
        lp.solve(Request { iterations: 0, ..AMPLE }, &StopSignal::default()),
        LpStatus::IterationLimit
    );
    let stop = StopSignal::default();
    stop.fire(StopReason::Interrupted);
    assert_eq!(lp.solve(AMPLE, &stop), LpStatus::Stopped);
    for bad in [f64::NAN, INF, 1e300] {
        let mut rows = rows.clone();
        rows.push(2.0, [(0, bad), (1, -bad)], 3.0);
        lp.load(&columns, &rows);
        lp.solve(AMPLE, &StopSignal::default());
        let LpSolution { primal, duals, .. } = lp.solution();
        assert!(primal.iter().chain(&duals).all(|number| number.is_finite()));
    }
}

/// `B'B` for a sparse `B` of small whole numbers, which is often singular.
fn hessian(random: &mut ChaCha8Rng, order: usize) -> Vec<Vec<f64>> {
    let (mut matrix, count) = (vec![vec![0.0; order]; order], random.random_range(1..=order + 2));
    let factor = rows(random, &vec![0.0; order], count);
    for row in 0..factor.len() {
        factor.terms(row).for_each(|(i, a)| factor.terms(row).for_each(|(j, b)| matrix[i][j] += a * b));
    }
    matrix
}

/// Solves a QP, and checks the certificate against the LP whose costs are the gradient at its point.
fn certified_quadratic(lp: &mut Simplex, matrix: &[Vec<f64>], request: Request) -> LpStatus {
    let status = lp.solve(request, &StopSignal::default());
    let LpSolution { mut primal, duals, objective } = lp.solution();
    let gradient: Vec<f64> = matrix.iter().zip(&lp.costs).map(|(row, c)| c + dot(row, &primal)).collect();
    let costs = std::mem::replace(&mut lp.costs, gradient);
    let bound = objective - dot(&lp.costs, &primal) + lagrangian(lp, 1.0, &duals);
    lp.costs = costs;
    lp.matrix.extend(&mut primal);
    let holds = (0..primal.len()).all(|k| lp.lower[k] - 1e-7 <= primal[k] && primal[k] <= lp.upper[k] + 1e-7);
    match status {
        LpStatus::Optimal => assert!(holds && (bound - objective).abs() < 1e-6, "{bound} for {objective}"),
        LpStatus::CutOff => assert!(bound > request.cutoff - 1e-6),
        LpStatus::Infeasible => assert!(lp.dual_ray().is_some_and(|ray| lagrangian(lp, 0.0, &ray) > 0.0)),
        LpStatus::Unbounded => {
            let edge = &lp.scratch.slopes.values[..matrix.len()];
            assert!(
                holds && dot(&lp.costs, edge) < 0.0 && matrix.iter().all(|row| dot(row, edge).abs() < 1e-5)
            );
        }
        _ => {}
    }
    status
}

#[test]
fn nearly_every_convex_qp_gets_an_answer_and_each_answer_has_its_certificate() {
    let mut seen = Vec::new();
    for seed in 0..200 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let ((mut lp, point), mut request) = (drawn(random), AMPLE);
        let (matrix, mut columns) = (hessian(random, point.len()), Hessian::default());
        matrix.iter().for_each(|row| columns.push(row.iter().copied().enumerate().filter(|it| it.1 != 0.0)));
        lp.set_hessian(Some(Arc::new(columns)));
        assert_ne!(certified_quadratic(&mut lp, &matrix, request), LpStatus::Infeasible);
        let mut bases = vec![lp.basis().unwrap()];
        for _ in 0..15 {
            let j = random.random_range(0..point.len());
            match random.random_range(0..6) {
                0 => lp.add_rows(&rows(random, &point, 3)),
                1 => lp.retain_rows(|row| row % 7 != j % 7),
                2 | 3 => {
                    let around = point[j] + f64::from(random.random_range(-1..2));
                    let (lower, upper) = sides(random, around);
                    lp.set_column_bounds(j, lower, upper);
                }
                4 => lp.set_basis(&bases[j % bases.len()]),
                _ => request.cutoff = f64::from(random.random_range(-30..100)),
            }
            seen.push(certified_quadratic(&mut lp, &matrix, request));
            bases.extend(lp.basis());
        }
    }
    let answers = [LpStatus::Optimal, LpStatus::Infeasible, LpStatus::Unbounded, LpStatus::CutOff];
    assert!(answers.iter().all(|status| seen.contains(status)));
    let failures = seen.iter().filter(|status| !answers.contains(status)).count();
    assert!(200 * failures < seen.len(), "{failures} of {}", seen.len());
}

#[test]
fn a_programme_that_highs_refuses_fails_with_a_solution_of_its_own_size() {
    let (mut lp, mut columns, mut rows) = (Simplex::default(), Columns::default(), Rows::default());
    columns.push(INF, 0.0, 1.0);
    rows.push(0.0, [(0, 1.0)], 1.0);
    lp.load(&columns, &rows);
    assert_eq!(lp.solve_by_highs(AMPLE, &StopSignal::default()), LpStatus::Failed);
    assert_eq!((lp.solution().primal.len(), lp.solution().duals.len()), (1, 1));
}

#[test]
fn a_crossover_leads_from_inside_the_optimal_face_to_an_optimal_basis() {
    let (random, mut faces) = (&mut ChaCha8Rng::seed_from_u64(7), 0);
    for _ in 0..300 {
        let (mut lp, _) = drawn(random);
        let costs = lp.costs.clone();
        if certified(&mut lp, AMPLE) != LpStatus::Optimal {
            continue;
        }
        // A slight change of the costs leads to another vertex of the same face.
        let mut inside = lp.solution();
        lp.set_costs(&Vec::from_iter(costs.iter().map(|cost| cost + random.random_range(-1e-6..1e-6))));
        if lp.solve(AMPLE, &StopSignal::default()) != LpStatus::Optimal {
            continue;
        }
        let other = lp.solution().primal;
        faces += usize::from(other.iter().zip(&inside.primal).any(|(a, b)| (a - b).abs() > 0.1));
        inside.primal.iter_mut().zip(other).for_each(|(a, b)| *a = 0.5 * (*a + b));
        lp.set_costs(&costs);
        lp.cross_over(&inside, &StopSignal::default());
        assert_eq!(certified(&mut lp, Request { iterations: 3, ..AMPLE }), LpStatus::Optimal);
        assert!((lp.solution().objective - inside.objective).abs() < 1e-6);
    }
    assert!(faces > 20, "{faces}");
}

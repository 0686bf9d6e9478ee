use super::*;
use crate::stop::{StopReason, StopSignal};

const INF: f64 = f64::INFINITY;

/// Minimise `-x - y` subject to `x + 2y <= 4` and `-3x - y >= -6`, with both nonnegative.
fn example() -> Lp {
    let (mut columns, mut rows) = (Columns::default(), Rows::default());
    columns.push(-1.0, 0.0, INF);
    columns.push(-1.0, 0.0, INF);
    rows.push(-INF, [(0, 1.0), (1, 2.0)], 4.0);
    rows.push(-6.0, [(0, -3.0), (1, -1.0)], INF);
    let mut lp = Lp::new();
    lp.load(&columns, &rows);
    lp
}

fn solved(lp: &mut Lp) -> LpStatus {
    lp.solve(None, &StopSignal::default())
}

#[test]
fn duals_are_signed_by_side_and_a_basis_restarts_at_the_optimum() {
    let mut lp = example();
    assert_eq!(solved(&mut lp), LpStatus::Optimal);
    let LpSolution { primal, duals, objective } = lp.solution();
    assert!((objective + 2.8).abs() < 1e-9 && (primal[0] - 1.6).abs() < 1e-9);
    assert!((duals[0] + 0.4).abs() < 1e-9 && (duals[1] - 0.2).abs() < 1e-9, "{duals:?}");

    let mut again = example();
    assert!(again.set_basis(&lp.basis().unwrap()));
    assert_eq!((solved(&mut again), again.iterations()), (LpStatus::Optimal, 0));
}

#[test]
fn a_basis_outlives_every_edit_but_a_load() {
    let (mut lp, mut rows) = (example(), Rows::default());
    assert_eq!((lp.basis(), solved(&mut lp)), (None, LpStatus::Optimal));
    let optimal = lp.basis();
    lp.set_costs(&[-1.0, -2.0]);
    rows.push(-INF, [(0, 1.0)], 8.0);
    lp.add_rows(&rows);
    let mut longer = optimal.unwrap();
    longer.rows.push(BasisStatus::Basic);
    assert_eq!(lp.basis(), Some(longer));
}

#[test]
fn a_ray_shows_infeasibility() {
    let (mut lp, mut rows) = (example(), Rows::default());
    rows.push(3.0, [(0, 1.0)], INF);
    lp.add_rows(&rows);
    assert_eq!(solved(&mut lp), LpStatus::Infeasible);
    assert!(lp.dual_ray().unwrap()[1] > 0.0);
}

#[test]
fn limits_stop_a_solve_and_bad_data_fails_it() {
    let mut lp = example();
    assert_eq!(lp.solve(Some(0), &StopSignal::default()), LpStatus::IterationLimit);
    let stop = StopSignal::default();
    stop.fire(StopReason::Interrupted);
    assert_eq!(lp.solve(None, &stop), LpStatus::Stopped);
    for bad in [(7, 1.0), (0, f64::NAN), (0, 1e300)] {
        let (mut lp, mut rows) = (example(), Rows::default());
        rows.push(0.0, [bad], 1.0);
        lp.add_rows(&rows);
        assert_eq!(solved(&mut lp), LpStatus::Failed);
    }
}

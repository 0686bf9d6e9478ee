//! Binaries that exclude each other in pairs: clique cuts close the root, and their lemmas verify.

use rand::SeedableRng;

use super::*;
use crate::Status;

const JOBS: usize = 60;

/// Jobs that overlap in time exclude each other, by rows of several forms. Some binaries stand for a job left out.
/// The optimum comes from the usual recursion over the jobs' ends.
fn overlapping_jobs(random: &mut ChaCha8Rng) -> (Problem, f64) {
    let job = |random: &mut ChaCha8Rng| {
        let end = random.random_range(0..100);
        (
            end - random.random_range(5..25),
            end,
            f64::from(random.random_range(10..30)),
            random.random_bool(0.3),
        )
    };
    let mut jobs: Vec<(i32, i32, f64, bool)> = (0..JOBS).map(|_| job(random)).collect();
    jobs.sort_by_key(|job| job.1);
    let taken = |j: usize, c: f64| match jobs[j].3 {
        true => Quadratic::new().plus(-c, j).plus_constant(c),
        false => Quadratic::new().plus(c, j),
    };
    let (mut problem, mut objective, mut least) = (Problem::new(), Quadratic::new(), vec![0.0]);
    for (j, &(start, _, gain, _)) in jobs.iter().enumerate() {
        problem.add_integer(format!("x{j}"), 0.0, 1.0);
        objective.add_multiple(1.0, &taken(j, -gain));
        let before = jobs.partition_point(|other| other.1 <= start);
        least.push(f64::min(least[j], least[before] - gain));
        for other in before..j {
            let [a, b, room] = [[1.0, 1.0, 1.0], [7.0, 4.0, 7.0], [5.0, 6.0, 8.0]][random.random_range(0..3)];
            let mut row = taken(j, a);
            row.add_multiple(1.0, &taken(other, b));
            let side = room - std::mem::take(&mut row.constant);
            match random.random_bool(0.5) {
                true => problem.add_row(format!("r{j}_{other}"), -INF, row, side),
                false => problem.add_row(format!("r{j}_{other}"), -side, row.scaled(-1.0), INF),
            };
        }
    }
    problem.set_objective(Sense::Minimize, objective);
    (problem, least[JOBS])
}

#[test]
fn overlapping_jobs_close_at_the_root() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    for _ in 0..5 {
        let (problem, optimum) = overlapping_jobs(random);
        let (outcome, items) = prove(&problem, &by(Strategy::BMc));
        assert_eq!((outcome.status, outcome.nodes), (Status::Optimal, 1));
        assert_eq!(claimed_bound(&verdict(&problem, &items).unwrap().claim), optimum);
    }
}

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::model::{Quadratic, Sense};

const INF: f64 = f64::INFINITY;

fn propagated(problem: &Formulation, cutoff: f64) -> Result<Domain, Empty> {
    let mut domain = problem.domain();
    Propagator::new(problem).run(&mut domain, cutoff, &StopSignal::default()).map(|()| domain)
}

#[test]
fn a_quadratic_in_one_free_variable_is_taken_whole() {
    let mut problem = Formulation::new();
    let x = problem.add_variable("x", -INF, INF);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus_product(1.0, x, x).plus(-2.0, x));
    assert_eq!(propagated(&problem, 3.0).unwrap().interval(x), Interval::new(-1.0, 3.0));
    assert_eq!(propagated(&problem, -1.5).unwrap_err().source, Source::Cutoff(-1.5));
}

#[test]
fn decimal_data_keeps_its_whole_numbers() {
    let mut problem = Formulation::new();
    let n = problem.add_integer("n", 0.0, INF);
    problem.add_row("r", 0.3, Quadratic::new().plus(0.1, n), 0.3);
    assert_eq!(propagated(&problem, INF).unwrap().interval(n), Interval::point(3.0));
}

#[test]
fn a_planted_point_survives() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let mut shrunk = 0;
    for _ in 0..2000 {
        let mut problem = Formulation::new();
        let point: Vec<f64> = (0..4).map(|_| f64::from(random.random_range(-12..=12)) / 4.0).collect();
        for &value in &point {
            let mut reach = || [0.0, 0.7, 5.0, INF][random.random_range(0..4)];
            let j = problem.add_variable("x", value - reach(), value + reach());
            problem.variables[j].integer = value.fract() == 0.0;
        }
        for _ in 0..3 {
            let mut row = Quadratic::new();
            for _ in 0..random.random_range(1..4) {
                let c = random.random_range(-1.0..1.0) * 10f64.powi(random.random_range(-4..4));
                let (i, j) = (random.random_range(0..4), random.random_range(0..6));
                row = if j < 4 { row.plus_product(c, i, j) } else { row.plus(c, i) };
            }
            let row = row.normalized();
            let value = row.enclose(&point);
            let mut reach = || [0.0, 0.0, 1.0, INF][random.random_range(0..4)];
            problem.add_row("r", value.lo - reach(), row, value.hi + reach());
        }
        let domain = propagated(&problem, INF).unwrap();
        assert!((0..4).all(|j| domain.interval(j).contains(point[j])), "{problem:?}");
        shrunk += usize::from(domain != problem.domain());
    }
    assert!(shrunk > 1000, "{shrunk}");
}

#[test]
fn a_chain_beside_a_long_row_is_followed_to_its_end_in_linear_work() {
    struct Counted(Domain, usize);
    impl Shrinkable for Counted {
        fn domain(&self) -> &Domain {
            &self.0
        }
        fn note_visit(&mut self, terms: usize) {
            self.1 += terms;
        }
        fn shrink(&mut self, variable: usize, range: Interval, source: Source) {
            self.0.shrink(variable, range, source);
        }
    }

    let (count, mut problem) = (20_000, Formulation::new());
    (0..count).for_each(|j| _ = problem.add_integer("b", f64::from(j == 0), 1.0));
    for j in 1..count {
        problem.add_row("link", 0.0, Quadratic::new().plus(1.0, j).plus(-1.0, j - 1), INF);
    }
    let total = problem.add_variable("total", 0.0, INF);
    let sum = (0..count).fold(Quadratic::new().plus(-1.0, total), |sum, j| sum.plus(1.0, j));
    problem.add_row("sum", 0.0, sum, 0.0);
    let (mut target, stop) = (Counted(problem.domain(), 0), StopSignal::default());
    Propagator::new(&problem).run_from([0], &mut target, INF, &stop).unwrap();
    assert_eq!(target.0.interval(total), Interval::point(count as f64));
    assert!(target.1 < 100 * count, "{}", target.1);
}

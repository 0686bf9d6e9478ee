//! Box-constrained problems in the style of the `spar` set: maximise `x'Qx / 2 + c'x` on the unit box.

use rand::Rng;

use super::random::random_source;
use crate::model::{Problem, Quadratic, Sense};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BoxQp {
    pub n: usize,
    /// The chance in percent that an entry of `Q` or `c` is drawn.
    pub density: u8,
}

impl BoxQp {
    pub fn draw(&self, seed: u64) -> Problem {
        let name = format!("boxqp-n{:03}-d{:03}", self.n, self.density);
        let mut random = random_source(seed, &name);
        let mut entry = |largest: i32| match random.random_range(0..100) < self.density {
            true => Some(f64::from(random.random_range(-largest..=largest))),
            false => None,
        };
        let mut problem = Problem { name, ..Problem::new() };
        let mut objective = Quadratic::new();
        for j in 0..self.n {
            problem.add_variable(format!("x{}", j + 1), 0.0, 1.0);
            objective.linear.extend(entry(100).map(|c| (j, c)));
            let column = (0..=j).filter_map(|i| entry(50).map(|q| (i, j, if i == j { 0.5 * q } else { q })));
            objective.products.extend(column);
        }
        problem.set_objective(Sense::Maximize, objective);
        problem
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draw_has_about_its_density() {
        let problem = BoxQp { n: 100, density: 30 }.draw(0);
        assert!((1400..1600).contains(&problem.objective.products.len()));
        assert!(BoxQp { n: 5, density: 0 }.draw(0).objective.is_linear());
    }
}

//! A quick estimate of the least eigenvalue of a large symmetric matrix.

use nalgebra::DMatrix;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::dot;

const STEPS: usize = 60;

/// It errs upwards, and proves nothing. `multiply` writes the matrix times a vector.
pub(crate) fn least_eigenvalue(order: usize, mut multiply: impl FnMut(&[f64], &mut [f64])) -> Option<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut next: Vec<f64> = (0..order).map(|_| random.random_range(-1.0..1.0)).collect();
    let (mut previous, mut current) = (vec![0.0; order], vec![0.0; order]);
    let mut tridiagonal = DMatrix::zeros(STEPS, STEPS);
    let mut steps = 0;
    while steps < STEPS.min(order) {
        let length = dot(&next, &next).sqrt();
        if length < 1e-10 {
            break;
        }
        std::mem::swap(&mut previous, &mut current);
        current.iter_mut().zip(&next).for_each(|(entry, next)| *entry = next / length);
        multiply(&current, &mut next);
        let own = dot(&current, &next);
        (0..order).for_each(|i| next[i] -= own * current[i] + length * previous[i]);
        tridiagonal[(steps, steps)] = own;
        if steps > 0 {
            (tridiagonal[(steps, steps - 1)], tridiagonal[(steps - 1, steps)]) = (length, length);
        }
        steps += 1;
    }
    let used = tridiagonal.view((0, 0), (steps, steps)).into_owned();
    (steps > 0).then(|| used.try_symmetric_eigen(1e-10, 10_000))?.map(|eigen| eigen.eigenvalues.min())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_is_near_and_never_below() {
        for order in [1, 7, 500] {
            let entry = |i: usize| if i == order / 2 { -0.02 } else { i as f64 / order as f64 };
            let multiply = |x: &[f64], y: &mut [f64]| (0..order).for_each(|i| y[i] = entry(i) * x[i]);
            let estimate = least_eigenvalue(order, multiply).unwrap();
            assert!((-0.02 - 1e-9..-0.0199).contains(&estimate), "{estimate} at order {order}");
        }
    }
}

//! Solving a linear system with the factors of one that is only near it.

use super::vector::dot;

/// Replaces `vector` by `x` with `multiply(x)` near it, and returns the residual relative to `vector`.
///
/// This is the generalised conjugate residual method, with `precondition` as the approximate inverse.
/// Unlike plain refinement it also removes the error in a few directions where that inverse is poor.
pub(crate) fn refine(
    vector: &mut [f64],
    multiply: impl Fn(&[f64], &mut [f64]),
    mut precondition: impl FnMut(&mut [f64]),
    accuracy: f64,
    most_steps: usize,
) -> f64 {
    let add = |sum: &mut [f64], factor: f64, other: &[f64]| {
        sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
    };
    let (mut residual, size) = (vector.to_vec(), dot(vector, vector));
    precondition(vector);
    let mut image = vec![0.0; vector.len()];
    multiply(vector, &mut image);
    add(&mut residual, -1.0, &image);
    let (mut left, mut stalls) = (dot(&residual, &residual), 0);
    // Earlier steps, each with its image and that image's squared length. The images are orthogonal.
    let mut earlier: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();
    while left > accuracy * accuracy * size && earlier.len() < most_steps && stalls < 3 {
        let mut step = residual.clone();
        precondition(&mut step);
        multiply(&step, &mut image);
        for (old_step, old_image, length) in &earlier {
            let overlap = dot(&image, old_image) / length;
            add(&mut step, -overlap, old_step);
            add(&mut image, -overlap, old_image);
        }
        let length = dot(&image, &image);
        let factor = dot(&residual, &image) / length;
        if !factor.is_finite() {
            break;
        }
        add(vector, factor, &step);
        add(&mut residual, -factor, &image);
        let before = std::mem::replace(&mut left, dot(&residual, &residual));
        stalls = if left > 0.8 * before { stalls + 1 } else { 0 };
        earlier.push((step, image.clone(), length));
    }
    if size > 0.0 { (left / size).sqrt() } else { 0.0 }
}

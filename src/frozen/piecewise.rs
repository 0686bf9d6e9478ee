//! A piecewise-linear function as a blend of two neighbouring points.

use super::builder::{Builder, Definition};
use super::form::Form;
use crate::model::{Interval, piecewise_range};

type Point = (f64, f64);

/// Whether the slopes never fall, and whether they never rise.
fn curvature(points: &[Point]) -> [bool; 2] {
    let slope =
        |pair: &[Point]| (Interval::point(pair[1].1) - pair[0].1) / (Interval::point(pair[1].0) - pair[0].0);
    let slopes: Vec<Interval> = points.windows(2).map(slope).collect();
    let has_no_jump = slopes.iter().all(|slope| slope.magnitude().is_finite());
    [1.0, -1.0]
        .map(|sign| has_no_jump && slopes.windows(2).all(|pair| ((pair[1] - pair[0]) * sign).lo >= 0.0))
}

/// The weights of the way beyond the first point, of each point, and of the way beyond the last. At a
/// jump, they give the value nearest to `y`.
fn weights_at(points: &[Point], x: f64, y: f64) -> Vec<f64> {
    let (count, mut weights) = (points.len(), vec![0.0; points.len() + 2]);
    let unit = |k: usize| Some(points[k + 1].0 - points[k].0).filter(|&width| width > 0.0).unwrap_or(1.0);
    let nearest = |k: usize| y.max(points[k].1.min(points[k + 1].1)).min(points[k].1.max(points[k + 1].1));
    let jumps = (0..count - 1)
        .filter(|&k| points[k].0 == x && points[k + 1].0 == x && points[k].1 != points[k + 1].1);
    if let Some(k) = jumps.min_by(|&a, &b| (nearest(a) - y).abs().total_cmp(&(nearest(b) - y).abs())) {
        let share = (nearest(k) - points[k].1) / (points[k + 1].1 - points[k].1);
        (weights[k + 1], weights[k + 2]) = (1.0 - share, share);
        return weights;
    }
    match points.partition_point(|point| point.0 < x) {
        0 => (weights[0], weights[1]) = ((points[0].0 - x) / unit(0), 1.0),
        next if next == count => {
            (weights[count], weights[count + 1]) = (1.0, (x - points[count - 1].0) / unit(count - 2))
        }
        next => {
            let share = (x - points[next - 1].0) / unit(next - 1);
            (weights[next], weights[next + 1]) = (1.0 - share, share);
        }
    }
    weights
}

impl Builder {
    /// At a jump, a point takes the value of `result` if there is one, and else the least.
    pub fn piecewise(&mut self, argument: Form, points: &[Point], result: Option<usize>) -> Form {
        let argument = self.flattened(argument);
        let (range, last) = (self.range(&argument), points.len() - 1);
        let (mut weights, mut x, mut y) = (Vec::new(), Form::default(), Form::default());
        let mut total = Form::default();
        for place in 0..points.len() + 2 {
            let end = [(0, 1, -1.0), (last, last - 1, 1.0)][usize::from(place > 0)];
            let ((from, inner, outwards), is_point) = (end, (1..=points.len()).contains(&place));
            let (from, inner) = (points[from], points[inner]);
            let (coordinates, most) = if is_point {
                (vec![points[place - 1]], 1.0)
            } else {
                let beyond = ((range - from.0) * outwards).hi;
                if beyond <= 0.0 {
                    continue;
                } else if from.0 == inner.0 {
                    (vec![(outwards, 0.0)], beyond)
                } else {
                    let width = (Interval::point(from.0) - inner.0).abs();
                    (vec![from, (-inner.0, -inner.1)], (Interval::new(0.0, beyond) / width).hi)
                }
            };
            let j = self.add_variable(Interval::new(0.0, most), false);
            weights.push((place, j));
            total.0.extend(Form::term(f64::from(is_point), j).0);
            for (a, b) in coordinates {
                (x, y) = (x + Form::term(a, j), y + Form::term(b, j));
            }
        }
        let least = points.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
        let (at, listed, places) = (argument.quadratic(), points.to_vec(), weights.clone());
        self.steps.push(Box::new(move |point| {
            let values = weights_at(&listed, at.value(point), result.map_or(least, |j| point[j]));
            places.iter().for_each(|&(place, j)| point[j] = values[place]);
        }));
        self.row(1.0, total, 1.0);
        self.row(0.0, x - argument, 0.0);
        let y = self.flattened(y);
        let value = y.quadratic();
        let result = self.auxiliary(piecewise_range(points, range), move |point| value.value(point));
        self.add_row(0.0, (y - Form::variable(result)).quadratic(), 0.0);
        let weights = weights.into_iter().map(|weight| weight.1).collect();
        self.define(result, Definition::Piecewise(weights, curvature(points)));
        Form::variable(result)
    }
}

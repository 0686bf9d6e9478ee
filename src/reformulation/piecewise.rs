//! A piecewise-linear function as a blend of two neighbouring points.

use super::builder::Builder;
use super::form::Form;
use crate::model::{Interval, Problem, Quadratic, Rule, piecewise_range};
use crate::proof::format::{Auxiliary, Definition, Fact};

type Point = (f64, f64);

const NEAR_JUMP: f64 = 1e-7;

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

/// Of the points that lie at `x`, the place of the one nearest to `y`.
pub(super) fn nearest_point(points: &[Point], x: f64, y: f64) -> Option<usize> {
    let miss = |k: usize| (points[k].1 - y).abs();
    (0..points.len()).filter(|&k| points[k].0 == x).min_by(|&a, &b| miss(a).total_cmp(&miss(b)))
}

/// Moves a value onto a jump that it misses only by rounding error.
pub(super) fn onto_jump(points: &[Point], x: &mut f64) {
    let mut jumps = points.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].0);
    *x = jumps.find(|at| (*x - at).abs() <= NEAR_JUMP).unwrap_or(*x);
}

/// What the definition of a piecewise-linear variable says.
pub(super) struct Blend<'a> {
    argument: Quadratic,
    points: &'a [Point],
    /// At a jump, the variable takes the value of this one if there is one, and else the least.
    result: Option<usize>,
    has_gaps: bool,
}

impl<'a> Blend<'a> {
    pub fn of(written: &'a Problem, definition: &'a Definition) -> Option<Self> {
        if let Definition::Piecewise(argument, points) = definition {
            let blend = Self { argument: argument.clone(), points, result: None, has_gaps: false };
            return (points.len() >= 2).then_some(blend);
        }
        let &Definition::Graph(k) = definition else { return None };
        let Rule::Function { result, function } = &written.constructs.constraints[k].rule else {
            return None;
        };
        let (x, points, has_gaps) = function.as_piecewise()?;
        Some(Self { argument: Quadratic::new().plus(1.0, x), points, result: Some(*result), has_gaps })
    }

    /// Whether the slopes never fall, and whether they never rise.
    pub fn curvature(&self) -> [bool; 2] {
        let slope = |pair: &[Point]| {
            (Interval::point(pair[1].1) - pair[0].1) / (Interval::point(pair[1].0) - pair[0].0)
        };
        let slopes: Vec<Interval> = self.points.windows(2).map(slope).collect();
        let has_no_jump = slopes.iter().all(|slope| slope.magnitude().is_finite());
        [1.0, -1.0]
            .map(|sign| has_no_jump && slopes.windows(2).all(|pair| ((pair[1] - pair[0]) * sign).lo >= 0.0))
    }

    /// For the way beyond an end: that end, its neighbour, and the sign of the way. `None` for a point.
    fn end(&self, place: usize) -> Option<(Point, Point, f64)> {
        let (points, last) = (self.points, self.points.len() - 1);
        match place {
            0 => Some((points[0], points[1], -1.0)),
            _ => (place > last + 1).then(|| (points[last], points[last - 1], 1.0)),
        }
    }

    /// What a unit of a place's weight adds to the argument and to the value, as a sum that is not rounded.
    fn steps(&self, place: usize) -> Vec<Point> {
        match self.end(place) {
            None => vec![self.points[place - 1]],
            Some((from, inner, outwards)) if from.0 == inner.0 => vec![(outwards, 0.0)],
            Some((from, inner, _)) => vec![from, (-inner.0, -inner.1)],
        }
    }

    /// For each place.
    pub fn weights_at(&self, point: &[f64]) -> Vec<f64> {
        let least = || self.points.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
        let (x, y) = (self.argument.value(point), self.result.map_or_else(least, |j| point[j]));
        match nearest_point(self.points, x, y).filter(|_| self.has_gaps) {
            Some(k) => (0..self.points.len() + 2).map(|place| f64::from(place == k + 1)).collect(),
            None => weights_at(self.points, x, y),
        }
    }

    pub fn value(&self, weights: &[f64]) -> f64 {
        let rise = |place: usize| self.steps(place).iter().map(|step| step.1).sum::<f64>();
        weights.iter().enumerate().filter(|it| *it.1 != 0.0).map(|(place, weight)| weight * rise(place)).sum()
    }

    /// The weights of variable j, which are the first of the `later` variables. A `None` stands between two
    /// points that may not blend.
    pub fn members(&self, j: usize, later: &[Auxiliary]) -> Vec<Option<usize>> {
        let mut members = Vec::new();
        for (weight, auxiliary) in (j + 1..).zip(later) {
            let Definition::Weight(_, place) = auxiliary.definition else { break };
            let is_jump = |pair: &[Point]| self.has_gaps && pair[0].0 == pair[1].0;
            if place >= 2 && self.points.get(place - 2..place).is_some_and(is_jump) {
                members.push(None);
            }
            members.push(Some(weight));
        }
        members
    }
}

impl Builder<'_> {
    /// The variable with this definition, which is of a piecewise-linear function.
    pub fn piecewise(&mut self, definition: Definition) -> Form {
        let blend = Blend::of(self.written, &definition).expect("a valid function has two points");
        let argument = Form::from(&blend.argument);
        let range = self.range(&argument);
        let j = self.define(piecewise_range(blend.points, range), definition.clone());
        let [mut total, mut x, mut y] = [const { Form(Vec::new()) }; 3];
        for place in 0..blend.points.len() + 2 {
            let most = blend.end(place).map_or(1.0, |(from, inner, outwards)| {
                let (beyond, width) =
                    (((range - from.0) * outwards).hi, (Interval::point(from.0) - inner.0).abs());
                if from.0 == inner.0 || beyond <= 0.0 {
                    beyond
                } else {
                    (Interval::new(0.0, beyond) / width).hi
                }
            });
            if most > 0.0 {
                let weight = self.add_variable(Interval::new(0.0, most), Definition::Weight(j, place));
                total = total + Form::term(f64::from(blend.end(place).is_none()), weight);
                for (a, b) in blend.steps(place) {
                    (x, y) = (x + Form::term(a, weight), y + Form::term(b, weight));
                }
            }
        }
        self.row(Fact::Total(j), 1.0, total, 1.0);
        self.row(Fact::Argument(j), 0.0, x - argument, 0.0);
        let excess = self.flattened(Form::variable(j) - y).quadratic();
        self.add_row(Fact::Definition(j), 0.0, excess, 0.0);
        Form::variable(j)
    }
}

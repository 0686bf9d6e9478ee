//! Tangent planes to second-order cones.

use std::sync::Arc;

use super::perspective::FIRST_SHARES;
use super::separation::Separation;
use crate::lifted::{LEAST_DEPTH, Origin, Polar};
use crate::linalg::largest;
use crate::model::Domain;
use crate::structure::{Conic, Structure};

/// A coordinate below this share of the largest is left out, for a cleaner row.
const LEAST_COORDINATE: f64 = 1e-10;

/// The plane that touches the cone where the way from `outside` along its centre enters it.
fn polar(Conic { cone, centre }: &Conic, mut outside: Vec<f64>) -> Option<Polar> {
    let least = LEAST_COORDINATE * largest(outside[..cone.variables.len()].iter().copied());
    outside[..cone.variables.len()].iter_mut().filter(|x| x.abs() < least).for_each(|x| *x = 0.0);
    let (a, b) = (cone.product(centre, centre).0, cone.product(centre, &outside).0);
    let (c, size) = cone.product(&outside, &outside);
    let root = (b * b - a * c).max(0.0).sqrt();
    let step = if b > 0.0 { -c / (b + root) } else { (root - b) / a };
    let size = size + (a * step * step).abs() + (b * step).abs();
    let deeper = step + 10.0 * LEAST_DEPTH * size / root;
    Polar::new(cone, outside.iter().zip(centre).map(|(x, centre)| x + deeper * centre).collect())
}

/// For the cones that the LP knows by their tangents alone. One with a binary gets them as an on/off variable
/// does, and any other on each side of each square.
pub(super) fn first_polars(structure: &Structure, domain: &Domain) -> Vec<Origin> {
    let mut cuts = Vec::new();
    for conic in structure.outer_cones() {
        let (variables, model) = (&conic.cone.variables, &structure.model);
        let mut points: Vec<Vec<f64>> = Vec::new();
        let is_binary = |j: usize| model.is_integer(j) && domain.width(j) == 1.0;
        if variables.iter().any(|&j| is_binary(j)) {
            let end = |&j: &usize| if is_binary(j) { domain.upper[j] } else { domain.clamp(j, 0.0) };
            let on: Vec<f64> = variables.iter().map(end).chain([1.0]).collect();
            for (place, &j) in variables.iter().enumerate().filter(|it| !is_binary(*it.1)) {
                for share in FIRST_SHARES.into_iter().filter(|_| domain.is_bounded(j)) {
                    let mut point = on.clone();
                    point[place] += share * (domain.upper[j] - on[place]);
                    points.push(point);
                }
            }
        } else {
            for (place, &j) in variables.iter().enumerate().filter(|it| conic.centre[it.0] == 0.0) {
                let signs = [domain.lower[j], domain.upper[j]].into_iter().zip([-1.0, 1.0]);
                for (_, sign) in signs.filter(|(end, sign)| end * sign > 0.0) {
                    points.push((0..=variables.len()).map(|i| if i == place { sign } else { 0.0 }).collect());
                }
            }
        }
        let outside = points.into_iter().filter(|point| conic.cone.product(point, point).0 < 0.0);
        cuts.extend(outside.filter_map(|point| polar(conic, point)).map(|it| Origin::Polar(Arc::new(it))));
    }
    cuts
}

impl Separation<'_> {
    pub(super) fn cones(&mut self) {
        let Self { structure, anchor, scale, y, .. } = *self;
        let mut point = Vec::new();
        for conic in structure.model.cones() {
            let variables = &conic.cone.variables;
            point.clear();
            point.extend(variables.iter().map(|&j| anchor[j] + y[j]).chain([1.0]));
            let (value, size) = conic.cone.product(&point, &point);
            let is_outside = value < -1e-10 * size && value < -1e-12;
            let Some(cut) = is_outside.then(|| polar(conic, point.clone())).flatten() else { continue };
            let sizes = cut.terms().filter_map(|(i, c, p)| Some(c * p * scale[*variables.get(i)?]));
            let violation = -conic.cone.product(&cut.pole, &point).0 / largest(sizes);
            self.offer(violation, || Origin::Polar(Arc::new(cut)));
        }
    }
}

//! Lines beside the curves of links: tangents, secants, and the envelopes of S-shapes and waves.

use super::separation::Separation;
use crate::lifted::{Origin, Support};
use crate::model::{Domain, Link};
use crate::structure::Structure;

/// A line whose result weighs less than this beside its other terms would be lost in the LP's tolerance.
const LEAST_WEIGHT: f64 = 1e-6;
/// How far a point that is too steep is moved towards a calm one, in turn.
const RETREATS: [f64; 12] = [0.0, 1e-8, 1e-6, 1e-4, 1e-2, 0.1, 0.5, 0.8, 0.95, 0.999, 0.999_999, 1.0];

/// Each link's place with each sign that it must hold up.
fn sides(structure: &Structure) -> impl Iterator<Item = (usize, &Link, f64)> {
    let links = structure.model.problem.links.iter().enumerate().filter(|it| !it.1.curve.has_jumps());
    links.flat_map(|(index, link)| link.signs().map(move |sign| (index, link, sign)))
}

/// The tangents of a convex side are made for the model's box, so that they never have to follow a node's.
fn support(structure: &Structure, domain: &Domain, index: usize, sign: f64, at: f64) -> Option<Support> {
    let (links, is_convex) = (&structure.model.problem.links, structure.model.is_convex_side(index, sign));
    let range = links[index].arguments(if is_convex { &structure.model.root } else { domain })?;
    let support = Support::new(links, index, sign, range, at)?;
    Some(Support { range: support.range.filter(|_| !is_convex), ..support })
}

fn is_moderate(support: &Support) -> bool {
    support.line.slope.abs() * LEAST_WEIGHT < 1.0 && support.line.offset.abs() < 1e9
}

pub(super) fn first_lines(structure: &Structure, domain: &Domain) -> Vec<Origin> {
    let mut cuts = Vec::new();
    for (index, link, sign) in sides(structure) {
        // A perspective matters most where its scale is greatest.
        let most = link.scale.map(|j| domain.upper[j]).filter(|most| most.is_finite() && *most > 0.0);
        let Some(range) = link.curve.restricted(domain.interval(link.argument) / most.unwrap_or(1.0)) else {
            continue;
        };
        let points = if range.magnitude().is_finite() {
            [0.02, 0.4, 0.98].map(|share| range.lo + share * (range.hi - range.lo))
        } else {
            [-2.0, 0.0, 2.0].map(|step| range.clamp(range.calm() + step))
        };
        let mut lines =
            Vec::from_iter(points.into_iter().filter_map(|at| support(structure, domain, index, sign, at)));
        lines.dedup_by(|a, b| a.line == b.line);
        cuts.extend(lines.into_iter().filter(is_moderate).map(Origin::from));
    }
    cuts
}

pub(super) fn lines_at(structure: &Structure, domain: &Domain, point: &[f64]) -> Vec<Origin> {
    let convex = sides(structure).filter(|&(index, _, sign)| structure.model.is_convex_side(index, sign));
    let lines =
        convex.filter_map(|(index, link, sign)| support(structure, domain, index, sign, link.at(point).1));
    lines.filter(is_moderate).map(Origin::from).collect()
}

impl Separation<'_> {
    pub(super) fn lines(&mut self) {
        let Self { structure, domain, anchor, scale, y, .. } = *self;
        let is_needed = !structure.model.problem.links.is_empty();
        let point = Vec::from_iter((0..domain.len()).take_while(|_| is_needed).map(|j| anchor[j] + y[j]));
        for (index, link, sign) in sides(structure) {
            let ((unit, own), result) = (link.at(&point), sign * point[link.result]);
            let Some(range) = link.arguments(domain).filter(|_| sign * link.value(&point) > result) else {
                continue;
            };
            // The violation in the columns' scale, and the weight of the result in the row.
            let measured = |slope: f64, offset: f64| {
                let of_scale = link.scale.map_or(0.0, |j| offset.abs() * scale[j]);
                let size = (slope.abs() * scale[link.argument]).max(of_scale).max(scale[link.result]);
                ((slope * point[link.argument] + offset * unit - result) / size, scale[link.result] / size)
            };
            let tangent = |at: f64| {
                let slope = sign * link.curve.derivatives(at)[0];
                measured(slope, sign * link.curve.value(at) - slope * at)
            };
            let (own, calm) = (range.clamp(own.clamp(-1e12, 1e12)), range.calm());
            let at = if tangent(own).1 > 1e3 * LEAST_WEIGHT || !link.curve.is_convex_on(sign, range) {
                own
            } else {
                let points = RETREATS.into_iter().map(|share| own + share * (calm - own));
                let usable = points
                    .map(|at| (tangent(at), at))
                    .filter(|it| it.0.1 > LEAST_WEIGHT && it.0.0.is_finite());
                usable.max_by(|a, b| a.0.0.total_cmp(&b.0.0)).map_or(own, |it| it.1)
            };
            if let Some(support) = support(structure, domain, index, sign, at) {
                self.offer(measured(support.line.slope, support.line.offset).0, || support.into());
            }
        }
    }
}

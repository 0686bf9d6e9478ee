//! The best points: each part's own, and the one of the whole problem that they make together.

pub(super) mod alternatives;
pub(super) mod exact_point;
pub(super) mod first_points;
pub(super) mod journal;
pub(super) mod referee;
pub(super) mod start;

use std::sync::Arc;

use num_rational::BigRational;

use super::points::journal::Journal;
use super::points::referee::Referee;
use crate::heuristics::Incumbent;
use crate::model::{Domain, Formulation, Problem, Quadratic, Rule};
use crate::presolve::{Component, Postsolve};
use crate::proof::format::Path;

/// Up to this many parts of a stand-in, each of their points is also judged by the constructs as written.
const MOST_MENDED_PARTS: usize = 300;

/// An incumbent that judges points in `problem` itself.
pub(super) fn incumbent_of(problem: &Arc<Formulation>, tolerance: f64) -> Incumbent {
    let problem = Arc::clone(problem);
    Incumbent::new(Box::new(move |point| problem.value_if_feasible(point, tolerance)))
}

/// The places of the constructs whose variables lie in this component and in no other.
fn own_constraints(written: &Problem, components: &[Component], component: &Component) -> Vec<usize> {
    let mut is_own = vec![None; written.variables.len()];
    for other in components {
        let visible = other.variables.iter().filter(|&&j| j < written.variables.len());
        visible.for_each(|&j| is_own[j] = Some(std::ptr::eq(other, component)));
    }
    let owns = |rule: &Rule| rule.variables().into_iter().filter_map(|j| is_own[j]).min() == Some(true);
    let constraints = written.constructs.constraints.iter().enumerate();
    constraints.filter(|(_, constraint)| owns(&constraint.rule)).map(|(place, _)| place).collect()
}

/// Where a part's variables lie in the whole.
struct Placement {
    variables: Vec<usize>,
    units: Vec<f64>,
    introduced: Vec<Quadratic>,
    /// The part's box before it was scaled.
    domain: Domain,
    tolerance: f64,
}

impl Placement {
    /// Bounds may stand for rows that presolve dropped, so a point just outside is moved onto them.
    fn unscaled(&self, point: &[f64]) -> Vec<f64> {
        let value = |j: usize| {
            let value = point[j] * self.units[j];
            let inside = self.domain.clamp(j, value);
            if (inside - value).abs() <= self.tolerance { inside } else { value }
        };
        (0..self.variables.len()).map(value).collect()
    }

    fn placed<'a>(&'a self, point: &[f64]) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        self.variables.iter().copied().zip(self.unscaled(point))
    }
}

/// Clones share the points, so that another thread can read them.
#[derive(Clone)]
pub(super) struct Points {
    /// That of the whole: the start, until the parts' points are put together.
    pub best: Arc<Incumbent>,
    pub journal: Arc<Journal>,
    pub referee: Referee,
    parts: Vec<(Arc<Incumbent>, Arc<Placement>)>,
    postsolve: Option<Arc<Postsolve>>,
}

impl Points {
    pub fn new(referee: Referee) -> Self {
        let journal = Arc::new(Journal::default());
        let (judge, notes) = (referee.clone(), Arc::clone(&journal));
        let best = Incumbent::new(Box::new(move |point| judge.value(point)))
            .telling(move |best| notes.note(best.value, &best.point));
        Self { best: Arc::new(best), journal, referee, parts: Vec::new(), postsolve: None }
    }

    /// Gives each component an incumbent. The points of a lone one are judged in the whole. Those of
    /// several are judged in their components, and in the whole once they are put together.
    pub fn divide(&mut self, components: &[Component], postsolve: Postsolve) {
        let (postsolve, tolerance) = (Arc::new(postsolve), self.referee.tolerance);
        let part = |component: &Component| {
            let (variables, units) = (component.variables.clone(), component.units().to_vec());
            let (introduced, domain) = (component.introduced().to_vec(), component.plain.domain());
            let placement = Arc::new(Placement { variables, units, introduced, domain, tolerance });
            let back = Arc::clone(&placement);
            let (referee, postsolve) = (self.referee.clone(), Arc::clone(&postsolve));
            let incumbent = if components.len() == 1 {
                let journal = Arc::clone(&self.journal);
                let restored = move |point: &[f64]| referee.restored(&postsolve, back.placed(point));
                let judge = restored.clone();
                Incumbent::new(Box::new(move |point| Some(judge(point)?.0))).telling(move |best| {
                    if let Some((value, point)) = journal.is_open().then(|| restored(&best.point)).flatten() {
                        journal.note(value, &point);
                    }
                })
            } else {
                let plain = Arc::clone(&component.plain);
                let stand_in = referee.stand_in;
                let own = (stand_in.written())
                    .filter(|_| stand_in.has_constructs() && components.len() <= MOST_MENDED_PARTS)
                    .map(|written| own_constraints(written, components, component));
                Incumbent::new(Box::new(move |point| {
                    let value = plain.value_if_feasible(&back.unscaled(point), tolerance)?;
                    let Some((written, own)) = stand_in.written().zip(own.as_ref()) else {
                        return Some(value);
                    };
                    let holds = |whole: &[f64]| {
                        own.iter()
                            .all(|&k| written.constructs.constraints[k].rule.miss(whole).size <= tolerance)
                    };
                    let whole = postsolve.restore(back.placed(point));
                    let mended = stand_in.mended(&whole);
                    let shifted = postsolve.shifted(mended.clone());
                    let share: Vec<f64> = back.variables.iter().map(|&j| shifted[j]).collect();
                    let of_mended = plain.value_if_feasible(&share, tolerance).filter(|_| holds(&mended));
                    of_mended.or_else(|| holds(&whole).then_some(value))
                }))
            };
            (Arc::new(incumbent), placement)
        };
        self.parts = components.iter().map(part).collect();
        self.postsolve = Some(postsolve);
    }

    pub fn forget_parts(&mut self) {
        self.gather();
        (self.parts, self.postsolve) = (Vec::new(), None);
    }

    /// The point of the whole in which one part takes `point`, and the others stay near zero.
    pub fn restore(&self, index: usize, point: &[f64]) -> Vec<f64> {
        self.postsolve
            .as_ref()
            .map_or_else(Vec::new, |postsolve| postsolve.restore(self.parts[index].1.placed(point)))
    }

    pub fn of_part(&self, index: usize) -> &Arc<Incumbent> {
        &self.parts[index].0
    }

    /// A point of the whole, shifted as presolve has shifted its variables.
    pub fn shifted(&self, point: &[f64]) -> Vec<f64> {
        self.postsolve.as_ref().map_or_else(Vec::new, |postsolve| postsolve.shifted(point.to_vec()))
    }

    /// A part's share of a [`shifted`](Self::shifted) point.
    pub fn share(&self, index: usize, point: &[f64]) -> Vec<f64> {
        let Placement { variables, units, introduced, domain, .. } = &*self.parts[index].1;
        let mut share: Vec<f64> =
            variables.iter().enumerate().map(|(j, &k)| domain.clamp(j, point[k]) / units[j]).collect();
        introduced.iter().for_each(|sum| share.push(sum.value(&share)));
        share
    }

    /// Offers the parts' best points, put together, to the whole. True if that is feasible.
    pub fn gather(&self) -> bool {
        let placed =
            self.parts.iter().map(|(incumbent, placement)| Some(placement.placed(&incumbent.best()?.point)));
        let values = placed.collect::<Option<Vec<_>>>().zip(self.postsolve.as_ref());
        let Some((values, postsolve)) = values else { return false };
        let restored = self.referee.restored(postsolve, values.into_iter().flatten());
        restored.is_some_and(|(_, point)| self.best.offer(&point))
    }

    /// A ray of one part as a path of the whole, on which the other parts rest at their best points.
    pub fn path(&self, index: usize, origin: &[BigRational], direction: &[BigRational]) -> Option<Path> {
        let (exact, zero) = (BigRational::from_float, BigRational::default);
        let mut courses = Vec::new();
        for (incumbent, placement) in
            (0..self.parts.len()).filter(|&other| other != index).map(|k| &self.parts[k])
        {
            for (j, value) in placement.placed(&incumbent.best()?.point) {
                courses.push((j, [exact(value)?, zero(), zero()]));
            }
        }
        let Placement { variables, units, .. } = &*self.parts[index].1;
        for (place, &j) in variables.iter().enumerate() {
            let unit = exact(units[place])?;
            courses.push((j, [&origin[place] * &unit, &direction[place] * &unit, zero()]));
        }
        self.postsolve.as_ref()?.restore_path(courses)
    }
}

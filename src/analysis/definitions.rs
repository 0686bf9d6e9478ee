//! The row or link that gives each auxiliary variable its value. This is a guess, which only guides the search.

use std::sync::Arc;

use crate::model::{Domain, Formulation, Quadratic};

#[derive(Clone, Copy)]
enum Source {
    Link(usize),
    /// Of the rows in which it is the latest variable, the last. That is where the rewriting puts its definition.
    Row(usize),
}

/// Each auxiliary variable that has one, in their order. Only a model with links has any.
pub(crate) struct Definitions {
    problem: Arc<Formulation>,
    sources: Vec<(usize, Source)>,
}

impl Definitions {
    pub fn new(problem: &Arc<Formulation>) -> Self {
        let mut sources = vec![None; if problem.links.is_empty() { 0 } else { problem.variables.len() }];
        for (index, row) in problem.rows.iter().enumerate().take_while(|_| !problem.links.is_empty()) {
            let latest = row.expression.variables().max().filter(|&j| problem.variables[j].is_auxiliary);
            if let Some(j) = latest.filter(|_| row.is_equality() || !row.expression.is_linear()) {
                sources[j] = Some(Source::Row(index));
            }
        }
        problem
            .links
            .iter()
            .enumerate()
            .for_each(|(index, link)| sources[link.result] = Some(Source::Link(index)));
        let sources = sources.into_iter().enumerate().filter_map(|(j, source)| Some((j, source?))).collect();
        Self { problem: Arc::clone(problem), sources }
    }

    pub fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    /// Shares each blame out among the variables of its definition too, by how much they move it. One split of a
    /// variable that many depend on narrows them all.
    pub fn pass_down(&self, domain: &Domain, blame: &mut [f64]) {
        let mut reaches = Vec::new();
        for &(j, source) in self.sources.iter().rev() {
            if blame[j] == 0.0 {
                continue;
            }
            reaches.clear();
            match source {
                Source::Link(index) => reaches
                    .extend(self.problem.links[index].inputs().map(|k| (k, f64::from(!domain.is_fixed(k))))),
                Source::Row(index) => {
                    let Quadratic { linear, products, .. } = &self.problem.rows[index].expression;
                    let both = products.iter().flat_map(|&(i, k, c)| [(i, k, c), (k, i, c)]);
                    let rates = both
                        .map(|(i, k, c)| (i, c * domain.interval(k).magnitude()))
                        .chain(linear.iter().copied());
                    reaches.extend(
                        rates.filter(|it| it.0 != j).map(|(k, rate)| (k, rate.abs() * domain.width(k))),
                    );
                }
            }
            let (total, passed) = (reaches.iter().map(|it| it.1).sum::<f64>(), blame[j]);
            if total.is_normal() {
                reaches.iter().for_each(|&(k, reach)| blame[k] += passed * reach / total);
            }
        }
    }

    /// Gives them their values in turn, as far as the box allows. With `only_equal`, an inequality keeps its room.
    pub fn apply(&self, domain: &Domain, point: &mut [f64], only_equal: bool) {
        for &(j, source) in &self.sources {
            let value = match source {
                Source::Link(index) => self.problem.links[index].value(point),
                Source::Row(index) if only_equal && !self.problem.rows[index].is_equality() => continue,
                Source::Row(index) => {
                    let (row, old) = (&self.problem.rows[index], point[j]);
                    let side = if row.upper.is_finite() { row.upper } else { row.lower };
                    let [zero, one] = [0.0, 1.0].map(|value| {
                        point[j] = value;
                        row.expression.value(point)
                    });
                    point[j] = old;
                    let (ratio, is_root) =
                        ((side - zero) / (one - zero), row.expression.products.iter().any(|it| it.0 == j));
                    if is_root { ratio.sqrt() } else { ratio }
                }
            };
            if value.is_finite() {
                point[j] = domain.clamp(j, value);
            }
        }
    }
}

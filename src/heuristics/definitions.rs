//! Starts at which the auxiliary variables have the values that the model's own give them.

use std::sync::Arc;

use crate::model::{Domain, Formulation};

#[derive(Clone, Copy)]
enum Source {
    Link(usize),
    /// Of the rows in which it is the latest variable, the last. That is where the rewriting puts its definition.
    Row(usize),
}

/// Each auxiliary variable that has one, in their order. Only a model with links has any.
pub(super) struct Definitions {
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

    pub fn apply(&self, domain: &Domain, point: &mut [f64]) {
        for &(j, source) in &self.sources {
            let value = match source {
                Source::Link(index) => self.problem.links[index].value(point),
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

//! The observer that passes progress on to the caller.

use std::time::Instant;

use crate::model::Sense;
use crate::outcome::Progress;
use crate::relax::Engine;
use crate::search::Tally;
use crate::solve::observers::Observer;
use crate::solve::state::State;

/// A value of the minimised objective in the user's sense. `None` unless it is finite.
pub(in crate::solve) fn shown(sense: Sense, value: f64) -> Option<f64> {
    value.is_finite().then_some(sense.sign() * value + 0.0)
}

pub(in crate::solve) struct ProgressReporter<'a> {
    watch: &'a mut dyn FnMut(&Progress),
    sense: Sense,
    started: Instant,
    named_engines: Vec<Engine>,
}

impl<'a> ProgressReporter<'a> {
    pub fn new(watch: &'a mut dyn FnMut(&Progress), sense: Sense, started: Instant) -> Self {
        Self { watch, sense, started, named_engines: Vec::new() }
    }
}

impl Observer for ProgressReporter<'_> {
    fn progress(&mut self, &Tally { nodes, open_nodes, objective, bound }: &Tally) {
        let (objective, bound) = (shown(self.sense, objective), shown(self.sense, bound));
        (self.watch)(&Progress { nodes, open_nodes, objective, bound, elapsed: self.started.elapsed() });
    }

    fn prepared(&mut self, state: &State) {
        if let [_, .., largest] = &state.parts[..] {
            let (count, size) = (state.parts.len(), largest.problem().variables.len());
            log::info!("The model has {count} independent parts, the largest of {size} variables");
        }
    }

    fn tree_begins(&mut self, state: &State, part: usize, engine: Engine) {
        if let Some(strategy) = state.parts[part].strategy().filter(|_| !self.named_engines.contains(&engine))
        {
            log::info!("Bound: {strategy}, by the engine {engine}");
            self.named_engines.push(engine);
        }
    }
}

//! The observer that logs the course of a solve, and keeps the same facts for its report.

use std::time::{Duration, Instant};

use super::{Observer, Phase, Tree};
use crate::model::{Formulation, Problem};
use crate::options::Options;
use crate::outcome::{Course, Outcome, Status, counted};
use crate::relax::Engine;
use crate::search::{Ending, Usage};
use crate::solve::state::State;

const PHASES: [(Phase, &str); 6] = [
    (Phase::Presolve, "presolve"),
    (Phase::ConvexSolve, "convex solve"),
    (Phase::FirstPoints, "first points"),
    (Phase::Search, "search"),
    (Phase::FinalChecks, "final checks"),
    (Phase::LazyRows, "lazy rows"),
];
const MOST_NAMES: usize = 5;
/// A model of many parts could fill the log with these.
const MOST_CHANGES_OF_LEAD: usize = 10;

pub(in crate::solve) struct Chronicle {
    /// The model's own variables and rows.
    written: [usize; 2],
    is_silent: bool,
    course: Course,
    phase: (Phase, Instant),
    times: [Option<Duration>; PHASES.len()],
    usage: Usage,
    named: Vec<Engine>,
    /// That of the running tree, and the last part that has had one.
    leader: Option<Engine>,
    largest_part: usize,
    changes_of_lead: usize,
    /// The part whose last tree has left the widest gap, and that gap.
    widest: Option<(usize, f64)>,
}

impl Chronicle {
    pub fn new(problem: &Problem, options: &Options, started: Instant) -> Self {
        Self {
            written: [problem.variables.len(), problem.rows.len()],
            is_silent: options.is_trial,
            course: Course::default(),
            phase: (Phase::Presolve, started),
            times: Default::default(),
            usage: Usage::default(),
            named: Vec::new(),
            leader: None,
            largest_part: 0,
            changes_of_lead: 0,
            widest: None,
        }
    }

    pub fn note(&mut self, label: &'static str, text: String) {
        if !self.is_silent {
            log::info!("{label}: {text}");
        }
        self.course.facts.push((label, text));
    }

    /// Later rounds of lazy rows would only repeat it.
    fn note_once(&mut self, label: &'static str, text: impl FnOnce() -> String) {
        if self.course.facts.iter().all(|fact| fact.0 != label) {
            self.note(label, text());
        }
    }

    pub fn switch_to(&mut self, phase: Phase) {
        let now = Instant::now();
        let (ended, since) = std::mem::replace(&mut self.phase, (phase, now));
        *self.times[ended as usize].get_or_insert_default() += now - since;
    }

    fn name(&mut self, engine: Engine) {
        if !self.named.contains(&engine) {
            self.named.push(engine);
            self.note("Engine", engine.to_string());
        }
    }

    /// Gives `outcome` the facts. The caller logs the last of them, below its table.
    pub fn close(mut self, outcome: &mut Outcome) {
        self.switch_to(Phase::FinalChecks);
        let is_open = !matches!(
            outcome.status,
            Status::Optimal
                | Status::NumericallyOptimal
                | Status::Infeasible
                | Status::Unbounded
                | Status::Cutoff
        );
        self.course.gap_variables.retain(|_| is_open);
        let seconds = |(phase, name): &(Phase, &str)| {
            Some(format!("{name} {:.3} s", self.times[*phase as usize]?.as_secs_f64()))
        };
        self.course.times = PHASES.iter().filter_map(seconds).collect::<Vec<_>>().join(", ");
        let Usage { total, heuristics, rival, .. } = self.usage;
        if !total.is_zero() {
            let shares = [
                ("bounds and splits", total.saturating_sub(heuristics + rival)),
                ("heuristics", heuristics),
                ("the rival engine", rival),
            ];
            let percent = |(name, time): &(&str, Duration)| {
                (!time.is_zero()).then(|| format!("{name} {:.0}%", 100.0 * time.div_duration_f64(total)))
            };
            self.course.times += &format!(
                "; in the search, {}",
                shares.iter().filter_map(percent).collect::<Vec<_>>().join(", ")
            );
        }
        outcome.course = self.course;
    }
}

/// The whole and its parts, side by side.
fn presolved(state: &State) -> String {
    let (whole, before) = (&state.whole, state.whole.domain());
    let sum = |count: fn(&Formulation) -> usize| {
        state.parts.iter().map(|part| count(part.problem())).sum::<usize>()
    };
    let mut tightened = 0;
    for component in state.parts.iter().map(|part| &part.component) {
        for (variable, &j) in component.plain.variables.iter().zip(&component.variables) {
            tightened +=
                usize::from(variable.lower > before.lower[j]) + usize::from(variable.upper < before.upper[j]);
        }
    }
    let left = |now: usize, noun: &str, before: usize| {
        counted(now, noun) + &if now == before { String::new() } else { format!(" (from {before})") }
    };
    let mut text = format!(
        "{}, {}, {} tightened",
        left(sum(|part| part.variables.len()), "variable", whole.variables.len()),
        left(sum(|part| part.rows.len()), "row", whole.rows.len()),
        counted(tightened, "bound"),
    );
    if let [_, .., largest] = &state.parts[..] {
        let size = counted(largest.problem().variables.len(), "variable");
        text += &format!("; {} independent parts, the largest of {size}", state.parts.len());
    }
    text
}

impl Observer for Chronicle {
    fn enters(&mut self, phase: Phase, state: &State) {
        self.switch_to(phase);
        let Formulation { variables, rows, links, .. } = &*state.whole;
        match phase {
            Phase::Presolve => {
                (self.leader, self.largest_part, self.widest) = (None, 0, None);
                if self.course.facts.is_empty()
                    && ([variables.len(), rows.len()] != self.written || !links.is_empty())
                {
                    let sizes = [(variables.len(), "variable"), (rows.len(), "row"), (links.len(), "curve")];
                    self.note("Rewritten", sizes.map(|(count, noun)| counted(count, noun)).join(", "));
                }
            }
            Phase::FirstPoints => self.note_once("Presolve", || presolved(state)),
            _ => {}
        }
    }

    fn solved_as_convex(&mut self, time: Duration) {
        // Only its end shows that the attempt was more than a test.
        self.phase.1 += time;
        *self.times[Phase::ConvexSolve as usize].get_or_insert_default() += time;
        self.course.engine = Some(Engine::Conic.name());
        self.note_once("Engine", || {
            "conic (the model is convex, and is solved as one cone program)".to_owned()
        });
    }

    fn tree_begins(&mut self, _: &State, part: usize, engine: Engine) {
        self.name(engine);
        self.leader = Some(engine);
        if part >= self.largest_part {
            (self.largest_part, self.course.engine) = (part, Some(engine.name()));
        }
    }

    fn tree_grew(&mut self, state: &State, Tree { part, search, has_ended, .. }: Tree) {
        if let Some(engine) = state.parts[part].relaxation.as_ref().map(|relaxation| relaxation.engine())
            && let Some(loser) = self.leader.filter(|&leader| leader != engine)
        {
            self.changes_of_lead += 1;
            if self.changes_of_lead <= MOST_CHANGES_OF_LEAD {
                let nodes = counted(state.total(Some((part, &search.tally()))).nodes as usize, "node");
                self.named.push(engine);
                self.note("Lead", format!("{engine} takes over from {} after {nodes}", loser.name()));
            }
            self.tree_begins(state, part, engine);
        }
        if !has_ended {
            return;
        }
        let (usage, tally) = (search.usage(), search.tally());
        self.usage.absorb(&mut usage.clone());
        let (gap, split) = (tally.objective - tally.bound, usage.split_variables());
        let is_widest = self.widest.is_none_or(|(other, widest)| other == part || gap > widest);
        if search.ending(&tally) == Ending::Proved {
            if self.widest.take_if(|widest| widest.0 == part).is_some() {
                self.course.gap_variables.clear();
            }
        } else if is_widest && !split.is_empty() {
            // An engine may split variables of its own.
            let variables = split.iter().filter_map(|&j| state.parts[part].problem().variables.get(j));
            self.course.gap_variables = variables.take(MOST_NAMES).map(|it| it.name.clone()).collect();
            self.widest = Some((part, gap));
        }
    }
}

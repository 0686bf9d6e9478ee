//! Reading the stub, and answering it.

use std::io::Write;
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::call::Call;
use crate::cli::console::{self, Exit, Failure};
use crate::cli::watchdog::Job;
use crate::convex::{Multipliers, multipliers};
use crate::formats::{self, nl::sol};
use crate::options::Setting;
use crate::output::{self, Contents, Role, RunFile};
use crate::report::history::History;
use crate::stop::StopSignal;
use crate::{CancelToken, Options, Outcome, Problem, Status};

pub(super) const BANNER: &str = concat!("Saddlebound ", env!("CARGO_PKG_VERSION"));

/// The duals may take this long, or as long as the solve did.
const TIME_FOR_DUALS: Duration = Duration::from_secs(1);
/// They may pass the time limit, or follow a signal, by this much.
const OVERRUN: Duration = Duration::from_millis(40);

/// The bits of `wantsol`.
const WRITE_ANSWER: u8 = 1;
const PRINT_VALUES: u8 = 2;
const PRINT_DUALS: u8 = 4;
const PRINT_NO_MESSAGE: u8 = 8;

/// The bits of `timing`.
const TO_OUTPUT: u8 = 1;
const TO_ERROR: u8 = 2;

/// What the keywords of every AMPL solver ask for.
#[derive(Default)]
pub(super) struct Driver {
    pub objective: Option<usize>,
    pub quiet: bool,
    pub shows_version: bool,
    pub timing: u8,
    pub wantsol: u8,
    pub wants_reduced_costs: bool,
}

pub(super) struct StubJob {
    call: Call,
    driver: Driver,
    started: Instant,
    time_limit: Option<Duration>,
    /// Once the stub is read: the frame of its answer, and the time that the reading took.
    read: OnceLock<(sol::Frame, Duration)>,
}

impl StubJob {
    pub fn new(call: Call, mut driver: Driver, started: Instant, time_limit: Option<Duration>) -> Self {
        if call.is_from_program {
            driver.wantsol = WRITE_ANSWER;
        } else if call.wants_answer {
            driver.wantsol |= WRITE_ANSWER;
        }
        Self { call, driver, started, time_limit, read: OnceLock::new() }
    }

    /// Refuses an output that cannot be written, or is another file of the run.
    pub fn check_files(&self, options: &Options) -> Result<(), Failure> {
        let answer =
            self.answer_file().map(|path| RunFile::new("the answer", path, Role::Writes(Contents::Point)));
        let files = std::iter::once(RunFile::model(self.file())).chain(options.files(Setting::keyword));
        // A missing model is the first thing to tell, though its folder takes no answer either.
        let answer = answer.filter(|_| self.file().exists());
        output::check(&files.chain(answer).collect::<Vec<_>>()).map_err(Failure::bad_input)
    }

    /// Writes the answer if one is wanted. Returns the lines to print, and how the writing went.
    pub fn answer(&self, problem: Option<&Problem>, outcome: &Outcome) -> (Vec<String>, Result<(), Failure>) {
        let mut duals = self.duals(problem, outcome);
        duals.reduced_costs.retain(|_| self.driver.wants_reduced_costs);
        let written = self.answer_file().map_or(Ok(()), |path| self.write_answer(path, outcome, &duals));
        if self.driver.timing & TO_ERROR != 0 {
            let _ = writeln!(std::io::stderr(), "{}", self.times(outcome));
        }
        (self.lines_to_print(problem, outcome, &duals.rates), written)
    }

    fn answer_file(&self) -> Option<&Path> {
        self.wants(WRITE_ANSWER).then_some(&self.call.answer)
    }

    fn wants(&self, bit: u8) -> bool {
        self.driver.wantsol & bit != 0
    }

    /// Empty if there are none, or none are wanted.
    fn duals(&self, problem: Option<&Problem>, outcome: &Outcome) -> Multipliers {
        let Some((problem, point)) = problem.zip(outcome.solution.as_ref()) else {
            return Multipliers::default();
        };
        let has_rows = !(problem.rows.is_empty() && problem.constructs.constraints.is_empty());
        if !(has_rows || self.driver.wants_reduced_costs) || !self.wants(WRITE_ANSWER | PRINT_DUALS) {
            return Multipliers::default();
        }
        let left = match outcome.status {
            Status::Interrupted | Status::MemoryLimit => Duration::ZERO,
            _ => self.time_limit.unwrap_or(Duration::MAX).saturating_sub(self.started.elapsed()),
        };
        let time = outcome.elapsed.max(TIME_FOR_DUALS).min(left) + OVERRUN;
        let stop = StopSignal::new(CancelToken::default(), Some(time));
        multipliers(problem, point, &stop).unwrap_or_else(|| {
            let cause = if stop.has_fired() { "their time ran out" } else { "none fit the point" };
            log::info!("There are no dual values: {cause}");
            Multipliers::default()
        })
    }

    fn write_answer(&self, path: &Path, outcome: &Outcome, duals: &Multipliers) -> Result<(), Failure> {
        let frame = match self.read.get() {
            Some((frame, _)) => frame,
            None if self.call.model.is_file() => {
                &sol::Frame::read(&self.call.model, self.driver.objective).map_err(Failure::bad_input)?
            }
            // A pipe cannot be read again.
            None => return Err(Failure::unwritable(path.display(), "the model's size is not known")),
        };
        let (point, duals) = (outcome.solution.as_deref(), [&duals.rates[..], &duals.reduced_costs]);
        sol::write(path, frame, &message(outcome), duals, point, result_code(outcome))
            .map_err(|error| Failure::unwritable(path.display(), error))
    }

    fn times(&self, outcome: &Outcome) -> String {
        let input = self.read.get().map_or(outcome.elapsed, |read| read.1);
        let solve = outcome.elapsed.saturating_sub(input);
        let output = self.started.elapsed().saturating_sub(outcome.elapsed);
        let [input, solve, output] = [input, solve, output].map(|time| time.as_secs_f64());
        format!("seconds: input {input:.3}, solve {solve:.3}, output {output:.3}")
    }

    fn lines_to_print(&self, problem: Option<&Problem>, outcome: &Outcome, duals: &[f64]) -> Vec<String> {
        let mut lines = Vec::from_iter((!self.wants(PRINT_NO_MESSAGE)).then(|| message(outcome)));
        if let Some((problem, point)) =
            problem.zip(outcome.solution.as_ref()).filter(|_| self.wants(PRINT_VALUES))
        {
            lines.extend(table(["variable", "value"], problem.variables.iter().map(|x| &x.name), point));
        }
        if let Some(problem) = problem.filter(|_| self.wants(PRINT_DUALS) && !duals.is_empty()) {
            let others = problem.constructs.constraints.iter().map(|constraint| &constraint.name);
            let names = problem.rows.iter().map(|row| &row.name).chain(others);
            lines.extend(table(["row", "dual"], names, duals));
        }
        lines.extend((self.driver.timing & TO_OUTPUT != 0).then(|| self.times(outcome)));
        lines
    }
}

impl Job for StubJob {
    fn file(&self) -> &Path {
        &self.call.model
    }

    fn read(&self, options: &mut Options) -> Result<Problem, Failure> {
        // The watchdog ends a read that takes too long.
        let stub = formats::read_ampl_stub(&self.call.model, self.driver.objective, &StopSignal::default())
            .map_err(Failure::bad_input)?;
        self.read.get_or_init(|| (stub.frame, self.started.elapsed()));
        options.start = stub.start;
        Ok(stub.problem)
    }

    fn deliver(&self, problem: Option<&Problem>, outcome: &Outcome, _history: &History) -> Exit {
        let (lines, answered) = self.answer(problem, outcome);
        let printed = if lines.is_empty() { Ok(()) } else { console::print(lines.join("\n")) };
        let exit = console::exit_after(outcome, Vec::new(), printed);
        match answered {
            Err(failure) => failure.report(),
            // Pyomo reads the answer only after exit code 0, whatever the status.
            Ok(()) if self.call.is_from_program => Exit::Success,
            Ok(()) => exit,
        }
    }
}

fn table<'a>(
    [what, figure]: [&str; 2],
    names: impl Iterator<Item = &'a String>,
    values: &[f64],
) -> Vec<String> {
    let names: Vec<_> = names.map(|name| name.replace(char::is_control, " ")).collect();
    let width = names.iter().map(|name| name.chars().count()).fold(what.len(), usize::max).min(100);
    let lines = names.iter().zip(values).map(|(name, value)| format!("{name:width$}  {value:?}"));
    std::iter::once(format!("{what:width$}  {figure}")).chain(lines).collect()
}

fn message(outcome: &Outcome) -> String {
    let mut parts = vec![format!("{BANNER}: {}", outcome.status)];
    parts.extend(outcome.reason.clone());
    parts.extend(outcome.objective.map(|objective| format!("objective {objective:?}")));
    parts.extend(outcome.bound.map(|bound| format!("bound {bound:?}")));
    parts.push(format!("nodes {}", outcome.nodes));
    parts.extend_from_slice(&outcome.write_errors);
    parts.join("; ").replace(char::is_control, " ")
}

/// AMPL's `solve_result_num`. Pyomo calls everything below 200 optimal, so an unproved point counts as a
/// limit, unless it meets the optimality conditions of a convex model.
fn result_code(outcome: &Outcome) -> u16 {
    let limit = if outcome.solution.is_some() { 400 } else { 470 };
    match outcome.status {
        Status::Optimal => 0,
        Status::NumericallyOptimal => 1,
        Status::Infeasible => 200,
        Status::Cutoff => 201,
        Status::Unbounded => 300,
        Status::Interrupted => limit + 1,
        Status::TimeLimit => limit + 2,
        Status::NodeLimit => limit + 4,
        Status::MemoryLimit => limit + 8,
        Status::Unproven => limit + 10,
    }
}

//! Every option by name, for the command, AMPL, Python and the other ranks of a job.

use std::ffi::OsStr;
use std::path::Path;

use super::cuts::{CglpMethod, DcSplit, EtaRule, RangeRule};
use super::fields::Options;
use super::kinds::{self, Form, one_of};
use crate::outcome::SolveError;
use crate::output::{Contents, Role, RunFile};

pub(crate) struct Setting {
    /// The flag without its dashes. AMPL and Python write `_` for `-`.
    pub name: &'static str,
    /// What other AMPL solvers call it.
    pub aliases: &'static [&'static str],
    pub scope: Scope,
    pub help: &'static str,
    field: Field,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Solve,
    /// `compare` takes it too.
    Shared,
    /// As `Shared`, under a heading of its own.
    Cuts,
}

/// A field of [`Options`] and its [`Kind`](kinds::Kind), with the type of the value erased.
struct Field {
    form: Form,
    set: fn(&mut Options, &OsStr) -> Result<(), String>,
    get: fn(&Options) -> Option<String>,
    check: fn(&Options) -> Result<(), String>,
    path: fn(&Options) -> Option<&Path>,
}

macro_rules! field {
    ($($name:ident).+: $kind:expr) => {
        Field {
            form: $kind.form,
            set: |options, text| ($kind.parse)(text).map(|value| options.$($name).+ = value.into()),
            get: |options| $kind.value(&options.$($name).+).map($kind.show),
            check: |options| $kind.value(&options.$($name).+).map_or(Ok(()), $kind.check),
            path: |options| $kind.value(&options.$($name).+).and_then($kind.path),
        }
    };
}

pub(crate) static TABLE: &[Setting] = &[
    Setting {
        name: "time-limit",
        aliases: &["timelim", "timlim", "maxtime", "lim:time"],
        scope: Scope::Shared,
        help: "Stop after this many seconds of wall-clock time, reading included",
        field: field!(time_limit: kinds::SECONDS),
    },
    Setting {
        name: "node-limit",
        aliases: &["nodelim", "lim:nodes"],
        scope: Scope::Solve,
        help: "Stop after this many nodes",
        field: field!(node_limit: kinds::WHOLE),
    },
    Setting {
        name: "memory-limit",
        aliases: &["memlimit", "lim:mem"],
        scope: Scope::Solve,
        help: "Keep the process under this many megabytes, and stop if that cannot be done",
        field: field!(memory_limit: kinds::MEGABYTES),
    },
    Setting {
        name: "gap",
        aliases: &["mipgap"],
        scope: Scope::Solve,
        help: "Stop at this relative gap",
        field: field!(gap: kinds::GAP),
    },
    Setting {
        name: "abs-gap",
        aliases: &["mipgapabs", "absmipgap"],
        scope: Scope::Solve,
        help: "Stop at this absolute gap",
        field: field!(abs_gap: kinds::ABS_GAP),
    },
    Setting {
        name: "feasibility-tolerance",
        aliases: &["feastol", "alg:feastol"],
        scope: Scope::Solve,
        help: "The absolute violation allowed on rows, bounds and integers",
        field: field!(feasibility_tolerance: kinds::FEASIBILITY),
    },
    Setting {
        name: "cutoff",
        aliases: &["alg:cutoff"],
        scope: Scope::Solve,
        help: "Seek only points better than this objective value",
        field: field!(cutoff: kinds::OBJECTIVE_VALUE),
    },
    Setting {
        name: "threads",
        aliases: &[],
        scope: Scope::Solve,
        help: "Worker threads [default: all cores]",
        field: field!(threads: kinds::THREADS),
    },
    Setting {
        name: "repeatable",
        aliases: &[],
        scope: Scope::Solve,
        help: "Make runs with the same seed and number of threads identical [default: 1, but 0 under MPI]",
        field: field!(repeatable: kinds::TURNS_ON),
    },
    Setting {
        name: "bound",
        aliases: &[],
        scope: Scope::Solve,
        help: "The node bound",
        field: field!(strategy: kinds::STRATEGY),
    },
    Setting {
        name: "seed",
        aliases: &[],
        scope: Scope::Shared,
        help: "One thread with the same seed repeats a run exactly",
        field: field!(seed: kinds::WHOLE),
    },
    Setting {
        name: "proof",
        aliases: &[],
        scope: Scope::Solve,
        help: "Write a proof of the bound, for `saddlebound check`",
        field: field!(proof: kinds::file(Role::Writes(Contents::Proof))),
    },
    Setting {
        name: "checkpoint",
        aliases: &[],
        scope: Scope::Solve,
        help: "Save the search at intervals and at any stop",
        field: field!(checkpoint: kinds::file(Role::Writes(Contents::Checkpoint))),
    },
    Setting {
        name: "checkpoint-interval",
        aliases: &[],
        scope: Scope::Solve,
        help: "The seconds between two checkpoints",
        field: field!(checkpoint_interval: kinds::SECONDS),
    },
    Setting {
        name: "resume",
        aliases: &[],
        scope: Scope::Solve,
        help: "Go on from a checkpoint of the same model",
        field: field!(resume: kinds::file(Role::Reads(Contents::Checkpoint))),
    },
    Setting {
        name: "max-cuts",
        aliases: &[],
        scope: Scope::Cuts,
        help: "The most disjunctive cuts at one node",
        field: field!(cuts.max_cuts: kinds::COUNT),
    },
    Setting {
        name: "cuts-per-round",
        aliases: &[],
        scope: Scope::Cuts,
        help: "The most disjunctive cuts between two solves",
        field: field!(cuts.cuts_per_round: kinds::POSITIVE_COUNT),
    },
    Setting {
        name: "eta",
        aliases: &[],
        scope: Scope::Cuts,
        help: "Where a range is split",
        field: field!(cuts.eta: one_of::<EtaRule>("RULE")),
    },
    Setting {
        name: "ranges",
        aliases: &[],
        scope: Scope::Cuts,
        help: "Where the ranges of the split quantities come from",
        field: field!(cuts.ranges: one_of::<RangeRule>("RULE")),
    },
    Setting {
        name: "no-unit-rows",
        aliases: &[],
        scope: Scope::Cuts,
        help: "Leave the unit-vector rows out of b-mc-disj and b-mc-mixed",
        field: field!(cuts.unit_rows: kinds::TURNS_OFF),
    },
    Setting {
        name: "cglp",
        aliases: &[],
        scope: Scope::Cuts,
        help: "How the cut-generating LP is solved",
        field: field!(cuts.cglp: one_of::<CglpMethod>("METHOD")),
    },
    Setting {
        name: "dc-split",
        aliases: &[],
        scope: Scope::Cuts,
        help: "What dc splits by its eigenvalues",
        field: field!(cuts.dc_split: one_of::<DcSplit>("PART")),
    },
];

impl Setting {
    /// The option with this name or keyword.
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = name.replace('_', "-");
        TABLE.iter().find(|setting| setting.name == name)
    }

    pub fn keyword(&self) -> String {
        self.name.replace('-', "_")
    }

    pub fn form(&self) -> Form {
        self.field.form
    }

    /// An error says what was expected.
    pub fn set(&self, options: &mut Options, text: &OsStr) -> Result<(), String> {
        (self.field.set)(options, text)?;
        (self.field.check)(options)
    }

    /// The value as [`set`](Self::set) takes it, or `None` if there is none.
    pub fn get(&self, options: &Options) -> Option<String> {
        (self.field.get)(options)
    }

    /// The help, with the option's value in `defaults` unless it names a default itself.
    pub fn describe(&self, defaults: &Options) -> String {
        let needs_default = !matches!(self.form(), Form::Switch) && !self.help.contains("[default:");
        match self.get(defaults) {
            Some(default) if needs_default => format!("{} [default: {default}]", self.help),
            _ => self.help.to_owned(),
        }
    }
}

impl Options {
    pub(crate) fn validate(&self) -> Result<(), SolveError> {
        if self.points == 0 {
            return Err(SolveError::InvalidOption("the number of points must be at least 1".to_owned()));
        }
        TABLE.iter().try_for_each(|setting| (setting.field.check)(self)).map_err(SolveError::InvalidOption)
    }

    /// The files that these options name. `label` gives an option's name as the caller spells it.
    pub(crate) fn files(&self, label: fn(&Setting) -> String) -> impl Iterator<Item = RunFile<'_>> {
        TABLE.iter().filter_map(move |setting| match setting.form() {
            Form::File(role) => Some(RunFile::new(label(setting), (setting.field.path)(self)?, role)),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A value of the option that is not its default.
    fn other_value(setting: &Setting) -> String {
        match setting.form() {
            Form::Whole => "1237".to_owned(),
            Form::Real(_) | Form::Signed => "0.3125".to_owned(),
            Form::Switch => "1".to_owned(),
            Form::Choice(_, choices) => choices().last().unwrap().get_name().to_owned(),
            Form::File(_) => "a file".to_owned(),
        }
    }

    #[test]
    fn each_row_has_a_field_of_its_own_and_gives_back_what_it_was_given() {
        let defaults = Options::default();
        for setting in TABLE {
            let (mut options, mut copy) = (defaults.clone(), defaults.clone());
            setting.set(&mut options, other_value(setting).as_ref()).unwrap();
            let changed = TABLE.iter().filter(|other| other.get(&options) != other.get(&defaults));
            assert_eq!(changed.map(|other| other.name).collect::<Vec<_>>(), [setting.name]);
            setting.set(&mut copy, setting.get(&options).unwrap().as_ref()).unwrap();
            assert_eq!(format!("{copy:?}"), format!("{options:?}"));
        }
    }

    #[test]
    fn every_field_has_a_row_but_those_for_programs_alone() {
        let mut options = Options::default();
        TABLE.iter().for_each(|setting| setting.set(&mut options, other_value(setting).as_ref()).unwrap());
        let (changed, defaults) = (format!("{options:#?}"), format!("{:#?}", Options::default()));
        let is_kept = |line: &&str| line.contains(": ") && changed.lines().any(|other| other == *line);
        let kept: Vec<_> =
            defaults.lines().filter(is_kept).filter_map(|line| line.split(':').next()).collect();
        assert_eq!(
            kept.iter().map(|name| name.trim()).collect::<Vec<_>>(),
            ["priorities", "cuts", "start", "is_start_a_hint", "points", "cancel", "is_trial"]
        );
    }

    #[test]
    fn the_manual_names_every_option() {
        let manual = include_str!("../../docs/reference/command-line.md");
        for setting in TABLE {
            assert!(manual.contains(&format!("`--{}", setting.name)), "{}", setting.name);
        }
    }
}

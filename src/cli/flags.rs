//! The table of options as flags.

use std::ffi::{OsStr, OsString};
use std::marker::PhantomData;

use clap::builder::{OsStringValueParser, PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};

use crate::options::{Form, Options, Scope, Setting, TABLE};

/// A command's arguments, which say what options it has.
pub(super) trait Selection {
    fn takes(_setting: &Setting) -> bool {
        true
    }
}

/// The options that were given, with texts that they are known to take.
pub(super) struct OptionFlags<S>(Vec<(&'static Setting, OsString)>, PhantomData<fn(S)>);

impl<S: Selection> OptionFlags<S> {
    fn settings() -> impl Iterator<Item = &'static Setting> {
        TABLE.iter().filter(|setting| S::takes(setting))
    }

    pub fn applied_to(&self, mut options: Options) -> Options {
        for (setting, text) in &self.0 {
            setting.set(&mut options, text).expect("the parser has taken this text");
        }
        options
    }
}

pub(super) fn spelling(setting: &Setting) -> String {
    format!("--{}", setting.name)
}

fn flag(setting: &'static Setting, defaults: &Options) -> Arg {
    let flag = Arg::new(setting.name).long(setting.name).help(setting.describe(defaults));
    let flag = flag.help_heading((setting.scope == Scope::Cuts).then_some("Cuts and splits"));
    let flag = flag.action(ArgAction::Set).value_parser(SettingParser(setting));
    match setting.form() {
        Form::Whole => flag.value_name("N"),
        Form::Real(placeholder) | Form::Choice(placeholder, _) => flag.value_name(placeholder),
        Form::Signed => flag.value_name("VALUE").allow_hyphen_values(true),
        Form::File(_) => flag.value_name("FILE").value_hint(ValueHint::AnyPath),
        Form::Switch => {
            flag.value_name("0|1").num_args(0..=1).require_equals(true).default_missing_value("1")
        }
    }
}

impl<S: Selection> Args for OptionFlags<S> {
    fn augment_args(command: Command) -> Command {
        let defaults = Options::default();
        command.args(Self::settings().map(|setting| flag(setting, &defaults)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Selection> FromArgMatches for OptionFlags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |setting: &'static Setting| Some((setting, matches.get_one(setting.name).cloned()?));
        Ok(Self(Self::settings().filter_map(given).collect(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|later| self.0.extend(later.0))
    }
}

#[derive(Clone)]
struct SettingParser(&'static Setting);

impl TypedValueParser for SettingParser {
    type Value = OsString;

    fn parse_ref(
        &self,
        command: &Command,
        flag: Option<&Arg>,
        text: &OsStr,
    ) -> Result<OsString, clap::Error> {
        let setting = self.0;
        let accept = move |text: OsString| setting.set(&mut Options::default(), &text).map(|()| text);
        OsStringValueParser::new().try_map(accept).parse_ref(command, flag, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let Form::Choice(_, choices) = self.0.form() else { return None };
        Some(Box::new(choices().into_iter()))
    }
}

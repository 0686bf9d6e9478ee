//! `saddlebound completions`.

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory};

use super::console::{self, Exit, Failure};
use crate::Strategy;

const EXAMPLES: &str = "\
Examples:
  source <(saddlebound completions bash)
  saddlebound completions zsh > ~/.zfunc/_saddlebound
  saddlebound completions fish > ~/.config/fish/completions/saddlebound.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The shell
    shell: clap_complete::Shell,
}

pub(super) fn run<Root: CommandFactory>(arguments: &Arguments) -> Result<Exit, Failure> {
    let mut command = Root::command().mut_subcommands(|command| command.mut_args(with_strategy_names));
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "saddlebound", &mut script);
    console::print(String::from_utf8_lossy(&script).trim_end())?;
    Ok(Exit::Success)
}

fn with_strategy_names(option: Arg) -> Arg {
    let named = Strategy::NAMED.map(Strategy::name);
    match option.get_long() {
        Some("bound") => option.value_parser(PossibleValuesParser::new([&["auto"], &named[..]].concat())),
        Some("bounds") => option.value_parser(named),
        _ => option,
    }
}

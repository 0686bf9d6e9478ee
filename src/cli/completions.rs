//! `saddlebound completions`.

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
    if option.get_long() == Some("bounds") {
        option.value_parser(Strategy::NAMED.map(Strategy::name))
    } else {
        option
    }
}

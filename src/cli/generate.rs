//! `saddlebound generate`.

use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;
use clap::value_parser;

use super::console::{self, Exit, Failure};
use crate::Problem;
use crate::formats::Format;
use crate::generate::{Bilinear, BoxQp, LARGEST_BOX, LARGEST_MATRIX, LONGEST_SIDE, PseudoInverse};

const EXAMPLES: &str = "\
Examples:
  saddlebound generate bilinear --n 20 --m 8 --density 50 --rank 25 --seed 1 --output model.lp
  saddlebound generate bilinear --paper --output design
  saddlebound generate boxqp --n 60 --density 50
  saddlebound generate pseudo-inverse --rows 4 --columns 3 --rank 2 --output inverse.lp";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    kind: Kind,
    /// The same seed and shape give the same model
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// An .lp, .mps, .qplib or .nl file, or a folder for LP files named after their shapes
    #[arg(long, short, global = true, value_name = "PATH", default_value = ".")]
    output: PathBuf,
}

#[derive(clap::Subcommand)]
enum Kind {
    /// Fampa and Lee's problem: minimise x'Qx + x'Ay + y'Ry on a box
    Bilinear {
        /// The length of x
        #[arg(long, short, default_value_t = 20, value_parser = size(LONGEST_SIDE))]
        n: usize,
        /// The length of y
        #[arg(long, short, default_value_t = 8, value_parser = size(LONGEST_SIDE))]
        m: usize,
        /// The percentage of the entries of A that are not zero
        #[arg(long, value_name = "PERCENT", default_value_t = 100, value_parser = value_parser!(u8).range(..=100))]
        density: u8,
        /// The rank of Q and R, as a percentage of full rank
        #[arg(long, value_name = "PERCENT", default_value_t = 50, value_parser = value_parser!(u8).range(..=100))]
        rank: u8,
        /// Write the paper's design of 64 instances into the output folder
        #[arg(long, conflicts_with_all = ["n", "m", "density", "rank"])]
        paper: bool,
    },
    /// Maximise x'Qx / 2 + c'x on the unit box
    Boxqp {
        /// The number of variables
        #[arg(long, short, default_value_t = 40, value_parser = size(LARGEST_BOX))]
        n: usize,
        /// The chance, in percent, that an entry of Q or c is drawn
        #[arg(long, value_name = "PERCENT", default_value_t = 50, value_parser = value_parser!(u8).range(..=100))]
        density: u8,
    },
    /// Minimise the 1-norm of H subject to AHA = A and HAH = H
    PseudoInverse {
        /// The rows of A
        #[arg(long, short = 'm', visible_alias = "m", value_name = "M", default_value_t = 3, value_parser = size(LARGEST_MATRIX))]
        rows: usize,
        /// The columns of A
        #[arg(long, short = 'n', visible_alias = "n", value_name = "N", default_value_t = 3, value_parser = size(LARGEST_MATRIX))]
        columns: usize,
        /// The rank of A [default: one less than full]
        #[arg(long, value_name = "R", value_parser = size(LARGEST_MATRIX))]
        rank: Option<usize>,
    },
}

fn size(largest: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=largest as u64)
}

pub(super) fn run(Arguments { kind, seed, output }: &Arguments) -> Result<Exit, Failure> {
    console::start_log(false);
    match *kind {
        Kind::Bilinear { paper: true, .. } if names_a_file(output) => {
            return Err(Failure::bad_input(format!("{}: --paper needs a folder", output.display())));
        }
        Kind::Bilinear { paper: true, .. } => {
            Bilinear::paper_design().try_for_each(|shape| write(&shape.draw(*seed), output))?;
        }
        Kind::Bilinear { n, m, density, rank, .. } => {
            write(&Bilinear { n, m, density, rank }.draw(*seed), output)?
        }
        Kind::Boxqp { n, density } => write(&BoxQp { n, density }.draw(*seed), output)?,
        Kind::PseudoInverse { rows, columns, rank } => {
            let full = rows.min(columns);
            let shape = PseudoInverse { rows, columns, rank: rank.unwrap_or((full - 1).max(1)) };
            if shape.rank > full {
                return Err(Failure::bad_input(format!(
                    "a {rows} by {columns} matrix has a rank of at most {full}"
                )));
            }
            write(&shape.draw(*seed), output)?;
            for (i, row) in shape.matrix(*seed).row_iter().enumerate() {
                let entries: String = row.iter().map(|entry| format!("{:>4}", entry + 0.0)).collect();
                log::info!("{}{entries}", if i == 0 { "A =" } else { "   " });
            }
        }
    }
    Ok(Exit::Success)
}

fn names_a_file(output: &Path) -> bool {
    output.extension().is_some()
        && !output.is_dir()
        && !output.to_string_lossy().ends_with(std::path::is_separator)
}

/// Writes the model, and prints where it went.
fn write(problem: &Problem, output: &Path) -> Result<(), Failure> {
    let path = if names_a_file(output) {
        Format::for_writing(output)
            .map_err(|cause| Failure::bad_input(format!("{}: {cause}", output.display())))?;
        output.to_owned()
    } else {
        std::fs::create_dir_all(output).map_err(|error| Failure::unwritable(output.display(), error))?;
        output.join(format!("{}.lp", problem.name))
    };
    problem.write(&path).map_err(|error| Failure::unwritable(path.display(), error))?;
    console::print(path.display())
}

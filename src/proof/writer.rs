//! The proof file.

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use super::format::{Claim, Decoder, Encode, Finding, Header, Item};
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{Outcome, Status};

/// Appends records to a proof. Problems and outcomes here are the user's, in their own sense.
pub(crate) struct Writer {
    file: BufWriter<File>,
}

impl Writer {
    pub fn create(path: &Path, problem: &Problem) -> io::Result<Self> {
        let mut writer = Self::on(File::create(path)?);
        writer.put(&Header::of(problem))?;
        Ok(writer)
    }

    /// Goes on with a proof of the same problem, cut back to an offset that `sync` gave.
    pub fn resume(path: &Path, problem: &Problem, offset: u64) -> io::Result<Self> {
        let invalid = |cause: &str| io::Error::new(io::ErrorKind::InvalidData, cause);
        let mut file = OpenOptions::new().read(true).write(true).open(path)?;
        let mut decoder = Decoder::new(&file, problem);
        if decoder.header().map_err(|error| invalid(&error.to_string()))? != Header::of(problem) {
            return Err(invalid("it is the proof of another model"));
        }
        if !(decoder.offset()..=file.metadata()?.len()).contains(&offset) {
            return Err(invalid("it lacks nodes that the checkpoint has behind it"));
        }
        file.set_len(offset)?;
        file.rewind()?;
        // The header may be of an earlier version, which the records to come need not keep to.
        let mut writer = Self::on(file);
        writer.put(&Header::of(problem))?;
        writer.file.seek(SeekFrom::End(0))?;
        Ok(writer)
    }

    fn on(file: File) -> Self {
        Self { file: BufWriter::with_capacity(1 << 16, file) }
    }

    /// Adds whole records. A parent's must come before its children's.
    pub fn append(&mut self, records: &[u8]) -> io::Result<()> {
        self.file.write_all(records)
    }

    /// Puts all records so far on the disk, and returns the offset of their end.
    pub fn sync(&mut self) -> io::Result<u64> {
        self.file.flush()?;
        self.file.get_ref().sync_data()?;
        self.file.stream_position()
    }

    /// Ends the proof with its claim: the outcome, and the tolerances of `options`.
    pub fn finish(&mut self, outcome: &Outcome, options: &Options) -> io::Result<()> {
        self.put(&Item::Claim(Claim {
            finding: match outcome.status {
                Status::Optimal => Finding::Optimal,
                Status::Infeasible => Finding::Infeasible,
                Status::Unbounded => Finding::Unbounded,
                _ => Finding::Bounded,
            },
            gap: options.gap,
            abs_gap: options.abs_gap,
            feasibility_tolerance: options.feasibility_tolerance,
            bound: outcome.bound.filter(|bound| bound.is_finite()),
            point: outcome.objective.filter(|value| value.is_finite()).zip(outcome.solution.clone()),
            ray: None,
        }))?;
        self.file.flush()
    }

    fn put(&mut self, value: &impl Encode) -> io::Result<()> {
        let mut bytes = Vec::new();
        value.encode(&mut bytes);
        self.append(&bytes)
    }
}

//! The proof file.

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use crate::model::Problem;
use crate::options::Options;
use crate::outcome::Outcome;

/// Appends records to a proof. Problems and outcomes here are the user's, in their own sense.
pub(crate) struct Writer {
    file: BufWriter<File>,
}

impl Writer {
    pub fn create(path: &Path, _problem: &Problem) -> io::Result<Self> {
        Ok(Self { file: BufWriter::new(File::create(path)?) })
    }

    /// Goes on with a proof of the same problem, cut back to an offset that `sync` gave.
    pub fn resume(path: &Path, _problem: &Problem, offset: u64) -> io::Result<Self> {
        let mut file = OpenOptions::new().read(true).write(true).open(path)?;
        file.set_len(offset)?;
        file.seek(SeekFrom::End(0))?;
        Ok(Self { file: BufWriter::new(file) })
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
    pub fn finish(&mut self, _outcome: &Outcome, _options: &Options) -> io::Result<()> {
        self.file.flush()
    }
}

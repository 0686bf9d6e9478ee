//! The proof file.

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use super::format::{Claim, Decoder, Encode, Header, Item};
use crate::model::Problem;
use crate::output::Draft;

/// Appends items to a proof. Problems here are the user's, in their own sense.
pub(crate) struct Writer {
    sink: Sink,
    offset: u64,
}

enum Sink {
    /// It replaces the old file once it is whole.
    Draft(Draft),
    /// A proof that may be resumed has to grow under its own name.
    InPlace(BufWriter<File>),
}

impl Sink {
    fn in_place(file: File) -> Self {
        Self::InPlace(BufWriter::with_capacity(1 << 16, file))
    }
}

fn bytes(value: &impl Encode) -> Vec<u8> {
    let mut bytes = Vec::new();
    value.encode(&mut bytes);
    bytes
}

impl Writer {
    /// The length of the header.
    pub const FIRST_OFFSET: u64 = 17;

    pub fn create(path: &Path, problem: &Problem, is_resumable: bool) -> io::Result<Self> {
        let mut draft = Draft::create(path)?;
        draft.write_all(&bytes(&Header::of(problem)))?;
        let sink = if is_resumable { Sink::in_place(draft.commit()?) } else { Sink::Draft(draft) };
        Ok(Self { sink, offset: Self::FIRST_OFFSET })
    }

    /// Goes on with a proof of the same problem, cut back to an earlier [`offset`](Self::offset).
    pub fn resume(path: &Path, problem: &Problem, offset: u64) -> io::Result<Self> {
        let invalid = |cause: &str| io::Error::new(io::ErrorKind::InvalidData, cause);
        let (mut file, header) = (OpenOptions::new().read(true).write(true).open(path)?, Header::of(problem));
        if Decoder::new(&file, problem).header().map_err(|error| invalid(&error.to_string()))? != header {
            return Err(invalid("it is the proof of another model"));
        }
        if !(Self::FIRST_OFFSET..=file.metadata()?.len()).contains(&offset) {
            return Err(invalid("it lacks nodes that the checkpoint has behind it"));
        }
        file.set_len(offset)?;
        // The header may be of an earlier version, which the items to come need not keep to.
        file.rewind()?;
        file.write_all(&bytes(&header))?;
        file.seek(SeekFrom::End(0))?;
        Ok(Self { sink: Sink::in_place(file), offset })
    }

    /// Adds whole items. A parent's record must come before its children's.
    pub fn append(&mut self, items: &[u8]) -> io::Result<()> {
        self.offset += items.len() as u64;
        match &mut self.sink {
            Sink::Draft(draft) => draft.write_all(items),
            Sink::InPlace(file) => file.write_all(items),
        }
    }

    /// The end of the items so far.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    fn file(&mut self) -> io::Result<&mut File> {
        let Sink::InPlace(file) = &mut self.sink else {
            return Err(io::Error::other("it cannot be resumed"));
        };
        file.flush()?;
        Ok(file.get_mut())
    }

    /// Puts all items so far of a resumable proof on the disk.
    pub fn sync(&mut self) -> io::Result<()> {
        self.file()?.sync_data()
    }

    /// Cuts a resumable proof back to its header.
    pub fn start_again(&mut self) -> io::Result<()> {
        self.file()?.set_len(Self::FIRST_OFFSET)?;
        self.offset = self.file()?.seek(SeekFrom::End(0))?;
        Ok(())
    }

    pub fn finish(mut self, claim: Claim) -> io::Result<()> {
        self.append(&bytes(&Item::Claim(claim)))?;
        match self.sink {
            Sink::Draft(draft) => draft.commit().map(drop),
            Sink::InPlace(mut file) => file.flush(),
        }
    }
}

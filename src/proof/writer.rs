//! The proof file.

use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::format::{Claim, Encode, Header, Item};
use crate::output::Draft;

/// The end of a first part of a proof, with the CRC-32 of that part.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    pub offset: u64,
    pub checksum: u32,
}

impl Mark {
    pub fn of(proof: impl Read, offset: u64) -> io::Result<Self> {
        let mut input = flate2::CrcReader::new(BufReader::with_capacity(1 << 16, proof.take(offset)));
        if io::copy(&mut input, &mut io::sink())? < offset {
            return Err(io::Error::other("it lacks nodes that the checkpoint has behind it"));
        }
        Ok(Self { offset, checksum: input.crc().sum() })
    }

    fn pass(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        *self = Self { offset: self.offset + bytes.len() as u64, checksum: hasher.finalize() };
    }
}

/// Appends items to a proof.
pub(crate) struct Writer {
    sink: Sink,
    /// The end of the header, and of the items so far.
    pub start: Mark,
    pub end: Mark,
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

impl Writer {
    pub fn create(path: &Path, header: &Header, is_resumable: bool) -> io::Result<Self> {
        let (mut draft, header, mut start) = (Draft::create(path)?, header.to_bytes(), Mark::default());
        draft.write_all(&header)?;
        start.pass(&header);
        let sink = if is_resumable { Sink::in_place(draft.commit()?) } else { Sink::Draft(draft) };
        Ok(Self { sink, start, end: start })
    }

    /// Goes on with a proof that has such a header, cut back to `offset`. The caller has made sure that it is the
    /// right one.
    pub fn resume(path: &Path, header: &Header, offset: u64) -> io::Result<Self> {
        let mut file = OpenOptions::new().read(true).write(true).open(path)?;
        // It may be of version 1, which the items to come need not keep to.
        if matches!(header, Header::Frozen(_)) {
            file.write_all(&header.to_bytes())?;
        }
        let mut mark = |offset: u64| file.rewind().and_then(|()| Mark::of(&file, offset));
        let (start, end) = (mark(header.to_bytes().len() as u64)?, mark(offset)?);
        file.set_len(offset)?;
        file.seek(SeekFrom::End(0))?;
        Ok(Self { sink: Sink::in_place(file), start, end })
    }

    /// Adds whole items. A parent's record must come before its children's.
    pub fn append(&mut self, items: &[u8]) -> io::Result<()> {
        self.end.pass(items);
        match &mut self.sink {
            Sink::Draft(draft) => draft.write_all(items),
            Sink::InPlace(file) => file.write_all(items),
        }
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
        let offset = self.start.offset;
        self.file()?.set_len(offset)?;
        self.end = self.start;
        self.file()?.seek(SeekFrom::End(0)).map(drop)
    }

    pub fn finish(mut self, claim: Claim) -> io::Result<()> {
        self.append(&Item::Claim(claim).to_bytes())?;
        match self.sink {
            Sink::Draft(draft) => draft.commit().map(drop),
            Sink::InPlace(mut file) => file.flush(),
        }
    }
}

//! gzip, bzip2 and xz: told from the first bytes for reading, and from the extension for writing.

use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use lzma_rust2::{XzOptions, XzReader, XzWriter};

use super::error::{Fault, Parsed};
use super::limits::{self, Limits};

#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Xz,
}

/// The offset and the bytes that mark an archive which we do not open, and its name.
const OTHER_ARCHIVES: [(usize, &[u8], &str); 5] = [
    (0, b"\x28\xb5\x2f\xfd", "zstd"),
    (0, b"PK\x03\x04", "zip"),
    (0, b"7z\xbc\xaf", "7z"),
    (257, b"ustar\0", "tar"),
    (257, b"ustar  \0", "tar"),
];
/// An xz header declares how much memory to set aside. `xz -9` asks for a quarter of this.
const MOST_XZ_MEMORY_KB: u32 = 260 << 10;
/// Higher levels are several times slower, and gain little on model files.
const XZ_LEVEL: u32 = 3;
const BYTES_BETWEEN_POLLS: u64 = 1 << 18;

impl Compression {
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Self::Gzip),
            "bz2" => Some(Self::Bzip2),
            "xz" => Some(Self::Xz),
            _ => None,
        }
    }

    fn of_contents(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // A block follows, or the end of an empty stream.
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, b'r', b'E', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
        }
    }

    /// Unpacks one stream, and moves `rest` past it.
    fn decoder<'a>(self, rest: &'a mut &[u8]) -> Box<dyn Read + 'a> {
        match self {
            Self::Gzip => Box::new(flate2::bufread::GzDecoder::new(rest)),
            Self::Bzip2 => Box::new(bzip2::bufread::BzDecoder::new(rest)),
            Self::Xz => Box::new(XzReader::new_mem_limit(rest, false, MOST_XZ_MEMORY_KB)),
        }
    }

    /// Streams may follow one another, and tape blocks and some downloads add zeros after them.
    fn unpack(self, mut rest: &[u8], limits: &Limits) -> Parsed<Vec<u8>> {
        let (name, most) = (self.name(), limits.most_unpacked_bytes());
        let damaged = |error: io::Error| match error.kind() {
            io::ErrorKind::OutOfMemory => format!("the {name} data needs too much memory; unpack it first"),
            _ => format!("the {name} data is damaged or cut off ({error})"),
        };
        let mut contents = Vec::new();
        while !rest.is_empty() {
            let mut stream = self.decoder(&mut rest);
            loop {
                let count = (&mut stream).take(BYTES_BETWEEN_POLLS).read_to_end(&mut contents);
                if contents.len() as u64 > most {
                    return Err(Fault::of_file(format!(
                        "the {name} data unpacks to more than the limit of {most} bytes; unpack it first"
                    )));
                }
                if count.map_err(|error| Fault::of_file(damaged(error)))? as u64 != BYTES_BETWEEN_POLLS {
                    break;
                }
                limits::poll(limits.stop())?;
            }
            drop(stream);
            limits.step()?;
            rest = &rest[rest.iter().take_while(|&&byte| byte == 0).count()..];
        }
        Ok(contents)
    }

    /// Compresses what `fill` writes.
    pub fn pack(
        self,
        out: &mut dyn Write,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        fn filled<W: Write>(
            encoder: W,
            fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        ) -> io::Result<W> {
            let mut buffered = BufWriter::new(encoder);
            fill(&mut buffered)?;
            Ok(buffered.into_inner()?)
        }
        match self {
            Self::Gzip => filled(flate2::write::GzEncoder::new(out, Default::default()), fill)?.finish(),
            Self::Bzip2 => filled(bzip2::write::BzEncoder::new(out, Default::default()), fill)?.finish(),
            Self::Xz => filled(XzWriter::new(out, XzOptions::with_preset(XZ_LEVEL))?, fill)?.finish(),
        }
        .map(drop)
    }
}

/// `a/b.lp` for `a/b.lp.gz`, `a/b.lp.bz2` and `a/b.lp.xz`.
pub(crate) fn without_compression_extension(path: &Path) -> PathBuf {
    if Compression::of_path(path).is_some() { path.with_extension("") } else { path.to_owned() }
}

/// The beginning of a file's contents, from the beginning of the file.
pub(super) fn unpacked_head(stored: Vec<u8>) -> io::Result<Vec<u8>> {
    let Some(compression) = Compression::of_contents(&stored) else { return Ok(stored) };
    let mut head = Vec::new();
    compression.decoder(&mut stored.as_slice()).take(1 << 14).read_to_end(&mut head)?;
    Ok(head)
}

/// The contents of a file, whether it is compressed or not.
pub(super) fn unpacked(stored: Vec<u8>, limits: &Limits) -> Parsed<Vec<u8>> {
    let bytes = match Compression::of_contents(&stored) {
        Some(compression) => compression.unpack(&stored, limits)?,
        None => stored,
    };
    if Compression::of_contents(&bytes).is_some() {
        return Err(Fault::of_file("the file is compressed twice; unpack it once"));
    }
    let is_marked = |offset: usize, mark| bytes.get(offset..).is_some_and(|rest| rest.starts_with(mark));
    match OTHER_ARCHIVES.iter().find(|&&(offset, mark, _)| is_marked(offset, mark)) {
        Some((.., name)) => {
            Err(Fault::of_file(format!("this is a {name} archive; unpack it, or use gzip, bzip2 or xz")))
        }
        None => Ok(bytes),
    }
}

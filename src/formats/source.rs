//! Between paths and clean text: standard input, gzip, encodings and line ends.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use super::error::{Fault, Parsed, Warnings};
use super::limits::{GZIP_ALLOWANCE, MOST_BYTES, MOST_GZIP_RATIO};

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const OTHER_ARCHIVES: [(&[u8], &str); 5] = [
    (b"BZh91AY", "bzip2"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"PK\x03\x04", "zip"),
    (b"7z\xbc\xaf", "7z"),
];

/// The contents of a file, or of standard input for `-`, unpacked if they are gzipped.
pub(super) fn load(path: &Path) -> Parsed<Vec<u8>> {
    let too_large = || Fault::of_file(format!("the file is larger than the limit of {MOST_BYTES} bytes"));
    let bytes = if path == Path::new("-") {
        read_at_most(io::stdin().lock(), 0, MOST_BYTES)?
    } else {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        if size > MOST_BYTES {
            return Err(too_large());
        }
        read_at_most(file, size, MOST_BYTES)?
    };
    unpacked(bytes.ok_or_else(too_large)?)
}

/// Writes a file, gzipped if its name ends with `.gz`.
pub(super) fn create(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let file = File::create(path)?;
    if has_gzip_extension(path) {
        let mut out = BufWriter::new(flate2::write::GzEncoder::new(file, flate2::Compression::default()));
        fill(&mut out)?;
        out.into_inner()?.try_finish()
    } else {
        let mut out = BufWriter::new(file);
        fill(&mut out)?;
        out.flush()
    }
}

fn has_gzip_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// `a/b.lp` for `a/b.lp.gz`.
pub(crate) fn without_gzip_extension(path: &Path) -> PathBuf {
    if has_gzip_extension(path) { path.with_extension("") } else { path.to_owned() }
}

fn read_at_most(source: impl Read, expected: u64, most: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::with_capacity(expected as usize);
    let count = source.take(most + 1).read_to_end(&mut bytes)?;
    Ok((count as u64 <= most).then_some(bytes))
}

pub(super) fn unpacked(bytes: Vec<u8>) -> Parsed<Vec<u8>> {
    if let Some((_, name)) = OTHER_ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Fault::of_file(format!("this is a {name} archive; unpack it, or use gzip")));
    }
    if !bytes.starts_with(GZIP_MAGIC) {
        return Ok(bytes);
    }
    let most = (bytes.len() as u64 * MOST_GZIP_RATIO).clamp(GZIP_ALLOWANCE, MOST_BYTES);
    read_at_most(flate2::bufread::MultiGzDecoder::new(bytes.as_slice()), 0, most)
        .map_err(|error| Fault::of_file(format!("the gzip data is damaged or cut off ({error})")))?
        .ok_or_else(|| {
            Fault::of_file(format!("the gzip data unpacks to more than the limit of {most} bytes"))
        })
}

/// Text in which every line ends with `\n` or `\r\n`, and all white space is ASCII.
pub(super) fn decode(bytes: Vec<u8>, warnings: &mut Warnings) -> Parsed<String> {
    let mut text = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] => from_utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] => from_utf32(&bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0xff, 0, ..] => from_utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0xff, ..] => from_utf16(&bytes, u16::from_be_bytes)?,
        _ => from_utf8_or_latin1(bytes, warnings),
    };
    if !text.is_ascii() {
        text = text.chars().filter_map(plain).collect();
    }
    if text.contains('\r') && text.split('\r').skip(1).any(|rest| !rest.starts_with('\n')) {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    match text.find('\0') {
        Some(offset) => {
            Err(Fault::at(line_at(text.as_bytes(), offset), "a zero byte: this is not a text file"))
        }
        None => Ok(text),
    }
}

/// What word processors and web pages put in place of spaces and minus signs, turned back.
pub(super) fn plain(character: char) -> Option<char> {
    match character {
        '\u{feff}' | '\u{200b}' => None,
        '\u{2212}' => Some('-'),
        '\u{2028}' | '\u{2029}' => Some('\n'),
        _ if !character.is_ascii() && character.is_whitespace() => Some(' '),
        _ => Some(character),
    }
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

fn from_utf8_or_latin1(bytes: Vec<u8>, warnings: &mut Warnings) -> String {
    /// Windows-1252 puts these where Latin-1 has control codes.
    const FROM_0X80: [char; 32] = [
        '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
        '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
    ];
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let bytes = error.as_bytes();
        let line = line_at(bytes, error.utf8_error().valid_up_to());
        warnings.at(line, "the text is not UTF-8, so it is read as Latin-1 (Windows-1252)");
        let character = |&byte: &u8| match byte {
            0x80..0xa0 => FROM_0X80[usize::from(byte - 0x80)],
            _ => char::from(byte),
        };
        bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).iter().map(character).collect()
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Parsed<String> {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    collect_wide(characters, rest, "UTF-16")
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Parsed<String> {
    let (units, rest) = bytes.as_chunks();
    collect_wide(units.iter().copied().map(unit).map(char::from_u32), rest, "UTF-32")
}

fn collect_wide(
    characters: impl Iterator<Item = Option<char>>,
    rest: &[u8],
    encoding: &str,
) -> Parsed<String> {
    let mut text = String::new();
    for character in characters.chain(rest.first().map(|_| None)) {
        let Some(character) = character else {
            let line = line_at(text.as_bytes(), text.len());
            return Err(Fault::at(line, format!("the {encoding} text is damaged or cut off")));
        };
        text.push(character);
    }
    Ok(text)
}

//! Between paths and bytes: files, pipes and standard input.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::compression::{self, Compression};
use super::encoding;
use super::error::{Fault, Parsed, Warnings};
use super::limits::{self, Limits, MOST_BYTES};
use crate::output;
use crate::stop::StopSignal;

const BYTES_BETWEEN_POLLS: u64 = 1 << 20;
const TIME_BETWEEN_POLLS: Duration = Duration::from_millis(10);

/// The bytes of a file as they are stored, or of standard input for `-`.
pub(super) fn load(path: &Path, stop: &StopSignal) -> Parsed<Vec<u8>> {
    if path == Path::new("-") {
        return load_stream(|| Ok(io::stdin()), stop);
    }
    let metadata = path.metadata()?;
    if metadata.is_file() {
        return read_all(File::open(path)?, metadata.len(), stop);
    }
    let path = path.to_owned();
    load_stream(move || File::open(path), stop)
}

/// The beginning of a file's contents.
pub(super) fn load_head(path: &Path) -> Parsed<Vec<u8>> {
    let mut stored = Vec::new();
    // A whole block of bzip2 fits in this.
    File::open(path)?.take(1 << 20).read_to_end(&mut stored)?;
    Ok(compression::unpacked_head(stored)?)
}

/// The text of a file, unpacked and decoded, and the limits for parsing it.
pub(super) fn load_text(path: &Path, stop: &StopSignal, warnings: &mut Warnings) -> Parsed<(String, Limits)> {
    let stored = load(path, stop)?;
    let limits = Limits::new(stop, stored.len());
    Ok((encoding::decode(compression::unpacked(stored, &limits)?, &limits, warnings)?, limits))
}

/// A pipe can block for ever, so another thread waits on it. After a stop, it ends when the pipe moves again.
fn load_stream<R: Read>(
    open: impl FnOnce() -> io::Result<R> + Send + 'static,
    stop: &StopSignal,
) -> Parsed<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    let shared = stop.clone();
    std::thread::Builder::new().name("input".to_owned()).spawn(move || {
        let _ = sender.send(open().map_err(Fault::from).and_then(|stream| read_all(stream, 0, &shared)));
    })?;
    loop {
        match receiver.recv_timeout(TIME_BETWEEN_POLLS) {
            Ok(bytes) => return bytes,
            Err(RecvTimeoutError::Timeout) => limits::poll(stop)?,
            Err(RecvTimeoutError::Disconnected) => return Err(Fault::of_file("reading the input failed")),
        }
    }
}

fn read_all(mut source: impl Read, expected: u64, stop: &StopSignal) -> Parsed<Vec<u8>> {
    let too_large = || Fault::of_file(format!("the file is larger than the limit of {MOST_BYTES} bytes"));
    if expected > MOST_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected as usize).map_err(io::Error::from)?;
    while (&mut source).take(BYTES_BETWEEN_POLLS).read_to_end(&mut bytes)? as u64 == BYTES_BETWEEN_POLLS {
        if bytes.len() as u64 > MOST_BYTES {
            return Err(too_large());
        }
        limits::poll(stop)?;
    }
    Ok(bytes)
}

/// Replaces a file in one step, compressed if its name says so.
pub(super) fn create(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    output::write(path, |out| match Compression::of_path(path) {
        Some(compression) => compression.pack(out, fill),
        None => fill(out),
    })
}

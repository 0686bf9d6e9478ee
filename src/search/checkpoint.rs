//! The checkpoint file. `docs/long-runs.md` describes its format.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::encoding::{Decoder, Encoder, encode_fields, fingerprint};
use super::frontier::Frontier;
use crate::model::Problem;

const MAGIC: &[u8] = b"Saddlebound checkpoint\n";
const VERSION: u32 = 1;

/// A search at one moment, in the user's own variables, with the objective minimised.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Checkpoint {
    /// The fingerprint of the user's problem.
    pub model: u64,
    /// The fingerprint of what presolve made of it, once the tree has begun.
    pub presolved: Option<u64>,
    /// The number of nodes bounded so far.
    pub nodes: u64,
    /// How much of the proof file leads to this frontier.
    pub proof_offset: Option<u64>,
    pub point: Option<Vec<f64>>,
    pub frontier: Frontier,
}

encode_fields!(Checkpoint: model, presolved, nodes, proof_offset, point, frontier);

#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(transparent)]
    Unreadable(#[from] io::Error),
    #[error("it is not a Saddlebound checkpoint")]
    OtherFile,
    #[error("it is damaged or cut off")]
    Damaged,
    #[error("its format, version {0}, needs a newer Saddlebound")]
    Newer(u32),
    #[error("it is the checkpoint of another model")]
    OtherModel,
}

impl Checkpoint {
    /// The checkpoint of a search that has not begun.
    pub fn fresh(problem: &Problem) -> Self {
        let (model, frontier) = (fingerprint(Encoder::default().put(problem)), Frontier::root());
        Self { model, presolved: None, nodes: 0, proof_offset: None, point: None, frontier }
    }

    pub fn load(path: &Path, problem: &Problem) -> Result<Self, Refusal> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        (&mut file).take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
        if bytes == MAGIC {
            file.read_to_end(&mut bytes)?;
        }
        Self::from_bytes(&bytes, problem)
    }

    fn from_bytes(bytes: &[u8], problem: &Problem) -> Result<Self, Refusal> {
        if !bytes.starts_with(MAGIC) {
            return Err(if MAGIC.starts_with(bytes) { Refusal::Damaged } else { Refusal::OtherFile });
        }
        let is_sound = |(body, sum): &(&[u8], &[u8; 4])| crc32fast::hash(body).to_le_bytes() == **sum;
        let (body, _) = bytes.split_last_chunk().filter(is_sound).ok_or(Refusal::Damaged)?;
        let mut input = Decoder(body.get(MAGIC.len()..).unwrap_or_default());
        let checkpoint: Self = match input.take().ok_or(Refusal::Damaged)? {
            VERSION => input.whole().ok_or(Refusal::Damaged)?,
            other => return Err(Refusal::Newer(other)),
        };
        if checkpoint.model != Self::fresh(problem).model {
            return Err(Refusal::OtherModel);
        }
        if checkpoint.fits(problem.variables.len()) { Ok(checkpoint) } else { Err(Refusal::Damaged) }
    }

    fn fits(&self, variable_count: usize) -> bool {
        let Frontier { settled, common, open } = &self.frontier;
        let mut ranges = open.iter().flat_map(|node| &node.ranges).chain(common);
        let bounds = open.iter().map(|node| node.bound).chain(settled.stuck.iter().map(|stuck| stuck.0));
        self.point.as_ref().is_none_or(|point| point.len() == variable_count)
            && ranges.all(|range| (range.variable as usize) < variable_count)
            && !bounds.chain([settled.closed]).any(f64::is_nan)
    }

    fn to_bytes(&self) -> Vec<u8> {
        let mut out = Encoder(MAGIC.to_vec());
        let sum = crc32fast::hash(&out.put(&VERSION).put(self).0);
        out.put(&sum);
        out.0
    }

    /// At any moment, and after a crash, `path` holds either its old contents or the new ones.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        // A link stays a link, and a device is never renamed over.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if fs::metadata(&path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("a checkpoint must be a regular file"));
        }
        let mut draft = path.clone().into_os_string();
        draft.push(".part");
        let draft = PathBuf::from(draft);
        let mut file = File::create(&draft)?;
        let saved = file.write_all(&self.to_bytes()).and_then(|()| file.sync_all());
        drop(file);
        saved.and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| drop(fs::remove_file(&draft)))?;
        // Not every system can sync a folder, and without it the old checkpoint is still whole.
        let _ = path.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Range;

    fn sample() -> (Problem, Checkpoint) {
        let mut problem = Problem::new();
        problem.add_variable("x", 0.0, 1.0);
        let mut checkpoint = Checkpoint { point: Some(vec![0.5]), nodes: 7, ..Checkpoint::fresh(&problem) };
        checkpoint.frontier.open[0].ranges.push(Range { variable: 0, lower: 0.25, upper: 0.5 });
        checkpoint.frontier.settled.give_up(-1.0, "why".to_owned());
        (problem, checkpoint)
    }

    #[test]
    fn every_changed_bit_and_every_cut_is_refused() {
        let (problem, checkpoint) = sample();
        let bytes = checkpoint.to_bytes();
        assert_eq!(Checkpoint::from_bytes(&bytes, &problem).unwrap(), checkpoint);
        for bit in 0..8 * bytes.len() {
            let mut changed = bytes.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            assert!(Checkpoint::from_bytes(&changed, &problem).is_err());
            assert!(matches!(Checkpoint::from_bytes(&bytes[..bit / 8], &problem), Err(Refusal::Damaged)));
        }
    }

    #[test]
    fn a_model_is_known_by_its_numbers_and_not_by_its_names() {
        let (mut problem, checkpoint) = sample();
        problem.variables[0].name = "renamed".to_owned();
        assert!(Checkpoint::from_bytes(&checkpoint.to_bytes(), &problem).is_ok());
        problem.variables[0].upper = 1.0_f64.next_up();
        assert!(matches!(Checkpoint::from_bytes(&checkpoint.to_bytes(), &problem), Err(Refusal::OtherModel)));
    }

    #[test]
    fn a_later_version_is_named() {
        let mut out = Encoder(MAGIC.to_vec());
        let sum = crc32fast::hash(&out.put(&2_u32).0);
        assert!(matches!(Checkpoint::from_bytes(&out.put(&sum).0, &sample().0), Err(Refusal::Newer(2))));
    }
}

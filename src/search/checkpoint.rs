//! The checkpoint file. `docs/long-runs.md` describes its format.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::frontier::Frontier;
use crate::encoding::{Decoder, Encode, Encoder, encode_fields, fingerprint};
use crate::model::Problem;
use crate::output;

const MAGIC: &[u8] = b"Saddlebound checkpoint\n";

/// A solve at one moment, with the objective minimised.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Checkpoint {
    /// The fingerprint of the user's problem.
    pub model: u64,
    /// The number of nodes bounded so far.
    pub nodes: u64,
    /// How much of the proof file leads to these trees.
    pub proof_offset: Option<u64>,
    /// In the user's variables.
    pub point: Option<Vec<f64>>,
    pub trees: SavedTrees,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SavedTrees {
    /// No search has begun.
    None,
    /// The parts that presolve's `trail` leads to, and a `bound` on the whole from before it was split.
    Parts { bound: f64, trail: Vec<u8>, parts: Vec<SavedPart> },
    /// One tree in the user's variables, with a fingerprint of the problem that it grew on.
    Version1 { presolved: u64, frontier: Frontier },
}

/// In the part's own variables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SavedPart {
    pub bound: f64,
    pub point: Option<Vec<f64>>,
    pub tree: Option<Frontier>,
}

encode_fields!(SavedPart: bound, point, tree);

impl SavedPart {
    pub fn fits(&self, variable_count: usize) -> bool {
        !self.bound.is_nan()
            && self.point.as_ref().is_none_or(|point| point.len() == variable_count)
            && self.tree.as_ref().is_none_or(|tree| is_tree_of(tree, variable_count))
    }
}

fn is_tree_of(Frontier { settled, common, open }: &Frontier, variable_count: usize) -> bool {
    let mut ranges = open.iter().flat_map(|node| &node.ranges).chain(common);
    let bounds = open.iter().map(|node| node.bound).chain(settled.stuck.iter().map(|stuck| stuck.0));
    ranges.all(|range| (range.variable as usize) < variable_count)
        && !bounds.chain([settled.closed]).any(f64::is_nan)
}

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
        let model = fingerprint(Encoder::default().put(problem));
        Self { model, nodes: 0, proof_offset: None, point: None, trees: SavedTrees::None }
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
        let checkpoint = match input.take::<u32>().ok_or(Refusal::Damaged)? {
            1 => Self::of_version_1(&mut input),
            2 => Self::of_version_2(&mut input),
            other => return Err(Refusal::Newer(other)),
        };
        let checkpoint = checkpoint.filter(|_| input.0.is_empty()).ok_or(Refusal::Damaged)?;
        if checkpoint.model != Self::fresh(problem).model {
            return Err(Refusal::OtherModel);
        }
        if checkpoint.fits(problem.variables.len()) { Ok(checkpoint) } else { Err(Refusal::Damaged) }
    }

    fn of_version_1(input: &mut Decoder) -> Option<Self> {
        let (model, presolved): (_, Option<u64>) = input.take()?;
        let ((nodes, proof_offset, point), frontier) = input.take()?;
        let trees =
            presolved.map_or(SavedTrees::None, |presolved| SavedTrees::Version1 { presolved, frontier });
        Some(Self { model, nodes, proof_offset, point, trees })
    }

    fn of_version_2(input: &mut Decoder) -> Option<Self> {
        let (model, (nodes, proof_offset, point), trees): (_, _, Option<_>) = input.take()?;
        let trees =
            trees.map_or(SavedTrees::None, |(bound, trail, parts)| SavedTrees::Parts { bound, trail, parts });
        Some(Self { model, nodes, proof_offset, point, trees })
    }

    /// The parts' sizes are known only once the trail has been replayed.
    fn fits(&self, variable_count: usize) -> bool {
        self.point.as_ref().is_none_or(|point| point.len() == variable_count)
            && match &self.trees {
                SavedTrees::None => true,
                SavedTrees::Parts { bound, .. } => !bound.is_nan(),
                SavedTrees::Version1 { frontier, .. } => is_tree_of(frontier, variable_count),
            }
    }

    /// A tree of version 1 that no search has taken up yet is written back as it came.
    fn to_bytes(&self) -> Vec<u8> {
        let mut out = Encoder(MAGIC.to_vec());
        match &self.trees {
            SavedTrees::Version1 { presolved, .. } => out.put(&1_u32).put(&self.model).put(&Some(*presolved)),
            _ => out.put(&2_u32).put(&self.model),
        };
        out.put(&self.nodes).put(&self.proof_offset).put(&self.point);
        match &self.trees {
            SavedTrees::None => out.put(&false),
            SavedTrees::Parts { bound, trail, parts } => out.put(&true).put(bound).put(trail).put(parts),
            SavedTrees::Version1 { frontier, .. } => out.put(frontier),
        };
        crc32fast::hash(&out.0).encode(&mut out);
        out.0
    }

    /// At any moment, and after a crash, `path` holds either its old contents or the new ones.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        if output::is_stream(path) {
            return Err(io::Error::other("a checkpoint must be a regular file"));
        }
        output::write(path, |out| out.write_all(&self.to_bytes()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Range;

    fn sample() -> (Problem, Checkpoint) {
        let mut problem = Problem::new();
        problem.add_variable("x", 0.0, 1.0);
        let mut tree = Frontier::root();
        tree.open[0].ranges.push(Range { variable: 0, lower: 0.25, upper: 0.5 });
        tree.settled.give_up(-1.0, "why".to_owned());
        let parts = vec![SavedPart { bound: -2.0, point: Some(vec![0.25]), tree: Some(tree) }];
        let trees = SavedTrees::Parts { bound: -3.0, trail: vec![1, 2, 3], parts };
        let checkpoint =
            Checkpoint { point: Some(vec![0.5]), nodes: 7, trees, ..Checkpoint::fresh(&problem) };
        (problem, checkpoint)
    }

    #[test]
    fn a_file_of_version_1_is_written_back_byte_for_byte() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/runs");
        let (problem, bytes) = (
            Problem::read(folder.join("version-1.lp")),
            std::fs::read(folder.join("version-1.ckpt")).unwrap(),
        );
        assert_eq!(Checkpoint::from_bytes(&bytes, &problem.unwrap()).unwrap().to_bytes(), bytes);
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
        let sum = crc32fast::hash(&out.put(&3_u32).0);
        assert!(matches!(Checkpoint::from_bytes(&out.put(&sum).0, &sample().0), Err(Refusal::Newer(3))));
    }
}

//! The checkpoint file. `docs/internals/checkpoint-format.md` describes its format.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::frontier::Frontier;
use crate::encoding::{Decoder, Encode, Encoder, encode_fields};
use crate::output;

const MAGIC: &[u8] = b"Saddlebound checkpoint\n";

/// A solve at one moment, with the objective minimised.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Checkpoint {
    /// The fingerprint of the model. Without a rewriting, that of its formulation under the frozen rules.
    pub model: u64,
    /// As a proof holds it. `None` if the search began under version 1 or 2.
    pub rewriting: Option<Vec<u8>>,
    /// The number of nodes bounded so far.
    pub nodes: u64,
    /// How much of the proof file leads to these trees.
    pub proof_offset: Option<u64>,
    /// The CRC-32 of that part. Versions 1 and 2 lack it.
    pub proof_checksum: Option<u32>,
    /// In the formulation's variables.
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
    pub fn fresh(model: u64, rewriting: Option<Vec<u8>>) -> Self {
        let trees = SavedTrees::None;
        Self { model, rewriting, nodes: 0, proof_offset: None, proof_checksum: None, point: None, trees }
    }

    pub fn load(path: &Path) -> Result<Self, Refusal> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        (&mut file).take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
        if bytes == MAGIC {
            file.read_to_end(&mut bytes)?;
        }
        Self::from_bytes(&bytes)
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, Refusal> {
        if !bytes.starts_with(MAGIC) {
            return Err(if MAGIC.starts_with(bytes) { Refusal::Damaged } else { Refusal::OtherFile });
        }
        let is_sound = |(body, sum): &(&[u8], &[u8; 4])| crc32fast::hash(body).to_le_bytes() == **sum;
        let (body, _) = bytes.split_last_chunk().filter(is_sound).ok_or(Refusal::Damaged)?;
        let mut input = Decoder(body.get(MAGIC.len()..).unwrap_or_default());
        let checkpoint = match input.take::<u32>().ok_or(Refusal::Damaged)? {
            1 => Self::of_version_1(&mut input),
            2 => Self::of_version_2(&mut input),
            3 => Self::of_version_3(&mut input),
            other => return Err(Refusal::Newer(other)),
        };
        checkpoint.filter(|_| input.0.is_empty()).ok_or(Refusal::Damaged)
    }

    fn of_version_1(input: &mut Decoder) -> Option<Self> {
        let (model, presolved): (_, Option<u64>) = input.take()?;
        let ((nodes, proof_offset, point), frontier) = input.take()?;
        let trees =
            presolved.map_or(SavedTrees::None, |presolved| SavedTrees::Version1 { presolved, frontier });
        Some(Self { nodes, proof_offset, point, trees, ..Self::fresh(model, None) })
    }

    fn of_version_2(input: &mut Decoder) -> Option<Self> {
        let (model, (nodes, proof_offset, point), trees): (_, _, Option<_>) = input.take()?;
        let trees =
            trees.map_or(SavedTrees::None, |(bound, trail, parts)| SavedTrees::Parts { bound, trail, parts });
        Some(Self { nodes, proof_offset, point, trees, ..Self::fresh(model, None) })
    }

    fn of_version_3(input: &mut Decoder) -> Option<Self> {
        let earlier = Self::of_version_2(input)?;
        Some(Self { rewriting: input.take()?, proof_checksum: input.take()?, ..earlier })
    }

    /// Of the open nodes of all trees.
    pub fn open_labels(&self) -> impl Iterator<Item = u64> {
        let trees = match &self.trees {
            SavedTrees::None => Vec::new(),
            SavedTrees::Parts { parts, .. } => parts.iter().flat_map(|part| &part.tree).collect(),
            SavedTrees::Version1 { frontier, .. } => vec![frontier],
        };
        trees.into_iter().flat_map(|tree| &tree.open).map(|node| node.label)
    }

    /// The parts' sizes are known only once the trail has been replayed.
    pub fn fits(&self, variable_count: usize) -> bool {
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
            _ => out.put(&3_u32).put(&self.model),
        };
        out.put(&self.nodes).put(&self.proof_offset).put(&self.point);
        match &self.trees {
            SavedTrees::None => out.put(&false),
            SavedTrees::Parts { bound, trail, parts } => out.put(&true).put(bound).put(trail).put(parts),
            SavedTrees::Version1 { frontier, .. } => out.put(frontier),
        };
        if !matches!(self.trees, SavedTrees::Version1 { .. }) {
            out.put(&self.rewriting).put(&self.proof_checksum);
        }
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

    fn sample() -> Checkpoint {
        let mut tree = Frontier::root();
        tree.open[0].ranges.push(Range { variable: 0, lower: 0.25, upper: 0.5 });
        tree.settled.give_up(-1.0, "why".to_owned());
        let parts = vec![SavedPart { bound: -2.0, point: Some(vec![0.25]), tree: Some(tree) }];
        let trees = SavedTrees::Parts { bound: -3.0, trail: vec![1, 2, 3], parts };
        let fresh = Checkpoint::fresh(5, Some(vec![4]));
        Checkpoint { point: Some(vec![0.5]), nodes: 7, proof_checksum: Some(9), trees, ..fresh }
    }

    #[test]
    fn a_file_of_version_1_is_written_back_byte_for_byte() {
        let bytes =
            std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/runs/version-1.ckpt")).unwrap();
        assert_eq!(Checkpoint::from_bytes(&bytes).unwrap().to_bytes(), bytes);
    }

    #[test]
    fn every_changed_bit_and_every_cut_is_refused() {
        let bytes = sample().to_bytes();
        assert_eq!(Checkpoint::from_bytes(&bytes).unwrap(), sample());
        for bit in 0..8 * bytes.len() {
            let mut changed = bytes.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            assert!(Checkpoint::from_bytes(&changed).is_err());
            assert!(matches!(Checkpoint::from_bytes(&bytes[..bit / 8]), Err(Refusal::Damaged)));
        }
    }

    #[test]
    fn a_later_version_is_named() {
        let mut out = Encoder(MAGIC.to_vec());
        let sum = crc32fast::hash(&out.put(&4_u32).0);
        assert!(matches!(Checkpoint::from_bytes(&out.put(&sum).0), Err(Refusal::Newer(4))));
    }
}

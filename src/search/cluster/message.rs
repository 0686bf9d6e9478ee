//! What ranks tell each other. Nodes travel as in a checkpoint, in the searched problem's variables.

use std::path::PathBuf;
use std::sync::Arc;

use crate::encoding::{Decoder, Encode, Encoder, encode_fields};
use crate::model::{Domain, Formulation};
use crate::node::{Node, Serialized};
use crate::options::{Form, Options, Setting, TABLE};
use crate::search::frontier::{PackedNode, Settled};
use crate::stop::StopReason;

/// All that a rank needs to arrive at the problem that rank 0 searches.
pub(crate) struct Invitation {
    /// The user's problem, minimised.
    pub problem: Formulation,
    pub variable_names: Vec<String>,
    /// For each row. Like the names, this is no part of the bytes of a problem.
    pub loosened_equalities: Vec<bool>,
    pub options: Options,
    /// The edits that lead from there to the parts.
    pub trail: Vec<u8>,
    /// The part to search.
    pub part: usize,
}

/// A node that changes hands, with its warm state if that travels.
pub(super) struct MovingNode {
    pub packed: PackedNode,
    serialized: Option<Serialized>,
}

impl MovingNode {
    pub fn new(node: &Node, outer: &Domain) -> Self {
        Self {
            packed: PackedNode::new(node, outer),
            serialized: node.warm.as_ref().and_then(|warm| warm.serialized()),
        }
    }

    pub fn unpacked(&self, outer: &Domain) -> Node {
        Node {
            warm: self.serialized.clone().map(|serialized| Arc::new(serialized) as _),
            ..self.packed.unpacked(outer)
        }
    }
}

/// What has changed on a rank since its last report.
pub(super) struct Report {
    /// The labels of the nodes on rank 0's books that are no longer open here.
    pub gone: Vec<u64>,
    /// The open nodes that are not on those books yet.
    pub fresh: Vec<PackedNode>,
    /// The answer to [`Message::Collect`]. These nodes are no longer open here.
    pub given: Option<Vec<MovingNode>>,
    pub settled: Settled,
    pub records: Vec<u8>,
    pub nodes: u64,
    pub least_bound: f64,
    /// The share of the node limit that it hands back.
    pub returned: u64,
    /// Whether it has nodes and no share of the node limit.
    pub starved: bool,
}

pub(super) enum Message {
    Invite(Box<Invitation>),
    Work(Vec<MovingNode>),
    /// Give up this many nodes, if you can spare them.
    Collect(usize),
    /// A share of the node limit.
    Allow(u64),
    /// A better point, in either direction.
    Point(Vec<f64>),
    Report(Box<Report>),
    /// From rank 0: stop. To rank 0: this rank has stopped, and has sent its last report.
    Stop(StopReason),
    /// From rank 0: the job is over. To rank 0: no message follows.
    Dismiss,
}

impl Encode for Message {
    fn encode(&self, out: &mut Encoder) {
        match self {
            Self::Invite(invitation) => out.put(&0_u8).put(&**invitation),
            Self::Work(nodes) => out.put(&1_u8).put(nodes),
            Self::Collect(count) => out.put(&2_u8).put(count),
            Self::Allow(count) => out.put(&3_u8).put(count),
            Self::Point(point) => out.put(&4_u8).put(point),
            Self::Report(report) => out.put(&5_u8).put(&**report),
            Self::Stop(reason) => out.put(&6_u8).put(reason),
            Self::Dismiss => out.put(&7_u8),
        };
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        Some(match input.take::<u8>()? {
            0 => Self::Invite(Box::new(input.take()?)),
            1 => Self::Work(input.take()?),
            2 => Self::Collect(input.take()?),
            3 => Self::Allow(input.take()?),
            4 => Self::Point(input.take()?),
            5 => Self::Report(Box::new(input.take()?)),
            6 => Self::Stop(input.take()?),
            7 => Self::Dismiss,
            _ => return None,
        })
    }
}

impl Encode for StopReason {
    fn encode(&self, out: &mut Encoder) {
        match self {
            Self::TimeLimit => out.put(&0_u8),
            Self::NodeLimit => out.put(&1_u8),
            Self::MemoryLimit => out.put(&2_u8),
            Self::Interrupted => out.put(&3_u8),
            Self::Failure(cause) => out.put(&4_u8).put(cause),
        };
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        let plain = [Self::TimeLimit, Self::NodeLimit, Self::MemoryLimit, Self::Interrupted];
        plain.into_iter().nth(input.take::<u8>()?.into()).or_else(|| input.take().map(Self::Failure))
    }
}

/// Files stay with rank 0. Another rank learns only whether it must keep records for a proof.
impl Encode for Options {
    fn encode(&self, out: &mut Encoder) {
        let travelling = TABLE.iter().filter(|setting| !matches!(setting.form(), Form::File(_)));
        let values = travelling.filter_map(|setting| Some((setting.name.to_owned(), setting.get(self)?)));
        out.put(&values.collect::<Vec<_>>()).put(&self.proof.is_some()).put(&self.priorities);
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        let mut options = Self::default();
        for (name, text) in input.take::<Vec<(String, String)>>()? {
            Setting::named(&name)?.set(&mut options, text.as_ref()).ok()?;
        }
        options.proof = input.take::<bool>()?.then(PathBuf::new);
        options.priorities = input.take()?;
        Some(options)
    }
}

encode_fields!(Invitation: problem, variable_names, loosened_equalities, options, trail, part);
encode_fields!(MovingNode: packed, serialized);
encode_fields!(Report: gone, fresh, given, settled, records, nodes, least_bound, returned, starved);

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::options::EtaRule;

    #[test]
    fn options_arrive_to_the_last_bit_and_without_their_files() {
        for time_limit in [None, Some(Duration::new(7, 123_456_789)), Some(Duration::MAX)] {
            let (memory_limit, seed) = (Some(123_456_789), u64::MAX);
            let mut sent = Options { time_limit, memory_limit, seed, gap: 0.1 + 0.2, ..Options::default() };
            (sent.cuts.eta, sent.cuts.unit_rows, sent.proof) =
                (EtaRule::Midpoint, false, Some(PathBuf::new()));
            let with_file = Options { checkpoint: Some("run.ckpt".into()), ..sent.clone() };
            let arrived: Options = Decoder(&Encoder::default().put(&with_file).0).whole().unwrap();
            assert_eq!(format!("{arrived:?}"), format!("{sent:?}"));
        }
    }
}

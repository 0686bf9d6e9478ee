//! One node's record.

/// The label of the tree's root.
pub(crate) const ROOT_LABEL: u64 = 1;

/// The label of a node's child: 0 is the lower or only one, and 1 the upper.
pub(crate) fn child_label(parent: u64, index: usize) -> u64 {
    let mixed = parent.wrapping_add((index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}

/// How the work on a node ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// Closed or stuck.
    Leaf,
    /// `(variable, down, up)`: child 0 has `x <= down`, and child 1 has `x >= up`.
    Split(usize, f64, f64),
    /// Interrupted. Child 0 takes over the box and the bound.
    Continued,
}

/// Collects the steps of one node.
#[derive(Default)]
pub(crate) struct Recorder {
    steps: Vec<u8>,
}

impl Recorder {
    /// The node's record, for [`Writer::append`](super::Writer::append). The recorder is then empty.
    pub fn finish(&mut self, label: u64, end: End) -> Vec<u8> {
        let mut record = label.to_le_bytes().to_vec();
        record.append(&mut self.steps);
        match end {
            End::Leaf => record.push(0),
            End::Continued => record.push(1),
            End::Split(variable, down, up) => {
                record.push(2);
                record.extend([variable as u64, down.to_bits(), up.to_bits()].map(u64::to_le_bytes).concat());
            }
        }
        record
    }
}

//! Long messages in pieces, because MPI counts a message's bytes in 31 bits.

use rustc_hash::FxHashMap;

/// Far below MPI's limit, so that the cutting is in daily use and not only beyond 2 GiB.
const PIECE_BYTES: usize = 4 << 20;

/// Every piece is full but the last, which may be empty.
pub(super) fn cut(message: &[u8]) -> impl Iterator<Item = &[u8]> {
    let full = message.chunks_exact(PIECE_BYTES);
    let last = full.remainder();
    full.chain([last])
}

/// The messages that have begun to arrive, by sender.
#[derive(Default)]
pub(super) struct Reassembly(FxHashMap<usize, Vec<u8>>);

impl Reassembly {
    /// The whole message, if this piece ends it.
    pub fn add(&mut self, from: usize, piece: &[u8]) -> Option<Vec<u8>> {
        self.0.entry(from).or_default().extend_from_slice(piece);
        if piece.len() < PIECE_BYTES { self.0.remove(&from) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_of_any_length_come_out_whole_between_those_of_another_rank() {
        let mut reassembly = Reassembly::default();
        for length in [0, 1, PIECE_BYTES - 1, PIECE_BYTES, PIECE_BYTES + 1, 2 * PIECE_BYTES, 0] {
            let message: Vec<u8> = (0..length).map(|k| (k % 251) as u8).collect();
            let mut arrived = Vec::new();
            for piece in cut(&message) {
                assert!(piece.len() <= PIECE_BYTES);
                arrived.extend(reassembly.add(1, piece));
                assert_eq!(reassembly.add(2, b"other").unwrap(), b"other");
            }
            assert!(arrived == [message], "{length}");
        }
    }
}

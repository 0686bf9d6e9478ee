use crate::backends::highs::{LpSolution, LpStatus};
pub(super) struct Saboteur;
impl Saboteur {
    pub fn spoil(&mut self, s: LpStatus, _: &mut LpSolution) -> LpStatus {
        s
    }
}

//! Triangle and pentagonal inequalities.
//!
//! For an odd number K of signed columns, `(K - 1) / 2 + Σ_{a<b} σ_a σ_b s_a s_b >= 0`. It holds at
//! every corner because an odd number of signs cannot cancel, and on the whole box because it is
//! multilinear. Triangles through column 0 are McCormick's rows.

/// A column, in the high bits, and a sign, in the lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Member(u16);

impl Member {
    pub fn new(column: usize, negative: bool) -> Self {
        Self((column as u16) << 1 | u16::from(negative))
    }

    pub fn column(self) -> usize {
        usize::from(self.0 >> 1)
    }

    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn sign(self) -> f32 {
        if self.is_negative() { -1.0 } else { 1.0 }
    }
}

/// Members in rising order of column, the first one positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Clique<const K: usize>([Member; K]);

impl<const K: usize> Clique<K> {
    pub const CONSTANT: f64 = (K / 2) as f64;

    /// `None` if a column occurs twice.
    pub fn new(mut members: [Member; K]) -> Option<Self> {
        members.sort_unstable();
        let flip = members[0].0 & 1;
        let distinct = members.windows(2).all(|pair| pair[0].column() != pair[1].column());
        distinct.then(|| Self(members.map(|member| Member(member.0 ^ flip))))
    }

    pub fn members(&self) -> [Member; K] {
        self.0
    }

    /// All members in one number.
    pub fn key(&self) -> u64 {
        self.0.iter().fold(0, |key, member| key << (64 / K) | u64::from(member.0))
    }

    fn negatives(&self) -> usize {
        self.0.iter().filter(|member| member.is_negative()).count()
    }

    /// The number of members with the rarer sign.
    pub fn minority(&self) -> usize {
        self.negatives().min(K - self.negatives())
    }

    pub fn columns_minority_first(&self) -> [usize; K] {
        let negative_is_rare = self.negatives() <= K / 2;
        let (mut columns, mut places) = ([0; K], [self.minority(), 0]);
        for member in self.0 {
            let place = &mut places[usize::from(member.is_negative() == negative_is_rare)];
            columns[*place] = member.column();
            *place += 1;
        }
        columns
    }

    /// Calls `visit` with the row, column and coefficient of each entry in the lower triangle.
    #[inline(always)]
    pub fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f32)) {
        for a in 1..K {
            for b in 0..a {
                let (high, low) = (self.0[a], self.0[b]);
                visit(high.column(), low.column(), Member(high.0 ^ low.0).sign());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pentagon_holds_at_every_corner_and_is_tight_at_some() {
        let members = [(4, true), (0, true), (2, false), (1, true), (3, false)];
        let pentagon = Clique::new(members.map(|(column, negative)| Member::new(column, negative))).unwrap();
        let slack = |corner: u32| {
            let value = |column: usize| if corner >> column & 1 == 1 { 1.0 } else { -1.0 };
            let mut slack = Clique::<5>::CONSTANT as f32;
            pentagon.for_each_entry(|i, j, sign| slack += sign * value(i) * value(j));
            slack
        };
        assert_eq!((0..32).map(slack).fold(f32::MAX, f32::min), 0.0);
    }
}

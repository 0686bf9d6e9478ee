//! Finding violated triangles and pentagons in Y.

use std::hash::BuildHasher;
use std::iter::StepBy;
use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};
use rustc_hash::FxBuildHasher;

use super::clique::{Clique, Member};
use super::gram::Gram;
use super::kernels::{Crew, Neighbours, add_and_find_largest, worst_triangle};
use super::matrix::Matrix;
use crate::stop::StopSignal;

/// The most violated new cliques seen so far.
#[derive(Clone, Default)]
pub(super) struct Shortlist<const K: usize> {
    /// One bit for each hash of a known clique. A collision only delays a cut, as the salt changes.
    known: Vec<u64>,
    salt: u32,
    found: Vec<(f32, Clique<K>)>,
    wanted: usize,
    /// A clique must be violated by more than this to get in.
    threshold: f32,
}

impl<const K: usize> Shortlist<K> {
    fn open(&mut self, present: &[(Clique<K>, f32)], Quota { count: wanted, threshold }: Quota) {
        self.known.clear();
        self.known.resize((present.len() / 2 + wanted + 16).next_power_of_two(), 0);
        self.salt = self.salt.wrapping_add(1);
        for (clique, _) in present {
            self.learn(clique);
        }
        self.found.clear();
        (self.wanted, self.threshold) = (wanted, threshold);
    }

    /// False if the clique seems known already.
    fn learn(&mut self, clique: &Clique<K>) -> bool {
        let hash = FxBuildHasher.hash_one((self.salt, clique.key())) as usize;
        let (word, bit) = ((hash >> 6) & (self.known.len() - 1), 1 << (hash & 63));
        let is_new = self.known[word] & bit == 0;
        self.known[word] |= bit;
        is_new
    }

    fn offer(&mut self, violation: f32, members: [Member; K]) {
        if let Some(clique) = Clique::new(members)
            && self.learn(&clique)
        {
            self.found.push((violation, clique));
            if self.found.len() > 2 * self.wanted {
                self.trim();
            }
        }
    }

    fn trim(&mut self) {
        if self.found.len() > self.wanted {
            self.threshold = self.found.select_nth_unstable_by(self.wanted, |a, b| b.0.total_cmp(&a.0)).1.0;
            self.found.truncate(self.wanted);
        }
    }

    fn close(&mut self, cuts: &mut Vec<(Clique<K>, f32)>) {
        self.trim();
        cuts.extend(self.found.iter().map(|&(_, clique)| (clique, 0.0)));
    }
}

/// How many cliques to add, and by how much each must be violated.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub count: usize,
    pub threshold: f32,
}

impl Shortlist<3> {
    /// Appends the most violated triangles, at most one for each pair of higher columns.
    pub fn separate(
        &mut self,
        gram: &Matrix<f32>,
        order: usize,
        quota: Quota,
        cuts: &mut Vec<(Clique<3>, f32)>,
        (crew, stop): (&Crew, &StopSignal),
    ) {
        self.open(cuts, quota);
        let (step, mut others) = (crew.size(), vec![self.clone(); crew.size() - 1]);
        crew.for_each(others.iter_mut().chain([&mut *self]).zip(2..), |(shortlist, first)| {
            Arch::new().dispatch(TriangleScan { gram, rows: (first..order).step_by(step), shortlist, stop });
        });
        self.found.extend(others.into_iter().flat_map(|other| other.found));
        self.close(cuts);
    }

    /// Appends the most violated triangles of which two sides are in use. Round by round, they close each
    /// odd cycle of the products with chords.
    pub fn separate_among(
        &mut self,
        gram: &Gram,
        neighbours: &Neighbours,
        quota: Quota,
        cuts: &mut Vec<(Clique<3>, f32)>,
    ) {
        self.open(cuts, quota);
        let mut sides = Vec::new();
        for i in 1..neighbours.starts.len() - 1 {
            let others = neighbours.of(i).iter().map(|link| link.0 as usize).filter(|&j| j != i);
            sides.clear();
            sides.extend(others.map(|j| (j, gram.at(i, j))));
            sides.sort_unstable_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
            sides.truncate(MOST_SIDES);
            for (place, &(j, ij)) in sides.iter().enumerate() {
                let triangles =
                    sides[..place].iter().map(|&(k, ik)| worst_signs([i, j, k], [ij, ik, gram.at(j, k)]));
                if let Some((violation, members)) = triangles.max_by(|a, b| a.0.total_cmp(&b.0))
                    && violation > self.threshold
                {
                    self.offer(violation, members);
                }
            }
        }
        self.close(cuts);
    }
}

/// The sides at one column that are tried in pairs.
const MOST_SIDES: usize = 24;

/// The most violated of the four triangles on three columns, with its violation.
#[inline(always)]
fn worst_signs([i, j, k]: [usize; 3], [ij, ik, jk]: [f32; 3]) -> (f32, [Member; 3]) {
    let unlike = (ik - jk).abs() + ij > (ik + jk).abs() - ij;
    let (sum, between) = if unlike { (ik - jk, ij) } else { (ik + jk, -ij) };
    (sum.abs() + between - 1.0, [Member::new(k, sum > 0.0), Member::new(j, unlike), Member::new(i, false)])
}

struct TriangleScan<'a> {
    gram: &'a Matrix<f32>,
    rows: StepBy<Range<usize>>,
    shortlist: &'a mut Shortlist<3>,
    stop: &'a StopSignal,
}

impl WithSimd for TriangleScan<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for i in self.rows {
            if i > 200 && self.stop.has_fired() {
                return;
            }
            for j in 1..i {
                let (row_i, row_j) = (self.gram.row(i), self.gram.row(j));
                let (excess, k) = worst_triangle(simd, row_i, row_j, row_i[j], j);
                if excess - 1.0 > self.shortlist.threshold {
                    let (violation, members) = worst_signs([i, j, k], [row_i[j], row_i[k], row_j[k]]);
                    self.shortlist.offer(violation, members);
                }
            }
        }
    }
}

impl Shortlist<5> {
    /// Appends violated pentagons, found by local search from each of the `seeds`.
    pub fn separate(
        &mut self,
        gram: &Matrix<f32>,
        order: usize,
        quota: Quota,
        cuts: &mut Vec<(Clique<5>, f32)>,
        seeds: impl Iterator<Item = Clique<3>>,
    ) {
        self.open(cuts, quota);
        let bonus = (0..gram.stride()).map(|j| if j < order { ELIGIBLE } else { BARRED }).collect();
        let mut search = PentagonSearch { gram, pull: vec![0.0; gram.stride()], bonus };
        for seed in seeds {
            let (violation, members) = Arch::new().dispatch(FromSeed(&mut search, seed));
            if violation > self.threshold {
                self.offer(violation, members);
            }
        }
        self.close(cuts);
    }
}

const MOST_EXCHANGES: usize = 10;
const ELIGIBLE: f32 = 1e-3;
const BARRED: f32 = -1e9;

struct PentagonSearch<'a> {
    gram: &'a Matrix<f32>,
    /// The signed sum of the members' rows of Y.
    pull: Vec<f32>,
    /// `BARRED` at the members and in the padding.
    bonus: Vec<f32>,
}

struct FromSeed<'a, 'b>(&'a mut PentagonSearch<'b>, Clique<3>);

impl WithSimd for FromSeed<'_, '_> {
    type Output = (f32, [Member; 5]);

    /// Completes the triangle greedily, then exchanges each member in turn for the best outsider.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(search, seed) = self;
        search.pull.fill(0.0);
        let mut members = [Member::default(); 5];
        members[..3].copy_from_slice(&seed.members());
        for place in 0..5 {
            let next = search.shift(simd, members[place], 1.0, BARRED);
            if (2..4).contains(&place) {
                members[place + 1] = next;
            }
        }
        let mut unchanged = 1;
        for step in 0..MOST_EXCHANGES {
            let leaving = members[step % 5];
            let entering = search.shift(simd, leaving, -1.0, ELIGIBLE);
            search.shift(simd, entering, 1.0, BARRED);
            members[step % 5] = entering;
            unchanged = if entering == leaving { unchanged + 1 } else { 1 };
            if unchanged == 5 {
                break;
            }
        }
        let mut twice_the_sum = 0.0;
        for member in members {
            let column = member.column();
            twice_the_sum += member.sign() * search.pull[column] - search.gram[(column, column)];
            search.bonus[column] = ELIGIBLE;
        }
        (-0.5 * twice_the_sum - Clique::<5>::CONSTANT as f32, members)
    }
}

impl PentagonSearch<'_> {
    /// Adds or removes a member, and returns the outsider that would then lower the sum most.
    #[inline(always)]
    fn shift<S: Simd>(&mut self, simd: S, member: Member, direction: f32, bonus: f32) -> Member {
        self.bonus[member.column()] = bonus;
        let row = self.gram.row(member.column());
        let column = add_and_find_largest(simd, &mut self.pull, direction * member.sign(), row, &self.bonus);
        Member::new(column, self.pull[column] > 0.0)
    }
}

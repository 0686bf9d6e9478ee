//! What a proof file holds. `docs/internals/proof-format.md` specifies it. A version only ever adds to the one before.

mod decode;
mod edit;
mod encode;
mod header;
mod layout;
mod path;
mod rewriting;

pub(crate) use decode::{DecodeError, Decoded, Decoder, malformed};
pub(crate) use edit::{CaseRow, Cases, Edit, Moves, NewRow, Ordering, WholeRow, image, introduce, without};
pub(crate) use encode::Encode;
pub(crate) use header::{Header, fingerprint, frozen_fingerprint};
pub(crate) use path::{Path, along};
pub(crate) use rewriting::{
    Auxiliary, Choice, Definition, DerivedRow, Fact, Hint, Monomial, Multiples, Owner, Polynomial, Rewriting,
    RowForm,
};

use crate::model::{Formulation, Quadratic};

const MAGIC: &[u8; 8] = b"SBPROOF\n";
const VERSION: usize = 3;
/// The last version that does not record its rewriting.
const FROZEN_VERSION: usize = 2;

/// The most columns of a convex step, which keeps the checker's matrix under 200 MB.
pub(crate) const MOST_CONVEX_COLUMNS: usize = 4096;

/// The label of the tree's root.
pub(crate) const ROOT_LABEL: u64 = 1;

/// The label of a node's child: 0 is the lower or only one, and 1 the upper.
pub(crate) fn child_label(parent: u64, index: usize) -> u64 {
    mix(parent.wrapping_add((index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)))
}

/// The finaliser of SplitMix64.
pub(crate) fn mix(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

/// What follows the header: edits, for each node a label, steps and an end, and at last the claim.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Item {
    /// The edits and records that follow are those of this part.
    Part(usize),
    Edit(Edit),
    Node(u64),
    Step(Step),
    End(End),
    Claim(Claim),
}

/// How the work on a node ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// Closed or stuck.
    Leaf,
    /// `(variable, down, up)`: child 0 has `x <= down`, and child 1 has `x >= up`.
    Split(usize, f64, f64),
    /// `(row, variables)`: the row needs one of the two to be zero, and each child has one of them so.
    Either(usize, [usize; 2]),
    /// Interrupted. Child 0 takes over the box and the bound.
    Continued,
}

/// The objective is always the minimised one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    /// The terms that the node's next steps use. Each is nonnegative where it is used.
    Terms(Terms),
    /// The objective less the terms is at least this. Infinity: the terms' sum is negative.
    Bound(f64),
    /// The terms' sum is negative on the part that this cuts off.
    Narrow(Limit),
    /// On the part that this cuts off, the objective does not rise towards the rest.
    Slide(Limit),
    /// The objective is symmetric about the box's centre, so this variable keeps its upper half.
    Reflect(usize),
    Convex(Box<Convex>),
    Lemma(Box<Lemma>),
    Buckets(Box<Buckets>),
}

/// A bound by dynamic programming.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Buckets {
    pub bound: f64,
    /// The variables whose values are all tried, in the order of their elimination.
    pub order: Vec<usize>,
    /// Variables that follow from those, each with the row that gives its value.
    pub definitions: Vec<(usize, usize)>,
}

impl Buckets {
    /// Of all tables together.
    pub const MOST_ENTRIES: usize = 1 << 24;
    /// No table rests on more definitions.
    pub const DEEPEST: usize = 256;
}

/// `expression >= 0`, because that holds both where `form <= floor` and where `form >= floor + 1`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lemma {
    /// By which the node and those below it use it.
    pub label: u64,
    pub expression: Quadratic,
    pub form: Vec<(usize, f64)>,
    pub floor: f64,
    /// For each case in that order, the weight of its own inequality, and further terms.
    pub cases: [(f64, Terms); 2],
}

/// Each term with its weight.
pub(crate) type Terms = Vec<(f64, Term)>;

/// `x <= value` or `x >= value`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limit {
    pub variable: usize,
    pub is_upper: bool,
    pub value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Objective,
    Variable(usize),
    Row(usize),
}

/// A quantity less a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Factor(pub Quantity, pub f64);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Single(Factor),
    Product(Factor, Factor),
    /// The square of a linear form less a number.
    Square(Vec<(usize, f64)>, f64),
    /// The sum of a cycle's edges, less 1.
    Cycle(Vec<Corner>),
    /// The products among these variables that the terms before it have left, taken about a point, less
    /// a diagonal. The list is the order of elimination.
    Tangent(Vec<Pivot>),
    Polar(Box<Polar>),
    /// The expression of the lemma with this label.
    Lemma(u64),
    /// The weights of the terms before it are corrected, so that they leave exactly zero of these.
    Cancel(Vec<Column>),
    Line(Line),
    /// As the only term, it shows by the values of this link's curve that a box holds no point.
    Link(usize),
}

/// Of a link: `result - slope * argument - offset * scale`, with the result negated if the line `is_above`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line {
    pub link: usize,
    pub is_above: bool,
    pub slope: f64,
    pub offset: f64,
}

impl Line {
    pub fn sign(&self) -> f64 {
        if self.is_above { -1.0 } else { 1.0 }
    }

    /// Its linear terms, and its constant.
    pub fn terms(&self, problem: &Formulation) -> (impl Iterator<Item = (usize, f64)> + use<>, f64) {
        let link = &problem.links[self.link];
        let terms = link.variables().zip([self.sign(), -self.slope, -self.offset]);
        (terms, if link.scale.is_some() { 0.0 } else { -self.offset })
    }
}

/// A variable, or its product with one of no lower index.
pub(crate) type Column = (usize, Option<usize>);

/// A quadratic factor as a bilinear form, on a pole and on the variables followed by 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polar {
    pub side: Factor,
    /// With `offset`, a sum of linear factors that tells the side's cone from the opposite one.
    pub axis: Vec<(f64, Factor)>,
    pub offset: f64,
    /// In rising order.
    pub variables: Vec<usize>,
    /// A number for each variable, and one for the constant.
    pub pole: Vec<f64>,
}

impl Term {
    /// `weight` times a row less its lower side if that is positive, or else less its upper.
    pub fn of_row(problem: &Formulation, weight: f64, row: usize) -> (f64, Self) {
        let side = if weight > 0.0 { problem.rows[row].lower } else { problem.rows[row].upper };
        (weight, Self::Single(Factor(Quantity::Row(row), side)))
    }
}

/// A variable of a tangent. In place of its products it keeps `curvature * (x - at)^2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pivot {
    pub variable: usize,
    pub at: f64,
    pub curvature: f64,
}

/// A variable of a cycle as `t = (x - lower) / (upper - lower)`. Its edge to the next one is
/// `d = t + t' - 2 t t'`, or `1 - d` if it is flipped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Corner {
    pub variable: usize,
    pub lower: f64,
    pub upper: f64,
    pub flipped: bool,
}

/// A bound from terms that leave the objective convex.
///
/// Column 0 is the constant 1. The variables that are not fixed follow, and then the values of the
/// inequality rows among `equations`, each mapped from its range onto [-1, 1].
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Convex {
    /// Infinity: the terms prove a bound above the objective's largest value.
    pub bound: f64,
    /// The terms are taken from the objective divided by this.
    pub unit: f64,
    /// The weights of `1 - s^2`, from column 1 on.
    pub diagonal: Vec<f64>,
    pub cliques: Vec<Cliques>,
    /// Rows, each with a positive weight for its lower side or a negative one for its upper.
    pub rows: Vec<(usize, f64)>,
    /// Linear rows less their values, each times a linear form in the columns.
    pub equations: Vec<(usize, Vec<f64>)>,
    /// The weights of `(end - s) * slope`, by `2 * column`, plus 1 if the end is 1 and not -1.
    pub slopes: Vec<(usize, f64)>,
    /// Linear factors, alone or in pairs, each with its weight.
    pub products: Vec<(f64, (Factor, Option<Factor>))>,
    /// Rows among `equations` that get no column though their sides differ, in rising order.
    pub narrow_rows: Vec<usize>,
}

/// Terms `(size - 1) / 2 + Σ_{a<b} s_a s_b` on an odd number of signed columns.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cliques {
    pub size: usize,
    pub weights: Vec<f32>,
    /// `size` for each weight: `2 * column`, plus 1 if it is negated.
    pub members: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    /// No more than the bound and the point: the run stopped early.
    Bounded = 0,
    Optimal = 1,
    Infeasible = 2,
    Unbounded = 3,
}

/// What the run reported, in the model's own sense.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Claim {
    pub finding: Finding,
    pub gap: f64,
    pub abs_gap: f64,
    pub feasibility_tolerance: f64,
    pub bound: Option<f64>,
    /// The best point's objective and values.
    pub point: Option<(f64, Vec<f64>)>,
    /// What shows a model unbounded.
    pub ray: Option<Path>,
}

/// The byte that starts each item.
mod tag {
    pub const NODE: u8 = b'N';
    pub const TERMS: u8 = b't';
    pub const BOUND: u8 = b'b';
    pub const NARROW: u8 = b'n';
    pub const SLIDE: u8 = b's';
    pub const REFLECT: u8 = b'r';
    pub const CONVEX: u8 = b'c';
    pub const CONVEX_WITH_PRODUCTS: u8 = b'p';
    pub const CONVEX_WITH_NARROW_ROWS: u8 = b'w';
    pub const LEMMA: u8 = b'l';
    pub const BUCKETS: u8 = b'e';
    pub const LEAF: u8 = b'L';
    pub const SPLIT: u8 = b'S';
    pub const EITHER: u8 = b'Z';
    pub const CONTINUED: u8 = b'C';
    pub const CLAIM: u8 = b'Q';
    pub const PART: u8 = b'P';
    pub const EDIT: u8 = b'E';
}

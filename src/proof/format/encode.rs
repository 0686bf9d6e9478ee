//! From items to bytes.

use super::{
    Claim, Cliques, Convex, Corner, End, Factor, Finding, Header, Item, Limit, Quantity, Step, Term,
};
use super::{MAGIC, VERSION, tag};

pub(crate) trait Encode {
    fn encode(&self, out: &mut Vec<u8>);
}

/// Encodes each value in turn.
macro_rules! put {
    ($out:expr, $($value:expr),+) => {{ $($value.encode($out);)+ }};
}

impl Encode for u8 {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }
}

impl Encode for usize {
    fn encode(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }
}

impl Encode for u64 {
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.to_be_bytes());
    }
}

impl Encode for f64 {
    fn encode(&self, out: &mut Vec<u8>) {
        let length = 8 - self.to_bits().trailing_zeros() as usize / 8;
        out.push(length as u8);
        out.extend_from_slice(&self.to_be_bytes()[..length]);
    }
}

impl<A: Encode, B: Encode> Encode for (A, B) {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, self.0, self.1);
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn encode(&self, out: &mut Vec<u8>) {
        self.len().encode(out);
        self.iter().for_each(|item| item.encode(out));
    }
}

impl<T: Encode> Encode for Option<T> {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push(self.is_some().into());
        self.iter().for_each(|item| item.encode(out));
    }
}

impl Encode for Header {
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(MAGIC);
        put!(out, VERSION, self.fingerprint);
    }
}

impl Encode for Item {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Node(label) => put!(out, tag::NODE, label),
            Self::Step(step) => put!(out, step),
            Self::End(End::Leaf) => put!(out, tag::LEAF),
            Self::End(End::Split(variable, down, up)) => put!(out, tag::SPLIT, variable, down, up),
            Self::End(End::Continued) => put!(out, tag::CONTINUED),
            Self::Claim(claim) => put!(out, tag::CLAIM, claim),
        }
    }
}

impl Encode for Step {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Terms(terms) => put!(out, tag::TERMS, terms),
            Self::Bound(bound) => put!(out, tag::BOUND, bound),
            Self::Narrow(limit) => put!(out, tag::NARROW, limit),
            Self::Slide(limit) => put!(out, tag::SLIDE, limit),
            Self::Reflect(variable) => put!(out, tag::REFLECT, variable),
            Self::Convex(convex) => {
                let Convex { bound, unit, diagonal, cliques, rows, equations, slopes } = &**convex;
                put!(out, tag::CONVEX, bound, unit, diagonal, cliques, rows, equations, slopes);
            }
        }
    }
}

impl Encode for Limit {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, 2 * self.variable + usize::from(self.is_upper), self.value);
    }
}

impl Encode for Factor {
    fn encode(&self, out: &mut Vec<u8>) {
        let code = match self.0 {
            Quantity::Objective => 0,
            Quantity::Variable(j) => 2 * j + 1,
            Quantity::Row(row) => 2 * row + 2,
        };
        put!(out, code, self.1);
    }
}

impl Encode for Term {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Single(factor) => put!(out, 0u8, factor),
            Self::Product(first, second) => put!(out, 1u8, first, second),
            Self::Square(form, at) => put!(out, 2u8, form, at),
            Self::Cycle(corners) => put!(out, 3u8, corners),
        }
    }
}

impl Encode for Corner {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, 2 * self.variable + usize::from(self.flipped), self.lower, self.upper);
    }
}

impl Encode for Cliques {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, self.size, self.weights.len());
        self.weights.iter().for_each(|weight| out.extend_from_slice(&weight.to_be_bytes()));
        self.members.iter().for_each(|member| member.encode(out));
    }
}

impl Encode for Claim {
    fn encode(&self, out: &mut Vec<u8>) {
        let finding: u8 = match self.finding {
            Finding::Bounded => 0,
            Finding::Optimal => 1,
            Finding::Infeasible => 2,
            Finding::Unbounded => 3,
        };
        put!(out, finding, self.gap, self.abs_gap, self.feasibility_tolerance, self.bound, self.point);
    }
}

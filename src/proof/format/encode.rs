//! From items to bytes: the plain values, and the records that [`layout`](super::layout) cannot list.

use num_rational::BigRational;

use super::{Claim, Cliques, Corner, End, Factor, Finding, Header, Item, Limit, Quantity, Step};
use super::{FROZEN_VERSION, MAGIC, VERSION, tag};
use crate::model::Curve;

pub(crate) trait Encode {
    fn encode(&self, out: &mut Vec<u8>);

    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.encode(&mut bytes);
        bytes
    }
}

/// Encodes each value in turn.
macro_rules! put {
    ($out:expr, $($value:expr),+) => {{ $($value.encode($out);)+ }};
}

impl Encode for bool {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push((*self).into());
    }
}

impl Encode for u32 {
    fn encode(&self, out: &mut Vec<u8>) {
        (*self as usize).encode(out);
    }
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

impl<A: Encode, B: Encode, C: Encode> Encode for (A, B, C) {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, self.0, self.1, self.2);
    }
}

impl<T: Encode, const N: usize> Encode for [T; N] {
    fn encode(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|item| item.encode(out));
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
        match self {
            Self::Frozen(formulation) => put!(out, FROZEN_VERSION, formulation),
            Self::Recorded { model, run, rewriting } => put!(out, VERSION, model, run, rewriting),
        }
    }
}

impl Encode for Item {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Part(index) => put!(out, tag::PART, index),
            Self::Edit(edit) => put!(out, edit),
            Self::Node(label) => put!(out, tag::NODE, label),
            Self::Step(step) => put!(out, step),
            Self::End(End::Leaf) => put!(out, tag::LEAF),
            Self::End(End::Split(variable, down, up)) => put!(out, tag::SPLIT, variable, down, up),
            Self::End(End::Either(row, variables)) => put!(out, tag::EITHER, row, variables),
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
            Self::Lemma(lemma) => put!(out, tag::LEMMA, lemma),
            Self::Buckets(buckets) => put!(out, tag::BUCKETS, buckets),
            Self::Convex(it) => {
                let lists = if it.narrow_rows.is_empty() { usize::from(!it.products.is_empty()) } else { 2 };
                let tag = [tag::CONVEX, tag::CONVEX_WITH_PRODUCTS, tag::CONVEX_WITH_NARROW_ROWS][lists];
                put!(out, tag, it.bound, it.unit, it.diagonal, it.cliques, it.rows, it.equations, it.slopes);
                if lists > 0 {
                    put!(out, it.products);
                }
                if lists > 1 {
                    put!(out, it.narrow_rows);
                }
            }
        }
    }
}

impl Encode for Curve {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, self.kind as u8, self.numerator, self.denominator);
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

impl Encode for BigRational {
    fn encode(&self, out: &mut Vec<u8>) {
        self.to_string().into_bytes().encode(out);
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
        let status = self.finding as u8 + u8::from(self.finding == Finding::Unbounded && self.ray.is_some());
        put!(out, status, self.gap, self.abs_gap, self.feasibility_tolerance, self.bound, self.point);
        self.ray.iter().for_each(|ray| ray.encode(out));
    }
}

//! From items to bytes.

use num_rational::BigRational;

use super::{
    Claim, Cliques, Convex, Corner, Edit, End, Factor, Finding, Header, Item, Lemma, Limit, Pivot, Quantity,
    Step, Term,
};
use super::{FROZEN_VERSION, MAGIC, VERSION, tag};
use crate::model::Quadratic;

pub(crate) trait Encode {
    fn encode(&self, out: &mut Vec<u8>);
}

/// Encodes each value in turn.
macro_rules! put {
    ($out:expr, $($value:expr),+) => {{ $($value.encode($out);)+ }};
}

mod rewriting;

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
            Self::End(End::Continued) => put!(out, tag::CONTINUED),
            Self::Claim(claim) => put!(out, tag::CLAIM, claim),
        }
    }
}

impl Encode for Edit {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push(tag::EDIT);
        match self {
            Self::Restart => put!(out, 0u8),
            Self::Narrow(terms, limits) => put!(out, 1u8, terms, limits),
            Self::Widen(limits) => put!(out, 2u8, limits),
            Self::Fix(moves) => {
                let codes: Vec<usize> = moves.iter().map(|&(j, up)| 2 * j + usize::from(up)).collect();
                put!(out, 3u8, codes);
            }
            Self::Drop(rows) => put!(out, 4u8, rows),
            Self::Press(variables) => put!(out, 5u8, variables),
            Self::Row(row) => put!(out, 6u8, row.index, row.expression, row.sides[0], row.sides[1]),
            Self::Objective(objective, terms) => put!(out, 7u8, objective, terms),
            Self::Exchange(groups) => put!(out, 8u8, groups),
            Self::Scale { units, factors } => put!(out, 9u8, units, factors),
            Self::Split(parts) => put!(out, 10u8, parts),
            Self::Cases(cases) => {
                put!(
                    out,
                    11u8,
                    cases.variable,
                    cases.steps[0],
                    cases.steps[1],
                    cases.limits,
                    cases.rows.len()
                );
                cases
                    .rows
                    .iter()
                    .for_each(|row| put!(out, row.expression, row.upper, row.terms[0], row.terms[1]));
            }
            Self::Define(pairs) => put!(out, 12u8, pairs),
            Self::Order(orderings) => {
                put!(out, 13u8, orderings.len());
                orderings.iter().for_each(|ordering| put!(out, ordering.leader, ordering.symmetry));
            }
            Self::Mirror(variables) => put!(out, 14u8, variables),
            Self::Eliminate(variables) => put!(out, 15u8, variables),
            Self::Lean(pairs) => put!(out, 16u8, pairs),
            Self::Introduce(sum) => put!(out, 17u8, sum),
        }
    }
}

impl Encode for Quadratic {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, self.constant, self.linear, self.products.len());
        self.products.iter().for_each(|(i, j, c)| put!(out, i, j, c));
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
            Self::Lemma(lemma) => {
                let Lemma { label, expression, form, floor, cases } = &**lemma;
                put!(out, tag::LEMMA, label, expression, form, floor, cases[0], cases[1]);
            }
            Self::Convex(convex) => {
                let Convex { bound, unit, diagonal, cliques, rows, equations, slopes, products, narrow_rows } =
                    &**convex;
                let lists = if narrow_rows.is_empty() { usize::from(!products.is_empty()) } else { 2 };
                let tag = [tag::CONVEX, tag::CONVEX_WITH_PRODUCTS, tag::CONVEX_WITH_NARROW_ROWS][lists];
                put!(out, tag, bound, unit, diagonal, cliques, rows, equations, slopes);
                if lists > 0 {
                    put!(out, products);
                }
                if lists > 1 {
                    put!(out, narrow_rows);
                }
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
            Self::Tangent(pivots) => put!(out, 4u8, pivots),
            Self::Polar(it) => put!(out, 5u8, it.side, it.axis, it.offset, it.variables, it.pole),
            Self::Lemma(label) => put!(out, 6u8, label),
        }
    }
}

impl Encode for Pivot {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, self.variable, self.at, self.curvature);
    }
}

impl Encode for [BigRational; 3] {
    fn encode(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|fraction| fraction.to_string().into_bytes().encode(out));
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
            Finding::Unbounded => 3 + u8::from(self.ray.is_some()),
        };
        put!(out, finding, self.gap, self.abs_gap, self.feasibility_tolerance, self.bound, self.point);
        self.ray.iter().for_each(|ray| ray.encode(out));
    }
}

//! From a rewriting to bytes.

use super::Encode;
use crate::proof::format::{
    Auxiliary, Choice, Definition, DerivedRow, Fact, Hint, Owner, Rewriting, RowForm,
};

impl Encode for Rewriting {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, self.most_slack, self.narrowings, self.auxiliaries, self.hints, self.rows, self.objective);
    }
}

impl Encode for Owner {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Objective => put!(out, 0u8),
            Self::Row(i) => put!(out, 1u8, i),
            Self::Constraint(k) => put!(out, 2u8, k),
            Self::Partner(k) => put!(out, 3u8, k),
            Self::Variable(j) => put!(out, 4u8, j),
        }
    }
}

impl Encode for Auxiliary {
    fn encode(&self, out: &mut Vec<u8>) {
        put!(out, self.owner, self.lower, self.upper, self.integer);
        match &self.definition {
            Definition::Value(value) => put!(out, 0u8, value),
            Definition::Quotient(numerator, denominator) => put!(out, 1u8, numerator, denominator),
            Definition::Root(base, degree) => put!(out, 2u8, base, degree),
            Definition::Max(operands) => put!(out, 3u8, operands),
            Definition::Piecewise(argument, points) => put!(out, 4u8, argument, points),
            Definition::Graph(constraint) => put!(out, 5u8, constraint),
            Definition::Weight(function, place) => put!(out, 6u8, function, place),
            Definition::After(choice, alternative) => put!(out, 7u8, choice, alternative),
        }
    }
}

impl Encode for Choice {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Set(k) => put!(out, 0u8, k),
            Self::Weights(j) => put!(out, 1u8, j),
            Self::Semicontinuous(j) => put!(out, 2u8, j),
            Self::Complementarity(k, is_upper) => put!(out, 3u8, k, is_upper),
            Self::Leader(j) => put!(out, 4u8, j),
            Self::Sign(j) => put!(out, 5u8, j),
        }
    }
}

impl Encode for Hint {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Operands(operands) => put!(out, 0u8, operands),
            Self::Root(j) => put!(out, 1u8, j),
            Self::Division { whole, factor, ratio } => put!(out, 2u8, whole, factor, ratio),
            Self::Value(value) => put!(out, 3u8, value),
        }
    }
}

impl Encode for DerivedRow {
    fn encode(&self, out: &mut Vec<u8>) {
        self.owner.encode(out);
        match &self.fact {
            Fact::Source(i) => put!(out, 0u8, i),
            Fact::Constraint(k) => put!(out, 1u8, k),
            Fact::Definition(j) => put!(out, 2u8, j),
            Fact::Operand(j, place) => put!(out, 3u8, j, place),
            Fact::Floor(j, floor) => put!(out, 4u8, j, floor),
            Fact::Total(j) => put!(out, 5u8, j),
            Fact::Argument(j) => put!(out, 6u8, j),
            Fact::Order(choice, place) => put!(out, 7u8, choice, place),
            Fact::Alternative(choice, place) => put!(out, 8u8, choice, place),
        }
        match &self.form {
            RowForm::Exact => put!(out, 0u8),
            RowForm::Rounded => put!(out, 1u8),
            RowForm::Switched { is_upper, excess, reach } => put!(out, 2u8, is_upper, excess, reach),
        }
        put!(out, self.lower, self.expression, self.upper, self.is_loosened_equality);
    }
}

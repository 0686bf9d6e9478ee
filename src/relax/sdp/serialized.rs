//! The byte form of what a node inherits, for another rank.

use super::clique::{Clique, Member};
use super::column::Column;
use super::inequality::{Partner, RowCut};
use super::matrix::Matrix;
use super::multipliers::Multipliers;
use super::warm::{Inherited, Iterate};
use crate::encoding::{Decoder, Encode, Encoder, encode_fields};

encode_fields!(Inherited: iterate, scale, is_dense, columns, rows, conditions);
encode_fields!(Iterate: factor, multipliers);
encode_fields!(Multipliers: diagonal, triangles, pentagons, row_cuts, pairs, rows, stationarity);
encode_fields!(Column: id, lower, upper, two_valued);
encode_fields!(RowCut: row, is_upper, partner);

impl Encode for Matrix<f32> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&(self.height(), self.stride(), self.flat().to_vec()));
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        let (height, stride, entries): (usize, usize, Vec<f32>) = input.take()?;
        let mut matrix = Self::zeros(height, stride);
        (matrix.flat().len() == entries.len()).then(|| matrix.flat_mut().copy_from_slice(&entries))?;
        Some(matrix)
    }
}

impl<const K: usize> Encode for Clique<K> {
    fn encode(&self, out: &mut Encoder) {
        self.members().iter().for_each(|member| _ = out.put(&(member.column() as u16, member.is_negative())));
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        let mut members = [Member::default(); K];
        for member in &mut members {
            *member = Member::new(input.take::<u16>()?.into(), input.take()?);
        }
        Self::new(members)
    }
}

impl Encode for Partner {
    fn encode(&self, out: &mut Encoder) {
        match self {
            Self::One => out.put(&0_u8),
            Self::OtherSide => out.put(&1_u8),
            Self::Bound { id, is_upper } => out.put(&2_u8).put(id).put(is_upper),
        };
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        match input.take::<u8>()? {
            0 => Some(Self::One),
            1 => Some(Self::OtherSide),
            _ => Some(Self::Bound { id: input.take()?, is_upper: input.take()? }),
        }
    }
}

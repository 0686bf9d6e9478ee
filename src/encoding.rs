//! Values as little-endian bytes, for checkpoints and for messages between ranks.
//!
//! Checkpoints on users' disks depend on every byte here: add encodings, and never change one.

use crate::model::{Curve, Formulation, Kind, Link, Quadratic, Row, Sense, Variable};

/// A value with a byte form.
pub(crate) trait Encode: Sized {
    fn encode(&self, out: &mut Encoder);

    /// `None` if the bytes run out or make no such value.
    fn decode(input: &mut Decoder) -> Option<Self>;
}

#[derive(Default)]
pub(crate) struct Encoder(pub Vec<u8>);

impl Encoder {
    pub fn put(&mut self, value: &impl Encode) -> &mut Self {
        value.encode(self);
        self
    }
}

pub(crate) struct Decoder<'a>(pub &'a [u8]);

impl Decoder<'_> {
    pub fn take<T: Encode>(&mut self) -> Option<T> {
        T::decode(self)
    }

    /// One value that fills all the remaining bytes.
    pub fn whole<T: Encode>(mut self) -> Option<T> {
        self.take().filter(|_| self.0.is_empty())
    }
}

/// The 64-bit FNV-1a hash.
pub(crate) fn fingerprint(encoded: &Encoder) -> u64 {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    encoded.0.iter().fold(0xcbf2_9ce4_8422_2325, step)
}

/// Encodes a struct as the listed fields, in this order. Any other field is decoded as its default.
macro_rules! encode_fields {
    ($type:ty: $($field:ident),+ $(; without $($skipped:ident),+)?) => {
        impl $crate::encoding::Encode for $type {
            fn encode(&self, out: &mut $crate::encoding::Encoder) {
                $(out.put(&self.$field);)+
            }

            fn decode(input: &mut $crate::encoding::Decoder) -> Option<Self> {
                Some(Self { $($field: input.take()?,)+ $($($skipped: Default::default()),+)? })
            }
        }
    };
}
pub(crate) use encode_fields;

macro_rules! encode_numbers {
    ($($type:ty),+) => {$(
        impl Encode for $type {
            fn encode(&self, out: &mut Encoder) {
                out.0.extend(self.to_le_bytes());
            }

            fn decode(input: &mut Decoder) -> Option<Self> {
                let bytes;
                (bytes, input.0) = input.0.split_first_chunk()?;
                Some(Self::from_le_bytes(*bytes))
            }
        }
    )+};
}

encode_numbers!(u8, u16, u32, u64, f32, f64);

impl Encode for usize {
    fn encode(&self, out: &mut Encoder) {
        out.put(&(*self as u64));
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        input.take::<u64>()?.try_into().ok()
    }
}

impl Encode for bool {
    fn encode(&self, out: &mut Encoder) {
        out.put(&u8::from(*self));
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        input.take::<u8>().filter(|&byte| byte <= 1).map(|byte| byte == 1)
    }
}

impl<T: Encode> Encode for Option<T> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.is_some());
        self.iter().for_each(|value| value.encode(out));
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        if input.take()? { input.take().map(Some) } else { Some(None) }
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.len());
        self.iter().for_each(|item| item.encode(out));
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        (0..input.take::<usize>()?).map(|_| input.take()).collect()
    }
}

impl Encode for String {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.len()).0.extend(self.bytes());
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        Self::from_utf8(input.take()?).ok()
    }
}

impl<A: Encode, B: Encode> Encode for (A, B) {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.0).put(&self.1);
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        Some((input.take()?, input.take()?))
    }
}

impl<A: Encode, B: Encode, C: Encode> Encode for (A, B, C) {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.0).put(&self.1).put(&self.2);
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        Some((input.take()?, input.take()?, input.take()?))
    }
}

impl<T: Encode> Encode for [T; 2] {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self[0]).put(&self[1]);
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        Some([input.take()?, input.take()?])
    }
}

impl Encode for Kind {
    fn encode(&self, out: &mut Encoder) {
        out.put(&(*self as u8));
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        Self::of_code(input.take()?)
    }
}

impl Encode for Sense {
    fn encode(&self, out: &mut Encoder) {
        out.put(&(*self == Self::Maximize));
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        Some(if input.take()? { Self::Maximize } else { Self::Minimize })
    }
}

encode_fields!(Quadratic: constant, linear, products);
encode_fields!(Variable: lower, upper, integer; without name, is_auxiliary);
encode_fields!(Row: expression, lower, upper; without name, source, is_loosened_equality);
encode_fields!(Curve: kind, numerator, denominator);
encode_fields!(Link: curve, result, argument, scale, resists);
encode_fields!(Formulation: sense, variables, objective, rows, links);

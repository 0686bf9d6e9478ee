//! Whole problems and expressions as bytes. Users keep pickles, so a change needs a new version.

use std::sync::Arc;

use pyo3::prelude::*;

use super::errors::value_error;
use super::formula::Handle;
use crate::encoding::{Decoder, Encode, Encoder, encode_fields};
use crate::model::{
    Constraint, Constructs, Exponent, Expression, FrozenReading, Function, Node, Norm, Operator, Place,
    Problem, Row, Rule, SosKind, Source, SumOfSquares, Variable,
};

const VERSION: u8 = 1;

pub(super) fn pickled(value: &impl Encode) -> Vec<u8> {
    let mut out = Encoder::default();
    out.put(&VERSION).put(value);
    out.0
}

pub(super) fn unpickled<T: Encode>(bytes: &[u8]) -> PyResult<T> {
    bytes.strip_prefix(&[VERSION]).and_then(|rest| Decoder(rest).whole()).ok_or_else(damaged)
}

pub(super) fn damaged() -> PyErr {
    value_error("the pickle is damaged, or comes from a later version of Saddlebound")
}

/// Encodes an enum as the variant's code, and then its fields.
macro_rules! encode_variants {
    ($type:ty: $($code:literal => $variant:ident $(($($item:ident),+))? $({$($field:ident),+})?),+) => {
        impl Encode for $type {
            fn encode(&self, out: &mut Encoder) {
                match self {
                    $(Self::$variant $(($($item),+))? $({$($field),+})? => {
                        out.put(&u8::from_le($code)) $($(.put($item))+)? $($(.put($field))+)?;
                    })+
                }
            }

            fn decode(input: &mut Decoder) -> Option<Self> {
                match input.take::<u8>()? {
                    $($code => {
                        $($(let $item = input.take()?;)+)? $($(let $field = input.take()?;)+)?
                        Some(Self::$variant $(($($item),+))? $({$($field),+})?)
                    })+
                    _ => None,
                }
            }
        }
    };
}

encode_variants!(Node: 0 => Constant(value), 1 => Variable(index), 2 => Apply(operator, operands));
encode_variants!(Operator: 0 => Sum, 1 => Negation, 2 => Product, 3 => Quotient, 4 => Power(exponent), 5 => Abs,
    6 => Min, 7 => Max, 8 => Piecewise(points), 9 => Curve(curve), 10 => Raise, 11 => If);
encode_variants!(SosKind: 0 => One, 1 => Two);
encode_variants!(Norm: 0 => One, 1 => Two, 2 => Infinity);
encode_variants!(Function: 0 => Abs(x), 1 => Min(all, constant), 2 => Max(all, constant), 3 => And(all),
    4 => Or(all), 5 => PiecewiseLinear(x, points), 6 => PiecewiseLinearWithGaps(x, points), 7 => Norm(norm, all),
    8 => Power(x, numerator, denominator), 9 => Quotient(x, y), 10 => Expression(expression));
encode_variants!(Rule: 0 => Sos(kind, members), 1 => Indicator { binary, value, lower, expression, upper },
    2 => Complementarity { body, lower, partner, upper }, 3 => Function { result, function },
    4 => Nonlinear { lower, expression, upper });
encode_variants!(Place: 0 => Objective, 1 => Row(index, lower, upper));

encode_fields!(Exponent: numerator, denominator);
encode_fields!(Source: lower, expression, upper);
encode_fields!(Constraint: name, rule);
encode_fields!(SumOfSquares: rest, squares);
encode_fields!(FrozenReading: squares, bodies);
encode_fields!(Handle: index, token, name);

impl Encode for i32 {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.cast_unsigned());
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        input.take().map(u32::cast_signed)
    }
}

impl Encode for Arc<Expression> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&**self);
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        input.take().map(Arc::new)
    }
}

impl Encode for Expression {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.nodes);
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        let expression = Self { nodes: input.take()? };
        let is_in_order = |place| expression.operands(place).iter().all(|&k| k < place);
        (!expression.nodes.is_empty() && (0..expression.nodes.len()).all(is_in_order)).then_some(expression)
    }
}

/// The forms of variables and rows are those of a checkpoint, so their names and sources follow them.
impl Encode for Problem {
    fn encode(&self, out: &mut Encoder) {
        let Self { name, sense, variables, objective, rows, objective_source, frozen, constructs } = self;
        let Constructs { constraints, semicontinuous, objective: nonlinear } = constructs;
        out.put(variables).put(rows);
        for variable in variables {
            out.put(&variable.name).put(&variable.is_auxiliary);
        }
        for row in rows {
            out.put(&row.name).put(&row.source.as_deref().cloned());
        }
        out.put(name).put(sense).put(objective).put(objective_source).put(frozen);
        out.put(constraints).put(&Vec::from_iter(semicontinuous.iter().copied())).put(nonlinear);
    }

    fn decode(input: &mut Decoder) -> Option<Self> {
        let (mut variables, mut rows): (Vec<Variable>, Vec<Row>) = input.take()?;
        for variable in &mut variables {
            (variable.name, variable.is_auxiliary) = input.take()?;
        }
        for row in &mut rows {
            (row.name, row.source) = (input.take()?, input.take::<Option<Source>>()?.map(Box::new));
        }
        let ((name, sense, objective), (objective_source, frozen)) = input.take()?;
        let (constraints, semicontinuous, nonlinear): (_, Vec<usize>, _) = input.take()?;
        let constructs = Constructs {
            constraints,
            semicontinuous: semicontinuous.into_iter().collect(),
            objective: nonlinear,
        };
        Some(Self { name, sense, variables, objective, rows, objective_source, frozen, constructs })
    }
}

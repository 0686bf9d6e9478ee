//! Expressions as arrays of tokens.

use std::ffi::c_int;

use super::call::{Fallible, invalid};
use crate::{Expression, Problem};

/// The operations of a token. The constant in `value`.
pub const SB_OP_CONSTANT: c_int = 1;
/// The variable whose index is in `value`.
pub const SB_OP_VARIABLE: c_int = 2;
/// Of as many operands as `value` says, and at least one.
pub const SB_OP_SUM: c_int = 10;
pub const SB_OP_MIN: c_int = 11;
pub const SB_OP_MAX: c_int = 12;
/// Of two operands.
pub const SB_OP_ADD: c_int = 20;
pub const SB_OP_SUBTRACT: c_int = 21;
pub const SB_OP_MULTIPLY: c_int = 22;
pub const SB_OP_DIVIDE: c_int = 23;
/// The base may be negative only if the exponent is one constant token, whole and at most 100000 in size.
pub const SB_OP_POWER: c_int = 24;
/// Of three operands: the second where the first is positive, and else the third.
pub const SB_OP_IF_POSITIVE: c_int = 30;
/// Of one operand, as are all that follow.
pub const SB_OP_NEGATE: c_int = 40;
pub const SB_OP_ABS: c_int = 41;
pub const SB_OP_SQRT: c_int = 42;
pub const SB_OP_EXP: c_int = 43;
pub const SB_OP_LOG: c_int = 44;
pub const SB_OP_SIN: c_int = 45;
pub const SB_OP_COS: c_int = 46;
pub const SB_OP_TAN: c_int = 47;
pub const SB_OP_ASIN: c_int = 48;
pub const SB_OP_ACOS: c_int = 49;
pub const SB_OP_ATAN: c_int = 50;
pub const SB_OP_SINH: c_int = 51;
pub const SB_OP_COSH: c_int = 52;
pub const SB_OP_TANH: c_int = 53;
pub const SB_OP_ERF: c_int = 54;
pub const SB_OP_FLOOR: c_int = 55;
pub const SB_OP_CEIL: c_int = 56;
/// 1 / (1 + exp(-x))
pub const SB_OP_LOGISTIC: c_int = 57;
/// x log(x), and 0 at 0.
pub const SB_OP_XLOGX: c_int = 58;
/// The logarithm to the base in `value`.
pub const SB_OP_LOG_BASE: c_int = 59;
/// sign(x) |x|^value, for a positive `value`.
pub const SB_OP_SIGNED_POWER: c_int = 60;

/// An expression is an array of these in postfix order: an operation follows its operands. So exp(x[3]) - 2 is
/// {SB_OP_VARIABLE, 3}, {SB_OP_EXP, 0}, {SB_OP_CONSTANT, 2}, {SB_OP_SUBTRACT, 0}.
#[repr(C)]
pub struct sb_token {
    /// One of SB_OP_*.
    pub op: c_int,
    /// 0, unless the operation says what it is.
    pub value: f64,
}

fn function(op: c_int) -> Option<fn(Expression) -> Expression> {
    Some(match op {
        SB_OP_NEGATE => |x| -x,
        SB_OP_ABS => Expression::abs,
        SB_OP_SQRT => Expression::sqrt,
        SB_OP_EXP => Expression::exp,
        SB_OP_LOG => Expression::ln,
        SB_OP_SIN => Expression::sin,
        SB_OP_COS => Expression::cos,
        SB_OP_TAN => Expression::tan,
        SB_OP_ASIN => Expression::asin,
        SB_OP_ACOS => Expression::acos,
        SB_OP_ATAN => Expression::atan,
        SB_OP_SINH => Expression::sinh,
        SB_OP_COSH => Expression::cosh,
        SB_OP_TANH => Expression::tanh,
        SB_OP_ERF => Expression::erf,
        SB_OP_FLOOR => Expression::floor,
        SB_OP_CEIL => Expression::ceil,
        SB_OP_LOGISTIC => Expression::logistic,
        SB_OP_XLOGX => Expression::x_log_x,
        _ => return None,
    })
}

fn operator(op: c_int) -> Option<fn(Expression, Expression) -> Expression> {
    Some(match op {
        SB_OP_ADD => |x, y| x + y,
        SB_OP_SUBTRACT => |x, y| x - y,
        SB_OP_MULTIPLY => |x, y| x * y,
        SB_OP_DIVIDE => |x, y| x / y,
        SB_OP_POWER => Expression::raised_to,
        _ => return None,
    })
}

fn operands(stack: &mut Vec<Expression>, count: usize) -> Result<Vec<Expression>, String> {
    let kept = stack.len().checked_sub(count);
    kept.map(|kept| stack.split_off(kept))
        .ok_or_else(|| format!("needs {count} operands, and has {}", stack.len()))
}

fn take<const COUNT: usize>(stack: &mut Vec<Expression>) -> Result<[Expression; COUNT], String> {
    operands(stack, COUNT).map(|taken| taken.try_into().expect("as many as were asked for"))
}

/// Takes the token's operands off the stack. An error is the end of a sentence about the token.
fn applied(&sb_token { op, value }: &sb_token, stack: &mut Vec<Expression>) -> Result<Expression, String> {
    let whole = |least: f64| {
        let is_whole = (least..=f64::from(c_int::MAX)).contains(&value) && value.fract() == 0.0;
        is_whole
            .then_some(value as usize)
            .ok_or_else(|| format!("needs a whole number from {least}, not {value}"))
    };
    Ok(match op {
        _ if !value.is_finite() => return Err(format!("holds {value}")),
        SB_OP_CONSTANT => value.into(),
        SB_OP_VARIABLE => Expression::variable(whole(0.0)?),
        SB_OP_SUM => Expression::sum(operands(stack, whole(1.0)?)?),
        SB_OP_MIN => Expression::min(operands(stack, whole(1.0)?)?),
        SB_OP_MAX => Expression::max(operands(stack, whole(1.0)?)?),
        SB_OP_LOG_BASE => take(stack).map(|[x]| x.log(value))?,
        SB_OP_SIGNED_POWER => take(stack).map(|[x]| x.signed_pow(value))?,
        _ => {
            let result = match (function(op), operator(op)) {
                (Some(function), _) => take(stack).map(|[x]| function(x)),
                (_, Some(operator)) => take(stack).map(|[x, y]| operator(x, y)),
                _ if op == SB_OP_IF_POSITIVE => take(stack).map(|[x, y, z]| x.if_positive(y, z)),
                _ => return Err(format!("has the unknown operation {op}")),
            };
            // It may have been meant as an exponent or a count.
            if value != 0.0 {
                return Err(format!("has the value {value}, but its operation takes none"));
            }
            result?
        }
    })
}

/// An expression that is valid in `problem`.
pub(super) fn expression(tokens: &[sb_token], problem: &Problem) -> Fallible<Expression> {
    let mut stack = Vec::new();
    for (k, token) in tokens.iter().enumerate() {
        let result = applied(token, &mut stack).map_err(|fault| invalid(format!("token {k} {fault}")))?;
        stack.push(result);
    }
    let [whole] = <[Expression; 1]>::try_from(stack)
        .map_err(|left| invalid(format!("the tokens make {} expressions, and not one", left.len())))?;
    problem
        .expression_fault(&whole)
        .map_or(Ok(whole), |fault| Err(invalid(format!("the expression {fault}"))))
}

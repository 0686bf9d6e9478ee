//! The records whose bytes are just their fields in turn. Each is listed once, for both directions.
//!
//! A field is written as its type [encodes](Encode) it. It is read as its *layout* says, which checks it too:
//!
//! | Layout | Reads |
//! |---|---|
//! | `name` | What that method of the [`Decoder`] reads |
//! | `[a]`, `[rising a]` | A count, and that many |
//! | `(a, b)`, `[a; 2]` | One after the other |
//! | `(optional a)` | A flag, and then perhaps one |
//! | `(boxed a)` | One, into a box |

use std::io::Read;

use super::*;

macro_rules! read {
    ($it:ident, [rising $item:ident]) => { $it.rising(Self::$item) };
    ($it:ident, [$item:tt; 2]) => { Decoded::Ok([read!($it, $item)?, read!($it, $item)?]) };
    ($it:ident, [$item:tt]) => { $it.list(|it| read!(it, $item)) };
    ($it:ident, (optional $item:ident)) => { $it.optional(Self::$item) };
    ($it:ident, (boxed $item:ident)) => { $it.$item().map(Box::new) };
    ($it:ident, ($($part:tt),+)) => { Decoded::Ok(($(read!($it, $part)?),+)) };
    ($it:ident, $method:ident) => { $it.$method() };
}

/// `method = Struct { field: layout }` gives the struct its encoding, and the decoder that method.
macro_rules! structs {
    ($($method:ident = $type:ident { $($field:ident: $layout:tt),+ $(,)? })+) => {$(
        impl Encode for $type {
            fn encode(&self, out: &mut Vec<u8>) {
                $(self.$field.encode(out);)+
            }
        }

        impl<R: Read> Decoder<R> {
            pub(super) fn $method(&mut self) -> Decoded<$type> {
                Ok($type { $($field: read!(self, $layout)?),+ })
            }
        }
    )+};
}

/// The same for enums, each with its name in messages. A variant starts with the byte of its kind. A field
/// `as convert` is written as what that function makes of it.
macro_rules! enums {
    ($($method:ident = $type:ident, $name:literal $(, written after $tag:path)? {$(
        $kind:literal => $variant:ident
            $(($($value:ident $(as $convert:ident)?: $of_value:tt),+))?
            $({ $($field:ident: $of_field:tt),+ })?,
    )+})+) => {$(
        impl Encode for $type {
            fn encode(&self, out: &mut Vec<u8>) {
                $(out.push($tag);)?
                match self {$(
                    Self::$variant $(($($value),+))? $({ $($field),+ })? => {
                        out.push($kind);
                        $($($(let $value = $convert($value);)? $value.encode(out);)+)?
                        $($($field.encode(out);)+)?
                    }
                )+}
            }
        }

        impl<R: Read> Decoder<R> {
            pub(super) fn $method(&mut self) -> Decoded<$type> {
                Ok(match self.byte()? {
                    $($kind => $type::$variant
                        $(($(read!(self, $of_value)?),+))?
                        $({ $($field: read!(self, $of_field)?),+ })?,)+
                    other => return malformed(format!("there is no {} of kind {other}", $name)),
                })
            }
        }
    )+};
}

structs! {
    unchecked_quadratic = Quadratic {
        constant: number, linear: [(variable, number)], products: [(variable, variable, number)],
    }
    line = Line { link: link, is_above: flag, slope: number, offset: number }
    pivot = Pivot { variable: variable, at: number, curvature: number }
    polar = Polar {
        side: factor, axis: [(number, factor)], offset: number, variables: [rising variable], pole: [number],
    }
    lemma = Lemma {
        label: word, expression: quadratic, form: [(variable, number)], floor: number,
        cases: [(number, terms); 2],
    }
    buckets = Buckets { bound: extended, order: [variable], definitions: [(variable, row)] }

    new_row = NewRow { index: row, expression: row_expression, sides: [(extended, terms); 2] }
    whole_row = WholeRow { index: row, unit: scale, lower: extended, upper: extended }
    cases = Cases {
        variable: variable, steps: [[(terms, (optional limit))]; 2], limits: [limit], rows: [case_row],
    }
    case_row = CaseRow { expression: row_expression, upper: number, terms: [terms; 2] }
    ordering = Ordering { leaders: [rising variable], symmetry: [(variable, variable)] }

    rewriting_fields = Rewriting {
        most_slack: most_slack, narrowings: [(row, [limit])], auxiliaries: [next_auxiliary],
        hints: [(owner, [(count, hint)])], rows: [derived_row], links: [(variable, [flag; 2])],
        objective: (optional quadratic),
    }
    auxiliary = Auxiliary {
        owner: owner, lower: extended, upper: extended, integer: flag, definition: definition,
    }
    derived_row = DerivedRow {
        owner: owner, fact: fact, form: row_form, lower: extended, expression: row_expression, upper: extended,
        is_loosened_equality: flag,
    }
}

enums! {
    term = Term, "term" {
        0 => Single(factor: factor),
        1 => Product(first: factor, second: factor),
        2 => Square(form: [(variable, number)], at: number),
        3 => Cycle(corners: [corner]),
        4 => Tangent(pivots: [pivot]),
        5 => Polar(polar: (boxed polar)),
        6 => Lemma(label: word),
        7 => Cancel(columns: [(variable, (optional variable))]),
        8 => Line(line: line),
        9 => Link(link: link),
    }
    edit = Edit, "edit", written after tag::EDIT {
        0 => Restart,
        1 => Narrow(terms: terms, limits: [limit]),
        2 => Widen(limits: [limit]),
        3 => Fix(moves as flagged_codes: [flagged_variable]),
        4 => Drop(rows: [rising row]),
        5 => BindSole(variables: [variable]),
        6 => Row(row: (boxed new_row)),
        7 => Objective(objective: quadratic, terms: terms),
        8 => Exchange(groups: [(variable, [rising variable])]),
        9 => Scale { units: [scale], factors: [scale] },
        10 => Split(parts: [[rising variable]]),
        11 => Cases(cases: (boxed cases)),
        12 => Define(pairs: [(variable, row)]),
        13 => OrderSingly(orderings: [(variable, [(variable, variable)])]),
        14 => Mirror(variables: [variable]),
        15 => Eliminate(variables: [variable]),
        16 => BindShared(pairs: [(variable, row)]),
        17 => Introduce(sum: row_expression),
        18 => Shift(offsets: [(variable, number)]),
        19 => Divide(rows: [whole_row]),
        20 => Unlink(links: [rising link]),
        21 => Absorb(moves as flagged_codes: [flagged_variable]),
        22 => Order(orderings: [ordering]),
    }
    owner = Owner, "owner" {
        0 => Objective,
        1 => Row(i: row),
        2 => Constraint(k: constraint),
        3 => Partner(k: constraint),
        4 => Variable(j: own_variable),
    }
    definition = Definition, "definition" {
        0 => Value(value: quadratic),
        1 => Quotient(numerator: quadratic, denominator: quadratic),
        2 => Root(base: quadratic, degree: degree),
        3 => Max(operands: [quadratic]),
        4 => Piecewise(argument: quadratic, points: [(number, number)]),
        5 => Graph(k: constraint),
        6 => Weight(function: variable, place: count),
        7 => After(choice: choice, alternative: count),
        8 => Curve { curve: curve, argument: variable, equals: (optional monomial) },
        9 => Perspective { of: variable, scale: variable, argument: variable, multiples: [(variable, polynomial)] },
    }
    choice = Choice, "choice" {
        0 => Set(k: constraint),
        1 => Weights(j: variable),
        2 => Semicontinuous(j: own_variable),
        3 => Complementarity(k: constraint, is_upper: flag),
        4 => Leader(j: variable),
        5 => Sign(j: variable),
    }
    hint = Hint, "hint" {
        0 => Operands(operands: [polynomial]),
        1 => Root(j: variable),
        2 => Division { whole: number, factor: polynomial, ratio: variable },
        3 => Value(value: polynomial),
        4 => Reduced { factor: number, value: polynomial, multiples: [(variable, polynomial)] },
    }
    fact = Fact, "fact" {
        0 => Source(i: row),
        1 => Constraint(k: constraint),
        2 => Definition(j: variable),
        3 => Operand(j: variable, place: count),
        4 => Floor(j: variable, floor: number),
        5 => Total(j: variable),
        6 => Argument(j: variable),
        7 => Order(choice: choice, place: count),
        8 => Alternative(choice: choice, place: count),
        9 => Jump(j: variable, is_on: flag),
        10 => Shares(j: variable, first: variable),
        11 => Norm(j: variable, first: variable),
    }
    row_form = RowForm, "form of a row" {
        0 => Exact,
        1 => Rounded,
        2 => Switched { is_upper: flag, excess: quadratic, reach: extended },
    }
}

fn flagged_codes(variables: &[(usize, bool)]) -> Vec<usize> {
    variables.iter().map(|&(j, flag)| 2 * j + usize::from(flag)).collect()
}

//! One model in every format that can hold it.

use saddlebound::{Problem, Quadratic, Sense};

use crate::support::{INF, assert_same, clean};

pub fn model() -> Problem {
    let mut problem = Problem::new();
    let x = problem.add_variable("x1", -1.0, 2.5);
    let y = problem.add_variable("x2", -INF, INF);
    let k = problem.add_integer("x3", 0.0, 5.0);
    let products = Quadratic::new().plus_product(3.0, x, x).plus_product(5.0, x, y);
    problem.set_objective(Sense::Maximize, products.clone().plus(1.5, x).plus(-2.0, k).plus_constant(7.0));
    problem.add_row("c1", -INF, products.plus(1.0, y), 10.0);
    problem.add_row("c2", 1.0, Quadratic::new().plus(1.0, y).plus(2.0, k), 4.0);
    problem
}

pub const LP: &str = "\\ A sample
Maximize
 obj: 1.5 x1 + 0 x2 - 2 x3 + [ 6 x1 ^2 + 10 x1 * x2 ] / 2 + 7
Subject To
 c1: x2 + [ 3 x1 ^2 + 5 x1 * x2 ] <= 10
 c2_lhs: x2 + 2 x3 >= 1
 c2_rhs: x2 + 2 x3 <= 4
Bounds
 -1 <= x1 <= 2.5
 x2 free
 x3 <= 5
Generals
 x3
End
";

pub const MPS: &str = "NAME          sample
OBJSENSE
    MAX
ROWS
 N  obj
 L  c1
 G  c2
COLUMNS
    x1        obj       1.5
    x2        c1        1              c2        1
    M1        'MARKER'                 'INTORG'
    x3        obj       -2             c2        2
    M2        'MARKER'                 'INTEND'
RHS
    RHS       obj       -7             c1        10
    RHS       c2        1
RANGES
    RNG       c2        3
BOUNDS
 LO BND       x1        -1
 UP BND       x1        2.5
 FR BND       x2
 UP BND       x3        5
QUADOBJ
    x1        x1        6
    x1        x2        5
QCMATRIX   c1
    x1        x1        3
    x1        x2        2.5
    x2        x1        2.5
ENDATA
";

pub const QPLIB: &str = "sample
QGQ
maximize
3 # variables
2 # constraints
2 products in the objective
1 1 6
2 1 10
0
2
1 1.5
3 -2
7 # constant
2
1 1 1 6
1 2 1 10
3
1 2 1
2 2 1
2 3 2
1.79769313486232E+308 # infinity
! the sides
-1.79769313486232E+308
1
2 1
10
1
2 4
0
2
1 -1
2 -1.79769313486232E+308
1.79769313486232E+308
2
1 2.5
3 5
0 # types
1
3 1
0
0
0
0
0
0
0 # names
0
";

pub const NL_HEADER: &str = "g3 1 1 0\t# problem sample
 3 2 1 1 0
 1 1
 0 0
 2 2 2
 0 0 0 1
 0 1 0 0 0
 4 3
 0 0
 1 0 0 0 0
";

/// Records, with `|` for each line break.
const NL_BODY: &str = "S0 1 priority|2 5|V3 1 0|1 5|o2|n3|v0|C0|o2|v0|v3|C1|n0|O0 1|o54|2|o2|v3|v0|n7|x1|0 0.5|\
r|1 10|0 1 4|b|0 -1 2.5|3|0 0 5|k2|1|3|J0 2|0 0|1 1|J1 2|1 1|2 2|G0 3|0 1.5|1 0|2 -2|";

pub fn nl() -> String {
    format!("{NL_HEADER}{}", NL_BODY.replace('|', "\n"))
}

/// The same records in binary. A tag gives each field's type: character, integer, real, short or name.
pub fn binary_nl(big_endian: bool) -> Vec<u8> {
    const FIELDS: &str = "cS i0 i1 npriority i2 i5 cV i3 i1 i0 i1 r5 co i2 cs s3 cv i0 cC i0 co i2 cv i0 cv i3 \
        cC i1 cn r0 cO i0 i1 co i54 i2 co i2 cv i3 cv i0 cl i7 cx i1 i0 r0.5 cr c1 r10 c0 r1 r4 \
        cb c0 r-1 r2.5 c3 c0 r0 r5 ck i2 i1 i3 cJ i0 i2 i0 r0 i1 r1 cJ i1 i2 i1 r1 i2 r2 \
        cG i0 i3 i0 r1.5 i1 r0 i2 r-2";
    let arithmetic = if big_endian { " 0 0 2 1" } else { " 0 0 1 1" };
    let mut bytes = NL_HEADER.replacen('g', "b", 1).replacen(" 0 0 0 1", arithmetic, 1).into_bytes();
    let ordered = |little: &[u8]| -> Vec<u8> {
        if big_endian { little.iter().rev().copied().collect() } else { little.to_vec() }
    };
    for (tag, text) in FIELDS.split_whitespace().map(|field| field.split_at(1)) {
        bytes.extend(match tag {
            "i" => ordered(&text.parse::<i32>().unwrap().to_le_bytes()),
            "s" => ordered(&text.parse::<i16>().unwrap().to_le_bytes()),
            "r" => ordered(&text.parse::<f64>().unwrap().to_le_bytes()),
            "n" => [ordered(&(text.len() as i32).to_le_bytes()), text.into()].concat(),
            _ => text.into(),
        });
    }
    bytes
}

pub const BOXQP: &str = "2\n1.5 -2\n6 4\n6 0\n";

pub fn texts() -> [String; 5] {
    [LP.to_owned(), MPS.to_owned(), QPLIB.to_owned(), nl(), BOXQP.to_owned()]
}

#[test]
fn every_format_gives_the_same_model() {
    for contents in [LP.into(), MPS.into(), QPLIB.into(), nl().into(), binary_nl(false), binary_nl(true)] {
        assert_same(&clean(contents), &model());
    }
}

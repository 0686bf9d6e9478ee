//! The C interface. `scripts/header` makes `include/saddlebound.h` from the public items here and their comments.
//!
//! A released function, constant or field never changes. The structs that the library allocates may grow at their end.
//!
//! Each exported function is unsafe for the one reason at the top of the header, which the comments here call "the
//! caller's promise": a pointer is null, or is live and as long as its count says.

#![allow(unsafe_code, non_camel_case_types)]

mod arguments;
mod environment;

// The header keeps this order.
mod call;

mod model;

mod building;
mod expression;
mod options;
mod solving;

mod result;

mod explaining;
mod logging;

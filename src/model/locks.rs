//! What holds a variable from moving.

//! Factorisations, and what they prove.

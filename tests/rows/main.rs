//! Models with rows and integers, solved through the public interface.

mod cliffs;
mod cones;
mod model;
mod oracle;
mod random;
mod rounding;
mod starts;
mod statuses;
mod structure;
mod switches;

//! Models with rows and integers, solved through the public interface.

mod model;
mod oracle;
mod random;
mod starts;
mod statuses;
mod structure;
mod switches;

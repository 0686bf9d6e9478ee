//! Linear programs on HiGHS.

//! Stages that bring symbols with like contexts together.

pub mod bwt;
pub mod schindler;

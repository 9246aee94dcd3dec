//! Turning predictions into bits.

pub mod bits;
pub mod fenwick;
pub mod guesser;
pub mod logistic;
pub mod mixer;
pub mod range;

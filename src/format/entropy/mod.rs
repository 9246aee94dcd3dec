//! Turning predictions into bits.

pub mod bits;
pub mod fenwick;
pub mod logistic;
pub mod mixer;
pub mod range;
pub mod value_predictor;

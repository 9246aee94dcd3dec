//! Entropy coding: the range coder, context mixing, and plain bits.

pub mod bits;
pub mod fenwick;
pub mod logistic;
pub mod mixer;
pub mod range;
pub mod value_predictor;

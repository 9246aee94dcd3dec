//! Lexicons of version 1: a one-layer LSTM as the prior of the context-mixing predictor (docs/format-model.md).

mod coding;
mod kernels;
mod network;
mod network_prior;

pub use coding::Parsed;

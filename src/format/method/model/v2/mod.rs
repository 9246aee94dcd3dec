//! Lexicons of version 2: a multi-layer LSTM, a dictionary and a neural mixer (docs/format-lexicon.md).

pub mod coding;
mod counts;
pub mod dictionary;
pub mod file;
mod history;
mod lane;
pub mod matrix;
pub mod mixer;
pub mod network;
mod nodes;
mod recall;
mod segment;
mod tuning;
mod walk;

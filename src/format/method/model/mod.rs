//! The `model` method: context mixing, with or without a lexicon's LSTM (docs/format-model.md).

pub mod adaptive;
pub mod built_in;
mod contexts;
pub mod lexicon;
mod mixing;
mod predicted_stretch;
mod predictor;
mod token_index;
pub mod tokens;
mod v1;
pub mod v2;

pub use lexicon::Lexicon;
pub use predictor::Counters;
pub use v2::coding::Setting;

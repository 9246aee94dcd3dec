//! The `model` method: each symbol is predicted from those before it (docs/format-model.md).

pub mod adaptive;
pub mod built_in;
mod contexts;
pub mod lexicon;
pub mod markup;
mod mixing;
mod predictor;
mod runs;
mod token_index;
pub mod tokenizer;
pub mod tokens;
mod v1;
pub mod v2;

pub use lexicon::{Lexicon, Workspace};
pub use predictor::Counters;
pub use v2::coding::Setting;

//! The `model` method: each symbol is predicted from those before it (docs/format-model.md).

pub mod adaptive;
mod contexts;
pub mod kernels;
pub mod lexicon;
mod mixing;
pub mod network;
mod network_prior;
mod predictor;
pub mod tokenizer;
pub mod tokens;

pub use lexicon::{Lexicon, Workspace};
pub use mixing::{Calibration, Rates};
pub use predictor::Counters;

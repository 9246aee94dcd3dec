//! Lexicons of version 2 (docs/format-lexicon.md).

pub mod coding;
mod counts;
pub mod dictionary;
mod history;
mod lane;
pub mod matrix;
pub mod mixer;
pub mod model;
pub mod network;
mod nodes;
mod recall;
mod section;
mod tuning;
mod walk;

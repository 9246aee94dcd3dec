//! Stages that replace what has come before by a reference to it.

pub mod lz77;
pub mod lz78;
pub mod lzap;
pub mod lzc;
pub mod lzmw;
pub mod lzss;
pub mod lzw;
pub mod lzy;
mod phrases;
pub mod window;

use super::Parameter;

/// How many phrases a dictionary may gain, and what happens then.
pub const PARAMETERS: &[Parameter] = &[
    Parameter { name: "size", default: 1 << 20, range: 1..=1 << 24, words: &[] },
    Parameter { name: "full", default: 0, range: 0..=1, words: &["freeze", "clear"] },
];

//! Stages that sort symbols by their contexts: the Burrows-Wheeler and Schindler transforms.

pub mod bwt;
pub mod schindler;

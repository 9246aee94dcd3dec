//! Rebuilding the formats that hold other files. Finding and opening them is the job of `encode/open/`.
//!
//! Most have a function `code` that serves both directions: an encoder passes it the original's details as `given`,
//! and a decoder passes nothing.

pub mod base64;
pub mod deflate;
pub mod fields;
pub mod filters;
pub mod gzip;
pub mod insert;
pub mod jpeg;
pub mod pdf;
pub mod png;
pub mod quoted;
pub mod tar;
pub mod type1;
pub mod zip;
pub mod zlib;

//! Formats that hold other files. Putting one together is frozen; finding its parts is not.

pub mod base64;
pub mod content;
pub mod deflate;
mod fields;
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

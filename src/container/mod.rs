//! Formats that hold other files. Putting one together is frozen; finding its parts is not.

pub mod deflate;
mod fields;
pub mod gzip;
pub mod tar;
pub mod zip;

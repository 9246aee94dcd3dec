//! Formats that hold other files. Putting one together is frozen; finding its parts is not.

pub mod tar;

//! All that differs by platform.

#[cfg(feature = "output")]
pub mod output;

//! Threads, memory and processor features: all that differs by platform.

pub mod cores;
pub mod cpu;
pub mod memory;
#[cfg(feature = "output")]
pub mod output;
pub mod parallel;
pub mod queue;
pub mod scratch;
pub mod threads;

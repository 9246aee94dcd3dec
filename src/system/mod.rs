//! Threads, memory and processor features: all that differs by platform.

pub mod cores;
pub mod cpu;
pub mod scratch;

//! What the command needs from the operating system. All of its `unsafe` code is here.

pub mod allocator;
pub mod crash;
pub mod signals;
pub mod streams;

/// The stack of a thread that only waits. The usual 2 MiB would count against `ulimit -v`.
pub const SMALL_STACK: usize = 128 << 10;

//! Keeping the peak memory of a long stream at that of its first blocks.

/// Has large buffers go back to the system when they are freed.
///
/// glibc otherwise raises this threshold as it goes and keeps them, which adds half to the peak.
#[allow(unsafe_code, reason = "glibc has no safe way to say this")]
pub fn return_large_buffers() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes two integers, and is called before any other thread is started.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 4 << 20);
    }
}

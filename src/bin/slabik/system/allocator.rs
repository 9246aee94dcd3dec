//! Settings of glibc's allocator.

/// Keeps the peak memory of a long stream at that of its first blocks, and spares address space
/// where that is limited. To be called before any other thread is started.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "glibc has no safe way to say this")]
pub fn configure() {
    let mut address_space = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `mallopt` takes two integers, and `getrlimit` fills in the struct that it is lent.
    unsafe {
        // glibc otherwise raises this threshold as it goes and keeps large buffers, which adds half to the peak.
        libc::mallopt(libc::M_MMAP_THRESHOLD, 4 << 20);
        libc::getrlimit(libc::RLIMIT_AS, &mut address_space);
        if address_space.rlim_cur != libc::RLIM_INFINITY {
            // An arena for each thread spares them a lock, but reserves 64 MiB.
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn configure() {}

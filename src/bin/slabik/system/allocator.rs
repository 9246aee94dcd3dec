//! Settings of glibc's allocator.

/// From this size on, an allocation is a mapping of its own.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
const LARGE: usize = 4 << 20;

/// Keeps the peak memory of a long stream at that of its first blocks, and spares address space
/// where that is limited. To be called before any other thread is started.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "glibc has no safe way to say this")]
pub fn configure() {
    let mut address_space = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `mallopt` takes two integers, and `getrlimit` fills in the struct that it is lent.
    unsafe {
        // glibc otherwise raises this threshold as it goes and keeps large buffers, which adds half to the peak.
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE as libc::c_int);
        // Smaller buffers come and go, and each time that the heap shrinks its pages have to be faulted in again.
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * LARGE as libc::c_int);
        libc::mallopt(libc::M_TOP_PAD, LARGE as libc::c_int / 2);
        libc::getrlimit(libc::RLIMIT_AS, &mut address_space);
        if address_space.rlim_cur != libc::RLIM_INFINITY {
            // An arena for each thread spares them a lock, but reserves 64 MiB.
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn configure() {}

/// Asks for huge pages for the `size` bytes at `memory`, if they are many. Faults on small pages take a
/// tenth of the time of a large file.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "glibc has no safe way to say this")]
#[inline]
pub fn advise(memory: *mut u8, size: usize) {
    if size >= LARGE {
        // The advice covers the whole mapping, since a mapping that is split cannot grow in place.
        let before = memory.addr() % 4096;
        // SAFETY: this advice changes no content, and at worst it is refused.
        unsafe { libc::madvise(memory.wrapping_sub(before).cast(), before + size + 8, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn advise(_: *mut u8, _: usize) {}

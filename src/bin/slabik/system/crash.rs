//! Ending with one line and status 1 when memory runs out or a bug panics.

use anyhow::{Result, anyhow};
use std::panic::{self, AssertUnwindSafe};

pub use platform::{catch_aborts, unmute};

/// Runs `work`, and turns a panic in it into an error. Rust's own report of a panic, in any
/// thread, is printed only if it `shows_panics`.
pub fn guarded<T>(shows_panics: bool, work: impl FnOnce() -> Result<T>) -> Result<T> {
    if !shows_panics {
        panic::set_hook(Box::new(|_| platform::note_panic()));
    }
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(anyhow!("internal error: {}", message.unwrap_or("the work stopped")))
    })
}

/// An allocator cannot tell whether its caller will survive a refusal, as the library does when it
/// asks how much it may take. So a refusal only mutes what Rust prints before it aborts, and the
/// abort, if it comes, is what ends the program.
#[cfg(unix)]
#[allow(unsafe_code, reason = "stable Rust has no hook for a failed allocation")]
mod platform {
    use crate::system::{streams, temporary};
    use std::alloc::{GlobalAlloc, Layout, System};
    use std::fs::File;
    use std::io::{self, Write};
    use std::os::fd::AsRawFd;
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    const OUT_OF_MEMORY: &str = "slabik: out of memory; try fewer threads (-T), smaller blocks (-B) or --memory\n";

    static NOWHERE: OnceLock<File> = OnceLock::new();
    static CATCHES_ABORTS: AtomicBool = AtomicBool::new(false);
    static IS_MUTED: AtomicBool = AtomicBool::new(false);
    static LACKED_MEMORY: AtomicBool = AtomicBool::new(false);
    static HAS_PANICKED: AtomicBool = AtomicBool::new(false);
    static IS_ENDING: AtomicBool = AtomicBool::new(false);

    struct Watchful;

    #[global_allocator]
    static ALLOCATOR: Watchful = Watchful;

    #[inline]
    fn noted(memory: *mut u8) -> *mut u8 {
        if memory.is_null() {
            note_refusal();
        }
        memory
    }

    // SAFETY: each call goes to `System` as it came, and its result comes back as it is.
    unsafe impl GlobalAlloc for Watchful {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            noted(unsafe { System.alloc(layout) })
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            noted(unsafe { System.alloc_zeroed(layout) })
        }

        unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            noted(unsafe { System.realloc(memory, layout, size) })
        }

        unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
            unsafe { System.dealloc(memory, layout) }
        }
    }

    fn send_errors_to(file: &File) {
        // SAFETY: both are open, and no `File` owns standard error.
        unsafe { libc::dup2(file.as_raw_fd(), libc::STDERR_FILENO) };
    }

    #[cold]
    fn note_refusal() {
        if !CATCHES_ABORTS.load(SeqCst) {
            // This early, no caller would survive it and there is nothing to remove.
            let _ = io::stderr().write_all(OUT_OF_MEMORY.as_bytes());
            signal_hook::low_level::exit(1);
        }
        LACKED_MEMORY.store(true, SeqCst);
        mute();
    }

    fn mute() {
        if let Some(nowhere) = NOWHERE.get() {
            send_errors_to(nowhere);
            IS_MUTED.store(true, SeqCst);
        }
    }

    /// Gives standard error back after a refusal that was survived, for those who draw on it.
    pub fn unmute() {
        if IS_MUTED.swap(false, SeqCst) {
            streams::messages().into_iter().for_each(send_errors_to);
        }
    }

    /// Setting up a thread takes memory that does not come from the allocator.
    fn note_system_error() {
        if io::Error::last_os_error().kind() == io::ErrorKind::OutOfMemory {
            LACKED_MEMORY.store(true, SeqCst);
        }
    }

    pub fn note_panic() {
        note_system_error();
        HAS_PANICKED.store(true, SeqCst);
        mute();
    }

    fn end_after_abort() {
        note_system_error();
        // The first thread to come here ends the others.
        while IS_ENDING.swap(true, SeqCst) {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
        let _no_new_files = temporary::remove_all();
        let line = if LACKED_MEMORY.load(SeqCst) {
            OUT_OF_MEMORY
        } else if HAS_PANICKED.load(SeqCst) {
            "slabik: internal error: the work stopped\n"
        } else {
            let _ = signal_hook::low_level::emulate_default_handler(libc::SIGABRT);
            return;
        };
        let _ = streams::messages().map(|mut file| file.write_all(line.as_bytes()));
        signal_hook::low_level::exit(1)
    }

    pub fn catch_aborts() {
        if streams::messages().is_some()
            && let Ok(nowhere) = File::options().write(true).open("/dev/null")
        {
            let _ = NOWHERE.set(nowhere);
        }
        // SAFETY: the handler waits for no lock without bound and ends the process. It allocates only
        // to spell a very long path, and Rust aborts from outside the allocator.
        let _ = unsafe { signal_hook::low_level::register(libc::SIGABRT, end_after_abort) };
        CATCHES_ABORTS.store(true, SeqCst);
    }
}

#[cfg(not(unix))]
mod platform {
    pub fn catch_aborts() {}

    pub fn note_panic() {}

    pub fn unmute() {}
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_is_an_error() {
        let outcome = super::guarded::<()>(true, || panic!("broken"));
        assert_eq!(outcome.unwrap_err().to_string(), "internal error: broken");
    }
}

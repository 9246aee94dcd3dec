//! Ending with one line and status 1 when memory runs out or a bug panics.

use super::allocator;
use anyhow::{Result, anyhow};
use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};

/// Runs `work`, and turns a panic in it into an error. Rust's own report of a panic, in any
/// thread, is printed only if `shows_panics` is set.
pub fn guarded<T>(shows_panics: bool, work: impl FnOnce() -> Result<T>) -> Result<T> {
    if !shows_panics {
        panic::set_hook(Box::new(|panic| {
            // Rust's runtime maps a signal stack for each new thread. If it cannot, it panics with this and aborts.
            if panic.payload_as_str().is_some_and(|message| message.contains("alternative stack")) {
                end_for_memory();
            }
        }));
    }
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(anyhow!("internal error: {}", message.unwrap_or("the work stopped")))
    })
}

/// It allocates nothing, unless the path of a temporary file is hundreds of bytes long.
#[cold]
fn end_for_memory() -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    if IS_ENDING.swap(true, Ordering::SeqCst) {
        // Another thread is ending the program. The wait is bounded in case it was this thread, failing again.
        std::thread::sleep(std::time::Duration::from_secs(5));
    } else {
        let _ =
            io::stderr().write_all(b"slabik: out of memory; try fewer threads (-T), smaller blocks (-B) or --memory\n");
        slabik::output::remove_unfinished();
    }
    #[cfg(unix)]
    signal_hook::low_level::exit(1);
    #[cfg(not(unix))]
    std::process::exit(1)
}

/// The system's allocator, except that a refusal ends the program cleanly where Rust would abort. The library
/// works out its memory budget beforehand, so no caller counts on surviving a refusal.
struct EndsOnRefusal;

#[global_allocator]
static ALLOCATOR: EndsOnRefusal = EndsOnRefusal;

#[inline]
fn granted(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() {
        end_for_memory();
    }
    allocator::advise(memory, size);
    memory
}

#[allow(unsafe_code, reason = "stable Rust has no hook for a failed allocation")]
// SAFETY: each call goes to `System` as it came, and its result comes back as it is. Nothing unwinds.
unsafe impl GlobalAlloc for EndsOnRefusal {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(memory, layout, size) }, size)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_is_an_error() {
        let outcome = super::guarded::<()>(true, || panic!("broken"));
        assert_eq!(outcome.unwrap_err().to_string(), "internal error: broken");
    }
}

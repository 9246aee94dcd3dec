//! The standard streams, and other descriptors that the command was started with, as files.

use std::fmt::Display;
use std::io::{self, Write};

pub use platform::{inherited_output, standard_input, standard_output};

/// Prints a line on standard error, which may be closed.
pub fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "std can neither run code before its own start nor take a descriptor by number")]
mod platform {
    use std::fs::File;
    use std::io;
    use std::os::fd::{BorrowedFd, RawFd};

    #[used]
    #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
    #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
    static BEFORE_MAIN: extern "C" fn() = keep_closed_streams_unusable;

    /// Rust's runtime would open `/dev/null` in their place, and data would vanish without an error.
    extern "C" fn keep_closed_streams_unusable() {
        for (descriptor, wrong_way) in [(libc::STDIN_FILENO, libc::O_WRONLY), (libc::STDOUT_FILENO, libc::O_RDONLY)] {
            // SAFETY: the path is a C string. `open` takes the lowest free number, which is the closed one.
            unsafe {
                if libc::fcntl(descriptor, libc::F_GETFD) < 0 {
                    libc::open(c"/dev/null".as_ptr(), wrong_way);
                }
            }
        }
    }

    /// A copy of `descriptor`, if the command was started with it and it is not open the `wrong_way`.
    fn inherited(descriptor: RawFd, wrong_way: i32, otherwise: &'static str) -> io::Result<File> {
        // SAFETY: these only read flags, and fail for a number that is not open.
        let [flags, status] = [libc::F_GETFD, libc::F_GETFL].map(|query| unsafe { libc::fcntl(descriptor, query) });
        // Those that the command opens itself close on exec, which no inherited one does.
        if flags < 0 || flags & libc::FD_CLOEXEC != 0 || status & libc::O_ACCMODE == wrong_way {
            return Err(io::Error::other(otherwise));
        }
        // SAFETY: it is open, and nothing closes an inherited descriptor.
        Ok(unsafe { BorrowedFd::borrow_raw(descriptor) }.try_clone_to_owned()?.into())
    }

    pub fn inherited_output(descriptor: RawFd) -> io::Result<File> {
        inherited(descriptor, libc::O_RDONLY, "it is not open for writing")
    }

    pub fn standard_input() -> io::Result<File> {
        inherited(libc::STDIN_FILENO, libc::O_WRONLY, "it is not open for reading")
    }

    pub fn standard_output() -> io::Result<File> {
        inherited_output(libc::STDOUT_FILENO)
    }
}

#[cfg(windows)]
mod platform {
    use std::fs::File;
    use std::io;
    use std::os::windows::io::AsHandle;

    fn as_file(stream: impl AsHandle) -> io::Result<File> {
        Ok(stream.as_handle().try_clone_to_owned()?.into())
    }

    pub fn inherited_output(_descriptor: i32) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn standard_input() -> io::Result<File> {
        as_file(io::stdin())
    }

    pub fn standard_output() -> io::Result<File> {
        as_file(io::stdout())
    }
}

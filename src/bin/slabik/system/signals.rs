//! Ending on a signal without leaving a temporary file.

use std::sync::Once;

pub use platform::{end_for_closed_pipe, survive_size_limit};

/// From now on, a signal removes the temporary files before it ends the program.
pub fn watch() {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(platform::watch);
}

#[cfg(unix)]
mod platform {
    use crate::system::{SMALL_STACK, temporary};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};

    fn end_by(signal: i32) -> ! {
        let _no_new_files = temporary::remove_all();
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal)
    }

    /// The signals that the program was started to ignore, as by `nohup`, where the system tells.
    fn ignored() -> Option<u64> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
    }

    pub fn watch() {
        // Where it does not, a hang-up is left alone rather than risk ending a job under `nohup`.
        let ignored = ignored().unwrap_or(1 << (SIGHUP - 1));
        let wanted = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU]
            .into_iter()
            .filter(move |signal| ignored >> (signal - 1) & 1 == 0);
        let (is_ready, readiness) = std::sync::mpsc::channel::<()>();
        // The thread takes the signals itself, so that they keep their usual effect if it cannot start.
        let _ = std::thread::Builder::new().stack_size(SMALL_STACK).spawn(move || {
            let signals = signal_hook::iterator::Signals::new(wanted);
            drop(is_ready);
            if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
                end_by(signal);
            }
        });
        let _ = readiness.recv();
    }

    /// Makes a limit on file size an error like any other, instead of the end of the program.
    pub fn survive_size_limit() {
        let _ = signal_hook::flag::register(SIGXFSZ, Default::default());
    }

    pub fn end_for_closed_pipe() -> ! {
        end_by(SIGPIPE)
    }
}

#[cfg(not(unix))]
mod platform {
    pub fn watch() {}

    pub fn survive_size_limit() {}

    pub fn end_for_closed_pipe() -> ! {
        std::process::exit(1)
    }
}

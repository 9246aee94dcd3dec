//! Ending on a signal without leaving a temporary file.

use std::sync::Once;

pub use platform::{end_for_closed_pipe, survive_size_limit};

/// From now on, a signal removes the temporary files before it ends the program.
pub fn watch() {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(platform::watch);
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "signal-hook neither tells what a signal does now, nor takes those of faults")]
mod platform {
    use crate::system::SMALL_STACK;
    use libc::c_int;
    use libc::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP};
    use libc::{SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU};
    use libc::{SIGPIPE, SIGXFSZ};

    /// A thread that gets one of these cannot go on, so its handler has to clean up at once.
    const FAULTS: [c_int; 7] = [SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP];

    /// The other signals that end a program, but for a closed pipe and a limit on size, which come as errors.
    fn requests() -> Vec<c_int> {
        let all =
            [SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU].into_iter();
        #[cfg(target_os = "linux")]
        let all = all.chain([libc::SIGIO, libc::SIGPWR, libc::SIGSTKFLT]).chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
        all.collect()
    }

    extern "C" fn end_by(signal: c_int) {
        slabik::output::remove_unfinished();
        // SAFETY: both take only numbers, and may be called in a handler.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
        // Only the first process of a container survives that.
        signal_hook::low_level::exit(128 + signal)
    }

    fn action_of(signal: c_int) -> libc::sigaction {
        // SAFETY: all zeros are a valid `sigaction`, and the call only fills it in.
        unsafe {
            let mut action = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            action
        }
    }

    fn catch_fault(signal: c_int) {
        let mut action = action_of(signal);
        if action.sa_sigaction != libc::SIG_IGN {
            action.sa_sigaction = end_by as extern "C" fn(c_int) as libc::sighandler_t;
            // The spare stack outlasts an overflow, and the signal must not be blocked when it is raised again.
            action.sa_flags = libc::SA_ONSTACK | libc::SA_NODEFER;
            // SAFETY: the handler waits for no lock without end, and never returns.
            unsafe { libc::sigaction(signal, &action, std::ptr::null_mut()) };
        }
    }

    pub fn watch() {
        FAULTS.into_iter().for_each(catch_fault);
        // One that `nohup` ignores, or that a profiler handles, does not end the program.
        let wanted = requests().into_iter().filter(|&signal| action_of(signal).sa_sigaction == libc::SIG_DFL);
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

    pub fn end_for_closed_pipe() {
        end_by(SIGPIPE)
    }
}

#[cfg(not(unix))]
mod platform {
    pub fn watch() {}

    pub fn survive_size_limit() {}

    pub fn end_for_closed_pipe() {
        slabik::output::remove_unfinished();
        std::process::exit(1)
    }
}

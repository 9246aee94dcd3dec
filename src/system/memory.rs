//! The memory budget: how much the caller allows, and how much the system does.
//!
//! Only limits count, never how much memory happens to be free, so a machine without limits always gives the same output.

use std::io;

/// About the memory that the program holds before any work starts. Estimates include it.
pub const PROGRAM: u64 = 8 << 20;

/// The address space of one more thread: its stack, and the 64 MiB that glibc reserves for its heap. Little of it is touched.
const THREAD_ADDRESS_SPACE: u64 = 72 << 20;

/// The limits on memory at one moment, in bytes. `u64::MAX` stands for no limit.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    caller: u64,
    /// How much more can be mapped before an allocation fails: `ulimit -v` and `-d` less what is in use, and at
    /// most the machine's RAM and swap.
    mappable: u64,
    /// The limit of the container. It counts only touched pages, which are far fewer than the estimates for most
    /// input. So it lowers the threads, but never changes the output or refuses a block.
    cgroup: u64,
}

impl Budget {
    /// The budget of a caller who allows `limit` bytes. Without a `ulimit`, this takes two cheap system calls.
    pub fn now(limit: Option<u64>) -> Self {
        let Machine { ram_and_swap, cgroup } = machine();
        // On 32 bits, the address space itself runs out.
        let mappable = room_under_ulimits().min(ram_and_swap).min(isize::MAX as u64);
        Self { caller: limit.unwrap_or(u64::MAX), mappable, cgroup }
    }

    /// Whether work that takes `bytes` in all, and starts this many `threads`, fits every limit.
    pub fn fits(&self, bytes: u64, threads: usize) -> bool {
        bytes <= self.caller.min(self.cgroup) && bytes + threads as u64 * THREAD_ADDRESS_SPACE <= self.mappable
    }

    /// The largest estimate, including [`PROGRAM`], that the system lets the calling thread allocate.
    pub fn system_limit(&self) -> u64 {
        self.mappable + PROGRAM
    }
}

/// The error for work that needs `bytes`, which is more than [`Budget::system_limit`].
pub fn shortage(bytes: u64) -> io::Error {
    let message = format!("needs {} MiB of memory, which the system does not give", bytes.div_ceil(1 << 20));
    io::Error::new(io::ErrorKind::OutOfMemory, message)
}

/// The limits that do not change while the program runs.
#[derive(Clone, Copy)]
struct Machine {
    /// By default, Linux refuses a mapping that is larger than this.
    ram_and_swap: u64,
    cgroup: u64,
}

#[cfg(target_os = "linux")]
fn machine() -> Machine {
    /// Where a container sees its own limit, under cgroup v2 and v1. The limits of nested groups are not looked for.
    const CGROUP_FILES: [&str; 2] = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    static MACHINE: std::sync::OnceLock<Machine> = std::sync::OnceLock::new();
    *MACHINE.get_or_init(|| {
        let info = rustix::system::sysinfo();
        let units = u128::from(info.totalram) + u128::from(info.totalswap);
        let limit = CGROUP_FILES.iter().find_map(|path| std::fs::read_to_string(path).ok());
        Machine {
            ram_and_swap: u64::try_from(units * u128::from(info.mem_unit)).unwrap_or(u64::MAX),
            // A group without a limit says "max".
            cgroup: limit.and_then(|limit| limit.trim().parse().ok()).unwrap_or(u64::MAX),
        }
    })
}

#[cfg(not(target_os = "linux"))]
fn machine() -> Machine {
    Machine { ram_and_swap: u64::MAX, cgroup: u64::MAX }
}

/// How many more bytes `ulimit -v` and `ulimit -d` allow. The limits are read anew, since a process may change them.
#[cfg(all(unix, not(target_os = "openbsd")))]
fn room_under_ulimits() -> u64 {
    use rustix::process::{Resource, getrlimit};
    let (address_space, data) = (getrlimit(Resource::As).current, getrlimit(Resource::Data).current);
    if address_space.is_none() && data.is_none() {
        return u64::MAX;
    }
    let (address_space_in_use, data_in_use) = in_use().unwrap_or((PROGRAM, PROGRAM));
    let room = |limit: Option<u64>, in_use| limit.map_or(u64::MAX, |limit| limit.saturating_sub(in_use));
    room(address_space, address_space_in_use).min(room(data, data_in_use))
}

#[cfg(not(all(unix, not(target_os = "openbsd"))))]
fn room_under_ulimits() -> u64 {
    u64::MAX
}

/// The bytes of address space and of data that this process has mapped, if the system tells them.
#[cfg(all(unix, not(target_os = "openbsd")))]
fn in_use() -> Option<(u64, u64)> {
    // The fields count pages: size, resident, shared, text, (unused), data and stack.
    let fields = std::fs::read_to_string("/proc/self/statm").ok()?;
    let bytes = |index| Some(fields.split(' ').nth(index)?.parse::<u64>().ok()? * rustix::param::page_size() as u64);
    Some((bytes(0)?, bytes(5)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_takes_only_address_space_and_a_cgroup_refuses_nothing() {
        let unlimited = Budget { caller: u64::MAX, mappable: 1 << 40, cgroup: u64::MAX };
        for budget in [Budget { caller: 100, ..unlimited }, Budget { cgroup: 100, ..unlimited }] {
            assert!(budget.fits(100, 8) && !budget.fits(101, 0));
            assert_eq!(budget.system_limit(), unlimited.system_limit());
        }
        let budget = Budget { mappable: 100 + THREAD_ADDRESS_SPACE, ..unlimited };
        assert!(budget.fits(100, 1) && !budget.fits(101, 1) && !budget.fits(0, 2));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn linux_tells_what_is_in_use_and_what_there_is() {
        let (address_space, data) = in_use().unwrap();
        assert!(0 < data && data < address_space);
        assert!((PROGRAM..1 << 60).contains(&machine().ram_and_swap));
    }
}

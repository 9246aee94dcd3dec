//! Sharing one limit on memory among the layers that are open at once.

use crate::error::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A limit, and how much of it is leased. Clones share the count.
#[derive(Clone, Debug)]
pub struct Ledger {
    limit: Option<u64>,
    leased: Arc<AtomicU64>,
}

impl Ledger {
    pub fn new(limit: Option<u64>) -> Self {
        Self { limit, leased: Arc::default() }
    }

    /// The bytes that are not leased, if there is a limit.
    pub fn left(&self) -> Option<u64> {
        self.limit.map(|limit| limit.saturating_sub(self.leased.load(Relaxed)))
    }

    /// A lease of no bytes yet.
    pub fn lease(&self) -> Lease {
        Lease { ledger: self.clone(), bytes: 0 }
    }
}

/// Memory that one layer holds until it is dropped.
#[derive(Debug)]
pub struct Lease {
    ledger: Ledger,
    bytes: u64,
}

impl Lease {
    /// The most that it can grow to, if there is a limit.
    pub fn room(&self) -> Option<u64> {
        self.ledger.left().map(|left| left + self.bytes)
    }

    pub fn grow_to(&mut self, bytes: u64) -> Result<()> {
        if self.room().is_some_and(|room| bytes > room) {
            return Err(self.shortage(bytes));
        }
        if bytes > self.bytes && self.ledger.limit.is_some() {
            self.ledger.leased.fetch_add(bytes - self.bytes, Relaxed);
            self.bytes = bytes;
        }
        Ok(())
    }

    /// The error for a lease that would have to hold `bytes`. It counts the other leases too.
    pub fn shortage(&self, bytes: u64) -> Error {
        let others = self.ledger.leased.load(Relaxed) - self.bytes;
        Error::MemoryLimit { needed: others.saturating_add(bytes), limit: self.ledger.limit.unwrap_or(u64::MAX) }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.ledger.leased.fetch_sub(self.bytes, Relaxed);
    }
}

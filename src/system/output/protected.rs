//! The files that a run must not write over.

use super::error::Error;
use super::identity::Identity;
use crate::system::threads::lock;
use std::collections::HashSet;
use std::fs::Metadata;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// The files that a run reads or has written, and so must never write over. Clones share the list.
#[derive(Clone, Debug, Default)]
pub struct Protected(Arc<Mutex<Files>>);

#[derive(Debug, Default)]
struct Files {
    inputs: HashSet<Identity>,
    outputs: HashSet<Identity>,
}

impl Protected {
    /// Adds a file that the run reads, now or later.
    pub fn add_input(&self, file: &Metadata) {
        lock(&self.0).inputs.extend(Identity::of(file));
    }

    pub(super) fn add_output(&self, file: &Metadata) {
        lock(&self.0).outputs.extend(Identity::of(file));
    }

    /// A copy without the file at `path`, whose purpose is to be read and then renewed.
    pub fn except(&self, path: &Path) -> Self {
        let (files, renewed) = (lock(&self.0), Identity::at(path));
        let others = |set: &HashSet<Identity>| set.iter().copied().filter(|&file| Some(file) != renewed).collect();
        Self(Arc::new(Mutex::new(Files { inputs: others(&files.inputs), outputs: others(&files.outputs) })))
    }

    /// Fails if `file`, which is about to be written, is protected.
    pub(super) fn check(&self, file: &Metadata) -> Result<(), Error> {
        let files = lock(&self.0);
        match Identity::of(file) {
            // Outputs come first: one can have the inode of an input that has been deleted.
            Some(file) if files.outputs.contains(&file) => Err(Error::Written),
            Some(file) if files.inputs.contains(&file) && files.inputs.len() == 1 => Err(Error::OnlyInput),
            Some(file) if files.inputs.contains(&file) => Err(Error::Input),
            _ => Ok(()),
        }
    }
}

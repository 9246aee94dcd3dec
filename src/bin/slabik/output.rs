//! The library's outputs, with the command's standard streams and its messages.

use crate::show;
use crate::system::{signals, streams};
use anyhow::{Result, anyhow};
use slabik::output::{self, Descriptor, Error, Existing, Outcome, Placed, Protected, descriptor_at};
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Target<'a> {
    Standard,
    /// A name that the user gave. Links, devices and descriptors are written through.
    Named(&'a Path),
    /// A name made from the input's. It becomes a plain file, whatever it is now.
    Derived(&'a Path),
}

impl<'a> Target<'a> {
    /// What `-o` says, if it is given.
    pub fn chosen(path: Option<&'a Path>) -> Self {
        path.filter(|path| path.as_os_str() != "-").map_or(Self::Standard, Self::Named)
    }
}

pub struct Output {
    pub inner: output::Output,
    pub name: String,
}

fn explain(error: Error, verb: &str, name: &str) -> anyhow::Error {
    match error {
        Error::Io(cause) => anyhow::Error::from(cause).context(format!("cannot {verb} {name}")),
        Error::Exists => anyhow!("{name} {error}; use -f to overwrite it"),
        _ => anyhow!("{name} {error}"),
    }
}

impl Output {
    pub fn create(target: Target, existing: Existing, protected: &Protected) -> Result<Self> {
        let in_place = |opened: io::Result<File>, name: String| {
            let inner = opened.map_err(Error::Io).and_then(|file| output::Output::in_place(file, protected));
            Ok(Self { inner: inner.map_err(|error| explain(error, "write", &name))?, name })
        };
        let (Target::Named(path) | Target::Derived(path)) = target else {
            return in_place(streams::standard_output(), "standard output".into());
        };
        let name = show::path(path);
        signals::watch();
        let inner = if let Target::Derived(_) = target {
            output::Output::create_plain(path, existing, protected)
        } else if let Some(Descriptor::Own(number)) = descriptor_at(path) {
            // Opening it anew would lose the position that it has.
            return in_place(streams::inherited_output(number), name);
        } else {
            output::Output::create(path, existing, protected)
        };
        Ok(Self { inner: inner.map_err(|error| explain(error, "create", &name))?, name })
    }

    pub fn is_terminal(&self) -> bool {
        self.inner.file().is_terminal()
    }

    pub fn commit(self, outcome: Outcome) -> Result<Placed> {
        self.inner.commit(outcome).map_err(|error| explain(error, "write", &self.name))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let named = |error: io::Error| io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name));
        self.inner.write(bytes).map_err(named)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

//! Writing an output file without losing or exposing anything. The command and the Python package write no other way.
//!
//! - A file appears under its name only once it is complete, and never in place of a file that the run reads or has written.
//! - Only the result of a run without an error replaces an existing file.
//! - A file is never open to more people than what it was made from, or than the file that it replaces.
//!
//! ```
//! use slabik::output::{Existing, Outcome, Output, Protected, Source};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (from, to) = (folder.path().join("a"), folder.path().join("a.syl"));
//! # std::fs::write(&from, "Dobrý den.")?;
//! let (mut input, protected) = (std::fs::File::open(&from)?, Protected::default());
//! protected.add_input(&input.metadata()?);
//! let mut output = Output::create(&to, Existing::Keep, &protected)?;
//! output.made_from(Source::new(&input, &from)?);
//!
//! let mut encoder = slabik::Encoder::new(output, &slabik::Options::new())?;
//! std::io::copy(&mut input, &mut encoder)?;
//! encoder.finish()?.commit(Outcome::Whole)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(unix)]
mod access;
#[cfg(unix)]
mod acl;
mod error;
mod file;
mod identity;
mod links;
mod permissions;
mod protected;
mod temporary;

pub use error::Error;
pub use file::{Existing, Outcome, Output, Placed};
pub use identity::is_same_file;
pub use links::{Descriptor, descriptor_at};
pub use permissions::Source;
pub use protected::Protected;
pub use temporary::remove_unfinished;

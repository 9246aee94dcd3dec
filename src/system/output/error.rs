//! Why an output cannot be written.

/// Why an output cannot be written. All but `Io` read as the end of a sentence about its name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Something has the name, and may not be replaced.
    #[error("already exists")]
    Exists,
    /// A folder has the name.
    #[error("already exists, and is a folder")]
    Folder,
    /// It is the only file that the run reads.
    #[error("is the input itself")]
    OnlyInput,
    /// It is one of several files that the run reads.
    #[error("is one of the files that are read")]
    Input,
    /// It is an earlier output of the same run.
    #[error("has just been written from another input")]
    Written,
    /// The system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

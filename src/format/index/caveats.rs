//! The annex that says where an outline is not enough to start reading (docs/format-index.md, "Caveats").

use crate::error::Result;
use crate::format::wire::{Reader, put_size, put_varint};
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Caveats {
    /// Whether a part of the frame may have another encoding or DTD than its start.
    pub has_other_document: bool,
    /// The spans after which a record may inherit `xml:space="preserve"`.
    pub preserving: BTreeSet<u64>,
}

impl Caveats {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = vec![self.has_other_document.into()];
        put_size(&mut out, self.preserving.len());
        self.preserving.iter().for_each(|&span| put_varint(&mut out, span));
        out
    }

    pub fn read(bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        let has_other_document = reader.byte()? != 0;
        let preserving = (0..reader.varint()?).map(|_| reader.varint()).collect::<Result<_>>()?;
        Ok(Self { has_other_document, preserving })
    }
}

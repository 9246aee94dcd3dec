//! Rebuilding a ZIP archive from its members' names and contents.

use super::layout::{LOCAL_BYTES, NAME_END};
use super::records::Records;
use crate::error::{Result, check};
use crate::format::container::fields::Fields;
use crate::format::entropy::range::Decoder;
use crate::format::layer::{MAX_INPUT, Undo};
use crate::format::wire::Reader;

pub struct Zip<'a> {
    /// The length of the names, and then of each member.
    lengths: Vec<usize>,
    coded: &'a [u8],
}

pub fn rebuild(coded: &[u8], names: &[u8], contents: &[impl AsRef<[u8]>], length: usize) -> Result<Vec<u8>> {
    let names: Vec<_> = names.splitn(contents.len() + 1, |&byte| byte == NAME_END).collect();
    check(
        names.len() == contents.len() + 1 && names[contents.len()].is_empty(),
        "a ZIP has too many or too few names",
    )?;
    let members = names.into_iter().zip(contents.iter().map(AsRef::as_ref));
    Records::code(Fields::new(&mut Decoder::new(coded), &[], length), members, &[], &[])
}

impl<'a> Zip<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let count = input.size(length / LOCAL_BYTES)?;
        let lengths =
            (0..=count).map(|index| input.size(if index == 0 { length } else { MAX_INPUT })).collect::<Result<_>>()?;
        Ok(Self { lengths, coded: input.section()? })
    }
}

impl Undo for Zip<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        self.lengths.clone()
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        rebuild(self.coded, &inputs[0], &inputs[1..], length)
    }
}

//! An archive from its members' names and contents.

use super::layout::{LOCAL_BYTES, NAME_END};
use super::records::Records;
use super::scan::{self, Archive};
use crate::error::{Result, check};
use crate::format::container::deflate::Opener;
use crate::format::container::fields::Fields;
use crate::format::entropy::range::{Decoder, Encoder};
use crate::format::layer::{MAX_INPUT, Undo};
use crate::format::wire::{Reader, put_section, put_size};
use std::borrow::Cow;

pub struct Zip<'a> {
    /// Of the names, and then of each member.
    lengths: Vec<usize>,
    coded: &'a [u8],
}

/// What [`separate`] makes of the archive that some bytes start with.
pub struct Separated<'a> {
    pub length: usize,
    pub header: Vec<u8>,
    pub names: Vec<u8>,
    pub contents: Vec<Cow<'a, [u8]>>,
}

/// Fails with how many bytes were looked at, which are no use to look at again.
pub fn separate<'a>(bytes: &'a [u8], opener: &mut Opener) -> std::result::Result<Separated<'a>, usize> {
    let archive = scan::archive(bytes, opener);
    let (length, mut coded) = (archive.length, Vec::new());
    if archive.members.is_empty() {
        return Err(0);
    }
    let mut encoder = Encoder::new(&mut coded);
    let members = archive.members.iter().map(|member| (member.name, &*member.content));
    Records::code(Fields::new(&mut encoder, &bytes[..length], length), members, &archive).map_err(|_| length)?;
    encoder.finish();

    let names: Vec<_> =
        archive.members.iter().flat_map(|member| member.name.iter().copied().chain([NAME_END])).collect();
    let contents: Vec<_> = archive.members.into_iter().map(|member| member.content).collect();
    let mut header = Vec::new();
    put_size(&mut header, contents.len());
    put_size(&mut header, names.len());
    contents.iter().for_each(|content| put_size(&mut header, content.len()));
    put_section(&mut header, &coded);
    let comes_back = rebuild(&coded, &names, &contents, length).is_ok_and(|rebuilt| rebuilt == bytes[..length]);
    comes_back.then_some(Separated { length, header, names, contents }).ok_or(length)
}

fn rebuild(coded: &[u8], names: &[u8], contents: &[impl AsRef<[u8]>], length: usize) -> Result<Vec<u8>> {
    let names: Vec<_> = names.splitn(contents.len() + 1, |&byte| byte == NAME_END).collect();
    check(
        names.len() == contents.len() + 1 && names[contents.len()].is_empty(),
        "a ZIP has too many or too few names",
    )?;
    let members = names.into_iter().zip(contents.iter().map(AsRef::as_ref));
    Records::code(Fields::new(&mut Decoder::new(coded), &[], length), members, &Archive::default())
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

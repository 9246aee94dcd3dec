//! The body of a block: what was done to its bytes, and undoing it (docs/format.md, "Block body").

pub mod memory;

use crate::choice::{Encoding, Markup, Method};
use crate::cpu::Cores;
use crate::error::{Error, Result};
use crate::method::model::adaptive;
use crate::method::model::{Lexicon, Workspace};
use crate::method::{mtf, tree};
use crate::stage::pipeline::Pipeline;
use crate::text::charset::Form;
use crate::text::wrap::Wrapping;
use crate::text::xml;
use crate::wire::Reader;

/// The layers that the first byte of a body announces, in the order that they were applied.
pub const CHARSET: u8 = 1 << 4;
pub const XML: u8 = 1 << 5;
pub const WRAP: u8 = 1 << 6;
const UNKNOWN_LAYER: u8 = 1 << 7;

/// How the text that the layers leave is coded: the low four bits of that byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    Plain,
    Mtf,
    Tree,
    Context,
    OwnLexicon,
    BuiltIn(u8),
}

impl Coding {
    const BEFORE_BUILT_IN: u8 = 7;

    pub fn number(self) -> u8 {
        match self {
            Self::Plain => 0,
            Self::Mtf => 1,
            Self::Tree => 2,
            Self::Context => 3,
            Self::OwnLexicon => 4,
            Self::BuiltIn(number) => Self::BEFORE_BUILT_IN + number,
        }
    }

    pub fn of(first_byte: u8) -> Result<Self> {
        let number = first_byte & 15;
        let known = [Self::Plain, Self::Mtf, Self::Tree, Self::Context, Self::OwnLexicon]
            .into_iter()
            .find(|coding| coding.number() == number);
        let built_in = (number > Self::BEFORE_BUILT_IN).then(|| Self::BuiltIn(number - Self::BEFORE_BUILT_IN));
        known.or(built_in).ok_or(Error::Unsupported { what: "method", id: number.into() })
    }

    pub fn method(self) -> Option<Method> {
        match self {
            Self::Plain => None,
            Self::Mtf => Some(Method::Mtf),
            Self::Tree => Some(Method::Tree),
            Self::Context | Self::OwnLexicon | Self::BuiltIn(_) => Some(Method::Model),
        }
    }
}

/// A body with its layers read, and nothing decoded yet.
pub struct Body<'a> {
    length: usize,
    form: Option<Form>,
    xml: Option<xml::Layer<'a>>,
    wrapping: Option<Wrapping<'a>>,
    coding: Coding,
    text_length: usize,
    coded: Reader<'a>,
}

/// What a body tells about itself.
#[derive(Clone, Debug, Default)]
pub struct Description {
    pub method: Option<Method>,
    pub encoding: Option<Encoding>,
    pub markup: Option<Markup>,
    pub lexicon: Option<u32>,
    pub pipeline: Option<Pipeline>,
    /// The symbols of the block's own alphabet, and the bytes of their table.
    pub table: Option<(usize, usize)>,
}

impl<'a> Body<'a> {
    /// Reads the body of a block of `length` bytes.
    pub fn read(body: &'a [u8], length: usize) -> Result<Self> {
        let mut input = Reader::new(body);
        let first = input.byte()?;
        if first & UNKNOWN_LAYER != 0 {
            return Err(Error::Unsupported { what: "layer", id: 4 });
        }
        let coding = Coding::of(first)?;
        let form = (first & CHARSET != 0).then(|| Form::read(&mut input, length)).transpose()?;
        let text_length = form.as_ref().map_or(length, |form| form.text_length);
        let xml = (first & XML != 0).then(|| xml::Layer::read(&mut input, text_length)).transpose()?;
        let text_length = xml.as_ref().map_or(text_length, |layer| layer.text_length);
        let wrapping = (first & WRAP != 0).then(|| Wrapping::read(&mut input)).transpose()?;
        Ok(Self { length, form, xml, wrapping, coding, text_length, coded: input })
    }

    pub fn describe(&self) -> Result<Description> {
        let mut input = self.coded.clone();
        let (mut lexicon, mut pipeline) = (None, None);
        match self.coding {
            Coding::Plain => {}
            Coding::Mtf => pipeline = Some(Pipeline::read(&mut input)?),
            Coding::Tree | Coding::Context => _ = input.byte()?,
            Coding::OwnLexicon => lexicon = Some(u32::from_le_bytes(input.array()?)),
            Coding::BuiltIn(number) => lexicon = Some(Lexicon::built_in(number)?.id()),
        }
        let has_table = matches!(self.coding, Coding::Mtf | Coding::Tree | Coding::Context);
        Ok(Description {
            method: self.coding.method(),
            encoding: self.form.as_ref().map(Form::encoding),
            markup: Some(if self.xml.is_some() { Markup::Xml } else { Markup::Text }),
            table: if has_table { Some((input.size(self.text_length)?, input.section()?.len())) } else { None },
            lexicon,
            pipeline,
        })
    }

    /// About the most memory that decoding takes.
    pub fn memory(&self) -> u64 {
        let length = self.length.max(self.text_length);
        let sorted = (self.coding == Coding::Tree).then(|| tree::sorted_bytes(self.coded.clone()).ok()).flatten();
        sorted.map_or_else(
            || memory::for_block(self.coding.method(), length),
            |sorted| memory::for_decoding_tree(length, sorted),
        )
    }

    pub fn decode(self, lexicons: &[Lexicon], cores: Cores, workspace: &mut Workspace) -> Result<Vec<u8>> {
        memory::check_available(self.memory())?;
        let (mut coded, length, counters) = (self.coded, self.text_length, &mut workspace.counters);
        let mut text = match self.coding {
            Coding::Plain => coded.bytes(length)?.to_vec(),
            Coding::Mtf => mtf::decode(coded, length)?,
            Coding::Tree => tree::decode(coded, length, cores)?,
            Coding::Context => adaptive::decode(coded, length, counters)?,
            Coding::OwnLexicon => {
                let (needed, found) = (u32::from_le_bytes(coded.array()?), lexicons.last().map(Lexicon::id));
                let lexicon = lexicons
                    .iter()
                    .find(|lexicon| lexicon.id() == needed)
                    .ok_or(Error::MissingLexicon { needed, found })?;
                lexicon.decode(coded.rest(), length, counters)?
            }
            Coding::BuiltIn(number) => Lexicon::built_in(number)?.decode(coded.rest(), length, counters)?,
        };
        if let Some(wrapping) = self.wrapping {
            wrapping.restore(&mut text)?;
        }
        if let Some(layer) = self.xml {
            text = layer.restore(text)?;
        }
        match self.form {
            Some(form) => form.restore(text, self.length),
            None => Ok(text),
        }
    }
}

//! A stream: the pieces of one kind, coded together by one method (docs/format.md, "Streams").

use super::coding::Coding;
use super::memory;
use crate::error::{Error, Result};
use crate::format::choice::Language;
use crate::format::method::media::{self, MediaModel};
use crate::format::method::model::{Counters, Lexicon, Setting, adaptive, built_in};
use crate::format::method::{mtf, tree};
use crate::format::stage::pipeline::Pipeline;
use crate::format::wire::Reader;
use crate::system::cores::Cores;
use std::borrow::Cow;

/// What the encoder judged a stream's content to be. Decoding ignores it; listings show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StreamKind(pub u8);

impl StreamKind {
    /// The kind of a short body's stream, for which none is stored.
    pub const DATA: Self = Self(0);
    pub const RECIPE: Self = Self(1);
    pub const HEADERS: Self = Self(2);
    pub const BINARY: Self = Self(3);
    pub const MARKUP: Self = Self(8);

    pub fn of_media(model: MediaModel) -> Self {
        match model {
            MediaModel::Binary => Self::BINARY,
            MediaModel::TrueType | MediaModel::Charstrings => Self(9),
            MediaModel::Pages => Self(10),
            MediaModel::Pictures => Self(11),
        }
    }

    pub fn of_text(language: Language) -> Self {
        match language {
            Language::Neutral => Self(4),
            Language::Czech => Self(5),
            Language::Slovak => Self(6),
            Language::English => Self(7),
        }
    }

    pub fn name(self) -> &'static str {
        const NAMES: [&str; 12] = [
            "data", "recipe", "headers", "binary", "text", "text-cs", "text-sk", "text-en", "markup", "fonts", "pages",
            "pictures",
        ];
        NAMES.get(usize::from(self.0)).unwrap_or(&NAMES[0])
    }
}

#[derive(Clone)]
pub struct Stream<'a> {
    pub kind: StreamKind,
    pub coding: Coding,
    pub length: usize,
    pub coded: Cow<'a, [u8]>,
}

impl Stream<'_> {
    /// The id of its lexicon, if it has one.
    pub fn lexicon(&self) -> Result<Option<u32>> {
        Ok(match self.coding {
            Coding::OwnLexicon => Some(u32::from_le_bytes(Reader::new(&self.coded).array()?)),
            Coding::BuiltIn(number) => Some(built_in::lexicon(number)?.id()),
            _ => None,
        })
    }

    pub fn pipeline(&self) -> Result<Option<Pipeline>> {
        (self.coding == Coding::Mtf).then(|| Pipeline::read(&mut Reader::new(&self.coded))).transpose()
    }

    /// The number of symbols in its own alphabet and the size of their table, or zeros if it has none.
    pub fn table(&self) -> Result<(usize, usize)> {
        let mut input = Reader::new(&self.coded);
        match self.coding {
            Coding::Mtf => drop(Pipeline::read(&mut input)?),
            Coding::Tree => {
                return tree::Header::read(&mut input, self.length).map(|it| (it.symbol_count(), it.table_bytes()));
            }
            // Its setting comes before the table.
            Coding::Adaptive => _ = input.byte()?,
            Coding::Plain | Coding::OwnLexicon | Coding::Media | Coding::BuiltIn(_) => return Ok((0, 0)),
        }
        Ok((input.size(self.length)?, input.section()?.len()))
    }

    /// An estimate of the peak memory of decoding it and of building `length` bytes from it.
    pub fn memory(&self, length: usize, lexicons: &[Lexicon]) -> u64 {
        let length = length.max(self.length);
        match (self.coding == Coding::Tree).then(|| tree::sorted_bytes(Reader::new(&self.coded), self.length)) {
            Some(Ok(sorted)) => memory::for_decoding_tree(length, sorted),
            _ if self.coding == Coding::Media => memory::for_block(None, length) + media::table_memory(self.length),
            _ => memory::for_block(self.coding.method(), length) + self.further_memory(lexicons),
        }
    }

    /// Its setting, if it is coded with a lexicon of version 2.
    fn lexicon_setting(&self, lexicons: &[Lexicon]) -> Option<Setting> {
        let is_version_2 = |id: &[u8; 4]| {
            lexicons.iter().any(|lexicon| lexicon.id() == u32::from_le_bytes(*id) && lexicon.version_2().is_some())
        };
        let coded = match (self.coding, self.coded.split_first_chunk()) {
            (Coding::BuiltIn(number), _) if !built_in::is_first_generation(number) => &self.coded,
            (Coding::OwnLexicon, Some((id, rest))) if is_version_2(id) => rest,
            _ => return None,
        };
        Setting::of(coded, self.length).ok()
    }

    /// How much more memory it takes than with a lexicon of version 1.
    fn further_memory(&self, lexicons: &[Lexicon]) -> u64 {
        self.lexicon_setting(lexicons).map_or(0, |setting| setting.further_memory(self.length))
    }

    /// How many segments of it can be decoded at once, each with tables of its own.
    pub fn segments(&self, lexicons: &[Lexicon]) -> usize {
        self.lexicon_setting(lexicons).map_or(1, |setting| setting.segments)
    }

    /// `lexicons` are those that are not built in.
    pub fn decode(&self, lexicons: &[Lexicon], cores: Cores, counters: &mut Counters) -> Result<Vec<u8>> {
        let (mut coded, length) = (Reader::new(&self.coded), self.length);
        let bytes = match self.coding {
            Coding::Plain => coded.bytes(length)?.to_vec(),
            Coding::Mtf => mtf::decode(coded, length)?,
            Coding::Tree => tree::decode(coded, length, cores)?,
            Coding::Adaptive => adaptive::decode(coded, length, counters)?,
            Coding::Media => media::decode(coded, length)?,
            Coding::OwnLexicon => {
                let needed = u32::from_le_bytes(coded.array()?);
                let missing = Error::MissingLexicon { needed, found: lexicons.last().map(Lexicon::id) };
                let lexicon = lexicons.iter().find(|lexicon| lexicon.id() == needed).ok_or(missing)?;
                lexicon.decode(coded.rest(), length, cores, counters)?
            }
            Coding::BuiltIn(number) => built_in::lexicon(number)?.decode(coded.rest(), length, cores, counters)?,
        };
        debug_assert_eq!(bytes.len(), length);
        Ok(bytes)
    }
}

//! A text as sections of tokens, which are coded apart (docs/format-lexicon.md, "Coded text").

use super::mixer::Evidence;
use super::model::Model;
use super::section::{End, MAX_LANES, Section, equal_parts};
use super::walk::Observer;
use crate::error::{Error, Result, check};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::method::model::predictor::Counters;
use crate::format::method::model::tokens::{Spelled, max_tokens};
use crate::format::vectors::run_fastest;
use crate::format::wire::{Reader, put_section, put_size};
use crate::system::cores::Cores;
use std::ops::Range;

/// A shorter text is one lane without a header, which would take a share of it that shows.
pub const MIN_DIVIDED: usize = 1 << 14;
pub const MAX_SECTIONS: usize = 16;
/// In a short text, the probability that it is coded thoroughly.
const THOROUGH_SHARE: u32 = 1 << 14;

/// How a text is coded. More lanes are faster, and sections can be given to several threads.
#[derive(Clone, Copy)]
pub struct Setting {
    pub is_thorough: bool,
    pub lanes: usize,
    pub sections: usize,
}

impl Setting {
    pub const MAX_LANES: usize = MAX_LANES;

    fn to_byte(self) -> u8 {
        debug_assert!((1..=MAX_LANES).contains(&self.lanes) && (1..=MAX_SECTIONS).contains(&self.sections));
        u8::from(self.is_thorough) | (self.lanes as u8 - 1) << 1 | (self.sections as u8 - 1) << 3
    }

    fn from_byte(byte: u8) -> Result<Self> {
        if byte >= 0x80 {
            return Err(Error::Unsupported { what: "model setting", id: byte.into() });
        }
        Ok(Self {
            is_thorough: byte & 1 == 1,
            lanes: usize::from(byte >> 1 & 3) + 1,
            sections: usize::from(byte >> 3) + 1,
        })
    }

    /// That of a text of `length` bytes which is coded as `coded`.
    pub fn of(coded: &[u8], length: usize) -> Result<Self> {
        if length < MIN_DIVIDED {
            return Ok(Self::undivided(Decoder::new(coded).bit(false, THOROUGH_SHARE)));
        }
        Self::from_byte(Reader::new(coded).byte()?)
    }

    /// About the memory that a text of `length` bytes takes beyond what it does with version 1.
    pub fn further_memory(self, length: usize) -> u64 {
        let sections = if length < MIN_DIVIDED { 1 } else { self.sections };
        let bytes = (length / sections) as u64;
        let (adjustments, tuning) = ((400 * bytes).min(6 << 20), (96 * bytes).min(24 << 20));
        (4 << 20) + sections as u64 * (adjustments + u64::from(self.is_thorough) * tuning)
    }

    fn undivided(is_thorough: bool) -> Self {
        Self { is_thorough, lanes: 1, sections: 1 }
    }
}

impl End for &mut Spelled<'_> {
    fn count(&self) -> Option<usize> {
        None
    }

    fn is_at(&mut self, token: u16) -> Result<bool> {
        self.push(token.into())?;
        Ok(self.is_full())
    }
}

/// How many slots the contexts have in a section of so many `bytes`.
fn slot_count(bytes: usize, is_thorough: bool) -> usize {
    let for_long = (6 * bytes.min(1 << 23)) << usize::from(is_thorough);
    (16 * bytes.min(1 << 14)).max(for_long).next_power_of_two().max(1 << 14)
}

/// A text of `length` bytes, in one setting.
#[derive(Clone, Copy)]
struct Plan<'a> {
    model: Model<'a>,
    setting: Setting,
    length: usize,
}

impl Plan<'_> {
    /// Codes one section, and returns its tokens.
    fn code(
        self,
        coder: &mut impl Coder,
        tokens: &[u16],
        end: impl End,
        counters: &mut Counters,
        observe: impl Observer,
    ) -> Result<Vec<u16>> {
        let Self { model, setting: Setting { is_thorough, lanes, sections }, length } = self;
        let (bytes, is_whole) = (length / sections, length < MIN_DIVIDED);
        // Two slots take the room of one counter.
        let slots = bytemuck::cast_slice_mut(counters.cleared(slot_count(bytes, is_thorough) / 2));
        if is_thorough {
            run_fastest(Section::<_, _, _, true> { model, coder, tokens, end, lanes, is_whole, bytes, slots, observe })
        } else {
            run_fastest(Section::<_, _, _, false> { model, coder, tokens, end, lanes, is_whole, bytes, slots, observe })
        }
    }

    fn encode(self, tokens: &[u16], counters: &mut Counters, observe: impl Observer) -> Vec<u8> {
        encoded(|encoder| {
            if self.length < MIN_DIVIDED {
                encoder.bit(self.setting.is_thorough, THOROUGH_SHARE);
            }
            self.code(encoder, tokens, tokens.len(), counters, observe).expect("an encoder never runs out");
        })
    }
}

fn ignore(_: &Evidence, _: bool) {}

/// Codes the `tokens` of a text of `length` bytes.
pub fn encode(
    model: Model,
    tokens: &[u16],
    length: usize,
    setting: Setting,
    cores: Cores,
    counters: &mut Counters,
) -> Vec<u8> {
    if length < MIN_DIVIDED {
        return Plan { model, setting: Setting::undivided(setting.is_thorough), length }
            .encode(tokens, counters, ignore);
    }
    let plan = Plan { model, setting, length };
    let sections = equal_parts(tokens.len(), setting.sections).map(|positions| &tokens[positions]).collect();
    let coded = cores.map(sections, |_| 0, counters, |tokens, counters| plan.encode(tokens, counters, ignore));

    let mut out = vec![setting.to_byte()];
    put_size(&mut out, tokens.len());
    let (last, others) = coded.split_last().expect("there is a section");
    others.iter().for_each(|section| put_section(&mut out, section));
    out.extend_from_slice(last);
    out
}

/// Shows `observe` each decision of coding `tokens` as one section.
pub fn observe(model: Model, tokens: &[u16], length: usize, setting: Setting, observe: impl Observer) {
    Plan { model, setting, length }.encode(tokens, &mut Counters::default(), observe);
}

pub fn decode(model: Model, coded: &[u8], length: usize, cores: Cores, counters: &mut Counters) -> Result<Vec<u8>> {
    let mut spelled = Spelled::new(model.tokens, length);
    if length == 0 {
        return spelled.finish();
    }
    if length < MIN_DIVIDED {
        let mut decoder = Decoder::new(coded);
        let plan = Plan { model, setting: Setting::undivided(decoder.bit(false, THOROUGH_SHARE)), length };
        plan.code(&mut decoder, &[], &mut spelled, counters, ignore)?;
        return spelled.finish();
    }
    let mut input = Reader::new(coded);
    let plan = Plan { model, setting: Setting::from_byte(input.byte()?)?, length };
    let (count, sections) = (input.size(max_tokens(length))?, plan.setting.sections);
    let read_section = |(number, positions): (usize, Range<usize>)| {
        Ok((if number < sections { input.section()? } else { input.rest() }, positions.len()))
    };
    let sections = (1..).zip(equal_parts(count, sections)).map(read_section).collect::<Result<_>>()?;
    let decode = |(coded, count), counters: &mut _| plan.code(&mut Decoder::new(coded), &[], count, counters, ignore);
    for tokens in cores.map(sections, |_| 0, counters, decode) {
        for token in tokens? {
            check(!spelled.is_full(), "a block is longer than it says")?;
            spelled.push(token.into())?;
        }
    }
    spelled.finish()
}

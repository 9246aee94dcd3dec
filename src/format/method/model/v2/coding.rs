//! The layout of a coded text: a header, and segments that are coded independently
//! (docs/format-lexicon.md, "Coded text").

use super::file::LexiconV2;
use super::mixer::Evidence;
use super::segment::{End, MAX_LANES, Segment, equal_parts};
use super::walk::Observer;
use crate::error::{Error, Result, check};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::method::model::predictor::Counters;
use crate::format::method::model::tokens::{Spelled, max_tokens};
use crate::format::vectors::run_fastest;
use crate::format::wire::{Reader, put_section, put_size};
use crate::system::cores::Cores;
use std::ops::Range;

/// A shorter text is one lane, and has no header, which would be a noticeable part of its size.
pub const MIN_DIVIDED: usize = 1 << 14;
pub const MAX_SEGMENTS: usize = 16;
/// The probability, out of 65,536, of the bit that says that a short text is thorough.
const THOROUGH_SHARE: u32 = 1 << 14;

/// How a text is coded. More lanes are faster on one thread, and segments can go to several threads.
#[derive(Clone, Copy)]
pub struct Setting {
    /// Adds three contexts, the recall and the tuning.
    pub is_thorough: bool,
    pub lanes: usize,
    pub segments: usize,
}

impl Setting {
    pub const MAX_LANES: usize = MAX_LANES;

    pub fn new(is_thorough: bool, lanes: usize, segments: usize) -> Self {
        debug_assert!((1..=MAX_LANES).contains(&lanes) && (1..=MAX_SEGMENTS).contains(&segments));
        Self { is_thorough, lanes, segments }
    }

    /// Bit 0 is `is_thorough`, bits 1 and 2 the lanes less 1, and bits 3 to 6 the segments less 1.
    fn to_byte(self) -> u8 {
        u8::from(self.is_thorough) | (self.lanes as u8 - 1) << 1 | (self.segments as u8 - 1) << 3
    }

    fn from_byte(byte: u8) -> Result<Self> {
        if byte >= 0x80 {
            return Err(Error::Unsupported { what: "model setting", id: byte.into() });
        }
        Ok(Self::new(byte & 1 == 1, usize::from(byte >> 1 & 3) + 1, usize::from(byte >> 3) + 1))
    }

    /// Reads the setting from the start of `coded`, which is a text of `length` bytes.
    pub fn of(coded: &[u8], length: usize) -> Result<Self> {
        if length < MIN_DIVIDED {
            return Ok(Self::undivided(Decoder::new(coded).bit(false, THOROUGH_SHARE)));
        }
        Self::from_byte(Reader::new(coded).byte()?)
    }

    /// About how much more memory a text of `length` bytes takes than with a lexicon of version 1.
    pub fn further_memory(self, length: usize) -> u64 {
        let segments = if length < MIN_DIVIDED { 1 } else { self.segments };
        let bytes = (length / segments) as u64;
        // For each segment: the nodes' adjustments and the tuning's offsets, which grow with the text up to a limit.
        let (adjustments, tuning) = ((400 * bytes).min(6 << 20), (96 * bytes).min(24 << 20));
        (4 << 20) + segments as u64 * (adjustments + u64::from(self.is_thorough) * tuning)
    }

    fn undivided(is_thorough: bool) -> Self {
        Self::new(is_thorough, 1, 1)
    }
}

/// The size of the hash table of counts for a segment of this many `bytes`.
fn slot_count(bytes: usize, is_thorough: bool) -> usize {
    let for_long = (6 * bytes.min(1 << 23)) << usize::from(is_thorough);
    (16 * bytes.min(1 << 14)).max(for_long).next_power_of_two().max(1 << 14)
}

/// What all segments of a text of `length` bytes have in common.
#[derive(Clone, Copy)]
struct Plan<'a> {
    lexicon: LexiconV2<'a>,
    setting: Setting,
    length: usize,
}

impl Plan<'_> {
    /// Codes one segment, and returns its tokens. A decoder passes no `tokens`.
    fn code(
        self,
        coder: &mut impl Coder,
        tokens: &[u16],
        end: End,
        counters: &mut Counters,
        observe: impl Observer,
    ) -> Result<Vec<u16>> {
        let Self { lexicon, setting: Setting { is_thorough, lanes, segments, .. }, length } = self;
        let (bytes, is_whole) = (length / segments, length < MIN_DIVIDED);
        // Two slots take the room of one counter.
        let slots = bytemuck::cast_slice_mut(counters.cleared(slot_count(bytes, is_thorough) / 2));
        if is_thorough {
            run_fastest(Segment::<_, _, true> { lexicon, coder, tokens, end, lanes, is_whole, bytes, slots, observe })
        } else {
            run_fastest(Segment::<_, _, false> { lexicon, coder, tokens, end, lanes, is_whole, bytes, slots, observe })
        }
    }

    fn encode(self, tokens: &[u16], counters: &mut Counters, observe: impl Observer) -> Vec<u8> {
        encoded(|encoder| {
            if self.length < MIN_DIVIDED {
                encoder.bit(self.setting.is_thorough, THOROUGH_SHARE);
            }
            self.code(encoder, tokens, End::Count(tokens.len()), counters, observe).expect("an encoder never runs out");
        })
    }
}

fn ignore(_: &Evidence, _: bool) {}

/// Codes the `tokens` of a text of `length` bytes.
pub fn encode(
    lexicon: LexiconV2,
    tokens: &[u16],
    length: usize,
    setting: Setting,
    cores: Cores,
    counters: &mut Counters,
) -> Vec<u8> {
    if length < MIN_DIVIDED {
        return Plan { lexicon, setting: Setting::undivided(setting.is_thorough), length }
            .encode(tokens, counters, ignore);
    }
    let plan = Plan { lexicon, setting, length };
    let segments = equal_parts(tokens.len(), setting.segments).map(|positions| &tokens[positions]).collect();
    let coded = cores.map(segments, |_| 0, counters, |tokens, counters| plan.encode(tokens, counters, ignore));

    let mut out = vec![setting.to_byte()];
    put_size(&mut out, tokens.len());
    let (last, others) = coded.split_last().expect("there is a segment");
    others.iter().for_each(|segment| put_section(&mut out, segment));
    out.extend_from_slice(last);
    out
}

/// For training: calls `observe` with each decision of coding `tokens` as one segment.
pub fn observe(lexicon: LexiconV2, tokens: &[u16], length: usize, setting: Setting, observe: impl Observer) {
    Plan { lexicon, setting, length }.encode(tokens, &mut Counters::default(), observe);
}

pub fn decode(
    lexicon: LexiconV2,
    coded: &[u8],
    length: usize,
    cores: Cores,
    counters: &mut Counters,
) -> Result<Vec<u8>> {
    let mut spelled = Spelled::new(lexicon.tokens, length);
    if length == 0 {
        return spelled.finish();
    }
    if length < MIN_DIVIDED {
        let mut decoder = Decoder::new(coded);
        let plan = Plan { lexicon, setting: Setting::undivided(decoder.bit(false, THOROUGH_SHARE)), length };
        plan.code(&mut decoder, &[], End::Full(&mut spelled), counters, ignore)?;
        return spelled.finish();
    }
    let mut input = Reader::new(coded);
    let plan = Plan { lexicon, setting: Setting::from_byte(input.byte()?)?, length };
    let (count, segments) = (input.size(max_tokens(length))?, plan.setting.segments);
    let read_segment = |(number, positions): (usize, Range<usize>)| {
        // The last segment has no length prefix.
        Ok((if number < segments { input.section()? } else { input.rest() }, positions.len()))
    };
    let segments = (1..).zip(equal_parts(count, segments)).map(read_segment).collect::<Result<_>>()?;
    let decode = |(coded, count), counters: &mut _| {
        plan.code(&mut Decoder::new(coded), &[], End::Count(count), counters, ignore)
    };
    for tokens in cores.map(segments, |_| 0, counters, decode) {
        for token in tokens? {
            check(!spelled.is_full(), "a block is longer than it says")?;
            spelled.push(token.into())?;
        }
    }
    spelled.finish()
}

//! A block to compress, and its circumstances.

use super::code::lanes::largest_setting;
use super::levels::Level;
use crate::format::body::limits::max_opened_bytes;
use crate::format::body::memory;
use crate::format::choice::Method;
use crate::format::method::model::Lexicon;
use crate::format::stage::Output;
use crate::format::stage::pipeline::Step;
use crate::options::Options;
use crate::system::cores::Cores;

/// Enough for office files, which inflate to 10 or 20 times their size; and no more, for the sake of ZIP bombs.
const MAX_HALVINGS: u32 = 5;

/// Is shown each stage of the method `mtf`, with what it made.
pub type Observer<'a> = &'a (dyn Fn(&Step, &Output) + Sync);

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub(super) options: &'a Options,
    pub(super) level: Level,
    pub(super) length: usize,
    /// The block is all of the input.
    pub(super) is_whole: bool,
    /// It may be divided into pieces of different kinds.
    pub(super) divides: bool,
    /// How many more times it may be halved, if its containers hold more than a block has room for.
    pub(super) halvings: u32,
    pub(super) cores: Cores<'a>,
    pub observer: Option<Observer<'a>>,
}

impl<'a> Job<'a> {
    /// For a block of `length` bytes.
    pub fn new(options: &'a Options, length: usize, is_whole: bool, cores: Cores<'a>) -> Self {
        let level = Level::of(options);
        // The method `mtf` is for study, and shows what its stages make of the text as it is.
        let divides = level.simplifies && options.implied_method() != Some(Method::Mtf);
        Self { options, level, length, is_whole, divides, halvings: MAX_HALVINGS, cores, observer: None }
    }

    /// For one of its halves, as a block of its own.
    pub(super) fn half(self, length: usize) -> Self {
        Self { length, is_whole: false, halvings: self.halvings - 1, ..self }
    }

    /// The user's own lexicon for markup, or that for text.
    pub(super) fn own_lexicon(&self, is_for_markup: bool) -> Option<&'a Lexicon> {
        self.options.lexicon.as_ref().filter(|lexicon| lexicon.is_for_markup() == is_for_markup)
    }

    /// Whether containers with compressed members are opened.
    pub(super) fn inflates(&self) -> bool {
        self.divides && self.level.models_documents
    }

    /// Inflated members take memory as a block does, so they get no more room than a block has.
    pub(super) fn room_to_inflate(&self) -> usize {
        /// The memory that a decoder may ask for, for each inflated byte.
        const DECODING: u64 = 12;
        let affordable =
            self.options.memory_limit.map_or(u64::MAX, |limit| limit.saturating_sub(memory::FIXED) / DECODING);
        affordable.min(max_opened_bytes(self.length).min(self.options.block_size) as u64) as usize
    }

    /// Whether `model` on so many bytes fits the memory limit, beside the rest of the block and a copy of that.
    pub(super) fn has_room_to_model(&self, length: usize) -> bool {
        self.has_room(length, 0)
    }

    /// The same with a lexicon of the newest generation.
    pub(super) fn has_room_for_newest(&self, length: usize) -> bool {
        self.has_room(length, largest_setting(self.level.lexicon_effort).further_memory(length))
    }

    pub(super) fn has_room(&self, length: usize, further: u64) -> bool {
        let needed = memory::for_block(Some(Method::Model), length) + 3 * self.length.saturating_sub(length) as u64;
        self.options.memory_limit.is_none_or(|limit| needed + further <= limit)
    }
}

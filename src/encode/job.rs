//! The settings and limits under which one block is compressed.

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
use crate::text::spelling;

/// Enough for office files, which inflate to 10 or 20 times their size, yet few enough to bound the cost of a ZIP bomb.
const MAX_HALVINGS: u32 = 5;

/// A callback that gets each stage of the method `mtf`, with that stage's output.
pub type Observer<'a> = &'a (dyn Fn(&Step, &Output) + Sync);

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub(super) options: &'a Options,
    pub(super) level: Level,
    pub(super) length: usize,
    /// The block is all of the input.
    pub(super) is_whole: bool,
    /// The block may be divided into pieces of different kinds.
    pub(super) divides: bool,
    /// How many more times the block may be halved, if its containers hold more than a block has room for.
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

    /// The caller's own lexicon, if it is of the kind asked for: for markup, or for text.
    pub(super) fn own_lexicon(&self, is_for_markup: bool) -> Option<&'a Lexicon> {
        self.options.lexicon.as_ref().filter(|lexicon| spelling::is_for_markup(lexicon.tokens()) == is_for_markup)
    }

    /// Whether containers with compressed members are opened.
    pub(super) fn inflates(&self) -> bool {
        self.divides && self.level.models_documents
    }

    /// How many bytes may be inflated. They take memory as a block's own bytes do, so at most a block's worth.
    pub(super) fn room_to_inflate(&self) -> usize {
        /// The bytes of memory that a decoder may need for each inflated byte.
        const DECODING: u64 = 12;
        let affordable =
            self.options.memory_limit.map_or(u64::MAX, |limit| limit.saturating_sub(memory::FIXED) / DECODING);
        affordable.min(max_opened_bytes(self.length).min(self.options.block_size) as u64) as usize
    }

    /// Whether `model` on `length` bytes fits the memory limit, together with the rest of the block and its copies.
    pub(super) fn has_room_to_model(&self, length: usize) -> bool {
        self.has_room(length, 0)
    }

    /// The same with a lexicon of the newest generation.
    pub(super) fn has_room_for_newest(&self, length: usize) -> bool {
        self.has_room(length, largest_setting(self.level.lexicon_effort).further_memory(length))
    }

    /// The same with `further` bytes of memory beyond what `model` always takes.
    pub(super) fn has_room(&self, length: usize, further: u64) -> bool {
        let needed = memory::for_block(Some(Method::Model), length) + 3 * self.length.saturating_sub(length) as u64;
        self.options.memory_limit.is_none_or(|limit| needed + further <= limit)
    }
}

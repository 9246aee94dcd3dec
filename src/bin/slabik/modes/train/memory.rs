//! An estimate of the memory that training takes, so that `--memory` can refuse it before it starts.

use crate::holding::shortage;
use anyhow::Result;

/// The program, the network's layers, and the built-in lexicons that the result is compared with.
const FIXED: u64 = 32 << 20;
/// The text is held as documents and as a corpus, and each document once more while it is converted.
const COPIES: u64 = 4;
/// The alphabet is chosen from a sample of up to this many bytes, whose words and their parts take this many times that
/// if few of them repeat.
const MAX_SAMPLE: u64 = 30_000_000;
const SAMPLE_GROWTH: u64 = 24;
/// A symbol's weights and their copy in a checkpoint; and its gradients on each thread.
const SYMBOL: u64 = 3 << 10;
const SYMBOL_ON_THREAD: u64 = 1 << 10;
const THREAD: u64 = 2 << 20;
/// About what a symbol takes in a lexicon's file.
const STORED_SYMBOL: u64 = 150;
/// Sources of little weight add a megabyte to the text whose every decision is recorded for calibration.
const LONG_PASSAGES: u64 = 160 << 20;
/// An office file is opened in memory, pictures and all, up to a limit.
const OPENED_GROWTH: u64 = 32;
const MAX_OPENED: u64 = 512 << 20;

/// Sizes are in bytes.
#[derive(Default)]
pub struct Footprint {
    pub limit: Option<u64>,
    pub threads: u64,
    /// The size of the alphabet, if it is given.
    pub symbols: Option<u64>,
    /// The size of the lexicon to start from.
    pub lexicon: u64,
    pub word_list: u64,
    pub has_weights: bool,
    pub is_markup: bool,
    pub text: u64,
    pub largest_document: u64,
    /// The most that decoders held while a document was read.
    pub decoders: u64,
}

impl Footprint {
    pub fn add(&mut self, document: u64, decoders: u64) {
        self.text += document;
        self.largest_document = self.largest_document.max(document);
        self.decoders = self.decoders.max(decoders);
    }

    /// The longest document that is worth holding beside `decoders`. A longer one cannot fit.
    pub fn room(&self, decoders: u64) -> u64 {
        self.limit.map_or(u64::MAX, |limit| (limit.saturating_sub(decoders) / COPIES).saturating_sub(self.text))
    }

    fn needed(&self) -> u64 {
        let by_default = (self.text / 400).clamp(512, 1 << 14);
        let symbols = self.symbols.unwrap_or(by_default).min(1 << 16).max(self.lexicon / STORED_SYMBOL);
        let network = symbols * (SYMBOL + self.threads * SYMBOL_ON_THREAD) + self.threads * THREAD;
        let words = SAMPLE_GROWTH * (self.text.min(MAX_SAMPLE) + self.word_list);
        let training = FIXED + network + words + if self.has_weights { LONG_PASSAGES } else { 0 };
        let opened = if self.is_markup { (OPENED_GROWTH * self.largest_document).min(MAX_OPENED) } else { 0 };
        COPIES * self.text + training.max(self.decoders + opened)
    }

    pub fn check(&self) -> Result<()> {
        self.limit.filter(|&limit| self.needed() > limit).map_or(Ok(()), |limit| Err(shortage(self.needed(), limit)))
    }
}

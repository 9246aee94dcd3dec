//! The settings of the matcher (docs/format-deflate.md, "Settings").

use super::stream::{MAX_MATCH, WINDOW};

/// What tells one writer's choice of matches from another's.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Settings {
    /// From 8 to 16, the bits of zlib's hash of three bytes. Or [`Self::WIDE_HASH`] or [`Self::QUICK_HASH`].
    pub hash: u32,
    /// How many positions of a hash chain are tried.
    pub max_chain: u32,
    /// A match of this length ends the search.
    pub nice_length: u32,
    /// After a match shorter than this, the writer checks whether the next byte starts a longer one.
    pub lazy_length: u32,
    /// After a match of this length, that second search tries a quarter as many positions.
    pub good_length: u32,
    /// The positions within a match longer than this are not inserted into the hash chains.
    pub max_insert: u32,
    pub min_length: u32,
    /// The greatest distance of a match of three bytes, and that of any match.
    pub max_short_distance: u32,
    pub max_distance: u32,
    /// 1 if the writer, like zlib, never matches the first byte.
    pub skipped_start: u32,
}

impl Settings {
    /// A multiplicative hash of four bytes, in 16 bits.
    pub const WIDE_HASH: u32 = 0;
    /// miniz's quick hash of three bytes, in 12 bits.
    pub const QUICK_HASH: u32 = 1;
    pub const FIELDS: usize = 10;

    /// The order is part of the format.
    pub fn fields(&mut self) -> [&mut u32; Self::FIELDS] {
        [
            &mut self.hash,
            &mut self.max_chain,
            &mut self.nice_length,
            &mut self.lazy_length,
            &mut self.good_length,
            &mut self.max_insert,
            &mut self.min_length,
            &mut self.max_short_distance,
            &mut self.max_distance,
            &mut self.skipped_start,
        ]
    }

    /// In how many fields it differs from `other`.
    pub fn differences(mut self, mut other: Self) -> usize {
        self.fields().into_iter().zip(other.fields()).filter(|(ours, theirs)| ours != theirs).count()
    }

    pub fn is_valid(self) -> bool {
        matches!(self.hash, Self::WIDE_HASH | Self::QUICK_HASH | 8..=16) && self.max_distance as usize <= WINDOW
    }
}

/// As a limit on the length of matches, no limit.
pub const ANY: u32 = MAX_MATCH as u32;

/// zlib's slower levels. The arguments after `hash` are a row of its configuration table.
pub const fn lazy(hash: u32, good_length: u32, lazy_length: u32, nice_length: u32, max_chain: u32) -> Settings {
    Settings {
        hash,
        max_chain,
        nice_length,
        lazy_length,
        good_length,
        max_insert: ANY,
        min_length: 3,
        max_short_distance: 4096,
        // zlib keeps 262 bytes of its window for looking ahead.
        max_distance: WINDOW as u32 - 262,
        skipped_start: 1,
    }
}

/// zlib's fast levels, which take each match at once.
pub const fn greedy(hash: u32, max_insert: u32, nice_length: u32, max_chain: u32) -> Settings {
    Settings { max_insert, max_short_distance: WINDOW as u32, ..lazy(hash, 0, 0, nice_length, max_chain) }
}

/// Settings that cost less to name, the commonest first.
#[rustfmt::skip]
pub const PRESETS: [Settings; 13] = [
    // zlib's default level, which Java and LibreOffice use too.
    lazy(15, 8, 16, 128, 128),
    // Microsoft Office is zlib with settings of its own: Word's, Excel's, PowerPoint's, and those of older versions.
    lazy(14, 8, 4, 258, 32),
    greedy(14, 4, 258, 16),
    lazy(15, 8, 4, 258, 1024),
    greedy(14, 4, 8, 4),
    // zlib's levels 9, 1, 2, 3, 4, 5, 7 and 8.
    lazy(15, 32, 258, 258, 4096),
    greedy(15, 4, 8, 4),
    greedy(15, 5, 16, 8),
    greedy(15, 6, 32, 32),
    lazy(15, 4, 4, 16, 16),
    lazy(15, 8, 16, 32, 32),
    lazy(15, 8, 32, 128, 256),
    lazy(15, 32, 128, 258, 1024),
];

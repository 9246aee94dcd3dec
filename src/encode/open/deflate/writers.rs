//! Telling which program wrote a deflate stream, as settings for the matcher.

use crate::format::container::deflate::matcher::Matcher;
use crate::format::container::deflate::settings::{ANY, PRESETS, Settings, greedy, lazy};
use crate::format::container::deflate::stream::{Stream, WINDOW};
use crate::format::container::deflate::{Findings, Segment};

/// Each known writer is first tried on this many tokens.
const SAMPLE_TOKENS: usize = 6000;
/// An unknown writer's settings are fitted on one token in `FITTED_SHARE`: at least this many, and at most 16 times as
/// many.
const FITTED_TOKENS: usize = 3000;
const FITTED_SHARE: usize = 64;
/// How many of the latest writers are tried before the known ones.
const MAX_RECENT: usize = 4;
/// At most this many of the writers that get the sample right are tried on the whole stream.
const MAX_FULL_TRIALS: usize = 4;
/// For a content of `MIN_HASTY` bytes or more, a writer that gets the first `HASTY_TOKENS` right may be assumed exact.
const MIN_HASTY: usize = 1 << 21;
const HASTY_TOKENS: usize = 1 << 17;

/// Whether a writer may be, or has been, assumed exact without a trial on the whole stream.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Haste {
    #[default]
    Forbidden,
    Allowed,
    Used,
}

fn miniz(max_chain: u32, lazy_length: u32) -> Settings {
    Settings {
        max_short_distance: 8191,
        max_distance: WINDOW as u32 - 258,
        ..lazy(15, 32, lazy_length, 258, max_chain)
    }
}

/// The writers that are tried on every stream.
fn known() -> Vec<Settings> {
    // zlib's strategies `Z_FILTERED` and `Z_RLE`, miniz's fastest level, and writers that hash four bytes.
    let filtered = |writer| Settings { min_length: 6, ..writer };
    let runs = Settings { max_distance: 1, skipped_start: 0, ..greedy(15, ANY, 258, 1) };
    let quick = Settings { skipped_start: 0, max_short_distance: 8191, ..greedy(Settings::QUICK_HASH, 0, 258, 1) };
    let wide = |writer| Settings { hash: Settings::WIDE_HASH, min_length: 4, ..writer };

    let (default, best) = (PRESETS[0], PRESETS[5]);
    // The size of zlib's hash follows its `memLevel`.
    let with_hash = |hash| move |writer| Settings { hash, ..writer };

    let mut known = Vec::from(PRESETS);
    known.extend(PRESETS.map(with_hash(16)).into_iter().chain(PRESETS.map(with_hash(15))));
    known.extend(
        [14, 15, 16]
            .into_iter()
            .flat_map(|hash| [default, best].map(with_hash(hash)))
            .flat_map(|writer| [writer, filtered(writer)]),
    );
    known.extend([
        runs,
        greedy(15, ANY, 258, 0),
        greedy(15, ANY, 258, 256),
        quick,
        miniz(129, 128),
        miniz(6, 0),
        miniz(768, 128),
    ]);
    known.extend([default, greedy(15, 0, 258, 1), greedy(15, ANY, 128, 128)].map(wide));
    known
}

/// The values that fitting tries for each field of the settings, in the order of the fields.
const VALUES: [&[u32]; Settings::FIELDS] = [
    &[Settings::WIDE_HASH, 12, 13, 14, 15, 16],
    &[1, 2, 4, 8, 16, 32, 64, 128, 256, 1024, 4096],
    &[8, 16, 32, 64, 128, 258],
    &[0, 4, 8, 16, 32, 128, 258],
    &[4, 8, 16, 32, 258],
    &[0, 4, 5, 6, 16, 32, ANY],
    &[3, 4, 6],
    &[0, 256, 1024, 4096, 8191, WINDOW as u32],
    &[2048 - 262, 4096 - 262, 8192 - 262, 16384 - 262, WINDOW as u32 - 262, WINDOW as u32],
    &[0, 1],
];

/// Divides a stream at its flushes, which show as empty blocks.
fn segments(stream: &Stream) -> Vec<Segment> {
    // `reaches` has for each segment its start, and the earliest position that its matches copy from.
    let (mut segments, mut reaches, mut position, mut is_flushed) = (Vec::<Segment>::new(), Vec::new(), 0, true);
    for (number, block) in stream.blocks.iter().enumerate() {
        if block.bytes > 0 && is_flushed {
            segments.push(Segment { first_block: number, end: position, forgets: false });
            reaches.push((position, position));
        }
        is_flushed = block.bytes == 0;
        let (Some(segment), Some((_, reach))) = (segments.last_mut(), reaches.last_mut()) else { continue };
        for token in &block.tokens {
            *reach = (position - usize::from(token.distance)).min(*reach);
            position += token.bytes();
        }
        segment.end += block.bytes;
        position = segment.end;
    }
    // A segment forgets if no match in it, or in any later one, reaches back before its start.
    let mut least = usize::MAX;
    for (segment, (start, reach)) in segments.iter_mut().zip(reaches).rev() {
        least = least.min(reach);
        segment.forgets = least >= start && start > 0;
    }
    segments
}

struct Trial<'a> {
    stream: &'a Stream,
    content: &'a [u8],
    segments: &'a [Segment],
}

/// How a writer did on the start of a stream.
struct Score {
    tokens: usize,
    misses: usize,
}

impl Trial<'_> {
    /// Compares the matcher's tokens with the stream's, until `max_tokens` are compared or `max_misses` are wrong.
    fn score(&self, writer: Settings, max_tokens: usize, max_misses: usize) -> Score {
        let (mut matcher, mut segments) = (Matcher::new(self.content, writer), self.segments.iter().peekable());
        let mut score = Score { tokens: 0, misses: 0 };
        for (number, block) in self.stream.blocks.iter().enumerate() {
            if let Some(segment) = segments.next_if(|segment| segment.first_block == number) {
                matcher.start_segment(segment.end, segment.forgets);
            }
            if block.is_stored() {
                matcher.skip(block.bytes);
            }
            for &token in &block.tokens {
                score.misses += usize::from(matcher.predict().0 != token);
                score.tokens += 1;
                if score.tokens >= max_tokens || score.misses >= max_misses {
                    return score;
                }
                matcher.advance(token);
            }
        }
        score
    }

    /// The first of `writers` that predicts this many `tokens` without a miss.
    fn exact(&self, writers: impl Iterator<Item = Settings>, tokens: usize) -> Option<Settings> {
        let mut likely = writers
            .filter_map(|writer| {
                let score = self.score(writer, SAMPLE_TOKENS, 1);
                (score.misses == 0).then_some((writer, score.tokens < SAMPLE_TOKENS))
            })
            .take(MAX_FULL_TRIALS);
        likely.find(|&(writer, is_whole)| is_whole || self.score(writer, tokens, 1).misses == 0).map(|found| found.0)
    }

    /// The writer with the fewest misses in this many `tokens`, and that count. `best` is the one to beat.
    fn better(
        &self,
        mut best: (Settings, usize),
        writers: impl Iterator<Item = Settings>,
        tokens: usize,
    ) -> (Settings, usize) {
        for writer in writers {
            if best.1 == 0 {
                break;
            }
            let misses = self.score(writer, tokens, best.1).misses;
            best = if misses < best.1 { (writer, misses) } else { best };
        }
        best
    }

    /// Improves `best` one field at a time.
    fn fitted(&self, mut best: (Settings, usize), tokens: usize) -> (Settings, usize) {
        for (field, values) in VALUES.iter().enumerate() {
            let with = |&value: &u32| {
                let mut writer = best.0;
                *writer.fields()[field] = value;
                writer
            };
            best = self.better(best, values.iter().map(with).filter(|&writer| writer != best.0), tokens);
        }
        best
    }
}

/// Finds the writers of a block's streams, which are usually all the same.
#[derive(Default)]
pub struct Recognizer {
    /// The writers of the last streams, the latest first.
    recent: Vec<Settings>,
    /// The tokens of the longest stream that settings have been fitted to.
    fitted_tokens: usize,
    pub haste: Haste,
}

impl Recognizer {
    pub fn findings(&mut self, stream: &Stream, content: &[u8]) -> Findings {
        let segments = segments(stream);
        let trial = Trial { stream, content, segments: &segments };
        let mut writers = self.recent.clone();
        for writer in known() {
            writers.extend((!writers.contains(&writer)).then_some(writer));
        }
        let is_hasty = self.haste != Haste::Forbidden && content.len() >= MIN_HASTY;
        let (writer, is_exact) =
            match trial.exact(writers.iter().copied(), if is_hasty { HASTY_TOKENS } else { usize::MAX }) {
                Some(writer) => {
                    self.haste = if is_hasty { Haste::Used } else { self.haste };
                    (writer, true)
                }
                None => {
                    let tokens = stream.blocks.iter().map(|block| block.tokens.len()).sum::<usize>();
                    let sample = (tokens / FITTED_SHARE).clamp(FITTED_TOKENS, 16 * FITTED_TOKENS);
                    // Once a stream about as long has been fitted, another search would find the same.
                    let is_new = tokens > 2 * self.fitted_tokens;
                    let tried = if is_new { &writers } else { &self.recent };
                    let mut best = trial.better((writers[0], usize::MAX), tried.iter().copied(), sample);
                    if is_new {
                        (best, self.fitted_tokens) = (trial.fitted(best, sample), tokens);
                    }
                    (best.0, best.1 == 0 && trial.score(best.0, usize::MAX, 1).misses == 0)
                }
            };
        self.recent.retain(|&other| other != writer);
        self.recent.insert(0, writer);
        self.recent.truncate(MAX_RECENT);
        Findings { settings: writer, is_exact, segments }
    }
}

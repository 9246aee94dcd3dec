//! All that a deflate stream holds besides its content (docs/format-deflate.md, "Corrections").

use super::header::Headers;
use super::matcher::Matcher;
use super::settings::{PRESETS, Settings};
use super::stream::{Block, Coding, Stream, Token};
use super::tokens::Tokens;
use super::write;
use crate::error::{Error, Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;

const ILL_FORMED: Error = Error::Damaged("the settings of a deflate stream are ill-formed");

/// The content up to a flush, at which the writer stopped looking ahead.
#[derive(Clone, Copy, Default)]
pub struct Segment {
    pub first_block: usize,
    pub end: usize,
    /// No match from here on reaches back before it.
    pub forgets: bool,
}

/// What an encoder has found out about a stream.
#[derive(Default)]
pub struct Findings {
    pub settings: Settings,
    /// The matcher predicts every token.
    pub is_exact: bool,
    pub segments: Vec<Segment>,
}

/// A deflate stream of the original, taken apart.
pub struct Opened<'a> {
    pub bytes: &'a [u8],
    pub stream: Stream,
    pub findings: Findings,
}

#[derive(Clone, Copy)]
enum Kind {
    IsSameSetting,
    Setting,
    IsExact,
    StartsSegment,
    IsLastSegment,
    SegmentBytes,
    Forgets,
    IsStored,
    EndsSegment,
    IsSameSize,
    Size,
    IsLast,
    Padding,
}

/// Codes the streams of one container, and learns their writer's habits from one for the next.
pub struct Corrections {
    mixer: Mixer<2>,
    headers: Headers,
    /// Made when it is first needed.
    tokens: Option<Tokens>,
    settings: Settings,
    /// Of the last block that did not end its segment: the tokens if it was coded, the bytes if it was stored.
    sizes: [usize; 2],
    /// What the last blocks of this stream were, in two bits each.
    history: u32,
}

impl Default for Corrections {
    fn default() -> Self {
        let mixer = Mixer::new(Kind::Padding as usize + 1, 1 << 12, 14);
        Self { mixer, headers: Headers::new(), tokens: None, settings: PRESETS[0], sizes: [0; 2], history: 0 }
    }
}

impl Corrections {
    pub fn encode(
        &mut self,
        encoder: &mut impl Coder,
        content: &[u8],
        stream: &Stream,
        findings: &Findings,
    ) -> Result<()> {
        self.code(encoder, content, stream, findings, |_, _, _| Ok(())).map(drop)
    }

    /// The stream with that `content`, unless it would be well over `limit`.
    pub fn decode(&mut self, decoder: &mut impl Coder, content: &[u8], limit: usize) -> Result<Vec<u8>> {
        let mut writer = write::Writer::default();
        let write = |block: &Block, content: &[u8], is_last| {
            writer.block(block, content, is_last);
            check(writer.out.len() <= limit, "a deflate stream is longer than it says")
        };
        let padding = self.code(decoder, content, &Stream::default(), &Findings::default(), write)?;
        writer.align(padding);
        Ok(writer.out)
    }

    fn flag(&mut self, coder: &mut impl Coder, kind: Kind, context: u32, flag: bool) -> bool {
        self.mixer.flag(coder, &Contexts::new(kind as usize, [context, (self.history & 63) << 8 | context]), flag)
    }

    fn number(&mut self, coder: &mut impl Coder, kind: Kind, context: u32, number: usize) -> usize {
        self.mixer.index(coder, &Contexts::new(kind as usize, [0, context]), number as u32) as usize
    }

    /// Codes settings as the last ones or a preset, and the fields in which they differ from those.
    fn code_settings(&mut self, coder: &mut impl Coder, mut given: Settings) -> Result<()> {
        if self.flag(coder, Kind::IsSameSetting, 0, given == self.settings) {
            return Ok(());
        }
        let bases = [&[self.settings], &PRESETS[..]].concat();
        let nearest = (0..bases.len()).min_by_key(|&number| bases[number].differences(given)).unwrap_or(0);
        let mut settings = *bases.get(self.number(coder, Kind::Setting, 0, nearest)).ok_or(ILL_FORMED)?;
        if !self.flag(coder, Kind::IsSameSetting, 1, given == settings) {
            for (number, (field, given)) in (2..).zip(settings.fields().into_iter().zip(given.fields())) {
                if !self.flag(coder, Kind::IsSameSetting, number, field == given) {
                    *field = self.number(coder, Kind::Setting, number, *given as usize) as u32;
                }
            }
        }
        self.settings = settings.is_valid().then_some(settings).ok_or(ILL_FORMED)?;
        Ok(())
    }

    /// Gives each block to `take` with its content and whether it is the last. Returns the final padding.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        content: &[u8],
        given: &Stream,
        findings: &Findings,
        mut take: impl FnMut(&Block, &[u8], bool) -> Result<()>,
    ) -> Result<u8> {
        self.history = 0;
        self.code_settings(coder, findings.settings)?;
        let is_exact = self.flag(coder, Kind::IsExact, 0, findings.is_exact);
        let (mut matcher, mut segments) = (Matcher::new(content, self.settings), findings.segments.iter().peekable());
        for number in 0.. {
            let (start, segment) = (matcher.position, segments.next_if(|segment| segment.first_block == number));
            if start == matcher.end
                && start < content.len()
                && self.flag(coder, Kind::StartsSegment, 0, segment.is_some())
            {
                self.code_segment(coder, &mut matcher, content.len(), segment.copied().unwrap_or_default())?;
            }
            let block = self.code_block(
                coder,
                &mut matcher,
                content,
                is_exact,
                given.blocks.get(number).unwrap_or(&Block::default()),
            )?;
            coder.check()?;
            let is_last = matcher.position == content.len()
                && self.flag(coder, Kind::IsLast, 0, number + 1 == given.blocks.len());
            take(&block, &content[start..matcher.position], is_last)?;
            if is_last {
                break;
            }
        }
        Ok(self.number(coder, Kind::Padding, 0, given.padding.into()) as u8)
    }

    fn code_segment(
        &mut self,
        coder: &mut impl Coder,
        matcher: &mut Matcher,
        length: usize,
        given: Segment,
    ) -> Result<()> {
        let (start, mut end) = (matcher.position, length);
        if !self.flag(coder, Kind::IsLastSegment, 0, given.end == length) {
            let bytes = self.number(coder, Kind::SegmentBytes, 0, given.end.saturating_sub(start));
            check((1..length - start).contains(&bytes), "a deflate stream is flushed past its end")?;
            end = start + bytes;
        }
        matcher.start_segment(end, start > 0 && self.flag(coder, Kind::Forgets, 0, given.forgets));
        Ok(())
    }

    fn code_block<C: Coder>(
        &mut self,
        coder: &mut C,
        matcher: &mut Matcher,
        content: &[u8],
        is_exact: bool,
        given: &Block,
    ) -> Result<Block> {
        let (start, rest) = (matcher.position, matcher.end - matcher.position);
        let is_stored = self.flag(coder, Kind::IsStored, (rest == 0).into(), given.is_stored());
        // A guess at whether what is left fits one block, by the size of the last full one.
        let fullness =
            (rest / self.sizes[usize::from(is_stored)].max(1 << 12)).checked_ilog2().map_or(0, |log| log + 1);
        let mut size = if is_stored { rest } else { usize::MAX };
        if rest > 0 && !self.flag(coder, Kind::EndsSegment, fullness << 1 | u32::from(is_stored), given.bytes == rest) {
            let (last, found) =
                (self.sizes[usize::from(is_stored)], if is_stored { given.bytes } else { given.tokens.len() });
            let is_same = self.flag(coder, Kind::IsSameSize, is_stored.into(), found == last);
            size = if is_same { last } else { self.number(coder, Kind::Size, is_stored.into(), found) };
            self.sizes[usize::from(is_stored)] = size;
        }
        let mut block = Block::default();
        if is_stored {
            check(size <= rest.min(u16::MAX.into()), "a stored deflate block is too long")?;
            matcher.skip(size);
            let padding = if let Coding::Stored { padding } = given.coding { padding } else { 0 };
            block.coding = Coding::Stored { padding: self.number(coder, Kind::Padding, 1, padding.into()) as u8 };
        } else {
            if is_exact && !C::DECODES {
                // The findings say what the matcher would, and nothing more is asked of it.
                matcher.skip(given.bytes);
            } else {
                block.tokens =
                    self.code_tokens(coder, matcher, size, (!is_exact).then_some(&given.tokens), content.len())?;
            }
            let tokens = if C::DECODES { &block.tokens } else { &given.tokens };
            block.coding = self.headers.code(coder, tokens, &content[start..matcher.position], &given.coding)?;
        }
        block.bytes = matcher.position - start;
        self.history = self.history << 2 | if is_stored { 1 } else { 2 + u32::from(block.bytes == 0) };
        Ok(block)
    }

    /// Up to `count` tokens, to the end of the segment. With none `given`, all are as predicted.
    fn code_tokens(
        &mut self,
        coder: &mut impl Coder,
        matcher: &mut Matcher,
        count: usize,
        given: Option<&Vec<Token>>,
        bytes: usize,
    ) -> Result<Vec<Token>> {
        let mut tokens = Vec::new();
        while tokens.len() < count && matcher.position < matcher.end {
            let token = match given {
                Some(given) => {
                    let model = self.tokens.get_or_insert_with(|| Tokens::new(bytes.max(1 << 14)));
                    model.code(coder, matcher, given.get(tokens.len()).copied().unwrap_or(Token::LITERAL))?
                }
                None => matcher.predict().0,
            };
            matcher.advance(token);
            tokens.push(token);
        }
        Ok(tokens)
    }
}

//! Reading the outline of a frame and looking values up in its key tables, in a file that can seek.

use crate::error::{Result, check};
use crate::format::frame::annex::{ANNEX_MARK, AnnexHeader, CAVEATS, KEY_TABLE, OUTLINE};
use crate::format::frame::map::{FrameMap, Place};
use crate::format::frame::parser::Input;
use crate::format::index::caveats::Caveats;
use crate::format::index::key_table::Head;
use crate::format::index::outline::Outline;
use std::io::{Read, Seek};
use std::ops::Range;

/// A reader of annexes. A failure here is harmless: the caller reads the blocks instead.
pub struct Annexes<R>(Input<R>);

impl<R: Read + Seek> Annexes<R> {
    pub fn new(reader: R) -> Self {
        Self(Input::new(reader))
    }

    /// Reads the header of the annex at `place`, and leaves the input at its content.
    fn header(&mut self, place: &Range<u64>) -> Result<AnnexHeader> {
        self.0.seek(place.start)?;
        check(self.0.array()? == ANNEX_MARK, "no annex starts where one should")?;
        let header = AnnexHeader::read(|| self.0.byte())?;
        check(header.stored_length() == place.end - place.start, "an annex is not the one in the index")?;
        Ok(header)
    }

    /// The outline of `frame` and the blocks of each of its spans, if it is intact and matches the blocks.
    pub fn outline<'a>(&mut self, frame: &'a FrameMap) -> Option<(Outline, Vec<&'a [Place]>)> {
        let header = self.header(frame.annexes.last()?).ok().filter(|header| header.kind == OUTLINE)?;
        let outline = Outline::read(&self.0.annex_content(header).ok()??).ok()?;

        let (mut rest, mut spans) = (&frame.blocks[..], Vec::new());
        // Each span must cover a whole number of blocks, and together they must cover all.
        for span in &outline.spans {
            let mut left = Some(span.length).filter(|&length| length > 0)?;
            let mut count = 0;
            while left > 0 {
                left = left.checked_sub(rest.get(count)?.length)?;
                count += 1;
            }
            spans.push(rest.split_off(..count)?);
        }
        rest.is_empty().then_some((outline, spans))
    }

    /// The caveats of `frame`, if it has any and they are intact. They come just before the outline.
    pub fn caveats(&mut self, frame: &FrameMap) -> Option<Caveats> {
        let header = self.header(frame.annexes.iter().nth_back(1)?).ok().filter(|header| header.kind == CAVEATS)?;
        Caveats::read(&self.0.annex_content(header).ok()??).ok()
    }

    /// The spans of `frame` in which a record may start whose key number `key` has `value`.
    ///
    /// `tables` is the number of key tables that the outline states for that key.
    pub fn spans_of(&mut self, frame: &FrameMap, key: usize, tables: u64, value: &str) -> Result<Vec<u64>> {
        let (mut spans, mut found) = (Vec::new(), 0);
        // The last annex is the outline.
        for place in frame.annexes.iter().rev().skip(1) {
            let (header, start) = (self.header(place)?, self.0.position);
            if header.kind != KEY_TABLE {
                continue;
            }
            // A table's head is usually already in the buffer, from reading the annex header.
            let head = Head::read(self.0.reader.buffer())
                .or_else(|_| Head::read(&self.0.at_most(header.length.min(Head::MAX_LENGTH))?))?;
            if head.key == key as u64 {
                found += 1;
                spans.extend(head.spans_of(value, |page| {
                    check(page.end <= header.length as u64, "a key table is cut off")?;
                    self.0.seek(start + page.start)?;
                    let mut bytes = vec![0; (page.end - page.start) as usize];
                    self.0.reader.read_exact(&mut bytes)?;
                    Ok(bytes)
                })?);
            }
        }
        check(found == tables, "a key table is missing")?;
        Ok(spans)
    }
}

/// The golden file has a value for each rule. Its tables must list them all, and so must tables that are written now.
#[test]
fn the_values_in_tables_are_frozen() {
    use crate::format::frame::map::Map;
    let of_children = [
        "<>&\"'",
        "entity entity<&later; spaces",
        "&tag;&out;&nbsp;&mdash;&AMP;",
        "Ča\u{1f600}",
        "&#0;&#X41;&#xFFFE; & &e",
        "a\nb\nc\rd\te",
        "&amp;<i>\n&",
        "acf",
        "trimmed",
        "space",
        "\u{200b}\u{180e}kept\u{feff}",
        "controls",
        "c\u{30c}",
        "bad\u{fffd}\u{fffd}\u{fffd}\u{fffd}\u{fffd}",
        "ab",
        "",
    ];
    let stored = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/good/annex-values.syl")).unwrap();
    let options = crate::Options::new().level(1).keys(["r/k", "r/@a", "r/ž"].map(|key| key.parse().unwrap()));
    let fresh = crate::compress(&crate::decompress(&stored, &Default::default()).unwrap(), &options).unwrap();
    for mut file in [stored, fresh].map(std::io::Cursor::new) {
        let frame = Map::from_reader(&mut file, |_| None).unwrap().frames.remove(0);
        let mut annexes = Annexes::new(file);
        for (key, values) in [&of_children[..], &[" a  b\n ", "a\nb'", "a b"], &["name"]].into_iter().enumerate() {
            for value in values {
                assert_eq!(annexes.spans_of(&frame, key, 1, value).unwrap().len(), 1, "{value:?}");
            }
        }
    }
}

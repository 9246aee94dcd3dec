//! [`Query`]: which records are wanted, and getting them by a scan, by keys or in splits.

use super::found::Found;
use super::in_turn::InTurn;
use super::lookup::Lookup;
use super::members::Members;
use super::plan::Plan;
use super::split::Split;
use super::steps::{Records, Step, either};
use super::stretches::{Frame, frames};
use super::suspects::{Need, is_indexed, needs};
use super::targets::Nested;
use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::format::index::key::Key;
use crate::format::text::xml::names::is_name;
use crate::options::DecodeOptions;
use crate::query::walk::Walker;
use crate::text::encoding::TextEncoding;
use crate::text::xml::encoding::DocumentEncoding;
use std::io::{Read, Seek, SeekFrom};

/// A plain file is outlined in regions of at most this many bytes.
const PLAIN_REGION: u64 = 1 << 20;
/// A region size that leaves any plain file undivided, and cannot overflow when it is added to an offset.
const WHOLE_FILE: u64 = u64::MAX / 2;

/// The outermost XML elements of one name, or of any of several, at any depth in all that a [`Walker`] reads.
///
/// A record that is cut off, ill-formed or longer than 1 GiB comes as [`Error::BadRecord`], and the records
/// after it follow. Any other error ends the text that it is in, and only further members of an archive follow.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    /// Distinct, and at least one.
    names: Vec<String>,
    encoding: Option<DocumentEncoding>,
    options: DecodeOptions,
}

impl Query {
    /// `name` is spelled as in the tags, with any prefix.
    pub fn new(name: &str) -> Result<Self> {
        Self::any_of(&[name])
    }

    /// The outermost elements with any of `names`, of which there must be at least one.
    ///
    /// An element inside another with one of the names is a part of that record, and not a record of its own.
    ///
    /// ```
    /// let map = "<osm><node/><way><node/></way><area/></osm>";
    /// let records = slabik::query::Query::any_of(&["way", "node"])?.records(map.as_bytes())?;
    /// let texts = records.map(|record| Ok(record?.text().into_owned())).collect::<slabik::Result<Vec<_>>>()?;
    /// assert_eq!(texts, ["<node/>", "<way><node/></way>"]);
    /// # Ok::<(), slabik::Error>(())
    /// ```
    pub fn any_of(names: &[&str]) -> Result<Self> {
        if names.is_empty() {
            return Err(Error::InvalidOption("a query needs the name of an element".into()));
        }
        let mut distinct = Vec::<String>::new();
        for &name in names {
            if !is_name(name.as_bytes()) {
                return Err(Error::InvalidOption(format!("`{name}` is not the name of an element")));
            }
            if !distinct.iter().any(|known| known == name) {
                distinct.push(name.to_owned());
            }
        }
        Ok(Self { names: distinct, encoding: None, options: DecodeOptions::new() })
    }

    /// The document's encoding, for when it does not declare the right one.
    pub fn encoding(self, encoding: impl Into<Option<Encoding>>) -> Self {
        self.text_encoding(encoding.into().map(TextEncoding::from))
    }

    /// The same for any encoding that slabik can read.
    pub fn text_encoding(self, encoding: impl Into<Option<TextEncoding>>) -> Self {
        Self { encoding: encoding.into().and_then(DocumentEncoding::given), ..self }
    }

    /// How to decompress. A limit on memory also limits the length of a record.
    pub fn options(self, options: DecodeOptions) -> Self {
        Self { options, ..self }
    }

    /// All records, in document order.
    pub fn records<R: Read>(&self, reader: R) -> Result<Records<impl Iterator<Item = Result<Step>> + use<R>>> {
        Ok(self.records_of(Walker::new(reader, &self.options)))
    }

    /// The same from a `walker` of your own, which may [seek](Walker::seekable) in a ZIP or 7z archive.
    pub fn records_of<R: Read>(&self, walker: Walker<R>) -> Records<impl Iterator<Item = Result<Step>> + use<R>> {
        let members = Members::new(walker, &self.names, self.encoding, Nested::Skip, &self.options);
        Records(members.map(|found| found.and_then(Found::into_step)))
    }

    /// The records whose `key` has that `value`, from a reader that need not seek. The whole input is read.
    pub fn filter<R: Read>(
        &self,
        reader: R,
        key: &Key,
        value: &str,
    ) -> Result<Records<impl Iterator<Item = Result<Step>> + use<R>>> {
        self.filter_any(reader, &[(key.clone(), value.to_owned())])
    }

    /// The same records as [`get_any`](Self::get_any), in one pass over a reader that need not seek.
    pub fn filter_any<R: Read>(
        &self,
        reader: R,
        wanted: &[(Key, String)],
    ) -> Result<Records<impl Iterator<Item = Result<Step>> + use<R>>> {
        let lookup = self.lookup(wanted)?;
        let walker = Walker::new(reader, &self.options);
        let members = Members::new(walker, &lookup.names, self.encoding, Nested::Yield, &self.options);
        Ok(Records(lookup.select(members, true)))
    }

    /// The same records as [`filter`](Self::filter). If the file has an [index](crate::Options::keys) of `key`,
    /// only the blocks that hold them are decoded.
    pub fn get<R: Read + Seek>(
        &self,
        reader: R,
        key: &Key,
        value: &str,
    ) -> Result<Records<impl Iterator<Item = Result<Step>> + use<R>>> {
        self.get_any(reader, &[(key.clone(), value.to_owned())])
    }

    /// The records that have any of the `wanted` values, each once, in the order in which they start.
    ///
    /// The result is the union of what [`get`](Self::get) finds for each pair in a query of that key's record name
    /// alone. So a record of one key is found even inside a record of another: with `page/title` and `revision/id`,
    /// a matching revision is returned whether or not its page matches. If the page does match, it comes first, and
    /// contains the revision too.
    ///
    /// Each key's record must be one of the query's names. If every key has an [index](crate::Options::keys), only
    /// the blocks that hold a match are decoded; otherwise the file is read once.
    pub fn get_any<R: Read + Seek>(
        &self,
        mut reader: R,
        wanted: &[(Key, String)],
    ) -> Result<Records<impl Iterator<Item = Result<Step>> + use<R>>> {
        let lookup = self.lookup(wanted)?;
        let in_turn = match self.suspect_splits(&mut reader, &lookup) {
            Ok(Some(splits)) => InTurn::new(splits, reader, &self.options)?,
            // A damaged file is read in order, so that its error comes after the records before the damage.
            Ok(None) | Err(_) => Err(reader),
        };
        let found = match in_turn {
            Ok(in_turn) => Ok(in_turn),
            Err(mut reader) => {
                reader.rewind()?;
                let walker = Walker::seekable(reader, &self.options);
                Err(Members::new(walker, &lookup.names, self.encoding, Nested::Yield, &self.options))
            }
        };
        let has_all = found.is_err();
        Ok(Records(lookup.select(either(found), has_all)))
    }

    /// Divides a file into splits of at least `size` bytes, or of one block. Together they yield each record once.
    ///
    /// Only the file's indexes are read, and at times its first block. A file without them is read through once: a plain
    /// file, one of format 1, or one of a single block. A file that cannot be divided, such as an archive or a document
    /// in UTF-16, makes one split.
    ///
    /// With several names, a record that is never closed may hide records of the other names in the next split.
    /// The unclosed record is always reported.
    pub fn splits(&self, mut reader: impl Read + Seek, size: u64) -> Result<Vec<Split>> {
        let frames = match frames(&mut reader, size.clamp(1, PLAIN_REGION)) {
            Err(Error::NotSlabik { found: Some(_) }) => {
                return Ok(vec![Split::whole(reader.seek(SeekFrom::End(0))?, &self.names, self.encoding)]);
            }
            frames => frames?,
        };
        let Some(last) = frames.last().and_then(|frame| frame.regions.last()) else { return Ok(Vec::new()) };
        // With keys, even an archive is outlined, and only caveats would say so.
        let has_keys = |frame: &Frame| frame.structure().is_some_and(|structure| !structure.keys.is_empty());
        let is_doubtful = has_keys(&frames[0]) && frames[0].caveats.is_none();
        let Some(mut plan) = Plan::new(reader, &frames, &self.names, self.encoding, is_doubtful, &self.options)? else {
            return Ok(vec![Split::whole(last.range.end, &self.names, self.encoding)]);
        };
        // Without its DOCTYPE, every split might be misread.
        if let Some(damage) = plan.damage.take_if(|_| plan.prolog.dtd.is_some()) {
            return Err(damage);
        }
        let (mut splits, mut first) = (Vec::new(), 0);
        let start_of = |number: usize| plan.parts[number].stretch.region.range.start;
        for next in 1..=plan.parts.len() {
            if plan.parts.get(next).is_none_or(|part| part.is_entry && start_of(next) - start_of(first) >= size) {
                splits.push(Split::of_parts(&plan, first..next, &self.names, self.encoding.is_some()));
                first = next;
            }
        }
        Ok(splits)
    }

    fn lookup(&self, wanted: &[(Key, String)]) -> Result<Lookup> {
        let mut lookup = Lookup::default();
        for (key, value) in wanted {
            if !self.names.iter().any(|name| name == key.record()) {
                let names = self.names.join("` or `");
                return Err(Error::InvalidOption(format!("`{key}` is no key of the records `{names}`")));
            }
            lookup.add(key, value);
        }
        Ok(lookup)
    }

    /// The splits that have to be read, or `None` if the indexes cannot tell.
    fn suspect_splits(&self, mut reader: impl Read + Seek, lookup: &Lookup) -> Result<Option<Vec<(Split, Need)>>> {
        let frames = frames(&mut reader, WHOLE_FILE)?;
        if lookup.names.is_empty() || !is_indexed(lookup, &frames) {
            return Ok(None);
        }
        let Some(plan) = Plan::new(&mut reader, &frames, &lookup.names, self.encoding, false, &self.options)? else {
            return Ok(None);
        };
        let (needs, mut splits, mut first) = (needs(lookup, reader, &frames, &plan), Vec::new(), 0);
        for next in 1..=needs.len() {
            let goes_on = |&need: &Need| need == needs[first] || need != Need::None && !plan.parts[next].is_entry;
            if !needs.get(next).is_some_and(goes_on) {
                if needs[first] != Need::None {
                    let split = Split::of_parts(&plan, first..next, &lookup.names, self.encoding.is_some());
                    splits.push((split, needs[first]));
                }
                first = next;
            }
        }
        Ok(Some(splits))
    }
}

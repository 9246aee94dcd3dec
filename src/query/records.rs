//! [`Query`]: which records are wanted, and getting them by a scan, by keys or in splits.

use super::lookup::Lookup;
use super::original::{Original, Region};
use super::prolog::Prolog;
use super::scan::{Found, Nested, Scan};
use super::split::{Split, scan_in_turn};
use super::steps::{Records, Step};
use super::stretches::{Frame, Stretch, frames, stretches};
use super::window::Window;
use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::format::index::key::Key;
use crate::format::text::xml::names::is_name;
use crate::options::DecodeOptions;
use std::io::{Read, Seek};
use std::sync::Arc;

/// A plain file is outlined in regions of at most this many bytes.
const PLAIN_REGION: u64 = 1 << 20;
/// A region size that leaves any plain file undivided, and cannot overflow when it is added to an offset.
const WHOLE_FILE: u64 = u64::MAX / 2;

/// The outermost XML elements of one name, or of any of several, at any depth in a `.syl` file or a plain one.
///
/// A record that is cut off, ill-formed or longer than 1 GiB comes as [`Error::BadRecord`], and the records
/// after it follow. Any other error is the last item.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    /// Distinct, and at least one.
    names: Vec<String>,
    encoding: Option<Encoding>,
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
        Self { encoding: encoding.into(), ..self }
    }

    /// How to decompress. A limit on memory also limits the length of a record.
    pub fn options(self, options: DecodeOptions) -> Self {
        Self { options, ..self }
    }

    /// All records, in document order.
    pub fn records<R: Read>(&self, reader: R) -> Result<Records<impl Iterator<Item = Result<Step>> + use<R>>> {
        let scan = self.scan(Original::new(reader, &self.options)?, &self.names, Nested::Skip)?;
        Ok(Records(scan.map(|found| found.and_then(Found::into_result).map(Step::Record))))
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
        let scan = self.scan(Original::new(reader, &self.options)?, &lookup.names, Nested::Yield)?;
        Ok(Records(lookup.select(scan).map(|record| record.map(Step::Record))))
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
        // Exactly one of the two is present. Chaining them gives both cases the same type.
        let (of_splits, of_whole) = match self.suspect_splits(&mut reader, &lookup) {
            Ok(Some(splits)) => (Some(scan_in_turn(splits, reader, Nested::Yield, self.options.clone())), None),
            // A damaged file is read in order, so that its error comes after the records before the damage.
            Ok(None) | Err(_) => {
                reader.rewind()?;
                (None, Some(self.scan(Original::new(reader, &self.options)?, &lookup.names, Nested::Yield)?))
            }
        };
        let found = of_splits.into_iter().flatten().chain(of_whole.into_iter().flatten());
        Ok(Records(lookup.select(found).map(|record| record.map(Step::Record))))
    }

    /// Divides a file into splits of at least `size` bytes, or of one block. Together they yield each record once.
    ///
    /// Only the file's indexes are read. A file without them is read through once: a plain file, one of format 1, or
    /// one of a single block. A document in UTF-16, UTF-32 or an East Asian encoding makes one split.
    ///
    /// With several names, a record that is never closed may hide records of the other names in the next split.
    /// The unclosed record is always reported.
    pub fn splits(&self, mut reader: impl Read + Seek, size: u64) -> Result<Vec<Split>> {
        let frames = frames(&mut reader, size.clamp(1, PLAIN_REGION))?;
        let (prolog, stretches) = self.divide(reader, &frames, &self.names)?;
        let mut splits = Vec::new();
        for stretch in &stretches {
            let must_join = !stretch.is_entry || !prolog.encoding.is_direct();
            add_stretch(&mut splits, stretch, &self.names, &prolog, |last| must_join || last.length() < size);
        }
        Ok(splits)
    }

    fn scan<R: Read>(&self, source: Original<R>, names: &[String], nested: Nested) -> Result<Scan<R>> {
        let (window, encoding) = Window::from_start(source, self.encoding)?;
        Ok(Scan::new(window, encoding, names, nested, &self.options))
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

    /// The splits that may hold a match, or `None` if the indexes cannot tell.
    fn suspect_splits(&self, mut reader: impl Read + Seek, lookup: &Lookup) -> Result<Option<Vec<Split>>> {
        let frames = frames(&mut reader, WHOLE_FILE)?;
        if lookup.names.is_empty() || !lookup.is_indexed(&frames) {
            return Ok(None);
        }
        let (prolog, stretches) = self.divide(&mut reader, &frames, &lookup.names)?;
        let mut suspects = lookup.suspects(reader, &frames, &stretches, &prolog);
        // A scan can start only at an entry, so the stretches back to the last entry are needed too.
        for number in (1..stretches.len()).rev() {
            suspects[number - 1] |= suspects[number] && !stretches[number].is_entry;
        }
        let mut splits = Vec::new();
        for (stretch, _) in stretches.iter().zip(suspects).filter(|&(_, is_suspect)| is_suspect) {
            let is_adjacent = |last: &Region| last.range.end == stretch.region.range.start;
            add_stretch(&mut splits, stretch, &lookup.names, &prolog, is_adjacent);
        }
        Ok(prolog.encoding.is_direct().then_some(splits))
    }

    /// The document's prolog, and its stretches for the records with these `names`.
    fn divide(
        &self,
        mut reader: impl Read + Seek,
        frames: &[Frame],
        names: &[String],
    ) -> Result<(Arc<Prolog>, Vec<Stretch>)> {
        let stored = frames.first().and_then(|frame| frame.outline.as_ref()?.structure.as_ref());
        let prolog = match stored.filter(|_| self.encoding.is_none()) {
            Some(structure) => Arc::new(Prolog::from_index(structure.prolog.clone())),
            None => {
                reader.rewind()?;
                let source = Original::new(&mut reader, &self.options.clone().threads(1))?;
                let mut scan = self.scan(source, names, Nested::Skip)?;
                scan.pass_prolog()?;
                scan.prolog
            }
        };
        let spelled: Vec<_> = names.iter().map(|name| prolog.charset().encode(name)).collect();
        let stretches = stretches(reader, frames, &spelled, &self.options)?;
        Ok((prolog, stretches))
    }
}

/// Extends the last of `splits` by `stretch` if `joins` accepts that split's region, and otherwise starts a new split.
fn add_stretch(
    splits: &mut Vec<Split>,
    stretch: &Stretch,
    names: &[String],
    prolog: &Arc<Prolog>,
    joins: impl Fn(&Region) -> bool,
) {
    match splits.last_mut().filter(|last| joins(&last.region)) {
        Some(last) => last.region.extend(&stretch.region),
        None => splits.push(Split {
            region: stretch.region.clone(),
            names: names.iter().cloned().zip(stretch.nestings.iter().map(|nesting| nesting.depth)).collect(),
            prolog: Arc::clone(prolog),
        }),
    }
}

//! Which records are wanted, and the three ways to get them.

use super::lookup::Condition;
use super::original::{Original, Region};
use super::record::Record;
use super::scan::{Found, Scan};
use super::split::{Split, scan_in_turn};
use super::stretches::{Frame, Stretch, frames, stretches};
use super::window::Window;
use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::format::index::key::Key;
use crate::format::index::prolog::Prolog;
use crate::format::text::xml::names::is_name;
use crate::options::DecodeOptions;
use std::io::{Read, Seek};
use std::sync::Arc;

/// A plain file is outlined in regions of at most so many bytes.
const PLAIN_REGION: u64 = 1 << 20;

/// The outermost XML elements of one name, at any depth, in a `.syl` file or a plain one.
///
/// A record that is cut off, ill-formed or longer than 1 GiB comes as [`Error::BadRecord`], and those
/// behind it follow. Any other error is the last item.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    name: String,
    encoding: Option<Encoding>,
    options: DecodeOptions,
}

impl Query {
    /// `name` is spelled as in the tags, with any prefix.
    pub fn new(name: &str) -> Result<Self> {
        if !is_name(name.as_bytes()) {
            return Err(Error::InvalidOption(format!("`{name}` is not the name of an element")));
        }
        Ok(Self { name: name.to_owned(), encoding: None, options: DecodeOptions::new() })
    }

    /// How the document is saved, if it does not say so rightly itself.
    pub fn encoding(self, encoding: impl Into<Option<Encoding>>) -> Self {
        Self { encoding: encoding.into(), ..self }
    }

    /// How to decompress. A limit on memory also limits the length of a record.
    pub fn options(self, options: DecodeOptions) -> Self {
        Self { options, ..self }
    }

    fn scan<R: Read>(&self, source: Original<R>) -> Result<Scan<R>> {
        let (window, charset) = Window::from_start(source, self.encoding)?;
        Ok(Scan::new(window, charset, &self.name, &self.options))
    }

    /// All records, in order.
    pub fn records<R: Read>(&self, reader: R) -> Result<impl Iterator<Item = Result<Record>> + use<R>> {
        Ok(self.scan(Original::new(reader, &self.options)?)?.map(|found| found.and_then(Found::into_result)))
    }

    /// Those whose `key` has that `value`, from a reader that cannot seek. All are read to find them.
    pub fn filter<R: Read>(
        &self,
        reader: R,
        key: &Key,
        value: &str,
    ) -> Result<impl Iterator<Item = Result<Record>> + use<R>> {
        Ok(self.condition(key, value)?.select(self.scan(Original::new(reader, &self.options)?)?))
    }

    /// The same, but where the file has an [index](crate::Options::keys) of `key`, only the blocks that hold one are decoded.
    pub fn get<R: Read + Seek>(
        &self,
        mut reader: R,
        key: &Key,
        value: &str,
    ) -> Result<impl Iterator<Item = Result<Record>> + use<R>> {
        let condition = self.condition(key, value)?;
        let (of_splits, of_whole) = match self.suspect_splits(&mut reader, &condition) {
            Ok(Some(splits)) => (Some(scan_in_turn(splits, reader, self.options.clone())), None),
            // What is wrong with a file is best told by reading it, behind the records that come before.
            Ok(None) | Err(_) => {
                reader.rewind()?;
                (None, Some(self.scan(Original::new(reader, &self.options)?)?))
            }
        };
        Ok(condition.select(of_splits.into_iter().flatten().chain(of_whole.into_iter().flatten())))
    }

    fn condition(&self, key: &Key, value: &str) -> Result<Condition> {
        if key.record() != self.name {
            return Err(Error::InvalidOption(format!("`{key}` is no key of the records `{}`", self.name)));
        }
        Ok(Condition { key: key.clone(), value: value.to_owned() })
    }

    /// The splits that may hold a record that meets `condition`, unless no index tells.
    fn suspect_splits(&self, mut reader: impl Read + Seek, condition: &Condition) -> Result<Option<Vec<Split>>> {
        let frames = frames(&mut reader, u64::MAX / 2)?;
        if frames.iter().all(|frame| condition.key_in(frame).is_none()) {
            return Ok(None);
        }
        let (prolog, stretches) = self.divide(&mut reader, &frames)?;
        let (mut suspects, mut splits) = (condition.suspects(reader, &frames, &stretches, &prolog), Vec::new());
        for number in (1..stretches.len()).rev() {
            suspects[number - 1] |= suspects[number] && !stretches[number].is_entry;
        }
        for (stretch, _) in stretches.iter().zip(suspects).filter(|&(_, is_suspect)| is_suspect) {
            self.add(stretch, &prolog, &mut splits, |last| last.range.end == stretch.region.range.start);
        }
        Ok(prolog.charset.extends_ascii().then_some(splits))
    }

    /// Divides a file into splits of at least `size` bytes, or of one block. Together they yield each record once.
    ///
    /// Only the file's indexes are read. What has none is read through once: a plain file, one of format 1, or
    /// one of a single block. A document in UTF-16, UTF-32 or an encoding of East Asia makes one split.
    pub fn splits(&self, mut reader: impl Read + Seek, size: u64) -> Result<Vec<Split>> {
        let frames = frames(&mut reader, size.clamp(1, PLAIN_REGION))?;
        let ((prolog, stretches), mut splits) = (self.divide(reader, &frames)?, Vec::new());
        for stretch in &stretches {
            let must_join = !stretch.is_entry || !prolog.charset.extends_ascii();
            self.add(stretch, &prolog, &mut splits, |last| must_join || last.length() < size);
        }
        Ok(splits)
    }

    fn divide(&self, mut reader: impl Read + Seek, frames: &[Frame]) -> Result<(Arc<Prolog>, Vec<Stretch>)> {
        let stored = frames.first().and_then(|frame| frame.outline.as_ref()?.structure.as_ref());
        let prolog = match stored.filter(|_| self.encoding.is_none()) {
            Some(structure) => Arc::new(structure.prolog.clone()),
            None => {
                reader.rewind()?;
                let mut scan = self.scan(Original::new(&mut reader, &self.options.clone().threads(1))?)?;
                scan.pass_prolog()?;
                scan.prolog
            }
        };
        let stretches = stretches(reader, frames, &prolog.charset.encode(&self.name), &self.options)?;
        Ok((prolog, stretches))
    }

    /// Adds `stretch` to the last of `splits` if it `joins` that, and else as a new one.
    fn add(&self, stretch: &Stretch, prolog: &Arc<Prolog>, splits: &mut Vec<Split>, joins: impl Fn(&Region) -> bool) {
        match splits.last_mut().filter(|last| joins(&last.region)) {
            Some(last) => last.region.extend(&stretch.region),
            None => splits.push(Split {
                region: stretch.region.clone(),
                name: self.name.clone(),
                prolog: Arc::clone(prolog),
                depth: stretch.depth,
            }),
        }
    }
}

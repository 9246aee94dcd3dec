//! Going from member to member of a tar archive, and reading the current one.

use super::header::{self, Overrides, before_zero, decimal, is_valid, number};
use super::sparse::{Stretches, add_fields};
use crate::error::{Error, Result};
use crate::format::container::tar::header::{Header, RECORD, SIZE, TYPE};
use crate::query::ledger::Lease;
use crate::query::lookahead::{skip, within};
use std::io::{self, BufRead, Read};
use std::ops::Range;

/// The most that the long names, pax records and sparse map of one member may take.
const MAX_DESCRIPTION: u64 = 16 << 20;
/// They take up to this many times as much memory once they are parsed.
const DESCRIPTION_GROWTH: u64 = 10;
/// Descriptions up to this length are too short to count against the limit on memory.
const SHORT_DESCRIPTION: u64 = 1 << 16;

/// The fields of an old GNU sparse header: its map, whether a record with more of that follows, and the file's size.
const MAP: Range<usize> = 386..482;
const IS_EXTENDED: usize = 482;
const SPARSE_SIZE: Range<usize> = 483..495;
/// In such a further record, the byte after the map says the same.
const EXTENDED_MAP_BYTES: usize = 504;

static ZEROS: [u8; 1 << 14] = [0; _];

pub struct Tar<B> {
    pub source: B,
    /// The offset of the next record after the current entry.
    offset: u64,
    /// The bytes of the current entry that are still in `source`, with their padding.
    stored: u64,
    stretches: Stretches,
    /// Records are passed over in silence: after the end of an archive, or after a damaged header.
    is_searching: bool,
    /// The bytes that have described the coming member.
    described: u64,
    lease: Lease,
    is_finished: bool,
}

impl<B: BufRead> Tar<B> {
    pub fn new(source: B, lease: Lease) -> Self {
        let stretches = Stretches::default();
        Self { source, offset: 0, stored: 0, stretches, is_searching: false, described: 0, lease, is_finished: false }
    }

    /// Moves to the next file, and gives its name. Links, folders and labels are passed over.
    ///
    /// An error that is [`Error::InMember`] or about a damaged header is not the last item.
    pub fn next_file(&mut self) -> Option<Result<String>> {
        if self.is_finished {
            return None;
        }
        self.stretches = Stretches::default();
        let outcome = self.find_file();
        self.is_finished = !matches!(outcome, Ok(Some(_)));
        outcome.unwrap_or_else(|error| Some(Err(error)))
    }

    /// Whether the source has ended within the current member.
    pub fn is_cut(&mut self) -> bool {
        self.stored > 0 && matches!(self.source.fill_buf(), Ok([]))
    }

    /// Fills `record` as far as the source goes, and returns how far that is.
    fn read_record(&mut self, record: &mut Header) -> Result<usize> {
        let mut filled = 0;
        while filled < RECORD {
            match self.source.read(&mut record[filled..])? {
                0 => break,
                count => filled += count,
            }
        }
        self.offset += RECORD as u64;
        Ok(filled)
    }

    /// The next valid header, or the error for a damaged one. The outer error ends the archive.
    fn next_header(&mut self) -> Result<Option<Result<Header>>> {
        skip(&mut self.source, &mut self.stored)?;
        let (start, mut zero_records) = (self.offset, 0);
        loop {
            let mut record = [0; RECORD];
            let length = self.read_record(&mut record)?;
            if record == [0; RECORD] && length == RECORD {
                zero_records += 1;
                // Two of them end an archive. Another may follow, and whatever else does is no part of it.
                self.is_searching |= zero_records == 2;
            } else if length < RECORD {
                let is_end = self.is_searching || zero_records > 0 || record == [0; RECORD];
                return if is_end { Ok(None) } else { Err(Error::Truncated) };
            } else if is_valid(&record) && number(&record[SIZE]).is_some() {
                self.is_searching = false;
                return Ok(Some(Ok(record)));
            } else if !std::mem::replace(&mut self.is_searching, true) {
                let cause = format!("the tar header at byte {start} is damaged, so its member is skipped");
                let name = String::from_utf8(header::name(&record)).ok().filter(|_| header::is_start(&record));
                return Ok(Some(Err(Error::Unreadable(cause).in_member(name.as_deref()))));
            }
        }
    }

    fn find_file(&mut self) -> Result<Option<Result<String>>> {
        let mut overrides = Overrides::default();
        self.described = 0;
        loop {
            let header = match self.next_header()? {
                Some(Ok(header)) => header,
                Some(Err(error)) => return Ok(Some(Err(error))),
                None if self.described > 0 && !self.is_searching => return Err(Error::Truncated),
                None => return Ok(None),
            };
            let own_size = number(&header[SIZE]).unwrap_or(0);
            match header[TYPE] {
                b'L' => overrides.name = Some(before_zero(&self.read_description(own_size)?).into()),
                b'x' | b'X' => {
                    let records = self.read_description(own_size)?;
                    overrides.is_malformed |= overrides.add_records(&records).is_none();
                }
                b'g' | b'K' => self.start_content(own_size),
                _ => match self.start_member(&header, std::mem::take(&mut overrides))? {
                    None => self.described = 0,
                    file => return Ok(file),
                },
            }
        }
    }

    fn start_content(&mut self, size: u64) {
        self.stored = size.checked_next_multiple_of(RECORD as u64).unwrap_or(u64::MAX);
        self.offset = self.offset.saturating_add(self.stored);
    }

    /// Reads `size` bytes that describe a member, and their padding.
    fn read_description(&mut self, size: u64) -> Result<Vec<u8>> {
        self.described = self.described.saturating_add(size);
        if self.described > MAX_DESCRIPTION {
            return Err(Error::TooLong { what: "the description of a tar member", limit: MAX_DESCRIPTION });
        } else if self.described > SHORT_DESCRIPTION {
            self.lease.grow_to(DESCRIPTION_GROWTH * self.described)?;
        }
        let (padded, mut bytes) = (size.next_multiple_of(RECORD as u64), Vec::new());
        if (self.source.by_ref().take(padded).read_to_end(&mut bytes)? as u64) < padded {
            return Err(Error::Truncated);
        }
        self.offset += padded;
        bytes.truncate(size as usize);
        Ok(bytes)
    }

    /// Gives the name of the member with this `header` if it is a file.
    fn start_member(&mut self, header: &Header, mut overrides: Overrides) -> Result<Option<Result<String>>> {
        let name = overrides.sparse_name.take().or(overrides.name.take()).unwrap_or_else(|| header::name(header));
        let name = String::from_utf8_lossy(&name).into_owned();
        let mut size = overrides.size.or(number(&header[SIZE])).unwrap_or(0);
        match header[TYPE] {
            // Hard links and folders have no content, whatever size they state.
            b'1' | b'5' => return Ok(None),
            // Symbolic links, devices, the listing of a folder, and a volume label.
            b'2'..=b'4' | b'6' | b'D' | b'V' => {
                self.start_content(size);
                return Ok(None);
            }
            b'S' => self.read_old_map(header, &mut overrides)?,
            _ if overrides.has_map_in_content => self.read_map_in_content(&mut size, &mut overrides)?,
            // Any other type is a file, as contiguous ones are.
            _ => {}
        }
        self.start_content(size);
        let stretches = match overrides.sparse_size {
            _ if overrides.is_malformed => None,
            Some(sparse_size) => Stretches::sparse(overrides.map, sparse_size, size),
            None => Some(Stretches::dense(size)),
        };
        let Some(stretches) = stretches else {
            return Ok(Some(Err(Error::Damaged("its description in the tar is malformed").in_member(Some(&name)))));
        };
        self.stretches = stretches;
        // The oldest format marks a folder only by the slash.
        Ok((size > 0 || !name.ends_with('/')).then_some(Ok(name)))
    }

    fn read_old_map(&mut self, header: &Header, overrides: &mut Overrides) -> Result<()> {
        overrides.sparse_size = number(&header[SPARSE_SIZE]);
        overrides.is_malformed |= add_fields(&header[MAP], &mut overrides.map).and(overrides.sparse_size).is_none();
        let mut is_extended = header[IS_EXTENDED] != 0;
        while is_extended {
            let record = self.read_description(RECORD as u64)?;
            overrides.is_malformed |= add_fields(&record[..EXTENDED_MAP_BYTES], &mut overrides.map).is_none();
            is_extended = record[EXTENDED_MAP_BYTES] != 0;
        }
        Ok(())
    }

    /// Reads lines with the count of parts and then their offsets and lengths, and takes their records off `size`.
    fn read_map_in_content(&mut self, size: &mut u64, overrides: &mut Overrides) -> Result<()> {
        let (mut numbers, mut digits) = (Vec::<u64>::new(), Vec::new());
        let is_whole = |numbers: &[u64]| numbers.first().is_some_and(|count| (numbers.len() as u64 - 1) / 2 >= *count);
        while !is_whole(&numbers) && *size >= RECORD as u64 && !overrides.is_malformed {
            *size -= RECORD as u64;
            for byte in self.read_description(RECORD as u64)? {
                if byte != b'\n' {
                    digits.push(byte);
                } else if !is_whole(&numbers) {
                    let number = decimal(&std::mem::take(&mut digits));
                    overrides.is_malformed |= number.is_none();
                    numbers.extend(number);
                }
            }
        }
        overrides.is_malformed |= !is_whole(&numbers);
        overrides.map = numbers.into_iter().skip(1).collect();
        Ok(())
    }

    pub fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match self.stretches.current() {
            (length, true) => Ok(&ZEROS[..length.min(ZEROS.len() as u64) as usize]),
            (length, false) => within(&mut self.source, length),
        }
    }

    pub fn consume(&mut self, amount: usize) {
        if self.stretches.advance(amount as u64) {
            self.source.consume(amount);
            self.stored -= amount as u64;
        }
    }
}

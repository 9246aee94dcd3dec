//! The parts of a ZIP archive that the crate does not give for every member: local headers, and names in code pages.

use crate::format::choice::Encoding;
use crate::format::container::fields::little_endian;
use crate::format::container::zip::layout::{DESCRIPTOR, EXTRA_64, HAS_DESCRIPTOR, LOCAL, LOCAL_BYTES, SEE_64};
use crate::format::text::xml::calendar::{days_before_month, days_before_year};
use crate::text::transcode::to_utf8;
use std::io::{BufRead, Seek, SeekFrom};

const IS_ENCRYPTED: u64 = 1;
/// The extra field with times in UTC. Its first byte is odd if the time of the last change follows.
const EXTRA_TIMES: u64 = 0x5455;

/// The letters of code page 437, from byte 128 on.
const WESTERN: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑ";
/// Those of them which code page 852 replaces by letters that Czech and Slovak lack.
const ONLY_WESTERN: &str = "åêèïìùñ";

/// A name that is not UTF-8 is in the DOS code page of whoever made the archive, which nothing records.
pub fn decoded_name(name: &[u8]) -> String {
    if let Ok(name) = str::from_utf8(name) {
        return name.to_owned();
    }
    let as_western = |&byte: &u8| match byte.checked_sub(128) {
        None => Some(char::from(byte)),
        Some(index) => WESTERN.chars().nth(index.into()).filter(|letter| !"¢£¥₧ƒ".contains(*letter)),
    };
    let western: Option<String> = name.iter().map(as_western).collect();
    western
        .filter(|name| name.chars().any(|letter| ONLY_WESTERN.contains(letter)))
        .unwrap_or_else(|| String::from_utf8_lossy(&to_utf8(name, Encoding::Cp852)).into_owned())
}

/// Seconds since 1970. A DOS time has no zone, and is taken as UTC.
pub fn seconds(time: zip::DateTime) -> u64 {
    let (year, month) = (i64::from(time.year()), i64::from(time.month()).clamp(1, 12));
    let days = days_before_year(year) - days_before_year(1970) + days_before_month(year, month);
    let hours = 24 * (days + i64::from(time.day()) - 1) + i64::from(time.hour());
    (60 * (60 * hours + i64::from(time.minute())) + i64::from(time.second())).max(0) as u64
}

fn extra_field(mut extra: &[u8], id: u64) -> Option<&[u8]> {
    loop {
        let head = extra.split_off(..4)?;
        let content = extra.split_off(..little_endian(&head[2..]) as usize)?;
        if little_endian(&head[..2]) == id {
            return Some(content);
        }
    }
}

#[derive(Clone, Copy)]
pub struct Sizes {
    pub checksum: u32,
    pub stored_size: u64,
    pub size: u64,
    /// Where the next local header would be.
    pub end: u64,
}

/// The header before a member's data.
pub struct Local {
    pub name: Vec<u8>,
    pub method: u16,
    pub time: Option<u64>,
    pub data_start: u64,
    flags: u64,
    is_64: bool,
    stated: Sizes,
}

impl Local {
    pub fn read(source: &mut (impl BufRead + Seek), position: u64) -> Option<Self> {
        source.seek(SeekFrom::Start(position)).ok()?;
        let mut header = [0; LOCAL_BYTES];
        source.read_exact(&mut header).ok().filter(|()| header.starts_with(LOCAL))?;
        // The offsets are those of the ZIP specification.
        let field = |at: usize, width: usize| little_endian(&header[at..at + width]);
        let [mut name, mut extra] = [26, 28].map(|at| vec![0; field(at, 2) as usize]);
        source.read_exact(&mut name).and_then(|()| source.read_exact(&mut extra)).ok()?;
        let data_start = position + (LOCAL_BYTES + name.len() + extra.len()) as u64;
        let wide = extra_field(&extra, EXTRA_64).and_then(|field| field.get(..16));
        let (size, stored_size) = match (field(22, 4), field(18, 4), wide) {
            (SEE_64, _, Some(wide)) | (_, SEE_64, Some(wide)) => (little_endian(&wide[..8]), little_endian(&wide[8..])),
            (size, stored_size, _) => (size, stored_size),
        };
        let times = extra_field(&extra, EXTRA_TIMES).and_then(|field| field.get(..5));
        Some(Self {
            name,
            method: field(8, 2) as u16,
            time: times.filter(|times| times[0] % 2 == 1).map(|times| little_endian(&times[1..])),
            data_start,
            flags: field(6, 2),
            is_64: wide.is_some(),
            stated: Sizes {
                checksum: field(14, 4) as u32,
                stored_size,
                size,
                end: data_start.saturating_add(stored_size),
            },
        })
    }

    pub fn is_encrypted(&self) -> bool {
        self.flags & IS_ENCRYPTED != 0
    }

    /// Its sizes, without the directory. `source` is at its data, after which a descriptor may have to be searched for.
    pub fn sizes(&self, source: &mut impl BufRead) -> Option<Sizes> {
        if self.flags & HAS_DESCRIPTOR == 0 {
            return Some(self.stated);
        }
        // A descriptor is its signature, the checksum, the stored size and the size.
        let width = if self.is_64 { 8 } else { 4 };
        let (length, mut window, mut start) = (8 + 2 * width, Vec::new(), 0);
        loop {
            // Small steps keep the search of a small member short.
            let bytes = source.fill_buf().ok().filter(|bytes| !bytes.is_empty())?;
            let count = bytes.len().min(1 << 12);
            window.extend_from_slice(&bytes[..count]);
            source.consume(count);
            for at in memchr::memmem::find_iter(&window, DESCRIPTOR) {
                let (Some(found), stored_size) = (window.get(at..at + length), start + at as u64) else { break };
                if little_endian(&found[8..8 + width]) == stored_size {
                    let (checksum, size) = (little_endian(&found[4..8]) as u32, little_endian(&found[8 + width..]));
                    return Some(Sizes {
                        checksum,
                        stored_size,
                        size,
                        end: self.data_start + stored_size + length as u64,
                    });
                }
            }
            start += window.drain(..window.len().saturating_sub(length)).len() as u64;
        }
    }
}

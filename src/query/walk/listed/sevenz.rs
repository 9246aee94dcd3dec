//! Listing a 7z archive.

use super::listing::{Block, Entry, EntryKind, Listing};
use crate::error::{Error, Result};
use crate::format::container::fields::little_endian;
use crate::query::ledger::Lease;
use crate::query::unpack::{AddFilter, Method};
use liblzma::stream::Filters;
use sevenz_rust2::{Archive, ArchiveEntry, Coder, EncoderMethod, NtTime, Password, SIGNATURE_HEADER_SIZE};
use std::io::{BufRead, Seek};

/// The attribute which says that the upper half of the attributes is a Unix mode.
const HAS_MODE: u32 = 0x8000;
const TICKS_PER_SECOND: u64 = 10_000_000;
/// The crate takes up to this many times the size of the header, once it has parsed that.
const HEADER_GROWTH: u64 = 4;

fn name_of(coder: &Coder) -> String {
    let id = coder.encoder_method_id();
    EncoderMethod::by_id(id).map_or_else(|| format!("{id:02x?}"), |method| method.name().to_owned())
}

/// How to undo the filter that 7-Zip puts before LZMA2 for programs and sound.
fn filter_of(coder: &Coder) -> Option<AddFilter> {
    Some(match coder.encoder_method_id() {
        EncoderMethod::ID_BCJ_X86 => Filters::x86_properties,
        EncoderMethod::ID_BCJ_ARM => Filters::arm_properties,
        EncoderMethod::ID_BCJ_ARM64 => Filters::arm64_properties,
        EncoderMethod::ID_BCJ_ARM_THUMB => Filters::arm_thumb_properties,
        EncoderMethod::ID_BCJ_PPC => Filters::powerpc_properties,
        EncoderMethod::ID_BCJ_SPARC => Filters::sparc_properties,
        EncoderMethod::ID_BCJ_IA64 => Filters::ia64_properties,
        EncoderMethod::ID_BCJ_RISCV => Filters::riscv_properties,
        EncoderMethod::ID_DELTA => Filters::delta_properties,
        _ => return None,
    })
}

/// `None` for a stored block.
fn method_of(block: &sevenz_rust2::Block) -> Option<Method> {
    if block.coders.iter().any(|coder| coder.encoder_method_id() == EncoderMethod::ID_AES256_SHA256) {
        return Some(Method::Refused("it is encrypted".into()));
    }
    let unknown = || Method::unknown(&block.coders.iter().map(name_of).collect::<Vec<_>>().join("+"));
    let coders: Vec<_> = block.ordered_coder_iter().map(|(_, coder)| coder).collect();
    let Some((first, filters)) = coders.split_first().filter(|_| coders.len() == block.coders.len()) else {
        return Some(unknown());
    };
    let size = block.get_unpack_size();
    Some(match (first.encoder_method_id(), first.properties(), filters) {
        (EncoderMethod::ID_COPY, _, []) => return None,
        (EncoderMethod::ID_LZMA, &[a, b, c, d, e], []) => Method::RawLzma { properties: [a, b, c, d, e], size },
        (EncoderMethod::ID_LZMA2, &[dictionary], []) => Method::Lzma2 { dictionary, size, filter: None },
        (EncoderMethod::ID_LZMA2, &[dictionary], [coder]) if let Some(add) = filter_of(coder) => {
            Method::Lzma2 { dictionary, size, filter: Some(Box::new((add, coder.properties().into()))) }
        }
        (EncoderMethod::ID_PPMD, &[order, ref memory @ ..], []) if memory.len() == 4 => {
            Method::Ppmd { order, memory: little_endian(memory) as u32, size }
        }
        (EncoderMethod::ID_BZIP2, _, []) => Method::Bzip2,
        (EncoderMethod::ID_DEFLATE, _, []) => Method::Deflate,
        (EncoderMethod::ID_DEFLATE64, _, []) => Method::Deflate64,
        (EncoderMethod::ID_ZSTD, _, []) => Method::Zstd,
        _ => unknown(),
    })
}

fn entry_of(file: ArchiveEntry) -> Entry {
    let mode = (file.has_windows_attributes && file.windows_attributes & HAS_MODE != 0)
        .then_some(file.windows_attributes >> 16);
    let ticks = u64::from(file.last_modified_date).saturating_sub(NtTime::UNIX_EPOCH.into());
    Entry {
        kind: EntryKind::new(file.is_directory, mode),
        size: if file.has_stream { file.size } else { 0 },
        checksum: (file.has_stream && file.has_crc).then_some(file.crc as u32),
        mode,
        time: ticks / TICKS_PER_SECOND,
        name: file.name,
    }
}

fn read_header(source: &mut (impl BufRead + Seek), length: u64, lease: &Lease) -> Result<Archive> {
    use sevenz_rust2::Error::{Io, MaxMemLimited, PasswordRequired, UnsupportedCompressionMethod};
    // The start of the file has the offset and the size of the header.
    let mut start = [0; SIGNATURE_HEADER_SIZE as usize];
    source.rewind()?;
    let header_end = |start: &[u8]| little_endian(&start[12..20]).saturating_add(little_endian(&start[20..28]));
    if source.read_exact(&mut start).is_err() || header_end(&start) > length - SIGNATURE_HEADER_SIZE {
        return Err(Error::Truncated);
    }
    let kibibytes = usize::try_from((lease.room().unwrap_or(u64::MAX) / HEADER_GROWTH) >> 10).unwrap_or(usize::MAX);
    Archive::read_with_memory_limit(source, &Password::empty(), kibibytes).map_err(|error| match error {
        MaxMemLimited { actaul_kb: needed, .. } => lease.shortage((needed as u64).saturating_mul(HEADER_GROWTH << 10)),
        Io(error, _) if error.raw_os_error().is_some() => error.into(),
        UnsupportedCompressionMethod(name) if !name.contains("AES") => {
            Error::Unreadable(format!("the 7z header is packed with the method {name}, which slabik does not read"))
        }
        UnsupportedCompressionMethod(_) | PasswordRequired => {
            Error::Unreadable("the 7z archive is encrypted, even its names".into())
        }
        _ => Error::Damaged("the header of the 7z archive cannot be read"),
    })
}

pub fn list(source: &mut (impl BufRead + Seek), length: u64, lease: Lease) -> Result<Listing> {
    let mut archive = read_header(source, length, &lease)?;
    let (mut listing, map) = (Listing::new(false, lease), &archive.stream_map);
    let files = std::mem::take(&mut archive.files).into_iter().zip(&map.file_block_index);
    // An anti-item only says that a file was deleted.
    let mut files = files.filter(|(file, _)| file.has_stream || !file.is_anti_item).peekable();
    while let Some(&(_, &number)) = files.peek() {
        let entries = std::iter::from_fn(|| files.next_if(|&(_, &other)| other == number));
        let mut block = Block { range: 0..0, method: None, entries: entries.map(|(file, _)| entry_of(file)).collect() };
        if let Some(number) = number {
            let stream = map.block_first_pack_stream_index()[number];
            let (offset, size) = (map.pack_stream_offsets().get(stream).zip(archive.pack_sizes().get(stream)))
                .ok_or(Error::Damaged("a block of the 7z archive has no data"))?;
            let start = SIGNATURE_HEADER_SIZE.saturating_add(archive.pack_pos()).saturating_add(*offset);
            (block.range, block.method) = (start..start.saturating_add(*size), method_of(&archive.blocks[number]));
        }
        listing.add(block);
    }
    Ok(listing)
}

//! Finding the encrypted part of a Type 1 font, and decrypting it.

use crate::format::container::type1::{Direction, PART_KEY, Type1, cipher, cipher_glyphs};
use crate::format::layer::Undo;
use crate::format::wire::{Reader, put_size};
use memchr::memmem;

const SIGNATURES: [&[u8]; 2] = [b"%!PS-AdobeFont", b"%!FontType1"];

/// The layer's header and the decrypted font, if `bytes` are a Type 1 font.
pub fn separate(bytes: &[u8]) -> Option<(Vec<u8>, Vec<u8>)> {
    // A `.pfb` file has six bytes before each of its parts.
    let frame = if bytes.starts_with(b"\x80\x01") { 6 } else { 0 };
    SIGNATURES.iter().find(|signature| bytes.get(frame..).is_some_and(|rest| rest.starts_with(signature)))?;
    let keyword = b"currentfile eexec";
    let rest = bytes[memmem::find(bytes, keyword)? + keyword.len()..].trim_ascii_start().get(frame..)?;
    let start = bytes.len() - rest.len();
    // A trailer of zeros follows the private part.
    let private = start..start + memmem::find(rest, &[b'0'; 32]).unwrap_or(rest.len());

    let (mut header, mut clear) = (Vec::new(), bytes.to_vec());
    cipher(&mut clear[private.clone()], PART_KEY, Direction::Decrypt);
    // If this key is missing, the part was not binary ciphertext.
    memmem::find(&clear[private.clone()], b"/Private")?;
    cipher_glyphs(&mut clear[private.clone()], Direction::Decrypt);
    put_size(&mut header, private.start);
    put_size(&mut header, bytes.len() - private.end);
    let layer = Type1::read(&mut Reader::new(&header), bytes.len()).ok()?;
    let encrypted = layer.undo(vec![clear.clone()], bytes.len());
    encrypted.is_ok_and(|encrypted| encrypted == bytes).then_some((header, clear))
}

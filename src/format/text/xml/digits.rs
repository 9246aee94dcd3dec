//! Writing whole numbers.

/// Appends `number`, padded with zeros to `width` digits. `ten` is the letter for the digit 10.
#[inline]
pub fn push_digits<const RADIX: u64>(mut number: u64, width: usize, ten: u8, out: &mut Vec<u8>) {
    let (mut digits, mut start) = ([b'0'; 24], 24);
    while number > 0 {
        start -= 1;
        let digit = (number % RADIX) as u8;
        digits[start] = if digit < 10 { b'0' + digit } else { ten + digit - 10 };
        number /= RADIX;
    }
    out.extend_from_slice(&digits[start.min(24 - width)..]);
}

pub fn push_integer(number: u64, width: usize, out: &mut Vec<u8>) {
    push_digits::<10>(number, width, 0, out);
}

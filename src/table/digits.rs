//! Numbers in their plainest spelling, read eight bytes at a time.
//!
//! Each function takes the text from the number onwards and says how many bytes it used. It looks
//! past the number's end, and so declines close to the end of the text.

pub(super) const POWERS_OF_TEN: [u32; 9] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// A whole number of so many digits is exact as a float, so one division rounds correctly.
const EXACT_DIGITS: usize = 15;

const fn in_every_byte(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// The value of up to eight leading digits.
#[inline(always)]
pub(super) fn unsigned(text: &[u8]) -> Option<(u32, usize)> {
    let values = u64::from_le_bytes(*text.first_chunk()?) ^ in_every_byte(b'0');
    let above_nine = (values.wrapping_add(in_every_byte(0x76)) | values) & in_every_byte(0x80);
    let length = above_nine.trailing_zeros() / 8;
    // With zeros shifted in before the digits, neighbours are joined three times over.
    let ones = values.unbounded_shl(64 - 8 * length);
    let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32, length as usize))
}

/// A number such as `-117.25`, with the value that `str::parse` gives it.
#[inline(always)]
pub(crate) fn decimal(text: &[u8]) -> Option<(f64, usize)> {
    let sign = usize::from(*text.first()? == b'-');
    let (whole, digits) = unsigned(&text[sign..])?;
    let ((fraction, decimals), point) = match &text[sign + digits..] {
        [b'.', rest @ ..] => (unsigned(rest)?, 1),
        _ => ((0, 0), 0),
    };
    if digits == 0 || digits + decimals > EXACT_DIGITS {
        return None;
    }
    let scale = POWERS_OF_TEN[decimals];
    let size =
        (i64::from(whole) * i64::from(scale) + i64::from(fraction)) as f64 / f64::from(scale);
    Some((if sign == 1 { -size } else { size }, sign + digits + point + decimals))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn whatever_is_read_has_the_standard_library_s_value() {
        const BYTES: &[u8] = b"01234567890123456789012345678999..-/:e,\xb0\xff";
        let (mut random, mut accepted) = (crate::random::seeded(1), 0);
        for _ in 0..200_000 {
            let text = [0; 24].map(|_| BYTES[random.random_range(0..BYTES.len())]);
            let Some((value, length)) = decimal(&text) else { continue };
            let expected: f64 = str::from_utf8(&text[..length]).unwrap().parse().unwrap();
            assert_eq!(value.to_bits(), expected.to_bits(), "{}", text.escape_ascii());
            accepted += 1;
        }
        assert!(accepted > 100_000);
    }
}

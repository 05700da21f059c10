//! The checksums that quakeblock puts on each message of an Arrow stream.
//!
//! They end the padding of the message's header, which other readers pass over and no program that
//! rewrites the stream copies. They are [`LABEL`], the CRC-32 of the body, and the CRC-32 of the
//! header up to there. A batch is thus checked before any row of it is used, and its length before
//! it is read. CRC-32 finds every flipped bit, and is fast enough for a pipe.

use crc32fast::Hasher;

use crate::io::provenance::resembles;

/// The first byte is not UTF-8, so no name or metadata in a header can contain the label.
const LABEL: &[u8; 16] = b"\xfequakeblock CRCs";
const CHECKSUM_BYTES: usize = LABEL.len() + 2 * size_of::<u32>();
/// The marker and the length that come before a header.
pub(super) const PREFIX_BYTES: usize = 8;
/// Arrow recommends that a body start at a multiple of this.
const ALIGNMENT: usize = 64;

fn crc<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> [u8; 4] {
    let mut crc = Hasher::new();
    parts.into_iter().for_each(|part| crc.update(part));
    crc.finalize().to_le_bytes()
}

/// Pads a header, and adds the checksums of the message whose body has these parts.
pub(super) fn with_checksums<'a>(
    mut header: Vec<u8>,
    body: impl IntoIterator<Item = &'a [u8]>,
) -> Vec<u8> {
    let added = PREFIX_BYTES + CHECKSUM_BYTES;
    header.resize((header.len() + added).next_multiple_of(ALIGNMENT) - added, 0);
    header.extend(LABEL);
    header.extend(crc(body));
    header.extend(crc([&header[..]]));
    header
}

/// Whether a header was written with checksums, even if their label or its length is damaged.
pub(super) fn has_checksums(header: &[u8]) -> bool {
    let end = header.last_chunk::<CHECKSUM_BYTES>();
    end.is_some_and(|end| resembles(&end[..LABEL.len()], LABEL))
        || memchr::memmem::find(header, LABEL).is_some()
}

pub(super) fn header_matches(header: &[u8]) -> bool {
    header.len() > CHECKSUM_BYTES
        && header.split_last_chunk().is_some_and(|(rest, stored)| crc([rest]) == *stored)
}

pub(super) fn body_matches(header: &[u8], body: &[u8]) -> bool {
    header.last_chunk::<8>().is_some_and(|stored| stored.starts_with(&crc([body])))
}

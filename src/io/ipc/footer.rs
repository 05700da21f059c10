//! The end of a Parquet or Arrow file: its footer, and the checksum that quakeblock puts before it.
//!
//! Both formats end with a footer, its length and a magic number, and find all else by offsets. So
//! other readers pass over the bytes before the footer, and no program that rewrites the table
//! copies them, as it might a key inside the footer. They are 64 hexadecimal digits and then
//! [`LABEL`]. The digits are the SHA-256 of all the other bytes of the file.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use sha2::{Digest, Sha256};

use crate::io::provenance::{hex, resembles};

/// Its length is a multiple of 8, which keeps Arrow's footer aligned.
const LABEL: &[u8; 24] = b" is quakeblock's SHA-256";
const DIGITS: usize = 64;
/// A longer footer is refused, since decoding it takes many times its size in memory.
pub(in crate::io) const MAX_FOOTER_BYTES: u64 = 1 << 26;

/// Returns the offset and length of the footer, which its length and then the magic number follow.
pub(in crate::io) fn footer_span(
    mut file: impl Read + Seek,
    magic: &[u8],
) -> io::Result<(u64, u64)> {
    let end = file.seek(SeekFrom::End(-4 - magic.len() as i64))?;
    let mut length = [0; 4];
    file.read_exact(&mut length)?;
    let start = end.saturating_sub(u32::from_le_bytes(length).into());
    Ok((start, end - start))
}

/// Whether the file matches its checksum, or `None` if it has none.
pub(super) fn matches_checksum(mut file: &File, footer_start: u64) -> io::Result<Option<bool>> {
    let mut stored = [0; DIGITS + LABEL.len()];
    let Some(start) = footer_start.checked_sub(stored.len() as u64) else { return Ok(None) };
    file.seek(SeekFrom::Start(start))?;
    file.read_exact(&mut stored)?;
    let (digits, label) = stored.split_at(DIGITS);
    if !resembles(label, LABEL) {
        return Ok(None);
    }
    let mut hasher = ChecksumWriter::new(io::sink());
    let mut hash = |from, bytes| {
        file.seek(SeekFrom::Start(from))?;
        io::copy(&mut BufReader::with_capacity(1 << 16, file.take(bytes)), &mut hasher)
    };
    hash(0, start)?;
    hash(start + DIGITS as u64, u64::MAX)?;
    Ok(Some(hex(&hasher.digest.finalize()).as_bytes() == digits))
}

/// Passes a file's bytes on, and puts their checksum before the footer.
pub(in crate::io) struct ChecksumWriter<W> {
    output: W,
    digest: Sha256,
    /// The bytes since [`ChecksumWriter::hold`], which end with the footer.
    held: Option<Vec<u8>>,
}

impl<W: Write> ChecksumWriter<W> {
    pub fn new(output: W) -> Self {
        Self { output, digest: Sha256::new(), held: None }
    }

    /// Keeps all further bytes back. It must be called before the footer is written.
    pub fn hold(&mut self) {
        self.held = Some(Vec::new());
    }

    /// Writes the bytes that were held, with the checksum, and flushes the output.
    pub fn finish(&mut self, magic: &[u8]) -> io::Result<()> {
        let held = self.held.take().unwrap_or_default();
        let (before, footer) =
            held.split_at(footer_span(io::Cursor::new(&held), magic)?.0 as usize);
        let digest = std::mem::take(&mut self.digest).chain_update(before);
        let digits = hex(&digest.chain_update(LABEL).chain_update(footer).finalize());
        self.output.write_all(&[before, digits.as_bytes(), LABEL, footer].concat())?;
        self.output.flush()
    }
}

impl<W: Write> Write for ChecksumWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.held {
            Some(held) => held.write(bytes),
            None => self.output.write(bytes).inspect(|&done| self.digest.update(&bytes[..done])),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

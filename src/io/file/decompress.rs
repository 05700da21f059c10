//! Decompresses gzip and zstd, and sets the limits on what an input of any format may unpack to.

use std::io::{self, BufReader, Read};

use flate2::bufread::MultiGzDecoder;

use crate::error::{Error, Result};

/// The greatest ratio of expansion. Catalogues shrink 3 to 15 times as text, and some tens as XML.
const MAX_EXPANSION: u64 = 200;
const BASE_ALLOWANCE: u64 = 64 << 20;
/// The base allowance of Parquet and Arrow, in which a column of equal values takes no room.
pub(crate) const TABLE_ALLOWANCE: u64 = 256 << 20;
/// That of a table of edges, whose repeated rows are summed and so cost time but no memory.
pub(crate) const EDGE_ALLOWANCE: u64 = 16 << 30;
/// The most that a row of Parquet or Arrow may unpack to. A batch of long rows ends here too.
pub(crate) const MAX_ROW_BYTES: u64 = 128 << 20;
const BUFFER_BYTES: usize = 1 << 16;

pub(crate) fn max_decompressed_bytes(compressed: u64) -> u64 {
    compressed.saturating_mul(MAX_EXPANSION).saturating_add(BASE_ALLOWANCE)
}

pub(crate) fn size_limit_message() -> String {
    limit_message(BASE_ALLOWANCE)
}

fn limit_message(allowance: u64) -> String {
    format!(
        "it unpacks to more than {} MiB plus {MAX_EXPANSION} times its size, which is the limit",
        allowance >> 20
    )
}

/// The unpacked bytes beyond the greatest ratio of expansion, which a base allowance must cover.
pub(crate) fn excess(unpacked: u64, stored: u64) -> u64 {
    unpacked.saturating_sub(stored.saturating_mul(MAX_EXPANSION))
}

/// Fails if Parquet or Arrow has an [`excess`] beyond its allowance.
pub(crate) fn check_excess(name: &str, excess: u64, allowance: u64) -> Result<()> {
    if excess <= allowance {
        return Ok(());
    }
    Err(Error::data(format!(
        "{name}: {}; if it is sound, save it as CSV",
        limit_message(allowance)
    )))
}

/// Checks a part of Parquet or Arrow that is unpacked in one piece, before that is done.
pub(crate) fn check_held(name: &str, unpacked: u64, stored: u64) -> Result<()> {
    check_excess(name, excess(unpacked, stored), TABLE_ALLOWANCE)?;
    // A decoder's buffer doubles as it grows, and the process would abort if it could not.
    let reserve = |bytes| {
        let mut trial = Vec::<u8>::new();
        trial.try_reserve_exact(bytes).is_ok() && std::hint::black_box(trial).is_empty()
    };
    if unpacked <= BASE_ALLOWANCE || usize::try_from(unpacked.saturating_mul(2)).is_ok_and(reserve)
    {
        return Ok(());
    }
    Err(out_of_memory(name))
}

pub(crate) fn out_of_memory(name: &str) -> Error {
    Error::data(format!(
        "{name}: a part of it is too large for the memory that is free; write it again in \
         smaller batches of rows"
    ))
}

pub(crate) fn row_too_large(name: &str) -> Error {
    Error::data(format!(
        "{name}: a row unpacks to more than the limit of {} MiB; write it again without its \
         longest column",
        MAX_ROW_BYTES >> 20
    ))
}

#[derive(Clone, Copy)]
pub(crate) enum Compression {
    Gzip,
    Zstd,
}

impl Compression {
    pub const MAGIC_BYTES: u64 = 4;

    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // The second pattern is a skippable frame, with which the output of `pzstd` starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }
}

pub(super) struct Decompressor<F> {
    format: &'static str,
    decoder: Box<dyn Read + Send>,
    /// Tells how many compressed bytes have been read so far.
    bytes_in: F,
    bytes_out: u64,
}

impl<F> Decompressor<F> {
    pub fn new(
        reader: impl Read + Send + 'static,
        compression: Compression,
        bytes_in: F,
    ) -> io::Result<Self> {
        let reader = BufReader::with_capacity(BUFFER_BYTES, reader);
        let (format, decoder): (_, Box<dyn Read + Send>) = match compression {
            Compression::Gzip => ("gzip", Box::new(MultiGzDecoder::new(reader))),
            Compression::Zstd => ("zstd", Box::new(zstd::Decoder::with_buffer(reader)?)),
        };
        Ok(Self { format, decoder, bytes_in, bytes_out: 0 })
    }
}

impl<F: Fn() -> u64> Read for Decompressor<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let invalid = |message| io::Error::new(io::ErrorKind::InvalidData, message);
        let length = self.decoder.read(buffer).map_err(|cause| match cause.raw_os_error() {
            Some(_) => cause,
            None => invalid(format!(
                "the {} data is cut short or damaged ({cause}); get the file again",
                self.format
            )),
        })?;
        self.bytes_out += length as u64;
        if self.bytes_out > max_decompressed_bytes((self.bytes_in)()) {
            let limit = size_limit_message();
            return Err(invalid(format!("{limit}; if it is sound, unpack it first")));
        }
        Ok(length)
    }
}

//! Reads an Arrow interprocess communication (IPC) stream, which must run to its end marker.
//!
//! Messages are split here because Arrow's own reader takes a cut between batches for a clean end,
//! and hides a batch's metadata, which carries the provenance (the record of how a table was made).

use arrow::buffer::Buffer;
use arrow::ipc::Message;

use super::decoder::{MessageDecoder, parse_message, read_up_to};
use super::footer::MAX_FOOTER_BYTES;
use super::message_checksum::{PREFIX_BYTES, body_matches, has_checksums, header_matches};
use crate::error::{Error, Result};
use crate::io::file::input::Input;
use crate::io::file::panic_guard::damaged;
use crate::io::provenance::{PROVENANCE_FOLLOWS_KEY, Provenance};
use crate::io::record_batches::import::provenance_in;
use crate::io::record_batches::unpack::{PackedBatch, Unpacker};
use crate::io::table::{Batch, FileMetadata, Source, Table, Trailer};

const MISMATCH: &str = "a message does not match its checksum";

/// Splits a stream into messages, and checks them against their checksums.
struct Messages {
    input: Input,
    name: String,
    /// Once a message has had checksums, every later one must have them.
    has_checksums: bool,
}

struct IpcStreamReader {
    messages: Messages,
    decoder: MessageDecoder,
    unpacker: Unpacker,
    provenance: Option<Provenance>,
    announces_provenance: bool,
    /// The size of the input up to the end of the latest batch.
    stored_bytes: u64,
    ended: bool,
}

pub(crate) fn open(input: Input) -> Result<Table> {
    let name = input.name().to_owned();
    let mut messages = Messages { input, name: name.clone(), has_checksums: false };
    let header = messages.next_header()?.unwrap_or_default();
    let message = parse_message(&name, &header)?;
    let decoder = MessageDecoder::new(&name, message.header_as_schema())?;
    let lookup = |key: &str| decoder.schema.metadata().get(key).map(String::as_str);
    let file_metadata = FileMetadata::new(messages.has_checksums, lookup);
    let mut stream = IpcStreamReader {
        messages,
        unpacker: Unpacker::new(&name, &decoder.schema),
        provenance: provenance_in(&name, &decoder.schema)?,
        decoder,
        announces_provenance: metadata(&message, PROVENANCE_FOLLOWS_KEY).is_some(),
        stored_bytes: 0,
        ended: false,
    };
    if stream.is_piped() {
        stream.messages.input.skip_checksum();
    }
    Ok(Table::new(name, stream.unpacker.schema.clone(), stream).with_metadata(file_metadata))
}

impl Messages {
    fn read_exactly(&mut self, length: u64) -> Result<Vec<u8>> {
        let bytes = read_up_to(&self.name, &mut self.input, length)?;
        if (bytes.len() as u64) < length {
            return Err(Error::data(format!(
                "{}: the Arrow stream stops before its end marker, so it is cut short; the stage \
                 that wrote it failed or was killed",
                self.name
            )));
        }
        Ok(bytes)
    }

    /// The next message without its body, or `None` at the end marker.
    fn next_header(&mut self) -> Result<Option<Vec<u8>>> {
        let length = match self.read_exactly(PREFIX_BYTES as u64)?[..] {
            [0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0] => return Ok(None),
            [0xff, 0xff, 0xff, 0xff, a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
            _ => return Err(damaged(&self.name, "a message does not start with Arrow's marker")),
        };
        if length > MAX_FOOTER_BYTES {
            let limit =
                format!("a header is longer than the limit of {} MiB", MAX_FOOTER_BYTES >> 20);
            return Err(damaged(&self.name, limit));
        }
        let header = self.read_exactly(length)?;
        self.has_checksums = self.has_checksums || has_checksums(&header);
        if self.has_checksums && !header_matches(&header) {
            return Err(damaged(&self.name, MISMATCH));
        }
        Ok(Some(header))
    }

    fn body(&mut self, header: &[u8], length: u64) -> Result<Buffer> {
        let body = self.read_exactly(length)?;
        if self.has_checksums && !body_matches(header, &body) {
            return Err(damaged(&self.name, MISMATCH));
        }
        Ok(Buffer::from_vec(body))
    }
}

fn metadata<'a>(message: &Message<'a>, key: &str) -> Option<&'a str> {
    message.custom_metadata()?.iter().find(|pair| pair.key() == Some(key))?.value()
}

impl IpcStreamReader {
    /// Whether another stage pipes the stream in, in which case it is not recorded as an input.
    fn is_piped(&self) -> bool {
        self.messages.input.is_standard_input()
            && (self.announces_provenance || self.provenance.is_some())
    }

    fn read_message(&mut self) -> Result<()> {
        let Some(header) = self.messages.next_header()? else {
            self.ended = true;
            return Ok(());
        };
        let message = parse_message(&self.messages.name, &header)?;
        let body = self.messages.body(&header, message.bodyLength() as u64)?;
        let provenance =
            Provenance::from_metadata(&self.messages.name, |key| metadata(&message, key))?;
        self.provenance = provenance.or(self.provenance.take());
        let so_far = self.messages.input.stored_bytes();
        if let Some(rows) = self.decoder.decode(message, &body, so_far)? {
            let stored_bytes = so_far - std::mem::replace(&mut self.stored_bytes, so_far);
            self.unpacker.push(PackedBatch { rows, stored_bytes });
        }
        Ok(())
    }
}

impl Source for IpcStreamReader {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        loop {
            match self.unpacker.next_batch()? {
                None if !self.ended => self.read_message()?,
                batch => return Ok(batch),
            }
        }
    }

    fn unpacked_excess(&self) -> u64 {
        self.unpacker.excess
    }

    fn finish(self: Box<Self>) -> Result<Trailer> {
        let (is_piped, Messages { mut input, name, .. }) = (self.is_piped(), self.messages);
        if !read_up_to(&name, &mut input, 1)?.is_empty() {
            return Err(Error::data(format!(
                "{name}: more follows the end of the Arrow stream; to join tables of events, give \
                 them to `ingest` as separate files"
            )));
        }
        let input = if is_piped { None } else { Some(input.finish()?) };
        Ok(Trailer { input, ..self.provenance.unwrap_or_default().into() })
    }
}

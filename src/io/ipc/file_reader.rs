//! Opens a file in Arrow's interprocess communication (IPC) format, or Feather, as a table.
//!
//! The batches are found here because Arrow's own reader unpacks them whatever their size.

use std::fs::File;
use std::io::{Seek, SeekFrom};

use arrow::array::RecordBatch;
use arrow::buffer::Buffer;
use arrow::ipc::{Block, root_as_footer};

use super::checked_file::CheckedFile;
use super::decoder::{MessageDecoder, parse_message, read_up_to};
use super::joined::refuse_joined;
use crate::error::Result;
use crate::io::file::input::Input;
use crate::io::file::panic_guard::{damaged, decoding};
use crate::io::provenance::Provenance;
use crate::io::record_batches::unpack::{PackedBatch, PackedFile};
use crate::io::table::{FileMetadata, Table, Trailer};

pub(in crate::io) const MAGIC: &[u8] = b"ARROW1";

fn block_end(block: &Block) -> Option<u64> {
    let lengths = block.bodyLength().checked_add(block.metaDataLength().into())?;
    block.offset().checked_add(lengths)?.try_into().ok()
}

struct BlockReader {
    name: String,
    file: File,
    stored_bytes: u64,
    decoder: MessageDecoder,
}

impl BlockReader {
    fn read(&mut self, block: &Block) -> Result<Option<RecordBatch>> {
        let Self { name, file, stored_bytes, decoder } = self;
        decoding(name, || file.seek(SeekFrom::Start(block.offset() as u64)))?;
        let mut read = |length: u64| match read_up_to(name, file, length)? {
            bytes if bytes.len() as u64 == length => Ok(bytes),
            _ => Err(damaged(name, "a batch runs past its end")),
        };
        let header = read(block.metaDataLength() as u64)?;
        let body = Buffer::from_vec(read(block.bodyLength() as u64)?);
        // Before Arrow 0.15, no marker came before a header's length.
        let header = header.strip_prefix(&[0xff; 4]).unwrap_or(&header);
        let message = parse_message(name, header.get(size_of::<i32>()..).unwrap_or_default())?;
        decoder.decode(message, &body, *stored_bytes)
    }
}

pub(crate) fn open(input: Input) -> Result<Table> {
    let CheckedFile { file, record, footer, has_checksum } = CheckedFile::open(input, MAGIC)?;
    let (name, stored_bytes) = (record.path.clone(), record.bytes);
    let footer = root_as_footer(&footer).ok();
    let (footer, blocks) = footer
        .and_then(|footer| Some((footer, footer.recordBatches()?)))
        .ok_or_else(|| damaged(&name, "its footer cannot be decoded"))?;
    refuse_joined(&name, &file, MAGIC, blocks.iter().filter_map(block_end).max().unwrap_or(0))?;
    let decoder = MessageDecoder::new(&name, footer.schema())?;
    let schema = decoder.schema.clone();
    let lookup = |key: &str| {
        let in_footer = || footer.custom_metadata()?.iter().find(|it| it.key() == Some(key));
        in_footer().and_then(|it| it.value()).or(schema.metadata().get(key).map(String::as_str))
    };
    let provenance = Provenance::from_metadata(&name, lookup)?.unwrap_or_default();
    let mut reader = BlockReader { name: name.clone(), file, stored_bytes, decoder };
    footer.dictionaries().into_iter().flatten().try_for_each(|it| reader.read(it).map(drop))?;

    let share = stored_bytes / blocks.len().max(1) as u64;
    let mut blocks = Vec::from_iter(blocks.iter().copied()).into_iter();
    let next_batch = move || {
        let Some(block) = blocks.next() else { return Ok(None) };
        let rows = reader.read(&block)?;
        let rows = rows.ok_or_else(|| damaged(&reader.name, "a batch is a dictionary"))?;
        Ok(Some(PackedBatch { rows, stored_bytes: share }))
    };
    let file = PackedFile {
        metadata: FileMetadata::new(has_checksum, lookup),
        trailer: Trailer { input: Some(record), ..provenance.into() },
        declared_excess: 0,
    };
    Ok(file.into_table(&name, &schema, next_batch))
}

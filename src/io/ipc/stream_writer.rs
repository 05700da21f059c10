//! Writes an Arrow stream with the table's provenance, the record of how the table was made.
//!
//! Row counts and checksums are known only at the end, so the schema message announces the
//! provenance, and a last batch of no rows carries it as metadata, which other readers ignore.
//! arrow-rs cannot put metadata on a message, so those two messages are built here. Every message
//! is framed here too, since its header ends with its checksums.

use std::collections::VecDeque;
use std::io::Write;
use std::sync::Arc;

use arrow::array::RecordBatch;
use arrow::buffer::Buffer;
use arrow::datatypes::{Metadata, Schema};
use arrow::error::{ArrowError, Result};
use arrow::ipc::writer::{
    DictionaryTracker, IpcDataGenerator, IpcWriteContext, IpcWriteOptions, StreamEncoder,
};
use arrow::ipc::{self, convert};
use flatbuffers::FlatBufferBuilder;

use super::message_checksum::{PREFIX_BYTES, with_checksums};
use crate::io::provenance::{PROVENANCE_FOLLOWS_KEY, PROVENANCE_KEY};

/// It starts every message, and with a length of 0 ends the stream.
const MARKER: [u8; 4] = [0xff; 4];

pub(crate) struct StreamWriter<W> {
    pub output: W,
    schema: Schema,
    encoder: StreamEncoder,
}

impl<W: Write> StreamWriter<W> {
    /// Writes the schema, announcing that provenance will follow.
    pub fn new(mut output: W, schema: Schema) -> Result<Self> {
        let (mut builder, mut tracker) = (FlatBufferBuilder::new(), DictionaryTracker::new(false));
        let mut encoder = convert::IpcSchemaEncoder::new().with_dictionary_tracker(&mut tracker);
        let message = ipc::MessageArgs {
            version: ipc::MetadataVersion::V5,
            header_type: ipc::MessageHeader::Schema,
            header: Some(encoder.schema_to_fb_offset(&mut builder, &schema).as_union_value()),
            ..ipc::MessageArgs::default()
        };
        let encoder = StreamEncoder::try_new(&schema)?;
        write_annotated(
            &mut output,
            builder,
            message,
            (PROVENANCE_FOLLOWS_KEY, "true"),
            Vec::new(),
        )?;
        Ok(Self { output, schema, encoder })
    }

    /// Writes a batch and any dictionaries that it needs. Their values are not copied on the way.
    pub fn write(&mut self, rows: &RecordBatch) -> Result<()> {
        let mut encoded = VecDeque::from(self.encoder.encode(rows)?);
        let joined =
            |parts: Vec<Buffer>| parts.iter().flat_map(|it| it.to_vec()).collect::<Vec<_>>();
        while let [_, _, _, _, a, b, c, d] = joined(take(&mut encoded, PREFIX_BYTES))[..] {
            let header = joined(take(&mut encoded, u32::from_le_bytes([a, b, c, d]) as usize));
            let message = ipc::root_as_message(&header).map_err(|_| not_a_batch())?;
            // Arrow's encoder starts with a schema message of its own, which is left out.
            if message.header_type() != ipc::MessageHeader::Schema {
                let body = take(&mut encoded, message.bodyLength() as usize);
                write_message(&mut self.output, header, &body)?;
            }
        }
        Ok(self.output.flush()?)
    }

    /// Writes the provenance, given as JSON, and the end marker.
    pub fn close(mut self, provenance: &str) -> Result<W> {
        write_provenance(&mut self.output, self.schema, provenance)?;
        self.output.write_all(&[MARKER, [0; 4]].concat())?;
        Ok(self.output)
    }
}

fn not_a_batch() -> ArrowError {
    ArrowError::IpcError("an encoded batch is not a batch".to_owned())
}

/// Removes so many bytes from the front of the buffers.
fn take(buffers: &mut VecDeque<Buffer>, mut bytes: usize) -> Vec<Buffer> {
    let mut taken = Vec::new();
    while let Some(mut next) = buffers.pop_front_if(|_| bytes > 0) {
        if next.len() > bytes {
            buffers.push_front(next.slice(bytes));
            next = next.slice_with_length(0, bytes);
        }
        bytes -= next.len();
        taken.push(next);
    }
    taken
}

fn write_message(mut output: impl Write, header: Vec<u8>, body: &[Buffer]) -> Result<()> {
    let header = with_checksums(header, body.iter().map(Buffer::as_slice));
    output.write_all(&[&MARKER[..], &(header.len() as u32).to_le_bytes(), &header].concat())?;
    Ok(body.iter().try_for_each(|part| output.write_all(part))?)
}

/// Writes a batch of no rows that carries the provenance.
fn write_provenance(output: impl Write, schema: Schema, json: &str) -> Result<()> {
    let (generator, options) = (IpcDataGenerator::default(), IpcWriteOptions::default());
    let mut dictionaries = DictionaryTracker::new(false);
    generator.schema_to_bytes_with_dictionary_tracker(&schema, &mut dictionaries, &options);
    let empty = RecordBatch::new_empty(Arc::new(schema));
    let (_, plain) =
        generator.encode(&empty, &mut dictionaries, &options, &mut IpcWriteContext::default())?;
    let message = ipc::root_as_message(&plain.ipc_message).map_err(|_| not_a_batch())?;
    let batch = message.header_as_record_batch().ok_or_else(not_a_batch)?;

    // A finished FlatBuffer cannot be extended, so Arrow's message is copied into a new one.
    let mut builder = FlatBufferBuilder::new();
    let header = ipc::RecordBatchArgs {
        nodes: batch.nodes().map(|nodes| builder.create_vector_from_iter(nodes.iter())),
        buffers: batch.buffers().map(|buffers| builder.create_vector_from_iter(buffers.iter())),
        variadicBufferCounts: batch
            .variadicBufferCounts()
            .map(|counts| builder.create_vector_from_iter(counts.iter())),
        ..ipc::RecordBatchArgs::default()
    };
    let message = ipc::MessageArgs {
        version: message.version(),
        header_type: ipc::MessageHeader::RecordBatch,
        header: Some(ipc::RecordBatch::create(&mut builder, &header).as_union_value()),
        bodyLength: message.bodyLength(),
        custom_metadata: None,
    };
    write_annotated(output, builder, message, (PROVENANCE_KEY, json), plain.arrow_data)
}

fn write_annotated<'a>(
    output: impl Write,
    mut builder: FlatBufferBuilder<'a>,
    mut message: ipc::MessageArgs<'a>,
    key_value: (&str, &str),
    arrow_data: Vec<u8>,
) -> Result<()> {
    let metadata = Metadata::from([key_value]);
    message.custom_metadata = Some(convert::metadata_to_fb(&mut builder, &metadata));
    let root = ipc::Message::create(&mut builder, &message);
    builder.finish(root, None);
    write_message(output, builder.finished_data().to_vec(), &[Buffer::from_vec(arrow_data)])
}

//! Opens a Parquet file as a table.

use std::sync::Arc;

use arrow::array::RecordBatchReader;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};

use super::column_types::column_types;
use super::{MAGIC, size};
use crate::error::Result;
use crate::io::file::input::Input;
use crate::io::file::panic_guard::decoding;
use crate::io::ipc::checked_file::CheckedFile;
use crate::io::ipc::joined::refuse_joined;
use crate::io::provenance::Provenance;
use crate::io::record_batches::unpack::{PackedBatch, PackedFile, share_of};
use crate::io::table::{FileMetadata, Table, Trailer};

pub(crate) fn open(input: Input) -> Result<Table> {
    let CheckedFile { file, record, footer, has_checksum } = CheckedFile::open(input, MAGIC)?;
    let (name, stored_bytes) = (record.path.clone(), record.bytes);
    let footer = Arc::new(decoding(&name, || ParquetMetaDataReader::decode_metadata(&footer))?);
    refuse_joined(&name, &file, MAGIC, data_end(&footer))?;
    let pairs = footer.file_metadata().key_value_metadata();
    let lookup = |key: &str| pairs?.iter().find(|pair| pair.key == key)?.value.as_deref();
    let provenance = Provenance::from_metadata(&name, lookup)?;
    let mut notes = Vec::new();
    let types = column_types(&name, &footer, provenance.is_some(), &mut notes)?;
    let in_schema = |key: &str| types.schema().metadata().get(key).map(String::as_str);
    let metadata = FileMetadata::new(has_checksum, |key| lookup(key).or(in_schema(key)));
    let size = size::measure(&name, &file, stored_bytes, types.metadata())?;
    let all_rows = size::row_count(types.metadata());
    let mut reader = decoding(&name, || {
        let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(file, types);
        builder.with_batch_size(size.batch_rows).build()
    })?;

    let trailer = Trailer { input: Some(record), notes, ..provenance.unwrap_or_default().into() };
    let (schema, mut rows_left) = (reader.schema(), all_rows);
    let file = PackedFile { metadata, trailer, declared_excess: size.excess };
    Ok(file.into_table(&name.clone(), &schema, move || {
        let Some(rows) = decoding(&name, || reader.next().transpose())? else { return Ok(None) };
        // Rows beyond the declared number account for none of the file.
        let declared = rows_left.min(rows.num_rows() as u64);
        rows_left -= declared;
        Ok(Some(PackedBatch { rows, stored_bytes: share_of(stored_bytes, declared, all_rows) }))
    }))
}

/// Returns the offset at which the last column chunk ends.
fn data_end(footer: &ParquetMetaData) -> u64 {
    let end = |chunk: &ColumnChunkMetaData| {
        let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
        start.saturating_add(chunk.compressed_size())
    };
    let chunks = footer.row_groups().iter().flat_map(|group| group.columns());
    chunks.map(end).max().unwrap_or(0).try_into().unwrap_or(0)
}

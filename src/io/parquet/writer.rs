//! Writes Parquet, encoding and compressing the columns in parallel.

use std::io::Write;
use std::sync::Arc;

use arrow::array::RecordBatch;
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::{DataType, Metadata, Schema, SchemaRef};
use parquet::arrow::arrow_writer::{
    ArrowColumnWriter, ArrowRowGroupWriterFactory, ArrowWriterOptions, compute_leaves,
};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowWriter, encode_arrow_schema};
use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use rayon::prelude::*;

use super::MAGIC;
use super::stored_types::{needs_arrow_schema, stored_schema};
use crate::io::ipc::footer::ChecksumWriter;

/// A row group is held in memory until it is complete. This is also DuckDB's own size.
const ROW_GROUP_ROWS: usize = 122_880;
/// A heuristic: fewer rows are encoded in less time than it takes to wake other threads.
const MIN_PARALLEL_ROWS: usize = 512;
/// These columns differ in every event, so dictionary encoding is turned off for them.
const DISTINCT_COLUMNS: [&str; 2] = ["id", "time"];

pub(crate) struct ParquetWriter<W: Write + Send> {
    file: SerializedFileWriter<ChecksumWriter<W>>,
    /// The columns in the types in which they are stored.
    schema: SchemaRef,
    metadata: Vec<(String, String)>,
    factory: ArrowRowGroupWriterFactory,
    /// The writers of the open row group, one for each leaf of the schema.
    columns: Vec<ArrowColumnWriter>,
    rows_in_group: usize,
}

fn columns_per_task(rows: usize) -> usize {
    if rows < MIN_PARALLEL_ROWS { usize::MAX } else { 1 }
}

impl<W: Write + Send> ParquetWriter<W> {
    pub fn new(writer: W, schema: &SchemaRef) -> Result<Self> {
        // The parquet crate would panic on these types.
        for field in schema.flattened_fields() {
            if let DataType::Union(..) | DataType::FixedSizeBinary(0) = field.data_type() {
                let message = format!("Parquet has no type for {}", field.data_type());
                return Err(ParquetError::General(message));
            }
        }
        let mut properties =
            WriterProperties::builder().set_compression(Compression::ZSTD(ZstdLevel::default()));
        for column in DISTINCT_COLUMNS {
            properties = properties.set_column_dictionary_enabled(column.into(), false);
        }
        let options = ArrowWriterOptions::new()
            .with_properties(properties.build())
            .with_skip_arrow_metadata(true);
        let (writer, schema) = (ChecksumWriter::new(writer), Arc::new(stored_schema(schema)));
        let writer = ArrowWriter::try_new_with_options(writer, schema.clone(), options)?;
        let (file, factory) = writer.into_serialized_writer()?;
        Ok(Self {
            file,
            schema,
            metadata: Vec::new(),
            factory,
            columns: Vec::new(),
            rows_in_group: 0,
        })
    }

    pub fn add_metadata(&mut self, key: &str, value: &str) {
        self.metadata.push((key.to_owned(), value.to_owned()));
    }

    pub fn write(&mut self, rows: &RecordBatch) -> Result<()> {
        let mut written = 0;
        while written < rows.num_rows() {
            let length = (rows.num_rows() - written).min(ROW_GROUP_ROWS - self.rows_in_group);
            self.add_to_group(&rows.slice(written, length))?;
            written += length;
            if self.rows_in_group == ROW_GROUP_ROWS {
                self.close_group()?;
            }
        }
        Ok(())
    }

    fn add_to_group(&mut self, rows: &RecordBatch) -> Result<()> {
        if self.rows_in_group == 0 {
            let group = self.file.flushed_row_groups().len();
            self.columns = self.factory.create_column_writers(group)?;
        }
        self.rows_in_group += rows.num_rows();
        let mut leaves = Vec::new();
        let strict = CastOptions { safe: false, ..CastOptions::default() };
        for (field, column) in self.schema.fields().iter().zip(rows.columns()) {
            let stored = cast_with_options(column, field.data_type(), &strict)?;
            leaves.extend(compute_leaves(field, &stored)?);
        }
        let columns = self.columns.par_iter_mut().zip(leaves);
        columns
            .with_min_len(columns_per_task(rows.num_rows()))
            .map(|(column, leaf)| column.write(&leaf))
            .reduce(|| Ok(()), Result::and)
    }

    fn close_group(&mut self) -> Result<()> {
        let rows @ 1.. = std::mem::take(&mut self.rows_in_group) else { return Ok(()) };
        let columns = std::mem::take(&mut self.columns).into_par_iter();
        let chunks: Vec<_> =
            columns.with_min_len(columns_per_task(rows)).map(ArrowColumnWriter::close).collect();
        let mut group = self.file.next_row_group()?;
        chunks.into_iter().try_for_each(|chunk| chunk?.append_to_row_group(&mut group))?;
        group.close().map(drop)
    }

    /// Writes out every row so far.
    pub fn flush(&mut self) -> Result<()> {
        self.close_group()?;
        Ok(self.file.flush()?)
    }

    /// Writes the remaining rows, the checksum and the footer.
    pub fn close(mut self) -> Result<()> {
        self.close_group()?;
        if needs_arrow_schema(&self.schema) {
            // The schema repeats the other keys, since pyarrow shows only the schema's.
            let metadata = Metadata::from_iter(self.metadata.clone());
            let schema = Schema::clone(&self.schema).with_metadata(metadata);
            self.add_metadata(ARROW_SCHEMA_META_KEY, &encode_arrow_schema(&schema));
        }
        for (key, value) in self.metadata {
            self.file.append_key_value_metadata(KeyValue::new(key, value));
        }
        self.file.inner_mut().hold();
        // `finish` keeps the I/O error of a failed write, which `into_inner` would turn into text.
        self.file.finish()?;
        Ok(self.file.inner_mut().finish(MAGIC)?)
    }
}

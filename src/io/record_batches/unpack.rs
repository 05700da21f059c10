//! Turns the batches of a Parquet or Arrow input into a table's, and counts what they unpack to.
//!
//! The count is set against the share of the input that has been read, so an input that passes the
//! limit does so near its start, before a stage holds much of it.

use arrow::array::RecordBatch;
use arrow::datatypes::{Schema, SchemaRef};

use super::import::{plain_batch, plain_schema};
use super::size::{VALUE_BYTES, unpacked_bytes};
use crate::error::{Error, Result};
use crate::io::file::decompress::{MAX_ROW_BYTES, excess, row_too_large};
use crate::io::file::panic_guard::decoding;
use crate::io::provenance::Provenance;
use crate::io::table::{BATCH_ROWS, Batch, FileMetadata, Source, Table, Trailer};

/// Rows as a decoder gives them, in any number and perhaps with dictionaries.
pub(in crate::io) struct PackedBatch {
    pub rows: RecordBatch,
    /// The share of the input's size that the rows account for.
    pub stored_bytes: u64,
}

pub(in crate::io) struct Unpacker {
    name: String,
    pub schema: SchemaRef,
    /// What is left of the latest batch.
    rest: Option<PackedBatch>,
    unpacked_bytes: u64,
    stored_bytes: u64,
    /// The greatest [`excess`] so far.
    pub excess: u64,
}

impl Unpacker {
    pub fn new(name: &str, written: &Schema) -> Self {
        let (name, schema) = (name.to_owned(), plain_schema(written));
        Self { name, schema, rest: None, unpacked_bytes: 0, stored_bytes: 0, excess: 0 }
    }

    /// Takes a batch once the one before is used up. Its number of rows may already be too great.
    pub fn push(&mut self, batch: PackedBatch) {
        let row_bytes = batch.rows.num_columns().max(1) as u64 * VALUE_BYTES;
        let least = row_bytes.saturating_mul(batch.rows.num_rows() as u64);
        let stored = self.stored_bytes + batch.stored_bytes;
        self.excess = self.excess.max(excess(self.unpacked_bytes.saturating_add(least), stored));
        self.rest = Some(batch);
    }

    /// The next rows of the latest batch. There are fewer of them if they are long.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        let rest = self.rest.take().filter(|rest| rest.rows.num_rows() > 0);
        let Some(PackedBatch { rows, stored_bytes }) = rest else { return Ok(None) };
        let total = rows.num_rows();
        let lengths = std::iter::successors(Some(total.min(BATCH_ROWS)), |length| Some(length / 2));
        let mut starts = lengths.take_while(|&length| length > 0).map(|it| rows.slice(0, it));
        let measure = |start| unpacked_bytes(&start, MAX_ROW_BYTES).map(|bytes| (start, bytes));
        let (start, bytes) = decoding(&self.name, || Ok::<_, Error>(starts.find_map(measure)))?
            .ok_or_else(|| row_too_large(&self.name))?;

        let length = start.num_rows();
        let share = share_of(stored_bytes, length as u64, total as u64);
        self.stored_bytes += share;
        self.unpacked_bytes += bytes;
        self.excess = self.excess.max(excess(self.unpacked_bytes, self.stored_bytes));
        decoding(&self.name, || {
            self.rest = (length < total).then(|| PackedBatch {
                rows: rows.slice(length, total - length),
                stored_bytes: stored_bytes - share,
            });
            plain_batch(&start, &self.schema).map(Some)
        })
    }
}

/// The bytes that fall to `rows` of `all_rows`, rounded up.
pub(in crate::io) fn share_of(bytes: u64, rows: u64, all_rows: u64) -> u64 {
    (u128::from(bytes) * u128::from(rows)).div_ceil(all_rows.max(rows).max(1).into()) as u64
}

/// What is known of a Parquet or Arrow file once its footer has been read.
pub(in crate::io) struct PackedFile {
    pub metadata: FileMetadata,
    pub trailer: Trailer,
    /// The [`excess`] of the whole file, as far as the sizes that it declares show it.
    pub declared_excess: u64,
}

impl PackedFile {
    /// Makes the file's table. `next_batch` may run on any thread.
    pub fn into_table(
        self,
        name: &str,
        written: &Schema,
        next_batch: impl FnMut() -> Result<Option<PackedBatch>> + Send + 'static,
    ) -> Table {
        let unpacker = Unpacker { excess: self.declared_excess, ..Unpacker::new(name, written) };
        let schema = unpacker.schema.clone();
        let source = FileSource { next_batch, unpacker, trailer: self.trailer };
        Table::new(name.to_owned(), schema, source).with_metadata(self.metadata)
    }
}

struct FileSource<F> {
    next_batch: F,
    unpacker: Unpacker,
    trailer: Trailer,
}

impl<F: FnMut() -> Result<Option<PackedBatch>> + Send> Source for FileSource<F> {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        loop {
            if let Some(batch) = self.unpacker.next_batch()? {
                return Ok(Some(batch));
            }
            let Some(packed) = (self.next_batch)()? else { return Ok(None) };
            self.unpacker.push(packed);
        }
    }

    fn is_parallel(&self) -> bool {
        true
    }

    fn known_provenance(&self) -> Option<&Provenance> {
        Some(&self.trailer.provenance)
    }

    fn unpacked_excess(&self) -> u64 {
        self.unpacker.excess
    }

    fn finish(self: Box<Self>) -> Result<Trailer> {
        Ok(self.trailer)
    }
}

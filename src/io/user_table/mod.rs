//! Reads the tables that users type beside a catalogue or a graph: magnitudes of completeness,
//! features of vertices, pairs and partitions.
//!
//! Such a table is opened like any other, so it has the delimiters and encodings of a catalogue. It
//! is then held whole, which lets `numbers` and `times` settle from all of a column what a single
//! value leaves open.

mod numbers;
mod times;

use std::cell::OnceCell;
use std::path::Path;

use arrow::compute::concat_batches;
use arrow::datatypes::SchemaRef;

use super::column_names::{ColumnName, HeaderKeywords};
use super::parsed_name::{ParsedName, SCALES, UTC};
use super::read::{self, ReadOptions};
use super::table::bad_rows::{BadRow, RowError, RowPositions};
use super::table::column::Column;
use super::table::graph::DecimalMark;
use super::table::{Batch, Table, Trailer};
use super::vertex_ids::VertexId;
use crate::error::{Error, Result, arrow_error};
pub(crate) use numbers::NumberFormat;

/// Opens a table that has some of these `columns`. The `advice` is given if it has no header.
pub(crate) fn open(path: &Path, columns: &[ColumnName], advice: &'static str) -> Result<Table> {
    let names = columns.iter().flat_map(|column| column.spellings());
    let header_keywords = HeaderKeywords::with(names).advising(advice);
    read::file_or_folder(path, ReadOptions { header_keywords, sheet: None })
}

pub(crate) struct UserTable {
    pub name: String,
    /// All the rows, with their positions in the file.
    batch: Batch,
    /// The delimiter, if the file is text. Any other format stores its numbers with a point.
    delimiter: Option<u8>,
    /// The decimal mark that the columns show together, once it has been looked for.
    decimal_mark: OnceCell<Option<DecimalMark>>,
}

impl UserTable {
    pub fn read(mut table: Table) -> Result<(Self, Trailer)> {
        let (name, schema) = (table.name().to_owned(), table.schema().clone());
        let (mut batches, mut positions) = (Vec::new(), Vec::new());
        while let Some(batch) = table.next_valid_batch()? {
            positions.extend((0..batch.rows.num_rows()).map(|row| batch.positions.of(row)));
            batches.push(batch.rows);
        }
        let rows = concat_batches(&schema, &batches).map_err(arrow_error)?;
        let batch = Batch { positions: RowPositions::Listed(positions), ..rows.into() };
        let delimiter = table.edge_layout.delimiter;
        Ok((Self { name, batch, delimiter, decimal_mark: OnceCell::new() }, table.finish()?))
    }

    pub fn row_count(&self) -> usize {
        self.batch.rows.num_rows()
    }

    fn schema(&self) -> &SchemaRef {
        self.batch.rows.schema_ref()
    }

    /// Finds a column by its name, which may have a remark that changes no value, as `Mc (ML)` and
    /// `start_utc` have.
    pub fn find(&self, wanted: ColumnName) -> Result<Option<usize>> {
        let is_neutral = |word: &String| UTC.iter().chain(&SCALES).any(|it| it == word);
        let with_remark = self.schema().fields().iter().enumerate().filter(|(_, field)| {
            let name = ParsedName::new(field.name());
            wanted.rank(&name.stem).is_some()
                && !name.text.contains('+')
                && name.qualifiers.iter().chain(&name.bracketed).all(is_neutral)
        });
        let only = match with_remark.collect::<Vec<_>>()[..] {
            [(index, _)] => Some(index),
            _ => None,
        };
        Ok(wanted.find(&self.name, self.schema())?.or(only))
    }

    pub fn require(&self, wanted: ColumnName) -> Result<usize> {
        self.find(wanted)?.map_or_else(|| wanted.require(&self.name, self.schema()), Ok)
    }

    pub fn column(&self, index: usize) -> Result<Column> {
        Column::of(&self.name, &self.batch, index)
    }

    /// Calls `read` on each row, and returns the first bad row as an error.
    pub fn map_rows<T>(
        &self,
        mut read: impl FnMut(usize) -> Result<T, RowError>,
    ) -> Result<Vec<T>> {
        let bad = |row, cause| BadRow::of(&self.batch, row, cause).error(&self.name);
        (0..self.row_count()).map(|row| read(row).map_err(|cause| bad(row, cause))).collect()
    }

    /// Reads a column of vertex ids as they are written. `vertex_ids::locate` finds their vertices.
    pub fn ids(&self, index: usize) -> Result<Vec<VertexId<'static>>> {
        let column = self.column(index)?;
        self.map_rows(|row| VertexId::read(&column, row).map(VertexId::into_owned))
    }

    pub fn error(&self, row: usize, cause: RowError, remedy: &str) -> Error {
        BadRow::of(&self.batch, row, cause).error_with(&self.name, remedy)
    }
}

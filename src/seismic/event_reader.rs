//! The input of a stage after `ingest`: checked events, then `cell` if the table has one, then
//! whatever other columns it has.

use std::ops::RangeInclusive;
use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};

use super::event_columns::EventColumns;
use super::events;
use crate::error::{Error, Result, unfit};
use crate::table::ahead::Ahead;
use crate::table::bad_rows::Places;
use crate::table::column::Column;
use crate::table::piece::{Piece, WholeColumns};
use crate::table::{Batch, Ending, Table, build, names, scan};

/// The index of `cell` in a batch that has it.
pub(crate) const CELL: usize = 8;
const CELLS: RangeInclusive<i64> = 0..=i64::MAX;

pub(crate) fn cell_field() -> Arc<Field> {
    Arc::new(Field::new("cell", DataType::Int64, true))
}

pub(crate) struct EventReader {
    batches: Ahead<Table, Batch>,
    conversion: Arc<Conversion>,
    is_empty: bool,
}

/// Which of a table's columns become which of the reader's.
struct Conversion {
    events: EventColumns,
    cell: Option<usize>,
    others: Vec<usize>,
    schema: SchemaRef,
}

impl EventReader {
    pub fn new(table: Table) -> Result<Self> {
        let cell = names::CELL.find(table.name(), table.schema())?;
        Self::reading(table, cell, cell)
    }

    /// Leaves out any `cell` that the table has.
    pub fn ungridded(table: Table) -> Result<Self> {
        let old_cell = names::CELL.find(table.name(), table.schema())?;
        Self::reading(table, old_cell, None)
    }

    fn reading(table: Table, cell_column: Option<usize>, cell: Option<usize>) -> Result<Self> {
        let events = EventColumns::find(&table)?.without_revisions();
        let given = table.schema().fields();
        let is_other = |&index: &usize| !events.uses(index) && cell_column != Some(index);
        let others: Vec<usize> = (0..given.len()).filter(is_other).collect();
        let mut fields = events::schema().fields().to_vec();
        fields.extend(cell.map(|_| cell_field()));
        fields.extend(others.iter().map(|&index| given[index].clone()));
        let schema = Arc::new(Schema::new(fields));
        let conversion = Arc::new(Conversion { events, cell, others, schema });
        let shared = conversion.clone();
        let batches = Ahead::new(table, move |piece| shared.convert(piece));
        Ok(Self { batches, conversion, is_empty: true })
    }

    pub fn name(&self) -> &str {
        self.conversion.events.table()
    }

    pub fn schema(&self) -> &SchemaRef {
        &self.conversion.schema
    }

    pub fn is_gridded(&self) -> bool {
        self.conversion.cell.is_some()
    }

    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        let batch = self.batches.next()?;
        self.is_empty &= batch.as_ref().is_none_or(|batch| batch.rows.num_rows() == 0);
        Ok(batch)
    }

    pub fn finish(self) -> Result<Ending> {
        let mut ending = self.batches.into_source().finish()?;
        let events = &self.conversion.events;
        if self.is_empty {
            return Err(Error::data(format!("{} holds no events", events.table())));
        }
        ending.notes.extend(events.note());
        Ok(ending)
    }
}

impl Conversion {
    fn convert(&self, piece: Piece) -> Result<Batch> {
        let (columns, places) = match piece.read_columns(|given| self.by_column(given)) {
            Some(converted) => converted,
            None => self.by_row(piece.into_batch()?)?,
        };
        let rows = RecordBatch::try_new(self.schema.clone(), columns).map_err(unfit)?;
        Ok(Batch { places, ..rows.into() })
    }

    fn by_column(&self, given: &dyn WholeColumns) -> Option<(Vec<ArrayRef>, Places)> {
        let parsed = self.events.by_column(given)?;
        let mut columns = parsed.events.columns().to_vec();
        if let Some(cell) = self.cell {
            let cells = given.integers(cell)?;
            scan::every(cells.values(), |cell| CELLS.contains(cell)).then_some(())?;
            columns.push(Arc::new(cells));
        }
        for &index in &self.others {
            columns.push(given.unparsed(index)?);
        }
        Some((columns, parsed.places))
    }

    fn by_row(&self, batch: Batch) -> Result<(Vec<ArrayRef>, Places)> {
        let (name, parsed) = (self.events.table(), self.events.by_row(&batch)?);
        if let Some(bad) = parsed.bad.first() {
            return Err(
                bad.error_with(name, "Mend the row, or leave it out with `ingest --skip-bad-rows`")
            );
        }
        let mut columns = parsed.events.columns().to_vec();
        if self.cell.is_some() {
            let (column, mut cells) = (Column::of(name, &batch, self.cell)?, Vec::new());
            batch.read_all(name, |row| column.whole(row, CELLS).map(|cell| cells.push(cell)))?;
            columns.push(build::integers(cells));
        }
        columns.extend(self.others.iter().map(|&index| batch.rows.column(index).clone()));
        Ok((columns, batch.places))
    }
}

//! Reading events from any table whose columns have the usual names.

use std::sync::Arc;

use arrow::array::RecordBatch;
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};

use super::events::{self, Event, EventBuilder};
use crate::error::{Error, Result, unfit};
use crate::table::bad_rows::{BadRow, Place};
use crate::table::column::Column;
use crate::table::vertex_ids::without_zero_decimals;
use crate::table::{Batch, Ending, Table, build, names};

/// Where a table keeps each column of an event.
pub(crate) struct EventColumns {
    /// In the order of the table of events.
    indices: [Option<usize>; 8],
    updated: Option<usize>,
}

/// The valid events of a stretch of a file, and the rows that were not.
pub(crate) struct Parsed {
    pub events: RecordBatch,
    /// When each event was last revised, if the file says.
    pub revised: Vec<Option<i64>>,
    pub places: Vec<Place>,
    pub bad: Vec<BadRow>,
}

impl EventColumns {
    pub fn find(table: &Table) -> Result<Self> {
        let optional = |name: names::Name| name.find(table.name(), table.schema());
        let required = |name: names::Name| name.require(table.name(), table.schema()).map(Some);
        let indices = [
            optional(names::ID)?,
            required(names::TIME)?,
            required(names::LATITUDE)?,
            required(names::LONGITUDE)?,
            optional(names::DEPTH)?,
            required(names::MAGNITUDE)?,
            optional(names::MAGNITUDE_TYPE)?,
            optional(names::EVENT_TYPE)?,
        ];
        Ok(Self { indices, updated: optional(names::UPDATED)? })
    }

    /// Says which columns were not found, in case they go by an unknown name.
    pub fn note(&self, table: &str) -> Option<String> {
        let schema = events::schema();
        let absent = schema.fields().iter().zip(self.indices).filter(|(_, index)| index.is_none());
        let absent: Vec<&str> = absent.map(|(field, _)| field.name().as_str()).collect();
        (!absent.is_empty()).then(|| format!("{table} has no {}", absent.join(", no ")))
    }

    pub fn parse(&self, table: &str, batch: &Batch) -> Result<Parsed> {
        let [id, time, latitude, longitude, depth, magnitude, magnitude_type, event_type] =
            self.indices.map(|index| Column::of(table, batch, index));
        let (id, time, latitude, longitude) = (id?, time?, latitude?, longitude?);
        let (depth, magnitude, magnitude_type, event_type) =
            (depth?, magnitude?, magnitude_type?, event_type?);
        let updated = Column::of(table, batch, self.updated)?;
        let (mut events, mut revised, mut places) =
            (EventBuilder::default(), Vec::new(), Vec::new());
        let bad = batch.sift(|row| {
            let revision = updated.time(row)?;
            events.push(&Event {
                id: id.text(row).as_deref().map(without_zero_decimals),
                time: time.required(time.time(row)?)?,
                latitude: latitude.required(latitude.number(row)?)?,
                longitude: longitude.required(longitude.number(row)?)?,
                depth_km: depth.number(row)?,
                magnitude: magnitude.number(row)?,
                magnitude_type: magnitude_type.text(row).as_deref(),
                event_type: event_type.text(row).as_deref(),
            })?;
            revised.push(revision.map(|time| time.0));
            places.push(batch.place(row));
            Ok(())
        });
        // Skipping these rows would leave the shallowest, with their metres taken for kilometres.
        let too_deep = (0..batch.rows.num_rows()).filter(
            |&row| matches!(depth.number(row), Ok(Some(depth)) if depth > events::DEEPEST_KM),
        );
        if bad.len() > 1 && 3 * too_deep.count() > batch.rows.num_rows() {
            return Err(Error::data(format!(
                "{table}: the depths run to thousands, so they seem to be in metres; convert them to kilometres"
            )));
        }
        Ok(Parsed { events: events.finish(), revised, places, bad })
    }
}

/// The input of a stage after `ingest`: checked events, then `cell` if the table has one, then
/// whatever other columns it has.
pub(crate) struct EventReader {
    table: Table,
    columns: EventColumns,
    cell: Option<usize>,
    others: Vec<usize>,
    schema: SchemaRef,
    is_empty: bool,
}

/// The index of `cell` in a batch that has it.
pub(crate) const CELL: usize = 8;

pub(crate) fn cell_field() -> Arc<Field> {
    Arc::new(Field::new("cell", DataType::Int64, true))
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
        // Only `ingest` looks at revisions.
        let columns = EventColumns { updated: None, ..EventColumns::find(&table)? };
        let given = table.schema().fields();
        let is_other =
            |&index: &usize| !columns.indices.contains(&Some(index)) && cell_column != Some(index);
        let others: Vec<usize> = (0..given.len()).filter(is_other).collect();
        let mut fields = events::schema().fields().to_vec();
        fields.extend(cell.map(|_| cell_field()));
        fields.extend(others.iter().map(|&index| given[index].clone()));
        Ok(Self {
            table,
            columns,
            cell,
            others,
            schema: Arc::new(Schema::new(fields)),
            is_empty: true,
        })
    }

    pub fn name(&self) -> &str {
        self.table.name()
    }

    pub fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    pub fn is_gridded(&self) -> bool {
        self.cell.is_some()
    }

    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        let Some(mut batch) = self.table.next_batch()? else { return Ok(None) };
        let name = self.table.name();
        let parsed = self.columns.parse(name, &batch)?;
        if let Some(bad) = parsed.bad.first() {
            return Err(
                bad.error_with(name, "Mend the row, or leave it out with `ingest --skip-bad-rows`")
            );
        }
        let mut columns = parsed.events.columns().to_vec();
        if self.cell.is_some() {
            let (column, mut cells) = (Column::of(name, &batch, self.cell)?, Vec::new());
            batch.read_all(name, |row| {
                column.whole(row, 0..=i64::MAX).map(|cell| cells.push(cell))
            })?;
            columns.push(build::integers(cells));
        }
        columns.extend(self.others.iter().map(|&index| batch.rows.column(index).clone()));
        batch.rows = RecordBatch::try_new(self.schema.clone(), columns).map_err(unfit)?;
        self.is_empty &= batch.rows.num_rows() == 0;
        Ok(Some(batch))
    }

    pub fn finish(self) -> Result<Ending> {
        let name = self.table.name().to_owned();
        let mut ending = self.table.finish()?;
        if self.is_empty {
            return Err(Error::data(format!("{name} holds no events")));
        }
        ending.notes.extend(self.columns.note(&name));
        Ok(ending)
    }
}

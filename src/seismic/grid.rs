//! The `grid` stage: gives each event its cell, and drops those outside the region.

use std::sync::Arc;

use arrow::array::{BooleanArray, Int64Array, RecordBatch};
use arrow::buffer::BooleanBuffer;
use arrow::compute::filter_record_batch;
use arrow::datatypes::{Schema, SchemaRef};
use serde::{Deserialize, Serialize};

use super::event_reader::{CELL, EventReader, cell_field};
use super::events::Events;
use super::lattice::Lattice;
use super::region::Region;
use crate::error::{Error, Result, in_stage, unfit};
use crate::table::provenance::StageRecord;
use crate::table::{Batch, Ending, Source, Table};

const STAGE: &str = "grid";
const CELL_KM: f64 = 10.0;
/// The cell of an event that is about to be dropped.
const OUTSIDE: i64 = -1;

/// The settings of [`grid`].
#[derive(Debug, Clone, PartialEq, clap::Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GridSettings {
    /// The region in degrees, borders included; it must be given
    #[arg(long, value_name = "W/E/S/N", allow_hyphen_values = true)]
    pub region: Option<Region>,

    /// The side of a cell in kilometres
    #[arg(long, value_name = "KM", default_value_t = CELL_KM)]
    pub cell_km: f64,

    /// The latitude at which cells are square; by default the middle of the region
    #[arg(long, value_name = "DEGREES")]
    pub standard_parallel: Option<f64>,
}

impl Default for GridSettings {
    fn default() -> Self {
        Self { region: None, cell_km: CELL_KM, standard_parallel: None }
    }
}

impl GridSettings {
    pub(crate) fn check(&self) -> Result<Lattice> {
        let region = self.region.ok_or_else(|| {
            Error::usage("--region is missing; give west/east/south/north, as in -122/-114/32/37")
        })?;
        Lattice::new(region, self.cell_km, self.standard_parallel)
    }
}

/// Adds the column `cell` to a table of events, a batch at a time.
///
/// # Errors
/// If the settings are invalid or the table does not hold events. That no event lies in the
/// region is an error of the table returned.
pub fn grid(events: Table, settings: &GridSettings) -> Result<Table> {
    in_stage(STAGE, || {
        let lattice = settings.check()?;
        let events = EventReader::ungridded(events)?;
        let mut fields = events.schema().fields().to_vec();
        fields.insert(CELL, cell_field());
        let schema = Arc::new(Schema::new(fields));
        let mut record = StageRecord::new(STAGE, settings);
        record.set_results(&lattice);
        let gridding =
            Gridding { events, lattice, schema: schema.clone(), record, first_place: None };
        Ok(Table::of_stage(STAGE, schema, gridding))
    })
}

struct Gridding {
    events: EventReader,
    lattice: Lattice,
    schema: SchemaRef,
    record: StageRecord,
    first_place: Option<(f64, f64)>,
}

impl Source for Gridding {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        let Some(Batch { rows, .. }) = self.events.next_batch()? else { return Ok(None) };
        let events = Events::of(&rows);
        let places = events.latitudes.iter().copied().zip(events.longitudes.iter().copied());
        self.first_place = self.first_place.or(places.clone().next());
        let cell =
            |(latitude, longitude)| self.lattice.cell(latitude, longitude).unwrap_or(OUTSIDE);
        let cells: Vec<i64> = places.map(cell).collect();
        let inside = BooleanArray::from(BooleanBuffer::collect_bool(cells.len(), |row| {
            cells[row] != OUTSIDE
        }));
        self.record.rows.keep(inside.true_count() as u64);
        self.record.rows.discard(inside.false_count() as u64, "outside the region");
        let mut columns = rows.columns().to_vec();
        columns.insert(CELL, Arc::new(Int64Array::from(cells)));
        let gridded = RecordBatch::try_new(self.schema.clone(), columns).map_err(unfit)?;
        Ok(Some(filter_record_batch(&gridded, &inside).map_err(unfit)?.into()))
    }

    fn finish(mut self: Box<Self>) -> Result<Ending> {
        let input = self.events.finish()?;
        if let (0, Some((latitude, longitude))) = (self.record.rows.kept, self.first_place) {
            return Err(Error::data(format!(
                "--region={} leaves none of the {} events; the first lies at longitude {longitude}, \
                 latitude {latitude}. The order is west/east/south/north",
                self.lattice.region, self.record.rows.read
            )));
        }
        let Lattice { rows, columns, cell_km, .. } = self.lattice;
        self.record.notes.push(format!("{rows} rows by {columns} columns of {cell_km} km"));
        Ok(self.record.after(input))
    }
}

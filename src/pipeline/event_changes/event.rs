//! One event of a run as it is compared between runs, and the reading of a table of them.

use std::path::Path;

use arrow::array::{Array, AsArray, RecordBatch};

use crate::catalogue::events::Events;
use crate::catalogue::sphere::LatLon;
use crate::error::Result;
use crate::io::table::Table;
use crate::io::time::Time;
use crate::seismic::event_reader::EventReader;

pub(super) struct Event {
    pub id: Option<String>,
    pub time: i64,
    pub epicentre: LatLon,
    pub depth_km: Option<f64>,
    pub magnitude: Option<f64>,
    magnitude_type: Option<String>,
    event_type: Option<String>,
}

impl Event {
    fn at(rows: &RecordBatch, row: usize) -> Self {
        let text = |name: &str| {
            let column = rows.column_by_name(name)?.as_string_opt::<i32>()?;
            column.is_valid(row).then(|| column.value(row).to_owned())
        };
        let events = Events::of(rows);
        Self {
            id: text("id"),
            time: events.times[row],
            epicentre: (events.latitudes[row], events.longitudes[row]),
            depth_km: events.depth_km(row),
            magnitude: events.magnitude(row),
            magnitude_type: text("magnitude_type"),
            event_type: text("event_type"),
        }
    }

    /// The id that the catalogue gave. `sequences` gives an event without one its time as its id.
    pub fn own_id(&self) -> Option<&str> {
        self.id.as_deref().filter(|id| !id.starts_with(&Time(self.time).to_string()))
    }

    /// Names the columns, other than the id, in which two events differ.
    pub fn differences(&self, other: &Self) -> impl Iterator<Item = &'static str> + use<> {
        let fields = [
            ("time", self.time != other.time),
            ("latitude", self.epicentre.0 != other.epicentre.0),
            ("longitude", self.epicentre.1 != other.epicentre.1),
            ("depth_km", self.depth_km != other.depth_km),
            ("magnitude", self.magnitude != other.magnitude),
            ("magnitude_type", self.magnitude_type != other.magnitude_type),
            ("event_type", self.event_type != other.event_type),
        ];
        fields.into_iter().filter_map(|(name, differs)| differs.then_some(name))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.differences(other).next().is_none()
    }
}

/// Reads a table one event at a time.
pub(super) struct EventCursor {
    reader: Option<EventReader>,
    rows: RecordBatch,
    next_row: usize,
}

impl EventCursor {
    pub fn open(path: &Path) -> Result<Self> {
        let reader = EventReader::without_cells(Table::open(path)?)?;
        Ok(Self {
            rows: RecordBatch::new_empty(reader.schema().clone()),
            reader: Some(reader),
            next_row: 0,
        })
    }

    pub fn next(&mut self) -> Result<Option<Event>> {
        while self.next_row == self.rows.num_rows() {
            match self.reader.as_mut().map(EventReader::next_batch).transpose()?.flatten() {
                Some(batch) => (self.rows, self.next_row) = (batch.rows, 0),
                None => {
                    return self.reader.take().map(EventReader::finish).transpose().map(|_| None);
                }
            }
        }
        self.next_row += 1;
        Ok(Some(Event::at(&self.rows, self.next_row - 1)))
    }
}

//! The table of events: one row, what makes it valid, and batches of them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use arrow::array::{
    Array, AsArray, Float64Array, Float64Builder, RecordBatch, StringArray, StringBuilder,
    TimestampMicrosecondBuilder,
};
use arrow::datatypes::{SchemaRef, TimestampMicrosecondType};

use super::event_type;
use crate::table::bad_rows::Fault;
use crate::table::build::batch;
use crate::table::time::Time;

pub(crate) const DEEPEST_KM: f64 = 1000.0;

/// An event as a file gives it.
pub(crate) struct Event<'a> {
    pub id: Option<&'a str>,
    pub time: Time,
    pub latitude: f64,
    pub longitude: f64,
    pub depth_km: Option<f64>,
    pub magnitude: Option<f64>,
    pub magnitude_type: Option<&'a str>,
    pub event_type: Option<&'a str>,
}

fn plausible(
    field: &str,
    value: Option<f64>,
    range: RangeInclusive<f64>,
    hint: &str,
) -> Result<(), Fault> {
    match value.filter(|value| !range.contains(value)) {
        Some(value) => {
            let (least, most) = range.into_inner();
            Err(Fault::in_field(field, format!("{value:?} lies outside {least} to {most}{hint}")))
        }
        None => Ok(()),
    }
}

#[derive(Default)]
pub(crate) struct EventBuilder {
    ids: StringBuilder,
    times: TimestampMicrosecondBuilder,
    latitudes: Float64Builder,
    longitudes: Float64Builder,
    depths: Float64Builder,
    magnitudes: Float64Builder,
    magnitude_types: StringBuilder,
    event_types: StringBuilder,
}

impl EventBuilder {
    /// Checks an event and adds it in the table's own conventions.
    pub fn push(&mut self, event: &Event) -> Result<(), Fault> {
        const PLACEHOLDER: &str = "; leave an unknown one empty";
        plausible("latitude", Some(event.latitude), -90.0..=90.0, "")?;
        plausible("longitude", Some(event.longitude), -180.0..=360.0, "")?;
        plausible(
            "depth",
            event.depth_km,
            -10.0..=DEEPEST_KM,
            "; give it in kilometres, or leave it empty",
        )?;
        plausible("magnitude", event.magnitude, -8.9..=10.0, PLACEHOLDER)?;
        let is_untyped =
            |kind: &str| ["n", "un", "unk"].iter().any(|code| code.eq_ignore_ascii_case(kind));
        let is_placeholder =
            event.magnitude == Some(0.0) && event.magnitude_type.is_some_and(is_untyped);

        self.ids.append_option(event.id);
        self.times.append_value(event.time.0);
        self.latitudes.append_value(event.latitude);
        self.longitudes
            .append_value(event.longitude - if event.longitude > 180.0 { 360.0 } else { 0.0 });
        self.depths.append_option(event.depth_km);
        self.magnitudes.append_option(event.magnitude.filter(|_| !is_placeholder));
        self.magnitude_types.append_option(event.magnitude_type);
        self.event_types.append_option(event.event_type.and_then(event_type::standard_name));
        Ok(())
    }

    pub fn finish(mut self) -> RecordBatch {
        batch([
            ("id", Arc::new(self.ids.finish()) as _),
            ("time", Arc::new(self.times.finish().with_timezone("UTC")) as _),
            ("latitude", Arc::new(self.latitudes.finish()) as _),
            ("longitude", Arc::new(self.longitudes.finish()) as _),
            ("depth_km", Arc::new(self.depths.finish()) as _),
            ("magnitude", Arc::new(self.magnitudes.finish()) as _),
            ("magnitude_type", Arc::new(self.magnitude_types.finish()) as _),
            ("event_type", Arc::new(self.event_types.finish()) as _),
        ])
    }
}

pub(crate) fn schema() -> SchemaRef {
    EventBuilder::default().finish().schema()
}

/// A typed view of a batch that starts with the columns of an [`EventBuilder`].
pub(crate) struct Events<'a> {
    ids: &'a StringArray,
    pub times: &'a [i64],
    pub latitudes: &'a [f64],
    pub longitudes: &'a [f64],
    depths: &'a Float64Array,
    magnitudes: &'a Float64Array,
    event_types: &'a StringArray,
}

impl<'a> Events<'a> {
    pub fn of(rows: &'a RecordBatch) -> Self {
        let numbers = |index| -> &Float64Array { rows.column(index).as_primitive() };
        Self {
            ids: rows.column(0).as_string(),
            times: rows.column(1).as_primitive::<TimestampMicrosecondType>().values(),
            latitudes: numbers(2).values(),
            longitudes: numbers(3).values(),
            depths: numbers(4),
            magnitudes: numbers(5),
            event_types: rows.column(7).as_string(),
        }
    }

    pub fn id(&self, row: usize) -> Option<&'a str> {
        self.ids.is_valid(row).then(|| self.ids.value(row))
    }

    pub fn depth_km(&self, row: usize) -> Option<f64> {
        self.depths.is_valid(row).then(|| self.depths.value(row))
    }

    pub fn magnitude(&self, row: usize) -> Option<f64> {
        self.magnitudes.is_valid(row).then(|| self.magnitudes.value(row))
    }

    pub fn event_type(&self, row: usize) -> Option<&'a str> {
        self.event_types.is_valid(row).then(|| self.event_types.value(row))
    }
}

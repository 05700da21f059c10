//! Counts a fit's events by period and by cluster or group, one batch of events at a time.

use arrow::array::Array;
use ndarray::Array2;

use crate::catalogue::events::Events;
use crate::io::time::{DAY, Time};
use crate::report::overlay::Position;
use crate::report::phrases;

/// The catalogue's span of time is divided into this many equal periods.
const PERIODS: usize = 160;

pub(crate) struct Activity {
    pub span: [Time; 2],
    /// The number of events, with a row for each cluster or group and a column for each period.
    pub counts: Array2<f64>,
    pub vertex_counts: Vec<usize>,
    /// Each row's largest event, if any of its events has a magnitude.
    pub largest: Vec<Option<Earthquake>>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Earthquake {
    pub magnitude: f64,
    pub time: Time,
    pub epicentre: Position,
    pub id: Option<String>,
}

impl Earthquake {
    /// Returns the event in `row`, if it has a magnitude that is above that of `other`.
    pub fn larger_than(other: Option<&Self>, events: &Events, row: usize) -> Option<Self> {
        let magnitude = events.magnitude(row)?;
        other.is_none_or(|other| magnitude > other.magnitude).then(|| Self {
            magnitude,
            time: Time(events.times[row]),
            epicentre: [events.longitudes[row], events.latitudes[row]],
            id: events.ids.is_valid(row).then(|| events.ids.value(row).to_owned()),
        })
    }

    /// Its magnitude and day, as in `M7.3 1992-06-28`.
    pub fn name(&self) -> String {
        format!("{} {}", phrases::magnitude(self.magnitude), phrases::date(self.time))
    }
}

impl Activity {
    pub fn new(span: [Time; 2], rows: usize, vertices: usize) -> Self {
        let counts = Array2::zeros((rows, PERIODS));
        Self { span, counts, vertex_counts: vec![0; vertices], largest: vec![None; rows] }
    }

    /// Returns how far through the span a time lies, from 0 to 1.
    pub fn fraction(&self, time: Time) -> f64 {
        let [start, end] = self.span;
        (time.0 - start.0) as f64 / (end.0 - start.0) as f64
    }

    /// The length of a period, in words.
    pub fn period(&self) -> String {
        let [start, end] = self.span;
        phrases::duration((end.0 - start.0) as f64 / DAY as f64 / PERIODS as f64)
    }

    /// Counts the event in `row` for its vertex, and for each cluster or group of that vertex.
    pub fn add(&mut self, events: &Events, row: usize, vertex: usize, member_of: &[usize]) {
        let period = self.fraction(Time(events.times[row])) * PERIODS as f64;
        self.vertex_counts[vertex] += 1;
        for &index in member_of {
            self.counts[[index, (period as usize).min(PERIODS - 1)]] += 1.0;
            if let Some(larger) = Earthquake::larger_than(self.largest[index].as_ref(), events, row)
            {
                self.largest[index] = Some(larger);
            }
        }
    }
}

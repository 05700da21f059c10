//! The `complete` stage: keeps the earthquakes of a time window that are at or above Mc.

use std::collections::BTreeSet;
use std::str::FromStr;

use arrow::array::BooleanArray;
use arrow::compute::filter_record_batch;
use serde::{Deserialize, Serialize};

use super::event_columns::EventReader;
use super::event_type::{may_be_earthquake, standard_name};
use super::events::Events;
use crate::error::{Error, Result, in_stage, unfit, within};
use crate::table::names::quoted;
use crate::table::provenance::StageRecord;
use crate::table::time::Time;
use crate::table::{Batch, Ending, Source, Table};

const STAGE: &str = "complete";
/// Lets 2.3 pass 2.1 + 0.2, and a magnitude once stored in 32 bits pass its own value.
const MAGNITUDE_SLACK: f64 = 1e-6;
/// In `--types`, the events that have no type.
const UNTYPED: &str = "blank";
/// Past this many, dropped types are counted together, so that free text cannot fill the memory.
const MOST_TYPES_NAMED: usize = 16;

/// A magnitude of completeness.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "mc must be a number, such as 1.8")]
#[non_exhaustive]
pub enum Mc {
    /// Keeps the magnitudes at or above this one.
    Given(f64),
}

impl FromStr for Mc {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self::Given).map_err(|_| Error::usage("give a magnitude, such as 1.8"))
    }
}

/// The settings of [`complete`].
#[derive(Debug, Clone, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompleteSettings {
    /// The magnitude of completeness: events below it or without a magnitude are dropped
    #[arg(long, value_name = "MAGNITUDE")]
    pub mc: Option<Mc>,

    /// The first instant kept, such as 1984-01-01; UTC unless it has an offset
    #[arg(long, value_name = "TIME")]
    pub start: Option<Time>,

    /// The first instant no longer kept
    #[arg(long, value_name = "TIME")]
    pub end: Option<Time>,

    /// The event types to keep, `blank` for events without one, or `all`; by default all but
    /// those known not to be earthquakes
    #[arg(long, value_name = "TYPE,...", value_delimiter = ',')]
    pub types: Vec<String>,
}

/// Checked settings.
pub(crate) struct Criteria {
    mc: Option<f64>,
    start: Option<Time>,
    end: Option<Time>,
    types: BTreeSet<String>,
}

impl CompleteSettings {
    pub(crate) fn check(&self) -> Result<Criteria> {
        let mc = self.mc.map(|Mc::Given(mc)| within("--mc", mc, -100.0..=100.0)).transpose()?;
        if let (Some(start), Some(end)) = (self.start, self.end)
            && start >= end
        {
            return Err(Error::usage(format!("--start {start} must come before --end {end}")));
        }
        let types = self.types.iter().map(|written| match standard_name(written) {
            Some(name) => Ok(name.into_owned()),
            None => Err(Error::usage(format!(
                "--types has an empty entry; write `{UNTYPED}` for events without a type"
            ))),
        });
        Ok(Criteria { mc, start: self.start, end: self.end, types: types.collect::<Result<_>>()? })
    }
}

/// The filters, in the order in which they apply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Filter {
    Type,
    Start,
    End,
    NoMagnitude,
    Mc,
}

impl Criteria {
    fn rejects(&self, events: &Events, row: usize) -> Option<Filter> {
        let (name, time) = (events.event_type(row).unwrap_or(UNTYPED), Time(events.times[row]));
        let is_wanted = match self.types.is_empty() {
            true => name == "earthquake" || may_be_earthquake(name),
            false => self.types.contains("all") || self.types.contains(name),
        };
        match (self.mc, events.magnitude(row)) {
            _ if !is_wanted => Some(Filter::Type),
            _ if self.start.is_some_and(|start| time < start) => Some(Filter::Start),
            _ if self.end.is_some_and(|end| time >= end) => Some(Filter::End),
            (Some(_), None) => Some(Filter::NoMagnitude),
            (Some(mc), Some(magnitude)) if magnitude < mc - MAGNITUDE_SLACK => Some(Filter::Mc),
            _ => None,
        }
    }
}

/// Filters a table of events by type, time and magnitude, a batch at a time.
///
/// # Errors
/// If the settings are invalid or the table does not hold events. That no event passes is an
/// error of the table returned.
pub fn complete(events: Table, settings: &CompleteSettings) -> Result<Table> {
    in_stage(STAGE, || {
        let criteria = settings.check()?;
        let events = EventReader::new(events)?;
        let selection = Selection {
            unseen_types: criteria.types.iter().filter(|name| *name != "all").cloned().collect(),
            events,
            criteria,
            record: StageRecord::new(STAGE, settings),
            last_filter: Filter::Type,
            span: (Time(i64::MAX), Time(i64::MIN)),
            largest_dropped: f64::NEG_INFINITY,
        };
        Ok(Table::of_stage(STAGE, selection.events.schema().clone(), selection))
    })
}

struct Selection {
    events: EventReader,
    criteria: Criteria,
    record: StageRecord,
    unseen_types: BTreeSet<String>,
    /// The furthest that any dropped event got.
    last_filter: Filter,
    span: (Time, Time),
    largest_dropped: f64,
}

impl Selection {
    fn admit(&mut self, events: &Events, row: usize) -> bool {
        let (name, time) = (events.event_type(row).unwrap_or(UNTYPED), Time(events.times[row]));
        self.unseen_types.remove(name);
        self.span = (self.span.0.min(time), self.span.1.max(time));
        let rows = &mut self.record.rows;
        let Some(filter) = self.criteria.rejects(events, row) else {
            rows.keep(1);
            return true;
        };
        self.last_filter = self.last_filter.max(filter);
        let reason = match filter {
            Filter::Type
                if rows.dropped.len() < MOST_TYPES_NAMED || rows.dropped.contains_key(name) =>
            {
                name
            }
            Filter::Type => "other types",
            Filter::Start => "before the start",
            Filter::End => "at or after the end",
            Filter::NoMagnitude => "no magnitude",
            Filter::Mc => {
                self.largest_dropped =
                    self.largest_dropped.max(events.magnitude(row).unwrap_or(f64::MIN));
                "below Mc"
            }
        };
        rows.discard(1, reason);
        false
    }

    fn why_empty(&self) -> String {
        let (first, last) = self.span;
        let period = format!("the events run from {first} to {last}");
        let (filter, hint) = match self.last_filter {
            Filter::Type => ("--types", "`--types all` keeps every type".to_owned()),
            Filter::Start => ("--start", period),
            Filter::End if self.criteria.start.is_none() => ("--end", period),
            Filter::End => ("the window from --start to --end", period),
            Filter::NoMagnitude => ("--mc", "none that reaches it has a magnitude".to_owned()),
            Filter::Mc => (
                "--mc",
                format!("the largest magnitude that reaches it is {}", self.largest_dropped),
            ),
        };
        format!("{filter} leaves no events: {}; {hint}", self.record.rows)
    }
}

impl Source for Selection {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        let Some(Batch { rows, .. }) = self.events.next_batch()? else { return Ok(None) };
        let events = Events::of(&rows);
        let kept: BooleanArray =
            (0..rows.num_rows()).map(|row| Some(self.admit(&events, row))).collect();
        Ok(Some(filter_record_batch(&rows, &kept).map_err(unfit)?.into()))
    }

    fn finish(self: Box<Self>) -> Result<Ending> {
        let why_empty = (self.record.rows.kept == 0).then(|| self.why_empty());
        let Self { events, mut record, unseen_types, .. } = *self;
        let input = events.finish()?;
        if let Some(message) = why_empty {
            return Err(Error::data(message));
        }
        record.notes.extend(
            unseen_types.iter().map(|name| format!("no event has the type {}", quoted(name))),
        );
        Ok(record.after(input))
    }
}

//! The `complete` stage: keeps the earthquakes of a time window that are at or above Mc.

use std::collections::BTreeSet;
use std::str::FromStr;

use arrow::array::BooleanArray;
use arrow::buffer::BooleanBuffer;
use arrow::compute::filter_record_batch;
use serde::{Deserialize, Serialize};

use super::event_reader::EventReader;
use super::event_type::{EARTHQUAKE, may_be_earthquake, standard_name};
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

impl Filter {
    const ALL: [Self; 5] = [Self::Type, Self::Start, Self::End, Self::NoMagnitude, Self::Mc];

    fn reason(self) -> &'static str {
        match self {
            Self::Type => "other types",
            Self::Start => "before the start",
            Self::End => "at or after the end",
            Self::NoMagnitude => "no magnitude",
            Self::Mc => "below Mc",
        }
    }
}

/// The index of the first filter that drops an event, or [`KEPT`].
type Verdict = u8;
const KEPT: Verdict = Filter::ALL.len() as Verdict;

impl Criteria {
    fn wants(&self, event_type: &str) -> bool {
        match self.types.is_empty() {
            true => may_be_earthquake(event_type),
            false => self.types.contains("all") || self.types.contains(event_type),
        }
    }

    /// By all filters but the first. It has no branches, since magnitudes fall at random.
    fn verdicts(&self, events: &Events) -> Vec<Verdict> {
        let start = self.start.map_or(i64::MIN, |start| start.0);
        let end = self.end.map_or(i64::MAX, |end| end.0);
        let least = self.mc.map_or(f64::NEG_INFINITY, |mc| mc - MAGNITUDE_SLACK);
        let verdict = |(&time, magnitude): (&i64, Option<f64>)| {
            let failed = |filter: Filter, fails: bool| u8::from(fails) << filter as u8;
            let failures = failed(Filter::Start, time < start)
                | failed(Filter::End, time >= end)
                | failed(Filter::NoMagnitude, self.mc.is_some() & magnitude.is_none())
                | failed(Filter::Mc, magnitude.unwrap_or(least) < least);
            (failures | 1 << KEPT).trailing_zeros() as Verdict
        };
        events.times.iter().zip(events.magnitudes).map(verdict).collect()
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
    /// Judges the events, and counts each reason in the order in which it first applies.
    fn admit(&mut self, events: &Events) -> BooleanArray {
        let mut verdicts = self.criteria.verdicts(events);
        let mut counts = [0; KEPT as usize + 1];
        let wants_earthquakes = self.criteria.wants(EARTHQUAKE);
        let mut last_other = None;
        for (row, verdict) in verdicts.iter_mut().enumerate() {
            let name = events.event_type(row).unwrap_or(UNTYPED);
            if !self.unseen_types.is_empty() {
                self.unseen_types.remove(name);
            }
            let is_wanted = match last_other {
                _ if name == EARTHQUAKE => wants_earthquakes,
                Some((other, is_wanted)) if name == other => is_wanted,
                _ => last_other.insert((name, self.criteria.wants(name))).1,
            };
            if !is_wanted {
                *verdict = Filter::Type as Verdict;
                self.discard_type(name);
                continue;
            }
            let count = &mut counts[usize::from(*verdict)];
            if *count == 0
                && let Some(filter) = Filter::ALL.get(usize::from(*verdict))
            {
                self.record.rows.dropped.entry(filter.reason().to_owned()).or_default();
            }
            *count += 1;
        }
        self.record.rows.keep(counts[usize::from(KEPT)]);
        for (filter, count) in Filter::ALL.into_iter().zip(counts) {
            self.record.rows.discard(count, filter.reason());
        }
        if self.record.rows.kept == 0 {
            self.note_misses(events, &verdicts);
        }
        BooleanBuffer::collect_bool(verdicts.len(), |row| verdicts[row] == KEPT).into()
    }

    fn discard_type(&mut self, name: &str) {
        let rows = &mut self.record.rows;
        let is_named = rows.dropped.len() < MOST_TYPES_NAMED || rows.dropped.contains_key(name);
        rows.discard(1, if is_named { name } else { Filter::Type.reason() });
    }

    /// Gathers what it takes to explain an empty result.
    fn note_misses(&mut self, events: &Events, verdicts: &[Verdict]) {
        for (row, &verdict) in verdicts.iter().enumerate() {
            let (filter, time) = (Filter::ALL[usize::from(verdict)], Time(events.times[row]));
            self.span = (self.span.0.min(time), self.span.1.max(time));
            self.last_filter = self.last_filter.max(filter);
            if let (Filter::Mc, Some(magnitude)) = (filter, events.magnitude(row)) {
                self.largest_dropped = self.largest_dropped.max(magnitude);
            }
        }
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
        let kept = self.admit(&Events::of(&rows));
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

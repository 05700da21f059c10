//! Merges an event service's replies, one per time window, so that no event is lost or doubled.
//!
//! A service rounds the times that it reports, so an event at the boundary of two windows may be in
//! either reply or in both. Neither reply is trimmed there; a row is dropped only if the other has
//! an identical one. Elsewhere, a later run's reply supersedes an earlier run's.

use std::cmp::Reverse;

use ahash::{HashMap, HashSet};
use arrow::array::{Array, AsArray, BooleanArray, RecordBatch};
use arrow::compute::{filter, filter_record_batch};

use super::digest::row_bytes;
use super::query::Query;
use super::reply::ServiceReply;
use super::window::Window;
use crate::catalogue::columns::ParsedEvents;
use crate::catalogue::events::Events;
use crate::catalogue::sorting::Sorter;
use crate::catalogue::sorting::buffer::BufferedBatch;
use crate::error::{Result, arrow_error};
use crate::io::provenance::RowCounts;
use crate::io::time::{SECOND, Time};

/// No service rounds its times more coarsely than this.
const ROUNDING: i64 = SECOND;
/// A service that rounds the borders of two boxes may put an event this near to 0° in both.
const LONGITUDE_ROUNDING: f64 = 1e-6;

/// How often each row has occurred, by its [`row_bytes`].
type RowOccurrences = HashMap<Vec<u8>, usize>;

#[derive(Default)]
struct Reconciler {
    /// The rows at a boundary that have been kept so far.
    kept: RowOccurrences,
    /// For each event id, when the latest run that has it began. The earliest run is left out.
    latest_runs: HashMap<String, Time>,
    earliest_run: Option<Time>,
}

/// Puts the events into a sorter, and counts in `rows` those that it drops.
pub(super) fn reconcile(
    mut replies: Vec<ServiceReply>,
    query: &Query,
    rows: &mut RowCounts,
) -> Result<Sorter> {
    replies.sort_by_key(|reply| Reverse((reply.fetched, reply.window.from)));
    let earliest_run = replies.last().map(|reply| reply.fetched);
    let mut reconciler = Reconciler { earliest_run, ..Reconciler::default() };
    let kept = replies.into_iter().map(|reply| reconciler.filter(&reply, query, rows));
    let kept = kept.collect::<Result<Vec<_>>>()?;
    // Among duplicates the sorter prefers the last to arrive.
    let mut sorter = Sorter::new(false);
    kept.into_iter().rev().flatten().for_each(|batch| sorter.push(batch));
    sorter.close_before(i64::MAX);
    Ok(sorter)
}

impl ServiceReply {
    /// Returns the time spans that this reply supplies, widened by the rounding at its own ends.
    fn coverage(&self) -> Vec<Window> {
        let wide = self.window.widened(ROUNDING);
        let coverage = |used: &Window| Window {
            from: if used.from == self.window.from { wide.from } else { used.from },
            to: if used.to == self.window.to { wide.to } else { used.to },
        };
        self.used.iter().map(coverage).collect()
    }

    /// Whether another reply may hold this event too, as it lies at a window's end or where two
    /// boxes meet.
    fn is_at_boundary(&self, events: &Events, row: usize) -> bool {
        let is_near = |end: i64| (events.times[row] - end).abs() <= ROUNDING;
        events.longitudes[row].abs() == 180.0
            || events.longitudes[row].abs() <= LONGITUDE_ROUNDING
            || self.used.iter().any(|used| is_near(used.from) || is_near(used.to))
    }

    /// Whether the ids identify events across replies. Row numbers and mostly repeated ids do not.
    fn has_stable_ids(&self) -> bool {
        let count = self.row_count();
        let is_row_number = |id: &str| id.parse().is_ok_and(|number: usize| number <= count);
        let distinct: HashSet<&str> = self.ids().flatten().collect();
        2 * distinct.len() > self.ids().flatten().count()
            && !distinct.into_iter().all(is_row_number)
    }
}

impl Reconciler {
    fn filter(
        &mut self,
        reply: &ServiceReply,
        query: &Query,
        rows: &mut RowCounts,
    ) -> Result<Vec<BufferedBatch>> {
        let (coverage, mut seen) = (reply.coverage(), RowOccurrences::default());
        let lists_ids = Some(reply.fetched) != self.earliest_run && reply.has_stable_ids();
        let mut reason_to_drop = |batch: &RecordBatch, events: &Events, row: usize| {
            let time = events.times[row];
            if !query.wants(time) || !reply.window.widened(ROUNDING).contains(time) {
                return Some("outside the times asked for");
            }
            if !coverage.iter().any(|window| window.contains(time)) {
                return Some("fetched again");
            }
            if reply.is_at_boundary(events, row) && self.is_repeat(batch, row, &mut seen) {
                return Some("repeated at a seam");
            }
            let id = events.ids.is_valid(row).then(|| events.ids.value(row))?;
            match self.latest_runs.get(id) {
                Some(&run) if run > reply.fetched => return Some("fetched again"),
                None if lists_ids => drop(self.latest_runs.insert(id.to_owned(), reply.fetched)),
                _ => {}
            }
            None
        };
        let filter_batch = |ParsedEvents { events: batch, revised, .. }: &ParsedEvents| {
            let events = Events::of(batch);
            let reasons = (0..batch.num_rows()).map(|row| reason_to_drop(batch, &events, row));
            let is_kept = reasons.map(|reason| reason.inspect(|it| rows.discard(1, it)).is_none());
            let is_kept = BooleanArray::from(is_kept.collect::<Vec<_>>());
            let revised = revised.as_ref().map(|times| filter(times, &is_kept)).transpose();
            let revised = revised.map_err(arrow_error)?.map(|times| times.as_primitive().clone());
            BufferedBatch::new(filter_record_batch(batch, &is_kept).map_err(arrow_error)?, revised)
        };
        reply.batches.iter().map(filter_batch).collect()
    }

    /// Whether another reply has supplied this row. Identical rows within one reply, which `seen`
    /// counts, are separate events unless their ids later show them to be duplicates.
    fn is_repeat(&mut self, batch: &RecordBatch, row: usize, seen: &mut RowOccurrences) -> bool {
        let mut values = Vec::new();
        row_bytes(batch, row, &mut values);
        let here = *seen.entry(values.clone()).and_modify(|count| *count += 1).or_insert(1);
        let kept = self.kept.entry(values).or_default();
        let is_repeat = here <= *kept;
        *kept = here.max(*kept);
        is_repeat
    }
}

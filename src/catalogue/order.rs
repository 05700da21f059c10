//! Putting events in order of time and id, and dropping the duplicates.

use std::cmp::Ordering;
use std::collections::HashMap;

use arrow::array::RecordBatch;
use arrow::compute::interleave_record_batch;

use crate::error::{Result, unfit};
use crate::seismic::event_columns::Parsed;
use crate::seismic::events::Events;
use crate::table::BATCH_ROWS;
use crate::table::time::SECOND;

/// Two rows with one id are one event only this close in time, since some files number their rows.
const SAME_EVENT: i64 = 60 * SECOND;

/// With `--ordered`, an event may come this much after a later one, as some in SCEDC's files do.
pub(super) const LATENESS: i64 = SECOND;

/// An event by its place among the batches, which are kept in the order of arrival.
#[derive(Clone, Copy)]
struct Key {
    time: i64,
    batch: u32,
    row: u32,
}

/// Takes events in any order and gives them back sorted, once told that no earlier one will come.
#[derive(Default)]
pub(super) struct Sorter {
    keep_duplicates: bool,
    batches: Vec<Parsed>,
    /// The first `released` are in their final order; the first `sent` of those have gone.
    keys: Vec<Key>,
    released: usize,
    sent: usize,
    pub duplicates: u64,
}

impl Sorter {
    pub fn new(keep_duplicates: bool) -> Self {
        Self { keep_duplicates, ..Self::default() }
    }

    pub fn push(&mut self, parsed: Parsed) {
        let (batch, times) = (self.batches.len() as u32, Events::of(&parsed.events).times);
        self.keys.extend((0..).zip(times).map(|(row, &time)| Key { time, batch, row }));
        self.batches.push(parsed);
    }

    /// Releases the events that no event still to come could precede or duplicate.
    pub fn release(&mut self, now: i64) {
        self.forget_sent();
        self.sort_and_deduplicate();
        self.released =
            self.keys.partition_point(|key| key.time < now.saturating_sub(SAME_EVENT + LATENESS));
    }

    pub fn next_batch(&mut self) -> Result<Option<RecordBatch>> {
        let keys = &self.keys[self.sent..self.released.min(self.sent + BATCH_ROWS)];
        if keys.is_empty() {
            return Ok(None);
        }
        self.sent += keys.len();
        let batches: Vec<&RecordBatch> = self.batches.iter().map(|parsed| &parsed.events).collect();
        let places: Vec<_> =
            keys.iter().map(|key| (key.batch as usize, key.row as usize)).collect();
        interleave_record_batch(&batches, &places).map(Some).map_err(unfit)
    }

    /// Frees the oldest batches once nothing refers to them.
    fn forget_sent(&mut self) {
        self.keys.drain(..std::mem::take(&mut self.sent));
        let oldest =
            self.keys.iter().map(|key| key.batch).min().unwrap_or(self.batches.len() as u32);
        self.batches.drain(..oldest as usize);
        self.keys.iter_mut().for_each(|key| key.batch -= oldest);
    }

    fn sort_and_deduplicate(&mut self) {
        let views: Vec<Events> =
            self.batches.iter().map(|parsed| Events::of(&parsed.events)).collect();
        let id = |key: &Key| views[key.batch as usize].id(key.row as usize);
        self.keys.sort_by(|a, b| a.time.cmp(&b.time).then_with(|| break_tie(&views, a, b)));
        if self.keep_duplicates {
            return;
        }
        let revised = |key: &Key| self.batches[key.batch as usize].revised[key.row as usize];
        let supersedes = |a: &Key, b: &Key| match (revised(a), revised(b)) {
            (Some(first), Some(second)) if first != second => first > second,
            _ => (a.batch, a.row) > (b.batch, b.row),
        };
        let mut is_dropped = vec![false; self.keys.len()];
        // The surviving row of each id seen in the last minute, and perhaps some older ones.
        let mut recent: HashMap<&str, usize> = HashMap::new();
        for (index, key) in self.keys.iter().enumerate() {
            if index > 0 && key.time - self.keys[index - 1].time > SAME_EVENT && !recent.is_empty()
            {
                recent.clear();
                recent.shrink_to(16);
            }
            let Some(id) = id(key) else { continue };
            let survivor = recent.entry(id).or_insert(index);
            let rival = &self.keys[*survivor];
            if *survivor != index && key.time - rival.time <= SAME_EVENT {
                self.duplicates += 1;
                if supersedes(rival, key) {
                    is_dropped[index] = true;
                    continue;
                }
                is_dropped[*survivor] = true;
            }
            *survivor = index;
        }
        let mut is_dropped = is_dropped.into_iter();
        self.keys.retain(|_| is_dropped.next() == Some(false));
    }
}

/// By id, and failing that by the values, so that the order of the files never shows.
fn break_tie(views: &[Events], a: &Key, b: &Key) -> Ordering {
    let values = |key: &Key| {
        let (events, row) = (&views[key.batch as usize], key.row as usize);
        let place = (events.latitudes[row], events.longitudes[row], events.depth_km(row));
        (events.id(row), place, events.magnitude(row), events.event_type(row))
    };
    // No value is NaN.
    values(a).partial_cmp(&values(b)).unwrap_or(Ordering::Equal)
}

//! Decides which rows of two runs are the same earthquake, revised.
//!
//! Rows that agree in everything but their id are unchanged. The others are paired by id, and where
//! ids are missing or are mere row numbers, by nearness in time and place.

use ahash::HashMap;

use super::event::Event;
use crate::catalogue::sphere::great_circle_km;
use crate::io::time::{DAY, SECOND};

/// Without ids, a revision is taken to move an event by at most this much. Both are heuristics.
const MAX_SHIFT: i64 = 10 * SECOND;
const MAX_SHIFT_KM: f64 = 100.0;
/// With one id, two rows further apart in time than this are different events.
const MAX_SHIFT_WITH_ID: i64 = DAY;
/// Ids are row numbers if more than one in so many unchanged events has another id than before.
const UNCHANGED_PER_RENUMBERED: usize = 100;
/// This many rows on each side of an event's time are examined, which bounds the work.
const MAX_NEIGHBOURS: usize = 200;

pub(super) enum Change {
    Added(Event),
    Removed(Event),
    Revised { then: Event, now: Event },
}

impl Change {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Added(_) => "added",
            Self::Removed(_) => "removed",
            Self::Revised { .. } => "revised",
        }
    }

    pub fn latest(&self) -> &Event {
        let (Self::Added(event) | Self::Removed(event) | Self::Revised { now: event, .. }) = self;
        event
    }

    pub fn previous(&self) -> Option<&Event> {
        match self {
            Self::Added(_) => None,
            Self::Removed(then) | Self::Revised { then, .. } => Some(then),
        }
    }

    pub fn revised_fields(&self) -> Option<String> {
        let Self::Revised { then, now } = self else { return None };
        Some(Vec::from_iter(then.differences(now)).join(","))
    }
}

/// The rows of each run, in order of time, that had no equal opposite them in the other.
#[derive(Default)]
pub(super) struct Differences {
    old: Vec<Event>,
    new: Vec<Event>,
    unchanged: usize,
    renumbered: usize,
}

impl Differences {
    pub fn add(&mut self, then: Option<Event>, now: Option<Event>) {
        match (then, now) {
            (Some(then), Some(now)) if then.is_same(&now) => {
                self.unchanged += 1;
                self.renumbered += usize::from(then.id != now.id && then.own_id().is_some());
            }
            (then, now) => {
                self.old.extend(then);
                self.new.extend(now);
            }
        }
    }

    /// Lists the changes in order of time.
    pub fn paired(self) -> Vec<Change> {
        let mut pairs =
            Pairs { of_new: vec![None; self.new.len()], is_taken: vec![false; self.old.len()] };
        let trusts_ids = self.renumbered * UNCHANGED_PER_RENUMBERED <= self.unchanged;
        pairs.extend(self.neighbours(0, |then, now| then.is_same(now).then_some(0.0)));
        if trusts_ids {
            pairs.extend(self.with_same_id());
        }
        pairs.extend(self.neighbours(MAX_SHIFT, |then, now| {
            if trusts_ids && then.own_id().is_some() && now.own_id().is_some() {
                return None;
            }
            let km = great_circle_km(then.epicentre, now.epicentre);
            let shift = (then.time - now.time).abs() as f64 / MAX_SHIFT as f64;
            (km <= MAX_SHIFT_KM).then_some(shift + km / MAX_SHIFT_KM)
        }));

        let mut old = Vec::from_iter(self.old.into_iter().map(Some));
        let change =
            |(now, partner): (Event, Option<usize>)| match partner.and_then(|it| old[it].take()) {
                Some(then) => (!then.is_same(&now)).then_some(Change::Revised { then, now }),
                None => Some(Change::Added(now)),
            };
        let mut changes = Vec::from_iter(self.new.into_iter().zip(pairs.of_new).filter_map(change));
        changes.extend(old.into_iter().flatten().map(Change::Removed));
        changes.sort_by_key(|change| change.latest().time);
        changes
    }

    fn with_same_id(&self) -> Vec<[usize; 2]> {
        let ids = self.old.iter().zip(0..).filter_map(|(event, row)| Some((event.own_id()?, row)));
        let rows: HashMap<&str, usize> = ids.collect();
        let pair = |(now, new): (&Event, usize)| {
            let old = *rows.get(now.own_id()?)?;
            ((self.old[old].time - now.time).abs() <= MAX_SHIFT_WITH_ID).then_some([old, new])
        };
        self.new.iter().zip(0..).filter_map(pair).collect()
    }

    /// Lists the old and new rows that are near in time and have a `distance`, the nearest first.
    fn neighbours(
        &self,
        max_shift: i64,
        distance: impl Fn(&Event, &Event) -> Option<f64>,
    ) -> Vec<[usize; 2]> {
        let mut found = Vec::new();
        for (new, now) in self.new.iter().enumerate() {
            let from = |time: i64| self.old.partition_point(|then| then.time < time);
            let middle = from(now.time);
            let start = from(now.time - max_shift).max(middle.saturating_sub(MAX_NEIGHBOURS));
            let end = from(now.time + max_shift + 1).min(middle + MAX_NEIGHBOURS);
            found.extend(
                (start..end).filter_map(|old| Some((distance(&self.old[old], now)?, [old, new]))),
            );
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.into_iter().map(|(_, pair)| pair).collect()
    }
}

struct Pairs {
    /// The old row of each new one.
    of_new: Vec<Option<usize>>,
    is_taken: Vec<bool>,
}

impl Pairs {
    /// Takes each pair whose rows are both still free.
    fn extend(&mut self, candidates: Vec<[usize; 2]>) {
        for [old, new] in candidates {
            if !self.is_taken[old] && self.of_new[new].is_none() {
                (self.is_taken[old], self.of_new[new]) = (true, Some(old));
            }
        }
    }
}

//! The cells and events of each cluster or group, and the label that names it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::cell_fit::{BACKGROUND, CellFit, Level};
use super::timing::BusiestPeriod;
use crate::catalogue::events::{Events, date};
use crate::error::Result;

/// What one cluster or group holds.
#[derive(Default)]
pub(crate) struct Members {
    pub number: usize,
    /// The group that a cluster belongs to. A group has its own number here.
    pub group: usize,
    pub label: String,
    pub cells: usize,
    /// The rows of its events in the catalogue, in order of time.
    pub rows: Vec<usize>,
    /// The row of its largest earthquake, or of the first of several that are equally large.
    pub largest: Option<usize>,
}

/// Lists the clusters or groups in the order of their numbers.
pub(crate) fn members(fit: &CellFit, level: Level) -> Result<Vec<Members>> {
    let (numbers, events) = (fit.assignments.numbers(level), fit.catalogue.events());
    let groups: Vec<(usize, usize)> = match level {
        Level::Cluster => {
            fit.stored.numbers.iter().copied().zip(fit.groups_of_clusters()?).collect()
        }
        Level::Group => numbers.iter().map(|&number| (number, number)).collect(),
    };
    let empty = |(number, group)| (number, Members { number, group, ..Members::default() });
    let mut all: BTreeMap<usize, Members> = groups.into_iter().map(empty).collect();
    numbers.iter().for_each(|&number| all.entry(number).or_default().cells += 1);
    let mut by_time = Vec::from_iter(0..events.times.len());
    by_time.sort_by_key(|&row| events.times[row]);
    for row in by_time {
        let Some(vertex) = fit.event_vertices[row] else { continue };
        let members = all.entry(numbers[vertex]).or_default();
        members.rows.push(row);
        if events.magnitude(row) > members.largest.and_then(|row| events.magnitude(row)) {
            members.largest = Some(row);
        }
    }
    let mut all: Vec<Members> = all.into_values().collect();
    let sequences = &fit.catalogue.sequences().numbers;
    let mainshocks = mainshocks(&events, sequences);
    let outside_mainshock = |members: &Members| {
        let own = members.rows.iter().filter_map(|&row| sequences[row]);
        let (sequence, here) = leading_sequence(own.collect())?;
        let (row, size) = mainshocks[&sequence];
        let is_larger = events.magnitude(row) > events.magnitude(members.largest?);
        (2 * here > size && is_larger).then_some(row)
    };
    let labels = Vec::from_iter(all.iter().map(|it| label(it, outside_mainshock(it), &events)));
    let mut uses = BTreeMap::<&str, usize>::new();
    labels.iter().for_each(|label| *uses.entry(label).or_default() += 1);
    for (members, label) in all.iter_mut().zip(&labels) {
        members.label = match uses[label.as_str()] {
            1 => label.clone(),
            _ => format!("{label} (no. {})", members.number),
        };
    }
    Ok(all)
}

/// Returns the commonest sequence with its count. The lowest number wins a tie.
pub(crate) fn leading_sequence(mut sequences: Vec<i64>) -> Option<(i64, usize)> {
    sequences.sort_unstable();
    let runs = sequences.chunk_by(|a, b| a == b).map(|same| (same[0], same.len()));
    runs.min_by_key(|&(_, events)| Reverse(events))
}

/// Gives each sequence the row of its largest event, and its number of events.
fn mainshocks(events: &Events, sequences: &[Option<i64>]) -> ahash::HashMap<i64, (usize, usize)> {
    let mut found = ahash::HashMap::default();
    for (row, sequence) in sequences.iter().enumerate().filter_map(|(row, it)| Some((row, (*it)?)))
    {
        let (largest, size) = found.entry(sequence).or_insert((row, 0));
        *size += 1;
        if events.magnitude(row) > events.magnitude(*largest) {
            *largest = row;
        }
    }
    found
}

/// Names the largest earthquake or, without magnitudes, the busiest period. `mainshock` is a larger
/// event elsewhere, most of whose sequence is here.
fn label(members: &Members, mainshock: Option<usize>, events: &Events) -> String {
    let name = |row: usize| {
        // Halves round up, even those stored as slightly less, and nothing rounds to -0.0.
        let magnitude = (events.magnitude(row)? * 10.0 + 0.500_01).floor() / 10.0;
        Some(format!("M{magnitude:.1} {}", date(events.times[row])))
    };
    let earthquake = members.largest.and_then(name);
    let times: Vec<i64> = members.rows.iter().map(|&row| events.times[row]).collect();
    let period = BusiestPeriod::of(&times);
    let busiest = period.map(|period| format!("busiest from {}", date(period.start)));
    let is_apart = period
        .zip(members.largest)
        .is_some_and(|(period, row)| period.is_burst_apart_from(events.times[row], times.len()));
    match (members.group == BACKGROUND, earthquake) {
        (true, Some(earthquake)) => format!("background, up to {earthquake}"),
        (true, None) => "background".to_owned(),
        (false, Some(earthquake)) => match (mainshock.and_then(name), busiest) {
            (Some(mainshock), _) => format!("{earthquake}, in the sequence of {mainshock}"),
            (None, Some(busiest)) if is_apart => format!("{earthquake}, but {busiest}"),
            (None, _) => earthquake,
        },
        (false, None) => busiest.unwrap_or_else(|| "no events".into()),
    }
}

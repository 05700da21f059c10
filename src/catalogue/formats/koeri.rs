//! The tables that the Kandilli Observatory (KOERI) exports, whose headings are in Turkish.

use crate::catalogue::columns::map::{ColumnMap, EventField};

/// The magnitude `xM` is the largest of the several that each row gives.
const COLUMNS: [(EventField, &str); 6] = [
    (EventField::Time, "Olus tarihi+Olus zamani"),
    (EventField::Latitude, "Enlem"),
    (EventField::Longitude, "Boylam"),
    (EventField::Magnitude, "xM"),
    (EventField::Depth, "Derinlik"),
    (EventField::Depth, "Der(km)"),
];

/// Adds KOERI's columns to the user's map, if a file that starts with `head` has them.
pub(super) fn completed_map(head: &[u8], given: &ColumnMap) -> Option<ColumnMap> {
    let head = String::from_utf8_lossy(head);
    let has = |line: &str, columns: &str| columns.split('+').all(|name| line.contains(name));
    let header = head.lines().find(|line| COLUMNS[..4].iter().all(|entry| has(line, entry.1)))?;
    let missing = COLUMNS.iter().filter(|it| has(header, it.1) && given.columns(it.0).is_none());
    let entries = missing.map(|(field, columns)| format!(",{}={columns}", field.key()));
    (given.to_string() + &String::from_iter(entries)).parse().ok()
}

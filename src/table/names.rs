//! The names that a column may go by in a file that another program wrote.

use std::sync::LazyLock;

use arrow::datatypes::Schema;

use crate::error::{Error, Result};

/// A column's own name, then its other spellings in order of preference.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Name(&'static [&'static str]);

pub(crate) const ID: Name = Name(&["id", "event_id", "evid", "public_id"]);
pub(crate) const TIME: Name = Name(&["time", "origin_time", "datetime", "timestamp"]);
pub(crate) const LATITUDE: Name = Name(&["latitude", "lat"]);
pub(crate) const LONGITUDE: Name = Name(&["longitude", "lon", "long", "lng"]);
pub(crate) const DEPTH: Name = Name(&["depth_km", "depth"]);
pub(crate) const MAGNITUDE: Name = Name(&["magnitude", "mag"]);
pub(crate) const MAGNITUDE_TYPE: Name = Name(&["magnitude_type", "mag_type"]);
pub(crate) const EVENT_TYPE: Name = Name(&["event_type", "type"]);
pub(crate) const UPDATED: Name = Name(&["updated", "modification_time"]);
pub(crate) const CELL: Name = Name(&["cell"]);
pub(crate) const SOURCE: Name = Name(&["source", "from", "src"]);
pub(crate) const TARGET: Name = Name(&["target", "to", "dst"]);
pub(crate) const WEIGHT: Name = Name(&["weight", "weights", "count"]);
pub(crate) const VERTEX: Name = Name(&["vertex", "node", "id"]);
pub(crate) const CLUSTER: Name = Name(&["cluster", "block", "community"]);
pub(crate) const SOURCE_CLUSTER: Name = Name(&["source_cluster"]);
pub(crate) const TARGET_CLUSTER: Name = Name(&["target_cluster"]);
pub(crate) const MEAN: Name = Name(&["mean", "rate", "probability"]);
pub(crate) const RELEVANT: Name = Name(&["relevant"]);

/// The columns that tell a header from the lines above it.
const LANDMARKS: [Name; 12] = [
    TIME,
    LATITUDE,
    LONGITUDE,
    DEPTH,
    MAGNITUDE,
    SOURCE,
    TARGET,
    WEIGHT,
    VERTEX,
    CLUSTER,
    SOURCE_CLUSTER,
    TARGET_CLUSTER,
];

/// Letter case, spaces and punctuation do not count.
fn same(a: &str, b: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

pub(crate) fn is_landmark(heading: &str) -> bool {
    LANDMARKS.iter().flat_map(|name| name.0).any(|spelling| same(spelling, heading))
}

/// False only if no stretch of the line could be a landmark, however it is split.
pub(crate) fn may_hold_landmark(line: &[u8]) -> bool {
    static SPELLINGS: LazyLock<Vec<String>> = LazyLock::new(|| {
        LANDMARKS.iter().flat_map(|name| name.0).map(|name| name.replace('_', "")).collect()
    });
    let letters = line.iter().filter(|byte| byte.is_ascii_alphanumeric());
    let letters: String = letters.map(|byte| char::from(byte.to_ascii_lowercase())).collect();
    SPELLINGS.iter().any(|spelling| letters.contains(spelling))
}

impl Name {
    pub const fn exactly(spelling: &'static [&'static str; 1]) -> Self {
        Self(spelling)
    }

    /// The index of this column in a table, if it has one.
    pub fn find(self, table: &str, schema: &Schema) -> Result<Option<usize>> {
        for spelling in self.0 {
            let mut found =
                (0..schema.fields().len()).filter(|&i| same(schema.field(i).name(), spelling));
            match (found.next(), found.next()) {
                (Some(first), Some(second)) => {
                    return Err(Error::data(format!(
                        "{table}: columns {} and {} are both `{spelling}`; rename or remove one",
                        first + 1,
                        second + 1
                    )));
                }
                (Some(index), None) => return Ok(Some(index)),
                _ => {}
            }
        }
        Ok(None)
    }

    pub fn require(self, table: &str, schema: &Schema) -> Result<usize> {
        self.find(table, schema)?.ok_or_else(|| {
            Error::data(format!(
                "{table} has no column `{}`; its columns are {}. Name it in the header",
                self.0.join("` or `"),
                listed(schema)
            ))
        })
    }
}

/// The columns of a table, kept short for a message.
pub(crate) fn listed(schema: &Schema) -> String {
    const MOST: usize = 24;
    let fields = schema.fields();
    let names: Vec<String> = fields.iter().take(MOST).map(|field| quoted(field.name())).collect();
    names.join(", ") + if fields.len() > MOST { " and more" } else { "" }
}

/// Text from a file, made short and safe to print.
pub(crate) fn quoted(text: &str) -> String {
    const MOST: usize = 40;
    let visible = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    let shown: String = text.chars().take(MOST).map(visible).collect();
    format!("`{shown}{}`", if text.chars().nth(MOST).is_some() { "..." } else { "" })
}

//! Provenance: the record of how a table was made, which travels with it through files and pipes.

use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::progress;

/// The version of stored tables. It is raised only when an older reader would misread a table.
pub(crate) const FORMAT_VERSION: u32 = 1;
pub(crate) const FORMAT_KEY: &str = "quakeblock.format_version";
pub(crate) const PROVENANCE_KEY: &str = "quakeblock.provenance";
/// Announces that a stream ends with provenance. The key is on the first message and not in the
/// schema's metadata, so a program that rewrites the stream drops both together.
pub(crate) const PROVENANCE_FOLLOWS_KEY: &str = "quakeblock.provenance_follows";
/// The file in the folder of a run that holds the provenance of all its tables.
pub(crate) const MANIFEST: &str = "manifest.json";
pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The stages that made a table, first to last. It displays as one line for each, which accounts
/// for every row, and serialises to the JSON kept in the table's metadata.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    pub(crate) stages: Vec<StageRecord>,
}

/// What one stage read, how it was set, and what it found.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct StageRecord {
    pub stage: String,
    pub version: String,
    pub settings: Value,
    pub inputs: Vec<InputRecord>,
    pub rows: RowCounts,
    #[serde(skip_serializing_if = "Value::is_null")]
    pub results: Value,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct InputRecord {
    pub path: String,
    pub bytes: u64,
    pub sha256: String,
}

/// Accounts for every row: `read` is `kept` plus the rows `dropped` for each reason.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RowCounts {
    pub read: u64,
    pub kept: u64,
    pub dropped: IndexMap<String, u64>,
}

impl RowCounts {
    pub fn keep(&mut self, rows: u64) {
        self.read += rows;
        self.kept += rows;
    }

    pub fn discard(&mut self, rows: u64, reason: &str) {
        self.read += rows;
        if let Some(dropped) = self.dropped.get_mut(reason) {
            *dropped += rows;
        } else if rows > 0 {
            self.dropped.insert(reason.to_owned(), rows);
        }
    }
}

impl fmt::Display for RowCounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dropped = self.read.saturating_sub(self.kept);
        write!(f, "read {}, kept {}, dropped {dropped}", self.read, self.kept)?;
        let reasons: Vec<String> =
            self.dropped.iter().map(|(reason, rows)| format!("{reason}: {rows}")).collect();
        if !reasons.is_empty() {
            write!(f, " ({})", reasons.join(", "))?;
        }
        Ok(())
    }
}

impl StageRecord {
    pub fn new(stage: &str, settings: &impl Serialize) -> Self {
        Self {
            stage: stage.to_owned(),
            version: VERSION.to_owned(),
            settings: serde_json::to_value(settings).unwrap_or_default(),
            ..Self::default()
        }
    }

    /// The rows and the notes, on one line.
    pub fn row_summary(&self) -> String {
        self.notes.iter().fold(self.rows.to_string(), |line, note| format!("{line}; {note}"))
    }

    /// Lists the notes, or ends of notes, that follow `warning: `, each after the stage's name.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let warnings = self.notes.iter().filter_map(|note| note.split_once("warning: "));
        warnings.map(|(_, warning)| format!("{}: {warning}", self.stage))
    }

    /// Prints the stage's line, under the name that a pipeline has given it if there is one.
    pub fn report(&self, name: Option<&str>) {
        let Self { stage, rows, results, notes, .. } = self;
        let title = name.map_or_else(|| stage.clone(), |name| format!("{stage} {name}"));
        let details = json!({ "stage": stage, "name": name, "rows": rows, "results": results, "notes": notes });
        // A person finds the warnings in the stage's line.
        self.warnings().filter(|_| progress::is_read_by_program()).for_each(progress::warn);
        progress::log_event("stage", format_args!("{title}: {}", self.row_summary()), details);
    }

    pub fn set_results(&mut self, results: &impl Serialize) {
        self.results = serde_json::to_value(results).unwrap_or_default();
    }
}

impl fmt::Display for StageRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.stage, self.row_summary())
    }
}

impl Provenance {
    pub(crate) fn last(&self, stage: &str) -> Option<&StageRecord> {
        self.stages.iter().rfind(|record| record.stage == stage)
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    /// Reads the provenance from a table's metadata. Returns `None` if it has none.
    pub(crate) fn from_metadata<'a>(
        table: &str,
        lookup: impl Fn(&str) -> Option<&'a str>,
    ) -> Result<Option<Self>> {
        lookup(FORMAT_KEY).map_or(Ok(()), |version| check_format(table, version))?;
        let provenance = lookup(PROVENANCE_KEY).map(serde_json::from_str).transpose();
        provenance
            .map_err(|cause| Error::data(format!("{table}: its provenance is damaged: {cause}")))
    }
}

impl fmt::Display for Provenance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.stages.iter().try_for_each(|record| writeln!(f, "{record}"))
    }
}

pub(crate) fn check_format(file: &str, version: &str) -> Result<()> {
    if version.parse().is_ok_and(|version: u32| version <= FORMAT_VERSION) {
        return Ok(());
    }
    Err(Error::data(format!(
        "{file} has format version {version}, and this quakeblock reads up to {FORMAT_VERSION}; \
         upgrade quakeblock"
    )))
}

/// Lists the settings that are set, as a pipeline file would give them.
pub(crate) fn as_keys(settings: &Value) -> String {
    let is_set = |value: &Value| ![Value::Null, json!(false), json!([])].contains(value);
    let set = settings.as_object().into_iter().flatten().filter(|(_, value)| is_set(value));
    set.map(|(key, value)| format!("{key} = {value}")).collect::<Vec<_>>().join(", ")
}

/// Whether bytes are the label of a checksum, or were before some damage. An exact comparison would
/// let a damaged label turn the check off.
pub(crate) fn resembles(found: &[u8], label: &[u8]) -> bool {
    4 * found.iter().zip(label).filter(|(a, b)| a == b).count() >= 3 * label.len()
}

pub(crate) fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

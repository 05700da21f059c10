//! What `verify` has found out about each file.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::json;

/// What is known of a file, from the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Status {
    Intact,
    Unchecked,
    Unlisted,
    Missing,
    Changed,
    Damaged,
}

impl Status {
    const ALL: [Self; 6] = [
        Self::Intact,
        Self::Unchecked,
        Self::Unlisted,
        Self::Missing,
        Self::Changed,
        Self::Damaged,
    ];

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn is_fault(self) -> bool {
        self >= Self::Missing
    }
}

#[derive(Debug, Clone)]
pub(super) struct Finding {
    path: PathBuf,
    pub status: Status,
    /// A sentence that names the file.
    message: String,
}

impl Finding {
    /// `predicate` is the rest of a sentence that starts with the path.
    pub fn new(path: &Path, status: Status, predicate: &str) -> Self {
        Self::with_message(path, status, format!("{} {predicate}", path.display()))
    }

    pub fn with_message(path: &Path, status: Status, message: String) -> Self {
        // A manifest may name any path, so control characters are kept off the terminal.
        let message = message.replace(char::is_control, "\u{fffd}");
        Self { path: path.to_owned(), status, message }
    }
}

/// The result of [`verify`](crate::verify()). It displays as a line for each file.
#[derive(Debug, Clone)]
#[must_use = "damage is reported here, and not as an error"]
pub struct Verification {
    pub(super) findings: Vec<Finding>,
}

impl Verification {
    /// Whether no file is missing, changed or damaged. A file without a checksum is no fault, nor
    /// is one that was added to a run later.
    pub fn is_intact(&self) -> bool {
        self.first_fault().is_none()
    }

    pub(crate) fn first_fault(&self) -> Option<&str> {
        self.findings.iter().find(|it| it.status.is_fault()).map(|it| it.message.as_str())
    }

    /// Counts the files of each status.
    pub(crate) fn summary(&self) -> String {
        let count = |status: Status| {
            let count = self.findings.iter().filter(|it| it.status == status).count();
            (count > 0 || status == Status::Intact).then(|| format!(", {} {count}", status.name()))
        };
        let counts: String = Status::ALL.into_iter().filter_map(count).collect();
        format!("files {}{counts}", self.findings.len())
    }

    pub(crate) fn json_lines(&self) -> String {
        let line = |Finding { path, status, message }: &Finding| {
            let path = path.to_string_lossy();
            format!("{}\n", json!({ "path": path, "status": status.name(), "message": message }))
        };
        self.findings.iter().map(line).collect()
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.findings
            .iter()
            .try_for_each(|it| writeln!(f, "{:<9}  {}", it.status.name(), it.message))
    }
}

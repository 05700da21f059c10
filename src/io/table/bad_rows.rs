//! Describes a row that cannot be read: what is wrong with it, and where in its file it lies.

use std::fmt;

use arrow::util::display::array_value_to_string;

use super::Batch;
use crate::error::{Error, Result, quoted};

/// What is wrong with a row.
#[derive(Debug, Clone)]
pub(crate) struct RowError {
    pub field: Option<String>,
    pub reason: String,
}

impl RowError {
    pub fn in_field(field: &str, reason: impl Into<String>) -> Self {
        Self { field: Some(field.to_owned()), reason: reason.into() }
    }

    pub fn with_hint(self, hint: &str) -> Self {
        Self { reason: format!("{} ({hint})", self.reason), ..self }
    }

    pub fn in_row(reason: impl Into<String>) -> Self {
        Self { field: None, reason: reason.into() }
    }
}

/// Where a row lies in its file. All numbers count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RowPosition {
    Line(u64),
    Row(u64),
    /// An event in XML or JSON, where the line alone says little because all events may share it.
    Event {
        number: u64,
        line: u64,
    },
    /// A line or a row in one of the files of a folder.
    InFile {
        file: &'static str,
        number: u64,
        is_line: bool,
    },
}

impl fmt::Display for RowPosition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row(row) => write!(f, "row {row}"),
            Self::Event { number, line } => write!(f, "line {line} (event {number})"),
            Self::InFile { file, number, is_line: true } => write!(f, "line {number} of {file}"),
            Self::InFile { file, number, is_line: false } => write!(f, "row {number} of {file}"),
        }
    }
}

/// The positions of the rows of a batch.
#[derive(Debug, Clone)]
pub(crate) enum RowPositions {
    /// The rows are consecutive, and this is the position of the first.
    From(RowPosition),
    Listed(Vec<RowPosition>),
}

impl RowPositions {
    pub fn of(&self, row: usize) -> RowPosition {
        match self {
            Self::From(RowPosition::Line(first)) => RowPosition::Line(first + row as u64),
            Self::From(RowPosition::Row(first)) => RowPosition::Row(first + row as u64),
            &Self::From(RowPosition::InFile { file, number, is_line }) => {
                RowPosition::InFile { file, number: number + row as u64, is_line }
            }
            Self::From(first) => *first,
            Self::Listed(positions) => positions[row],
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct BadRow {
    pub position: RowPosition,
    pub cause: RowError,
    /// The row's text, as a line of CSV if it came from a table, so that the user can mend it.
    pub text: String,
}

impl BadRow {
    pub fn of(batch: &Batch, row: usize, cause: RowError) -> Self {
        let columns = batch.rows.columns().iter();
        let values = columns.map(|column| array_value_to_string(column, row).unwrap_or_default());
        Self { position: batch.positions.of(row), cause, text: csv_line(values) }
    }

    pub fn describe(&self, table: &str) -> String {
        let Self { position, cause: RowError { field, reason }, .. } = self;
        match field {
            Some(field) => format!("{table}, {position}, field {}: {reason}", quoted(field)),
            None => format!("{table}, {position}: {reason}"),
        }
    }

    pub fn error(&self, table: &str) -> Error {
        Error::data(self.describe(table))
    }

    pub fn error_with(&self, table: &str, remedy: &str) -> Error {
        Error::data(format!("{}. {remedy}", self.describe(table)))
    }
}

/// Joins fields into one line of CSV.
pub(crate) fn csv_line(fields: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing one record to memory cannot fail.
    let line = writer.write_record(fields).ok().and_then(|()| writer.into_inner().ok());
    String::from_utf8_lossy(&line.unwrap_or_default()).trim_end_matches('\n').to_owned()
}

impl Batch {
    /// Calls `read` on each row. Returns the rows that fail, with the unreadable ones, in order.
    pub fn collect_bad_rows(
        &self,
        mut read: impl FnMut(usize) -> Result<(), RowError>,
    ) -> Vec<BadRow> {
        let mut bad = self.unreadable.clone();
        for row in 0..self.rows.num_rows() {
            if let Err(cause) = read(row) {
                bad.push(BadRow::of(self, row, cause));
            }
        }
        bad.sort_by_key(|row| row.position);
        bad
    }

    /// Calls `read` on each row, and returns the first bad row as an error.
    pub fn read_all(
        &self,
        table: &str,
        read: impl FnMut(usize) -> Result<(), RowError>,
    ) -> Result<()> {
        self.collect_bad_rows(read).first().map_or(Ok(()), |bad| Err(bad.error(table)))
    }
}

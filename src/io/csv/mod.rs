//! Reads and writes CSV and other delimited text.
//!
//! `header` finds the header and the delimiter, and `reader` cuts the text between records into
//! chunks that other threads can parse. `records` parses a chunk with the `csv` crate, which
//! defines the result, unless the fast path in `fields` can take it. `writer` writes CSV, and
//! `formula` keeps spreadsheets from running its text. `subheader` completes the header from the
//! lines under it, and `reordering` follows a later header. `surplus` judges the rows that end in
//! extra delimiters, and `ragged` those that end in a varying number of words.
//!
//! The fast path is our own because the `csv` crate copies out every field of every record, whereas
//! `fields` parses only the wanted columns, in place. With it, 541,034 events go from one CSV file
//! to edges in 0.213 s, where DuckDB takes 0.276 s (`docs/measurements.md`, "Beside DuckDB").

mod fields;
pub(crate) mod formula;
pub(crate) mod header;
pub(crate) mod ragged;
pub(crate) mod reader;
mod records;
mod reordering;
pub(crate) mod subheader;
mod surplus;
#[cfg(test)]
mod tests;
pub(crate) mod writer;

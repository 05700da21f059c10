//! These tests cover `ingest` and `fetch`, which turn catalogues into a table of events.

mod bad_input;
mod binary_tables;
mod columns;
mod doubtful_rows;
mod fetch;
mod fixed_columns;
mod folders;
mod formats;
mod headers;
mod ingest;
mod passthrough;
mod ragged_rows;
mod times;
mod zones;

use crate::support::{Outcome, Sandbox};

/// Runs `ingest` on one file, called `file`, and has it print CSV.
fn ingest(content: impl AsRef<[u8]>, flags: &[&str]) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox
        .write("file", content)
        .command("ingest file --to csv")
        .args(flags)
        .output()
        .unwrap()
        .into()
}

/// Returns one column of the events, in order of time.
#[track_caller]
fn column(name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Vec<String> {
    ingest(content, flags).csv().column(name)
}

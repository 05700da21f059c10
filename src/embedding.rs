//! What the Python package needs beyond the public API. It may change in any release.

use std::path::Path;

use arrow::array::RecordBatch;

pub use crate::catalogue::ingest::ingest_with_tables;
pub use crate::cli::exit_status;
pub use crate::cli::output::print_summary;
pub use crate::cli::run::RunInputs;
pub use crate::monitor::{LogLine, Monitor};

use crate::analysis::explain::{self, Explanation};
use crate::error::{Result, in_stage};
use crate::fit::{Fit, store};
use crate::io::graph_formats::settings::EdgeFileSettings;
use crate::io::loaded_table::LoadedTable;
use crate::io::provenance::PROVENANCE_KEY as KEY;
use crate::io::table::{Table, Trailer};

/// The key of a schema's metadata that holds the provenance.
pub const PROVENANCE_KEY: &str = KEY;

/// The tables of a folder, each under its file's name.
pub type FolderTables = Vec<(String, Table)>;

/// Marks a table in memory as edges, as [`Table::open_edges`] marks a file.
///
/// # Errors
/// If it lacks the columns of an edge.
pub fn as_edges(table: Table, settings: &EdgeFileSettings, is_undirected: bool) -> Result<Table> {
    let mut table = table.into_edges(settings)?;
    table.edge_layout.is_undirected = is_undirected;
    Ok(table)
}

fn named(
    tables: impl IntoIterator<Item = (&'static str, RecordBatch)>,
    trailer: Trailer,
) -> Result<FolderTables> {
    crate::io::file::pending::PendingFile::commit(trailer.attachments)?;
    let table = |(name, rows): (&'static str, RecordBatch)| {
        (name.to_owned(), Table::in_memory(name, rows, trailer.provenance.clone().into()))
    };
    Ok(tables.into_iter().map(table).collect())
}

/// Every table of a fit. Any log of bad rows is written now.
///
/// # Errors
/// If that fails.
pub fn fit_tables(fit: Fit) -> Result<FolderTables> {
    let mut tables = Vec::new();
    for name in store::TABLES {
        tables.extend(fit.rows(name)?.map(|rows| (name, rows)));
    }
    named(tables, fit.trailer)
}

/// Every table of an explanation. Any log of bad rows is written now.
///
/// # Errors
/// If that fails.
pub fn explanation_tables(explanation: Explanation) -> Result<FolderTables> {
    named(explain::TABLES.into_iter().zip(explanation.tables()?), explanation.trailer)
}

/// Saves the tables of a fit or of an explanation, as their own `save` does.
///
/// # Errors
/// If the folder holds the other of the two, or writing fails.
pub fn save_folder(folder: &Path, tables: FolderTables) -> Result<()> {
    in_stage("save", || {
        let load = |(name, table)| Ok((name, LoadedTable::read(table)?));
        let tables: Vec<(String, LoadedTable)> =
            tables.into_iter().map(load).collect::<Result<_>>()?;
        let find =
            |file: &str| tables.iter().find(|(name, _)| name == file).map(|(_, table)| table);
        let files: &[&str] = if find(explain::OVERVIEW).is_some() {
            explain::check_holds_no_fit(folder)?;
            &explain::TABLES
        } else {
            explain::check_holds_no_explanation(folder)?;
            &store::TABLES
        };
        let provenance = find(store::ASSIGNMENTS).map(|table| table.provenance.clone());
        let rows = files.iter().map(|&file| (file, find(file).map(|table| table.rows().clone())));
        store::save(folder, rows, &mut provenance.unwrap_or_default().into())
    })
}

//! `quakeblock fit` fits a block model and saves its tables in a folder.

use std::path::{Path, PathBuf};

use super::output::print_summary;
use super::overwrite::{check_fit_folder, files_of_fit};
use crate::catalogue::ingest::is_catalogue;
use crate::io::file::pending::check_side_file;
use crate::{EdgeFileSettings, Error, ErrorKind, FitSettings, Result, Table};

/// Sort the vertices of a network into clusters, by fitting a stochastic block model
///
/// Vertices share a cluster if their edges go to the same places. In an earthquake network the
/// vertices are the cells of the map. The input is the network's edges, such as `network` writes.
/// To start from a catalogue of earthquakes, use `run`.
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  quakeblock fit edges.parquet --model sbmiv --restarts 10 --seed 1 -o fit"
)]
pub(super) struct FitArgs {
    /// The network's edges: a table with the columns `source`, `target` and, optionally, `weight`,
    /// or an edge list, Matrix Market, Pajek, GML or GraphML file
    #[arg(default_value = "-")]
    edges: PathBuf,
    /// The folder in which to write the tables of results
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,
    #[command(flatten)]
    file: EdgeFileSettings,
    #[command(flatten)]
    settings: FitSettings,
}

/// Replaces the error for an input that holds earthquakes. A pipe cannot be read again, so there
/// the columns that the error lists must tell.
fn explain_events(input: &Path, error: Error) -> Error {
    let message = error.to_string();
    let lists_events =
        ["`time`", "`latitude`", "`longitude`"].iter().all(|it| message.contains(it));
    if error.kind() != ErrorKind::Data || !(lists_events || is_catalogue(input)) {
        return error;
    }
    Error::data(
        "the input holds earthquakes, and `fit` takes the edges of a network. Pass the events \
         through `grid` and `network` first, or let `quakeblock run CATALOGUE` do every step",
    )
}

pub(super) fn run(FitArgs { edges, file, output, settings }: FitArgs) -> Result<()> {
    settings.check()?;
    let mut inputs = settings.init.as_deref().map(files_of_fit).unwrap_or_default();
    inputs.extend(settings.vertices.iter().chain([&edges]).cloned());
    check_side_file(settings.bad_rows.as_deref(), &inputs)?;
    check_fit_folder(&output, &inputs)?;
    let table = Table::open_edges(&edges, &file).map_err(|error| explain_events(&edges, error))?;
    let mut fit = crate::fit(table, &settings)?;
    print_summary(&fit.save(&output)?);
    Ok(())
}

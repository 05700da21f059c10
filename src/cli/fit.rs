//! `quakeblock fit` fits a block model and saves its tables in a folder.

use std::path::PathBuf;

use super::output::print_summary;
use super::overwrite::{check_fit_folder, files_of_fit};
use crate::io::file::pending::check_side_file;
use crate::{EdgeFileSettings, FitSettings, Result, Table};

/// Fit a stochastic block model to a table of edges
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  quakeblock fit edges.parquet --model sbmiv --restarts 10 --seed 1 -o fit"
)]
pub(super) struct FitArgs {
    /// A table of `source`, `target` and, optionally, `weight`; or an edge list, Matrix Market, Pajek, GML or GraphML
    #[arg(default_value = "-")]
    edges: PathBuf,
    /// The folder for the tables
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,
    #[command(flatten)]
    file: EdgeFileSettings,
    #[command(flatten)]
    settings: FitSettings,
}

pub(super) fn run(FitArgs { edges, file, output, settings }: FitArgs) -> Result<()> {
    settings.check()?;
    let mut inputs = settings.init.as_deref().map(files_of_fit).unwrap_or_default();
    inputs.extend(settings.vertices.iter().chain([&edges]).cloned());
    check_side_file(settings.bad_rows.as_deref(), &inputs)?;
    check_fit_folder(&output, &inputs)?;
    let mut fit = crate::fit(Table::open_edges(&edges, &file)?, &settings)?;
    print_summary(&fit.save(&output)?);
    Ok(())
}

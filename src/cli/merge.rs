//! `quakeblock merge` joins the shards of a fit, each of which ran some of its restarts.

use std::path::PathBuf;

use super::output::print_summary;
use super::overwrite::{check_fit_folder, files_of_fit};
use crate::Result;

/// Combine a fit that was shared among several jobs by `fit --shard`
#[derive(clap::Args)]
#[command(after_help = "Example:
  quakeblock fit edges.parquet --restarts 100 --shard 1/2 -o shard-1
  quakeblock fit edges.parquet --restarts 100 --shard 2/2 -o shard-2
  quakeblock merge shard-* -o fit")]
pub(super) struct MergeArgs {
    /// The folders that the jobs wrote, all of them, in any order
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// The folder in which to write the tables of results
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,
}

pub(super) fn run(MergeArgs { shards, output }: MergeArgs) -> Result<()> {
    check_fit_folder(&output, &Vec::from_iter(shards.iter().flat_map(|it| files_of_fit(it))))?;
    print_summary(&crate::merge(&shards, &output)?);
    Ok(())
}

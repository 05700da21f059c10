//! `quakeblock run`.

use std::path::PathBuf;

use super::output::print;
use crate::{Pipeline, Result, progress};

/// Run a pipeline file in one process, and publish its tables as OUT/current
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  quakeblock run pipelines/socal.toml 19*.catalog.gz 20*.catalog.gz -o out"
)]
pub(super) struct Run {
    /// The stages' settings, in TOML
    pipeline: PathBuf,
    /// Catalogue files to read in place of the pipeline's own source
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The folder that holds `runs` and the link `current`
    #[arg(long, short, value_name = "OUT", default_value = "out")]
    output: PathBuf,
}

impl Run {
    pub fn run(self) -> Result<()> {
        let run = Pipeline::open(&self.pipeline)?.with_inputs(self.files).run(&self.output)?;
        // The run is published, so a summary that cannot be printed must not make it a failure.
        if progress::is_shown() {
            let _ = print(&format!("\n{run}"));
        }
        Ok(())
    }
}

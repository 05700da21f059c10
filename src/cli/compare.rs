//! `quakeblock compare`.

use std::path::PathBuf;

use super::output::Output;
use crate::{CompareSettings, Result};

/// Score how far fits, or the restarts of one fit, agree
#[derive(clap::Args)]
#[command(after_help = "Example:\n  quakeblock compare fit other-fit -o nmi.parquet")]
pub(super) struct Compare {
    /// Folders that `fit` wrote, or tables of `vertex` and `cluster`
    #[arg(required = true, value_name = "FIT")]
    fits: Vec<PathBuf>,
    #[command(flatten)]
    settings: CompareSettings,
    #[command(flatten)]
    output: Output,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        self.output.write(None, || crate::compare(&self.fits, &self.settings))
    }
}

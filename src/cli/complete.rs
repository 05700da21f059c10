//! `quakeblock complete`.

use std::path::PathBuf;

use super::output::Output;
use crate::{CompleteSettings, Result, Table};

/// Keep the earthquakes at or above the magnitude of completeness
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  quakeblock complete events.parquet --mc 1.8 --start 1984-01-01 --end 2014-01-01 --to csv"
)]
pub(super) struct Complete {
    /// A table of events: Parquet, Arrow or CSV
    #[arg(default_value = "-")]
    events: PathBuf,
    #[command(flatten)]
    settings: CompleteSettings,
    #[command(flatten)]
    output: Output,
}

impl Complete {
    pub fn run(self) -> Result<()> {
        self.settings.check()?;
        self.output.write(None, || crate::complete(Table::open(&self.events)?, &self.settings))
    }
}

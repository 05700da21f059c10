//! `quakeblock sequences` finds each event's parent, sequence and role.

use std::path::PathBuf;

use super::output::OutputArgs;
use crate::{Result, SequencesSettings, Table};

/// Group events into sequences of foreshocks, a mainshock and aftershocks
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:\n  quakeblock sequences complete.parquet -o sequences.parquet\n  quakeblock sequences complete.parquet --threshold mixture --decluster -o declustered.parquet"
)]
pub(super) struct SequencesArgs {
    /// A table of events: Parquet, Arrow or CSV
    #[arg(default_value = "-")]
    events: PathBuf,
    #[command(flatten)]
    settings: SequencesSettings,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(SequencesArgs { events, settings, output }: SequencesArgs) -> Result<()> {
    settings.check()?;
    output.refuse_overwrite([&events])?;
    output.write(None, || crate::sequences(Table::open(&events)?, &settings))
}

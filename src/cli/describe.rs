//! `quakeblock describe` says what each cluster or group of a fit is.

use std::path::PathBuf;

use super::output::OutputArgs;
use super::overwrite::files_of_fit;
use crate::{DescribeSettings, Result, Table};

/// Describe each cluster or group of a fit by its earthquakes, or label the events with them
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  quakeblock describe fit --events events.parquet --by group -o groups.csv"
)]
pub(super) struct DescribeArgs {
    #[command(flatten)]
    input: FitAndEvents,
    #[command(flatten)]
    settings: DescribeSettings,
    #[command(flatten)]
    output: OutputArgs,
}

/// The inputs of `describe` and `trust`.
#[derive(clap::Args)]
pub(super) struct FitAndEvents {
    /// A folder that `fit` wrote
    pub fit: PathBuf,
    /// The events that the fit was made from, or - for standard input
    #[arg(long, value_name = "FILE")]
    pub events: PathBuf,
}

impl FitAndEvents {
    /// The files that the output must not replace.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        files_of_fit(&self.fit).into_iter().chain([self.events.clone()])
    }
}

pub(super) fn run(DescribeArgs { input, settings, output }: DescribeArgs) -> Result<()> {
    output.refuse_overwrite(input.files())?;
    output.write(None, || crate::describe(&input.fit, Table::open(&input.events)?, &settings))
}

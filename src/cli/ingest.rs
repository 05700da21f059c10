//! `quakeblock ingest` reads catalogue files into one table of events.

use super::output::OutputArgs;
use super::overwrite::{files_of_catalogue, refuse_output_inside};
use crate::{IngestSettings, Result};

/// Read catalogues into events, ordered by time and without duplicates
///
/// Each file's format, columns and units are recognised by its content. Where that leaves a doubt,
/// the error names the flag that settles it.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  quakeblock ingest 19*.catalog.gz 20*.catalog.gz -o events.parquet"
)]
pub(super) struct IngestArgs {
    #[command(flatten)]
    settings: IngestSettings,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(IngestArgs { settings, output }: IngestArgs) -> Result<()> {
    let mut inputs = Vec::from_iter(settings.files.iter().flat_map(|it| files_of_catalogue(it)));
    inputs.extend(settings.files.is_empty().then(|| "-".into()));
    output.refuse_overwrite(inputs)?;
    for file in output.file().into_iter().chain(settings.bad_rows.as_deref()) {
        refuse_output_inside(file, &settings.files)?;
    }
    output.write(settings.bad_rows.as_deref(), || crate::ingest(&settings))
}

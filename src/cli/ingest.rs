//! `quakeblock ingest`.

use super::output::Output;
use crate::{IngestSettings, Result};

/// Read catalogues into events, ordered by time and without duplicates
///
/// Formats are recognised by content: SCEDC's SCEC_DC listings, ComCat CSV, Parquet and Arrow.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  quakeblock ingest 19*.catalog.gz 20*.catalog.gz -o events.parquet"
)]
pub(super) struct Ingest {
    #[command(flatten)]
    settings: IngestSettings,
    #[command(flatten)]
    output: Output,
}

impl Ingest {
    pub fn run(self) -> Result<()> {
        self.output.write(self.settings.bad_rows.as_deref(), || crate::ingest(&self.settings))
    }
}

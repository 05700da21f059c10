//! `quakeblock simulate`.

use super::output::Output;
use crate::{Result, SimulateCatalogueSettings};

#[derive(clap::Subcommand)]
pub(super) enum Simulate {
    /// Simulate a catalogue: faults, background, Gutenberg-Richter magnitudes, Omori aftershocks
    #[command(
        allow_negative_numbers = true,
        after_help = "Example:\n  quakeblock simulate catalogue --events 100000 --seed 7 -o simulated.parquet"
    )]
    Catalogue {
        #[command(flatten)]
        settings: SimulateCatalogueSettings,
        #[command(flatten)]
        output: Output,
    },
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        let Self::Catalogue { settings, output } = self;
        output.write(settings.truth.as_deref(), || crate::simulate_catalogue(&settings))
    }
}

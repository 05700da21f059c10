//! `quakeblock simulate` makes a catalogue or a graph whose ground truth is known.

use super::output::OutputArgs;
use crate::io::file::pending::check_side_file;
use crate::{Result, SimulateCatalogueSettings, SimulateGraphSettings};

#[derive(clap::Subcommand)]
pub(super) enum SimulateCommand {
    /// Simulate a catalogue with faults, background events, Gutenberg-Richter magnitudes and Omori
    /// aftershocks
    #[command(
        allow_negative_numbers = true,
        after_help = "Example:\n  quakeblock simulate catalogue --events 100000 --seed 7 -o simulated.parquet"
    )]
    Catalogue {
        #[command(flatten)]
        settings: SimulateCatalogueSettings,
        #[command(flatten)]
        output: OutputArgs,
    },
    /// Simulate a network whose clusters are known, to test whether a fit recovers them
    #[command(
        allow_negative_numbers = true,
        after_help = "Example:\n  quakeblock simulate graph --model sbmiv --clusters 4 --truth truth.csv -o edges.parquet"
    )]
    Graph {
        #[command(flatten)]
        settings: Box<SimulateGraphSettings>,
        #[command(flatten)]
        output: OutputArgs,
    },
}

pub(super) fn run(command: SimulateCommand) -> Result<()> {
    match command {
        SimulateCommand::Catalogue { settings, output } => {
            output.write(settings.truth.as_deref(), || crate::simulate_catalogue(&settings))
        }
        SimulateCommand::Graph { settings, output } => {
            let (truth, features) = (settings.truth.as_deref(), settings.features.as_deref());
            check_side_file(truth, &settings.matrix)?;
            output.refuse_overwrite(&settings.matrix)?;
            let other_files = [truth, settings.matrix.as_deref(), output.file()];
            check_side_file(features, other_files.into_iter().flatten())?;
            output.write(truth.or(features), || crate::simulate_graph(&settings))
        }
    }
}

//! `quakeblock predict` lists what a fit expects of pairs of vertices.

use std::path::PathBuf;

use super::output::OutputArgs;
use super::overwrite::files_of_fit;
use crate::{PredictSettings, Result};

/// List a fit's likeliest next cells, or the weights that it expects; this is no earthquake forecast
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  quakeblock predict out/current/sbmiv --cell 1376 --top 5 --to csv"
)]
pub(super) struct PredictArgs {
    /// A folder that `fit` wrote
    fit: PathBuf,
    #[command(flatten)]
    settings: PredictSettings,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(PredictArgs { fit, settings, output }: PredictArgs) -> Result<()> {
    output.refuse_overwrite(files_of_fit(&fit).iter().chain(&settings.pairs))?;
    output.write(None, || crate::predict(&fit, &settings))
}

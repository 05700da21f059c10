//! Runs one fit of a pipeline, with a warm start from the fit of the same name in the previous run.

use std::path::Path;

use super::changes::FitChanges;
use super::previous::PreviousRun;
use crate::error::Result;
use crate::fit::search_cache::SearchCache;
use crate::fit::settings::FitSettings;
use crate::fit::{Fit, fit_after};
use crate::io::provenance::StageRecord;
use crate::seismic::grid::Grid;
use crate::seismic::network::Network;

pub(super) struct PipelineFit<'a> {
    pub name: &'a str,
    pub fit: Fit,
    pub record: StageRecord,
    /// The cells that changed cluster since the previous run, if that has a comparable fit.
    pub changes: Option<FitChanges>,
}

impl<'a> PipelineFit<'a> {
    /// Fits the network, and saves the tables in the run's folder.
    pub fn new(
        (name, settings): (&'a String, &FitSettings),
        network: &Network,
        previous: Option<&PreviousRun>,
        cache: &SearchCache,
        run: &Path,
    ) -> Result<Self> {
        let grid = Grid::from_provenance(network.provenance());
        let predecessor =
            previous.zip(grid).and_then(|(previous, grid)| previous.predecessor(name, grid));
        let mut fit = fit_after(network.edges(), settings, predecessor.as_ref(), Some(cache))
            .map_err(|error| error.about(format!("[fit.{name}]")))?;
        let record = fit.save(run.join(name))?.stages.pop().unwrap_or_default();
        record.report(Some(name));
        let changes =
            predecessor.map(|then| FitChanges::between(&then.partition, &fit.best_partition(name)));
        Ok(Self { name, fit, record, changes })
    }
}

//! The `compare` stage: how far restarts, fits and other partitions agree.

pub(crate) mod load;
pub(crate) mod pairs;
pub(crate) mod scores;

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, in_stage};
use crate::table::provenance::{Provenance, StageRecord};
use crate::table::{Ending, Table};
use pairs::Comparison;

const STAGE: &str = "compare";

/// The settings of [`compare`].
#[derive(Debug, Clone, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompareSettings {
    /// Compare every restart of every fit, not just the best of each
    #[arg(long)]
    pub all_restarts: bool,
}

/// Scores every two of some fit folders or tables of `vertex` and `cluster`, on the vertices that
/// they share. A single fit is compared with itself, restart by restart.
///
/// # Errors
/// If there are not two partitions, one cannot be read, or two share no vertex or no grid.
pub fn compare(paths: &[impl AsRef<Path>], settings: &CompareSettings) -> Result<Table> {
    in_stage(STAGE, || {
        let mut record = StageRecord::new(STAGE, settings);
        let mut labellings = Vec::new();
        for path in paths {
            let (mut restarts, best) = load::labellings(path.as_ref(), &mut record)?;
            if settings.all_restarts || paths.len() == 1 {
                labellings.append(&mut restarts);
            } else {
                record.rows.discard(restarts.len() as u64 - 1, "restarts other than the best");
                labellings.push(restarts.swap_remove(best));
            }
        }
        if labellings.len() < 2 {
            return Err(Error::usage(
                "there is nothing to compare; give two fits or tables, or one fit with several restarts",
            ));
        }
        Ok(table(&pairs::all_pairs(&labellings)?, labellings.len(), record, Ending::default()))
    })
}

/// The table between the fits of one pipeline, which share their `history`.
pub(crate) fn between_fits(pairs: &[Comparison], fits: usize, history: Provenance) -> Table {
    table(pairs, fits, StageRecord::new(STAGE, &CompareSettings::default()), history.into())
}

fn table(pairs: &[Comparison], partitions: usize, mut record: StageRecord, input: Ending) -> Table {
    record.rows.keep(partitions as u64);
    record.notes.push(format!("pairs of partitions: {}", pairs.len()));
    let is_partial = |pair: &&Comparison| {
        pair.vertices < pair.left.vertices.len().max(pair.right.vertices.len())
    };
    if let partial @ 1.. = pairs.iter().filter(is_partial).count() {
        record
            .notes
            .push(format!("pairs compared only on the vertices that they share: {partial}"));
    }
    Table::stored(STAGE, pairs::table(pairs), record.after(input))
}

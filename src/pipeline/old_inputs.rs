//! Keeps a run from removing one of its own inputs along with the old runs.

use super::archive::Archive;
use super::stages::Stages;
use crate::error::{Error, Result};
use crate::io::file::same_file::resolved;

/// Fails if an input lies in a run that will be removed once the new one is among the last `keep`.
pub(super) fn check(stages: &Stages, archive: Archive, keep: usize) -> Result<()> {
    let mut stages = stages.clone();
    let mut inputs = stages.ingest.as_ref().map(|ingest| ingest.files.clone()).unwrap_or_default();
    inputs.extend(stages.side_inputs().map(|file| file.clone()));
    for id in archive.surplus(keep.saturating_sub(1))? {
        let run = resolved(&archive.run(&id));
        if let Some(input) = inputs.iter().find(|input| resolved(input).starts_with(&run)) {
            return Err(Error::usage(format!(
                "the input {} lies in the run {id}, which would be removed as an old one; copy it \
                 elsewhere, raise --keep, or choose another --output",
                input.display()
            )));
        }
    }
    Ok(())
}

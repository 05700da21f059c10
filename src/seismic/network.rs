//! The `network` stage: an edge from each event's cell to the next event's, as Abe and Suzuki draw it.

use std::collections::HashMap;

use arrow::array::{AsArray, RecordBatch};
use arrow::datatypes::Int64Type;
use serde::{Deserialize, Serialize};

use super::cells::Cells;
use super::event_columns::{CELL, EventReader};
use super::events::Events;
use super::lattice::Lattice;
use crate::error::{Error, Result, in_stage};
use crate::table::bad_rows::Fault;
use crate::table::build::{batch, integers};
use crate::table::provenance::{Provenance, StageRecord};
use crate::table::time::Time;
use crate::table::write::pending::PendingFile;
use crate::table::{Ending, Table};

const STAGE: &str = "network";

/// The settings of [`network`].
#[derive(Debug, Clone, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NetworkSettings {
    /// Keep the steps from a cell to itself as edges
    #[arg(long)]
    pub keep_loops: bool,
}

/// An earthquake network, which any number of fits can read.
#[derive(Debug, Clone)]
pub struct Network {
    edges: RecordBatch,
    cells: RecordBatch,
    provenance: Provenance,
}

impl Network {
    /// The table of `source`, `target` and `weight`.
    pub fn edges(&self) -> Table {
        self.edges_with(Vec::new())
    }

    /// The table of the cells that hold an event.
    pub fn cells(&self) -> Table {
        Table::stored(STAGE, self.cells.clone(), self.provenance.clone().into())
    }

    /// The edges, with files that appear only if they are written.
    pub(crate) fn edges_with(&self, attachments: Vec<PendingFile>) -> Table {
        Table::stored(
            STAGE,
            self.edges.clone(),
            Ending { attachments, ..self.provenance.clone().into() },
        )
    }

    pub(crate) fn provenance(&self) -> &Provenance {
        &self.provenance
    }
}

/// Counts the steps between the cells of successive events. It holds only the counts.
///
/// # Errors
/// If the events have no `cell`, are not in order of time, or make no edge.
pub fn network(events: Table, settings: &NetworkSettings) -> Result<Network> {
    in_stage(STAGE, || {
        let mut events = EventReader::new(events)?;
        if !events.is_gridded() {
            return Err(Error::data(format!(
                "{} has no column `cell`; run `grid` first",
                events.name()
            )));
        }
        let (mut steps, cells) = count_steps(&mut events)?;
        let input = events.finish()?;

        let mut record = StageRecord::new(STAGE, settings);
        let all_steps: i64 = steps.iter().map(|step| step.1).sum();
        steps.retain(|((source, target), _)| settings.keep_loops || source != target);
        let weight: i64 = steps.iter().map(|step| step.1).sum();
        record.rows.keep(weight as u64);
        record.rows.discard((all_steps - weight) as u64, "loops");
        record.rows.discard(1, "first event");
        if steps.is_empty() {
            return Err(Error::data(match all_steps {
                0 => "one event makes no edge".to_owned(),
                _ => "every event lies in the same cell, so dropping loops leaves no edge; use a \
                      smaller --cell-km, or --keep-loops"
                    .to_owned(),
            }));
        }

        let lattice = Lattice::of(&input.provenance);
        let cells = cells.table(lattice);
        record.notes.push(format!("{} edges between {} cells", steps.len(), cells.num_rows()));
        if lattice.is_none() {
            record
                .notes
                .push("the input does not record its grid, so cells have no geometry".into());
        }
        let edges = batch([
            ("source", integers(steps.iter().map(|((source, _), _)| *source))),
            ("target", integers(steps.iter().map(|((_, target), _)| *target))),
            ("weight", integers(steps.iter().map(|(_, weight)| *weight))),
        ]);
        let Ending { provenance, attachments, .. } = record.after(input);
        PendingFile::commit(attachments)?;
        Ok(Network { edges, cells, provenance })
    })
}

/// A pair of cells, and how often an event in the second followed one in the first.
type Step = ((i64, i64), i64);

fn count_steps(reader: &mut EventReader) -> Result<(Vec<Step>, Cells)> {
    let (mut steps, mut cells) = (HashMap::new(), Cells::default());
    let mut previous: Option<(i64, Time)> = None;
    while let Some(batch) = reader.next_batch()? {
        let events = Events::of(&batch.rows);
        let cell_ids = batch.rows.column(CELL).as_primitive::<Int64Type>().values();
        batch.read_all(reader.name(), |row| {
            let (cell, time) = (cell_ids[row], Time(events.times[row]));
            let before = previous.replace((cell, time));
            if let Some((source, earlier)) = before {
                if time < earlier {
                    return Err(Fault::in_field("time", format!(
                        "the events are out of order: {time} comes after {earlier}. `ingest` sorts them"
                    )));
                }
                *steps.entry((source, cell)).or_default() += 1;
            }
            cells.add(cell, &events, row, before.is_some_and(|(source, _)| source == cell));
            Ok(())
        })?;
    }
    let mut steps: Vec<Step> = steps.into_iter().collect();
    steps.sort_unstable();
    Ok((steps, cells))
}

//! The `ingest` stage: catalogue files in, one ordered table of events out.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::held::Waiting;
use super::order::{LATENESS, Sorter};
use super::reader::Reader;
use crate::error::{Error, Result, in_stage};
use crate::progress;
use crate::seismic::event_columns::Parsed;
use crate::seismic::events::{self, Events};
use crate::table::bad_rows::{BadRow, BadRows};
use crate::table::provenance::{Provenance, StageRecord};
use crate::table::time::Time;
use crate::table::write::pending::check_side_file;
use crate::table::{Batch, Ending, Source, Table};

const STAGE: &str = "ingest";
/// Hundreds of files may each have the same thing to say.
const MOST_NOTES: usize = 4;

/// The settings of [`ingest`].
#[derive(Debug, Clone, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct IngestSettings {
    /// Catalogue files, plain or gzipped; `-` or none for standard input
    #[arg(value_name = "FILE")]
    #[serde(skip_serializing)]
    pub files: Vec<PathBuf>,

    /// Check that the events already run in order of time, and stream them in constant memory
    #[arg(long)]
    pub ordered: bool,

    /// Keep rows that repeat an id within a minute
    #[arg(long)]
    pub keep_duplicates: bool,

    /// Accept a SCEC_DC file whose trailer is missing or counts other rows
    #[arg(long)]
    pub ignore_row_count: bool,

    /// Count and leave out the rows that cannot be read, rather than stop
    #[arg(long)]
    pub skip_bad_rows: bool,

    /// Write the skipped rows to this CSV file
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing)]
    pub bad_rows: Option<PathBuf>,
}

/// Reads catalogues into events of all types, ordered by time and then id, without duplicates.
///
/// Formats are recognised by content: SCEDC's `SCEC_DC`, ComCat CSV, Parquet and Arrow.
///
/// # Errors
/// If the settings are invalid. Errors in the files are errors of the table returned.
pub fn ingest(settings: &IngestSettings) -> Result<Table> {
    in_stage(STAGE, || {
        let mut unread = VecDeque::from(settings.files.clone());
        if unread.is_empty() {
            unread.push_back("-".into());
        }
        if unread.iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::usage("standard input can be read only once"));
        }
        check_side_file(settings.bad_rows.as_deref(), &settings.files)?;
        let ingestion = Ingestion {
            bad_rows: BadRows::new(settings.skip_bad_rows, settings.bad_rows.as_deref())?,
            sorter: Sorter::new(settings.keep_duplicates),
            record: StageRecord::new(STAGE, settings),
            settings: settings.clone(),
            history: Provenance::default(),
            unread,
            reader: None,
            latest: Time(i64::MIN),
        };
        Ok(Table::of_stage(STAGE, events::schema(), ingestion))
    })
}

struct Ingestion {
    settings: IngestSettings,
    unread: VecDeque<PathBuf>,
    /// With `--ordered`, the open file and the time reached.
    reader: Option<Reader>,
    latest: Time,
    sorter: Sorter,
    bad_rows: BadRows,
    record: StageRecord,
    /// That of the inputs which quakeblock wrote.
    history: Provenance,
}

#[derive(Default)]
struct WholeFile {
    name: String,
    batches: Vec<Waiting>,
    bad: Vec<BadRow>,
    ending: Ending,
}

/// Unless bad rows are skipped, it stops at the first.
fn read_whole(path: &Path, settings: &IngestSettings) -> Result<WholeFile> {
    let mut reader = Reader::open(path, settings.ignore_row_count)?;
    let mut file = WholeFile { name: reader.name().to_owned(), ..WholeFile::default() };
    while let Some(Parsed { events, revised, bad, .. }) = reader.next_events()? {
        file.bad.extend(bad);
        if !file.bad.is_empty() && !settings.skip_bad_rows {
            return Ok(file);
        }
        file.batches.push(Waiting::new(events, revised)?);
    }
    Ok(WholeFile { ending: reader.finish()?, ..file })
}

impl Ingestion {
    fn close_file(&mut self, ending: Ending) {
        self.history.stages.extend(self.record.absorb(ending).provenance.stages);
    }

    fn read_everything(&mut self) -> Result<()> {
        let bar = progress::bar("reading files", self.unread.len());
        let read = |path: PathBuf| read_whole(&path, &self.settings).inspect(|_| bar.inc(1));
        let files: Vec<_> =
            Vec::from(std::mem::take(&mut self.unread)).into_par_iter().map(read).collect();
        // In the order given, so that neither the error nor the winning duplicate depends on threads.
        for file in files {
            let WholeFile { name, batches, bad, ending } = file?;
            self.bad_rows.report(&name, &bad)?;
            batches.into_iter().for_each(|batch| self.sorter.push(batch));
            self.close_file(ending);
        }
        Ok(())
    }

    /// Reads one more batch, or opens or closes a file.
    fn read_on(&mut self) -> Result<()> {
        let Some(mut reader) = self.reader.take() else {
            let open = |path: PathBuf| Reader::open(&path, self.settings.ignore_row_count);
            self.reader = self.unread.pop_front().map(open).transpose()?;
            return Ok(());
        };
        match reader.next_events()? {
            Some(parsed) => {
                self.check_order(reader.name(), &parsed)?;
                self.bad_rows.report(reader.name(), &parsed.bad)?;
                self.sorter.push(Waiting::new(parsed.events, parsed.revised)?);
                self.reader = Some(reader);
            }
            None => self.close_file(reader.finish()?),
        }
        Ok(())
    }

    fn check_order(&mut self, file: &str, parsed: &Parsed) -> Result<()> {
        let events = Events::of(&parsed.events);
        for (row, &time) in events.times.iter().enumerate() {
            let (time, latest) = (Time(time), self.latest);
            self.latest = latest.max(time);
            if time.0 + LATENESS <= latest.0 {
                return Err(Error::data(format!(
                    "{file}, {}: the events are out of order: {time} comes after {latest}. Without \
                     --ordered they are sorted",
                    parsed.places.of(row)
                )));
            }
        }
        Ok(())
    }

    fn has_more_input(&self) -> bool {
        self.reader.is_some() || !self.unread.is_empty()
    }
}

impl Source for Ingestion {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        loop {
            if let Some(rows) = self.sorter.next_batch()? {
                self.record.rows.keep(rows.num_rows() as u64);
                return Ok(Some(rows.into()));
            }
            if !self.has_more_input() {
                return Ok(None);
            }
            if self.settings.ordered {
                self.read_on()?
            } else {
                self.read_everything()?
            }
            let horizon = self.latest.0.saturating_sub(LATENESS);
            self.sorter.close_before(if self.has_more_input() { horizon } else { i64::MAX });
        }
    }

    fn finish(self: Box<Self>) -> Result<Ending> {
        let Self { mut record, sorter, bad_rows, history, .. } = *self;
        record.rows.discard(sorter.duplicates, "duplicates");
        if record.notes.len() > MOST_NOTES {
            let more = record.notes.drain(MOST_NOTES - 1..).count();
            record.notes.push(format!("and {more} more notes of the kind"));
        }
        let attachments = bad_rows.finish(&mut record)?;
        if record.rows.kept == 0 {
            let files: Vec<&str> = record.inputs.iter().map(|input| input.path.as_str()).collect();
            return Err(Error::data(format!(
                "there are no events in {}: {}",
                files.join(", "),
                record.account()
            )));
        }
        Ok(record.after(Ending { attachments, ..history.into() }))
    }
}

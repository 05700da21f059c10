//! One catalogue file, in whichever format its content shows.
//!
//! A format cuts its input into pieces, in order, and has a function from a piece to events,
//! which [`Ahead`] runs on several threads.

use std::path::Path;

use super::scedc::{self, Scedc};
use crate::error::Result;
use crate::seismic::event_columns::{EventColumns, Parsed};
use crate::table::ahead::Ahead;
use crate::table::read::input::Input;
use crate::table::{Ending, Table, read};

pub(super) struct Reader {
    name: String,
    format: Format,
}

enum Format {
    Scedc(Ahead<Scedc, Parsed>),
    /// ComCat CSV, Parquet, Arrow, or any other table with the usual column names.
    Table {
        events: Ahead<Table, Parsed>,
        note: Option<String>,
    },
}

impl Reader {
    pub fn open(path: &Path, ignore_row_count: bool) -> Result<Self> {
        let input = Input::open(path)?;
        let name = input.name().to_owned();
        let format = if Scedc::recognises(input.head()) {
            let listing = Scedc::new(input, ignore_row_count);
            Format::Scedc(Ahead::new(listing, |rows| Ok(scedc::parse(&rows))))
        } else {
            let table = read::table(input)?;
            let columns = EventColumns::find(&table)?;
            let note = columns.note();
            Format::Table { events: Ahead::new(table, move |piece| columns.parse(piece)), note }
        };
        Ok(Self { name, format })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn next_events(&mut self) -> Result<Option<Parsed>> {
        match &mut self.format {
            Format::Scedc(events) => events.next(),
            Format::Table { events, .. } => events.next(),
        }
    }

    pub fn finish(self) -> Result<Ending> {
        match self.format {
            Format::Scedc(events) => events.into_source().finish(),
            Format::Table { events, note } => {
                let mut ending = events.into_source().finish()?;
                ending.notes.extend(note);
                Ok(ending)
            }
        }
    }
}

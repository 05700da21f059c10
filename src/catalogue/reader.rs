//! One catalogue file, in whichever format its content shows.

use std::path::Path;

use super::scedc::Scedc;
use crate::error::Result;
use crate::seismic::event_columns::{EventColumns, Parsed};
use crate::table::read::input::Input;
use crate::table::{Ending, Table, read};

pub(super) enum Reader {
    Scedc(Box<Scedc>),
    /// ComCat CSV, Parquet, Arrow, or any other table with the usual column names.
    Table(Table, Box<EventColumns>),
}

impl Reader {
    pub fn open(path: &Path, ignore_row_count: bool) -> Result<Self> {
        let input = Input::open(path)?;
        if Scedc::recognises(input.head()) {
            return Ok(Self::Scedc(Box::new(Scedc::new(input, ignore_row_count))));
        }
        let table = read::table(input)?;
        let columns = EventColumns::find(&table)?;
        Ok(Self::Table(table, Box::new(columns)))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Scedc(file) => file.name(),
            Self::Table(table, _) => table.name(),
        }
    }

    pub fn next_events(&mut self) -> Result<Option<Parsed>> {
        match self {
            Self::Scedc(file) => file.next_events(),
            Self::Table(table, columns) => {
                table.next_batch()?.map(|batch| columns.parse(table.name(), &batch)).transpose()
            }
        }
    }

    pub fn finish(self) -> Result<Ending> {
        match self {
            Self::Scedc(file) => file.finish(),
            Self::Table(table, columns) => {
                let note = columns.note(table.name());
                let mut ending = table.finish()?;
                ending.notes.extend(note);
                Ok(ending)
            }
        }
    }
}

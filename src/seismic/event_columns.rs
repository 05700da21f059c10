//! Reading events from any table whose columns have the usual names.

use arrow::array::{Float64Array, RecordBatch, StringArray, TimestampMicrosecondArray};

use super::events::{self, Event, EventArrays, EventBuilder};
use crate::error::{Error, Result};
use crate::table::bad_rows::{BadRow, Places};
use crate::table::column::Column;
use crate::table::piece::{Piece, WholeColumns};
use crate::table::vertex_ids::without_zero_decimals;
use crate::table::{Batch, Table, names, scan};

/// Where a table keeps each column of an event.
pub(crate) struct EventColumns {
    table: String,
    /// In the order of the table of events.
    indices: [Option<usize>; 8],
    updated: Option<usize>,
}

/// The valid events of a stretch of a file, and the rows that were not.
pub(crate) struct Parsed {
    pub events: RecordBatch,
    /// When each event was last revised, if the file says.
    pub revised: Option<TimestampMicrosecondArray>,
    pub places: Places,
    pub bad: Vec<BadRow>,
}

impl EventColumns {
    pub fn find(table: &Table) -> Result<Self> {
        let optional = |name: names::Name| name.find(table.name(), table.schema());
        let required = |name: names::Name| name.require(table.name(), table.schema()).map(Some);
        let indices = [
            optional(names::ID)?,
            required(names::TIME)?,
            required(names::LATITUDE)?,
            required(names::LONGITUDE)?,
            optional(names::DEPTH)?,
            required(names::MAGNITUDE)?,
            optional(names::MAGNITUDE_TYPE)?,
            optional(names::EVENT_TYPE)?,
        ];
        Ok(Self { table: table.name().to_owned(), indices, updated: optional(names::UPDATED)? })
    }

    /// Only `ingest` looks at revisions.
    pub fn without_revisions(self) -> Self {
        Self { updated: None, ..self }
    }

    pub fn table(&self) -> &str {
        &self.table
    }

    pub fn uses(&self, index: usize) -> bool {
        self.indices.contains(&Some(index))
    }

    /// Says which columns were not found, in case they go by an unknown name.
    pub fn note(&self) -> Option<String> {
        let schema = events::schema();
        let absent = schema.fields().iter().zip(self.indices).filter(|(_, index)| index.is_none());
        let absent: Vec<&str> = absent.map(|(field, _)| field.name().as_str()).collect();
        (!absent.is_empty()).then(|| format!("{} has no {}", self.table, absent.join(", no ")))
    }

    pub fn parse(&self, piece: Piece) -> Result<Parsed> {
        match piece.read_columns(|columns| self.by_column(columns)) {
            Some(parsed) => Ok(parsed),
            None => self.by_row(&piece.into_batch()?),
        }
    }

    /// The quick way, which declines if any row is bad.
    pub fn by_column(&self, columns: &dyn WholeColumns) -> Option<Parsed> {
        let rows = columns.row_count();
        let texts = |index: Option<usize>| match index {
            Some(index) => columns.texts(index),
            None => Some(StringArray::new_null(rows)),
        };
        let numbers = |index: Option<usize>| match index {
            Some(index) => columns.numbers(index),
            None => Some(Float64Array::new_null(rows)),
        };
        let [id, time, latitude, longitude, depth, magnitude, magnitude_type, event_type] =
            self.indices;
        let mut ids = texts(id)?;
        if memchr::memchr(b'.', scan::bytes(&ids)).is_some() {
            ids = ids.iter().map(|id| id.map(without_zero_decimals)).collect();
        }
        let arrays = EventArrays {
            ids,
            times: columns.times(time?)?,
            latitudes: numbers(latitude)?,
            longitudes: numbers(longitude)?,
            depths: numbers(depth)?,
            magnitudes: numbers(magnitude)?,
            magnitude_types: texts(magnitude_type)?,
            event_types: texts(event_type)?,
        };
        let revised = match self.updated {
            Some(updated) => Some(columns.times(updated)?),
            None => None,
        };
        Some(Parsed {
            events: arrays.checked()?,
            revised,
            places: columns.places(),
            bad: Vec::new(),
        })
    }

    /// The general way, which defines what the quick one must give.
    pub fn by_row(&self, batch: &Batch) -> Result<Parsed> {
        let table = &self.table;
        let [id, time, latitude, longitude, depth, magnitude, magnitude_type, event_type] =
            self.indices.map(|index| Column::of(table, batch, index));
        let (id, time, latitude, longitude) = (id?, time?, latitude?, longitude?);
        let (depth, magnitude, magnitude_type, event_type) =
            (depth?, magnitude?, magnitude_type?, event_type?);
        let updated = Column::of(table, batch, self.updated)?;
        let (mut events, mut revised, mut places) =
            (EventBuilder::with_capacity(batch.rows.num_rows()), Vec::new(), Vec::new());
        let bad = batch.sift(|row| {
            let revision = updated.time(row)?;
            events.push(&Event {
                id: id.text(row).as_deref().map(without_zero_decimals),
                time: time.required(time.time(row)?)?,
                latitude: latitude.required(latitude.number(row)?)?,
                longitude: longitude.required(longitude.number(row)?)?,
                depth_km: depth.number(row)?,
                magnitude: magnitude.number(row)?,
                magnitude_type: magnitude_type.text(row).as_deref(),
                event_type: event_type.text(row).as_deref(),
            })?;
            revised.push(revision.map(|time| time.0));
            places.push(batch.places.of(row));
            Ok(())
        });
        // Skipping these rows would leave the shallowest, with their metres taken for kilometres.
        let too_deep = (0..batch.rows.num_rows()).filter(
            |&row| matches!(depth.number(row), Ok(Some(depth)) if depth > events::DEEPEST_KM),
        );
        if bad.len() > 1 && 3 * too_deep.count() > batch.rows.num_rows() {
            return Err(Error::data(format!(
                "{table}: the depths run to thousands, so they seem to be in metres; convert them to kilometres"
            )));
        }
        let revised = self.updated.map(|_| revised.into());
        Ok(Parsed { events: events.finish(), revised, places: Places::Listed(places), bad })
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use arrow::compute::cast;
    use arrow::datatypes::{DataType, TimeUnit};
    use rand::RngExt;
    use rand::seq::IndexedRandom;

    use super::*;
    use crate::table::ahead::Pieces;
    use crate::table::build::batch;

    /// A column's name, then its usual value, then rarer ones.
    const COLUMNS: [&[&str]; 9] = [
        &["id", "ci123", "", "7.0", "7.5", " a ", "é", "\u{a0}", "a very long id indeed"],
        &["time", "2011-03-11T05:46:18.12Z", "2011/3/1 5:46", "", "2011-02-30 00:00:00", "5"],
        &["lat", "34.053", "-90", "90.5", "", "NaN", "1e1", "inf", "-0.0", "\"3,5\""],
        &["lon", "-117.247", "180", "185.5", "360.1", "NA", "0.12345678901234567"],
        &["depth", "14.3", "", "nan", "-10.1", "1000", "1001", "x", " 7 "],
        &["mag", "0", "1.88", "-0.0", "", "null", "-9", "10"],
        &["mag_type", "l", "n", "Unk", "", " un "],
        &["type", "earthquake", "qb", "Quarry_Blast", "", "quarry blast", "?", "_a"],
        &["updated", "2016-03-10 07:12:44+00", "", "never"],
    ];

    /// Returns whether the quick way was taken.
    fn assert_agreement(table: &Table, piece: Piece) -> bool {
        let columns = EventColumns::find(table).unwrap();
        let Some(quick) = piece.read_columns(|given| columns.by_column(given)) else {
            return false;
        };
        let general = columns.by_row(&piece.into_batch().unwrap()).unwrap();
        assert!(general.bad.is_empty(), "{:?}", general.bad);
        assert_eq!((&quick.events, &quick.revised), (&general.events, &general.revised));
        assert!(
            (0..quick.events.num_rows()).all(|row| quick.places.of(row) == general.places.of(row))
        );
        true
    }

    /// As another program might store it. What does not fit the type becomes null.
    fn typed(rows: &RecordBatch, random: &mut impl RngExt) -> RecordBatch {
        let time = |unit| DataType::Timestamp(unit, None);
        batch(COLUMNS.iter().filter_map(|column| {
            let kinds = match column[0] {
                "time" | "updated" => [time(TimeUnit::Microsecond), time(TimeUnit::Millisecond)],
                "lat" | "lon" | "depth" | "mag" => [DataType::Float64, DataType::Float32],
                _ => [DataType::Utf8, DataType::LargeUtf8],
            };
            let values = cast(rows.column_by_name(column[0])?, kinds.choose(random)?).unwrap();
            Some((column[0], values.slice(1, values.len() - 1)))
        }))
    }

    #[test]
    fn whole_columns_give_the_events_that_single_rows_do() {
        let (mut random, mut quick_texts, mut quick_arrays) = (crate::random::seeded(1), 0, 0);
        for _ in 0..3000 {
            let absent =
                *["id", "depth", "mag_type", "type", "updated", ""].choose(&mut random).unwrap();
            let mut text = String::new();
            for line in 0..5 {
                let value = |column: &&[&'static str]| match line {
                    0 => column[0],
                    _ if random.random_bool(0.9) => column[1],
                    _ => column[2..].choose(&mut random).unwrap(),
                };
                let values = COLUMNS.iter().filter(|column| column[0] != absent).map(value);
                text += &(values.collect::<Vec<_>>().join(",") + "\n");
            }
            let open = || Table::from_reader("text", Cursor::new(text.clone())).unwrap();
            let piece = open().next_piece().unwrap().unwrap();
            quick_texts += usize::from(assert_agreement(&open(), piece));
            let rows = typed(&open().next_batch().unwrap().unwrap().rows, &mut random);
            let table = Table::stored("test", rows.clone(), Default::default());
            quick_arrays += usize::from(assert_agreement(&table, Piece::Rows(rows.into())));
        }
        assert!(quick_texts > 600 && quick_arrays > 600, "{quick_texts} {quick_arrays}");
    }
}

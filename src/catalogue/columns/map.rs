//! The user's `--map`, which says which columns hold the fields of an event.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Error, Result, quoted};
use crate::io::column_names::{self, ColumnName};
use crate::io::parsed_name::normalised;

/// A field of an event that a column can supply.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum EventField {
    Id,
    Time,
    Latitude,
    Longitude,
    Depth,
    Magnitude,
    MagnitudeType,
    EventType,
    Updated,
}

impl EventField {
    const ALL: [Self; 9] = [
        Self::Id,
        Self::Time,
        Self::Latitude,
        Self::Longitude,
        Self::Depth,
        Self::Magnitude,
        Self::MagnitudeType,
        Self::EventType,
        Self::Updated,
    ];

    pub fn name(self) -> ColumnName {
        match self {
            Self::Id => column_names::ID,
            Self::Time => column_names::TIME,
            Self::Latitude => column_names::LATITUDE,
            Self::Longitude => column_names::LONGITUDE,
            Self::Depth => column_names::DEPTH,
            Self::Magnitude => column_names::MAGNITUDE,
            Self::MagnitudeType => column_names::MAGNITUDE_TYPE,
            Self::EventType => column_names::EVENT_TYPE,
            Self::Updated => column_names::UPDATED,
        }
    }

    pub fn key(self) -> &'static str {
        if self == Self::Depth { "depth" } else { self.name().canonical() }
    }

    /// Returns how many columns may be joined to make the field.
    pub(super) fn widths(self) -> RangeInclusive<usize> {
        match self {
            // A time has six parts from the year to the second, then AM or PM, and a zone.
            Self::Time => 1..=8,
            // A coordinate has degrees, minutes, seconds and a hemisphere.
            Self::Latitude | Self::Longitude => 1..=4,
            _ => 0..=1,
        }
    }
}

/// Which columns of a table hold what, parsed from text such as
/// `time=Date+Hour,latitude=N,longitude=E,depth=4,magnitude=ML`.
///
/// A column goes by its name, its number from 1, or its characters as in `@25-32`, and `+` joins
/// the parts of a time or a place. Nothing after the `=` says that the table has no such column.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ColumnMap(Vec<(EventField, String)>);

impl ColumnMap {
    fn new<'a>(entries: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Self> {
        let mut map = Self::default();
        for (key, columns) in entries {
            let is_named = |field: &EventField| field.name().rank(&normalised(key)).is_some();
            let field = EventField::ALL.into_iter().find(is_named).ok_or_else(|| {
                let keys = EventField::ALL.map(EventField::key).join(", ");
                Error::usage(format!("{} is none of {keys}", quoted(key.trim())))
            })?;
            let columns = columns.trim();
            if map.columns(field).is_some() {
                return Err(Error::usage(format!("`{}` is mapped twice", field.key())));
            }
            if columns.is_empty() && !field.widths().contains(&0) {
                return Err(Error::usage(format!("`{}` needs a column", field.key())));
            }
            map.0.push((field, columns.to_owned()));
        }
        map.check_positions()?;
        Ok(map)
    }

    fn check_positions(&self) -> Result<()> {
        let is_meant = |part: &str| {
            part.strip_prefix('@').is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
        };
        match self.parts().find(|part| character_range(part).is_none()) {
            Some(part) if self.parts().any(is_meant) => Err(Error::usage(format!(
                "{} is no range of characters such as @25-32, counted from 1; if one column is \
                 given by its characters, all must be",
                quoted(part)
            ))),
            _ => Ok(()),
        }
    }

    /// Returns each column that is mapped, alone or as a part.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &str> {
        let parts = self.entries().flat_map(|(_, columns)| columns.split('+'));
        parts.map(str::trim).filter(|part| !part.is_empty())
    }

    /// Whether the columns are given by their characters.
    pub(crate) fn has_positions(&self) -> bool {
        self.parts().any(|part| character_range(part).is_some())
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (EventField, &str)> {
        self.0.iter().map(|(field, columns)| (*field, columns.as_str()))
    }

    pub(crate) fn columns(&self, field: EventField) -> Option<&str> {
        self.entries().find(|entry| entry.0 == field).map(|entry| entry.1)
    }

    /// Returns every column name that the map may mean: `A+B` gives `A`, `B` and `A+B` itself.
    pub(crate) fn column_names(&self) -> impl Iterator<Item = &str> {
        let names = self.entries().flat_map(|(_, columns)| columns.split('+').chain([columns]));
        names.filter(|name| column_number(name).is_none())
    }
}

/// Parses a column's number, which counts from 1, into its index.
pub(crate) fn column_number(column: &str) -> Option<usize> {
    column.trim().parse::<usize>().ok()?.checked_sub(1)
}

/// Parses `@FIRST-LAST`, or `@FIRST` for one character. Characters count from 1.
pub(crate) fn character_range(column: &str) -> Option<RangeInclusive<usize>> {
    let range = column.trim().strip_prefix('@')?;
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    let [first, last] = [first, last].map(|number| number.parse::<u32>().ok());
    Some(first? as usize..=last? as usize).filter(|range| *range.start() > 0 && !range.is_empty())
}

impl FromStr for ColumnMap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let entries = text.split(',').filter(|entry| !entry.trim().is_empty()).map(|entry| {
            entry.split_once('=').ok_or_else(|| {
                Error::usage(format!(
                    "{} lacks its `=`; write entries such as magnitude=ML, and leave any comma out \
                     of a column's name",
                    quoted(entry)
                ))
            })
        });
        Self::new(entries.collect::<Result<Vec<_>>>()?)
    }
}

impl fmt::Display for ColumnMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entry = |(field, columns): (EventField, &str)| {
            format!("{}={}", field.key(), columns.replace(',', ""))
        };
        f.write_str(&self.entries().map(entry).collect::<Vec<_>>().join(","))
    }
}

impl Serialize for ColumnMap {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for ColumnMap {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(
            untagged,
            expecting = "write the map as { time = \"Date+Hour\", magnitude = \"ML\" }"
        )]
        enum TomlMap {
            Text(String),
            Table(IndexMap<String, String>),
        }
        let map = match TomlMap::deserialize(deserializer)? {
            TomlMap::Text(text) => text.parse(),
            TomlMap::Table(table) => Self::new(table.iter().map(|(key, value)| (&**key, &**value))),
        };
        map.map_err(serde::de::Error::custom)
    }
}

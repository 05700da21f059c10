//! The names that a column may go by in a file that another program wrote.
//!
//! [`ColumnName`] finds a column by any of its spellings, and [`HeaderKeywords`] uses the spellings
//! to tell a header from the titles above it.

use std::collections::HashMap;
use std::sync::LazyLock;

use arrow::datatypes::{Field, FieldRef, Schema};

use super::parsed_name::{ParsedName, normalised};
use crate::error::{Error, Result, some_of};

/// A column's own name, then its other spellings in order of preference.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ColumnName(&'static [&'static str]);

pub(crate) const ID: ColumnName =
    ColumnName(&["id", "event_id", "evid", "public_id", "unid", "cusp_id", "eq_id"]);
pub(crate) const TIME: ColumnName = ColumnName(&[
    "time",
    "origin_time",
    "datetime",
    "timestamp",
    "time_string",
    "event_time",
    "origin_datetime",
    "date_and_time",
    "time_of_day",
    "iso_time",
    "unix_time",
    "epoch",
    "ot",
    "utc",
    "tempo_origine",
    "hora",
    "ora",
    "heure",
    "uhrzeit",
    "zeit",
    "hh:mm:ss",
    "hh:mm:ss.ss",
    "发震时刻",
    "发震时间",
    "地震の発生時刻",
    "発生時刻",
]);
pub(crate) const DATE: ColumnName = ColumnName(&[
    "date",
    "origin_date",
    "event_date",
    "datetime",
    "fecha",
    "datum",
    "data",
    "yyyy-mm-dd",
    "yymmdd",
    "tanggal",
    "tgl",
    "发震日期",
    "地震の発生日",
    "発生日",
]);
pub(crate) const DECIMAL_YEAR: ColumnName = ColumnName(&["decimal_year", "dec_year", "dec_yr"]);
pub(crate) const YEAR: ColumnName = ColumnName(&["year", "yr", "yyyy", "yy", "y", "año", "jahr"]);
pub(crate) const MONTH: ColumnName = ColumnName(&["month", "mon", "mo", "mth", "mes", "monat"]);
pub(crate) const DAY: ColumnName = ColumnName(&["day", "da", "dy", "dd", "d", "día", "dia"]);
pub(crate) const HOUR: ColumnName =
    ColumnName(&["hour", "hours", "hr", "hrs", "ho", "hh", "h", "hora", "ora", "heure", "stunde"]);
pub(crate) const MINUTE: ColumnName =
    ColumnName(&["minute", "minutes", "min", "mins", "minu", "mi", "mn", "minuto", "minutos"]);
pub(crate) const SECOND: ColumnName = ColumnName(&[
    "second", "seconds", "sec", "secs", "se", "sc", "ss", "ss.ss", "s", "seg", "segundo",
    "segundos", "sekunde",
]);
pub(crate) const MILLISECOND: ColumnName =
    ColumnName(&["millisecond", "milliseconds", "msec", "millis"]);
pub(crate) const MICROSECOND: ColumnName =
    ColumnName(&["microsecond", "microseconds", "usec", "micros"]);
pub(crate) const HALF_DAY: ColumnName = ColumnName(&["am/pm", "meridiem", "meridian"]);
pub(crate) const TIME_ZONE: ColumnName =
    ColumnName(&["time_zone", "tz", "zone", "utc_offset", "offset"]);
pub(crate) const LATITUDE: ColumnName =
    ColumnName(&["latitude", "lat", "evla", "latitud", "latitudine", "breite", "纬度", "緯度"]);
pub(crate) const LONGITUDE: ColumnName = ColumnName(&[
    "longitude",
    "lon",
    "long",
    "lng",
    "longtitude",
    "evlo",
    "longitud",
    "longitudine",
    "länge",
    "经度",
    "経度",
    "經度",
]);
pub(crate) const DEPTH: ColumnName = ColumnName(&[
    "depth_km",
    "depth",
    "dep",
    "focal_depth",
    "depth_of_hypocenter",
    "evdp",
    "prof",
    "profundidad",
    "profondità",
    "profondeur",
    "tiefe",
    "深度",
    "深度(千米)",
    "深度(公里)",
    "震源深度",
    "深さ",
]);
pub(crate) const MAGNITUDE: ColumnName = ColumnName(&[
    "magnitude",
    "mag",
    "magnitud",
    "magnitudo",
    "magn",
    "m",
    "震级",
    "規模",
    "マグニチュード",
    "ｍ",
]);
pub(crate) const MAGNITUDE_TYPE: ColumnName = ColumnName(&["magnitude_type", "mag_type", "m_type"]);
pub(crate) const EVENT_TYPE: ColumnName =
    ColumnName(&["event_type", "type", "ev_type", "e_type", "et"]);
pub(crate) const UPDATED: ColumnName = ColumnName(&["updated", "modification_time"]);
pub(crate) const STATUS: ColumnName =
    ColumnName(&["status", "event_status", "evaluation_status", "review_status"]);
pub(crate) const CELL: ColumnName = ColumnName(&["cell"]);
pub(crate) const SOURCE: ColumnName = ColumnName(&["source", "from", "src"]);
pub(crate) const TARGET: ColumnName = ColumnName(&["target", "to", "dst"]);
pub(crate) const WEIGHT: ColumnName = ColumnName(&["weight", "weights", "count"]);
pub(crate) const VERTEX: ColumnName = ColumnName(&["vertex", "node", "id"]);
pub(crate) const CLUSTER: ColumnName = ColumnName(&["cluster", "block", "community"]);
pub(crate) const SOURCE_CLUSTER: ColumnName = ColumnName(&["source_cluster"]);
pub(crate) const TARGET_CLUSTER: ColumnName = ColumnName(&["target_cluster"]);
pub(crate) const MEAN: ColumnName = ColumnName(&["mean", "rate", "probability"]);
pub(crate) const RELEVANT: ColumnName = ColumnName(&["relevant"]);

pub(crate) const START: ColumnName = ColumnName(&["start"]);
/// The magnitude of completeness.
pub(crate) const MC: ColumnName = ColumnName(&["mc"]);

/// The names that tell a header from the lines above it.
#[derive(Clone)]
pub(crate) struct HeaderKeywords {
    /// The names that the user has mapped, which count beside the usual ones.
    given: Vec<String>,
    /// What the user of this command can do about a table in which no header is found.
    pub advice: &'static str,
}

impl Default for HeaderKeywords {
    fn default() -> Self {
        let advice = "A table needs a header that names its columns, such as \
                      `time,latitude,longitude,magnitude` for events or `vertex,depth` for vertices. \
                      A catalogue in another format must be converted by `ingest` first";
        Self { given: Vec::new(), advice }
    }
}

/// Maps each usual name, normalised, to whether it is a column of events.
static USUAL_KEYWORDS: LazyLock<HashMap<String, bool>> = LazyLock::new(|| {
    let of_events = [TIME, DATE, YEAR, LATITUDE, LONGITUDE, DEPTH, MAGNITUDE].map(|name| name.0);
    // Spellings of one or two letters are left out, since they could be ids in a row of data.
    let of_events = of_events.into_iter().flatten().filter(|spelling| spelling.len() > 2);
    let others =
        [SOURCE, TARGET, WEIGHT, VERTEX, CLUSTER, SOURCE_CLUSTER, TARGET_CLUSTER, START, MC];
    let others =
        others.iter().flat_map(|name| name.0).map(|spelling| (normalised(spelling), false));
    of_events.map(|spelling| (normalised(spelling), true)).chain(others).collect()
});

/// Whether these names are those of a catalogue's header, with at least three columns of events.
pub(crate) fn is_catalogue_header<'a>(names: impl IntoIterator<Item = &'a str>) -> bool {
    let is_of_events = |name: &&str| USUAL_KEYWORDS.get(&ParsedName::new(name).stem) == Some(&true);
    names.into_iter().filter(is_of_events).count() >= 3
}

/// Whether two names are spellings of the same column of events, or differ only in punctuation.
pub(crate) fn are_synonyms(one: &str, other: &str) -> bool {
    let (one, other) = (normalised(one), normalised(other));
    let known = [ID, TIME, DATE, LATITUDE, LONGITUDE, DEPTH, MAGNITUDE, MAGNITUDE_TYPE, EVENT_TYPE];
    one == other || known.iter().any(|name| name.rank(&one).and(name.rank(&other)).is_some())
}

/// Says why a table cannot be read past a header that differs from its first.
pub(crate) const OTHER_HEADER: &str = "a second header differs from the first, so the rows below \
    it would be misread; split the file there, or put all its rows under one header";

impl HeaderKeywords {
    pub fn with<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let given = names.map(normalised).filter(|name| !name.is_empty()).collect();
        Self { given, ..Self::default() }
    }

    pub fn advising(self, advice: &'static str) -> Self {
        Self { advice, ..self }
    }

    /// Counts the known names among those of a possible header.
    pub fn count(&self, names: &[String]) -> usize {
        let is_of_events = |text: &String| {
            let ParsedName { normalised: letters, stem, .. } = ParsedName::new(text);
            let usual = USUAL_KEYWORDS.get(&letters).or(USUAL_KEYWORDS.get(&stem));
            if self.given.contains(&letters) { Some(false) } else { usual.copied() }
        };
        let with_letters = names.iter().filter(|text| text.contains(char::is_alphabetic));
        match with_letters.filter_map(is_of_events).collect::<Vec<_>>()[..] {
            // A lone event column, such as `Date`, is more likely part of a title than a header.
            [true] => 0,
            ref known => known.len(),
        }
    }

    /// Whether a line may hold a known name, however it is split. It may err towards true.
    pub fn may_be_in(&self, line: &str) -> bool {
        let line = normalised(line);
        USUAL_KEYWORDS.keys().chain(&self.given).any(|name| line.contains(name))
    }
}

impl ColumnName {
    pub const fn exactly(spelling: &'static [&'static str; 1]) -> Self {
        Self(spelling)
    }

    pub const fn any_of(spellings: &'static [&'static str]) -> Self {
        Self(spellings)
    }

    pub fn spellings(self) -> impl Iterator<Item = &'static str> {
        self.0.iter().copied()
    }

    pub fn canonical(self) -> &'static str {
        self.0[0]
    }

    /// The position of a [`normalised`] name among the spellings, where 0 is the most preferred.
    pub fn rank(self, written: &str) -> Option<usize> {
        let bare = |spelling: &'static str| spelling.chars().filter(|c| c.is_alphanumeric());
        self.0.iter().position(|spelling| bare(spelling).eq(written.chars()))
    }

    /// Returns this column's index in a table, if any, ignoring case, spaces and punctuation.
    pub fn find(self, table: &str, schema: &Schema) -> Result<Option<usize>> {
        let ranks: Vec<_> =
            schema.fields().iter().map(|field| self.rank(&normalised(field.name()))).collect();
        for (rank, spelling) in self.0.iter().enumerate() {
            let mut found = (0..ranks.len()).filter(|&index| ranks[index] == Some(rank));
            match (found.next(), found.next()) {
                (Some(first), Some(second)) => {
                    return Err(Error::data(format!(
                        "{table}: columns {} and {} are both `{spelling}`; rename or remove one",
                        first + 1,
                        second + 1
                    )));
                }
                (Some(index), None) => return Ok(Some(index)),
                _ => {}
            }
        }
        Ok(None)
    }

    pub fn require(self, table: &str, schema: &Schema) -> Result<usize> {
        self.find(table, schema)?.ok_or_else(|| {
            Error::data(format!(
                "{table} has no column `{}`; its columns are {}. Name it in the header",
                self.0.join("` or `"),
                column_list(schema)
            ))
        })
    }
}

/// The columns of a table, kept short for a message.
pub(crate) fn column_list(schema: &Schema) -> String {
    some_of(schema.fields().iter().map(|field| field.name().as_str()))
}

/// Renames the columns that a reader could take for earlier ones, such as a second `q` to `q_2`.
pub(crate) struct UniqueNames(HashMap<String, usize>);

impl UniqueNames {
    pub fn after(fields: &[FieldRef]) -> Self {
        Self(fields.iter().map(|field| (field.name().to_lowercase(), 1)).collect())
    }

    pub fn renamed(&mut self, field: &Field) -> FieldRef {
        let mut name = field.name().clone();
        while let Some(uses) = self.0.get_mut(&name.to_lowercase()) {
            *uses += 1;
            name = format!("{name}_{uses}");
        }
        self.0.insert(name.to_lowercase(), 1);
        field.clone().with_name(name).into()
    }
}

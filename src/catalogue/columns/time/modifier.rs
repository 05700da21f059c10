//! Separate columns that modify a time: its seconds or their fractions, AM or PM, or its zone.

use crate::catalogue::columns::sample::ChunkSample;
use crate::error::{Result, quoted};
use crate::io::column_names;
use crate::io::number::parse_number;
use crate::io::parsed_name::{LOCAL, ParsedName, normalised};
use crate::io::table::bad_rows::RowError;
use crate::io::table::column::Column;
use crate::io::time::SECOND;
use crate::io::time::parts::{WrittenZone, parse_zone};
use crate::io::time::zone::TimeZone;

const MINUTE: i64 = 60 * SECOND;
const HALF_DAY: i64 = 12 * 60 * MINUTE;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::catalogue::columns) enum Modifier {
    Seconds,
    Milliseconds,
    Microseconds,
    HalfDay,
    Zone,
}

fn is_afternoon(text: &str) -> Option<bool> {
    const MAX_HALF_BYTES: usize = 32;
    let word = (text.len() <= MAX_HALF_BYTES).then(|| normalised(text))?;
    ["am", "pm"].iter().position(|half| *half == word).map(|half| half == 1)
}

/// Whether a value is clearly a time zone. A bare number or an unknown short word does not count.
fn is_zone(text: &str) -> bool {
    matches!(parse_zone(text), Some(WrittenZone::Offset(_)))
        || LOCAL.contains(&normalised(text).as_str())
        || (text.contains('/') && text.parse::<TimeZone>().is_ok())
}

/// Reads an offset from UTC in hours, such as `-8` or `5.5`, as seconds.
pub(super) fn offset_in_hours(text: &str) -> Option<i64> {
    let hours = parse_number(text).ok()??;
    ((-12.0..=14.0).contains(&hours) && (4.0 * hours).fract() == 0.0)
        .then_some((3600.0 * hours) as i64)
}

/// Whether a name, such as `utc_offset`, can only be that of a column of zones.
fn names_zone(name: &ParsedName) -> bool {
    let has = |word: &str| name.normalised.contains(word);
    name.stem == "timezone"
        || ((has("offset") || has("diff")) && ["utc", "gmt", "tz", "timezone"].into_iter().any(has))
        || ["offsethours", "offseth", "hoursfromutc"].contains(&name.normalised.as_str())
}

impl Modifier {
    /// Whether a column of numbers holds offsets from UTC. `offset` may be a distance, so it counts
    /// only right after the time. It and `tz` count only if their values could be hours.
    pub fn holds_offsets(sample: &mut ChunkSample, index: usize, is_next: bool) -> Result<bool> {
        let name = ParsedName::new(sample.name(index));
        if names_zone(&name) {
            return sample.mostly(index, |text| matches!(parse_number(text), Ok(Some(_))));
        }
        let may_hold = name.stem == "tz" || (is_next && name.stem == "offset");
        Ok(may_hold && sample.mostly(index, |text| offset_in_hours(text).is_some())?)
    }

    /// Classifies a column by its values alone.
    pub fn of_values(sample: &mut ChunkSample, index: usize) -> Result<Option<Self>> {
        Ok(if sample.mostly(index, |text| is_afternoon(text).is_some())? {
            Some(Self::HalfDay)
        } else {
            sample.mostly(index, is_zone)?.then_some(Self::Zone)
        })
    }

    /// Classifies an unused column by its name, if its values agree. AM and PM are also the codes
    /// of seismic networks, so under an unknown name they count only right after the time.
    pub fn of_unused(
        sample: &mut ChunkSample,
        index: usize,
        is_next: bool,
    ) -> Result<Option<Self>> {
        let name = ParsedName::new(sample.name(index));
        let is_named = |known: column_names::ColumnName| known.rank(&name.stem).is_some();
        let numeric = [
            (Self::Seconds, column_names::SECOND),
            (Self::Milliseconds, column_names::MILLISECOND),
            (Self::Microseconds, column_names::MICROSECOND),
        ];
        if let Some((modifier, _)) = numeric.into_iter().find(|&(_, known)| is_named(known)) {
            let is_number = |text: &str| matches!(parse_number(text), Ok(Some(_)));
            let is_plain = is_next || name.stem.len() > 2;
            return Ok((is_plain && sample.mostly(index, is_number)?).then_some(modifier));
        }
        if Self::holds_offsets(sample, index, is_next)? {
            return Ok(Some(Self::Zone));
        }
        let may_be_half = column_names::HALF_DAY.rank(&name.normalised).is_some()
            || (is_next && !name.normalised.starts_with("net"));
        let may_be_zone =
            column_names::TIME_ZONE.rank(&name.normalised).is_some() || names_zone(&name);
        if !may_be_half && !may_be_zone {
            return Ok(None);
        }
        let is_allowed =
            |modifier: &Self| if *modifier == Self::Zone { may_be_zone } else { may_be_half };
        Ok(Self::of_values(sample, index)?.filter(is_allowed))
    }

    /// Returns a numeric modifier's unit and the next larger unit, in microseconds. The modifier
    /// applies only to a time that is a whole number of the larger unit.
    pub fn units(self) -> Option<(i64, i64)> {
        match self {
            Self::Seconds => Some((SECOND, MINUTE)),
            Self::Milliseconds => Some((1000, SECOND)),
            Self::Microseconds => Some((1, 1000)),
            Self::HalfDay | Self::Zone => None,
        }
    }

    /// Returns the microseconds to add to a local time, or 0 if the time already includes them.
    pub fn shift(self, local: i64, column: &Column, row: usize) -> Result<i64, RowError> {
        if let Some((unit, larger)) = self.units() {
            let value = column.number(row)?.unwrap_or(0.0);
            let micros = (value * unit as f64).round() as i64;
            let max = if self == Self::Seconds { 100 * SECOND } else { SECOND };
            if !(0..max).contains(&micros) {
                let largest = max / unit - 1;
                return Err(column.row_error(format!("{value} lies outside 0 to {largest}")));
            }
            return Ok(if local % larger == 0 { micros } else { 0 });
        }
        let Some(text) = column.text(row).filter(|_| self == Self::HalfDay) else { return Ok(0) };
        let neither = || column.row_error(format!("{} is neither AM nor PM", quoted(&text)));
        let hour = local.rem_euclid(2 * HALF_DAY) / (60 * MINUTE);
        Ok(match (is_afternoon(&text).ok_or_else(neither)?, hour) {
            (true, ..12) => HALF_DAY,
            (false, 12) => -HALF_DAY,
            _ => 0,
        })
    }
}

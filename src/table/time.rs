//! Instants in UTC, read as catalogues write them.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use chrono::{DateTime, NaiveDate, SecondsFormat};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::names::quoted;
use crate::error::Error;

pub(crate) const SECOND: i64 = 1_000_000;
pub(crate) const DAY: i64 = 86_400 * SECOND;

/// An instant, to the microsecond, parsed from text such as `2011-01-01` or
/// `2011-03-11T14:46:18+09:00`. Without an offset it is in UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub(crate) i64);

impl Time {
    /// The years 0 to 9999, which every format can write and read back.
    pub(crate) const MICROS: Range<i64> = -719_528 * DAY..2_932_897 * DAY;

    pub(crate) fn from_micros(micros: i64) -> Result<Self, String> {
        match Self::MICROS.contains(&micros) {
            true => Ok(Self(micros)),
            false => Err("the time lies outside the years 0 to 9999".to_owned()),
        }
    }

    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let (date, clock) = text.split_once(['T', 't', ' ']).unwrap_or((text, ""));
        let day = parse_date(date).zip(parse_clock(clock.trim_start()));
        let (day, clock) = day.ok_or_else(|| {
            format!(
                "{} is not a time; write a whole date, year first, as in 2011-03-11 or 2011-03-11T05:46:18Z",
                quoted(text)
            )
        })?;
        Self::from_micros(day + clock)
    }
}

/// An unsigned number of so many digits.
fn digits(text: &str, lengths: std::ops::RangeInclusive<usize>) -> Option<u32> {
    let digit =
        |total: u32, byte: u8| byte.is_ascii_digit().then(|| total * 10 + u32::from(byte - b'0'));
    lengths.contains(&text.len()).then(|| text.bytes().try_fold(0, digit))?
}

/// Midnight of a date with the year first, since 01/02/2024 could be either of two days.
pub(crate) fn parse_date(text: &str) -> Option<i64> {
    let mut parts = text.splitn(3, ['-', '/', '.']);
    let mut part = |lengths| digits(parts.next()?, lengths);
    let date = NaiveDate::from_ymd_opt(part(4..=4)? as i32, part(1..=2)?, part(1..=2)?)?;
    Some(i64::from(date.to_epoch_days()) * DAY)
}

/// Microseconds after midnight UTC. Minutes and seconds of 60 or more carry over, as agencies
/// that round them intend; this is why chrono's parsers do not serve.
pub(crate) fn parse_clock(text: &str) -> Option<i64> {
    if text.is_empty() {
        return Some(0);
    }
    let in_clock = |byte: u8| byte.is_ascii_digit() || matches!(byte, b':' | b'.' | b',');
    let (clock, zone) =
        text.split_at(text.bytes().position(|byte| !in_clock(byte)).unwrap_or(text.len()));
    let mut parts = clock.splitn(3, ':');
    let hours = digits(parts.next()?, 1..=2).filter(|&hours| hours <= 24)?;
    let minutes = digits(parts.next()?, 1..=2)?;
    let seconds = parts.next().unwrap_or("0");
    let (seconds, fraction) = seconds.split_once(['.', ',']).unwrap_or((seconds, ""));
    let (kept, finer) = fraction.split_at(fraction.len().min(6));
    if !finer.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let micros = digits(kept, 0..=6)? * 10_u32.pow(6 - kept.len() as u32);
    let whole = i64::from(hours * 3600 + minutes * 60 + digits(seconds, 1..=2)?);
    Some((whole - parse_offset(zone.trim_start())?) * SECOND + i64::from(micros))
}

/// Seconds east of Greenwich.
fn parse_offset(zone: &str) -> Option<i64> {
    if matches!(zone, "" | "Z" | "z" | "UTC" | "GMT") {
        return Some(0);
    }
    let (sign, size) = zone.split_at_checked(1)?;
    let (hours, minutes) = size.split_at_checked(2)?;
    let minutes = match minutes {
        "" => 0,
        _ => digits(minutes.strip_prefix(':').unwrap_or(minutes), 2..=2).filter(|&m| m < 60)?,
    };
    let seconds =
        i64::from(digits(hours, 2..=2).filter(|&hours| hours < 24)? * 3600 + minutes * 60);
    match sign {
        "+" => Some(seconds),
        "-" => Some(-seconds),
        _ => None,
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text.trim()).map_err(Error::usage)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match DateTime::from_timestamp_micros(self.0) {
            Some(time) => f.write_str(&time.to_rfc3339_opts(SecondsFormat::AutoSi, true)),
            None => write!(f, "{} microseconds after 1970", self.0),
        }
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Takes a string, or one of TOML's own dates.
impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            toml::Value::Datetime(time) => time.to_string(),
            other => other.to_string(),
        };
        text.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_agree_with_chrono() {
        for (text, expected) in [
            ("2011-03-11", "2011-03-11T00:00:00Z"),
            ("2011/3/1 5:46", "2011-03-01T05:46:00Z"),
            ("2011-03-11T14:46:18.12+0900", "2011-03-11T05:46:18.12Z"),
            ("2011-03-11 02:16:18,5 -03:30", "2011-03-11T05:46:18.5Z"),
            ("2011-03-11 05:46:18+00", "2011-03-11T05:46:18Z"),
            ("2011-03-11 05:46:18.123456789 UTC", "2011-03-11T05:46:18.123456Z"),
            ("1999-12-31T04:60:61.5", "1999-12-31T05:01:01.5Z"),
            ("1999-12-31T23:59:60", "2000-01-01T00:00:00Z"),
            ("1600-02-29T12:00:00.25Z", "1600-02-29T12:00:00.25Z"),
            ("0000-01-01", "0000-01-01T00:00:00Z"),
            ("9999-12-31 23:59:59", "9999-12-31T23:59:59Z"),
        ] {
            let expected = DateTime::parse_from_rfc3339(expected).unwrap().timestamp_micros();
            assert_eq!(Time::parse(text), Ok(Time(expected)), "{text}");
            assert_eq!(Time::parse(&Time(expected).to_string()), Ok(Time(expected)));
        }
    }

    #[test]
    fn ambiguous_and_impossible_times_are_refused() {
        for text in [
            "",
            "01/02/2024",
            "2023-02-29",
            "11-03-11",
            "1299822378",
            "2011-03-11 25:00",
            "2011-03-11 5",
            "2011-03-11 05:46 PM",
            "2011-03-11 05:46:18 PST",
            "2011-03-11 05:46:18.1.2",
            "2011-03-11 05:46:18é",
            "2011-03-11 05:46+9",
            "9999-12-31 24:00",
        ] {
            assert!(Time::parse(text).is_err(), "{text}");
        }
    }
}

//! Splits the text of a time into its date, clock and zone, without guessing at any of them.
//!
//! Minutes and seconds of 60 or more carry over, as agencies that round them intend, which chrono's
//! parsers do not allow. A date is given as its midnight, in microseconds since 1970.

use std::ops::RangeInclusive;

use chrono::{Month, NaiveDate, Weekday};

use super::{DAY, SECOND};

pub(crate) struct TimeParts<'a> {
    pub date: WrittenDate,
    /// The time of day in microseconds after midnight, if the text gives one.
    pub clock: Option<i64>,
    pub zone: WrittenZone<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum WrittenDate {
    /// The date can mean only one day.
    Plain(i64),
    /// Two numbers come before the year. Each order of them is kept if it gives a real day.
    YearLast { day_first: Option<i64>, month_first: Option<i64> },
    /// The year has two digits, as in 01/02/03, which tells neither the order nor the century.
    ShortYear,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum WrittenZone<'a> {
    Unstated,
    /// The offset from UTC, in seconds east.
    Offset(i64),
    /// An abbreviation may be ambiguous: IST is used in India, Ireland and Israel.
    Abbreviation(&'a str),
}

pub(crate) fn midnight(year: i32, month: u32, day: u32) -> Option<i64> {
    Some(i64::from(NaiveDate::from_ymd_opt(year, month, day)?.to_epoch_days()) * DAY)
}

fn parse_digits(digits: &str, lengths: RangeInclusive<usize>) -> Option<u32> {
    let digit =
        |total: u32, byte: u8| byte.is_ascii_digit().then(|| total * 10 + u32::from(byte - b'0'));
    lengths.contains(&digits.len()).then(|| digits.bytes().try_fold(0, digit))?
}

/// Holds the text that is still to be read. Each method consumes what it reads.
#[derive(Clone, Copy)]
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.find(|c| !wanted(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }

    fn digits(&mut self) -> &'a str {
        self.take(|c| c.is_ascii_digit())
    }

    fn letters(&mut self) -> &'a str {
        self.take(|c| c.is_ascii_alphabetic())
    }

    fn skip_spaces(&mut self) {
        self.take(char::is_whitespace);
    }

    /// Skips and returns the first of these words that comes next, in any letter case.
    fn skip<'w>(&mut self, words: &[&'w str]) -> Option<&'w str> {
        let comes =
            |word: &str| self.0.get(..word.len()).is_some_and(|w| w.eq_ignore_ascii_case(word));
        let word = words.iter().find(|word| comes(word))?;
        self.0 = &self.0[word.len()..];
        Some(word)
    }

    fn skip_weekday(&mut self) {
        let mut after = *self;
        if after.letters().parse::<Weekday>().is_ok() {
            after.take(|c| c == ',' || c.is_whitespace());
            *self = after;
        }
    }

    /// Reads a number or a month's name.
    fn date_part(&mut self) -> &'a str {
        match self.digits() {
            "" => self.letters(),
            digits => {
                self.skip(&["st", "nd", "rd", "th"]);
                digits
            }
        }
    }

    /// Reads a date of three parts, or of 8 digits that 4 or 6 digits of a clock may follow.
    fn date(&mut self) -> Option<WrittenDate> {
        if let 8 | 12 | 14 = { *self }.digits().len() {
            return self.compact_date();
        }
        let mut parts = [self.date_part(), "", ""];
        for part in &mut parts[1..] {
            self.skip(&["-", "/", ".", ",", "年", "月"]);
            self.skip_spaces();
            *part = self.date_part();
        }
        self.skip(&["日"]);
        let short = |part| parse_digits(part, 1..=2);
        let named = |part: &str| match part {
            "Sept" => Some(9),
            _ => part.parse().ok().map(|month: Month| month.number_from_month()),
        };
        let [first, second, third] = parts;
        match [first, third].map(|part| parse_digits(part, 4..=4).map(|year| year as i32)) {
            [Some(year), _] => midnight(year, short(second).or(named(second))?, short(third)?)
                .map(WrittenDate::Plain),
            [_, Some(year)] => match (named(first), named(second)) {
                (Some(month), _) => midnight(year, month, short(second)?).map(WrittenDate::Plain),
                (_, Some(month)) => midnight(year, month, short(first)?).map(WrittenDate::Plain),
                _ => {
                    let (first, second) = (short(first)?, short(second)?);
                    let (day_first, month_first) =
                        (midnight(year, second, first), midnight(year, first, second));
                    day_first
                        .or(month_first)
                        .map(|_| WrittenDate::YearLast { day_first, month_first })
                }
            },
            _ => parts
                .iter()
                .all(|part| short(part).or(named(part)).is_some())
                .then_some(WrittenDate::ShortYear),
        }
    }

    /// Reads `YYYYMMDD`. Years outside 1800 to 2199 would let many a plain number pass for a date.
    fn compact_date(&mut self) -> Option<WrittenDate> {
        let (date, rest) = self.0.split_at(8);
        self.0 = rest;
        let date =
            parse_digits(date, 8..=8).filter(|date| (1800..2200).contains(&(date / 10_000)))?;
        midnight(date as i32 / 10_000, date / 100 % 100, date % 100).map(WrittenDate::Plain)
    }

    fn clock(&mut self) -> Option<i64> {
        let first = self.digits();
        let (hours, minutes, seconds) = match first.len() {
            4 => (&first[..2], &first[2..], None),
            6 => (&first[..2], &first[2..4], Some(&first[4..])),
            _ => {
                let separator = self.skip(&[":", ".", " "])?;
                let minutes = self.digits();
                let seconds = self.skip(&[separator]).filter(|_| !self.0.is_empty());
                // Two parts need a colon, since 5.30 might be a decimal number of hours.
                (seconds.is_some() || separator == ":").then_some(())?;
                (first, minutes, seconds.map(|_| self.digits()))
            }
        };
        let fraction = seconds.and_then(|_| self.skip(&[".", ","])).map_or("", |_| self.digits());
        let fraction = &fraction[..fraction.len().min(6)];
        let micros = parse_digits(fraction, 0..=6)? * 10_u32.pow(6 - fraction.len() as u32);
        let hours = self.hours_of_day(parse_digits(hours, 1..=2)?)?;
        let minutes = hours * 60 + parse_digits(minutes, 1..=2)?;
        let seconds = minutes * 60 + parse_digits(seconds.unwrap_or("0"), 1..=2)?;
        Some(i64::from(seconds) * SECOND + i64::from(micros))
    }

    /// Reads any `am` or `pm`, and converts the hours to the 24-hour clock.
    fn hours_of_day(&mut self, hours: u32) -> Option<u32> {
        self.skip_spaces();
        let mut after = *self;
        let half =
            after.skip(&["am", "a.m.", "pm", "p.m."]).filter(|_| { after }.letters().is_empty());
        let Some(half) = half else { return (hours <= 24).then_some(hours) };
        *self = after;
        (1..=12).contains(&hours).then(|| hours % 12 + if half.starts_with('p') { 12 } else { 0 })
    }

    /// Reads all that is left as a zone.
    fn zone(mut self) -> Option<WrittenZone<'a>> {
        self.0 = self.0.trim().trim_start_matches('(').trim_end_matches(')');
        let name = self.letters();
        let is_utc = ["z", "ut", "utc", "gmt"].iter().any(|utc| utc.eq_ignore_ascii_case(name));
        self.skip_spaces();
        match (name, self.0) {
            ("", "") => Some(WrittenZone::Unstated),
            (_, "") if is_utc => Some(WrittenZone::Offset(0)),
            (_, "") => {
                Some(WrittenZone::Abbreviation(name)).filter(|_| (3..=5).contains(&name.len()))
            }
            _ if is_utc => self.offset(1).map(WrittenZone::Offset),
            ("", _) => self.offset(2).map(WrittenZone::Offset),
            _ => None,
        }
    }

    /// Reads an offset such as `+09:00` as seconds. A zone's name, unlike `PM`, may follow.
    fn offset(mut self, min_digits: usize) -> Option<i64> {
        let sign = if self.skip(&["+", "-", "\u{2212}"])? == "+" { 1 } else { -1 };
        let (hours, minutes) = match self.digits() {
            both if both.len() == 4 => both.split_at(2),
            hours => (hours, self.skip(&[":"]).map_or("00", |_| self.digits())),
        };
        let hours = parse_digits(hours, min_digits..=2).filter(|&hours| hours < 24)?;
        let minutes = parse_digits(minutes, 2..=2).filter(|&minutes| minutes < 60)?;
        if self.skip(&[" "]).is_some() && self.letters().eq_ignore_ascii_case("pm") {
            return None;
        }
        self.0.is_empty().then_some(sign * i64::from(hours * 3600 + minutes * 60))
    }
}

impl<'a> TimeParts<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let mut scanner = Scanner(text);
        scanner.skip_weekday();
        let date = scanner.date()?;
        scanner.skip(&[" - ", " at ", "T", "_", ","]);
        scanner.skip_spaces();
        let (clock, zone) = match scanner.0 {
            "" => (None, WrittenZone::Unstated),
            clock => parse_clock(clock).map(|(clock, zone)| (Some(clock), zone))?,
        };
        Some(Self { date, clock, zone })
    }
}

/// Parses a time of day without a date, into microseconds after midnight and its zone.
pub(crate) fn parse_clock(text: &str) -> Option<(i64, WrittenZone<'_>)> {
    let mut scanner = Scanner(text);
    Some((scanner.clock()?, scanner.zone()?))
}

pub(crate) fn parse_zone(text: &str) -> Option<WrittenZone<'_>> {
    Scanner(text).zone()
}

/// Parses a date that has no time of day and can mean only one day.
pub(crate) fn parse_date(text: &str) -> Option<i64> {
    match TimeParts::parse(text)? {
        TimeParts { date: WrittenDate::Plain(midnight), clock: None, .. } => Some(midnight),
        _ => None,
    }
}

/// Returns the start of a year or month that is written as `1755` or `1755-11`.
pub(crate) fn start_of_period(text: &str) -> Option<i64> {
    let (year, month) = text.split_once(['-', '/']).unwrap_or((text, "1"));
    let year = year.parse::<u16>().ok().filter(|_| year.len() == 4)?;
    midnight(year.into(), month.parse().ok()?, 1)
}

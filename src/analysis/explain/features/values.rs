//! Recognises flags, times, units and wrapped longitudes in a column of features.

use crate::io::number::parse_number;
use crate::io::time::parts::{TimeParts, WrittenDate};
use crate::io::user_table::NumberFormat;

pub(super) fn number_or_flag(text: &str, format: &NumberFormat) -> Result<Option<f64>, String> {
    let is_any = |words: [&str; 2]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    match (is_any(["true", "yes"]), is_any(["false", "no"])) {
        (false, false) => format.parse(text),
        (is_true, _) => Ok(Some(f64::from(is_true))),
    }
}

/// Whether a text is a time or a missing value. A code such as `1.2.3` is not taken for a date.
pub(super) fn is_time_or_missing(text: &str) -> bool {
    parse_number(text) == Ok(None)
        || TimeParts::parse(text).is_some_and(|time| !matches!(time.date, WrittenDate::ShortYear))
}

/// The unit of a measurement such as `1.5km`, `3 km` or `40%`, but not of a class such as `3A`.
pub(super) fn unit(text: &str) -> Option<&str> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || "+-.,".contains(c));
    let number = &text[..text.len() - unit.len()];
    let is_set_off = number.contains(['.', ',']) || unit.starts_with([' ', '\u{a0}', '%', '°']);
    let is_number = matches!(parse_number(number), Ok(Some(_)));
    (is_number && is_set_off).then(|| unit.trim()).filter(|unit| !unit.is_empty())
}

/// Shifts longitudes to 0..360 if they straddle the antimeridian, and says whether it did.
pub(super) fn unwrap_antimeridian(longitudes: &mut [Option<f64>]) -> bool {
    let present = || longitudes.iter().flatten().copied();
    let western_end = present().filter(|&degrees| degrees < 0.0).reduce(f64::max);
    let eastern_start = present().filter(|&degrees| degrees >= 0.0).reduce(f64::min);
    let is_split = present().all(|degrees| degrees.abs() <= 180.0)
        && western_end.zip(eastern_start).is_some_and(|(end, start)| start - end > 180.0);
    if is_split {
        longitudes.iter_mut().flatten().for_each(|degrees| *degrees = degrees.rem_euclid(360.0));
    }
    is_split
}

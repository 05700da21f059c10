//! Reads numbers from the fixed columns that Fortran programs write, and from single words.
//!
//! Columns count from 1 and include both ends, as in the formats' own specifications.

use std::ops::RangeInclusive;

use super::hypocentre::OriginTime;
use crate::error::quoted;
use crate::io::table::bad_rows::RowError;

pub(super) type Columns = RangeInclusive<usize>;

/// Returns what the columns hold, with its blanks, or as much of it as the line has.
pub(super) fn padded(line: &str, columns: Columns) -> &str {
    let offset = |characters: usize| match line.as_bytes().get(..characters) {
        Some(start) if start.is_ascii() => characters,
        _ => line.char_indices().nth(characters).map_or(line.len(), |(offset, _)| offset),
    };
    &line[offset(columns.start() - 1)..offset(*columns.end())]
}

pub(super) fn text(line: &str, columns: Columns) -> &str {
    padded(line, columns).trim()
}

/// Returns the character in one column, or nothing if it is blank.
pub(super) fn letter(line: &str, column: usize) -> &str {
    text(line, column..=column)
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Fails unless each of the columns is blank, as it is in a line whose fields are in their places.
pub(super) fn check_blank(line: &str, columns: &[usize]) -> Result<(), RowError> {
    match columns.iter().find(|&&column| !letter(line, column).is_empty()) {
        Some(column) => Err(RowError::in_row(format!(
            "column {column} is not blank, so the fields are out of place"
        ))),
        None => Ok(()),
    }
}

pub(super) fn number(name: &str, word: &str) -> Result<f64, RowError> {
    let number = word.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| RowError::in_field(name, format!("{} is not a number", quoted(word))))
}

/// Reads a number that is missing if it is empty or `NaN`.
pub(super) fn optional_number(name: &str, word: &str) -> Result<Option<f64>, RowError> {
    let is_missing = word.is_empty() || word.eq_ignore_ascii_case("nan");
    (!is_missing).then(|| number(name, word)).transpose()
}

/// Reads Fortran's `F` format, in which a number without a point ends in so many decimals.
pub(super) fn fixed(
    name: &str,
    line: &str,
    columns: Columns,
    decimals: u32,
) -> Result<Option<f64>, RowError> {
    let (first, last) = (*columns.start(), *columns.end());
    let field = padded(line, columns);
    let Some(value) = optional_number(name, field.trim())? else { return Ok(None) };
    let has_point = field.contains('.');
    if field.len() <= last - first || (field.ends_with(' ') && !has_point) {
        let reason = format!("{} does not reach column {last}", quoted(field.trim()));
        return Err(RowError::in_field(name, reason));
    }
    Ok(Some(if has_point { value } else { value / f64::from(10_u32.pow(decimals)) }))
}

/// Reads the year, month, day, hour and minute from a word each.
pub(super) fn origin_time(parts: [&str; 5], seconds: f64) -> Result<OriginTime, RowError> {
    let mut numbers = [0; 5];
    for (number, part) in numbers.iter_mut().zip(parts) {
        *number = part.parse().ok().filter(|_| is_digits(part)).ok_or_else(|| {
            RowError::in_field("time", format!("{} is no date and time", quoted(&parts.join(" "))))
        })?;
    }
    OriginTime::new(numbers, seconds)
}

/// Reads a time from the year's columns, and the first of two columns each for the month, day, hour
/// and minute. An hour of 0 may be blank, since some programs write `hhmm` as one number.
pub(super) fn fixed_time(
    line: &str,
    year: Columns,
    starts: [usize; 4],
    seconds: Option<f64>,
) -> Result<OriginTime, RowError> {
    let [month, day, hour, minute] = starts.map(|start| padded(line, start..=start + 1));
    let hour = if hour == "  " { "0" } else { hour };
    let parts = [padded(line, year), month, day, hour, minute];
    origin_time(parts.map(str::trim_start), seconds.unwrap_or(0.0))
}

/// Joins whole degrees and minutes, both without a sign. Blank degrees give no angle.
pub(super) fn angle(
    name: &str,
    degrees: &str,
    minutes: Option<f64>,
) -> Result<Option<f64>, RowError> {
    if degrees.is_empty() && minutes.is_none() {
        return Ok(None);
    }
    let minutes = minutes.unwrap_or(0.0);
    if !is_digits(degrees) || !(0.0..=60.0).contains(&minutes) {
        let reason = format!("{} degrees and {minutes} minutes are no angle", quoted(degrees));
        return Err(RowError::in_field(name, reason));
    }
    // Rounding gives 36 degrees and 10.86 minutes exactly the value of 36.181.
    Ok(Some(((number(name, degrees)? + minutes / 60.0) * 1e10).round() / 1e10))
}

/// Returns 1 for the first of two hemispheres, such as `["N", "S"]`, and -1 for the second.
pub(super) fn hemisphere_sign(name: &str, mark: &str, marks: [&str; 2]) -> Result<f64, RowError> {
    let [positive, negative] = marks;
    match mark {
        _ if mark.eq_ignore_ascii_case(positive) => Ok(1.0),
        _ if mark.eq_ignore_ascii_case(negative) => Ok(-1.0),
        _ => Err(RowError::in_field(
            name,
            format!("{} is neither {positive} nor {negative}", quoted(mark)),
        )),
    }
}

/// Reads whole degrees, one column for the hemisphere, and minutes with two decimals. The
/// hemisphere is `unmarked` if its column is blank or holds a dash.
pub(super) fn coordinate(
    name: &str,
    line: &str,
    degrees: Columns,
    minutes_width: usize,
    (marks, unmarked): ([&str; 2], &str),
) -> Result<Option<f64>, RowError> {
    let end = *degrees.end();
    let sign = hemisphere_sign(name, hemisphere_mark(line, end + 1).unwrap_or(unmarked), marks)?;
    let minutes = fixed(name, line, end + 2..=end + 1 + minutes_width, 2)?;
    Ok(angle(name, padded(line, degrees).trim_start(), minutes)?.map(|angle| sign * angle))
}

/// Returns the hemisphere after the degrees, if there is one. HYPO71 writes a dash there.
pub(super) fn hemisphere_mark(line: &str, column: usize) -> Option<&str> {
    Some(letter(line, column)).filter(|mark| !["", "-"].contains(mark))
}

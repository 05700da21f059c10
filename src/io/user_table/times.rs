//! Reads the times of a typed table: as a catalogue writes them, or as years or months.

use super::UserTable;
use crate::error::Result;
use crate::io::decimal_marks::grouped_integer;
use crate::io::number::parse_number;
use crate::io::table::bad_rows::RowError;
use crate::io::table::column::Column;
use crate::io::time::Time;
use crate::io::time::date_order::DateOrderEvidence;
use crate::io::time::numeric::NumericTime;
use crate::io::time::parser::TimeParser;
use crate::io::time::parts::{parse_clock, parse_date, start_of_period};
use crate::io::vertex_ids::without_zero_decimals;

const REMEDY: &str = "write the year first, as in 2011-03-11 or 2011-03-11T14:46+09:00";
/// A bare number in this range is a year, which may have decimals.
const YEARS: std::ops::Range<f64> = 1000.0..3000.0;

/// Returns the number of a year, in which a spreadsheet may have grouped the thousands.
fn year(text: &str) -> Option<f64> {
    let grouped = grouped_integer(text).map(|year| year as f64);
    grouped.or(parse_number(text).ok().flatten()).filter(|year| YEARS.contains(year))
}

/// Joins a row's parts into one text: a date and its clock, or the year, month, day, hour and so on.
fn joined(parts: &[Column], row: usize) -> Result<Option<String>, RowError> {
    let Some(first) = parts[0].time_text(row)? else { return Ok(None) };
    let whole_year = year(&first).filter(|year| year.fract() == 0.0);
    let mut text = whole_year.map_or(first.to_string(), |year| year.to_string());
    let separators = &["-", "-", " ", ":", ":"][if whole_year.is_some() { 0 } else { 2 }..];
    let given = parts[1..].iter().rposition(|part| part.text(row).is_some()).map_or(0, |it| it + 1);
    for (index, part) in parts[1..=given].iter().enumerate() {
        let value = part.required(part.text(row))?;
        let separator =
            separators.get(index).ok_or_else(|| part.row_error("it follows the seconds"))?;
        text = format!("{text}{separator}{}", without_zero_decimals(&value));
        if *separator == " " && index + 1 == given && parse_clock(&value).is_none() {
            text += ":00";
        }
    }
    Ok(Some(text))
}

impl UserTable {
    /// Reads a time for each row, from one column or from those of its parts, the largest first.
    /// A year or a month stands for its first instant.
    pub fn times(&self, parts: &[usize]) -> Result<Vec<Option<Time>>> {
        let parts: Vec<_> = parts.iter().map(|&index| self.column(index)).collect::<Result<_>>()?;
        let texts = self.map_rows(|row| joined(&parts, row))?;
        let (mut evidence, mut largest) = (DateOrderEvidence::default(), 0.0_f64);
        for (row, text) in texts.iter().enumerate() {
            let Some(text) = text else { continue };
            evidence.observe(text, self.batch.positions.of(row));
            // A number such as 2011031105 is more likely a date and an hour than Unix time.
            if let (Ok(Some(number)), None) =
                (parse_number(text), text.get(..8).and_then(parse_date))
            {
                largest = largest.max(number.abs());
            }
        }
        let order = evidence.order(&self.name, REMEDY)?;
        if order.is_none() {
            evidence.close(&self.name, REMEDY)?;
        }
        let parser =
            TimeParser { order, numeric: NumericTime::unix_for(largest), ..TimeParser::default() };
        let years = TimeParser { numeric: Some(NumericTime::Years), ..TimeParser::default() };
        self.map_rows(|row| {
            let Some(text) = texts[row].as_deref().filter(|text| parse_number(text) != Ok(None))
            else {
                return Ok(None);
            };
            let time = match start_of_period(text) {
                _ if year(text).is_some() => years.read(text),
                Some(start) if text.contains(['-', '/']) => Ok(Time(start)),
                _ => parser.read(text),
            };
            time.map(Some)
                .map_err(|error| parts[0].row_error(format!("{}; {REMEDY}", error.reason)))
        })
    }
}

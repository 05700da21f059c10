//! The catalogue that the International Seismological Centre (ISC) serves as CSV.
//!
//! A row holds an event's prime origin, and then an author, a type and a value for each of its
//! magnitudes. The header names only the first of those groups.

use super::fields::{is_digits, optional_number};
use super::hypocentre::{Hypocentre, Magnitude, OriginTime, SEVERAL_MAGNITUDES};
use super::isf::{event_type, starts_with_words};
use super::lines::{LineFormat, LineRole, is_blank_or_comment};
use crate::io::table::bad_rows::RowError;

const ORIGIN: [&str; 7] = ["AUTHOR", "DATE", "TIME", "LAT", "LON", "DEPTH", "DEPFIX"];
const MAGNITUDE: [&str; 3] = ["AUTHOR", "TYPE", "MAG"];

#[derive(Default)]
pub(super) struct IscCsv {
    /// Whether the last header has the event's type, which older files lack.
    has_type: bool,
    is_in_table: bool,
    has_header: bool,
    awaits_stop: bool,
}

/// Splits a line into fields, and drops the empty ones at its end. A spreadsheet may have quoted
/// them, or have replaced the commas.
fn split(line: &str) -> Vec<&str> {
    let delimiter = [';', '\t', ','].into_iter().max_by_key(|&it| line.matches(it).count());
    let line = line.trim_end_matches([',', ';', '\t', ' ', '"']);
    line.split(delimiter.unwrap_or(',')).map(|field| field.trim_matches([' ', '"'])).collect()
}

/// Returns whether the event has a type, if these fields are the header.
fn header_has_type(fields: &[&str]) -> Option<bool> {
    let (_, names) = fields.split_first().filter(|(id, _)| id.eq_ignore_ascii_case("EVENTID"))?;
    let names = names.join(",").to_ascii_uppercase();
    let names: Vec<&str> = names.split(',').collect();
    let after_type = names.strip_prefix(&["TYPE"]);
    let groups = after_type.unwrap_or(&names).strip_prefix(&ORIGIN)?;
    let is_header = !groups.is_empty() && groups.chunks(3).all(|group| group == MAGNITUDE);
    is_header.then_some(after_type.is_some())
}

impl LineFormat for IscCsv {
    const ZONE: Option<&'static str> = Some("UTC");
    const OTHER_COLUMNS: &'static [&'static str] = &["author", "depfix", "magnitude_author"];

    fn recognises(head: &str) -> bool {
        head.lines().any(|line| header_has_type(&split(line)).is_some())
    }

    fn role(&mut self, line: &str) -> LineRole {
        let fields = split(line);
        if let Some(has_type) = header_has_type(&fields) {
            (self.has_type, self.is_in_table, self.has_header) = (has_type, true, true);
            return LineRole::Unused;
        }
        if fields == ["STOP"] || fields.first().is_some_and(|it| starts_with_words(it, "DATA_TYPE"))
        {
            (self.is_in_table, self.awaits_stop) = (false, fields != ["STOP"]);
            return LineRole::Unused;
        }
        match fields[..] {
            [""] => LineRole::Unused,
            _ if self.is_in_table && !is_blank_or_comment(line) => LineRole::Event,
            [id, _, _, _, ..] if is_digits(id) => {
                LineRole::Unknown("the row is not between the ISC's header and the line STOP")
            }
            // The service puts a title and a list of agencies around the table.
            _ => LineRole::Unused,
        }
    }

    fn event(&self, line: &str, _: &[String]) -> Result<Hypocentre, RowError> {
        let mut fields = split(line);
        if !self.has_type {
            fields.insert(1, "");
        }
        // A row without a magnitude may end in empty fields from the depth on.
        fields.resize(fields.len().max(ORIGIN.len() + 2), "");
        let malformed = || {
            RowError::in_row("an ISC row has an origin, and then three fields for each magnitude")
        };
        let [id, kind, author, date, clock, latitude, longitude, depth, depfix, ref groups @ ..] =
            fields[..]
        else {
            return Err(malformed());
        };
        let mut event = Hypocentre::new(
            OriginTime::parse(date, clock)?,
            optional_number("latitude", latitude)?,
            optional_number("longitude", longitude)?,
            optional_number("depth", depth)?,
        )?;
        let mut magnitudes = Vec::new();
        for group in groups.chunks(MAGNITUDE.len()) {
            let [author, scale, value] = *group else { return Err(malformed()) };
            let magnitude = Magnitude::of(optional_number("magnitude", value)?, scale);
            magnitudes.extend(magnitude.map(|magnitude| (magnitude, author)));
        }
        event.remarks.extend((magnitudes.len() > 1).then_some(SEVERAL_MAGNITUDES));
        event.candidates = magnitudes.iter().map(|it| (it.0.clone(), it.1.to_owned())).collect();
        let (magnitude, magnitude_author) = magnitudes.into_iter().next().unzip();
        (event.id, event.magnitude, event.event_type) = (id.into(), magnitude, event_type(kind));
        event.others = [author, depfix, magnitude_author.unwrap_or("")].map(String::from).into();
        Ok(event)
    }

    fn missing_end(&self) -> Option<&'static str> {
        match self.has_header {
            true => self.awaits_stop.then_some("the line STOP"),
            false => Some("the ISC's header, which starts with EVENTID"),
        }
    }
}

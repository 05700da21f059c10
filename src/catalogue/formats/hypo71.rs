//! The summary lines of the location program HYPO71 (Lee and Lahr 1975), with a two-digit year, and
//! their form with a four-digit year that Hypoinverse and Earthworm write.
//!
//! A place is north and west, unless a letter after the degrees or the header says otherwise.

use super::fields::{self, coordinate, fixed, hemisphere_mark, letter, text};
use super::hypocentre::{Hypocentre, Magnitude};
use super::lines::{LineFormat, LineRole, is_blank_or_comment, mostly_fits};
use crate::io::table::bad_rows::RowError;

/// The column of the seconds' decimal point, in a line with a four-digit year.
const SECONDS_POINT: usize = 17;
const UNMARKED: &str = "whose longitude has no E or W, and was read as west";

#[derive(Default)]
pub(super) struct Hypo71 {
    /// The hemispheres in a header such as `DATE ORIGIN LAT N LONG W`.
    north_or_south: Option<String>,
    east_or_west: Option<String>,
}

/// Moves a line to the columns that it would have with a four-digit year and no blank before it.
fn aligned(line: &str) -> Option<String> {
    let point = line.find('.')? + 1;
    let line = match SECONDS_POINT.checked_sub(point) {
        Some(shift @ 0..=2) => " ".repeat(shift) + line,
        Some(_) => return None,
        None => line.strip_prefix(' ')?.to_owned(),
    };
    let has_points = [SECONDS_POINT, 26, 36].iter().all(|&column| letter(&line, column) == ".");
    (has_points && letter(&line, 9).is_empty()).then_some(line)
}

impl LineFormat for Hypo71 {
    const ZONE: Option<&'static str> = None;
    const OTHER_COLUMNS: &'static [&'static str] =
        &["phases", "gap", "nearest_station_km", "rms", "horizontal_error", "depth_error"];

    fn recognises(head: &str) -> bool {
        mostly_fits::<Self>(head)
    }

    fn role(&mut self, line: &str) -> LineRole {
        let upper = line.to_ascii_uppercase();
        let words: Vec<&str> = upper.split_ascii_whitespace().collect();
        if words.starts_with(&["DATE", "ORIGIN"]) {
            let find = |marks: [&str; 2]| {
                words.iter().find(|word| marks.contains(word)).map(|&word| word.to_owned())
            };
            (self.north_or_south, self.east_or_west) = (find(["N", "S"]), find(["E", "W"]));
            return LineRole::Unused;
        }
        if is_blank_or_comment(line) { LineRole::Unused } else { LineRole::Event }
    }

    fn event(&self, line: &str, _: &[String]) -> Result<Hypocentre, RowError> {
        let mut line = aligned(line).ok_or_else(|| {
            RowError::in_row("the time and the place are not in the columns of a HYPO71 summary")
        })?;
        // The date is one number, so the year 2000 leaves its two digits blank.
        if line.starts_with("    ") {
            line.replace_range(3..4, "0");
        }
        let line = line.as_str();
        let north_or_south = self.north_or_south.as_deref().unwrap_or("N");
        let east_or_west = self.east_or_west.as_deref().unwrap_or("W");
        let mut event = Hypocentre::new(
            fields::fixed_time(line, 1..=4, [5, 7, 10, 12], fixed("time", line, 14..=19, 2)?)?,
            coordinate("latitude", line, 20..=22, 5, (["N", "S"], north_or_south))?,
            coordinate("longitude", line, 29..=32, 5, (["E", "W"], east_or_west))?,
            fixed("depth", line, 39..=45, 2)?,
        )?;
        let label = letter(line, 47);
        if label.contains(|c: char| !c.is_alphabetic()) {
            return Err(RowError::in_field("magnitude", "it is not in columns 48 to 52"));
        }
        event.magnitude = Magnitude::labelled(fixed("magnitude", line, 48..=52, 2)?, label);
        event.id =
            Some(text(line, 84..=93)).filter(|id| fields::is_digits(id)).unwrap_or("").into();
        if letter(line, 80) == "Q" {
            event.event_type = "quarry blast".to_owned();
        }
        if hemisphere_mark(line, 33).is_none() && self.east_or_west.is_none() {
            event.remarks.push(UNMARKED);
        }
        let others = [53..=55, 56..=59, 60..=64, 65..=69, 70..=74, 75..=79];
        event.others = others.map(|columns| text(line, columns).to_owned()).into();
        Ok(event)
    }
}

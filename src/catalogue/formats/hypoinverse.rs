//! The summary lines of the location program Hypoinverse (Klein 2002, "User's guide to
//! HYPOINVERSE-2000"), alone or among the phase lines of an archive file.
//!
//! No number has a decimal point, and a longitude is west unless it is marked `E`.

use super::fields::{self, Columns, coordinate, fixed, is_digits, letter, padded, text};
use super::hypocentre::{Hypocentre, Magnitude};
use super::lines::{LineFormat, LineRole, is_blank_or_comment, mostly_fits};
use crate::io::table::bad_rows::RowError;

/// The line that ends an event's phases has its id in the columns up to this one.
const TERMINATOR_WIDTH: usize = 72;

/// Where the fields lie. From the month to the depth they follow the year in the same way.
struct Layout {
    year_width: usize,
    /// The column of the preferred magnitude's label, which the id precedes and the value follows.
    preferred: usize,
    /// The magnitudes from duration and from amplitude, for a line without a preferred one.
    computed: [(Columns, &'static str); 2],
    computed_decimals: u32,
    /// The analyst's and the program's remarks, where `Q` marks a quarry blast.
    remarks: Columns,
}

const Y2000: Layout = Layout {
    year_width: 4,
    preferred: 147,
    computed: [(71..=73, "Md"), (37..=39, "Mx")],
    computed_decimals: 2,
    remarks: 81..=82,
};
const BEFORE_2000: Layout = Layout {
    year_width: 2,
    preferred: 139,
    computed: [(68..=69, "Md"), (35..=36, "Mx")],
    computed_decimals: 1,
    remarks: 77..=78,
};

#[derive(Default)]
pub(super) struct Hypoinverse;

impl Layout {
    fn read(&self, line: &str) -> Result<Hypocentre, RowError> {
        let year = self.year_width;
        if line.len() < year + 32 || padded(line, 1..=year + 32).contains('.') {
            return Err(RowError::in_row(
                "a Hypoinverse summary line has a time, a place and a depth without decimal points",
            ));
        }
        let seconds = fixed("time", line, year + 9..=year + 12, 2)?;
        let mut event = Hypocentre::new(
            fields::fixed_time(line, 1..=year, [1, 3, 5, 7].map(|it| year + it), seconds)?,
            coordinate("latitude", line, year + 13..=year + 14, 4, (["N", "S"], "N"))?,
            coordinate("longitude", line, year + 20..=year + 22, 4, (["E", "W"], "W"))?,
            fixed("depth", line, year + 28..=year + 32, 2)?,
        )?;
        event.id = text(line, self.preferred - 10..=self.preferred - 1).to_owned();
        event.magnitude = self.magnitude(line)?;
        if padded(line, self.remarks.clone()).contains('Q') {
            event.event_type = "quarry blast".to_owned();
        }
        Ok(event)
    }

    fn magnitude(&self, line: &str) -> Result<Option<Magnitude>, RowError> {
        let preferred = fixed("magnitude", line, self.preferred + 1..=self.preferred + 3, 2)?;
        let mut magnitude = Magnitude::labelled(preferred, letter(line, self.preferred));
        for (columns, scale) in self.computed.clone() {
            if magnitude.is_none() {
                let value = fixed("magnitude", line, columns, self.computed_decimals)?;
                magnitude = Magnitude::of(value.filter(|&value| value != 0.0), scale);
            }
        }
        Ok(magnitude)
    }
}

fn starts_with_year(text: &str) -> bool {
    let year = padded(text, 1..=4);
    year.len() == 4 && is_digits(year) && ("1800".."2200").contains(&year)
}

/// Whether a line of an archive file is a phase, a shadow line or the end of an event's phases.
fn is_archive_line(line: &str) -> bool {
    let is_date = |columns: Columns| {
        let date = padded(line, columns);
        date.len() >= 10 && is_digits(&date.replace(' ', ""))
    };
    let has_station = padded(line, 1..=12).contains(char::is_alphabetic);
    let is_phase = is_date(18..=29) && starts_with_year(padded(line, 18..=21));
    let is_phase_before_2000 = is_date(10..=19) && !is_digits(letter(line, 6));
    // A terminator may hold a trial hypocentre, whose only letters are its hemispheres.
    let is_terminator = text(line, 1..=6).is_empty()
        && line.matches(char::is_alphabetic).count() <= 2
        && line.trim_end().len() <= TERMINATOR_WIDTH;
    line.starts_with('$') || is_terminator || (has_station && (is_phase || is_phase_before_2000))
}

impl LineFormat for Hypoinverse {
    const ZONE: Option<&'static str> = None;

    fn recognises(head: &str) -> bool {
        mostly_fits::<Self>(head)
    }

    fn role(&mut self, line: &str) -> LineRole {
        match is_blank_or_comment(line) || is_archive_line(line) {
            true => LineRole::Unused,
            false => LineRole::Event,
        }
    }

    fn event(&self, line: &str, _: &[String]) -> Result<Hypocentre, RowError> {
        match starts_with_year(line) {
            // The two-digit years 18 to 21 start like four-digit ones.
            true => Y2000.read(line).or_else(|error| BEFORE_2000.read(line).or(Err(error))),
            false => BEFORE_2000.read(line),
        }
    }
}

//! Bulletins in the IASPEI Seismic Format (ISF), which extends IMS1.0 and which the International
//! Seismological Centre (ISC) serves.
//!
//! An event has a title line and then blocks of origins, magnitudes and phases, each under a header.
//! The comment `(#PRIME)` follows its preferred origin.

use super::fields::{self, fixed, text};
use super::hypocentre::{Hypocentre, Magnitude, OriginTime, SEVERAL_MAGNITUDES, SEVERAL_ORIGINS};
use super::lines::{LineFormat, LineRole, is_blank_or_comment};
use crate::io::table::bad_rows::RowError;

const ORIGIN_HEADER: &str = "Date Time Err RMS Latitude Longitude";
const MAGNITUDE_HEADER: &str = "Magnitude Err";
/// The headers of the phases, the information on phases, the references and the effects.
const OTHER_HEADERS: [&str; 4] = ["Sta Dist", "Net Chan", "Year Volume", "Effects"];
/// Version 2.1 widens the ids, which end an origin's or a magnitude's line, to this many columns.
const ID_WIDTH: usize = 11;

#[derive(Default, PartialEq)]
enum Block {
    /// The text before the first event and after `STOP`.
    #[default]
    Outside,
    Title,
    Solutions,
    Other,
}

#[derive(Default)]
pub(super) struct Isf {
    block: Block,
    awaits_stop: bool,
}

/// Whether a line starts with these words, whatever their case and the spaces between them.
pub(super) fn starts_with_words(line: &str, start: &str) -> bool {
    let mut words = line.split_whitespace();
    start.split(' ').all(|wanted| words.next().is_some_and(|it| it.eq_ignore_ascii_case(wanted)))
}

/// Spells out the ISC's codes that the Californian networks use for something else.
pub(super) fn event_type(code: &str) -> String {
    match code {
        "sn" => "nuclear explosion",
        "sh" => "chemical explosion",
        other => other,
    }
    .to_owned()
}

fn is_dated(line: &str) -> bool {
    fields::is_digits(text(line, 1..=4)) && fields::letter(line, 5) == "/"
}

fn is_prime_mark(line: &str) -> bool {
    line.trim_start().to_ascii_uppercase().starts_with("(#PRIME")
}

fn id_from(line: &str, column: usize) -> &str {
    text(line, column..=column + ID_WIDTH - 1).split(' ').next().unwrap_or_default()
}

fn origin(line: &str) -> Result<Hypocentre, RowError> {
    fields::check_blank(line, &[11, 36, 45, 71])?;
    let mut event = Hypocentre::new(
        OriginTime::parse(text(line, 1..=10), text(line, 12..=22))?,
        fixed("latitude", line, 37..=44, 0)?,
        fixed("longitude", line, 46..=54, 0)?,
        fixed("depth", line, 72..=76, 0)?,
    )?;
    event.event_type = event_type(text(line, 116..=117));
    Ok(event)
}

/// Returns an event's magnitudes, with those that were computed for one origin first.
fn magnitudes(lines: &[String], origin_id: &str) -> Result<Vec<Magnitude>, RowError> {
    let (mut own, mut others) = (Vec::new(), Vec::new());
    for line in lines {
        fields::check_blank(line, &[11])?;
        let list = if id_from(line, 31) == origin_id { &mut own } else { &mut others };
        list.extend(Magnitude::of(fixed("magnitude", line, 7..=10, 0)?, text(line, 1..=5)));
    }
    own.append(&mut others);
    Ok(own)
}

impl LineFormat for Isf {
    const ZONE: Option<&'static str> = Some("UTC");
    const OTHER_COLUMNS: &'static [&'static str] = &["author", "place"];

    fn recognises(head: &str) -> bool {
        let has = |start| head.lines().any(|line| starts_with_words(line, start));
        let is_declaration = |line: &str| {
            let line = line.to_ascii_uppercase();
            starts_with_words(&line, "DATA_TYPE BULLETIN")
                && (line.contains("IMS1.0") || line.contains("ISF"))
        };
        head.lines().any(is_declaration) || (has("Event") && has(ORIGIN_HEADER))
    }

    fn role(&mut self, line: &str) -> LineRole {
        let starts = |start: &str| starts_with_words(line, start);
        let is_outside = self.block == Block::Outside;
        // A bulletin's own title may start with the word too, but no id follows it there.
        let has_id =
            || line.split_whitespace().nth(1).is_some_and(|id| id.contains(char::is_numeric));
        let (block, role) = if starts("DATA_TYPE") || line.trim() == "STOP" {
            self.awaits_stop = starts("DATA_TYPE");
            (Block::Outside, LineRole::Unused)
        } else if starts("Event") && (!is_outside || has_id()) {
            (Block::Title, LineRole::Start)
        } else if starts(ORIGIN_HEADER) && self.block == Block::Title {
            (Block::Solutions, LineRole::Unused)
        } else if starts(ORIGIN_HEADER)
            || (is_dated(line) && (is_outside || self.block == Block::Other))
        {
            // These origins have lost their title, and must not join the event before them.
            (Block::Solutions, LineRole::Start)
        } else if is_outside || is_blank_or_comment(line) {
            return LineRole::Unused;
        } else if starts(MAGNITUDE_HEADER) {
            (Block::Solutions, LineRole::Part)
        } else if OTHER_HEADERS.into_iter().any(starts) {
            (Block::Other, LineRole::Unused)
        } else {
            let is_comment = line.trim_start().starts_with('(') && !is_prime_mark(line);
            let is_unused = is_comment || self.block == Block::Other;
            return if is_unused { LineRole::Unused } else { LineRole::Part };
        };
        self.block = block;
        role
    }

    fn event(&self, title: &str, rest: &[String]) -> Result<Hypocentre, RowError> {
        if !starts_with_words(title, "Event") {
            return Err(RowError::in_row("these origins follow no line that starts with Event"));
        }
        let mut blocks = rest.split(|line| starts_with_words(line, MAGNITUDE_HEADER));
        let (mut origins, mut prime) = (Vec::new(), None);
        for line in blocks.next().unwrap_or_default() {
            if is_prime_mark(line) {
                prime = origins.last().copied();
            } else if is_dated(line) {
                origins.push(line);
            } else {
                return Err(RowError::in_row("one of the event's origins starts with no date"));
            }
        }
        let chosen = prime.or(origins.first().copied());
        let chosen = chosen.ok_or_else(|| RowError::in_row("the event has no origin"))?;
        let mut event = origin(chosen)?;
        let magnitudes = magnitudes(&blocks.collect::<Vec<_>>().concat(), id_from(chosen, 129))?;
        event.remarks.extend((prime.is_none() && origins.len() > 1).then_some(SEVERAL_ORIGINS));
        event.remarks.extend((magnitudes.len() > 1).then_some(SEVERAL_MAGNITUDES));
        event.magnitude = magnitudes.first().cloned();
        event.candidates = magnitudes.into_iter().map(|it| (it, String::new())).collect();
        let mut words = title.split_whitespace().skip(1);
        event.id = words.next().unwrap_or_default().to_owned();
        event.others = vec![text(chosen, 119..=127).into(), words.collect::<Vec<_>>().join(" ")];
        Ok(event)
    }

    fn missing_end(&self) -> Option<&'static str> {
        self.awaits_stop.then_some("the line STOP")
    }
}

//! The Nordic format of SEISAN (Havskov and Ottemöller 1999), as S-files, or many of them joined.
//!
//! Column 80 gives the type of each line, and a blank line ends an event. The first line, of type 1,
//! holds the main origin and three magnitudes. A compact file has only such lines, one per event.

use super::fields::{self, fixed, letter, padded, text};
use super::hypocentre::{Hypocentre, Magnitude, OriginTime, SEVERAL_MAGNITUDES, SEVERAL_ORIGINS};
use super::lines::{LineFormat, LineRole, is_blank_or_comment};
use crate::io::table::bad_rows::RowError;

const WIDTH: usize = 80;
/// A line of type H repeats an origin with more digits, so its time differs by less than this.
const ROUNDING_SECONDS: f64 = 0.1;

#[derive(Default)]
pub(super) struct Nordic {
    is_compact: bool,
    is_in_event: bool,
    main_time: Option<OriginTime>,
    has_phases: bool,
}

fn time(line: &str, last_column: usize) -> Result<OriginTime, RowError> {
    fields::check_blank(line, &[1, 6])?;
    // Seconds of 100 or more take the blank column before them.
    fields::fixed_time(line, 2..=5, [7, 9, 12, 14], fixed("time", line, 16..=last_column, 1)?)
}

fn origin(line: &str) -> Result<Hypocentre, RowError> {
    Hypocentre::new(
        time(line, 20)?,
        fixed("latitude", line, 24..=30, 3)?,
        fixed("longitude", line, 31..=38, 3)?,
        fixed("depth", line, 39..=43, 1)?,
    )
}

/// Reads a line of type H, if it refines the main origin.
fn precise_origin(
    line: &str,
    main: &str,
    main_time: OriginTime,
) -> Option<Result<Hypocentre, RowError>> {
    let is_of_main = letter(line, WIDTH) == "H"
        && ["", text(main, 46..=48)].contains(&text(line, 61..=63))
        && !text(line, 24..=32).is_empty();
    let time = time(line, 22).ok().filter(|_| is_of_main)?;
    (time.seconds_from(main_time) < ROUNDING_SECONDS).then(|| {
        Hypocentre::new(
            time,
            fixed("latitude", line, 24..=32, 5)?,
            fixed("longitude", line, 34..=43, 5)?,
            fixed("depth", line, 45..=52, 3)?,
        )
    })
}

/// Whether a line is of type 1. The type may be blank, and then local, regional or distant shows it.
fn is_origin_line(line: &str) -> bool {
    let has_type = match letter(line, WIDTH) {
        "" => ["L", "R", "D"].contains(&letter(line, 22)),
        kind => kind == "1",
    };
    has_type && time(line, 20).is_ok()
}

fn magnitude(line: &str, first: usize) -> Result<Option<Magnitude>, RowError> {
    let scale = match letter(line, first + 4) {
        "L" | "l" => "ML",
        "b" => "mb",
        "B" => "mB",
        "s" => "Ms",
        "S" => "MS",
        "W" | "w" => "Mw",
        "G" => "MbLg",
        "C" => "Mc",
        "N" | "n" => "MN",
        other => other,
    };
    Ok(Magnitude::of(fixed("magnitude", line, first..=first + 3, 1)?, scale))
}

fn event_type(code: &str) -> &'static str {
    match code {
        "Q" | "V" => "earthquake",
        "E" | "P" => "explosion",
        "I" => "induced or triggered event",
        "L" | "X" => "landslide",
        "C" | "G" => "ice quake",
        "S" => "sonic boom",
        "O" => "other event",
        _ => "",
    }
}

impl LineFormat for Nordic {
    const ZONE: Option<&'static str> = Some("UTC");
    const OTHER_COLUMNS: &'static [&'static str] = &["distance_class", "agency", "stations", "rms"];

    /// The first event may be damaged, so the first line of any event will do.
    fn recognises(head: &str) -> bool {
        head.lines().any(|line| {
            is_origin_line(line)
                && line.trim_end().len() <= WIDTH
                && letter(line, 16).is_empty()
                && letter(line, 22).contains(char::is_alphabetic)
                && (letter(line, WIDTH) == "1" || origin(line).is_ok())
        })
    }

    fn new(head: &str) -> Self {
        let lines: Vec<&str> = head.lines().skip_while(|line| is_blank_or_comment(line)).collect();
        let filled = lines.iter().take_while(|line| !line.trim().is_empty()).count();
        let (block, rest) = lines.split_at(filled);
        let times: Vec<_> = block.iter().filter_map(|line| time(line, 20).ok()).collect();
        // One block before a blank line is a single event, unless its times say otherwise.
        let is_one_event =
            !rest.is_empty() && times.iter().all(|time| time.may_be_same_event(times[0]));
        let has_other_types = block.iter().any(|line| !["", "1"].contains(&letter(line, WIDTH)));
        let is_compact = !is_one_event && !has_other_types && 2 * times.len() > block.len();
        Self { is_compact, ..Self::default() }
    }

    fn role(&mut self, line: &str) -> LineRole {
        if line.trim().is_empty() {
            self.is_in_event = false;
            return LineRole::Unused;
        }
        if is_blank_or_comment(line) {
            return LineRole::Unused;
        }
        let (kind, is_origin) = (letter(line, WIDTH), is_origin_line(line));
        let is_phase =
            ["", "4"].contains(&kind) && padded(line, 19..=30).contains(char::is_numeric);
        // A compact file may be joined to a full one.
        self.is_compact &= is_origin || ["", "1"].contains(&kind);
        let time = time(line, 20).ok();
        let is_far =
            time.zip(self.main_time).is_none_or(|(time, main)| !time.may_be_same_event(main));
        let is_next = is_origin && origin(line).is_ok() && (is_far || self.has_phases);
        if !self.is_in_event || self.is_compact || is_next {
            (self.is_in_event, self.main_time, self.has_phases) = (true, time, false);
            LineRole::Start
        } else if is_origin || ["H", "I"].contains(&kind) {
            LineRole::Part
        } else if kind == "1" && !self.has_phases {
            LineRole::Unknown("the line is of type 1, but starts with no date and time")
        } else if is_phase || line.len() >= WIDTH {
            self.has_phases |= kind == "7";
            LineRole::Unused
        } else {
            LineRole::Unknown("the line is no phase, and has no type in column 80")
        }
    }

    fn event(&self, main: &str, rest: &[String]) -> Result<Hypocentre, RowError> {
        let mut event = origin(main)?;
        if let Some(precise) = rest.iter().find_map(|line| precise_origin(line, main, event.time)) {
            event = precise?;
        }
        let further = || rest.iter().map(String::as_str).filter(|line| is_origin_line(line));
        let mut magnitudes = Vec::new();
        for line in [main].into_iter().chain(further()) {
            for first in [56, 64, 72] {
                magnitudes.extend(magnitude(line, first)?);
            }
        }
        event.remarks.extend(further().any(|line| origin(line).is_ok()).then_some(SEVERAL_ORIGINS));
        event.remarks.extend((magnitudes.len() > 1).then_some(SEVERAL_MAGNITUDES));
        event.candidates = magnitudes.iter().map(|it| (it.clone(), String::new())).collect();
        event.magnitude = magnitudes.into_iter().next();
        let id_line = rest.iter().find(|line| padded(line, 58..=60) == "ID:");
        event.id = id_line.map_or("", |line| text(line, 61..=74)).to_owned();
        event.event_type = event_type(letter(main, 23)).to_owned();
        event.others = [22..=22, 46..=48, 49..=51, 52..=55].map(|it| text(main, it).into()).into();
        Ok(event)
    }

    fn may_be_whole(line: &str) -> bool {
        line.len() >= WIDTH - 1
    }
}

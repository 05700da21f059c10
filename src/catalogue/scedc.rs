//! The Southern California Earthquake Data Center's `SCEC_DC` listings, in both their layouts.

use std::io::BufRead;

use crate::error::{Error, Result};
use crate::seismic::event_columns::Parsed;
use crate::seismic::events::{Event, EventBuilder};
use crate::table::bad_rows::{BadRow, Fault, Place};
use crate::table::column::parse_number;
use crate::table::names::quoted;
use crate::table::read::input::Input;
use crate::table::read::text::{self, Text};
use crate::table::time::{Time, parse_clock, parse_date};
use crate::table::{BATCH_ROWS, Ending};

/// The older layout. The newer one has a geographic type after the event type.
const FIELDS: [&str; 12] = [
    "date",
    "time",
    "event type",
    "magnitude",
    "magnitude type",
    "latitude",
    "longitude",
    "depth",
    "quality",
    "event id",
    "phases",
    "grams",
];
const HEADING: &str = "#YYY/MM/DD";
const BANNER: &str = "SCEDC-format";
const TRAILER: &str = "Number of rows returned:";

pub(super) struct Scedc {
    name: String,
    text: Text<Input>,
    line: u64,
    ignore_row_count: bool,
    listing: Listing,
}

/// What has come since the last trailer: joined files hold several listings.
#[derive(Default)]
struct Listing {
    rows: u64,
    has_banner: bool,
    has_heading: bool,
}

impl Scedc {
    pub fn recognises(head: &[u8]) -> bool {
        let head = text::read_all(head).unwrap_or_default();
        let is_marked = |line: &str| {
            line.starts_with(HEADING) || (line.starts_with('#') && line.contains(BANNER))
        };
        let mut rows =
            head.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let looks_like_a_row = |line: &str| {
            let fields: Vec<&str> = line.split_ascii_whitespace().collect();
            fields.len() >= FIELDS.len() && parse_date(fields[0]).is_some() && fields[2].len() == 2
        };
        head.lines().map(str::trim).any(is_marked) || rows.next().is_some_and(looks_like_a_row)
    }

    pub fn new(input: Input, ignore_row_count: bool) -> Self {
        let name = input.name().to_owned();
        Self {
            name,
            text: Text::new(input),
            line: 0,
            ignore_row_count,
            listing: Listing::default(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn next_events(&mut self) -> Result<Option<Parsed>> {
        let (mut events, mut places, mut bad) = (EventBuilder::default(), Vec::new(), Vec::new());
        let mut bytes = Vec::new();
        while places.len() + bad.len() < BATCH_ROWS {
            bytes.clear();
            if self
                .text
                .read_until(b'\n', &mut bytes)
                .map_err(|cause| Error::reading(&self.name, &cause))?
                == 0
            {
                // Before the last, perhaps broken, row is blamed for what is a cut.
                self.end_listing(None)?;
                break;
            }
            self.line += 1;
            let line = text::decode(&bytes);
            let line = line.trim_matches(|c: char| {
                c.is_ascii_whitespace() || matches!(c, '\u{feff}' | '\x1a')
            });
            if line.starts_with('#') {
                self.comment(line)?;
            } else if !line.is_empty() {
                self.listing.rows += 1;
                let place = Place::Line(self.line);
                match parse_row(line).and_then(|event| events.push(&event)) {
                    Ok(()) => places.push(place),
                    Err(fault) => bad.push(BadRow { place, fault, text: line.to_owned() }),
                }
            }
        }
        let (events, revised) = (events.finish(), vec![None; places.len()]);
        Ok((places.len() + bad.len() > 0).then_some(Parsed { events, revised, places, bad }))
    }

    fn comment(&mut self, line: &str) -> Result<()> {
        if let Some((_, count)) = line.split_once(TRAILER) {
            return self.end_listing(Some(count.trim()));
        }
        let is_heading = line.starts_with(HEADING);
        if is_heading && self.listing.has_heading {
            self.end_listing(None)?;
        }
        self.listing.has_heading |= is_heading;
        self.listing.has_banner |= line.contains(BANNER);
        Ok(())
    }

    /// Checks the rows against the trailer. Bare rows, without banner or heading, need none.
    fn end_listing(&mut self, declared: Option<&str>) -> Result<()> {
        let Listing { rows, has_banner, has_heading } = std::mem::take(&mut self.listing);
        let problem = match declared {
            _ if self.ignore_row_count => return Ok(()),
            Some(count) if count.parse() == Ok(rows) => return Ok(()),
            Some(count) => {
                format!("the trailer declares {} rows but {rows} came before it", quoted(count))
            }
            None if has_banner || has_heading => {
                format!("the trailer `### {TRAILER}` is missing after {rows} rows")
            }
            None => return Ok(()),
        };
        Err(Error::data(format!(
            "{}, line {}: {problem}, so the file is cut short or edited. Get it again, or pass \
             --ignore-row-count",
            self.name, self.line
        )))
    }

    pub fn finish(self) -> Result<Ending> {
        Ok(Ending { input: Some(self.text.into_inner().finish()?), ..Ending::default() })
    }
}

fn parse_row(line: &str) -> Result<Event<'_>, Fault> {
    let mut words = line.split_ascii_whitespace().peekable();
    let mut fields = [""; FIELDS.len()];
    for (index, field) in fields.iter_mut().enumerate() {
        if FIELDS[index] == "magnitude" {
            words.next_if(|word| {
                word.len() == 1 && word.bytes().all(|byte| byte.is_ascii_alphabetic())
            });
        }
        *field = words.next().ok_or_else(|| {
            Fault::in_field(
                FIELDS[index],
                format!("the row ends before it, with {index} of its {} fields", FIELDS.len()),
            )
        })?;
    }
    if let Some(extra) = words.next() {
        return Err(Fault::in_row(format!(
            "{} follows the last field of a SCEC_DC row",
            quoted(extra)
        )));
    }
    let invalid = |index: usize| {
        Fault::in_field(
            FIELDS[index],
            format!("{} is not a valid {}", quoted(fields[index]), FIELDS[index]),
        )
    };
    let number = |index: usize| {
        parse_number(fields[index]).map_err(|reason| Fault::in_field(FIELDS[index], reason))
    };
    let micros = parse_date(fields[0]).ok_or_else(|| invalid(0))?
        + parse_clock(fields[1]).ok_or_else(|| invalid(1))?;
    Ok(Event {
        id: Some(fields[9]),
        time: Time::from_micros(micros).map_err(|_| invalid(1))?,
        event_type: Some(fields[2]),
        magnitude: number(3)?,
        magnitude_type: Some(fields[4]),
        latitude: number(5)?.ok_or_else(|| invalid(5))?,
        longitude: number(6)?.ok_or_else(|| invalid(6))?,
        depth_km: number(7)?,
    })
}

//! The Southern California Earthquake Data Center's `SCEC_DC` listings, in both their layouts.

use super::scedc_row::{FIELDS, parse_row, parse_usual_row};
use crate::error::{Error, Result};
use crate::seismic::event_columns::Parsed;
use crate::seismic::events::EventBuilder;
use crate::table::ahead::Pieces;
use crate::table::bad_rows::{BadRow, Place, Places};
use crate::table::names::quoted;
use crate::table::read::input::Input;
use crate::table::read::text::{self, Text};
use crate::table::time::parse_date;
use crate::table::usual_time::UsualTimes;
use crate::table::{BATCH_BYTES, BATCH_ROWS, Ending};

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

/// Some lines that are neither comments nor blank.
#[derive(Default)]
pub(super) struct Rows {
    text: Vec<u8>,
    /// Where each ends in the text, and its number in the file.
    lines: Vec<(usize, u64)>,
}

fn trimmed(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_ascii_whitespace() || matches!(c, '\u{feff}' | '\x1a'))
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

    /// Takes note of a line that is a comment.
    fn is_row(&mut self, line: &[u8]) -> Result<bool> {
        if line.first().is_some_and(u8::is_ascii_digit) {
            return Ok(true);
        }
        match trimmed(&text::decode(line)) {
            comment if comment.starts_with('#') => self.comment(comment).map(|()| false),
            other => Ok(!other.is_empty()),
        }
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

impl Pieces for Scedc {
    type Piece = Rows;

    fn next_piece(&mut self) -> Result<Option<Rows>> {
        let mut rows = Rows::default();
        while rows.lines.len() < BATCH_ROWS && rows.text.len() < BATCH_BYTES {
            let start = rows.text.len();
            let length = self.text.append_line(&mut rows.text);
            if length.map_err(|cause| Error::reading(&self.name, &cause))? == 0 {
                // Before the last, perhaps broken, row is blamed for what is a cut.
                self.end_listing(None)?;
                break;
            }
            self.line += 1;
            if self.is_row(&rows.text[start..])? {
                self.listing.rows += 1;
                rows.lines.push((rows.text.len(), self.line));
            } else {
                rows.text.truncate(start);
            }
        }
        Ok((!rows.lines.is_empty()).then_some(rows))
    }
}

pub(super) fn parse(rows: &Rows) -> Parsed {
    let mut events = EventBuilder::with_capacity(rows.lines.len());
    let (mut places, mut bad, mut start) = (Vec::with_capacity(rows.lines.len()), Vec::new(), 0);
    let mut times = UsualTimes::default();
    let all_text = str::from_utf8(&rows.text).unwrap_or_default();
    for &(end, number) in &rows.lines {
        let (span, place) = (std::mem::replace(&mut start, end)..end, Place::Line(number));
        let usual = all_text.get(span.start..).and_then(|text| parse_usual_row(text, &mut times));
        if usual.is_some_and(|event| events.push(&event).is_ok()) {
            places.push(place);
            continue;
        }
        let line = text::decode(&rows.text[span]);
        let line = trimmed(&line);
        match parse_row(line).and_then(|event| events.push(&event)) {
            Ok(()) => places.push(place),
            Err(fault) => bad.push(BadRow { place, fault, text: line.to_owned() }),
        }
    }
    Parsed { events: events.finish(), revised: None, places: Places::Listed(places), bad }
}

//! The catalogue that the International Seismological Centre (ISC) serves as CSV.
//!
//! A row holds an event's prime origin, and then an author, a type and a value for each of its
//! magnitudes. The header names only the first of those groups. Columns are found by name, since a
//! user may have moved some or added others.

use super::fields::{is_digits, optional_number};
use super::hypocentre::{Hypocentre, Magnitude, OriginTime, SEVERAL_MAGNITUDES};
use super::isf::{event_type, starts_with_words};
use super::lines::{LineFormat, LineRole, is_blank_or_comment};
use crate::io::csv::header;
use crate::io::table::bad_rows::RowError;

/// A magnitude takes this many fields: its author, its type and its value.
const GROUP: usize = 3;

/// The index of each column in a row.
struct IscColumns {
    id: usize,
    /// The event's type, which older files lack.
    kind: Option<usize>,
    author: usize,
    date: usize,
    clock: usize,
    latitude: usize,
    longitude: usize,
    depth: Option<usize>,
    depfix: Option<usize>,
    magnitudes: Vec<[usize; GROUP]>,
    width: usize,
}

#[derive(Default)]
pub(super) struct IscCsv {
    /// The columns of the last header.
    columns: Option<IscColumns>,
    is_in_table: bool,
    awaits_stop: bool,
}

/// Splits a line into fields, and drops the empty ones at its end. A spreadsheet may have replaced
/// the commas, or have quoted the fields or the whole line.
fn split(line: &str) -> Vec<String> {
    let delimiter =
        [b';', b'\t', b','].into_iter().max_by_key(|&it| line.matches(char::from(it)).count());
    let delimiter = delimiter.unwrap_or(b',');
    let quoted = line.contains('"').then(|| header::split(line.as_bytes(), delimiter));
    quoted.filter(|fields| fields.len() > 1).unwrap_or_else(|| {
        let fields = line.trim_end_matches([',', ';', '\t', ' ', '"']).split(char::from(delimiter));
        fields.map(|field| field.trim_matches([' ', '"']).to_owned()).collect()
    })
}

impl IscColumns {
    /// Returns the columns if these fields are the header, whose mark is that it repeats `AUTHOR`.
    fn of(fields: &[String]) -> Option<Self> {
        let all = |name: &str| -> Vec<usize> {
            (0..fields.len()).filter(|&index| fields[index].eq_ignore_ascii_case(name)).collect()
        };
        let one = |name| all(name).first().copied();
        let id = one("EVENTID")?;
        let (mut authors, mut types) = (all("AUTHOR"), all("TYPE"));
        // A magnitude has the nearest author and type, and on a tie those before it.
        let take_nearest = |indices: &mut Vec<usize>, to: usize| {
            let nearest = (0..indices.len()).min_by_key(|&at| indices[at].abs_diff(to))?;
            Some(indices.remove(nearest))
        };
        let group = |value| {
            let scale = take_nearest(&mut types, value)?;
            Some([take_nearest(&mut authors, scale)?, scale, value])
        };
        let magnitudes: Vec<_> = all("MAG").into_iter().map(group).collect::<Option<_>>()?;
        (!magnitudes.is_empty()).then_some(())?;
        Some(Self {
            id,
            kind: types.first().copied(),
            author: *authors.first()?,
            date: one("DATE")?,
            clock: one("TIME")?,
            latitude: one("LAT")?,
            longitude: one("LON")?,
            depth: one("DEPTH"),
            depfix: one("DEPFIX"),
            magnitudes,
            width: fields.len(),
        })
    }

    /// Returns the author, type and value of each magnitude in a row, the header's first.
    fn groups<'a>(&self, fields: &'a [String]) -> Result<Vec<[&'a str; GROUP]>, RowError> {
        let field = |index: usize| fields.get(index).map_or("", String::as_str);
        let is_cut = |&[author, _, value]: &[usize; GROUP]| {
            author + GROUP == value + 1 && (author + 1..=value).contains(&fields.len())
        };
        let (further, rest) = fields.get(self.width..).unwrap_or_default().as_chunks::<GROUP>();
        let ends_in_magnitude = self.magnitudes.iter().any(|group| group[2] + 1 == self.width);
        // A column of the user's after the magnitudes may be empty, and so shorten the row by one.
        if self.magnitudes.iter().any(is_cut)
            || rest.len() == 1
            || (ends_in_magnitude && !rest.is_empty())
        {
            let reason = "an ISC row has an origin, and then three fields for each magnitude";
            return Err(RowError::in_row(reason));
        }
        let named = self.magnitudes.iter().map(|group| group.map(field));
        let further = further.iter().map(|group| group.each_ref().map(String::as_str));
        let is_magnitude =
            |group: &[&str; GROUP]| ends_in_magnitude || group[2].parse::<f64>().is_ok();
        Ok(named.chain(further.filter(is_magnitude)).collect())
    }
}

impl LineFormat for IscCsv {
    const ZONE: Option<&'static str> = Some("UTC");
    const OTHER_COLUMNS: &'static [&'static str] = &["author", "depfix", "magnitude_author"];

    fn recognises(head: &str) -> bool {
        let may_be_header = |line: &&str| line.to_ascii_uppercase().contains("EVENTID");
        head.lines().filter(may_be_header).any(|line| IscColumns::of(&split(line)).is_some())
    }

    fn role(&mut self, line: &str) -> LineRole {
        let fields = split(line);
        if let Some(columns) = IscColumns::of(&fields) {
            (self.columns, self.is_in_table) = (Some(columns), true);
            return LineRole::Unused;
        }
        let id = fields.get(self.columns.as_ref().map_or(0, |columns| columns.id));
        // Where columns have been moved, the word has moved with the ids.
        let is_stop = fields.first().into_iter().chain(id).any(|field| field == "STOP");
        if is_stop || fields.first().is_some_and(|it| starts_with_words(it, "DATA_TYPE")) {
            (self.is_in_table, self.awaits_stop) = (false, !is_stop);
            return LineRole::Unused;
        }
        if fields == [""] {
            LineRole::Unused
        } else if self.is_in_table && !is_blank_or_comment(line) {
            LineRole::Event
        } else if fields.len() > GROUP && id.is_some_and(|id| is_digits(id)) {
            LineRole::Unknown("the row is not between the ISC's header and the line STOP")
        } else {
            // The service puts a title and a list of agencies around the table.
            LineRole::Unused
        }
    }

    fn event(&self, line: &str, _: &[String]) -> Result<Hypocentre, RowError> {
        let no_header = || RowError::in_row("the row comes before the ISC's header");
        let (columns, fields) = (self.columns.as_ref().ok_or_else(no_header)?, split(line));
        let optional =
            |index: Option<usize>| index.and_then(|it| fields.get(it)).map_or("", String::as_str);
        let field = |index: usize| optional(Some(index));
        let mut event = Hypocentre::new(
            OriginTime::parse(field(columns.date), field(columns.clock))?,
            optional_number("latitude", field(columns.latitude))?,
            optional_number("longitude", field(columns.longitude))?,
            optional_number("depth", optional(columns.depth))?,
        )?;
        let (mut kind, mut groups) = (optional(columns.kind), columns.groups(&fields)?);
        // Both are headed `TYPE`, but only the name of a magnitude's scale starts with an M.
        let is_scale = |text: &str| text.starts_with(['m', 'M']);
        if !is_scale(groups[0][1])
            && (is_scale(kind) || (kind.is_empty() && groups[0][2].is_empty()))
        {
            std::mem::swap(&mut kind, &mut groups[0][1]);
        }
        let mut magnitudes = Vec::new();
        for [author, scale, value] in groups {
            let magnitude = Magnitude::of(optional_number("magnitude", value)?, scale);
            magnitudes.extend(magnitude.map(|magnitude| (magnitude, author)));
        }
        event.remarks.extend((magnitudes.len() > 1).then_some(SEVERAL_MAGNITUDES));
        event.candidates = magnitudes.iter().map(|it| (it.0.clone(), it.1.to_owned())).collect();
        let (magnitude, magnitude_author) = magnitudes.into_iter().next().unzip();
        (event.id, event.magnitude) = (field(columns.id).into(), magnitude);
        event.event_type = event_type(kind);
        let others =
            [field(columns.author), optional(columns.depfix), magnitude_author.unwrap_or("")];
        event.others = others.map(String::from).into();
        Ok(event)
    }

    fn missing_end(&self) -> Option<&'static str> {
        match self.columns {
            Some(_) => self.awaits_stop.then_some("the line STOP"),
            None => Some("the ISC's header, which starts with EVENTID"),
        }
    }
}

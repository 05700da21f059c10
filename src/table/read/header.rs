//! Finding the header and the delimiter among the first lines of a text table.

use super::text::decode;
use crate::table::names::{is_landmark, may_hold_landmark};

/// How far down a header is looked for.
pub(super) const LINES_SEARCHED: usize = 100;

pub(super) struct Header {
    /// Its index among the lines given.
    pub line: usize,
    pub delimiter: u8,
    pub names: Vec<String>,
}

pub(super) fn reader_for(delimiter: u8) -> csv::ReaderBuilder {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}

/// A record's fields without padding. Runs of spaces are one delimiter.
pub(super) fn fields(record: &csv::ByteRecord, delimiter: u8) -> impl Iterator<Item = &[u8]> {
    let fields = record.iter().filter(move |field| delimiter != b' ' || !field.is_empty());
    fields.map(|field| match field.trim_ascii() {
        // After padding, the parser takes quotes for part of the text.
        [b'"', inner @ .., b'"'] if field[0] != b'"' => inner,
        trimmed => trimmed,
    })
}

impl Header {
    /// The line and delimiter that show the most known column names, if any line shows one.
    pub fn find(lines: &[Vec<u8>]) -> Option<Self> {
        let promising = lines.iter().enumerate().filter(|(_, text)| may_hold_landmark(text));
        let candidates = promising.flat_map(|(line, text)| {
            b",\t;| ".iter().filter_map(move |&delimiter| Self::split(line, text, delimiter))
        });
        candidates.filter(|header| header.landmarks() > 0).min_by_key(|header| {
            let landmarks = header.landmarks();
            let is_comment = lines[header.line].starts_with(b"#");
            (
                std::cmp::Reverse(landmarks),
                is_comment,
                header.line,
                std::cmp::Reverse(header.names.len()),
            )
        })
    }

    fn split(line: usize, text: &[u8], delimiter: u8) -> Option<Self> {
        let record = reader_for(delimiter).from_reader(text).into_byte_records().next()?.ok()?;
        let mut names: Vec<String> =
            fields(&record, delimiter).map(|name| decode(name).into()).collect();
        if delimiter == b' ' && names.first().is_some_and(|first| first == "#") {
            names.remove(0);
        }
        names.truncate(names.iter().rposition(|name| !name.is_empty())? + 1);
        let header = Self { line, delimiter, names };
        // Any title splits at spaces, so they count only where nothing else could be meant.
        let is_plausible = delimiter != b' '
            || (!text.iter().any(|byte| b",\t;|".contains(byte))
                && 2 * header.landmarks() > header.names.len());
        is_plausible.then_some(header)
    }

    fn landmarks(&self) -> usize {
        self.names.iter().filter(|name| is_landmark(name)).count()
    }
}

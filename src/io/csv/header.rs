//! Finds the header and the delimiter among the first lines of a text table.
//!
//! The method is our own: each line is split at each usual delimiter, and the split that shows the
//! most known column names wins.

use std::cmp::Reverse;

use super::formula::unguarded;
use crate::io::column_names::{HeaderKeywords, VERTEX};
use crate::io::file::text::decode;
use crate::io::parsed_name::normalised;

/// How far down a header is looked for, not counting comments and blank lines.
pub(crate) const LINES_SEARCHED: usize = 100;

pub(crate) struct Header {
    /// The index of the header's own line, if the file has one.
    pub line: Option<usize>,
    /// The index of the first line that may be a row.
    pub first_row: usize,
    pub delimiter: u8,
    pub names: Vec<String>,
    /// If only so many leading columns are needed, a row may have any number of fields after them.
    pub needed_columns: Option<usize>,
}

pub(crate) fn is_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [b'#' | b'%', ..])
}

pub(super) fn reader_builder(delimiter: u8) -> csv::ReaderBuilder {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}

/// A record's fields without padding. Runs of spaces are one delimiter.
pub(super) fn fields(record: &csv::ByteRecord, delimiter: u8) -> impl Iterator<Item = &[u8]> {
    let fields = record.iter().filter(move |field| delimiter != b' ' || !field.is_empty());
    fields.map(|field| match field.trim_ascii() {
        // The `csv` crate leaves the quotes on a field that starts with padding.
        [b'"', inner @ .., b'"'] if field[0] != b'"' => inner,
        trimmed => unguarded(trimmed),
    })
}

/// Replaces tabs with spaces, for files in which white space separates the fields.
pub(super) fn tabs_to_spaces(text: &mut [u8]) {
    text.iter_mut().for_each(|byte| *byte = if *byte == b'\t' { b' ' } else { *byte });
}

/// The fields of one line, up to the last that is not empty.
pub(crate) fn split(line: &[u8], delimiter: u8) -> Vec<String> {
    let mut values = split_all(line, delimiter);
    while values.pop_if(|last| last.is_empty()).is_some() {}
    values
}

pub(super) fn split_all(line: &[u8], delimiter: u8) -> Vec<String> {
    fields(&record_of(line, delimiter), delimiter).map(|value| decode(value).into()).collect()
}

pub(super) fn record_of(line: &[u8], delimiter: u8) -> csv::ByteRecord {
    let mut line = line.to_vec();
    if delimiter == b' ' {
        tabs_to_spaces(&mut line);
    }
    // Setting up a parser takes far longer than one line does, and a plain line needs none.
    let plain = line.strip_suffix(b"\n").unwrap_or(&line);
    if plain.first().is_some_and(u8::is_ascii)
        && memchr::memchr3(b'"', b'\r', b'\n', plain).is_none()
    {
        return plain.split(|&byte| byte == delimiter).collect();
    }
    let record = reader_builder(delimiter).from_reader(line.as_slice()).into_byte_records().next();
    record.and_then(Result::ok).unwrap_or_default()
}

impl Header {
    /// The line and delimiter that show the most known column names, if any line shows one.
    pub fn find(lines: &[Vec<u8>], keywords: &HeaderKeywords) -> Option<Self> {
        let promising = (0..lines.len()).filter(|&line| keywords.may_be_in(&decode(&lines[line])));
        let candidates = promising.flat_map(|line| {
            b",\t;| "
                .iter()
                .filter_map(move |&delimiter| Self::at(lines, line, delimiter, keywords))
        });
        let best = candidates.min_by_key(|(known, header)| {
            let line = header.first_row - 1;
            let (in_comment, is_spaced) = (is_comment(&lines[line]), header.delimiter == b' ');
            (Reverse(*known), in_comment, line, is_spaced, Reverse(header.names.len()))
        });
        best.map(|(_, header)| header)
    }

    /// Returns one line as a header, with its number of known names, if it is a plausible one.
    fn at(
        lines: &[Vec<u8>],
        line: usize,
        delimiter: u8,
        keywords: &HeaderKeywords,
    ) -> Option<(usize, Self)> {
        let mut names = split(&lines[line], delimiter);
        if delimiter == b' ' && names.first().is_some_and(|first| first == "#" || first == "%") {
            names.remove(0);
        }
        let known = keywords.count(&names);
        let fits_next_row = || {
            let mut rows =
                lines[line + 1..].iter().filter(|row| row.iter().any(u8::is_ascii_digit));
            rows.find(|row| !is_comment(row)).is_some_and(|row| {
                // R quotes the names, and gives each row a name without a heading.
                let row_names = usize::from(lines[line][0] == b'"' && row[0] == b'"');
                let values = split(row, b' ');
                let is_word = |value: &String| value.starts_with(char::is_alphabetic);
                (names.len()..=names.len() + row_names).contains(&values.len())
                    || (known >= 3 && values.get(names.len() - 1).is_some_and(is_word))
            })
        };
        let starts_with_vertex =
            || names.first().is_some_and(|first| VERTEX.rank(&normalised(first)).is_some());
        // Spaces count as the delimiter only if the line has no other and its names are convincing.
        let is_plausible = delimiter != b' '
            || (!lines[line].iter().any(|byte| b",\t;|".contains(byte))
                && (2 * known > names.len()
                    || ((known >= 3 || starts_with_vertex()) && fits_next_row())));
        let (line, first_row) = (Some(line), line + 1);
        (known > 0 && is_plausible)
            .then_some((known, Self { line, first_row, delimiter, names, needed_columns: None }))
    }
}

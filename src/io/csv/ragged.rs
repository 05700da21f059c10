//! Reads the rows whose number of fields varies after the needed columns, as it does where spaces
//! separate both the columns and the words of a place name.
//!
//! The count of fields then no longer shows that a row lacks a value, which would shift the later
//! ones into the wrong columns. So a row is compared with the first rows in other ways.

use std::collections::BTreeMap;

use super::header::{Header, fields, is_comment, record_of};
use crate::io::column_names::is_catalogue_header;
use crate::io::number::parse_number;
use crate::io::parsed_name::normalised;

/// The headings of columns whose values may have several words.
const FREE_TEXTS: [&str; 9] = [
    "place",
    "region",
    "location",
    "locality",
    "area",
    "description",
    "comment",
    "comments",
    "remarks",
];
/// A number before one of these words starts a place name, as in `12 km N of Anza`.
const DISTANCE_UNITS: [&[u8]; 3] = [b"km", b"mi", b"miles"];

/// Whether the last heading says that its column may have several words.
pub(crate) fn ends_in_free_text(header: &Header) -> bool {
    header.names.last().is_some_and(|name| FREE_TEXTS.contains(&normalised(name).as_str()))
}

/// How a value is written. The two kinds of numbers come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Spelling {
    Integer,
    Decimal,
    Word,
    Other,
}

/// What the comparison of rows goes by.
struct RowShape {
    fields: usize,
    /// The first field with words after the needed ones, or else the number of fields.
    first_word: usize,
    spellings: Vec<Spelling>,
    /// The byte at which the last needed field ends, if runs of spaces align the columns.
    aligned_end: Option<usize>,
}

impl RowShape {
    fn of(record: &csv::ByteRecord, delimiter: u8, needed: usize) -> Option<Self> {
        let values: Vec<_> = fields(record, delimiter).collect();
        let is_number =
            |value: &[u8]| str::from_utf8(value).is_ok_and(|it| parse_number(it).is_ok());
        let is_word = |value: &&[u8]| {
            value.iter().any(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii())
                && !is_number(value)
        };
        let mut first_word =
            values.get(needed..)?.iter().position(is_word).map_or(values.len(), |at| needed + at);
        let is_unit = |word: &&[u8]| DISTANCE_UNITS.iter().any(|it| it.eq_ignore_ascii_case(word));
        first_word -= usize::from(delimiter == b' ' && values.get(first_word).is_some_and(is_unit));
        let spelling = |value: &&[u8]| match value.last() {
            Some(b'0'..=b'9') if is_number(value) => {
                match value.iter().any(|it| b".,".contains(it)) {
                    true => Spelling::Decimal,
                    false => Spelling::Integer,
                }
            }
            _ if is_word(value) => Spelling::Word,
            _ => Spelling::Other,
        };
        let filled = record.iter().enumerate().filter(|(_, value)| !value.is_empty());
        let last = filled.map(|(index, _)| index).nth(needed - 1);
        let padded = last.filter(|&last| delimiter == b' ' && last >= needed);
        Some(Self {
            fields: values.len(),
            first_word,
            spellings: values[..needed].iter().map(spelling).collect(),
            aligned_end: padded.and_then(|last| Some(record.range(last)?.end + last)),
        })
    }
}

/// Returns the value that comes most often, the largest on a tie, and its count.
fn commonest<T: Ord>(values: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count)
}

pub(super) struct RaggedRule {
    needed: usize,
    delimiter: u8,
    usual: RowShape,
    /// Whether the first rows all have as many fields. A row with that many then needs no check.
    pub is_regular: bool,
}

impl RaggedRule {
    /// Returns the rule for a headerless table whose last columns are not needed, or for a catalogue
    /// whose last column holds words between spaces. The former may be given other columns.
    pub fn new(header: &mut Header, lines: &[Vec<u8>]) -> Option<Self> {
        let (delimiter, width) = (header.delimiter, header.names.len());
        let is_spaced_catalogue = delimiter == b' '
            && header.line.is_some()
            && is_catalogue_header(header.names.iter().map(String::as_str));
        let needed = header.needed_columns.or(is_spaced_catalogue.then(|| width - 1))?;
        let shape = |line: &Vec<u8>| RowShape::of(&record_of(line, delimiter), delimiter, needed);
        let rows: Vec<_> =
            lines.iter().filter(|line| !is_comment(line)).filter_map(shape).collect();
        let (first_word, _) = commonest(rows.iter().map(|row| row.first_word))?;
        let (spellings, _) = commonest(rows.iter().map(|row| row.spellings.clone()))?;
        let (aligned_end, aligned) = commonest(rows.iter().map(|row| row.aligned_end))?;
        let is_regular = rows.iter().all(|row| row.fields == rows[0].fields);
        // Words that follow a needed text may be the rest of that text.
        let ends_in_text = delimiter == b' ' && spellings.last() == Some(&Spelling::Word);
        if header.line.is_some() {
            (first_word == needed && (ends_in_free_text(header) || !ends_in_text)).then_some(())?;
        } else if ends_in_text && rows.iter().any(|row| row.fields == needed) {
            return None;
        } else if !is_regular && delimiter == b' ' {
            let numbers = 1..=first_word.max(needed) + 1;
            header.names = numbers.map(|number| format!("column_{number}")).collect();
        }
        let aligned_end = aligned_end.filter(|_| 2 * aligned > rows.len());
        let usual = RowShape { fields: rows[0].fields, first_word, spellings, aligned_end };
        Some(Self { needed, delimiter, usual, is_regular })
    }

    /// Whether a row has each needed value in its own column.
    pub fn fits(&self, record: &csv::ByteRecord) -> bool {
        let usual = &self.usual;
        RowShape::of(record, self.delimiter, self.needed).is_some_and(|row| {
            // Between spaces a missing value leaves no empty field, and only alignment rules it out.
            let lacks_none = self.delimiter != b' '
                || row.first_word > usual.first_word
                || (row.aligned_end.is_some() && row.aligned_end == usual.aligned_end);
            let last_number = usual.spellings.iter().rposition(|it| *it <= Spelling::Decimal);
            let has_early_words = last_number.is_some_and(|at| row.spellings[at] == Spelling::Word);
            (row.first_word == usual.first_word && !has_early_words)
                || (self.is_regular && row.fields == usual.fields)
                || (lacks_none && row.spellings == usual.spellings)
        })
    }

    /// Returns a value for each column. Any further fields join the last, unless that is needed.
    pub fn values(&self, record: &csv::ByteRecord, columns: usize) -> Vec<Vec<u8>> {
        let mut values = fields(record, self.delimiter);
        let single = (columns - 1).max(self.needed);
        let mut row: Vec<_> = values.by_ref().take(single).map(<[u8]>::to_vec).collect();
        row.push(values.filter(|value| !value.is_empty()).collect::<Vec<_>>().join(&b' '));
        row.truncate(columns);
        row
    }
}

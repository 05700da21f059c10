//! Follows a later header that has the same columns in another order, as when unlike files are
//! joined by `cat`.
//!
//! Chunks are parsed in parallel, so each must be told the order in which it starts. The reader
//! therefore looks through every chunk for such headers. To keep that quick, it searches only for
//! the letter of the header that is rarest in the first rows.

use std::collections::HashSet;
use std::io::Read;
use std::sync::Arc;

use super::header::{Header, fields, reader_builder};
use crate::io::file::text::BYTE_ORDER_MARK;

/// The field that holds each column, unless the fields are in the order of the first header.
pub(super) type ColumnOrder = Option<Arc<[usize]>>;

/// With two columns such as `from` and `to`, a row of words could pass for a header.
const MIN_COLUMNS: usize = 3;

fn bare(name: &[u8]) -> &[u8] {
    let name = name.strip_prefix(BYTE_ORDER_MARK).unwrap_or(name);
    name.strip_prefix(b"#").unwrap_or(name).trim_ascii_start()
}

pub(super) fn is_same_name(value: &[u8], name: &str) -> bool {
    bare(value).eq_ignore_ascii_case(bare(name.as_bytes()))
}

/// Returns the order of the columns if a record is a header with just the names of the first.
pub(super) fn order_in(record: &csv::ByteRecord, header: &Header) -> Option<ColumnOrder> {
    let values = || {
        let is_mark = |value: &&[u8]| header.delimiter == b' ' && matches!(value, [b'#' | b'%']);
        fields(record, header.delimiter).skip_while(is_mark)
    };
    let field_of = |name: &String| values().position(|value| is_same_name(value, name));
    let order: Vec<usize> = header.names.iter().map(field_of).collect::<Option<_>>()?;
    (order.iter().all(|&field| field < order.len())
        && values().skip(order.len()).all(<[u8]>::is_empty))
    .then(|| (!order.is_sorted()).then(|| order.into()))
}

/// Puts a record's fields in the order of the first header, unless it has too few.
pub(super) fn reorder(record: &mut csv::ByteRecord, order: &[usize], delimiter: u8) {
    let values: Vec<_> =
        record.iter().filter(|value| delimiter != b' ' || !value.is_empty()).collect();
    if let Some(surplus) = values.get(order.len()..) {
        *record = order.iter().map(|&field| values[field]).chain(surplus.iter().copied()).collect();
    }
}

pub(super) struct HeaderFinder {
    /// A letter of the header, in lower case.
    letter: u8,
    /// The number of digits in the header, which tells most rows from it at a glance.
    digits: usize,
}

impl HeaderFinder {
    /// Returns `None` if the names are too few, repeat, or were completed from the lines below.
    pub fn new(header: &Header, written_names: &[String], rows: &[Vec<u8>]) -> Option<Self> {
        let names = &header.names;
        let distinct: HashSet<_> =
            names.iter().map(|name| bare(name.as_bytes()).to_ascii_lowercase()).collect();
        let is_plain = header.line.is_some() && names == written_names;
        (is_plain && distinct.len() == names.len() && names.len() >= MIN_COLUMNS).then_some(())?;
        let mut counts = [0_usize; 256];
        rows.iter().flatten().for_each(|byte| counts[usize::from(byte.to_ascii_lowercase())] += 1);
        let text = names.concat().to_ascii_lowercase();
        let letters = text.bytes().filter(u8::is_ascii_lowercase);
        let letter = letters.min_by_key(|&letter| counts[usize::from(letter)])?;
        Some(Self { letter, digits: text.bytes().filter(u8::is_ascii_digit).count() })
    }

    /// Sets `order` to that of the last header in some whole records, if they have one.
    pub fn follow(&self, text: &[u8], header: &Header, order: &mut ColumnOrder) {
        if !self.may_find(text, header) {
            return;
        }
        let mut reader = reader_builder(header.delimiter).from_reader(b"\n".chain(text));
        let mut record = csv::ByteRecord::new();
        while reader.read_byte_record(&mut record).unwrap_or(false) {
            if let Some(found) = order_in(&record, header) {
                *order = found;
            }
        }
    }

    /// Whether some line holds all the names. It may err towards true.
    fn may_find(&self, text: &[u8], header: &Header) -> bool {
        let (cases, mut end) = ([self.letter, self.letter.to_ascii_uppercase()], 0);
        while let Some(at) = memchr::memchr2(cases[0], cases[1], &text[end..]).map(|at| end + at) {
            let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |before| before + 1);
            end = memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |length| at + length);
            let line = &text[start..end];
            let has_name = |name: &String| {
                let name = bare(name.as_bytes());
                // A name with a quote or a line break is not written as it reads.
                name.is_empty()
                    || name.iter().any(|byte| matches!(byte, b'"' | b'\n') || !byte.is_ascii())
                    || line.windows(name.len()).any(|part| part.eq_ignore_ascii_case(name))
            };
            if line.iter().filter(|byte| byte.is_ascii_digit()).nth(self.digits).is_none()
                && header.names.iter().all(has_name)
            {
                return true;
            }
        }
        false
    }
}

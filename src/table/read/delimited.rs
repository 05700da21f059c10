//! Opening CSV and its relatives, and cutting them between records into pieces.

use std::io::{self, BufRead, Chain, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use arrow::datatypes::{DataType, Field, Schema};

use super::header::{Header, LINES_SEARCHED};
use super::input::Input;
use super::records::{Layout, Records};
use super::text::{BYTE_ORDER_MARK, Text, decode};
use crate::error::{Error, Result};
use crate::table::names::quoted;
use crate::table::piece::Piece;
use crate::table::{BATCH_BYTES, BATCH_ROWS, Batch, Ending, Source, Table};

pub(super) struct Delimited {
    layout: Arc<Layout>,
    text: Chain<Cursor<Vec<u8>>, Text<Input>>,
    next_line: u64,
    /// Of the last piece, as a guess at the next.
    piece_bytes: usize,
}

pub(super) fn open(input: Input) -> Result<Table> {
    let source = Delimited::open(input)?;
    Ok(Table::new(source.layout.name.clone(), source.layout.schema.clone(), source))
}

impl Delimited {
    pub fn open(input: Input) -> Result<Self> {
        let name = input.name().to_owned();
        let mut text = Text::new(input);
        let mut lines = Vec::new();
        while lines.len() < LINES_SEARCHED {
            let mut line = Vec::new();
            match text
                .read_until(b'\n', &mut line)
                .map_err(|cause| Error::reading(&name, &cause))?
            {
                0 => break,
                _ => lines.push(line),
            }
        }
        let header = Header::find(&lines).ok_or_else(|| no_header(&name, &lines))?;
        let columns = header.names.iter().map(|name| Field::new(name, DataType::Utf8, true));
        let schema = Arc::new(Schema::new(columns.collect::<Vec<_>>()));
        let above =
            lines[..header.line].iter().filter(|line| line.iter().any(u8::is_ascii_alphanumeric));
        // A header may have been joined to rows that were saved with a mark.
        let below = lines[header.line + 1..].concat();
        let below = below.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&below).to_vec();
        Ok(Self {
            text: Cursor::new(below).chain(text),
            next_line: header.line as u64 + 2,
            piece_bytes: 0,
            layout: Arc::new(Layout {
                name,
                lines_passed_over: above.count().into(),
                header,
                schema,
            }),
        })
    }

    /// So many lines, and as many more as it takes to leave a quoted field.
    pub fn next_records(&mut self, wanted_lines: usize) -> io::Result<Option<Records>> {
        let mut text = Vec::with_capacity(self.piece_bytes + self.piece_bytes / 8);
        let (mut lines, mut is_quoted) = (0, false);
        while lines == 0 || is_quoted {
            let start = text.len();
            match read_lines(&mut self.text, if is_quoted { 1 } else { wanted_lines }, &mut text)? {
                0 => break,
                more => lines += more as u64,
            }
            is_quoted = ends_in_quotes(&text[start..], self.layout.header.delimiter, is_quoted);
        }
        let lines = self.next_line..self.next_line + lines;
        (self.next_line, self.piece_bytes) = (lines.end, text.len().min(BATCH_BYTES));
        let layout = self.layout.clone();
        Ok((!lines.is_empty()).then_some(Records { layout, text, lines, is_unclosed: is_quoted }))
    }
}

fn no_header(name: &str, lines: &[Vec<u8>]) -> Error {
    let first = lines.iter().map(|line| line.trim_ascii()).find(|line| !line.is_empty());
    Error::data(format!(
        "{name} is in no format known here; it starts {}. A text table needs a header such as \
         `time,latitude,longitude,magnitude` or `source,target,weight`. `ingest` also reads SCEC_DC",
        quoted(&decode(first.unwrap_or_default()))
    ))
}

/// Appends whole lines, fewer than wanted if they are long, and counts them.
fn read_lines(reader: &mut impl BufRead, wanted: usize, text: &mut Vec<u8>) -> io::Result<usize> {
    let mut lines = 0;
    loop {
        let missing = if text.len() < BATCH_BYTES { wanted - lines } else { 1 };
        let available = reader.fill_buf()?;
        let line_ends = || memchr::memchr_iter(b'\n', available);
        // Counting is much quicker than visiting each.
        let found = if missing > 1 { line_ends().count() } else { line_ends().take(1).count() };
        let last_end = (found >= missing).then(|| line_ends().nth(missing - 1)).flatten();
        let length = last_end.map_or(available.len(), |end| end + 1);
        text.extend_from_slice(&available[..length]);
        reader.consume(length);
        lines += found.min(missing);
        if last_end.is_some() || length == 0 {
            return Ok(lines);
        }
    }
}

/// Whether some whole lines end inside a quoted field.
///
/// An even run of quotes changes nothing. An odd one closes an open field, and otherwise opens one
/// only at the start of a field. So no field is open after an odd run anywhere else, and the
/// search, which runs backwards, seldom has far to go.
fn ends_in_quotes(mut text: &[u8], delimiter: u8, starts_in_quotes: bool) -> bool {
    let mut is_flipped = false;
    while let Some(last) = memchr::memrchr(b'"', text) {
        let run = text[..=last].iter().rev().take_while(|&&byte| byte == b'"').count();
        text = &text[..last + 1 - run];
        if run % 2 == 1 {
            if text.last().is_some_and(|&before| before != delimiter && before != b'\n') {
                return is_flipped;
            }
            is_flipped = !is_flipped;
        }
    }
    starts_in_quotes != is_flipped
}

impl Source for Delimited {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        self.next_piece()?.map(Piece::into_batch).transpose()
    }

    fn next_piece(&mut self) -> Result<Option<Piece>> {
        let records = self.next_records(BATCH_ROWS);
        Ok(records.map_err(|cause| Error::reading(&self.layout.name, &cause))?.map(Piece::Text))
    }

    fn is_worth_sharing(&self) -> bool {
        true
    }

    fn finish(self: Box<Self>) -> Result<Ending> {
        let (mut ending, name) = (Ending::default(), &self.layout.name);
        if let lines @ 1.. = self.layout.lines_passed_over.load(Ordering::Relaxed) {
            ending
                .notes
                .push(format!("titles, headers and empty rows passed over in {name}: {lines}"));
        }
        let (_, text) = self.text.into_inner();
        if text.stopped_mid_line() {
            ending
                .notes
                .push(format!("{name} stops without a line ending, so it may be cut short"));
        }
        ending.input = Some(text.into_inner().finish()?);
        Ok(ending)
    }
}

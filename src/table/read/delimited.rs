//! Reading CSV and its relatives as columns of text, each row with its line number.

use std::io::{BufRead, Chain, Cursor, Read};
use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch, StringBuilder};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};

use super::header::{Header, LINES_SEARCHED, fields, reader_for};
use super::input::Input;
use super::text::{Text, decode};
use crate::error::{Error, Result, unfit};
use crate::table::bad_rows::{BadRow, Fault, Place, csv_line};
use crate::table::names::quoted;
use crate::table::{BATCH_ROWS, Batch, Ending, Source, Table};

/// Ends a batch of long rows early, well before Arrow's 2 GiB limit on a column of text.
const BATCH_BYTES: usize = 1 << 24;

struct Delimited {
    name: String,
    reader: csv::Reader<Chain<Cursor<Vec<u8>>, Text<Input>>>,
    header: Header,
    schema: SchemaRef,
    /// Titles above the header, rows of empty fields, and the header again where files were joined.
    lines_passed_over: usize,
}

pub(super) fn open(input: Input) -> Result<Table> {
    let name = input.name().to_owned();
    let mut text = Text::new(input);
    let mut lines = Vec::new();
    while lines.len() < LINES_SEARCHED {
        let mut line = Vec::new();
        match text.read_until(b'\n', &mut line).map_err(|cause| Error::reading(&name, &cause))? {
            0 => break,
            _ => lines.push(line),
        }
    }
    let header = Header::find(&lines).ok_or_else(|| {
        let first = lines.iter().map(|line| line.trim_ascii()).find(|line| !line.is_empty());
        Error::data(format!(
            "{name} is in no format known here; it starts {}. A text table needs a header such as \
             `time,latitude,longitude,magnitude` or `source,target,weight`. `ingest` also reads SCEC_DC",
            quoted(&decode(first.unwrap_or_default()))
        ))
    })?;
    let columns = header.names.iter().map(|name| Field::new(name, DataType::Utf8, true));
    let schema = Arc::new(Schema::new(columns.collect::<Vec<_>>()));
    let rows = Cursor::new(lines[header.line + 1..].concat()).chain(text);
    let above =
        lines[..header.line].iter().filter(|line| line.iter().any(u8::is_ascii_alphanumeric));
    let source = Delimited {
        name: name.clone(),
        reader: reader_for(header.delimiter).from_reader(rows),
        lines_passed_over: above.count(),
        header,
        schema: schema.clone(),
    };
    Ok(Table::new(name, schema, source))
}

impl Delimited {
    /// Reads a record and returns the line on which it starts.
    fn read(&mut self, record: &mut csv::ByteRecord) -> Result<Option<u64>> {
        let found = self.reader.read_byte_record(record).map_err(|cause| match cause.kind() {
            csv::ErrorKind::Io(cause) => Error::reading(&self.name, cause),
            _ => Error::data(format!("{}: {cause}", self.name)),
        })?;
        if !found {
            return Ok(None);
        }
        // Counted back from its end, since the record's own position is before any blank lines.
        let breaks = memchr::memchr_iter(b'\n', record.as_slice()).count() as u64;
        // Every line is ended, so only an open quote makes the parser reach the end of the file.
        let is_open = self.reader.get_ref().get_ref().1.was_read_past_end();
        let line =
            self.header.line as u64 + self.reader.position().line() - breaks + u64::from(is_open);
        if is_open || (breaks > 0 && self.swallows_rows(record)) {
            return Err(Error::data(format!(
                "{}, line {line}: a quote is never closed, so the rows after it cannot be told apart",
                self.name
            )));
        }
        Ok(Some(line))
    }

    /// Whether a record of several lines is a stray quote's work rather than a text with breaks.
    fn swallows_rows(&self, record: &csv::ByteRecord) -> bool {
        let (delimiter, columns) = (self.header.delimiter, self.header.names.len());
        let delimiters = |field: &[u8]| memchr::memchr_iter(delimiter, field).count();
        fields(record, delimiter).count() < columns
            || record.iter().any(|field| field.contains(&b'\n') && delimiters(field) + 1 >= columns)
    }

    fn repeats_header(&self, values: &[&[u8]]) -> bool {
        let unmarked =
            values.iter().map(|value| value.strip_prefix("\u{feff}".as_bytes()).unwrap_or(value));
        unmarked.eq(self.header.names.iter().map(String::as_bytes))
    }

    fn misshapen(&self, values: &[&[u8]]) -> Fault {
        let counts = format!(
            "the row has {} fields and the header {}",
            values.len(),
            self.header.names.len()
        );
        match self.header.names.get(values.len()) {
            Some(first_missing) => {
                Fault::in_field(first_missing, format!("it is missing: {counts}"))
            }
            None => Fault::in_row(counts),
        }
    }
}

impl Source for Delimited {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        let width = self.header.names.len();
        let mut columns: Vec<StringBuilder> =
            (0..width).map(|_| StringBuilder::with_capacity(0, 0)).collect();
        let (mut lines, mut unreadable) = (Vec::new(), Vec::new());
        let mut record = csv::ByteRecord::new();
        let mut bytes = 0;
        while lines.len() + unreadable.len() < BATCH_ROWS && bytes < BATCH_BYTES {
            let Some(line) = self.read(&mut record)? else { break };
            let mut values: Vec<&[u8]> = fields(&record, self.header.delimiter).collect();
            // 0x1a is the end-of-file mark of DOS.
            if values.iter().all(|value| matches!(value, [] | [0x1a])) {
                self.lines_passed_over += usize::from(values.len() > 1);
                continue;
            }
            while values.len() > width && values.last().is_some_and(|value| value.is_empty()) {
                values.pop();
            }
            if self.repeats_header(&values) {
                self.lines_passed_over += 1;
                continue;
            }
            bytes += record.as_slice().len() + width;
            if values.len() == width {
                for (column, value) in columns.iter_mut().zip(values) {
                    column.append_option(Some(decode(value)).filter(|value| !value.is_empty()));
                }
                lines.push(line);
            } else {
                let fault = self.misshapen(&values);
                unreadable.push(BadRow { place: Place::Line(line), fault, text: csv_line(values) });
            }
        }
        if lines.is_empty() && unreadable.is_empty() {
            return Ok(None);
        }
        let columns = columns.iter_mut().map(|column| Arc::new(column.finish()) as ArrayRef);
        let rows = RecordBatch::try_new(self.schema.clone(), columns.collect()).map_err(unfit)?;
        Ok(Some(Batch { lines: Some(lines), unreadable, ..rows.into() }))
    }

    fn finish(self: Box<Self>) -> Result<Ending> {
        let mut ending = Ending::default();
        if self.lines_passed_over > 0 {
            let (lines, name) = (self.lines_passed_over, &self.name);
            ending
                .notes
                .push(format!("titles, headers and empty rows passed over in {name}: {lines}"));
        }
        let (_, text) = self.reader.into_inner().into_inner();
        if text.stopped_mid_line() {
            ending
                .notes
                .push(format!("{} stops without a line ending, so it may be cut short", self.name));
        }
        ending.input = Some(text.into_inner().finish()?);
        Ok(ending)
    }
}

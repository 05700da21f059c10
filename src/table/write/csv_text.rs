//! Rows as CSV text, with the values as Arrow displays them.

use std::fmt::Write;

use arrow::array::{Array, ArrayRef, AsArray, RecordBatch, StringArray, TimestampMicrosecondArray};
use arrow::datatypes::{DataType, Schema, TimeUnit};
use arrow::error::ArrowError;
use arrow::util::display::{ArrayFormatter, FormatOptions};
use rayon::prelude::*;

use crate::table::time::Time;

/// Enough to be worth handing to another thread.
const ROWS_PER_PART: usize = 2048;
const OPTIONS: FormatOptions = FormatOptions::new();

enum Values<'a> {
    Texts(&'a StringArray),
    /// Those that need no quotes.
    Numbers(ArrayFormatter<'a>),
    /// Arrow would look up the time zone for each.
    UtcTimes(&'a TimestampMicrosecondArray, ArrayFormatter<'a>),
    Other(ArrayFormatter<'a>),
}

impl<'a> Values<'a> {
    fn new(column: &'a ArrayRef) -> Result<Self, ArrowError> {
        let formatter = ArrayFormatter::try_new(column, &OPTIONS)?;
        Ok(match column.data_type() {
            DataType::Utf8 => Self::Texts(column.as_string()),
            DataType::Timestamp(TimeUnit::Microsecond, Some(zone)) if zone.as_ref() == "UTC" => {
                Self::UtcTimes(column.as_primitive(), formatter)
            }
            kind if kind.is_numeric() => Self::Numbers(formatter),
            _ => Self::Other(formatter),
        })
    }

    fn write(&self, row: usize, text: &mut String) -> Result<(), ArrowError> {
        match self {
            Self::Texts(texts) if texts.is_null(row) => {}
            Self::Texts(texts) => push_field(texts.value(row), text),
            Self::UtcTimes(times, _)
                if times.is_valid(row) && Time::MICROS.contains(&times.value(row)) =>
            {
                // Writing to a string cannot fail.
                let _ = write!(text, "{}", Time(times.value(row)));
            }
            Self::Numbers(values) | Self::UtcTimes(_, values) => values.value(row).write(text)?,
            Self::Other(values) => {
                let start = text.len();
                values.value(row).write(text)?;
                if needs_quotes(&text[start..]) {
                    let value = text.split_off(start);
                    push_field(&value, text);
                }
            }
        }
        Ok(())
    }
}

fn needs_quotes(value: &str) -> bool {
    value.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r'))
}

fn push_field(value: &str, text: &mut String) {
    if needs_quotes(value) {
        text.extend(["\"", &value.replace('"', "\"\""), "\""]);
    } else {
        text.push_str(value);
    }
}

fn push_line<T>(
    text: &mut String,
    fields: impl IntoIterator<Item = T>,
    push: impl Fn(T, &mut String) -> Result<(), ArrowError>,
) -> Result<(), ArrowError> {
    let start = text.len();
    for (index, field) in fields.into_iter().enumerate() {
        if index > 0 {
            text.push(',');
        }
        push(field, text)?;
    }
    // A blank line would be no row at all.
    if text.len() == start {
        text.push_str("\"\"");
    }
    text.push('\n');
    Ok(())
}

pub(super) fn header(schema: &Schema) -> Result<String, ArrowError> {
    let mut text = String::new();
    push_line(&mut text, schema.fields(), |field, text| {
        push_field(field.name(), text);
        Ok(())
    })?;
    Ok(text)
}

/// The text in parts, which are made on several threads.
pub(super) fn lines(rows: &RecordBatch) -> Vec<Result<String, ArrowError>> {
    let part = |start: usize| {
        let columns = rows.columns().iter().map(Values::new).collect::<Result<Vec<_>, _>>()?;
        let mut text = String::new();
        for row in start..rows.num_rows().min(start + ROWS_PER_PART) {
            push_line(&mut text, &columns, |column, text| column.write(row, text))?;
        }
        Ok(text)
    };
    (0..rows.num_rows()).into_par_iter().step_by(ROWS_PER_PART).map(part).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use arrow::compute::cast;
    use arrow::util::display::array_value_to_string;
    use rand::RngExt;
    use rand::seq::IndexedRandom;

    use super::*;
    use crate::table::build::{batch, integers, numbers, texts};

    #[test]
    fn the_text_is_what_the_csv_crate_makes_of_arrow_s_values() {
        const ROWS: usize = 2 * ROWS_PER_PART + 5;
        let mut random = crate::random::seeded(1);
        let words =
            [None, Some(""), Some("a b"), Some("a,b"), Some("\"é\""), Some("\n"), Some("\r")];
        let words = texts((0..ROWS).map(|_| *words.choose(&mut random).unwrap()));
        let times = (0..ROWS).map(|row| {
            let micros = random.random_range(2 * Time::MICROS.start..2 * Time::MICROS.end);
            (row % 7 > 0).then_some(micros - micros % [1, 1000, 1_000_000][row % 3])
        });
        let times = times.collect::<TimestampMicrosecondArray>().with_timezone("UTC");
        let all = batch([
            ("a, b", words.clone()),
            ("large", cast(&words, &DataType::LargeUtf8).unwrap()),
            ("time", Arc::new(times) as _),
            ("number", numbers((0..ROWS).map(|_| f64::from_bits(random.random())))),
            ("", integers((0..ROWS as i64).map(|row| (row % 5 > 0).then_some(row - 9)))),
        ]);
        for rows in [all.project(&[4]).unwrap(), all] {
            let mut writer = csv::Writer::from_writer(Vec::new());
            writer.write_record(rows.schema().fields().iter().map(|field| field.name())).unwrap();
            for row in 0..ROWS {
                let value = |column: &ArrayRef| array_value_to_string(column, row).unwrap();
                writer.write_record(rows.columns().iter().map(value)).unwrap();
            }
            let parts = [header(&rows.schema())].into_iter().chain(lines(&rows));
            let text: String = parts.map(Result::unwrap).collect();
            assert!(text.into_bytes() == writer.into_inner().unwrap());
        }
    }
}

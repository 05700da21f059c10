//! Completes a header from the lines under it: a rule of dashes, a row of units, and rows that have
//! more fields than the header has names.

use std::collections::HashSet;

use super::header::{Header, is_comment, split};
use crate::io::column_names::{DATE, TIME, YEAR, is_catalogue_header};
use crate::io::file::text::decode;
use crate::io::parsed_name::{
    DEGREES, HEMISPHERES, KILOMETRES, LOCAL, METRES, ParsedName, SCALES, UTC, normalised,
};
use crate::io::time::parts::{TimeParts, parse_clock, parse_date};

const ROW_NAME: &str = "row_name";

/// Whether a line is a rule such as `-----` or `===+===`, or the end of a code block in Markdown.
pub(crate) fn is_rule(line: &[u8]) -> bool {
    line.iter().all(|byte| b"-=+|:;,`".contains(byte) || byte.is_ascii_whitespace())
        && line.windows(3).any(|run| matches!(run, b"---" | b"===" | b"```"))
}

/// Whether a line is a row of units in which each column has a dash or nothing, for no unit.
fn has_only_dashes(line: &[u8], delimiter: u8) -> bool {
    let values = split(line, delimiter);
    values.len() > 1 && values.iter().all(|value| matches!(value.as_str(), "" | "-"))
}

/// Moves the first row past any rule and units, and names the columns that the header leaves out.
pub(super) fn complete(mut header: Header, lines: &[Vec<u8>]) -> Header {
    let Some(header_line) = header.line.and_then(|line| lines.get(line)) else { return header };
    let is_catalogue = is_catalogue_header(header.names.iter().map(String::as_str));
    while let Some(line) = lines.get(header.first_row) {
        if !is_rule(line) && !has_only_dashes(line, header.delimiter) {
            let Some(units) = is_catalogue.then(|| units(&header, header_line, line)).flatten()
            else {
                break;
            };
            for (column, unit) in units {
                header.names[column] += &format!(" ({})", unit.trim_matches(['(', ')', '[', ']']));
            }
        }
        header.first_row += 1;
    }
    if is_catalogue {
        let is_row = |line: &&Vec<u8>| line.iter().any(u8::is_ascii_digit) && !is_comment(line);
        let rows = lines[header.first_row..].iter().filter(is_row);
        let rows: Vec<_> = rows.map(|line| split(line, header.delimiter)).collect();
        name_row_names(&mut header.names, &rows);
        name_time_parts(&mut header.names, &rows);
    } else if has_quoted_row_names(&header, header_line, &lines[header.first_row..]) {
        header.names.insert(0, ROW_NAME.to_owned());
    }
    header
}

/// Whether a table is as R's `write.table` saves it: the names are quoted, and each row starts with
/// a further field that holds its own number in quotes.
fn has_quoted_row_names(header: &Header, header_line: &[u8], lines: &[Vec<u8>]) -> bool {
    let mut seen = HashSet::new();
    let mut is_named = |line: &Vec<u8>| {
        let row = split(line, header.delimiter);
        line.starts_with(b"\"")
            && row.len() == header.names.len() + 1
            && row[0].parse::<u64>().is_ok_and(|number| seen.insert(number))
    };
    let mut rows = lines.iter().filter(|line| !line.trim_ascii().is_empty()).peekable();
    header_line.starts_with(b"\"") && rows.peek().is_some() && rows.all(&mut is_named)
}

/// Whether a text is a unit, a zone, a hemisphere, a magnitude scale or a pattern such as `hh:mm`.
fn is_unit(text: &str) -> bool {
    let kinds: [&[&str]; 8] =
        [&UTC, &LOCAL, &KILOMETRES, &METRES, &DEGREES, &HEMISPHERES, &SCALES, &["sec", "min"]];
    text.split(|c: char| !c.is_alphanumeric()).map(normalised).all(|word| {
        kinds.iter().any(|kind| kind.contains(&word.as_str()))
            || word.chars().all(|letter| "ymdhs".contains(letter))
    })
}

/// Returns twice the position of the middle of each word in a line.
fn word_centres(line: &[u8]) -> Vec<usize> {
    let (characters, mut end): (Vec<char>, _) = (decode(line).chars().collect(), 0);
    let runs = characters.chunk_by(|a, b| a.is_whitespace() == b.is_whitespace());
    let centre = |run: &[char]| {
        end += run.len();
        (!run[0].is_whitespace()).then_some(2 * end - run.len())
    };
    runs.filter_map(centre).collect()
}

/// Returns each unit with its column, if the line is a row of units. Between spaces, where a column
/// may have none, a unit belongs to the nearest name above it.
fn units(header: &Header, header_line: &[u8], line: &[u8]) -> Option<Vec<(usize, String)>> {
    let (units, width) = (split(line, header.delimiter), header.names.len());
    (units.len() <= width && !is_comment(line) && units.iter().all(|unit| is_unit(unit)))
        .then_some(())?;
    let mut columns: Vec<usize> = (0..units.len()).collect();
    if header.delimiter == b' ' && units.len() < width {
        let (above, below) = (word_centres(header_line), word_centres(line));
        (above.len() == width && below.len() == units.len()).then_some(())?;
        let nearest = |&centre: &usize| (0..width).min_by_key(|&it| above[it].abs_diff(centre));
        columns = below.iter().map(nearest).collect::<Option<_>>()?;
        columns.is_sorted_by(|a, b| a < b).then_some(())?;
    }
    let mut units: Vec<_> = columns.into_iter().zip(units).collect();
    units.retain(|(_, unit)| unit.contains(char::is_alphabetic));
    (!units.is_empty()).then_some(units)
}

fn most(rows: &[Vec<String>], test: impl Fn(&[String]) -> bool) -> bool {
    2 * rows.iter().filter(|row| test(row)).count() > rows.len()
}

/// Adds a name for R's row names, which have no heading, if they push the dates one column on.
fn name_row_names(names: &mut Vec<String>, rows: &[Vec<String>]) {
    let is_date = |text: &str| TimeParts::parse(text).is_some();
    let is_year = |text: &str| text.len() == 4 && text.parse::<u16>().is_ok();
    let is_shifted = |(column, name): (usize, &String)| {
        let stem = ParsedName::new(name).stem;
        let fits = |text: &String| match YEAR.rank(&stem) {
            Some(_) => is_year(text),
            None => TIME.rank(&stem).or(DATE.rank(&stem)).is_some() && is_date(text),
        };
        most(rows, |row| row.len() == names.len() + 1 && fits(&row[column + 1]))
            && !most(rows, |row| row.get(column).is_some_and(fits))
    };
    let is_numbered = most(rows, |row| row.first().is_some_and(|it| it.parse::<u64>().is_ok()));
    if is_numbered && names.iter().enumerate().any(is_shifted) {
        names.insert(0, ROW_NAME.to_owned());
    }
}

/// Names six columns in place of `DATE TIME`, if the rows write them as in `2011 MAR 11 05 46 18.1`.
fn name_time_parts(names: &mut Vec<String>, rows: &[Vec<String>]) {
    let stem = |name: &String| ParsedName::new(name).stem;
    let is_pair =
        |pair: &[String]| DATE.rank(&stem(&pair[0])).and(TIME.rank(&stem(&pair[1]))).is_some();
    let Some(at) = names.windows(2).position(is_pair) else { return };
    let is_in_parts = |row: &[String]| {
        row.len() == names.len() + 4
            && row[at].len() == 4
            && parse_date(&row[at..at + 3].join(" ")).is_some()
            && parse_clock(&row[at + 3..at + 6].join(":")).is_some()
    };
    if most(rows, is_in_parts) {
        // The year and the hour take over the remarks on the date and the time, such as a zone.
        let renamed = |part: &str, name: &String| match name.find(|c: char| !c.is_alphabetic()) {
            Some(remarks) => format!("{part}{}", &name[remarks..]),
            None => part.to_owned(),
        };
        let is_plain =
            |name: &String| normalised(name.split(['(', '[']).next().unwrap_or(name)) == stem(name);
        if names[at..at + 2].iter().all(is_plain) {
            let (year, hour) = (renamed("year", &names[at]), renamed("hour", &names[at + 1]));
            let parts = [year.as_str(), "month", "day", &hour, "minute", "second"];
            names.splice(at..at + 2, parts.map(String::from));
        }
    }
}

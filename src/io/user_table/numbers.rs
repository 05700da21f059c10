//! Reads the numbers of a typed table, whose thousands may be grouped.
//!
//! What `1.200` means is settled by the column's other numbers, else by the user's `--decimal`, else
//! by the numbers of the other columns.

use super::UserTable;
use crate::error::Result;
use crate::io::decimal_marks::{MarkDoubt, MarkEvidence, parse_marked, readings};
use crate::io::number::parse_number;
use crate::io::table::graph::DecimalMark;

/// How a column writes its numbers.
#[derive(Default)]
pub(crate) struct NumberFormat {
    /// The decimal mark, if it is needed and known.
    mark: Option<DecimalMark>,
    /// A number that has two readings, if nothing tells which is meant.
    pub doubt: Option<MarkDoubt>,
}

impl NumberFormat {
    /// Parses a number. A spelling of a missing value gives `None`.
    pub fn parse(&self, text: &str) -> Result<Option<f64>, String> {
        match self.mark.and_then(|mark| parse_marked(text, mark)) {
            Some(number) => Ok(Some(number).filter(|number| !number.is_nan())),
            None => parse_number(text)
                .or_else(|reason| readings(text).next().map(|it| Some(it.1)).ok_or(reason)),
        }
    }

    /// Whether a text would be another number if its mark were taken for a decimal one.
    pub fn regroups(&self, text: &str) -> bool {
        parse_number(text).is_ok_and(|plain| self.parse(text) != Ok(plain))
    }
}

impl UserTable {
    /// Infers how a column writes its numbers. `given` is the decimal mark that the user has named.
    pub fn number_format(&self, index: usize, given: Option<DecimalMark>) -> Result<NumberFormat> {
        let mut own = MarkEvidence::default();
        self.observe(index, &mut own)?;
        if !own.has_two_readings() {
            return Ok(NumberFormat::default());
        }
        let of_table = || self.delimiter.and_then(|_| self.shared_decimal_mark());
        let mark = own.decimal_mark().or(given).or_else(of_table);
        Ok(NumberFormat { mark, doubt: own.doubt(self.delimiter).filter(|_| mark.is_none()) })
    }

    fn shared_decimal_mark(&self) -> Option<DecimalMark> {
        *self.decimal_mark.get_or_init(|| {
            let mut evidence = MarkEvidence::default();
            let mut columns = 0..self.schema().fields().len();
            columns.try_for_each(|index| self.observe(index, &mut evidence)).ok()?;
            evidence.decimal_mark()
        })
    }

    fn observe(&self, index: usize, evidence: &mut MarkEvidence) -> Result<()> {
        if !self.schema().field(index).data_type().is_string() {
            return Ok(());
        }
        let column = self.column(index)?;
        for row in 0..self.row_count() {
            let Some(text) = column.text(row) else { continue };
            // A workbook's numbers are given as text, in which a point is always a decimal one.
            let is_stored =
                self.delimiter.is_none() && text.contains('.') && text.parse::<f64>().is_ok();
            if !is_stored && readings(&text).next().is_some() {
                evidence.observe(&text, self.batch.positions.of(row));
            }
        }
        Ok(())
    }
}

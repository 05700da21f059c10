//! Infers from the dates of a column whether the day or the month comes first.

use std::fmt::Display;

use super::parser::DateOrder;
use super::parts::{TimeParts, WrittenDate};
use crate::error::{Error, Result, quoted};

/// The first date of each kind, with its position `P`, among the dates that end in the year.
pub(crate) struct DateOrderEvidence<P> {
    day_first: Option<(P, String)>,
    month_first: Option<(P, String)>,
    ambiguous: Option<(P, String)>,
}

impl<P> Default for DateOrderEvidence<P> {
    fn default() -> Self {
        Self { day_first: None, month_first: None, ambiguous: None }
    }
}

impl<P: Display> DateOrderEvidence<P> {
    pub fn observe(&mut self, text: &str, position: P) {
        let kind = match TimeParts::parse(text).map(|written| written.date) {
            Some(WrittenDate::YearLast { month_first: None, .. }) => &mut self.day_first,
            Some(WrittenDate::YearLast { day_first: None, .. }) => &mut self.month_first,
            Some(WrittenDate::YearLast { day_first, month_first }) if day_first != month_first => {
                &mut self.ambiguous
            }
            _ => return,
        };
        kind.get_or_insert_with(|| (position, quoted(text)));
    }

    /// Returns the order if the dates so far show it, or an error if they contradict each other.
    pub fn order(&self, table: &str, remedy: &str) -> Result<Option<DateOrder>> {
        match (&self.day_first, &self.month_first) {
            (Some((position, date)), Some((other_position, other))) => Err(Error::data(format!(
                "{table}: {date} on {position} has the day first, but {other} on {other_position} \
                 the month; {remedy}"
            ))),
            (Some(_), None) => Ok(Some(DateOrder::DayFirst)),
            (None, Some(_)) => Ok(Some(DateOrder::MonthFirst)),
            (None, None) => Ok(None),
        }
    }

    /// Fails if any date was ambiguous. It is called at the end of a file that showed no order.
    pub fn close(self, table: &str, remedy: &str) -> Result<()> {
        self.ambiguous.map_or(Ok(()), |(position, date)| {
            Err(Error::data(format!(
                "{table}, {position}: {date} may have the day or the month first, and no other \
                 date in the file tells; {remedy}"
            )))
        })
    }
}

//! The ids that a table gives its vertices, integers or text, and their indices in a graph.
//!
//! [`VertexInterner`] assigns the indices. `spellings` mends the ids that a spreadsheet or a data
//! frame has altered, and [`suspicious_ids`] points out those that it cannot.

mod spellings;

use std::borrow::Cow;
use std::fmt;

use ahash::{HashMap, HashMapExt};
use arrow::array::ArrayRef;
use unicode_normalization::UnicodeNormalization;

use super::number::canonical_integer;
use super::table::bad_rows::RowError;
use super::table::build;
use super::table::column::Column;
use crate::error::quoted;
pub(crate) use spellings::{
    add_respelt_pairs, is_in_exponent_notation, locate, restore_integer_ids, without_zero_decimals,
};

/// A vertex's id. Integers sort numerically and before all text.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum VertexId<'a> {
    Integer(i64),
    Text(Cow<'a, str>),
}

impl<'a> VertexId<'a> {
    pub fn read(column: &'a Column, row: usize) -> Result<Self, RowError> {
        match column.stored_integer(row) {
            Some(integer) => Ok(Self::Integer(integer)),
            None => column.required(column.text(row)).map(Self::parse),
        }
    }

    pub fn parse(text: Cow<'a, str>) -> Self {
        canonical_integer(&text).map_or(Self::Text(text), Self::Integer)
    }

    pub fn into_owned(self) -> VertexId<'static> {
        match self {
            Self::Integer(integer) => VertexId::Integer(integer),
            Self::Text(text) => VertexId::Text(text.into_owned().into()),
        }
    }

    fn text(&self) -> Option<&str> {
        match self {
            Self::Integer(_) => None,
            Self::Text(text) => Some(text),
        }
    }

    pub fn integer(&self) -> Option<i64> {
        match self {
            Self::Integer(integer) => Some(*integer),
            Self::Text(_) => None,
        }
    }
}

impl fmt::Display for VertexId<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(integer) => integer.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// Returns a note if the sorted `ids` seem mistyped: rounded, a few words among numbers, or near
/// duplicates. The ids stay as written, since `NA` and `na` may well be two places.
pub(crate) fn suspicious_ids(ids: &[VertexId]) -> Option<String> {
    let texts: Vec<String> =
        ids.iter().filter(|id| id.integer().is_none()).map(ToString::to_string).collect();
    if let Some(id) = texts.iter().find(|text| is_in_exponent_notation(text)).map(|id| quoted(id)) {
        return Some(format!("{id} may be a longer number that a spreadsheet has rounded"));
    }
    let has_integer_twin = |text: &&String| {
        let digits = canonical_integer(&text.replace([',', '.', ' ', '\u{a0}'], ""));
        digits.is_some_and(|twin| ids.binary_search(&VertexId::Integer(twin)).is_ok())
    };
    if let Some(id) = texts.iter().find(has_integer_twin).map(|id| quoted(id)) {
        return Some(format!("{id} is kept apart from the integer with the same digits"));
    }
    if 2 * texts.len() < ids.len() {
        return texts.first().map(|text| format!("most are integers, but {} is not", quoted(text)));
    }
    let mut seen = HashMap::new();
    texts.iter().find_map(|text| {
        let folded = text.nfkc().filter(|c| !c.is_control()).collect::<String>().to_lowercase();
        let twin = seen.insert(folded.trim_end_matches('.').to_owned(), text)?;
        Some(format!("{} and {} look alike but are kept apart", quoted(twin), quoted(text)))
    })
}

/// A column of integers if all the ids are, else of text.
pub(crate) fn column(ids: &[VertexId]) -> ArrayRef {
    if ids.iter().all(|id| id.integer().is_some()) {
        return build::integers(ids.iter().map(VertexId::integer));
    }
    let texts: Vec<String> = ids.iter().map(ToString::to_string).collect();
    build::texts(texts.iter().map(String::as_str))
}

/// Integer ids below this index an array of at most 16 MiB, which is much quicker than hashing.
const DENSE_IDS: usize = 1 << 22;

/// Numbers ids in the order in which they first appear.
#[derive(Default)]
pub(crate) struct VertexInterner {
    /// For each small integer id, one more than its number, or 0 if the id has not been seen.
    dense: Vec<u32>,
    integers: HashMap<i64, u32>,
    texts: HashMap<String, u32>,
    count: u32,
}

impl VertexInterner {
    pub fn count(&self) -> usize {
        self.count as usize
    }

    pub fn number(&mut self, id: VertexId) -> u32 {
        match id {
            VertexId::Integer(integer) => self.number_integer(integer),
            VertexId::Text(text) => match self.texts.get(text.as_ref()) {
                Some(&number) => number,
                None => *self.texts.entry(text.into_owned()).or_insert(take_next(&mut self.count)),
            },
        }
    }

    #[inline]
    pub fn number_integer(&mut self, id: i64) -> u32 {
        match usize::try_from(id).ok().and_then(|index| self.dense.get(index)) {
            Some(entry @ 1..) => entry - 1,
            _ => self.number_slowly(id),
        }
    }

    fn number_slowly(&mut self, id: i64) -> u32 {
        let Some(index) = usize::try_from(id).ok().filter(|&index| index < DENSE_IDS) else {
            return *self.integers.entry(id).or_insert_with(|| take_next(&mut self.count));
        };
        if index >= self.dense.len() {
            self.dense.resize(index + 1, 0);
        }
        self.dense[index] = take_next(&mut self.count) + 1;
        self.dense[index] - 1
    }

    /// Returns the ids in order, and for each number the rank of its id. Sorting makes results
    /// independent of the order of the rows.
    pub fn sorted(self) -> (Vec<VertexId<'static>>, Vec<u32>) {
        let dense = (0..).zip(self.dense).filter_map(|(id, n)| Some((id, n.checked_sub(1)?)));
        let integers = dense.chain(self.integers).map(|(id, n)| (VertexId::Integer(id), n));
        let texts = self.texts.into_iter().map(|(id, n)| (VertexId::Text(id.into()), n));
        let mut numbered: Vec<_> = integers.chain(texts).collect();
        restore_integer_ids(numbered.iter_mut().map(|(id, _)| id));
        numbered.sort_unstable();
        let (mut ids, mut ranks) = (Vec::new(), vec![0; numbered.len()]);
        for (id, number) in numbered {
            if ids.last() != Some(&id) {
                ids.push(id);
            }
            ranks[number as usize] = ids.len() as u32 - 1;
        }
        (ids, ranks)
    }
}

fn take_next(count: &mut u32) -> u32 {
    std::mem::replace(count, *count + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dense_and_hashed_ids_share_one_numbering() {
        let ids = [7, -1, DENSE_IDS as i64, 0, 7, i64::MAX, -1, DENSE_IDS as i64 - 1, 0];
        let mut interner = VertexInterner::default();
        let numbers = ids.map(|id| interner.number_integer(id));
        assert_eq!(numbers, [0, 1, 2, 3, 0, 4, 1, 5, 3]);
        let (sorted, ranks) = interner.sorted();
        assert!(sorted.is_sorted());
        assert_eq!(numbers.map(|n| sorted[ranks[n as usize] as usize].integer()), ids.map(Some));
    }

    #[test]
    fn numbers_that_a_spreadsheet_has_respelled_are_pointed_out() {
        let note = |text: &'static str| {
            suspicious_ids(&[VertexId::Integer(1001), VertexId::Text(text.into())])
        };
        assert!(note("1.001E+03").unwrap().contains("rounded"));
        assert!(note("1,001").unwrap().contains("same digits"));
        assert_eq!(note("1,002"), None);
    }

    #[test]
    fn only_plain_integers_become_integers() {
        let integer = |text: &'static str| VertexId::parse(text.into()).integer();
        assert_eq!(["0", "7", "-7", "70"].map(integer), [0, 7, -7, 70].map(Some));
        assert_eq!(
            ["007", "+7", "-0", "7.5", "1e3", "a", "99999999999999999999"].map(integer),
            [None; 7]
        );
    }
}

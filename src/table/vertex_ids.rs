//! A table's own names for its vertices, integers or text, and their places in a graph.

use std::borrow::Cow;
use std::fmt;

use ahash::{HashMap, HashMapExt};
use arrow::array::ArrayRef;
use unicode_normalization::UnicodeNormalization;

use super::bad_rows::Fault;
use super::build;
use super::column::Column;
use super::names::quoted;

/// Integers sort before text, each in its natural order.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum VertexId<'a> {
    Integer(i64),
    Text(Cow<'a, str>),
}

impl<'a> VertexId<'a> {
    pub fn read(column: &'a Column, row: usize) -> Result<Self, Fault> {
        match column.stored_integer(row) {
            Some(integer) => Ok(Self::Integer(integer)),
            None => column.required(column.text(row)).map(Self::parse),
        }
    }

    /// `007` and `+7` stay text, since they would not be written back as they came.
    fn parse(text: Cow<'a, str>) -> Self {
        let is_plain = text == "0" || !text.trim_start_matches('-').starts_with(['0', '+']);
        match text.parse() {
            Ok(integer) if is_plain => Self::Integer(integer),
            _ => Self::Text(text),
        }
    }

    pub fn into_owned(self) -> VertexId<'static> {
        match self {
            Self::Integer(integer) => VertexId::Integer(integer),
            Self::Text(text) => VertexId::Text(text.into_owned().into()),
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

/// A data frame writes the id 7 as `7.0` once its column has had a gap.
pub(crate) fn without_zero_decimals(id: &str) -> &str {
    let only = |text: &str, allowed: fn(u8) -> bool| !text.is_empty() && text.bytes().all(allowed);
    match id.split_once('.') {
        Some((whole, decimals))
            if only(decimals, |byte| byte == b'0')
                && only(whole.trim_start_matches('-'), |byte| byte.is_ascii_digit()) =>
        {
            whole
        }
        _ => id,
    }
}

/// Makes integers of ids such as `7.0`, if that makes integers of them all.
pub(crate) fn unify<'a>(ids: impl Iterator<Item = &'a mut VertexId<'static>>) {
    let whole = |id: &VertexId| match id {
        VertexId::Integer(integer) => Some(*integer),
        VertexId::Text(text) => VertexId::parse(without_zero_decimals(text).into()).integer(),
    };
    let converted: Option<Vec<_>> = ids.map(|id| Some((whole(id)?, id))).collect();
    for (integer, id) in converted.unwrap_or_default() {
        *id = VertexId::Integer(integer);
    }
}

/// A remark on distinct `ids` that look like slips: a few words among numbers, or near twins.
/// They are taken as written all the same, since `NA` and `na` may well be two places.
pub(crate) fn oddity(ids: &[VertexId]) -> Option<String> {
    let texts: Vec<String> =
        ids.iter().filter(|id| id.integer().is_none()).map(ToString::to_string).collect();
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

/// Numbers ids in the order in which they first appear.
#[derive(Default)]
pub(crate) struct Numbering {
    integers: HashMap<i64, u32>,
    texts: HashMap<String, u32>,
}

impl Numbering {
    fn len(&self) -> usize {
        self.integers.len() + self.texts.len()
    }

    pub fn number(&mut self, id: VertexId) -> u32 {
        let next = self.len() as u32;
        match id {
            VertexId::Integer(integer) => *self.integers.entry(integer).or_insert(next),
            VertexId::Text(text) => match self.texts.get(text.as_ref()) {
                Some(&number) => number,
                None => *self.texts.entry(text.into_owned()).or_insert(next),
            },
        }
    }

    /// The ids in order, and for each number its id's place among them. Sorting makes results
    /// independent of the order of the rows.
    pub fn sorted(self) -> (Vec<VertexId<'static>>, Vec<u32>) {
        let integers = self.integers.into_iter().map(|(id, n)| (VertexId::Integer(id), n));
        let texts = self.texts.into_iter().map(|(id, n)| (VertexId::Text(id.into()), n));
        let mut numbered: Vec<_> = integers.chain(texts).collect();
        unify(numbered.iter_mut().map(|(id, _)| id));
        numbered.sort_unstable();
        let (mut ids, mut places) = (Vec::new(), vec![0; numbered.len()]);
        for (id, number) in numbered {
            if ids.last() != Some(&id) {
                ids.push(id);
            }
            places[number as usize] = ids.len() as u32 - 1;
        }
        (ids, places)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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

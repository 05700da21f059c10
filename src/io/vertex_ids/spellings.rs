//! Recognises the other spellings that programs give an id, such as `7.0` for 7.

use super::VertexId;
use crate::io::decimal_marks::grouped_integer;
use crate::io::number::{canonical_integer, parse_number, to_half_width};
use crate::io::table::column::with_uuid_dashes;

/// Turns `7.0` back into `7`. Data frames write integer ids as floats if their column has a gap.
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

/// Whether an id is like `2.02304E+13`, as a spreadsheet saves long ids, making many of them equal.
pub(crate) fn is_in_exponent_notation(id: &str) -> bool {
    (id.contains("E+") || id.contains("e+")) && matches!(parse_number(id), Ok(Some(_)))
}

/// Reads a whole number as R writes 100000, `1e+05`, or as NumPy does, `1.000000000000000000e+05`.
///
/// `%g` rounds to six digits, so from six on every digit must be written. A spreadsheet, which
/// writes `E`, may round to any number, so the id must have no more places than `most_decimals`.
fn exact_exponent_integer(id: &str, most_decimals: usize) -> Option<i64> {
    let (mantissa, exponent) = id.split_once(['e', 'E'])?;
    let exponent = exponent.strip_prefix('+').filter(|exponent| exponent.len() == 2)?;
    let (sign, mantissa) = mantissa.strip_prefix('-').map_or((1, mantissa), |rest| (-1, rest));
    let (first, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let is_digits = [first, decimals, exponent].concat().bytes().all(|byte| byte.is_ascii_digit());
    let places: usize = exponent.parse().ok().filter(|_| is_digits && first.len() == 1)?;
    let is_exact = match id.contains('E') {
        true => most_decimals >= places,
        false => decimals.len() < 5 || decimals.len() >= places,
    };
    let decimals = decimals.trim_end_matches('0');
    // A float holds any integer of up to 15 digits.
    (is_exact && decimals.len() <= places && places < 15).then_some(())?;
    format!("{first}{decimals:0<places$}").parse().ok().map(|integer: i64| sign * integer)
}

/// The most decimals in any of the ids that are written like `1.25E+03`.
fn most_decimals<'a>(ids: impl Iterator<Item = &'a VertexId<'a>>) -> usize {
    let decimals = |text: &str| Some(text.split_once("E+")?.0.split_once('.')?.1.len());
    ids.filter_map(|id| decimals(id.text()?)).max().unwrap_or(0)
}

/// Reads an integer that has been respelt, as in `7.0`, `1e+05` or full-width digits.
fn respelt_integer(text: &str, most_decimals: usize) -> Option<i64> {
    canonical_integer(without_zero_decimals(text))
        .or_else(|| exact_exponent_integer(text, most_decimals))
        .or_else(|| canonical_integer(&text.chars().map(to_half_width).collect::<String>()))
}

/// Makes integers of ids such as `7.0` and `1e+05`, if that makes integers of them all.
pub(crate) fn restore_integer_ids<'a>(ids: impl Iterator<Item = &'a mut VertexId<'static>>) {
    let texts: Vec<_> = ids.filter(|id| id.text().is_some()).collect();
    let decimals = most_decimals(texts.iter().map(|id| &**id));
    let integers: Option<Vec<_>> =
        texts.iter().map(|id| respelt_integer(id.text()?, decimals)).collect();
    for (id, integer) in texts.into_iter().zip(integers.unwrap_or_default()) {
        *id = VertexId::Integer(integer);
    }
}

/// Returns the usual spellings of a UUID, in either case and with or without dashes.
fn uuid_spellings(text: &str) -> Vec<String> {
    let digits = text.trim_matches(['{', '}']).replace('-', "").to_ascii_lowercase();
    if digits.len() != 32 || !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return Vec::new();
    }
    let dashed = with_uuid_dashes(digits.clone());
    vec![dashed.to_ascii_uppercase(), dashed, digits.to_ascii_uppercase(), digits]
}

/// Finds the vertex of each id that a table gives, with `find`. An id that is no vertex as it is
/// written is also tried as another spelling of an integer or a UUID.
pub(crate) fn locate<'a>(
    ids: &[VertexId<'a>],
    find: impl Fn(&VertexId<'a>) -> Option<usize>,
) -> Vec<Option<usize>> {
    let decimals = most_decimals(ids.iter());
    // If every id ends like `7.000`, they were written as floats and have no thousands marks.
    let are_floats =
        ids.iter().all(|id| id.text().is_some_and(|it| without_zero_decimals(it) != it));
    let respelt = |text: &str| {
        let grouped = grouped_integer(text).filter(|_| !are_floats);
        match grouped.or_else(|| respelt_integer(text, decimals)) {
            Some(integer) => find(&VertexId::Integer(integer)),
            None => {
                uuid_spellings(text).into_iter().find_map(|it| find(&VertexId::Text(it.into())))
            }
        }
    };
    ids.iter().map(|id| find(id).or_else(|| respelt(id.text()?))).collect()
}

/// Adds to the `pairs` of equal ids in two sorted lists those that are spelt differently. Each id
/// stays in at most one pair, and the pairs stay in order.
pub(crate) fn add_respelt_pairs(lists: [&[VertexId]; 2], pairs: &mut Vec<(usize, usize)>) {
    if lists.iter().any(|list| list.len() == pairs.len()) {
        return;
    }
    let mut is_paired = lists.map(|list| vec![false; list.len()]);
    for &(left, right) in pairs.iter() {
        (is_paired[0][left], is_paired[1][right]) = (true, true);
    }
    for (own, other) in [(0, 1), (1, 0)] {
        let found = locate(lists[own], |id| lists[other].binary_search(id).ok());
        for (index, partner) in found.into_iter().enumerate() {
            if let Some(partner) =
                partner.filter(|&it| !is_paired[own][index] && !is_paired[other][it])
            {
                (is_paired[own][index], is_paired[other][partner]) = (true, true);
                pairs.push(if own == 0 { (index, partner) } else { (partner, index) });
            }
        }
    }
    pairs.sort_unstable();
}

//! Writes dates, places, magnitudes, shares and lists as the page's sentences and labels give them.

use super::markup::{format_number, with_commas};
use crate::io::time::Time;

/// Returns the day in UTC, as in `1992-06-28`.
pub(super) fn date(time: Time) -> String {
    time.to_string().split('T').next().unwrap_or_default().to_owned()
}

/// Rounds a magnitude to tenths. One such as 1.15 rounds up, even if it is stored slightly lower.
pub(super) fn tenths(magnitude: f64) -> f64 {
    (magnitude * 10.0 + 0.500_01).floor()
}

pub(super) fn magnitude(magnitude: f64) -> String {
    format!("M{:.1}", tenths(magnitude) / 10.0)
}

/// Writes a place as in `34.20°N 116.44°W`.
pub(super) fn place([longitude, latitude]: [f64; 2], decimals: usize) -> String {
    let east = if longitude > 180.0 { longitude - 360.0 } else { longitude };
    let sides = (if latitude < 0.0 { 'S' } else { 'N' }, if east < 0.0 { 'W' } else { 'E' });
    format!("{:.decimals$}°{} {:.decimals$}°{}", latitude.abs(), sides.0, east.abs(), sides.1)
}

pub(super) fn distance(km: f64) -> String {
    if km < 10.0 {
        format!("{:.1} km", km.max(0.1))
    } else {
        format!("{} km", with_commas(km.round()))
    }
}

/// Writes a share in whole per cent. Only none is 0%, and only all is 100%.
pub(super) fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 0.0 && percent < 0.5 => "under 1%".to_owned(),
        percent if (99.5..100.0).contains(&percent) => "over 99%".to_owned(),
        percent => format!("{}%", percent.round() + 0.0),
    }
}

pub(super) fn percent_of(part: usize, whole: usize) -> String {
    percent(part as f64 / whole.max(1) as f64)
}

/// Writes a length of time to one decimal, in a unit that suits it.
pub(super) fn duration(days: f64) -> String {
    let (value, unit) = match days {
        730.0.. => (days / 365.25, "years"),
        2.0.. => (days, "days"),
        0.1.. => (days * 24.0, "hours"),
        0.002.. => (days * 1440.0, "minutes"),
        _ => (days * 86_400.0, "seconds"),
    };
    format!("{} {unit}", format_number(((value * 10.0).round() / 10.0).max(0.1)))
}

/// Joins items as in `a, b and c`.
pub(super) fn list(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// Gives a phrase a capital letter.
pub(super) fn capitalised(phrase: &str) -> String {
    let mut letters = phrase.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_does_not_mislead() {
        let shares = [0.0, 0.001, 0.284, 0.999, 1.0].map(percent);
        assert_eq!(shares, ["0%", "under 1%", "28%", "over 99%", "100%"]);
        assert_eq!([1.15, -0.01].map(magnitude), ["M1.2", "M0.0"]);
        assert_eq!(place([182.0, -17.5], 2), "17.50°S 178.00°W");
    }
}

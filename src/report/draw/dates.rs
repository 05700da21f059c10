//! The ticks of a time axis, at round years, months, days or times of day in UTC.

use chrono::{DateTime, Datelike, NaiveDate};

use super::axes::{Tick, multiples, nice_step};
use crate::io::time::{DAY, SECOND, Time};

/// The steps in seconds between ticks that lie less than a day apart.
const CLOCK_STEPS: [f64; 10] = [1., 5., 15., 60., 300., 900., 3600., 10_800., 21_600., 43_200.];

/// Returns ticks that leave room for their labels on an axis that is so many letters long.
pub(crate) fn date_ticks([start, end]: [Time; 2], letters: f64) -> Vec<Tick> {
    let date = |micros| DateTime::from_timestamp_micros(micros).unwrap_or_default();
    let days = (end.0 - start.0) as f64 / DAY as f64;
    // This is the least step in days that leaves room for a label of some length.
    let min_step = |label: f64| days / (letters / (label + 3.0)).clamp(1.0, 12.0);
    let every_months = |step: f64| {
        let month = |time: Time| f64::from(12 * date(time.0).year() + date(time.0).month0() as i32);
        let first_instant = |month: f64| {
            let (year, month) = (month.div_euclid(12.0) as i32, month.rem_euclid(12.0) as u32);
            let midnight = NaiveDate::from_ymd_opt(year, month + 1, 1)?.and_hms_opt(0, 0, 0)?;
            Some(midnight.and_utc().timestamp_micros())
        };
        Vec::from_iter(multiples(step, [month(start), month(end)]).filter_map(first_instant))
    };
    let every_seconds = |step: f64| {
        let seconds = multiples(step, [start, end].map(|time| time.0 as f64 / SECOND as f64));
        Vec::from_iter(seconds.map(|seconds| seconds as i64 * SECOND))
    };
    let months = [1.0, 2.0, 3.0, 6.0].into_iter().find(|step| 30.0 * step >= min_step(7.0));
    let clock = CLOCK_STEPS.into_iter().find(|&step| step >= 86_400.0 * min_step(16.0));
    let (times, format) = match (clock, months) {
        (Some(step @ ..60.0), _) => (every_seconds(step), "%m-%d %H:%M:%S"),
        (Some(step), _) => (every_seconds(step), "%Y-%m-%d %H:%M"),
        _ if days < 75.0 => {
            (every_seconds(86_400.0 * nice_step(min_step(10.0)).max(1.0)), "%Y-%m-%d")
        }
        (_, Some(step)) if days < 1100.0 => (every_months(step), "%Y-%m"),
        _ => (every_months(12.0 * nice_step(min_step(4.0) / 365.25).max(1.0)), "%Y"),
    };
    let tick = |micros: i64| {
        let fraction = (micros - start.0) as f64 / (end.0 - start.0) as f64;
        (fraction, date(micros).format(format).to_string())
    };
    // A catalogue often starts just after a round date, which still deserves its tick.
    times.into_iter().map(tick).filter(|tick| tick.0 >= -0.002).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_fall_on_round_dates_whatever_the_span() {
        let labels = |start: &str, end: &str| {
            let ticks = date_ticks([start, end].map(|time| Time::parse(time).unwrap()), 50.0);
            Vec::from_iter(ticks.into_iter().map(|(_, label)| label)).join(", ")
        };
        assert_eq!(labels("1984-01-01", "2013-12-31"), "1985, 1990, 1995, 2000, 2005, 2010");
        assert_eq!(
            labels("2021-02-10", "2021-11-20"),
            "2021-03, 2021-05, 2021-07, 2021-09, 2021-11"
        );
        assert_eq!(
            labels("2021-02-10", "2021-02-13"),
            "2021-02-10, 2021-02-11, 2021-02-12, 2021-02-13"
        );
    }
}

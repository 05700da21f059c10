//! The event that each line-based format is parsed into, with its origin time and magnitude.

use chrono::{NaiveDate, NaiveTime};

use crate::io::table::bad_rows::RowError;
use crate::io::time::{SECOND, Time};

/// The columns of every line-based format, which its own columns follow.
pub(super) const COLUMNS: [&str; 8] =
    ["id", "time", "latitude", "longitude", "depth", "magnitude", "magnitude_type", "event_type"];

/// Origin times that are further apart than this belong to different events.
const MAX_SECONDS_BETWEEN_ORIGINS: f64 = 600.0;
/// Two-digit years from this one on lie before 2000. No location program is older than 1950.
const FIRST_SHORT_YEAR: i64 = 50;
const SHORT_YEAR: &str = "with a two-digit year, which was read as 1950 to 2049";
pub(super) const SEVERAL_ORIGINS: &str = "with several origins, whose first was taken";
pub(super) const SEVERAL_MAGNITUDES: &str = "with several magnitudes, whose first was taken";

#[derive(Clone, Copy)]
pub(super) struct OriginTime {
    pub time: Time,
    has_short_year: bool,
}

impl OriginTime {
    /// Joins the year, month, day, hour and minute with the seconds. A location program keeps the
    /// minute of the first arrival, so the seconds may be negative or pass 60.
    pub fn new(parts: [i64; 5], seconds: f64) -> Result<Self, RowError> {
        let [year, month, day, hour, minute] = parts;
        let invalid = || {
            let written = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{seconds:02}");
            RowError::in_field("time", format!("{written} is no date and time"))
        };
        let full_year = match year {
            0..FIRST_SHORT_YEAR => 2000 + year,
            FIRST_SHORT_YEAR..100 => 1900 + year,
            1000..=9999 => year,
            _ => return Err(invalid()),
        };
        let is_clock = (0..=24).contains(&hour) && (0..100).contains(&minute);
        let date = u32::try_from(month).ok().zip(u32::try_from(day).ok());
        let date = date
            .and_then(|(month, day)| NaiveDate::from_ymd_opt(full_year as i32, month, day))
            .filter(|_| is_clock && seconds.abs() < 1000.0)
            .ok_or_else(invalid)?;
        let midnight = date.and_time(NaiveTime::MIN).and_utc().timestamp_micros();
        let start = Self { time: Time(midnight), has_short_year: year != full_year };
        start.shifted((3600 * hour + 60 * minute) as f64 + seconds)
    }

    /// Reads a date and a clock that say what they are, such as `2011/03/11` and `05:46:18.1`.
    pub fn parse(date: &str, clock: &str) -> Result<Self, RowError> {
        if clock.is_empty() {
            return Err(RowError::in_field("time", "the time of day is missing"));
        }
        match Time::parse(&format!("{date} {clock}")) {
            Ok(time) => Ok(Self { time, has_short_year: false }),
            Err(reason) => Err(RowError::in_field("time", reason)),
        }
    }

    pub fn shifted(self, seconds: f64) -> Result<Self, RowError> {
        let micros = self.time.0.saturating_add((seconds * SECOND as f64).round() as i64);
        let time = Time::from_micros(micros).map_err(|why| RowError::in_field("time", why))?;
        Ok(Self { time, ..self })
    }

    pub fn may_be_same_event(self, other: Self) -> bool {
        self.seconds_from(other) <= MAX_SECONDS_BETWEEN_ORIGINS
    }

    pub fn seconds_from(self, other: Self) -> f64 {
        (self.time.0 - other.time.0).abs() as f64 / SECOND as f64
    }
}

#[derive(Clone)]
pub(super) struct Magnitude {
    pub value: f64,
    pub scale: String,
}

impl Magnitude {
    /// Names the scale of a value that may be missing.
    pub fn of(value: Option<f64>, scale: &str) -> Option<Self> {
        value.map(|value| Self { value, scale: scale.to_owned() })
    }

    /// Pairs a value with a one-letter label. Hypoinverse writes an unlabelled 0 for no magnitude.
    pub fn labelled(value: Option<f64>, label: &str) -> Option<Self> {
        let scale = match label {
            "L" => "ML",
            "D" => "Md",
            "W" => "Mw",
            other => other,
        };
        Self::of(value.filter(|&value| value != 0.0 || !label.is_empty()), scale)
    }
}

/// Returns Mw (Hanks and Kanamori 1979, "A moment magnitude scale") to 0.01, given the logarithm
/// of the scalar moment in N m.
pub(super) fn moment_magnitude(log_moment: f64) -> f64 {
    (2.0 / 3.0 * (log_moment - 9.1) * 100.0).round() / 100.0
}

pub(super) struct Hypocentre {
    pub id: String,
    pub time: OriginTime,
    latitude: f64,
    longitude: f64,
    depth_km: Option<f64>,
    pub magnitude: Option<Magnitude>,
    /// Where an event may have several magnitudes, all of them, each with its author if that has a
    /// column. The one in `magnitude` comes first.
    pub candidates: Vec<(Magnitude, String)>,
    pub event_type: String,
    /// The values of the format's own columns.
    pub others: Vec<String>,
    /// What was inferred or chosen, in words that follow "events". A note counts each.
    pub remarks: Vec<&'static str>,
}

impl Hypocentre {
    pub fn new(
        time: OriginTime,
        latitude: Option<f64>,
        longitude: Option<f64>,
        depth_km: Option<f64>,
    ) -> Result<Self, RowError> {
        let (latitude, longitude) =
            latitude.zip(longitude).ok_or_else(|| RowError::in_row("the event has no location"))?;
        if latitude.abs() > 90.0 || !(-180.0..=360.0).contains(&longitude) {
            return Err(RowError::in_row(format!(
                "latitude {latitude} and longitude {longitude} are no place in degrees"
            )));
        }
        let (id, magnitude, candidates, event_type, others) = Default::default();
        let remarks = time.has_short_year.then_some(SHORT_YEAR).into_iter().collect();
        Ok(Self {
            id,
            time,
            latitude,
            longitude,
            depth_km,
            magnitude,
            candidates,
            event_type,
            others,
            remarks,
        })
    }

    /// Returns the values of [`COLUMNS`] and then the format's own. The time states no zone.
    pub fn into_row(self) -> impl Iterator<Item = String> {
        // Adding zero turns -0, as on the equator in the southern hemisphere, into 0.
        let text = |number: f64| (number + 0.0).to_string();
        let (magnitude, scale) =
            self.magnitude.map(|it| (text(it.value), it.scale)).unwrap_or_default();
        let usual: [String; COLUMNS.len()] = [
            self.id,
            self.time.time.to_string().replace('Z', ""),
            text(self.latitude),
            text(self.longitude),
            self.depth_km.map(text).unwrap_or_default(),
            magnitude,
            scale,
            self.event_type,
        ];
        usual.into_iter().chain(self.others)
    }
}

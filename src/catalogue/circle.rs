//! A circle on the sphere, written longitude/latitude/kilometres.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::sphere::{LatLon, great_circle_km};
use crate::error::{Error, Result, check_range, quoted};

/// The places within a distance of a centre, along great circles, parsed from text such as
/// `-117.6/35.8/50`: longitude, latitude and the radius in kilometres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Circle {
    longitude: f64,
    latitude: f64,
    radius_km: f64,
}

impl Circle {
    fn new([longitude, latitude, radius_km]: [f64; 3]) -> Result<Self> {
        Ok(Self {
            longitude: check_range("the circle's longitude", longitude, -180.0..=360.0)?,
            latitude: check_range("its second number, the latitude,", latitude, -90.0..=90.0)?,
            radius_km: check_range("the circle's radius in km", radius_km, 0.001..=100_000.0)?,
        })
    }

    pub(crate) fn contains(&self, place: LatLon) -> bool {
        great_circle_km((self.latitude, self.longitude), place) <= self.radius_km
    }
}

impl FromStr for Circle {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Option<Vec<f64>> = text.split('/').map(|it| it.trim().parse().ok()).collect();
        let refusal = || {
            let advice = "write longitude/latitude/kilometres, as in -117.6/35.8/50";
            Error::usage(format!("{} is not a circle; {advice}", quoted(text)))
        };
        Self::new(numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(refusal)?)
    }
}

impl fmt::Display for Circle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.longitude, self.latitude, self.radius_km)
    }
}

impl Serialize for Circle {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Takes the text, or a list of the three numbers.
impl<'de> Deserialize<'de> for Circle {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            toml::Value::Array(parts) => {
                Vec::from_iter(parts.iter().map(|it| it.to_string())).join("/")
            }
            other => other.to_string(),
        };
        text.parse().map_err(serde::de::Error::custom)
    }
}

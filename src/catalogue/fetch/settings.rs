//! The settings of `fetch`, the stage that downloads a catalogue from an event service.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize, Serializer};

use crate::catalogue::http::url::without_credentials;
use crate::catalogue::region::Region;
use crate::io::time::{Time, duration};

const CACHE: &str = "Cache";
const CONNECTION: &str = "Connection";

/// The settings of [`fetch`](crate::fetch).
#[derive(Debug, Clone, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FetchSettings {
    /// USGS, SCEDC, NCEDC, GeoNet, INGV, EMSC, ISC, or the URL of any FDSN event service
    #[arg(value_name = "SERVICE")]
    #[serde(alias = "url", serialize_with = "serialize_service")]
    pub service: String,

    /// The first instant, such as 1984-01-01; UTC unless it has an offset. By default the year 1000
    #[arg(long, value_name = "TIME")]
    pub start: Option<Time>,

    /// The first instant left out; by default there is none
    #[arg(long, value_name = "TIME")]
    pub end: Option<Time>,

    /// The borders in degrees, such as -122/-114/32/37
    #[arg(long, value_name = "WEST/EAST/SOUTH/NORTH", allow_hyphen_values = true)]
    pub region: Option<Region>,

    /// The least magnitude to ask for
    #[arg(long, value_name = "MAGNITUDE", allow_negative_numbers = true)]
    pub min_magnitude: Option<f64>,

    /// The types to take, best first, where an event has no preferred magnitude, such as Mw,MS,mb;
    /// by default its first magnitude is taken
    #[arg(long, value_name = "TYPE,...", value_delimiter = ',')]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub magnitude_types: Vec<String>,

    /// The length at which the service cuts replies without saying so; by default any length at or
    /// just under a multiple of 1000 is suspected
    #[arg(long, value_name = "EVENTS")]
    pub cap: Option<usize>,

    /// Count and leave out the rows that cannot be read, rather than stop
    #[arg(long)]
    pub skip_bad_rows: bool,

    /// Where replies are kept; by default quakeblock in $XDG_CACHE_HOME or ~/.cache
    #[arg(long, value_name = "DIR", help_heading = CACHE)]
    #[serde(skip_serializing)]
    pub cache: Option<PathBuf>,

    /// Neither read nor write a cache
    #[arg(long, conflicts_with = "cache", help_heading = CACHE)]
    #[serde(skip_serializing)]
    pub no_cache: bool,

    /// Fetch again whatever was younger than this when it was last fetched; by default 30d
    #[arg(long, value_name = "DURATION", value_parser = duration::parse, help_heading = CACHE)]
    #[serde(skip_serializing, deserialize_with = "duration::deserialize")]
    pub recent: Option<Duration>,

    /// Fetch everything again
    #[arg(long, help_heading = CACHE)]
    #[serde(skip_serializing)]
    pub refresh: bool,

    /// How long the service may stay silent; by default 120s
    #[arg(long, value_name = "DURATION", value_parser = duration::parse, help_heading = CONNECTION)]
    #[serde(skip_serializing, deserialize_with = "duration::deserialize")]
    pub timeout: Option<Duration>,

    /// How often a failed request is repeated; by default 5 times
    #[arg(long, value_name = "N", help_heading = CONNECTION)]
    #[serde(skip_serializing)]
    pub retries: Option<u32>,

    /// The wait before the first retry, which then doubles; by default 1s
    #[arg(long, value_name = "DURATION", value_parser = duration::parse, help_heading = CONNECTION)]
    #[serde(skip_serializing, deserialize_with = "duration::deserialize")]
    pub retry_wait: Option<Duration>,
}

/// Serialises the service, without its credentials, for the record of how a table was made.
fn serialize_service<S: Serializer>(service: &str, serializer: S) -> Result<S::Ok, S::Error> {
    let shown = match super::service::locate(service) {
        Ok(url) if service.contains(['.', ':']) => url.to_string(),
        _ => without_credentials(service),
    };
    serializer.serialize_str(&shown)
}

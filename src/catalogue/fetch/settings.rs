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
    /// The data centre to download from: USGS, SCEDC, NCEDC, GeoNet, INGV, EMSC, ISC, or the URL of
    /// any FDSN event service
    #[arg(value_name = "SERVICE")]
    #[serde(alias = "url", serialize_with = "serialize_service")]
    pub service: String,

    /// Download the events from this time on, such as 1984-01-01. The time is in UTC unless it has
    /// an offset. The default is the year 1000
    #[arg(long, value_name = "TIME")]
    pub start: Option<Time>,

    /// Download only the events before this time; by default there is no end
    #[arg(long, value_name = "TIME")]
    pub end: Option<Time>,

    /// Download only the events within these borders, in degrees, such as -122/-114/32/37
    #[arg(long, value_name = "WEST/EAST/SOUTH/NORTH", allow_hyphen_values = true)]
    pub region: Option<Region>,

    /// The smallest magnitude to ask the service for
    #[arg(long, value_name = "MAGNITUDE", allow_negative_numbers = true)]
    pub min_magnitude: Option<f64>,

    /// The magnitude types to use for an event that has no preferred magnitude, best first, such as
    /// Mw,MS,mb. By default the event's first magnitude is used
    #[arg(long, value_name = "TYPE,...", value_delimiter = ',')]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub magnitude_types: Vec<String>,

    /// The number of events at which the service cuts a reply short without saying so. By default a
    /// reply is suspected of being cut if its length is at or just under a multiple of 1000
    #[arg(long, value_name = "EVENTS")]
    pub cap: Option<usize>,

    /// Skip and count the rows that cannot be read, instead of stopping at the first
    #[arg(long)]
    pub skip_bad_rows: bool,

    /// The folder in which the service's replies are kept for later runs; by default the folder
    /// quakeblock in $XDG_CACHE_HOME or ~/.cache
    #[arg(long, value_name = "DIR", help_heading = CACHE)]
    #[serde(skip_serializing)]
    pub cache: Option<PathBuf>,

    /// Download everything, and neither read nor write the cache of earlier replies
    #[arg(long, conflicts_with = "cache", help_heading = CACHE)]
    #[serde(skip_serializing)]
    pub no_cache: bool,

    /// How long after an event the service may still revise it; by default 30d. Events that were
    /// younger than this when they were last downloaded are downloaded again
    #[arg(long, value_name = "DURATION", value_parser = duration::parse, help_heading = CACHE)]
    #[serde(skip_serializing, deserialize_with = "duration::deserialize")]
    pub recent: Option<Duration>,

    /// Download everything again and update the cache, to pick up revisions of old events
    #[arg(long, help_heading = CACHE)]
    #[serde(skip_serializing)]
    pub refresh: bool,

    /// How long to wait for a service that sends nothing; by default 120s
    #[arg(long, value_name = "DURATION", value_parser = duration::parse, help_heading = CONNECTION)]
    #[serde(skip_serializing, deserialize_with = "duration::deserialize")]
    pub timeout: Option<Duration>,

    /// How many times to repeat a request that fails; by default 5
    #[arg(long, value_name = "N", help_heading = CONNECTION)]
    #[serde(skip_serializing)]
    pub retries: Option<u32>,

    /// How long to wait before repeating a failed request; by default 1s. The wait doubles after
    /// each failure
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

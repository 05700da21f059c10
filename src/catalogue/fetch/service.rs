//! The earthquake data services that are known by name, and the URL of any one's `query` method.

use crate::catalogue::http::url::{HttpUrl, without_credentials};
use crate::error::{Error, Result, quoted};

const QUERY_PATH: &str = "/fdsnws/event/1/query";

pub(super) struct Service {
    name: &'static str,
    host: &'static str,
    /// Its most compact format that tells blasts from earthquakes.
    pub format: &'static str,
    /// The greatest number of events that it sends in one reply.
    pub cap: Option<usize>,
}

const KNOWN_SERVICES: [Service; 7] = [
    Service { name: "USGS", host: "earthquake.usgs.gov", format: "csv", cap: Some(20_000) },
    Service { name: "SCEDC", host: "service.scedc.caltech.edu", format: "text", cap: None },
    Service { name: "NCEDC", host: "service.ncedc.org", format: "xml", cap: None },
    Service { name: "GeoNet", host: "service.geonet.org.nz", format: "text", cap: Some(10_000) },
    Service { name: "INGV", host: "webservices.ingv.it", format: "text", cap: Some(10_000) },
    Service { name: "EMSC", host: "www.seismicportal.eu", format: "xml", cap: Some(20_000) },
    Service { name: "ISC", host: "www.isc.ac.uk", format: "xml", cap: None },
];

impl Service {
    /// Whether it shifts a box's longitudes to between 0 and 360 before it compares them.
    pub fn shifts_longitudes(&self) -> bool {
        self.name == "GeoNet"
    }
}

pub(super) fn known(url: &HttpUrl) -> Option<&'static Service> {
    KNOWN_SERVICES.iter().find(|known| known.host == url.host())
}

/// Returns the URL of the `query` method, given a service's name, its host, or part of that URL.
pub(super) fn locate(service: &str) -> Result<HttpUrl> {
    let service = service.trim();
    let named = KNOWN_SERVICES.iter().find(|known| known.name.eq_ignore_ascii_case(service));
    let mut url = match named {
        Some(known) => HttpUrl::parse(&format!("https://{}", known.host))?,
        None if service.contains("://") => HttpUrl::parse(service)?,
        None if service.contains(['.', ':']) => {
            let mut url = HttpUrl::parse(&format!("https://{service}"))?;
            url.is_secure = !url.is_loopback();
            url
        }
        None => {
            let names: Vec<_> = KNOWN_SERVICES.iter().map(|known| known.name).collect();
            return Err(Error::usage(format!(
                "{} names no service; give one of {}, or a URL",
                quoted(&without_credentials(service)),
                names.join(", ")
            )));
        }
    };
    let path = url.path.trim_end_matches('/');
    let (folder, last) = path.rsplit_once('/').unwrap_or_default();
    url.path = if let Some(format) = last.strip_prefix("query.") {
        // The search page of the USGS writes the format as an extension, as in `query.csv`.
        url.parameters.push(format!("format={format}"));
        format!("{folder}/query")
    } else if last == "query" {
        path.to_owned()
    } else if last == "1" {
        format!("{path}/query")
    } else {
        let base = ["/fdsnws/event", "/fdsnws"].iter().find_map(|end| path.strip_suffix(end));
        format!("{}{QUERY_PATH}", base.unwrap_or(path))
    };
    Ok(url)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_partial_urls_lead_to_the_query_method() {
        for (service, base) in [
            ("usgs", "https://earthquake.usgs.gov"),
            ("Scedc", "https://service.scedc.caltech.edu"),
            ("NCEDC", "https://service.ncedc.org"),
            ("geonet", "https://service.geonet.org.nz"),
            ("ingv", "https://webservices.ingv.it"),
            ("emsc", "https://www.seismicportal.eu"),
            ("isc", "https://www.isc.ac.uk"),
            ("example.org", "https://example.org"),
            ("localhost:8080", "http://localhost:8080"),
            ("http://example.org/", "http://example.org"),
            ("http://example.org/mirror", "http://example.org/mirror"),
            ("http://example.org/fdsnws/", "http://example.org"),
            ("http://example.org/fdsnws/event", "http://example.org"),
            ("http://example.org/fdsnws/event/1/", "http://example.org"),
            ("http://example.org/fdsnws/event/1/query?", "http://example.org"),
        ] {
            let expected = format!("{base}/fdsnws/event/1/query");
            assert_eq!(locate(service).unwrap().to_string(), expected);
        }
    }
}

//! What a server says to identify a version of a file, so that a later request can ask whether the
//! file has changed (the conditional requests of RFC 9110).

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use ureq::http::HeaderMap;

use super::url::HttpUrl;
use crate::io::provenance::hex;

#[derive(Serialize, Deserialize)]
pub(super) struct Validators {
    /// The SHA-256 of the URL that answered. The validators mean nothing to another URL, such as
    /// the new target of a redirect.
    resource: String,
    etag: Option<String>,
    last_modified: Option<String>,
}

pub(super) fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok().map(str::trim).filter(|value| !value.is_empty())
}

/// Whether a header that holds a list, in one line or in several, has this item.
pub(super) fn lists(headers: &HeaderMap, name: &str, item: &str) -> bool {
    let values = headers.get_all(name).into_iter().filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).any(|it| it.trim().eq_ignore_ascii_case(item))
}

/// Reads a date in any of the three formats of RFC 9110.
pub(super) fn parse_date(text: &str) -> Option<NaiveDateTime> {
    let (_weekday, text) = text.split_once(' ')?;
    let forms = ["%d %b %Y %T GMT", "%d-%b-%y %T GMT", "%b %e %T %Y"];
    forms.iter().find_map(|form| NaiveDateTime::parse_from_str(text, form).ok())
}

fn resource(url: &HttpUrl) -> String {
    hex(&Sha256::digest(url.identity()))
}

impl Validators {
    /// Returns those of a reply, unless it has none or must not be stored.
    pub fn of(url: &HttpUrl, headers: &HeaderMap) -> Option<Self> {
        let sent = header(headers, "date").and_then(parse_date);
        // A file that was sent in the second of its last change may change again in that second.
        let is_reliable =
            |text: &&str| parse_date(text).is_some_and(|it| sent.is_none_or(|sent| it < sent));
        let last_modified = header(headers, "last-modified").filter(is_reliable).map(String::from);
        let etag = header(headers, "etag").map(String::from);
        let is_storable = !lists(headers, "cache-control", "no-store");
        (is_storable && (etag.is_some() || last_modified.is_some())).then(|| Self {
            resource: resource(url),
            etag,
            last_modified,
        })
    }

    /// Returns the headers that ask this URL to answer 304 if the file has not changed.
    pub fn conditions(&self, url: &HttpUrl) -> Vec<(&str, &str)> {
        let headers = [("if-none-match", &self.etag), ("if-modified-since", &self.last_modified)];
        let headers = headers.into_iter().filter(|_| self.resource == resource(url));
        headers.filter_map(|(name, value)| Some((name, value.as_deref()?))).collect()
    }

    /// Whether a reply of 304 describes another version, as when an older file has been put back.
    pub fn are_contradicted_by(&self, headers: &HeaderMap) -> bool {
        let differs = |own: &Option<String>, name| {
            let both = own.as_deref().zip(header(headers, name));
            both.map(|(own, sent)| own.trim_start_matches("W/") != sent.trim_start_matches("W/"))
        };
        differs(&self.etag, "etag").or(differs(&self.last_modified, "last-modified")) == Some(true)
    }
}

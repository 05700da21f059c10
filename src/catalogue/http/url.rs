//! HTTP URLs, which are displayed without their credentials.
//!
//! The `url` crate only resolves relative redirects. Whole URLs are split here, since that crate
//! normalises them: it drops `:443`, adds a `/` to a bare host, escapes `'` and `{`, and ends the
//! host at the `\` of a login such as `domain\user`. A URL must stay as written, because its text
//! is the key of its cache, is recorded with the output, and may be signed.

use std::fmt;
use std::net::IpAddr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use ureq::http::Uri;
use ureq::http::uri::Authority;
use url::{Position, Url};

use crate::error::{Error, Result};

const REDACTED: &str = "***";
/// The characters that a person may paste but a request may not contain.
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');
/// These are escaped before [`Url::join`] and decoded afterwards, so that it cannot rewrite them.
const PROTECTED: &AsciiSet = &CONTROLS.add(b'%').add(b':').add(b'\\');
/// A parameter whose name ends in one of these words is taken for a credential.
const SECRET_SUFFIXES: &[&str] = &[
    "key",
    "keyid",
    "token",
    "secret",
    "password",
    "passwd",
    "pass",
    "pwd",
    "auth",
    "sig",
    "signature",
    "credential",
];

#[derive(Clone, PartialEq)]
pub(in crate::catalogue) struct HttpUrl {
    pub is_secure: bool,
    /// The `user:password` before the host, as written.
    login: Option<String>,
    authority: Authority,
    pub path: String,
    /// The `name=value` pairs of the query, as written.
    pub parameters: Vec<String>,
}

pub(in crate::catalogue) fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// Returns the name and value of a parameter that holds a credential.
fn as_secret(parameter: &str) -> Option<(&str, &str)> {
    parameter.split_once('=').filter(|(name, _)| {
        let name = decoded(name).to_lowercase();
        SECRET_SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
    })
}

/// Hides the secrets in a text. One of a few letters stays, as it would match ordinary words too.
pub(super) fn redacted(text: String, secrets: impl IntoIterator<Item = String>) -> String {
    let secrets = secrets.into_iter().filter(|secret| secret.len() > 3);
    secrets.fold(text, |text, secret| text.replace(&secret, REDACTED))
}

/// Removes whatever could be a credential from text that need not be a valid URL.
pub(crate) fn without_credentials(text: &str) -> String {
    if let Some(url) = HttpUrl::try_parse(text) {
        return url.to_string();
    }
    let after_login = text.rsplit('@').next().unwrap_or(text);
    after_login.split('?').next().unwrap_or_default().replace(char::is_control, " ")
}

impl HttpUrl {
    pub fn parse(text: &str) -> Result<Self> {
        Self::try_parse(text).ok_or_else(|| {
            Error::usage(format!(
                "`{}` is not a valid http or https URL; in a password, write signs such as / as %2F",
                without_credentials(text)
            ))
        })
    }

    fn try_parse(text: &str) -> Option<Self> {
        let text = utf8_percent_encode(text.trim().split('#').next()?, ESCAPED).to_string();
        let (scheme, rest) = text.split_once("://")?;
        let is_secure = scheme.eq_ignore_ascii_case("https");
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (server, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let (login, server) = match server.rsplit_once('@') {
            Some((login, server)) => (Some(login.to_owned()), server),
            None => (None, server),
        };
        let authority: Authority = server.to_lowercase().parse().ok()?;
        let is_valid = (is_secure || scheme.eq_ignore_ascii_case("http"))
            && !authority.host().is_empty()
            && (authority.port_u16().is_some() || authority.host() == authority.as_str());
        let parameters = query.split('&').filter(|it| !it.is_empty()).map(String::from).collect();
        Some(Self { is_secure, login, authority, path: path.to_owned(), parameters })
            .filter(|url| is_valid && url.uri().is_some())
    }

    pub fn host(&self) -> &str {
        self.authority.host()
    }

    pub(super) fn port(&self) -> u16 {
        self.authority.port_u16().unwrap_or(if self.is_secure { 443 } else { 80 })
    }

    /// Returns the host, with the port if the URL has one.
    pub(super) fn authority(&self) -> &str {
        self.authority.as_str()
    }

    pub fn is_loopback(&self) -> bool {
        let host = self.host().trim_matches(['[', ']']).trim_end_matches('.');
        let is_local = |ip: IpAddr| ip.to_canonical().is_loopback() || ip.is_unspecified();
        host == "localhost" || host.ends_with(".localhost") || host.parse().is_ok_and(is_local)
    }

    fn scheme(&self) -> &'static str {
        if self.is_secure { "https" } else { "http" }
    }

    pub(super) fn origin(&self) -> String {
        format!("{}://{}", self.scheme(), self.authority)
    }

    pub fn without_parameters(&self) -> String {
        self.origin() + &self.path
    }

    fn with_query(&self, parameters: &[String]) -> String {
        let mark = if parameters.is_empty() { "" } else { "?" };
        format!("{}{mark}{}", self.without_parameters(), parameters.join("&"))
    }

    /// Returns all that may select a file, which includes a user's name and a parameter such as
    /// `key`. Passwords are left out, since a checksum of this text would let them be guessed.
    pub(super) fn identity(&self) -> String {
        let is_password = |parameter: &String| {
            let name = as_secret(parameter).map(|(name, _)| decoded(name).to_lowercase());
            name.is_some_and(|name| name.contains("pass") || name.contains("pwd"))
        };
        let parameters: Vec<_> =
            self.parameters.iter().filter(|it| !is_password(it)).cloned().collect();
        let user = self.login.as_deref().and_then(|login| login.split(':').next());
        format!("{} {}", self.with_query(&parameters), user.unwrap_or_default())
    }

    /// Returns the target of a request, which includes secret parameters but not the login.
    pub(super) fn uri(&self) -> Option<Uri> {
        self.with_query(&self.parameters).parse().ok()
    }

    /// Returns the `Authorization` header for the login, in the Basic scheme of RFC 7617.
    pub(super) fn authorization(&self) -> Option<String> {
        let mut login: Vec<u8> = percent_decode_str(self.login.as_ref()?).collect();
        login.extend((!login.contains(&b':')).then_some(b':'));
        Some(format!("Basic {}", STANDARD.encode(login)))
    }

    /// Returns the target of a redirect. The login is passed on only to the same origin.
    pub(super) fn follow(&self, location: &str) -> Option<Self> {
        let has_scheme = location.split(['/', '?']).next()?.ends_with(':');
        let mut next = Self::try_parse(&match location {
            _ if has_scheme => location.to_owned(),
            _ if location.starts_with("//") => format!("{}:{location}", self.scheme()),
            _ => self.origin() + &self.resolve(location)?,
        })?;
        if next.origin() == self.origin() {
            next.login = next.login.or(self.login.clone());
        }
        Some(next)
    }

    /// Resolves a relative reference such as `../a?b` to a path and a query.
    fn resolve(&self, reference: &str) -> Option<String> {
        let protect = |text| utf8_percent_encode(text, PROTECTED).to_string();
        let base = Url::parse(&format!("http://host{}", protect(&self.path))).ok()?;
        Some(decoded(&base.join(&protect(reference)).ok()?[Position::BeforePath..]))
    }

    /// Removes this URL's credentials from a server's text. Error pages often repeat the request.
    pub fn scrub(&self, text: &str) -> String {
        let (mut text, mut secrets) = (text.to_owned(), Vec::from_iter(self.authorization()));
        for (name, value) in self.parameters.iter().filter_map(|it| as_secret(it)) {
            text = text.replace(&format!("{name}={value}"), &format!("{name}={REDACTED}"));
            secrets.extend([value.to_owned(), decoded(value)]);
        }
        let password = self.login.as_deref().and_then(|login| login.rsplit(':').next());
        secrets.extend(password.into_iter().flat_map(|it| [it.to_owned(), decoded(it)]));
        redacted(text, secrets)
    }
}

impl fmt::Display for HttpUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |parameter: &String| match as_secret(parameter) {
            Some((name, _)) => format!("{name}={REDACTED}"),
            None => parameter.clone(),
        };
        f.write_str(&self.with_query(&self.parameters.iter().map(shown).collect::<Vec<_>>()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_spelling_of_a_url_shows_its_credentials() {
        for (text, shown) in [
            ("HTTP://ann:hush@Example.org/a b#c", "http://example.org/a%20b"),
            (
                "https://ann:hu@sh@[::1]:8/?api_key=hush&author=x",
                "https://[::1]:8/?api_key=***&author=x",
            ),
            ("https://ann:hu/sh@example.org/a?token=hush", "example.org/a"),
            ("ftp://ann:hush@example.org", "example.org"),
        ] {
            assert_eq!(without_credentials(text), shown);
        }
        for text in ["http://", "http://:80", "http://a:b", "http://a:99999", "http://a b", "a"] {
            assert!(HttpUrl::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_page_loses_the_credentials_and_keeps_its_words() {
        let url = HttpUrl::parse("http://ann:hush%21@example.org/?key=e").unwrap();
        assert_eq!(url.scrub("exceeds /?key=e, hush!"), "exceeds /?key=***, ***");
    }

    #[test]
    fn a_redirect_is_resolved_and_takes_the_login_only_to_the_same_origin() {
        let url = HttpUrl::parse("https://ann:hush@example.org/a/b?c=1").unwrap();
        for (location, target, has_login) in [
            ("d?e=http://f", "https://example.org/a/d?e=http://f", true),
            ("/d", "https://example.org/d", true),
            ("../d", "https://example.org/d", true),
            ("./d/../e?f=../g", "https://example.org/a/e?f=../g", true),
            ("../../../d", "https://example.org/d", true),
            ("?d", "https://example.org/a/b?d", true),
            ("{d}\\%2e?e='f'", "https://example.org/a/{d}\\%2e?e='f'", true),
            ("https://example.org:443/d", "https://example.org:443/d", false),
            ("//example.net/d", "https://example.net/d", false),
            ("http://example.org/d", "http://example.org/d", false),
        ] {
            let next = url.follow(location).unwrap();
            assert_eq!((next.to_string().as_str(), next.login.is_some()), (target, has_login));
        }
        assert!(url.follow("file:///d").is_none());
    }

    /// The expected values are those of version 0.1.0, whose caches and tables hold such text.
    #[test]
    fn a_url_is_shown_and_requested_as_it_was_written() {
        for text in [
            "https://example.org:443/a",
            "http://example.org:080/a/../b/./%2e%2E/c",
            "http://127.1/{a}\\b|^%7e[1984-2013]?c='d'&e=f+g:%2f&h",
            "http://[0:0::1]/",
        ] {
            let url = HttpUrl::parse(text).unwrap();
            assert_eq!([url.to_string(), url.uri().unwrap().to_string()], [text; 2]);
        }
        assert_eq!(without_credentials(" http://A.org?&b=é&& "), "http://a.org?b=%C3%A9");
        let url = HttpUrl::parse("http://a\\b:c@d@example.org").unwrap();
        assert_eq!(url.to_string(), "http://example.org");
        assert_eq!(url.authorization().unwrap(), "Basic YVxiOmNAZA==");
    }
}

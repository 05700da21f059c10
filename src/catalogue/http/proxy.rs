//! Chooses the proxy for a URL from the environment variables that curl reads.
//!
//! The choice that ureq makes by itself would send HTTP through `https_proxy`, and loopback
//! requests through any proxy.

use std::fmt;
use std::net::IpAddr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ureq::{Proxy, ProxyProtocol};

use super::url::HttpUrl;
use crate::error::{Error, Result};

pub(super) struct ChosenProxy {
    pub proxy: Proxy,
    /// The variable that names the proxy, as the user spelt it.
    pub variable: String,
}

/// Whether an address lies in a network such as `10.0.0.0/8`, or equals one without a prefix.
fn is_in_network(address: IpAddr, network: &str) -> Option<bool> {
    let bits = |address| match address {
        IpAddr::V4(address) => (32, u128::from(address.to_bits())),
        IpAddr::V6(address) => (128, address.to_bits()),
    };
    let (base, prefix) = network.split_once('/').map_or((network, None), |it| (it.0, Some(it.1)));
    let ((width, address), (base_width, base)) = (bits(address), bits(base.parse().ok()?));
    let host_bits = u32::checked_sub(width, prefix.map_or(Ok(width), str::parse).ok()?)?;
    Some(width == base_width && address.checked_shr(host_bits) == base.checked_shr(host_bits))
}

/// Whether an entry of `no_proxy` covers a URL. It is a domain, an address or a network, and may
/// end in a port.
fn is_exempt(url: &HttpUrl, entry: &str) -> bool {
    let (name, port) = match entry.rsplit_once(':') {
        // The colons of an IPv6 address outside brackets mark no port.
        Some((name, port)) if !name.contains(':') || name.ends_with(']') => (name, Some(port)),
        _ => (entry, None),
    };
    if port.is_some_and(|port| port.parse() != Ok(url.port())) {
        return false;
    }
    let bare = |text: &str| text.trim_matches(['[', ']', '*', '.']).to_lowercase();
    let (host, domain) = (bare(url.host()), bare(name));
    match host.parse() {
        _ if name == "*" => true,
        Ok(address) => is_in_network(address, &domain) == Some(true),
        Err(_) => host.strip_suffix(&domain).is_some_and(|it| it.is_empty() || it.ends_with('.')),
    }
}

impl ChosenProxy {
    pub fn for_url(
        url: &HttpUrl,
        variable: impl Fn(&str) -> Option<String>,
    ) -> Result<Option<Self>> {
        let either_case = |name: &str| {
            let names = [name.to_owned(), name.to_uppercase()].into_iter();
            names.filter_map(|name| Some((variable(&name)?, name))).find(|it| !it.0.is_empty())
        };
        let (exempt, _) = either_case("no_proxy").unwrap_or_default();
        if url.is_loopback() || exempt.split([',', ' ', '\t']).any(|entry| is_exempt(url, entry)) {
            return Ok(None);
        }
        let names = [if url.is_secure { "https_proxy" } else { "http_proxy" }, "all_proxy"];
        let Some((address, variable)) = names.into_iter().find_map(either_case) else {
            return Ok(None);
        };
        match Proxy::new(&address) {
            Ok(proxy) => Ok(Some(Self { proxy, variable })),
            Err(_) => {
                Err(Error::usage(format!("the variable {variable} holds no valid URL of a proxy")))
            }
        }
    }

    /// Returns the proxy's own origin, if it is to forward the request and not to open a tunnel.
    /// Squid, among others, opens tunnels only to the port of https.
    pub fn forwarding_origin(&self, url: &HttpUrl) -> Option<String> {
        let scheme = match self.proxy.protocol() {
            ProxyProtocol::Http if !url.is_secure => "http",
            ProxyProtocol::Https if !url.is_secure => "https",
            _ => return None,
        };
        Some(format!("{scheme}://{}:{}", self.proxy.host(), self.proxy.port()))
    }

    /// Returns the `Proxy-Authorization` header for the login in the proxy's URL.
    pub fn authorization(&self) -> Option<String> {
        let (user, password) = (self.proxy.username()?, self.proxy.password().unwrap_or_default());
        Some(format!("Basic {}", STANDARD.encode(format!("{user}:{password}"))))
    }

    /// Lists what must be removed from an error page, which may repeat the request.
    pub fn secrets(&self) -> impl Iterator<Item = String> {
        self.authorization().into_iter().chain(self.proxy.password().map(String::from))
    }

    /// Explains the status 407.
    pub fn login_problem(&self) -> String {
        let problem = match self.proxy.username() {
            Some(_) => "refuses the login (HTTP 407); correct it",
            None => "asks for a login (HTTP 407); give it",
        };
        format!("{self} {problem} in {}, as in http://user:password@host:port", self.variable)
    }
}

/// Names the proxy without its login.
impl fmt::Display for ChosenProxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the proxy {}:{} of {}", self.proxy.host(), self.proxy.port(), self.variable)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_proxy_follows_the_scheme_and_spares_loopback_and_exempt_hosts() {
        let variable = |name: &str| match name {
            "HTTPS_PROXY" => Some("http://secure.test:3128".to_owned()),
            "all_proxy" => Some("other.test:3128".to_owned()),
            "no_proxy" => Some("inside.test, .also.test,".to_owned()),
            _ => None,
        };
        for (url, expected) in [
            ("https://example.org", Some("secure.test")),
            ("http://example.org", Some("other.test")),
            ("http://notinside.test", Some("other.test")),
            ("http://inside.test", None),
            ("https://a.also.test", None),
            ("http://localhost:8080", None),
            ("http://127.0.0.2", None),
            ("https://[::1]:8080", None),
        ] {
            let chosen = ChosenProxy::for_url(&HttpUrl::parse(url).unwrap(), variable).unwrap();
            assert_eq!(chosen.as_ref().map(|it| it.proxy.host()), expected, "{url}");
        }
    }

    #[test]
    fn an_exempt_entry_may_have_a_port_or_be_a_network() {
        for (entry, covered, other) in [
            ("a.test:8080", "http://www.a.test:8080", "http://a.test"),
            ("a.test:443", "https://a.test", "http://a.test"),
            ("*.A.test.", "http://b.a.test.:81", "http://ba.test"),
            ("*:81", "http://a.test:81", "http://a.test"),
            ("192.0.2.1:80", "http://192.0.2.1", "http://192.0.2.1:81"),
            ("192.0.2.0/25", "http://192.0.2.127", "http://192.0.2.128"),
            ("0.0.0.0/0", "http://192.0.2.1", "http://[2001:db8::1]"),
            ("2001:db8::1", "http://[2001:db8:0::1]:81", "http://[2001:db8::2]"),
            ("[2001:db8::1]:81", "http://[2001:db8::1]:81", "http://[2001:db8::1]"),
            ("2001:db8::/64", "http://[2001:db8::9]", "http://[2001:db8:1::9]"),
        ] {
            let found = [covered, other].map(|url| is_exempt(&HttpUrl::parse(url).unwrap(), entry));
            assert_eq!(found, [true, false], "{entry}");
        }
        let address = HttpUrl::parse("http://192.0.2.1").unwrap();
        assert!(!["", "2.1", "192.0.2.1/33"].iter().any(|entry| is_exempt(&address, entry)));
    }
}

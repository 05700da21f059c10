//! The connection for one request: its proxy, its root certificates and its timeouts, and what its
//! failures mean.

use std::env;
use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Duration;

use ureq::tls::{RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{Connector, DefaultConnector};
use ureq::{Agent, ProxyProtocol, Timeout};

use super::HttpError;
use super::body::plain_text;
use super::certificates::Authorities;
use super::forwarding::ForwardTo;
use super::proxy::ChosenProxy;
use super::url::{HttpUrl, redacted};
use crate::error::{Error, Result};

const USER_AGENT: &str = concat!("quakeblock/", env!("CARGO_PKG_VERSION"));

pub(super) type Response = ureq::http::Response<ureq::Body>;

/// A connection is not reused, as a redirect may need another proxy.
pub(super) struct Connection<'a> {
    /// The URL that the user gave, which messages name.
    requested: &'a HttpUrl,
    /// The URL of this request, which differs after a redirect.
    url: &'a HttpUrl,
    pub timeout: Duration,
    pub proxy: Option<ChosenProxy>,
    authorities: Authorities,
}

/// Whether no connection came about at all. The standard library gives a failed look-up of a name
/// no kind of its own.
fn is_unreachable(cause: &ureq::Error) -> bool {
    use ErrorKind::{ConnectionRefused, HostUnreachable, NetworkUnreachable};
    match cause {
        ureq::Error::Io(cause) => {
            matches!(cause.kind(), ConnectionRefused | HostUnreachable | NetworkUnreachable)
                || cause.to_string().contains("failed to lookup address")
        }
        other => matches!(other, ureq::Error::HostNotFound | ureq::Error::ConnectionFailed),
    }
}

/// Returns the status with which a proxy refused a tunnel. ureq gives it only in words.
fn tunnel_status(cause: &ureq::Error) -> Option<u16> {
    let ureq::Error::ConnectProxyFailed(reason) = cause else { return None };
    reason.rsplit([' ', '/']).next()?.parse().ok()
}

impl<'a> Connection<'a> {
    pub fn new(requested: &'a HttpUrl, url: &'a HttpUrl, timeout: Duration) -> Result<Self> {
        let proxy = ChosenProxy::for_url(url, |name| env::var(name).ok())?;
        Ok(Self { requested, url, timeout, proxy, authorities: Authorities::from_environment() })
    }

    fn agent(&self, is_forwarded: bool) -> Result<Agent> {
        let proxy = self.proxy.as_ref().map(|chosen| chosen.proxy.clone());
        let needs_tls = self.url.is_secure
            || proxy.as_ref().is_some_and(|proxy| proxy.protocol() == ProxyProtocol::Https);
        let roots = if needs_tls { self.authorities.load()? } else { RootCerts::WebPki };
        #[allow(deprecated, reason = "public data needs no post-quantum key exchange")]
        let ciphers = Arc::new(rustls::crypto::ring::default_provider());
        let tls =
            TlsConfig::builder().unversioned_rustls_crypto_provider(ciphers).root_certs(roots);
        let timeout = Some(self.timeout);
        let config = Agent::config_builder()
            .proxy(proxy.filter(|_| !is_forwarded))
            .tls_config(tls.build())
            .user_agent(USER_AGENT)
            .accept_encoding("gzip")
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_resolve(timeout)
            .timeout_connect(timeout)
            .timeout_send_request(timeout)
            .timeout_recv_response(timeout)
            .timeout_per_read(timeout)
            .build();
        if !is_forwarded {
            return Ok(config.new_agent());
        }
        let connector = DefaultConnector::new().chain(ForwardTo(self.url.origin()));
        Ok(Agent::with_parts(config, connector, DefaultResolver::default()))
    }

    /// Sends the request with these headers beside the usual ones, and awaits the reply's headers.
    pub fn get(&self, headers: &[(&str, &str)]) -> Result<Response, HttpError> {
        let uri = self.url.uri().ok_or_else(|| self.permanent("the URL is too long"))?;
        let proxy = self.proxy.as_ref();
        let mut request = match proxy.and_then(|proxy| proxy.forwarding_origin(self.url)) {
            Some(proxy_origin) => {
                let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
                let request = self.agent(true)?.get(proxy_origin + uri.path() + &query);
                let request = request.header("host", self.url.authority());
                match proxy.and_then(ChosenProxy::authorization) {
                    Some(login) => request.header("proxy-authorization", login),
                    None => request,
                }
            }
            None => self.agent(false)?.get(uri),
        };
        if let Some(login) = self.url.authorization() {
            request = request.header("authorization", login);
        }
        let request = headers.iter().fold(request, |it, &(name, value)| it.header(name, value));
        request.call().map_err(|cause| self.classify(cause))
    }

    pub fn permanent(&self, problem: &str) -> HttpError {
        Error::unavailable(format!("{}: {problem}", self.requested)).into()
    }

    /// Returns the start of a server's or a proxy's text, without credentials, for a message.
    pub fn excerpt(&self, page: &[u8]) -> String {
        let page = self.url.scrub(&self.requested.scrub(&String::from_utf8_lossy(page)));
        plain_text(&redacted(page, self.proxy.iter().flat_map(ChosenProxy::secrets)))
    }

    /// Names the proxy after a problem, since the fault may be the proxy's.
    pub fn with_route(&self, problem: String) -> String {
        match &self.proxy {
            Some(proxy) => format!("{problem}, through {proxy}"),
            None => problem,
        }
    }

    /// Classifies an error of the connection. An invalid certificate and a proxy's refusal are
    /// permanent.
    pub fn classify(&self, cause: ureq::Error) -> HttpError {
        let tls = match &cause {
            ureq::Error::Rustls(cause) => Some(cause),
            ureq::Error::Io(cause) => cause.get_ref().and_then(|cause| cause.downcast_ref()),
            _ => None,
        };
        if let Some(cause @ rustls::Error::InvalidCertificate(problem)) = tls {
            let cause = self.with_route(self.excerpt(cause.to_string().as_bytes()));
            return self.permanent(&format!("{cause}; {}", self.authorities.remedy(problem)));
        }
        if let Some(proxy) = &self.proxy {
            let remedy = "correct that variable, or list the host in no_proxy";
            match tunnel_status(&cause) {
                Some(407) => return self.permanent(&proxy.login_problem()),
                Some(status @ 400..500) if status != 408 && status != 429 => {
                    return self.permanent(&format!(
                        "{proxy} refuses the connection with HTTP {status}; {remedy}"
                    ));
                }
                _ if is_unreachable(&cause) => {
                    let cause = cause.into_io();
                    let problem = format!("{proxy} cannot be reached ({cause}); {remedy}");
                    return HttpError::Transient(problem);
                }
                _ => {}
            }
        }
        let timeout = self.timeout;
        HttpError::Transient(self.with_route(match cause {
            ureq::Error::Timeout(Timeout::Resolve | Timeout::Connect) => {
                format!("no connection came about within {timeout:?}")
            }
            ureq::Error::Timeout(_) => {
                return HttpError::Timeout(
                    self.with_route(format!("nothing came for {timeout:?}")),
                );
            }
            ureq::Error::Io(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
                "the reply is cut short".into()
            }
            other => {
                let cause = self.excerpt(other.into_io().to_string().as_bytes());
                format!("the transfer failed ({cause})")
            }
        }))
    }
}

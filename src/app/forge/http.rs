//! JSON over HTTP, with paging and rate limits. The token goes to one server only, and into no
//! message.

use std::cell::Cell;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde_json::Value;
use ureq::http::{HeaderMap, Method, Request};
use ureq::tls::TlsConfig;

use super::limits::{ATTEMPTS, PAGE, PAGES, READ_ATTEMPTS, RESPONSE_BYTES, TIMEOUT, UNSTATED_WAIT};
use super::{Error, Network};
use crate::app::report::escape::visible;
use crate::app::report::wording::one_line;

/// It has neither `Display` nor `Debug`, so that it cannot be printed by mistake.
pub(crate) struct Token(String);

impl Token {
    /// `None` for an empty text, which is what CI gives for a secret that it withholds.
    pub fn new(text: &str) -> Option<Self> {
        Some(Self(text.trim().into())).filter(|token| !token.0.is_empty())
    }
}

pub(crate) struct Connection {
    pub api_url: String,
    pub token: Token,
    pub network: Network,
    /// How long all rate limits together may be waited for.
    pub max_wait: Duration,
}

pub(super) struct Client {
    agent: ureq::Agent,
    base: String,
    token: Token,
    headers: Vec<(&'static str, String)>,
    patience: Cell<Duration>,
}

struct Answer {
    status: u16,
    headers: HeaderMap,
    body: String,
}

impl Client {
    /// `headers` makes the headers of every request from the token.
    pub fn new(connection: Connection, headers: fn(&str) -> Vec<(&'static str, String)>) -> Self {
        #[expect(deprecated, reason = "ring has no post-quantum key exchange, but builds quickly")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let Network { proxy, roots } = connection.network;
        let tls =
            TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(roots);
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            // A redirect could take the token to another server.
            .max_redirects(0)
            .proxy(proxy)
            .timeout_global(Some(TIMEOUT))
            .user_agent(concat!("rulewarden/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls.build());
        Self {
            agent: config.build().new_agent(),
            base: connection.api_url.trim_end_matches('/').into(),
            headers: headers(&connection.token.0),
            token: connection.token,
            patience: Cell::new(connection.max_wait),
        }
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Error> {
        self.parse(path, &self.call(&Method::GET, path, None)?)
    }

    pub fn post<T: DeserializeOwned>(&self, path: &str, body: &Value) -> Result<T, Error> {
        self.parse(path, &self.call(&Method::POST, path, Some(body))?)
    }

    /// A write whose answer does not matter.
    pub fn send(&self, method: &Method, path: &str, body: &Value) -> Result<(), Error> {
        self.call(method, path, Some(body)).map(drop)
    }

    /// It is no error if someone was quicker.
    pub fn delete(&self, path: &str) -> Result<(), Error> {
        match self.call(&Method::DELETE, path, None) {
            Err(error) if !error.has_status(404) => Err(error),
            _ => Ok(()),
        }
    }

    /// Every page of a list.
    pub fn list<T: DeserializeOwned>(&self, path: &str) -> Result<Vec<T>, Error> {
        self.list_by(PAGE, path)
    }

    pub fn list_by<T: DeserializeOwned>(&self, size: usize, path: &str) -> Result<Vec<T>, Error> {
        let (mut items, mut query) = (Vec::new(), format!("per_page={size}"));
        for _ in 0..PAGES {
            let answer = self.call(&Method::GET, &format!("{path}?{query}"), None)?;
            items.extend(self.parse::<Vec<T>>(path, &answer)?);
            match answer.next_page(size) {
                Some(next) => query = next,
                None => return Ok(items),
            }
        }
        Err(Error::Transport(format!("GET {path} has more than {PAGES} pages")))
    }

    fn call(&self, method: &Method, path: &str, body: Option<&Value>) -> Result<Answer, Error> {
        let request = format!("{method} {path}");
        let mut attempt = 1;
        loop {
            // ureq's own log holds the bytes that it sends, and so the token.
            let quietly = tracing::subscriber::NoSubscriber::new();
            let answer =
                tracing::subscriber::with_default(quietly, || self.exchange(method, path, body));
            let answer = answer.map_err(|error| {
                Error::Transport(self.redacted(&format!("{method} {}{path}: {error}", self.base)))
            })?;
            tracing::debug!(status = answer.status, "{request}");
            if (200..300).contains(&answer.status) {
                return Ok(answer);
            }
            if let Some(wait) = answer.rate_limit(attempt) {
                let seconds = wait.as_secs();
                match self.patience.get().checked_sub(wait) {
                    Some(left) if attempt < ATTEMPTS => self.patience.set(left),
                    _ => return Err(Error::RateLimit { request, seconds }),
                }
                tracing::warn!("{request} met a rate limit; waiting {seconds} s");
                thread::sleep(wait);
            } else if method == Method::GET && answer.status > 501 && attempt < READ_ATTEMPTS {
                // A write is not tried again: it may have gone through.
                thread::sleep(Duration::from_secs(attempt.into()));
            } else {
                let message = self.redacted(&answer.message());
                return Err(match answer.status {
                    403 => Error::ReadOnly(format!("{request}: {message}")),
                    status => Error::Status { request, status, message },
                });
            }
            attempt += 1;
        }
    }

    fn exchange(
        &self,
        method: &Method,
        path: &str,
        body: Option<&Value>,
    ) -> Result<Answer, ureq::Error> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.base));
        for (name, value) in &self.headers {
            request = request.header(*name, value);
        }
        let mut response = match body {
            Some(body) => self
                .agent
                .run(request.header("content-type", "application/json").body(body.to_string())?),
            None => self.agent.run(request.body(())?),
        }?;
        let body = response.body_mut().with_config().limit(RESPONSE_BYTES).read_to_vec()?;
        let body = String::from_utf8_lossy(&body).into_owned();
        Ok(Answer { status: response.status().as_u16(), headers: response.headers().clone(), body })
    }

    fn parse<T: DeserializeOwned>(&self, path: &str, answer: &Answer) -> Result<T, Error> {
        serde_json::from_str(&answer.body).map_err(|error| {
            let text = format!("{}{path} did not answer as the API does: {error}", self.base);
            Error::Transport(self.redacted(&text))
        })
    }

    /// A server may echo what it was sent.
    fn redacted(&self, text: &str) -> String {
        visible(&one_line(&text.replace(&self.token.0, "***"), 500))
    }
}

impl Answer {
    fn header(&self, name: &str) -> Option<&str> {
        Some(self.headers.get(name)?.to_str().ok()?.trim()).filter(|value| !value.is_empty())
    }

    /// Only the query of the link is taken, since its host may not be the API's.
    fn next_page(&self, size: usize) -> Option<String> {
        let mut links = self.header("link").unwrap_or_default().split('<');
        let link = links.find_map(|link| {
            let (url, parameters) = link.split_once('>')?;
            parameters.contains("rel=\"next\"").then(|| url.split_once('?'))?
        });
        let numbered = || Some(format!("per_page={size}&page={}", self.header("x-next-page")?));
        link.map(|(_, query)| query.into()).or_else(numbered)
    }

    /// How long to wait, if this is a rate limit.
    fn rate_limit(&self, attempt: u32) -> Option<Duration> {
        let retry_after = self.header("retry-after");
        let remaining = self.header("x-ratelimit-remaining");
        let limited = retry_after.is_some()
            || remaining == Some("0")
            || self.body.to_lowercase().contains("rate limit");
        if self.status != 429 && !(self.status == 403 && limited) {
            return None;
        }
        let until =
            |second: i64| second.saturating_sub(Timestamp::now().as_second()).max(0) as u64 + 1;
        let stated = retry_after.and_then(|value| {
            let date = || jiff::fmt::rfc2822::parse(value).ok();
            value.parse().ok().or_else(|| Some(until(date()?.timestamp().as_second())))
        });
        // GitHub sends its reset time with every answer; it is the cause only when nothing is left.
        let reset =
            self.header("x-ratelimit-reset").filter(|_| matches!(remaining, None | Some("0")));
        let reset = reset.or(self.header("ratelimit-reset")).and_then(|value| value.parse().ok());
        Some(stated.or(reset.map(until)).map_or(UNSTATED_WAIT * attempt, Duration::from_secs))
    }

    fn message(&self) -> String {
        if let Some(location) = self.header("location") {
            return format!("it has moved to {location}");
        }
        let body: Value = serde_json::from_str(&self.body).unwrap_or_default();
        let parts =
            ["message", "error", "error_description", "errors"].map(|field| match &body[field] {
                Value::Null => None,
                Value::String(text) => Some(text.clone()),
                other => Some(other.to_string()),
            });
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        if parts.is_empty() { self.body.clone() } else { parts.join("; ") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wait(status: u16, headers: &[(&'static str, &str)], body: &str) -> Option<u64> {
        let headers =
            headers.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()));
        let answer = Answer { status, headers: headers.collect(), body: body.into() };
        answer.rate_limit(1).map(|wait| wait.as_secs())
    }

    #[test]
    fn a_rate_limit_is_told_from_a_refusal() {
        let (spent, reset) = (("x-ratelimit-remaining", "0"), ("x-ratelimit-reset", "1"));
        let plenty = ("x-ratelimit-remaining", "4999");
        assert_eq!(wait(403, &[("retry-after", "7"), spent, reset], ""), Some(7));
        assert_eq!(wait(403, &[spent, reset], ""), Some(1));
        assert_eq!(
            wait(403, &[plenty, reset], "You have exceeded a secondary rate limit"),
            Some(60)
        );
        assert_eq!(wait(429, &[("retry-after", "Wed, 21 Oct 2015 07:28:00 GMT")], ""), Some(1));
        assert_eq!(wait(429, &[("ratelimit-reset", "1")], ""), Some(1));
        assert_eq!(wait(429, &[], ""), Some(60));
        assert_eq!(wait(403, &[plenty, reset], "Resource not accessible by integration"), None);
        assert_eq!(wait(404, &[spent], ""), None);
    }
}

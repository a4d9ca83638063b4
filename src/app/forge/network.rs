//! The way out of a company's network: its proxy, and its certificate authorities.

use std::net::IpAddr;
use std::path::Path;

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls_native_certs::{load_certs_from_paths, load_native_certs};
use ureq::Proxy;
use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts};

use super::Error;

/// `load_native_certs` passes over the system's store once `SSL_CERT_FILE` or `SSL_CERT_DIR` is set.
const SYSTEM_BUNDLES: [&str; 4] = [
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
];

pub(crate) struct Network {
    pub(super) proxy: Option<Proxy>,
    pub(super) roots: RootCerts,
}

/// Gives an environment variable, unless it is empty.
type Variables<'a> = &'a dyn Fn(&str) -> Option<String>;

impl Network {
    pub fn towards(url: &str, variable: Variables<'_>) -> Result<Self, Error> {
        Ok(Self { proxy: proxy(url, variable)?, roots: roots(variable)? })
    }
}

/// The system's authorities, and those in the files that the variables name.
fn roots(variable: Variables<'_>) -> Result<RootCerts, Error> {
    let mut found = load_native_certs().certs;
    let bundle = SYSTEM_BUNDLES.iter().map(Path::new).find(|bundle| bundle.is_file());
    found.extend(load_certs_from_paths(bundle, None).certs);
    for name in ["CI_SERVER_TLS_CA_FILE", "SSL_CERT_FILE"] {
        let Some(path) = variable(name) else { continue };
        let read = CertificateDer::pem_file_iter(&path).and_then(Iterator::collect);
        let cause = match read {
            Ok::<Vec<_>, _>(more) if !more.is_empty() => {
                found.extend(more);
                continue;
            }
            Ok(_) => "it holds none in PEM form".into(),
            Err(error) => error.to_string(),
        };
        let message = format!("cannot read the certificates in {name}, `{path}`: {cause}");
        return Err(Error::Transport(message));
    }
    // A bare container has no store at all.
    if found.is_empty() {
        return Ok(RootCerts::WebPki);
    }
    let owned: Vec<_> = found.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    Ok(RootCerts::new_with_certs(&owned))
}

/// The proxy that curl would take.
fn proxy(url: &str, variable: Variables<'_>) -> Result<Option<Proxy>, Error> {
    // The request itself will say what is wrong with the address.
    let Ok(url) = url.parse::<Uri>() else { return Ok(None) };
    let either_case = |name: &str| variable(name).or_else(|| variable(&name.to_uppercase()));
    let host = url.host().unwrap_or_default();
    if either_case("no_proxy").is_some_and(|list| is_exempt(host, &list)) {
        return Ok(None);
    }
    let names = [format!("{}_proxy", url.scheme_str().unwrap_or("https")), "all_proxy".into()];
    let Some((name, value)) = names.iter().find_map(|name| Some((name, either_case(name)?))) else {
        return Ok(None);
    };
    // The value may hold a password, so the message leaves it out.
    let refuse = |_| Error::Transport(format!("{} is no proxy's address", name.to_uppercase()));
    Proxy::new(&value).map(Some).map_err(refuse)
}

/// Whether a `NO_PROXY` list names the host.
fn is_exempt(host: &str, list: &str) -> bool {
    let host = host.trim_matches(['[', ']']).trim_end_matches('.').to_lowercase();
    let mut entries = list.split([',', ' ', '\t']).filter(|entry| !entry.is_empty());
    entries.any(|entry| match host.parse() {
        _ if entry == "*" => true,
        Ok(address) => is_in_range(address, entry) == Some(true),
        Err(_) => {
            let domain = entry.trim_start_matches('*').trim_matches('.').to_lowercase();
            host.strip_suffix(&domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
        }
    })
}

/// `None` unless `range` is an address of the same family, with or without `/BITS`.
fn is_in_range(address: IpAddr, range: &str) -> Option<bool> {
    let (start, bits) = range.split_once('/').map_or((range, None), |(a, b)| (a, Some(b)));
    let (differing, width) = match (address, start.trim_matches(['[', ']']).parse().ok()?) {
        (IpAddr::V4(a), IpAddr::V4(b)) => (u128::from(a.to_bits() ^ b.to_bits()), u32::BITS),
        (IpAddr::V6(a), IpAddr::V6(b)) => (a.to_bits() ^ b.to_bits(), u128::BITS),
        _ => return None,
    };
    let free = width.checked_sub(bits.map_or(Ok(width), str::parse).ok()?)?;
    Some(differing.checked_shr(free).unwrap_or(0) == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_proxy_takes_domains_and_ranges() {
        for (host, list, expected) in [
            ("git.corp.example", "corp.example", true),
            ("corp.example", "other.example, .corp.example", true),
            ("GIT.corp.example.", "*.Corp.example", true),
            ("notcorp.example", "corp.example", false),
            ("corp.example", "git.corp.example,", false),
            ("corp.example", "*", true),
            ("192.0.2.7", "192.0.2.0/29", true),
            ("192.0.2.8", "192.0.2.0/29", false),
            ("192.0.2.8", "2.8,192.0.2.8/33,::/0", false),
            ("[2001:db8::1]", "2001:db8::/32", true),
            ("[::1]", "::1", true),
        ] {
            assert_eq!(is_exempt(host, list), expected, "{host} in {list}");
        }
    }
}

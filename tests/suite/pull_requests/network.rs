//! A company's proxy and certificate authority, both played on the loopback interface.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::thread;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::request::Request;
use super::stand_in::{Service, StandIn};
use crate::support::rules::{BIRDS, BOTH};
use crate::support::{Outcome, Sandbox};

#[test]
fn no_proxy_takes_an_address_range() {
    let request = Request::open(Service::GitHub, BIRDS, BOTH);
    // It turns every call away, as it gets no token.
    let proxy = StandIn::start(Service::GitHub, "nobody");
    let mut job = request.job(&[]);
    Outcome::of(job.env("http_proxy", &proxy.address).env("NO_PROXY", "127.0.0.2/31")).exits(2);
    assert_eq!((proxy.state().requests, request.server.state().requests), (1, 0));

    Outcome::of(job.env("NO_PROXY", "corp.example, 127.0.0.0/8")).exits(1);
    Outcome::of(request.job(&[]).env("HTTPS_PROXY", &proxy.address)).exits(1);
    assert_eq!((proxy.state().requests, request.suggestions().len()), (1, 2));
}

/// Writes `NAME.pem` and `NAME.key`, for the loopback address.
fn certify(folder: &Sandbox, name: &str) {
    let config = "[req]\ndistinguished_name = name\nx509_extensions = more\n[name]\n\
                  [more]\nsubjectAltName = IP:127.0.0.1\n";
    let options = format!(
        "req -x509 -newkey rsa:2048 -nodes -days 2 -config openssl.cnf -subj /CN={name} \
         -keyout {name}.key -out {name}.pem"
    );
    folder.write("openssl.cnf", config);
    Outcome::of(folder.program("openssl").args(options.split(' '))).exits(0);
}

/// Takes this many connections, and answers those that trust it with a greeting as an error.
fn serve_tls(folder: &Sandbox, name: &str, connections: usize) -> String {
    let certificate = CertificateDer::from_pem_file(folder.path(&format!("{name}.pem"))).unwrap();
    let key = PrivateKeyDer::from_pem_file(folder.path(&format!("{name}.key"))).unwrap();
    #[expect(deprecated, reason = "the product uses ring too")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = ServerConfig::builder_with_provider(provider);
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = Arc::new(config.with_single_cert(vec![certificate], key).unwrap());
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("https://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for socket in listener.incoming().take(connections) {
            let server = ServerConnection::new(config.clone()).unwrap();
            let mut stream = StreamOwned::new(server, socket.unwrap());
            let mut lines = BufReader::new(&mut stream).lines().map_while(Result::ok);
            if lines.any(|line| line.is_empty()) {
                _ = stream.write_all(b"HTTP/1.1 418 Teapot\r\ncontent-length: 7\r\n\r\nWelcome");
            }
        }
    });
    address
}

#[test]
fn a_companys_authority_adds_to_the_others() {
    let request = Request::open(Service::GitLab, BIRDS, BOTH);
    let keys = request.repo.at("../keys");
    certify(&keys, "company");
    certify(&keys, "other");
    let url = serve_tls(&keys, "company", 3);
    let run = |variables: &[(&str, &str)]| {
        let paths = variables.iter().map(|(variable, file)| (variable, keys.path(file)));
        Outcome::of(request.job(&["--api-url", &url]).envs(paths)).exits(2)
    };
    let (runner, user) = ("CI_SERVER_TLS_CA_FILE", "SSL_CERT_FILE");
    run(&[(user, "other.pem")]).says("certificate");
    run(&[(runner, "company.pem"), (user, "other.pem")]).says("Welcome");
    run(&[(runner, "other.pem"), (user, "company.pem")]).says("Welcome");
    run(&[(runner, "openssl.cnf")]).says("holds none");
}

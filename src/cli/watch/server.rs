//! A small HTTP server for the preview's page and picture.
//!
//! The page learns of changes by long polling. The server listens on the loopback address alone, and checks each
//! request's `Host` against DNS rebinding, so no other machine or site can see the scene.

use crate::diagnostic::words;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const USUAL_PORT: u16 = 8421;
/// How long a request may take to arrive, and how long one that asks for news is kept waiting.
const TIMEOUT: Duration = Duration::from_secs(20);
const LONGEST_REQUEST: usize = 32 << 10;
/// The page loads nothing from elsewhere, and no other page may frame it or take its picture.
const POLICY: &str = "Content-Security-Policy: default-src 'none'; img-src 'self'; connect-src 'self'; \
    script-src 'unsafe-inline'; style-src 'unsafe-inline'; frame-ancestors 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\n";

#[derive(Default, serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub struct State {
    /// These count the changes, and the pictures.
    version: u64,
    picture: u64,
    name: String,
    pub messages: String,
    pub has_failed: bool,
    pub is_building: bool,
    #[serde(skip)]
    png: Arc<Vec<u8>>,
}

pub struct Preview {
    state: Mutex<State>,
    changed: Condvar,
}

impl Preview {
    pub fn new(name: String) -> Self {
        Self { state: Mutex::new(State { name, ..State::default() }), changed: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state();
        change(&mut state);
        state.version += 1;
        self.changed.notify_all();
    }

    pub fn show(&self, png: Vec<u8>) {
        self.update(|state| (state.png, state.picture) = (Arc::new(png), state.picture + 1));
    }

    /// The state as JSON, once it is no longer that of this version.
    fn after(&self, version: Option<u64>) -> Vec<u8> {
        let waited = self.changed.wait_timeout_while(self.state(), TIMEOUT, |state| Some(state.version) == version);
        serde_json::to_vec(&*waited.unwrap_or_else(PoisonError::into_inner).0).unwrap_or_default()
    }
}

/// `other_hosts` are the names that are allowed beside this machine's own.
pub fn start(port: Option<u16>, other_hosts: &[String], preview: Arc<Preview>) -> io::Result<SocketAddr> {
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let listener = port.map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind)?;
    let address = listener.local_addr()?;
    let own = ["127.0.0.1", "localhost"].map(|name| format!("{name}:{}", address.port()));
    let hosts: Arc<[String]> = [&own[..], other_hosts].concat().into();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let (hosts, preview) = (hosts.clone(), preview.clone());
            _ = std::thread::Builder::new().spawn(move || answer(stream, &hosts, &preview));
        }
    });
    Ok(address)
}

fn answer(mut stream: TcpStream, hosts: &[String], preview: &Preview) -> io::Result<()> {
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))?;
    let (mut bytes, mut length) = (vec![0; LONGEST_REQUEST], 0);
    loop {
        let (mut headers, read) = ([httparse::EMPTY_HEADER; 100], stream.read(&mut bytes[length..])?);
        let mut request = httparse::Request::new(&mut headers);
        length += read;
        let (status, kind, body) = match request.parse(&bytes[..length]) {
            Ok(httparse::Status::Partial) if read > 0 => continue,
            Ok(httparse::Status::Complete(_)) => respond(&request, hosts, preview),
            _ => refusal("400 Bad Request"),
        };
        let head = format!(
            "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\n{POLICY}Connection: close\r\n\r\n",
            body.len()
        );
        stream.write_all(head.as_bytes())?;
        return stream.write_all(&body);
    }
}

/// The status, the type of the content, and the content.
type Response = (&'static str, &'static str, Arc<Vec<u8>>);

fn refusal(status: &'static str) -> Response {
    (status, "text/plain", Arc::new(status.into()))
}

/// A name without a port is allowed with any. A request leaves the port out if it is 80.
fn is_allowed(host: &str, allowed: &str) -> bool {
    let port = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
    let other_form = port.map_or_else(|| format!("{host}:80"), |(name, _)| name.into());
    host.eq_ignore_ascii_case(allowed) || other_form.eq_ignore_ascii_case(allowed)
}

fn respond(request: &httparse::Request, hosts: &[String], preview: &Preview) -> Response {
    // Another site can point its own name at this address, but its requests then bear that name.
    let named: Vec<_> = request.headers.iter().filter(|header| header.name.eq_ignore_ascii_case("host")).collect();
    let [host] = named[..] else { return refusal("403 Forbidden") };
    let host = String::from_utf8_lossy(host.value);
    if !hosts.iter().any(|allowed| is_allowed(&host, allowed)) {
        let host = words::excerpt(&host);
        let reason = format!(
            "403 Forbidden\n\nThis page was asked for as {host}. frac serves it only under its own address, so that no other \
         site can read the scene.\nIf you forward it under that name yourself, add `--allow-host {host}` to `frac watch`.\n"
        );
        return ("403 Forbidden", "text/plain; charset=utf-8", Arc::new(reason.into()));
    }
    let target = request.path.unwrap_or_default();
    match (request.method, target.split_once('?').unwrap_or((target, ""))) {
        (Some("GET"), ("/", query)) => match query.strip_prefix("after=") {
            Some(version) => ("200 OK", "application/json", Arc::new(preview.after(version.parse().ok()))),
            None => {
                let page = include_str!("page.html").replace(
                    "<script></script>",
                    concat!("<script type=\"module\">\n", include_str!("page.js"), "</script>"),
                );
                ("200 OK", "text/html; charset=utf-8", Arc::new(page.into()))
            }
        },
        (Some("GET"), ("/picture.png", _)) if preview.state().picture > 0 => {
            ("200 OK", "image/png", preview.state().png.clone())
        }
        (Some("GET"), _) => refusal("404 Not Found"),
        _ => refusal("405 Method Not Allowed"),
    }
}

//! The preview's server: its routes, and whom it answers.
//!
//! It listens on the loopback address unless it is told otherwise. It checks each request's `Host` against DNS
//! rebinding, and where it comes from against cross-site requests, so no other site can see the scene or have it built.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::http::{self, Request, Response};
use super::protocol::Topic;
use super::state::SharedState;
use super::{Message, download};
use crate::cli::arguments::Watch;
use crate::diagnostic::words;
use crate::export::Format;

const USUAL_PORT: u16 = 8421;
/// How long a request may take to arrive, and how long one that asks for news is kept waiting.
const TIMEOUT: Duration = Duration::from_secs(20);
const JSON: &str = "application/json";

macro_rules! scripts {
    ($($name:literal),*) => {
        [$((concat!("/", $name, ".js"), include_str!(concat!("page/", $name, ".js")))),*]
    };
}
const SCRIPTS: [(&str, &str); 9] =
    scripts!("main", "connection", "dom", "controls", "picture", "navigation", "plan", "timeline", "saving");

struct Server {
    /// The names under which the page is served.
    hosts: Vec<String>,
    /// It listens beyond this machine, whose addresses it does not know.
    is_open: bool,
    state: Arc<SharedState>,
    watcher: Sender<Message>,
}

/// Returns the address at which this machine reaches the page.
pub fn start(watch: &Watch, state: Arc<SharedState>, watcher: Sender<Message>) -> io::Result<SocketAddr> {
    let bind = |port| TcpListener::bind((watch.listen, port));
    let listener = watch.port.map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind)?;
    let port = listener.local_addr()?.port();
    let address =
        SocketAddr::new(if watch.listen.is_unspecified() { Ipv4Addr::LOCALHOST.into() } else { watch.listen }, port);
    let hosts = [&[address.to_string(), format!("localhost:{port}")], &watch.allowed_hosts[..]].concat();
    let server = Arc::new(Server { hosts, is_open: !watch.listen.is_loopback(), state, watcher });
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let server = server.clone();
            _ = std::thread::Builder::new().spawn(move || server.serve(&stream));
        }
    });
    Ok(address)
}

impl Server {
    fn serve(&self, stream: &TcpStream) -> io::Result<()> {
        stream.set_read_timeout(Some(TIMEOUT))?;
        stream.set_write_timeout(Some(TIMEOUT))?;
        stream.set_nodelay(true)?;
        let Some(request) = Request::read(stream) else {
            return Response::refusal("400 Bad Request", "The request is malformed or too long.").write(stream);
        };
        let response = match (self.objection(&request), &*request.method) {
            (Some(reason), _) => Response::refusal("403 Forbidden", &reason),
            (None, "GET") => self.get(&request).unwrap_or_else(not_found),
            (None, "POST") => {
                match (serde_json::from_slice(&request.body), &*request.path, Format::named(&request.query)) {
                    (Err(error), ..) => Response::refusal("400 Bad Request", &error.to_string()),
                    (Ok(wanted), "/request", _) => {
                        _ = self.watcher.send(Message::Request(wanted));
                        Response::ok(JSON, b"null")
                    }
                    (Ok(wanted), "/download", Some(format)) => {
                        http::write_head(
                            stream,
                            "200 OK",
                            &format!("multipart/form-data; boundary={}", download::BOUNDARY),
                            None,
                        )?;
                        return download::relay(wanted, format, stream);
                    }
                    _ => not_found(),
                }
            }
            _ => Response::refusal("405 Method Not Allowed", "Only GET and POST are served."),
        };
        response.write(stream)
    }

    fn get(&self, request: &Request) -> Option<Response> {
        Some(match (&*request.path, request.query.strip_prefix("after=")) {
            ("/", Some(version)) => Response::ok(JSON, self.state.after(version.parse().ok(), TIMEOUT)),
            ("/", None) => Response::ok("text/html; charset=utf-8", include_bytes!("page/index.html")),
            ("/style.css", _) => Response::ok("text/css", include_bytes!("page/style.css")),
            ("/formats", _) => {
                let formats = Format::ALL.iter().map(|format| format.specification());
                Response::ok(
                    JSON,
                    json!(Vec::from_iter(formats.map(|format| [format.name, format.help]))).to_string().into_bytes(),
                )
            }
            ("/picture.png", _) => Response::ok(
                "image/png",
                BASE64_STANDARD.decode(self.state.read().news(Topic::Picture)?["png"].as_str()?).ok()?,
            ),
            (path, _) => Response::ok(
                "text/javascript; charset=utf-8",
                SCRIPTS.iter().find(|(own, _)| *own == path)?.1.as_bytes(),
            ),
        })
    }

    /// Why a request is refused.
    fn objection(&self, request: &Request) -> Option<String> {
        // Another site can point its own name at this address, but its requests then bear that name.
        let host = request.header("host").unwrap_or_default();
        if !self.is_own(host) {
            let host = words::excerpt(host);
            return Some(format!(
                "This page was asked for as {host}. frac serves it only under its own address, so that no other site \
                 can read the scene.\nIf you forward it under that name yourself, add `--allow-host {host}` to \
                 `frac watch`."
            ));
        }
        // A browser says where a request comes from. Another site may link to the page, and do nothing else.
        let is_link = (&*request.method, &*request.path, &*request.query) == ("GET", "/", "");
        let is_from_page = match (request.header("sec-fetch-site"), request.header("origin")) {
            (Some(site), _) => site == "same-origin" || site == "none",
            (None, Some(origin)) => origin.split_once("://").is_some_and(|(_, name)| name.eq_ignore_ascii_case(host)),
            (None, None) => true,
        };
        // No site can post JSON to another without asking first, and that question is never answered.
        let is_plain_post = request.method == "POST" && request.header("content-type") != Some(JSON);
        (!is_link && !is_from_page || is_plain_post).then(|| "Only the preview's own page may ask for this.".into())
    }

    /// A name that is allowed without a port is allowed with any. A request leaves the port out if it is 80.
    fn is_own(&self, host: &str) -> bool {
        let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map(|(name, _)| name);
        let other_form = name.map_or_else(|| format!("{host}:80"), String::from);
        // An address in digits cannot be rebound.
        let is_address = name.unwrap_or(host).trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
        let is_named = |own: &String| host.eq_ignore_ascii_case(own) || other_form.eq_ignore_ascii_case(own);
        self.is_open && is_address || self.hosts.iter().any(is_named)
    }
}

fn not_found() -> Response {
    Response::refusal("404 Not Found", "The preview serves only its page and its pictures.")
}

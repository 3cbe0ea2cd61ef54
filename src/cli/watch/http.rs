//! As much of HTTP as the preview needs: one request on each connection, and one answer.

use std::borrow::Cow;
use std::io::{self, Read, Write};

const LONGEST_HEAD: usize = 32 << 10;
/// Room for a deep zoom's digits, and for long lists of control points.
const LONGEST_BODY: usize = 2 << 20;
/// The page loads nothing from elsewhere and runs no script but its own, and no other page may frame it or take its
/// picture.
const POLICY: &str = "Content-Security-Policy: default-src 'none'; img-src 'self' data:; connect-src 'self'; \
    script-src 'self'; style-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\n";

pub struct Request {
    pub method: String,
    pub path: String,
    pub query: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Request {
    /// Nothing if it is malformed, unfinished or too long.
    pub fn read(mut stream: impl Read) -> Option<Self> {
        let (mut bytes, mut length) = (vec![0; LONGEST_HEAD], 0);
        loop {
            length += stream.read(&mut bytes[length..]).ok().filter(|&read| read > 0)?;
            let mut headers = [httparse::EMPTY_HEADER; 100];
            let mut head = httparse::Request::new(&mut headers);
            let httparse::Status::Complete(end) = head.parse(&bytes[..length]).ok()? else { continue };
            let (path, query) = head.path?.split_once('?').unwrap_or((head.path?, ""));
            let owned = |header: &httparse::Header| (header.name.into(), String::from_utf8_lossy(header.value).into());
            let (method, headers) = (head.method?.into(), head.headers.iter().map(owned).collect());
            let mut request = Self { method, path: path.into(), query: query.into(), headers, body: Vec::new() };
            let stated: usize = request.header("content-length").map_or(Ok(0), str::parse).ok()?;
            request.body = vec![0; Some(stated).filter(|&stated| stated <= LONGEST_BODY)?];
            return bytes[end..length].chain(stream).read_exact(&mut request.body).ok().map(|()| request);
        }
    }

    /// The value of a header that is given exactly once.
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut values = self.headers.iter().filter(|(own, _)| own.eq_ignore_ascii_case(name));
        values.next().filter(|_| values.next().is_none()).map(|(_, value)| value.as_str())
    }
}

pub struct Response {
    status: &'static str,
    kind: &'static str,
    body: Cow<'static, [u8]>,
}

impl Response {
    pub fn ok(kind: &'static str, body: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { status: "200 OK", kind, body: body.into() }
    }

    pub fn refusal(status: &'static str, reason: &str) -> Self {
        Self { status, kind: "text/plain; charset=utf-8", body: format!("{status}\n\n{reason}\n").into_bytes().into() }
    }

    pub fn write(&self, mut stream: impl Write) -> io::Result<()> {
        write_head(&mut stream, self.status, self.kind, Some(self.body.len()))?;
        stream.write_all(&self.body)
    }
}

/// Without a length, the content runs until the connection closes.
pub fn write_head(mut stream: impl Write, status: &str, kind: &str, length: Option<usize>) -> io::Result<()> {
    let length = length.map_or(String::new(), |length| format!("Content-Length: {length}\r\n"));
    stream.write_all(
        format!("HTTP/1.1 {status}\r\nContent-Type: {kind}\r\n{length}{POLICY}Connection: close\r\n\r\n").as_bytes(),
    )
}

//! Reads the protocol's messages from a stream.
//!
//! `lsp_server` writes them, and defines them. Its own reader is not used, because it allocates whatever length a header
//! claims, and loses a message whose text holds half of a surrogate pair.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, from_value, json};
use std::io::{self, BufRead, Read, Write};

/// The next message, framed by its `Content-Length` header. Nothing once the input ends.
pub fn receive(input: &mut impl BufRead) -> Option<Result<Message, Unreadable>> {
    let (mut length, mut line) = (None, Vec::new());
    while length.is_none() || !line.trim_ascii().is_empty() {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let header = String::from_utf8_lossy(&line).to_lowercase();
        length = header.strip_prefix("content-length:").and_then(|digits| digits.trim().parse().ok()).or(length);
    }
    let mut body = Vec::new();
    input.take(length?).read_to_end(&mut body).ok()?;
    let body = String::from_utf8_lossy(&body);
    Some(match serde_json::from_str(&body).or_else(|_| serde_json::from_str(&without_lone_halves(&body))) {
        Ok(json) => message(json),
        Err(error) => Err(Unreadable { id: Value::Null, code: ErrorCode::ParseError, reason: error.to_string() }),
    })
}

/// `Message` would take a faulty request for a response or a notification, and it would get no answer.
fn message(json: Value) -> Result<Message, Unreadable> {
    let id = Some(json["id"].clone()).filter(|id| id.is_string() || id.is_number()).unwrap_or_default();
    match (json.get("method"), json.get("id")) {
        (None, _) if json.get("result").or(json.get("error")).is_some() => from_value(json).map(Message::Response),
        (_, Some(_)) => from_value(json).map(Message::Request),
        (_, None) => from_value(json).map(Message::Notification),
    }
    .map_err(|error| Unreadable { id, code: ErrorCode::InvalidRequest, reason: error.to_string() })
}

/// A message that is not JSON, or not JSON-RPC.
pub struct Unreadable {
    id: Value,
    code: ErrorCode,
    reason: String,
}

impl Unreadable {
    /// Writes the error response. Its `id` may be null, which `lsp_server` has no way to say.
    pub fn answer(&self, out: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(out, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| out.flush())
    }
}

/// An editor's text may hold half of a surrogate pair, which a Rust string cannot. It becomes U+FFFD, which is as wide.
fn without_lone_halves(json: &str) -> String {
    let half = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok().map(|unit| unit & 0xfc00);
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(start) = rest.find('\\') {
        let (before, escape) = rest.split_at(start);
        let (length, instead) = match (half(escape), escape.get(6..).and_then(half)) {
            (Some(0xd800), Some(0xdc00)) => (12, None),
            (Some(0xd800 | 0xdc00), _) => (6, Some("\u{fffd}")),
            _ => (escape.ceil_char_boundary(2), None),
        };
        mended.extend([before, instead.unwrap_or(&escape[..length])]);
        rest = &escape[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_of_an_emoji_does_not_lose_the_message() {
        let body = r#"{ "method": "\ud83c\udf0b \ud83c \\ud83c" }"#;
        let message = receive(&mut format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
        let Some(Ok(Message::Notification(notification))) = message else { unreachable!() };
        assert_eq!(notification.method, "🌋 \u{fffd} \\ud83c");
    }
}

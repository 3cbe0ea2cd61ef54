//! Reads the protocol's messages from a stream.
//!
//! `lsp_server` writes them, and defines them. Its own reader is not used, because it allocates whatever length a header
//! claims, and loses a message whose text holds half of a surrogate pair.

use std::io::{BufRead, Read};

use lsp_server::Message;

/// The next message, framed by its `Content-Length` header. Nothing once the input ends.
pub fn receive(input: &mut impl BufRead) -> Option<serde_json::Result<Message>> {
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
    Some(serde_json::from_str(&body).or_else(|_| serde_json::from_str(&without_lone_halves(&body))))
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

//! The time from an edit to the language server's messages about it.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::json;

pub fn seconds() -> Vec<f64> {
    let part = |n: usize| {
        format!(
            "let a{n} = [polar({n} + 1, 30 * m) for m in 0..5]\n\
             curve c{n} {{\n  initiator: a{n}\n  generator: [(0, 0), (1/2, 1/4), (1, 0)]\n  depth: 6\n}}\n\
             terrain t{n} {{\n  initiator: rect(1, 1)\n  depth: 6\n  color: ramp(height, [[0, \"olive\"], [1, \"white\"]])\n}}\n\
             lsystem l{n} {{\n  angle: 25\n  depth: 5\n  axiom: X\n  rule X -> F[+X][-X]\n  rule F -> FF\n}}\n# A remark.\n\n"
        )
    };
    let scene: String = (0..50).map(part).collect();
    let mut server = Command::new(super::FRAC).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
    // Returns the seconds until the server's next message.
    let mut exchange = move |message: serde_json::Value| {
        let (body, start, mut header) = (message.to_string(), Instant::now(), String::new());
        write!(input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        (0..2).for_each(|_| _ = output.read_line(&mut header).unwrap());
        output.read_exact(&mut vec![0; header.trim().rsplit(' ').next().unwrap().parse().unwrap()]).unwrap();
        start.elapsed().as_secs_f64()
    };
    exchange(json!({ "id": 1, "method": "initialize" }));
    let keystroke = move |count: usize| {
        let document = json!({ "uri": "untitled:scene", "text": format!("{scene}let z = {}", "x".repeat(count)) });
        exchange(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }))
    };
    let seconds = (1..=21).map(keystroke).collect();
    server.wait().unwrap();
    seconds
}

//! `frac watch`, without a browser.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

use crate::harness::{Frac, snowflake, until};

struct Watcher {
    process: Child,
    address: String,
}

impl Watcher {
    fn start(frac: &Frac) -> Self {
        let (mut process, mut line) = (
            frac.start(
                "watch scene.frac -o out.svg --port 0 --allow-host localhost:9 --allow-host https://proxy.test/",
            ),
            String::new(),
        );
        BufReader::new(process.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        Self { process, address: line.split('/').nth(2).unwrap().into() }
    }

    fn get(&self, target: &str, host: &str) -> String {
        let (mut stream, mut response) = (TcpStream::connect(&self.address).unwrap(), Vec::new());
        write!(stream, "GET {target} HTTP/1.1\r\nHost: {host}\r\n\r\n").unwrap();
        stream.read_to_end(&mut response).unwrap();
        String::from_utf8_lossy(&response).into()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn it_follows_the_files_that_a_scene_reads_and_a_save_stops_a_slow_build() {
    let frac = Frac::new();
    frac.write("scene.frac", format!("use \"inks.frac\"\n{}", snowflake("depth: 1; stroke: ink")));
    let watcher = Watcher::start(&frac);
    let says = |words: &str| watcher.get("/?after=", &watcher.address).contains(words);
    let has = |ink: &str| std::fs::read_to_string(frac.path("out.svg")).is_ok_and(|svg| svg.contains(ink));
    until(|| says("there is no file"));
    frac.write("inks.frac", "let ink = \"red\"");
    until(|| has("#ff0000") && says("\"isBuilding\":false"));
    frac.write(
        "scene.frac",
        "scene { size: (4000, 4000); samples: 8 }\nescape { map: z * (0.6 + 0.8i); iterations: 1e6 }",
    );
    until(|| says("\"isBuilding\":true"));
    frac.write("scene.frac", snowflake("depth: 1; stroke: \"blue\""));
    until(|| has("#0000ff"));
    assert_eq!(frac.listing(), ["inks.frac", "out.svg", "scene.frac"]);
}

#[test]
fn it_serves_only_its_page_and_picture_and_only_under_its_own_name() {
    let frac = Frac::new();
    frac.write("scene.frac", snowflake("depth: 1"));
    let watcher = Watcher::start(&frac);
    let own = &watcher.address;
    until(|| watcher.get("/picture.png", own).contains("PNG\r\n"));
    assert!(own.starts_with("127.0.0.1:") && watcher.get("/", own).contains("text/html"));
    for target in ["/scene.frac", "/out.svg", "/../scene.frac"] {
        assert!(watcher.get(target, own).starts_with("HTTP/1.1 404"));
    }
    assert!(watcher.get("/", "localhost:8").contains("`--allow-host localhost:8`"));
    for host in ["localhost:9", "proxy.test", "Proxy.test:8443"] {
        assert!(watcher.get("/", host).starts_with("HTTP/1.1 200"));
    }
    for host in
        ["other.test", "localhost", "proxy.test.other.test", &own.replace("127.0.0.1", "127.0.0.1.other.test"), ""]
    {
        assert!(watcher.get("/picture.png", host).starts_with("HTTP/1.1 403"));
    }
}

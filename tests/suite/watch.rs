//! `frac watch`, without a browser.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::harness::{Frac, Raster, snowflake, until};

const JSON: &str = "Content-Type: application/json\r\n";

struct Watcher {
    process: Child,
    address: String,
}

impl Watcher {
    fn start(frac: &Frac, flags: &str) -> Self {
        let (mut process, mut line) = (frac.start(format!("watch scene.frac --port 0 {flags}").trim()), String::new());
        BufReader::new(process.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        Self { process, address: line.split('/').nth(2).unwrap().into() }
    }

    fn send(&self, request: &str) -> String {
        let (mut stream, mut response) = (TcpStream::connect(&self.address).unwrap(), Vec::new());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_end(&mut response).unwrap();
        String::from_utf8_lossy(&response).into()
    }

    fn get(&self, target: &str, host: &str) -> String {
        self.send(&format!("GET {target} HTTP/1.1\r\nHost: {host}\r\n\r\n"))
    }

    /// Each of the `headers` ends its line.
    fn post(&self, target: &str, headers: &str, body: &str) -> String {
        let (host, length) = (&self.address, body.len());
        self.send(&format!("POST {target} HTTP/1.1\r\nHost: {host}\r\n{headers}Content-Length: {length}\r\n\r\n{body}"))
    }

    /// Sends a request, and returns the news by topic once it has been built.
    fn ask(&self, mut request: Value) -> Value {
        let author = request.to_string();
        request["author"] = author.clone().into();
        assert!(self.post("/request", JSON, &request.to_string()).starts_with("HTTP/1.1 200"));
        let state = || {
            serde_json::from_str::<Value>(self.get("/?after=", &self.address).split_once("\r\n\r\n").unwrap().1)
                .unwrap()
        };
        until(|| {
            Some(state()).is_some_and(|state| state["request"]["author"] == author && state["isBuilding"] == false)
        });
        let state = state();
        assert_eq!(state["messages"], "");
        Value::from_iter(
            state["news"].as_array().unwrap().iter().map(|news| (news[0].as_str().unwrap_or("frame"), news[1].clone())),
        )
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
    let watcher = Watcher::start(&frac, "-o out.svg");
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
    let watcher = Watcher::start(&frac, "-o out.svg --allow-host localhost:9 --allow-host https://proxy.test/");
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
    for host in [
        "other.test",
        "localhost",
        "127.0.0.2",
        "proxy.test.other.test",
        &own.replace("127.0.0.1", "127.0.0.1.other.test"),
        "",
    ] {
        assert!(watcher.get("/picture.png", host).starts_with("HTTP/1.1 403"));
    }
}

#[test]
fn it_takes_requests_only_from_its_own_page_and_only_values_in_them() {
    let frac = Frac::new();
    frac.write("scene.frac", snowflake("depth: 1"));
    let watcher = Watcher::start(&frac, "");
    let status = |target: &str, headers: &str, body: &str| watcher.post(target, headers, body)[9..12].to_owned();
    assert_eq!(status("/request", &format!("{JSON}Origin: http://{}\r\n", watcher.address), "{}"), "200");
    for source in
        ["Origin: http://other.test", "Origin: null", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site"]
    {
        assert_eq!(status("/download?svg", &format!("{JSON}{source}\r\n"), "{}"), "403");
        assert!(watcher.get("/?after=", &format!("{}\r\n{source}", watcher.address)).starts_with("HTTP/1.1 403"));
        assert!(watcher.get("/", &format!("{}\r\n{source}", watcher.address)).starts_with("HTTP/1.1 200"));
    }
    assert_eq!(status("/request", "Content-Type: text/plain\r\n", "{}"), "403");
    assert_eq!(status("/download?exe", JSON, "{}"), "404");
    let as_text = r#"{"changes": {"a": {"let": {"name": "a", "value": "load(1)"}}}}"#;
    for body in ["", "{", "[1]", r#"{"frame": -1}"#, as_text] {
        assert_eq!(status("/request", JSON, body), "400", "{body}");
    }
    let too_long = format!("POST /request HTTP/1.1\r\nHost: {}\r\nContent-Length: 9999999999\r\n\r\n", watcher.address);
    assert!(watcher.send(&too_long).starts_with("HTTP/1.1 400"));
}

fn picture(news: &Value) -> Raster {
    Raster::decode(&BASE64_STANDARD.decode(news["picture"]["png"].as_str().unwrap()).unwrap())
}

/// The page starts a drag from the view that it has been told of, so stating that view must not move the picture.
#[test]
fn writing_a_fitted_view_into_the_scene_keeps_the_picture() {
    let cube = "shape { mesh: cube(); at: (3, 1, 0) }";
    let scenes = [
        ("", snowflake("depth: 2; fill: \"black\"; at: (7, 1)")),
        ("", cube.into()),
        ("", format!("camera {{ view: top }}\n{cube}")),
        ("", format!("camera {{\n  projection: orthographic\n}}\nground {{}}\n{cube}")),
        ("", format!("camera {{ at: (3, 1, 1); fov: 70 }}\n{cube}")),
        ("margin: 0", "escape { map: z^2 + p; region: [(-2, -1), (1, 1)]; colors: [\"white\"] }".into()),
        ("margin: 0.2", "escape { map: z^2 + p; center: -0.5 - 0.5i; radius: 0.5; angle: 30 }".into()),
    ];
    for (more, objects) in scenes {
        let frac = Frac::new();
        frac.write("scene.frac", format!("scene {{ size: (120, 80); {more} }}\n{objects}"));
        let watcher = Watcher::start(&frac, "");
        let before = watcher.ask(json!({}));
        let after = watcher.ask(json!({ "changes": { "view": { "view": before["picture"]["navigation"] } } }));
        assert_ne!(after["description"]["lines"], json!([]));
        let (before, after) = (picture(&before), picture(&after));
        let moved = before.places().filter(|&(x, y)| before.at(x, y)[0].abs_diff(after.at(x, y)[0]) > 40).count();
        assert!(before.ink() > 100.0 && moved < 20, "{moved} pixels of {objects}");
    }
}

#[test]
fn a_comment_gives_a_slider_its_range_and_the_page_overrides_flags_but_not_outputs() {
    let lets = "let a = 2  # levels: 0..8\nlet b = 0  # 0..1\nlet c = (1 + 1) / 8  # (-1e-3..2.5) tilt\nlet d = 4  # 8..0\n\
                let e = [1]\nlet f(x) = x\nlet g = rgb(1, 0, 0)\n";
    let frac = Frac::new();
    let source = lets.to_owned() + &snowflake("depth: a");
    let expected = frac.build(&source, "expected.svg -D a=3");
    let watcher = Watcher::start(&frac, "-D a=3 -o out.svg");
    let news = watcher.ask(json!({ "changes": { "a": { "let": { "name": "a", "value": { "number": 0 } } } } }));
    let controls = news["description"]["controls"].as_array().unwrap().iter();
    let found =
        controls.map(|control| json!(["name", "value", "range", "isWhole", "comment"].map(|key| &control[key])));
    assert_eq!(
        Value::from_iter(found),
        json!([
            ["a", { "number": 0.0 }, [0.0, 8.0], true, "levels"],
            ["b", { "number": 0.0 }, [0.0, 1.0], false, ""],
            ["c", { "number": 0.25 }, [-0.001, 2.5], false, "tilt"],
            ["d", { "number": 4.0 }, null, true, "8..0"],
            ["g", { "color": [255, 0, 0, 255] }, null, false, ""],
        ])
    );
    until(|| frac.path("out.svg").exists());
    assert!(frac.read("out.svg") == expected && frac.read("scene.frac") == source.as_bytes());
}

#[test]
fn it_listens_on_another_address_only_if_told() {
    let frac = Frac::new();
    frac.write("scene.frac", snowflake("depth: 1"));
    let (usual, told) = (Watcher::start(&frac, ""), Watcher::start(&frac, "--listen 127.0.0.2"));
    assert!(TcpStream::connect(usual.address.replace("127.0.0.1", "127.0.0.2")).is_err());
    assert!(told.address.starts_with("127.0.0.2:") && told.get("/", &told.address).starts_with("HTTP/1.1 200"));
}

#[test]
fn a_download_is_of_the_frame_that_the_page_shows() {
    let frac = Frac::new();
    let source = format!("scene {{ frames: 3 }}\n{}", snowflake("depth: frame"));
    let last = frac.text(&source, "last.svg --frame 2");
    let watcher = Watcher::start(&frac, "--frame 7");
    assert!(watcher.post("/download?svg", JSON, "{}").contains("there is no frame 7"));
    assert!(watcher.post("/download?svg", JSON, r#"{"frame": 9}"#).contains(&last));
}

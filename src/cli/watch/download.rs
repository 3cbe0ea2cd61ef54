//! "Save as": builds the scene with the page's changes, and streams it to the browser. No file is written here.
//!
//! The answer is a multipart form, which a browser can take apart. It has a part for each file, whose name is
//! percent-encoded, and then one named `warnings` or `errors`.

use std::borrow::Cow;
use std::io::{self, BufWriter, Read, Write};
use std::net::{Shutdown, TcpStream};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::drawing::shown_frame;
use super::protocol::{Job, Request};
use super::worker::{self, Source};
use crate::cli::arguments::Build;
use crate::cli::console::PROGRESS;
use crate::cli::staging::write_failure;
use crate::cli::targets::Target;
use crate::diagnostic::Report;
use crate::export::{Format, Sink};

/// A line end starts each boundary, and no name or message in a file can have one.
pub const BOUNDARY: &str = "frac-7c1e5a93d04b48f6a2e87b5d19c3f604";

/// The server's side: passes a worker's output on, and stops it if the browser hangs up.
pub fn relay(request: Request, format: Format, mut stream: &TcpStream) -> io::Result<()> {
    let mut child = worker::start(&Job::Download { request, format: format.specification().name.into() })?;
    let (input, output) = (child.stdin.take(), child.stdout.take());
    stream.set_read_timeout(None)?;
    std::thread::scope(|scope| {
        scope.spawn(move || {
            _ = stream.read(&mut [0]);
            drop(input);
        });
        _ = output.map(|mut output| io::copy(&mut output, &mut stream));
        _ = stream.shutdown(Shutdown::Both);
    });
    child.wait().map(drop)
}

/// The worker's side.
pub fn write(build: &Build, request: &Request, format: &str) -> io::Result<()> {
    let (mut out, format) = (BufWriter::new(io::stdout()), Format::named(format).ok_or(io::ErrorKind::InvalidInput)?);
    let (name, messages) = match write_files(build, request, format, &mut out) {
        Ok(warnings) => ("warnings", warnings),
        Err(errors) => ("errors", errors),
    };
    write!(
        out,
        "--{BOUNDARY}\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{messages}\r\n--{BOUNDARY}--\r\n"
    )?;
    out.flush()
}

/// A film holds every frame, and any other format the one that the page shows.
fn write_files(build: &Build, request: &Request, format: Format, out: &mut Sink) -> Result<Report, Report> {
    let whole = Source::read(build, request)?.check().into_scene()?;
    let is_film = format.specification().film_writer().is_some();
    let scene = if is_film { Cow::Borrowed(&whole) } else { shown_frame(&whole, request, build)? };
    let stem = build.scene.file_stem().unwrap_or_default().to_string_lossy();
    let target = Target { path: format!("{stem}.{}", format.ending()).into(), format };
    let materials = (format == Format::Obj).then(|| target.name_of_materials());
    let output = scene.evaluate_with(format, &PROGRESS)?;
    let name = target.path.to_string_lossy();
    file(&name, out, |out| output.write_with(build.up, materials.as_deref(), &PROGRESS, out))?;
    materials.into_iter().try_for_each(|name| file(&name, out, |out| output.write_materials(out)))?;
    Ok(output.warnings().clone())
}

fn file(name: &str, out: &mut Sink, content: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<(), Report> {
    let encoded = utf8_percent_encode(name, NON_ALPHANUMERIC);
    let head = format!("--{BOUNDARY}\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{encoded}\"\r\n\r\n");
    let written = out.write_all(head.as_bytes()).and_then(|()| content(out));
    // The part is ended even after a failure, so that the message can follow.
    written.and(out.write_all(b"\r\n")).map_err(|error| write_failure(name.as_ref(), &error))
}

//! `cargo bench [JOB...]` times whole runs of frac beside plain programs for the same jobs, and again at a larger size.
#![allow(clippy::unwrap_used, clippy::disallowed_methods)]

mod baselines;
mod keystrokes;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const FRAC: &str = env!("CARGO_BIN_EXE_frac");
const RUNS: usize = 5;

/// A name, a scene, frac's flags, and the scene's `level` at the usual size and at one of six to sixteen times the output.
type Job = (&'static str, &'static str, &'static str, [u32; 2]);

const JOBS: [Job; 28] = [
    ("small", "koch", "-o a.svg", [3, 5]),
    ("koch", "koch", "-o a.svg", [9, 11]),
    ("dragon", "dragon", "-o a.png", [20, 24]),
    ("plant", "plant", "-o a.svg", [11, 13]),
    ("tree", "trees", "-o a.svg", [19, 22]),
    ("parametric", "trees", "-o a.svg -D form=1", [19, 22]),
    ("stochastic", "trees", "-o a.svg -D form=2", [19, 22]),
    ("shapes", "shapes", "-o a.png", [20, 24]),
    ("random-shapes", "shapes", "-o a.png -D sway=5", [20, 23]),
    ("mandelbrot", "mandelbrot", "-o a.png", [2048, 6500]),
    ("square", "maps", "-o a.png", [1024, 3200]),
    ("cube", "maps", "-o a.png -D form=1", [1024, 3200]),
    ("eighth-power", "maps", "-o a.png -D form=2", [1024, 3200]),
    ("full-cubic", "maps", "-o a.png -D form=3", [1024, 3200]),
    ("sine", "maps", "-o a.png -D form=4", [256, 800]),
    ("deep", "deep", "-o a.png", [1024, 3200]),
    ("attractor", "attractor", "-o a.png", [2_000_000, 20_000_000]),
    ("heights", "terrain", "-o a.png --format heightmap", [12, 14]),
    ("erosion", "eroded", "-o a.png --format heightmap", [10, 12]),
    ("obj", "terrain", "-o a.obj", [10, 12]),
    ("landscape", "terrain", "-o a.png", [10, 12]),
    ("horizon", "horizon", "-o a.png", [1080, 2700]),
    ("traced", "traced", "-o a.png", [360, 1080]),
    ("mesh", "julia", "-o a.ply", [512, 1620]),
    ("solid", "julia", "-o a.png", [1024, 2560]),
    ("orbit", "orbit", "-o a.gif", [10, 100]),
    ("plot", "dragon", "-o a.svg --format plot", [20, 23]),
    ("fuse", "fused", "-o a.ply", [500, 1300]),
];

fn seconds(command: &mut Command) -> f64 {
    let start = Instant::now();
    assert!(command.status().unwrap().success(), "{command:?}");
    start.elapsed().as_secs_f64()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The seconds of one more run, and its peak megabytes as Linux last reported them.
fn watched(command: &mut Command) -> (f64, f64) {
    let (start, mut child, mut peak) = (Instant::now(), command.spawn().unwrap(), 0.0);
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes =
            status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok());
        peak = kilobytes.map_or(peak, |kilobytes| kilobytes / 1024.0);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success(), "{command:?}");
    (start.elapsed().as_secs_f64(), peak)
}

fn main() {
    if let Ok(job) = std::env::var("BASELINE") {
        return baselines::find(&job).unwrap()();
    }
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|word| word == name);
    let folder = tempfile::tempdir().unwrap();
    println!(
        "| job | seconds | MB | baseline's seconds | larger: seconds | MB |\n| --- | --- | --- | --- | --- | --- |"
    );
    for (name, scene, flags, levels) in JOBS.into_iter().filter(|job| is_wanted(job.0)) {
        let scene = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/benchmark/scenes/{scene}.frac"));
        let [mut usual, mut larger] = levels.map(|level| {
            let mut command = Command::new(FRAC);
            command.arg("build").arg(&scene).args(flags.split(' ')).arg(format!("-Dlevel={level}"));
            command.args(["--limit", "1e9"]).current_dir(&folder).stderr(Stdio::null());
            command
        });
        let mut plain = Command::new(std::env::current_exe().unwrap());
        plain.env("BASELINE", name).current_dir(&folder);
        let (ours, theirs): (Vec<f64>, Vec<_>) =
            (0..RUNS).map(|_| (seconds(&mut usual), baselines::find(name).map(|_| seconds(&mut plain)))).unzip();
        let theirs =
            theirs.into_iter().collect::<Option<_>>().map_or(String::new(), |all| format!("{:.2}", median(all)));
        let (peak, (longer, higher)) = (watched(&mut usual).1, watched(&mut larger));
        println!("| {name} | {:.3} | {peak:.0} | {theirs} | {longer:.2} | {higher:.0} |", median(ours));
    }
    if is_wanted("editor") {
        println!(
            "\nA keystroke in a scene of 1,000 lines is answered in {:.0} ms.",
            1e3 * median(keystrokes::seconds())
        );
    }
}

//! `frac fit`: from an outline's file to the text of a terrain that imitates it with a few control points.

use std::fmt::Write as _;
use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::{Options, compile};
use crate::check::{self, NoFiles};
use crate::diagnostic::{Diagnostic, Log, Origin, Report};
use crate::eval::fit::{Fit, too_thin};
use crate::ir::NOH_PARENTS;
use crate::syntax;

/// Noh's: 1,024 faces.
const DEPTH: u32 = 5;

pub struct Fitted {
    pub scene: String,
    /// The area that the terrain and the outline share, over the area that either covers.
    pub overlap: f64,
    pub warnings: Report,
}

/// Fits `count` control points, which is 3, 6 or 15, to the outline in a data file.
pub fn fit(path: &Path, bytes: &[u8], count: usize) -> Result<Fitted, Report> {
    let name = &syntax::name_from(&path.file_stem().unwrap_or_default().to_string_lossy(), "island");
    let mut log = Log::default();
    let (sources, points) = check::load_points(path, bytes, &mut log);
    let sources = Arc::new(sources);
    let report = |error: Diagnostic| Report::new(sources.clone(), vec![error]);
    let outline: Vec<_> = points.map_err(|error| report(*error))?.iter().map(|point| point.truncate()).collect();
    let origin = Origin::new(name, check::whole_scene());
    let mut fit = Fit::new(&outline, count).map_err(|fault| report(origin.locate(fault)))?;
    // Across a narrow bay, drift can carry one shore over the other with every seed. Less of it is then tried.
    for drift in [1.0, 0.5, 0.25, 0.0].map(|share| share * fit.drift) {
        fit.drift = drift;
        // The overlap is measured on the scene as it is printed, with its rounded numbers.
        let scene = compile(Path::new("fitted.frac"), text(name, &fit, 0).as_bytes(), &Options::default(), &NoFiles)?;
        if let Some((seed, overlap)) = scene.ir.objects.first().and_then(|object| fit.best_seed(object, DEPTH)) {
            return Ok(Fitted {
                scene: text(name, &fit, seed),
                overlap,
                warnings: Report::new(sources, log.into_sorted()),
            });
        }
    }
    Err(report(origin.locate(too_thin())))
}

fn text(name: &str, fit: &Fit, seed: u64) -> String {
    let decimals = (3.5 - libm::log10(fit.size)).ceil().max(0.0) as usize;
    let number =
        |value: f64, decimals: usize| (format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0).to_string();
    let point = |point: &DVec3| {
        format!("({}, {}, {})", number(point.x, decimals), number(point.y, decimals), number(point.z, decimals + 1))
    };
    let (corners, midpoints) = fit.points.split_at(3);
    let mut text =
        format!("terrain {name} {{\n  initiator: [{}]\n", corners.iter().map(point).collect::<Vec<_>>().join(", "));
    if !midpoints.is_empty() {
        let items: Vec<String> = midpoints.iter().map(|midpoint| point(midpoint) + ",").collect();
        let width = items.iter().map(String::len).max().unwrap_or(0);
        text += "  midpoints: [\n";
        for ((number, item), [a, b]) in (4..).zip(items).zip(NOH_PARENTS) {
            _ = writeln!(text, "    {item:width$}  # {number}: between {a} and {b}");
        }
        text += "  ]\n";
    }
    text + &format!("  roughness: 0.02\n  drift: {}\n  depth: {DEPTH}\n  seed: {seed}\n}}\n", number(fit.drift, 3))
}

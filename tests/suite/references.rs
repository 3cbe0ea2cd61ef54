//! Reference pictures. Each scene in `tests/references` asks one question in its first line, and must draw the PNG
//! beside it, within a tolerance for rounding.
//!
//! A failure leaves the reference, the new picture and their difference side by side in `target/tmp/references`.
//! `BLESS=1` rewrites the references that differ or are missing; look at them before they are committed.

use std::fs;
use std::path::Path;

use frac_lang::{Folder, Format, Options, compile};

use crate::harness::{OBJECT_KINDS, Raster, files_in};

const SIZE: [u32; 2] = [96, 72];
/// Rounding may move a channel by this many levels anywhere.
const LEVELS: u8 = 2;
/// It may also move a sample across an edge, so this many pixels may differ by more.
const OUTLIERS: usize = 3;

type Pixels = Vec<[u8; 4]>;

fn pixels(png: &[u8]) -> Pixels {
    let picture = Raster::decode(png);
    let pixel = |(x, y)| std::array::from_fn(|channel| picture.at(x, y).get(channel).map_or(255, |&level| level as u8));
    picture.places().map(pixel).collect()
}

fn draw(path: &Path) -> Vec<u8> {
    let (mut options, mut png) = (Options::default(), Vec::new());
    options.size = Some(SIZE);
    let scene = compile(path, &fs::read(path).unwrap(), &options, &Folder::new(".")).unwrap();
    assert!(scene.warnings().is_empty(), "{}", scene.warnings());
    scene.evaluate(Format::Png).unwrap().write(&mut png).unwrap();
    png
}

fn differs(a: [u8; 4], b: [u8; 4]) -> bool {
    a.iter().zip(b).any(|(a, b)| a.abs_diff(b) > LEVELS)
}

fn matches(expected: &Pixels, found: &Pixels) -> bool {
    expected.len() == found.len() && expected.iter().zip(found).filter(|(a, b)| differs(**a, **b)).count() <= OUTLIERS
}

/// A PNG of both pictures, and then of the pixels that differ, in red.
fn side_by_side(expected: &Pixels, found: &Pixels) -> Vec<u8> {
    let mark = |(a, b): (&[u8; 4], &[u8; 4])| if differs(*a, *b) { [255, 0, 0, 255] } else { [255; 4] };
    let (marks, width): (Pixels, _) = (expected.iter().zip(found).map(mark).collect(), SIZE[0] as usize);
    let rows = (0..SIZE[1] as usize).flat_map(|y| [expected, found, &marks].map(|panel| &panel[y * width..][..width]));
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, 3 * SIZE[0], SIZE[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(rows.collect::<Vec<_>>().concat().as_flattened()).unwrap();
    png
}

#[test]
fn each_scene_draws_its_reference_picture() {
    let (folder, mut failures) = (Path::new(env!("CARGO_TARGET_TMPDIR")).join("references"), String::new());
    for path in files_in("tests/references", "frac") {
        let (reference, png) = (path.with_extension("png"), draw(&path));
        let (expected, found) = (fs::read(&reference).ok().map(|png| pixels(&png)), pixels(&png));
        if expected.as_ref().is_some_and(|expected| matches(expected, &found)) {
            continue;
        }
        if std::env::var_os("BLESS").is_some() {
            fs::write(reference, png).unwrap();
            continue;
        }
        let comparison = folder.join(reference.file_name().unwrap());
        let expected = expected.filter(|expected| expected.len() == found.len());
        fs::create_dir_all(&folder).unwrap();
        fs::write(&comparison, side_by_side(&expected.unwrap_or(vec![[0; 4]; found.len()]), &found)).unwrap();
        let source = fs::read_to_string(&path).unwrap();
        failures += &format!("{}\n  see {}\n", source.lines().next().unwrap(), comparison.display());
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn every_kind_has_a_reference_and_every_reference_a_question() {
    let scenes = files_in("tests/references", "frac");
    for kind in OBJECT_KINDS {
        assert!(scenes.iter().any(|path| path.file_name().unwrap().to_str().unwrap().starts_with(kind)), "{kind}");
    }
    for path in scenes {
        assert!(fs::read_to_string(&path).unwrap().lines().next().unwrap().ends_with('?'), "{}", path.display());
    }
}

#[test]
fn the_comparison_forgives_rounding_and_marks_a_shift_of_one_pixel() {
    let expected = pixels(&draw(&files_in("tests/references", "frac")[0]));
    assert!(matches(&expected, &expected.iter().map(|pixel| pixel.map(|level| level ^ 1)).collect()));
    let mut shifted = expected.clone();
    shifted.rotate_left(1);
    assert!(!matches(&expected, &shifted));
    let comparison = pixels(&side_by_side(&expected, &shifted));
    assert!(comparison.len() == 3 * expected.len() && comparison.contains(&[255, 0, 0, 255]));
}

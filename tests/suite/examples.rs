//! The scenes that ship, and those in the manual.

use std::fs;
use std::path::Path;

use frac_lang::{Folder, Format, Options, Scene, compile};

use crate::harness::{OBJECT_KINDS, Raster, files_in, project};

/// Options that build a scene quickly: a small picture, a coarse grid for a solid, few trees or points, and few frames.
pub fn small(text: &str, side: u32) -> Options {
    let mut options = Options::default();
    options.size = Some([side; 2]);
    options.defines.extend(text.contains("grid: cells").then(|| ("cells".into(), "120".into())));
    options.defines.extend(text.contains("count: plants").then(|| ("plants".into(), "200".into())));
    options.defines.extend(text.contains("points: dots").then(|| ("dots".into(), "20000".into())));
    options.defines.extend(text.contains("frames: duration").then(|| ("duration".into(), "5".into())));
    options
}

/// An animation may start with next to nothing, so a late frame stands for it.
pub fn telling_frame(scene: Scene) -> Scene {
    scene.frame_count().map_or(scene.clone(), |count| scene.frames(count * 3 / 5..count).unwrap())
}

/// It must compile without a warning, and draw something if it has an object.
pub fn assert_is_sound(name: &Path, text: &str) {
    let (scenes, options) = (
        project().join("scenes"),
        small(text, if text.contains("traced") || text.contains("cloud {") { 12 } else { 64 }),
    );
    let scene = compile(&scenes.join("example.frac"), text.as_bytes(), &options, &Folder::new(&scenes));
    let scene = scene.unwrap_or_else(|errors| panic!("in {}:\n{errors}", name.display()));
    assert!(scene.warnings().is_empty(), "in {}:\n{}", name.display(), scene.warnings());
    let draws = |line: &str| OBJECT_KINDS.iter().chain(&["define", "use", "for"]).any(|word| line.starts_with(word));
    if text.lines().any(draws) {
        let mut png = Vec::new();
        telling_frame(scene).evaluate(Format::Png).unwrap().write(&mut png).unwrap();
        let picture = Raster::decode(&png);
        assert!(
            picture.places().filter(|&(x, y)| picture.at(x, y) != picture.at(0, 0)).count() > 20,
            "{} draws nothing",
            name.display()
        );
    }
}

#[test]
fn every_scene_builds() {
    files_in("scenes", "frac").iter().for_each(|path| assert_is_sound(path, &fs::read_to_string(path).unwrap()));
}

#[test]
fn every_example_in_the_manual_builds_and_every_link_leads_somewhere() {
    let mut examples = 0;
    for path in [project().join("README.md")].into_iter().chain(files_in("docs", "md")) {
        let page = fs::read_to_string(&path).unwrap();
        for example in page.split("```frac\n").skip(1) {
            assert_is_sound(&path, example.split("```").next().unwrap());
            examples += 1;
        }
        let targets = page.split("](").skip(1).chain(page.split("src=\"").skip(1));
        for link in targets.filter_map(|rest| rest.split([')', '"']).next()).filter(|link| !link.contains(':')) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(
                target.exists() && (heading.is_empty() || has_heading(&target, heading)),
                "{} links to {link}",
                path.display()
            );
        }
    }
    assert!(examples >= 10);
}

/// Whether a page has a heading that GitHub gives this anchor.
fn has_heading(page: &Path, anchor: &str) -> bool {
    let anchor_of = |heading: &str| {
        heading
            .to_lowercase()
            .replace(|sign: char| !sign.is_alphanumeric() && !" -".contains(sign), "")
            .replace(' ', "-")
    };
    fs::read_to_string(page)
        .unwrap()
        .lines()
        .any(|line| line.starts_with('#') && anchor_of(line.trim_start_matches(['#', ' '])) == anchor)
}

#[test]
fn the_pictures_stay_under_15_megabytes() {
    let folders = ["docs/pictures", "docs/pictures/examples", "tests/references"];
    let files = folders.iter().flat_map(|folder| fs::read_dir(project().join(folder)).unwrap());
    assert!(files.map(|file| file.unwrap().metadata().unwrap().len()).sum::<u64>() < 15_000_000);
}

#[test]
fn the_gallery_shows_every_scene() {
    let gallery = fs::read_to_string(project().join("docs/gallery.md")).unwrap();
    for scene in files_in("scenes", "frac") {
        assert!(
            gallery.contains(&format!("(../scenes/{})", scene.file_name().unwrap().display())),
            "{}",
            scene.display()
        );
    }
}

/// Each Rust example names a source file on its first line, and leaves parts out at `// …`. So it is known to compile.
#[test]
fn the_architectures_examples_are_excerpts_of_the_source() {
    let page = fs::read_to_string(project().join("docs/architecture.md")).unwrap();
    let words = |code: &str| code.split_whitespace().collect::<Vec<_>>().join(" ");
    let examples: Vec<&str> = page.split("```rust\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (path, code) = example.strip_prefix("// ").unwrap().split_once('\n').unwrap();
        let source = words(&fs::read_to_string(project().join(path)).unwrap());
        code.split("// …").map(words).fold(source.as_str(), |rest, part| {
            rest.split_once(&part).unwrap_or_else(|| panic!("{path} no longer has `{part}`")).1
        });
    }
}

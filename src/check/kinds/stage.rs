//! The `scene`, `camera`, `light` and `ground` blocks.

use glam::DVec3;

use crate::check::block::Settings;
use crate::check::language::{Interpreter, Scope};
use crate::diagnostic::{Code, Diagnostic, Fault, Log, Span, words};
use crate::ir::{self, Camera, Ground, Light, Stage, View};
use crate::schema::{self, Kind, MAX_PIXELS, MAX_SIDE};
use crate::syntax::Block;

/// The stage, and what is needed to speak of it later.
pub struct Staging {
    pub stage: Stage,
    pub seed: u64,
    view: Option<Span>,
    /// The first setting that only a scene in space has a use for.
    spatial: Option<Span>,
}

pub fn default() -> Stage {
    page(&Settings::defaults(&schema::SCENE, Span::default()))
}

pub fn read(interpreter: &mut Interpreter, scope: &Scope, blocks: &[(&Block, &'static Kind)]) -> Staging {
    let mut staging = Staging { stage: default(), seed: 0, view: None, spatial: None };
    let (mut camera, mut ground, mut lights, mut seen) = (None, None, Vec::new(), Vec::<&Block>::new());
    for &(block, kind) in blocks.iter().filter(|(_, kind)| !kind.is_object) {
        let mut settings = Settings::read(interpreter, scope, block, kind);
        let log = &mut interpreter.log;
        match seen.iter().find(|earlier| earlier.kind.text == kind.name) {
            Some(earlier) if kind.name != "light" => {
                let error = Diagnostic::error(
                    Code::Duplicate,
                    block.kind.span,
                    format!("a file has one `{}` block", kind.name),
                );
                log.add(error.related(earlier.kind.span, "the first one").help("move these properties into the first"));
            }
            Some(_) => {}
            None => seen.push(block),
        }
        let faults = match kind.name {
            "scene" => {
                staging.stage = page(&settings);
                staging.seed = settings.number("seed").unwrap_or(0.0) as u64;
                staging.view = settings.origin.properties.get("view").map(|written| written.value);
                let of_air = ["sky", "haze"].into_iter().find_map(|name| settings.origin.properties.get(name));
                staging.spatial = staging.spatial.or(of_air.map(|written| written.value));
                page_faults(&staging.stage)
            }
            "ground" => {
                let [gloss, waves, clarity] =
                    ["gloss", "waves", "clarity"].map(|name| settings.number(name).unwrap_or_default());
                ground = Some(Ground {
                    height: settings.number("height"),
                    color: settings.color("color").unwrap_or_default(),
                    gloss,
                    waves,
                    clarity,
                });
                Vec::from_iter(ground.iter().find_map(ground_fault))
            }
            "camera" => camera_faults(camera.insert(self::camera(&settings))),
            _ => {
                staging.spatial = staging.spatial.or(Some(block.kind.span));
                lights.push(light(&settings));
                light_faults(&lights[lights.len() - 1], lights.len())
            }
        };
        faults.into_iter().for_each(|fault| settings.report(fault, log));
    }
    staging.stage = Stage { camera, ground, lights, ..staging.stage };
    staging
}

impl Staging {
    pub fn warn_of_unused(&self, scene: &ir::Scene, log: &mut Log) {
        let (place, message, help) = match scene.is_flat() {
            true => (
                self.spatial,
                "a flat scene is drawn without lights, sky or haze",
                "remove this, or add a `camera` block",
            ),
            false => (
                self.view,
                "`view` frames a flat scene, and this one is in space",
                "frame it with a `camera` block instead",
            ),
        };
        if let Some(place) = place.filter(|_| !scene.objects.is_empty()) {
            log.add(Diagnostic::warning(Code::NoEffect, place, message).help(help));
        }
    }
}

fn page(settings: &Settings) -> Stage {
    const PIXELS_IN_A_MILLIMETRE: f64 = 96.0 / 25.4;
    let page = settings.point("page");
    let of_page = page
        .filter(|_| !settings.is_written("size"))
        .map(|page| (page * PIXELS_IN_A_MILLIMETRE.min(16_384.0 / page.max_element())).round().max(DVec3::ONE));
    let size = of_page.or(settings.point("size")).unwrap_or(DVec3::ONE);
    Stage {
        size: [size.x as u32, size.y as u32],
        background: settings.color("background").unwrap_or_default(),
        margin: settings.number("margin").unwrap_or_default(),
        view: settings.rectangle("view"),
        page: page.map(DVec3::truncate),
        samples: settings.number("samples").unwrap_or(1.0) as u32,
        sky: settings.colors("sky"),
        haze: settings.number("haze").unwrap_or_default(),
        ground: None,
        camera: None,
        lights: Vec::new(),
    }
}

fn camera(settings: &Settings) -> Camera {
    let view = match settings.word("view") {
        "top" => Some(View::Top),
        "front" => Some(View::Front),
        "side" => Some(View::Side),
        _ => None,
    };
    let orthographic =
        settings.word("projection") == "orthographic" || (view.is_some() && !settings.is_written("projection"));
    Camera { view, from: settings.point("from"), at: settings.point("at"), fov: settings.number("fov"), orthographic }
}

fn light(settings: &Settings) -> Light {
    Light {
        from: settings.point("from").unwrap_or(DVec3::Z),
        color: settings.color("color").unwrap_or_default(),
        intensity: settings.number("intensity").unwrap_or_default(),
        shadows: settings.switch("shadows"),
        glow: settings.number("glow").unwrap_or_default(),
    }
}

/// Why no picture can have this size.
pub fn size_problem([width, height]: [u32; 2]) -> Option<String> {
    let fits =
        width.min(height) >= 1 && width.max(height) <= MAX_SIDE && u64::from(width) * u64::from(height) <= MAX_PIXELS;
    let (side, pixels) = (words::count(MAX_SIDE.into()), words::count(MAX_PIXELS as f64));
    (!fits).then(|| format!("a picture has from 1 to {side} pixels a side, and at most {pixels} in all"))
}

/// The rules that a stored stage breaks.
pub fn stage_faults(stage: &Stage) -> Vec<Fault> {
    let lights = (1..).zip(&stage.lights).flat_map(|(number, light)| light_faults(light, number));
    page_faults(stage)
        .into_iter()
        .chain(stage.camera.iter().flat_map(camera_faults))
        .chain(lights)
        .chain(stage.ground.iter().find_map(ground_fault))
        .collect()
}

fn ground_fault(ground: &Ground) -> Option<Fault> {
    (ground.color[3] < 1.0).then(|| {
        Fault::error(Code::Range, "color", "the ground needs an opaque colour", "to see into it, set its `clarity`")
    })
}

fn page_faults(stage: &Stage) -> Vec<Fault> {
    let too_large = size_problem(stage.size)
        .map(|problem| Fault::error(Code::Limit, "size", problem, "`size: (16384, 16384)` fits"));
    let empty = stage.view.filter(|[low, high]| (*high - *low).min_element() < 1e-100).map(|_| {
        Fault::error(
            Code::Range,
            "view",
            "this view has no width or no height",
            "give two opposite corners: `[(0, 0), (1, 1)]`",
        )
    });
    too_large.into_iter().chain(empty).collect()
}

fn camera_faults(camera: &Camera) -> Vec<Fault> {
    let blind = camera.from.zip(camera.at).filter(|(from, at)| (*from - *at).try_normalize().is_none());
    let fault = |_| {
        Fault::error(Code::Conflict, "at", "the camera looks at the very place where it stands", "move `from` or `at`")
    };
    blind.map(fault).into_iter().collect()
}

/// Each light that casts shadows draws the scene once more.
const MAX_LIGHTS: usize = 64;

fn light_faults(light: &Light, number: usize) -> Vec<Fault> {
    let aimless = light.from.try_normalize().is_none().then(|| {
        Fault::error(
            Code::Range,
            "from",
            "(0, 0, 0) is no direction for light to come from",
            "from straight above is `(0, 0, 1)`",
        )
    });
    let surplus = (number == MAX_LIGHTS + 1)
        .then(|| Fault::error(Code::Limit, "", format!("a scene may have {MAX_LIGHTS} lights"), "remove some"));
    aimless.into_iter().chain(surplus).collect()
}

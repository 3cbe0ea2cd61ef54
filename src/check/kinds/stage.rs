//! Checks the `scene`, `camera`, `light` and `ground` blocks, which together make the stage.
//!
//! They are read before the objects, whose seeds and default colours depend on them.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::check::block::Template;
use crate::check::language::{Interpreter, NameContext, Scope};
use crate::check::settings::Settings;
use crate::check::validate::{Valid, Validate, require};
use crate::diagnostic::{Code, Diagnostic, Fault, Log, Origin, Origins, PropertyName, Span, words};
use crate::ir::{self, Camera, Ground, Light, Renderer, Rendering, Stage};
use crate::random::Key;
use crate::schema::stage::{MAX_PIXELS, MAX_SIDE, camera, ground, light, scene};
use crate::schema::takes::Sky;
use crate::schema::{Kind, shared};
use crate::syntax::Block;

/// The stage, and the places of the settings that may turn out to have no effect.
pub struct StageSettings {
    pub stage: Stage,
    pub seed: u64,
    /// One for each block, named after its kind.
    pub origins: Vec<Arc<Origin>>,
    view: Option<Span>,
    /// The first setting that only a scene in space has a use for.
    spatial: Option<Span>,
    /// The renderer that the scene states.
    renderer: Option<Renderer>,
}

/// The haze under a physical sky, where none is stated.
const CLEAR_DAY: f64 = 0.06;

/// The properties of `scene` that a flat one has no use for.
const SPATIAL: [PropertyName; 9] = {
    use scene::*;
    [SKY.name, HAZE.name, AMBIENT.name, RENDER.name, PATHS.name, BOUNCES.name, DENOISE.name, EXPOSURE.name, TONE.name]
};

pub fn default() -> Stage {
    page(&Settings::defaults(&scene::KIND))
}

/// Random values in these blocks follow from `seed`.
pub fn read(
    interpreter: &mut Interpreter,
    scope: &Scope,
    blocks: &[(&Block, &'static Kind)],
    seed: u64,
) -> StageSettings {
    let mut stage_settings =
        StageSettings { stage: default(), seed: 0, origins: Vec::new(), view: None, spatial: None, renderer: None };
    let (mut camera, mut ground, mut lights, mut seen) = (None, None, Vec::new(), Vec::<&Block>::new());
    for &(block, kind) in blocks {
        let template = Template::read(interpreter, NameContext::new(scope, &[], block.kind.span), block, kind, &[]);
        let number = if kind.name == light::KIND.name { lights.len() } else { 0 };
        let mut settings = template.evaluate(interpreter, Key::new(seed).with_name(kind.name).with(number as u64));
        let log = &mut interpreter.log;
        match seen.iter().find(|earlier| earlier.kind.text == kind.name) {
            Some(earlier) if kind.name != light::KIND.name => {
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
        let faults = if kind.name == scene::KIND.name {
            (stage_settings.stage, stage_settings.seed) = (page(&settings), settings.get(scene::SEED));
            stage_settings.view = settings.written(scene::VIEW).map(|written| written.value);
            stage_settings.renderer = settings.get(scene::RENDER);
            let first = SPATIAL.into_iter().find_map(|property| settings.written(property));
            stage_settings.spatial = stage_settings.spatial.or(first.map(|written| written.value));
            page_faults(&stage_settings.stage)
        } else if kind.name == ground::KIND.name {
            Vec::from_iter(ground_fault(ground.insert(read_ground(&settings))))
        } else if kind.name == camera::KIND.name {
            camera_faults(camera.insert(read_camera(&settings)))
        } else {
            stage_settings.spatial = stage_settings.spatial.or(Some(block.kind.span));
            lights.push(read_light(&settings));
            light_faults(&lights[lights.len() - 1], lights.len())
        };
        faults.into_iter().for_each(|fault| settings.report(fault, log));
        stage_settings.origins.push(settings.origin);
    }
    stage_settings.stage = Stage { camera, ground, lights, ..stage_settings.stage };
    let first_light = stage_settings.origins.iter().find(|origin| origin.name == light::KIND.name);
    if let Some((origin, fault)) = first_light.zip(sun_fault(&stage_settings.stage)) {
        interpreter.log.add(origin.locate(fault));
    }
    stage_settings
}

impl StageSettings {
    /// Settles the renderer, which may depend on the objects. `chosen` comes from outside the scene.
    pub fn choose_renderer(&self, scene: &mut ir::Scene, chosen: Option<Renderer>) {
        let has_cloud = scene.all_objects().any(|object| matches!(object.kind, ir::Kind::Cloud(_)) && !object.hidden);
        let by_default = if has_cloud { Renderer::Traced } else { Renderer::Raster };
        scene.stage.rendering.renderer = chosen.or(self.renderer).unwrap_or(by_default);
    }

    /// Warns of each setting that the scene's renderer has no use for. A scene that is drawn for once by the other
    /// renderer keeps its measures of quality without a word.
    fn warn_of_other_renderer(&self, stage: &Stage, log: &mut Log) {
        const TRACE: &str = "add `render: traced` to the `scene`, or remove this";
        let (is_traced, states_traced) = (stage.is_traced(), self.renderer == Some(Renderer::Traced));
        let is_stated = |kind: &'static Kind, name| {
            self.origins.iter().filter(move |origin| origin.name == kind.name && origin.properties.contains_key(&name))
        };
        let has_lens = stage.camera.is_some_and(|camera| camera.aperture > 0.0);
        let quality = [scene::PATHS.name, scene::BOUNCES.name, scene::DENOISE.name].map(|name| {
            (&scene::KIND, name, !is_traced && !states_traced, "only a traced picture has paths of light", TRACE)
        });
        let unused = [
            (&light::KIND, light::SIZE.name, !is_traced, "only a traced picture has soft shadows", TRACE),
            (
                &camera::KIND,
                camera::APERTURE.name,
                !is_traced && has_lens,
                "only a traced picture has depth of field",
                TRACE,
            ),
            (
                &camera::KIND,
                camera::FOCUS.name,
                !has_lens,
                "without an `aperture`, everything is sharp",
                "add one, such as `aperture: 0.05`",
            ),
            (
                &scene::KIND,
                scene::SAMPLES.name,
                is_traced && states_traced,
                "a traced picture is smoothed by its `paths`",
                "remove this, and raise `paths` instead",
            ),
        ];
        for (kind, name, _, message, help) in quality.into_iter().chain(unused).filter(|unused| unused.2) {
            for origin in is_stated(kind, name) {
                log.add(origin.locate(Fault::warning(Code::NoEffect, name, message, help)));
            }
        }
    }

    /// Whether the scene is flat is known only once its objects have been read.
    pub fn warn_of_unused(&self, scene: &ir::Scene, origins: &Origins, log: &mut Log) {
        let is_flat = scene.is_flat();
        if !is_flat && !scene.objects.is_empty() {
            self.warn_of_other_renderer(&scene.stage, log);
        }
        let (place, message, help) = match is_flat {
            true => (
                self.spatial.or_else(|| first_optics(origins)),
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

/// The first place where an object is made more than paint.
fn first_optics(origins: &Origins) -> Option<Span> {
    let properties = [shared::METAL, shared::GLASS, shared::TRANSLUCENT, shared::EMIT];
    let of_origin =
        |origin: &Arc<Origin>| properties.iter().find_map(|of| Some(origin.properties.get(&of.name)?.value));
    origins.objects.iter().chain(&origins.parts).find_map(of_origin)
}

fn page(settings: &Settings) -> Stage {
    const PIXELS_IN_A_MILLIMETRE: f64 = 96.0 / 25.4;
    let page = settings.get(scene::PAGE);
    let of_page = page
        .filter(|_| !settings.is_written(scene::SIZE))
        .map(|page| (page * PIXELS_IN_A_MILLIMETRE.min(16_384.0 / page.max_element())).round().max(DVec2::ONE));
    let size = of_page.unwrap_or(settings.get(scene::SIZE));
    let sky = settings.get(scene::SKY);
    let daylight = sky == Some(Sky::Daylight);
    Stage {
        size: [size.x as u32, size.y as u32],
        page,
        background: settings.get(scene::BACKGROUND),
        margin: settings.get(scene::MARGIN),
        view: settings.get(scene::VIEW),
        samples: settings.get(scene::SAMPLES),
        sky: if let Some(Sky::Gradient(colors)) = sky { colors } else { Vec::new() },
        daylight,
        ambient: settings.get(scene::AMBIENT),
        haze: if daylight && !settings.is_written(scene::HAZE) { CLEAR_DAY } else { settings.get(scene::HAZE) },
        ground: None,
        camera: None,
        lights: Vec::new(),
        rendering: Rendering {
            renderer: settings.get(scene::RENDER).unwrap_or(Renderer::Raster),
            paths: settings.get(scene::PATHS),
            bounces: settings.get(scene::BOUNCES),
            denoise: settings.get(scene::DENOISE),
            exposure: settings.get(scene::EXPOSURE),
            tone: settings.get(scene::TONE),
        },
    }
}

fn read_camera(settings: &Settings) -> Camera {
    let view = settings.get(camera::VIEW);
    let orthographic = settings.get(camera::PROJECTION) == camera::Lens::Orthographic
        || (view.is_some() && !settings.is_written(camera::PROJECTION));
    Camera {
        view,
        from: settings.get(camera::FROM),
        at: settings.get(camera::AT),
        fov: settings.get(camera::FOV),
        orthographic,
        aperture: settings.get(camera::APERTURE),
        focus: settings.get(camera::FOCUS),
    }
}

fn read_light(settings: &Settings) -> Light {
    Light {
        from: settings.get(light::FROM).or(settings.get(light::AT)).unwrap_or(DVec3::Z),
        is_lamp: settings.get(light::AT).is_some() && !settings.is_written(light::FROM),
        size: settings.get(light::SIZE),
        color: settings.get(light::COLOR),
        intensity: settings.get(light::INTENSITY),
        shadows: settings.get(light::SHADOWS),
        glow: settings.get(light::GLOW),
    }
}

fn read_ground(settings: &Settings) -> Ground {
    Ground {
        height: settings.get(ground::HEIGHT),
        color: settings.get(ground::COLOR),
        gloss: settings.get(ground::GLOSS),
        waves: settings.get(ground::WAVES),
        clarity: settings.get(ground::CLARITY),
    }
}

/// Holds a stored stage's values to their declarations.
pub fn validate_stage(stage: &Stage) -> Valid {
    stage.margin.validate(scene::MARGIN)?;
    stage.haze.validate(scene::HAZE)?;
    stage.samples.validate(scene::SAMPLES)?;
    stage.view.validate(scene::VIEW)?;
    stage.page.validate(scene::PAGE)?;
    stage.background.validate(scene::BACKGROUND)?;
    stage.sky.validate(scene::SKY)?;
    require(!stage.daylight || stage.sky.is_empty(), "a sky is either colours or daylight")?;
    stage.ambient.validate(scene::AMBIENT)?;
    stage.rendering.paths.validate(scene::PATHS)?;
    stage.rendering.bounces.validate(scene::BOUNCES)?;
    stage.rendering.exposure.validate(scene::EXPOSURE)?;
    if let Some(camera) = stage.camera {
        camera.aperture.validate(camera::APERTURE)?;
        camera.focus.validate(camera::FOCUS)?;
        camera.fov.validate(camera::FOV)?;
        camera.from.validate(camera::FROM)?;
        camera.at.validate(camera::AT)?;
    }
    for light in &stage.lights {
        light.intensity.validate(light::INTENSITY)?;
        light.size.validate(light::SIZE)?;
        light.glow.validate(light::GLOW)?;
        light.from.validate(light::FROM)?;
        light.color.validate(light::COLOR)?;
    }
    if let Some(ground) = stage.ground {
        ground.height.validate(ground::HEIGHT)?;
        ground.gloss.validate(ground::GLOSS)?;
        ground.waves.validate(ground::WAVES)?;
        ground.clarity.validate(ground::CLARITY)?;
        ground.color.validate(ground::COLOR)?;
    }
    Ok(())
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
        .chain(sun_fault(stage))
        .chain(stage.ground.iter().find_map(ground_fault))
        .collect()
}

fn sun_fault(stage: &Stage) -> Option<Fault> {
    (stage.daylight && stage.lights.first()?.is_lamp).then(|| {
        let help = "put a sun before it, such as `light { from: (-2, -1, 1) }`";
        Fault::error(Code::Conflict, light::AT, "under `daylight` the first light is the sun, and this is a lamp", help)
    })
}

fn ground_fault(ground: &Ground) -> Option<Fault> {
    (ground.color[3] < 1.0).then(|| {
        Fault::error(
            Code::Range,
            ground::COLOR,
            "the ground needs an opaque colour",
            "to see into it, set its `clarity`",
        )
    })
}

fn page_faults(stage: &Stage) -> Vec<Fault> {
    const LARGEST: &str = "(16384, 16384)";
    let too_large = size_problem(stage.size).map(|problem| {
        Fault::error(Code::Limit, scene::SIZE, problem, format!("`size: {LARGEST}` fits")).fix(Some(LARGEST))
    });
    let empty = stage.view.filter(|[low, high]| (*high - *low).min_element() < 1e-100).map(|_| {
        Fault::error(
            Code::Range,
            scene::VIEW,
            "this view has no width or no height",
            "give two opposite corners: `[(0, 0), (1, 1)]`",
        )
    });
    let is_too_fine = |[low, high]: &[DVec2; 2]| {
        ((*high - *low) / stage.pixels()).max_element() < low.abs().max(high.abs()).max_element() * f64::EPSILON
    };
    let too_fine = stage.view.filter(is_too_fine).map(|_| {
        let message = "64-bit numbers cannot tell this view's pixels apart, so the picture is made of blocks";
        Fault::warning(Code::Precision, scene::VIEW, message, "widen it, or move what it shows to the origin")
    });
    too_large.into_iter().chain(empty.or(too_fine)).collect()
}

fn camera_faults(camera: &Camera) -> Vec<Fault> {
    let blind = camera.from.zip(camera.at).filter(|(from, at)| (*from - *at).try_normalize().is_none());
    let fault = |_| {
        Fault::error(
            Code::Conflict,
            camera::AT,
            "the camera looks at the very place where it stands",
            "move `from` or `at`",
        )
    };
    blind.map(fault).into_iter().collect()
}

/// Each light that casts shadows draws the scene once more.
const MAX_LIGHTS: usize = 64;

fn light_faults(light: &Light, number: usize) -> Vec<Fault> {
    let aimless = (!light.is_lamp && light.from.try_normalize().is_none()).then(|| {
        Fault::error(
            Code::Range,
            light::FROM,
            "(0, 0, 0) is no direction for light to come from",
            "from straight above is `(0, 0, 1)`",
        )
    });
    let surplus = (number == MAX_LIGHTS + 1).then(|| {
        Fault::error(Code::Limit, PropertyName::BLOCK, format!("a scene may have {MAX_LIGHTS} lights"), "remove some")
    });
    aimless.into_iter().chain(surplus).collect()
}

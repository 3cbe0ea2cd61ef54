//! The properties of `scene`.

use glam::DVec2;

use crate::ir::{Color, Renderer, Tone};
use crate::schema::object::MAX_SEED;
use crate::schema::takes::*;
use crate::schema::{Kind, properties};

pub const KIND: Kind = Kind {
    name: "scene",
    help: "The size, the background, the renderer, the frames and the seed of the picture.",
    own: OWN,
    ..Kind::BARE
};

words!(Renderer: "raster" => Raster, "traced" => Traced);
words!(Tone: "filmic" => Filmic, "none" => Linear);

properties! {
    OWN;
    /// The picture's width and height in pixels.
    SIZE: DVec2 = PIXELS.default("(1024, 1024)").known_as(&["width", "height", "resolution"]);
    /// The colour behind everything.
    BACKGROUND: Color = ONE_COLOR.default("\"white\"").known_as(&["bg", "color"]);
    /// The empty border, as a fraction of the shorter side.
    MARGIN: f64 = number(0.0, 0.49).default("0.05").known_as(&["padding", "border"]);
    /// The part of a flat scene that fills the picture.
    VIEW: Option<[DVec2; 2]> = RECTANGLE.optional("[(0, 0), (1, 1)]");
    /// The real size of an SVG, a PDF or a plot; without `size`, it gives 96 pixels to the inch.
    PAGE: Option<DVec2> = PAPER.optional("\"A4\"").known_as(&["paper"]);
    /// The width of a plotter's pen in millimetres, which is also the spacing of the hatching.
    PEN: f64 = number(0.01, 100.0).default("0.4").known_as(&["nib", "pen_width", "hatch"]);
    /// A gradient from the horizon (or the picture's bottom) upward, or `daylight` for a physical sky. It needs a scene
    /// in space.
    SKY: Option<Sky> = ANY_SKY.optional("daylight").known_as(&["gradient"]).gained(&["daylight"]);
    /// The fraction by which the air hides what the camera looks at. Under `daylight` the default is 0.06.
    HAZE: f64 = number(0.0, 0.99).default("0").known_as(&["fog", "mist"]);
    /// The strength of the light from the sky. Without a sky, that light is white.
    AMBIENT: Option<f64> = number(0.0, 100.0).optional("0.5").known_as(&["environment", "skylight"]);
    /// The renderer for a scene in space. It is `raster` by default, and `traced` if there is a `cloud`.
    RENDER: Option<Renderer> = choice().optional("traced").known_as(&["renderer", "engine", "integrator"]);
    /// The number of light paths that the path tracer follows for each pixel.
    PATHS: u32 = whole(1, 65_536).default("64").known_as(&["spp", "rays"]);
    /// How often traced light may bounce between surfaces. With 0 there is only direct light.
    BOUNCES: u32 = whole(0, 1000).default("4").known_as(&["max_depth", "max_trace_level"]);
    /// Whether the noise in a traced picture is filtered out.
    DENOISE: bool = SWITCH.default("true").known_as(&["denoiser"]);
    /// The exposure of a scene in space, in stops. Each one doubles the light.
    EXPOSURE: f64 = number(-30.0, 30.0).default("0").known_as(&["brightness", "ev", "stops"]);
    /// The tone mapping of a scene in space. It is `filmic` by default when traced or under `daylight`.
    TONE: Option<Tone> = choice().optional("filmic").known_as(&["tonemap", "tone_mapping"]);
    /// Draws `escape` and rasterised scenes this many times finer each way, and averages. If it is left out, `escape`
    /// smooths its edges by itself.
    SAMPLES: u32 = whole(1, 8).default("1").known_as(&["antialias", "supersample", "quality"]);
    /// Makes it an animation of this many frames, in which `frame` and `time` change.
    FRAMES: Option<u32> = whole(1, 100_000).optional("120").known_as(&["duration", "length", "animate"]);
    /// The number of frames in a second.
    FPS: f64 = number(0.01, 240.0).default("30").known_as(&["rate", "framerate", "frame_rate"]);
    /// Whether it repeats; if not, `time` comes to exactly 1 in the last frame.
    LOOP: bool = SWITCH.default("true").known_as(&["repeat", "cyclic"]);
    /// The seed of every object that has none of its own.
    SEED: u64 = large_whole(0, MAX_SEED).default("0");
}

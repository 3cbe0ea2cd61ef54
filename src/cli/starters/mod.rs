//! `frac new`: the starters, one for each kind of object, and the gallery's scenes.

use crate::diagnostic::words;
use crate::schema;

macro_rules! scenes {
    ($folder:literal: $($name:literal,)*) => {
        &[$(($name, include_str!(concat!($folder, $name, ".frac")))),*]
    };
}

const STARTERS: &[(&str, &str)] = scenes! { "":
    "curve", "brownian", "lsystem", "ifs", "escape", "attractor", "terrain", "contours", "rivers", "scatter",
    "cloud", "solid", "shape", "line", "label", "group",
};

const GALLERY: &[(&str, &str)] = scenes! { "../../../scenes/":
    "basins", "blossom", "bonsai", "bush", "cantor", "carpenter-10", "carpenter-8", "carpenter-9", "cheju",
    "cheju-rising", "clifford", "cloud", "coast", "coaster", "deep", "dragon", "fern", "flight", "foothills",
    "fourier", "glass-sponge", "gosper", "hilbert", "hilbert-3d", "horizon", "julia", "julia-changing", "koch",
    "koch-rule", "koch-steps", "koch-unfolding", "lake", "lightning", "lorenz", "mandelbrot", "mandelbulb",
    "markov", "menger", "methods", "mountain-rectangle", "mountain-triangle", "newton", "noh-7", "norton-1",
    "norton-2", "norton-3", "norton-3-glazed", "norton-4", "norton-5", "norton-6", "oak", "penrose", "phoenix",
    "plant-growing", "plants", "quaternion", "random-curves", "random-plant", "random-plant-3d", "seahorses",
    "shear", "sierpinski", "signal-plant", "tendrils", "tetrahedron", "tile", "topographic", "trap", "tree",
    "valley", "wild-rose", "wire", "wood",
};

/// The rest of the gallery. These read the files in `scenes/data`, which are too large to build in.
const WITH_DATA: &[&str] = &[
    "archipelago",
    "cheju-dawn",
    "cheju-rivers",
    "cheju-shore",
    "cheju-sunrise",
    "noh-4",
    "noh-5",
    "noh-6",
    "tujunga",
    "ulleung",
];

/// A starter comes before a gallery scene of the same name, which then needs its ending.
pub fn scene(name: &str) -> Result<&'static str, String> {
    let find = |scenes: &[(&str, &'static str)], name| scenes.iter().find(|scene| scene.0 == name).map(|scene| scene.1);
    let stem = name.strip_suffix(".frac").unwrap_or(name);
    find(STARTERS, name).or(find(GALLERY, stem)).ok_or_else(|| {
        let shown = words::quote(stem);
        match words::nearest(stem, names()) {
            _ if WITH_DATA.contains(&stem) => {
                format!("{shown} reads a data file, so build `scenes/{stem}.frac` in frac's source instead")
            }
            Some(near) => format!("there is no scene named {shown}; did you mean `{near}`?"),
            None => format!("there is no scene named {shown}; `frac new` lists them"),
        }
    })
}

pub fn names() -> impl Iterator<Item = &'static str> {
    STARTERS.iter().chain(GALLERY).map(|(name, _)| *name)
}

pub fn listing() -> String {
    let starter = |(name, _): &(&str, _)| format!("  {name:11}{}\n", schema::kind(name).map_or("", |kind| kind.help));
    let with_ending = |name: &str| if schema::kind(name).is_some() { format!("{name}.frac") } else { name.into() };
    let gallery = Vec::from_iter(GALLERY.iter().map(|(name, _)| with_ending(name))).join(", ");
    format!(
        "Starters, one for each kind of object:\n\n{}\nScenes from the gallery:\n\n{}\n\
         To begin with one:\n\n  frac new terrain > island.frac\n  frac watch island.frac\n",
        STARTERS.iter().map(starter).collect::<String>(),
        super::help::wrapped(&gallery, 2),
    )
}

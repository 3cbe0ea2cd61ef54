//! The commands and their flags.
//!
//! clap turns the doc comments on these types into the text of `--help`.

use std::ffi::OsStr;
use std::net::IpAddr;
use std::ops::Range;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use crate::check::size_problem;
use crate::diagnostic::Code;
use crate::export::Format;
use crate::import::Up;
use crate::ir::Renderer;
use crate::pipeline::Options;
use crate::render::Crop;
use crate::schema::KINDS;
use crate::schema::object::MAX_SEED;

/// Compiles fractal scenes to pictures, meshes, Bézier patches and height maps
#[derive(Parser)]
#[command(
    name = "frac",
    version,
    max_term_width = 110,
    disable_help_subcommand = true,
    after_help = "\
To begin:
  frac new terrain > island.frac
  frac watch island.frac

Exit status: 0 on success, 1 for a fault in the input or a failed write, 2 for a wrong call."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// How errors and warnings are printed
    #[arg(long, global = true, value_name = "FORM", default_value = "human", display_order = 100)]
    pub message_format: MessageForm,

    /// The threads to use; the output does not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024), display_order = 100)]
    pub threads: Option<u16>,
    /// The memory that the run may use, such as 500M or 8G [default: most of what is free]
    #[arg(long, global = true, value_name = "SIZE", value_parser = memory, display_order = 100)]
    pub memory: Option<u64>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Build a scene into one or more files
    #[command(after_help = "\
Examples:
  frac build koch.frac                             writes koch.png
  frac build koch.frac -o koch.svg -D steps=7
  frac build island.frac -o island.obj -o island.png --seed 3
  frac build island.frac -o heights.png --format heightmap --size 1009x1009
  frac build flight.frac -o flight.mp4
  frac build flight.frac -o flight-%04d.png --frames 0..60")]
    Build(Build),

    /// Report the errors and warnings in scenes, and write nothing
    Check {
        /// The .frac or .ron files; - is standard input
        #[arg(required = true, value_name = "SCENE")]
        scenes: Vec<PathBuf>,
        #[command(flatten)]
        options: SceneOptions,
    },

    /// Show each object's bounds, size and dimension
    Info {
        /// The .frac or .ron file; - is standard input
        scene: PathBuf,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        options: SceneOptions,
    },

    /// Rewrite scenes in the standard style
    Fmt {
        /// The .frac files; - is standard input, and is printed
        #[arg(required = true, value_name = "SCENE")]
        scenes: Vec<PathBuf>,
        /// Change nothing, and fail if a file is not in that style
        #[arg(long)]
        check: bool,
    },
    /// Show a scene in the browser, with controls to play with, and build it again at every save
    Watch(Watch),
    /// Print a scene to start from, or list them
    #[command(after_help = "Examples:\n  frac new terrain > hills.frac\n  frac new lake > lake.frac")]
    New {
        /// A kind of object, or a scene of the gallery
        #[arg(value_parser = Suggested(|| super::starters::names().collect()), hide_possible_values = true)]
        name: Option<String>,
    },
    /// Describe a command, the properties of a kind of block, or a function
    #[command(after_help = "Examples:\n  frac help build\n  frac help terrain\n  frac help ramp")]
    Help {
        /// The name of the command, the kind or the function
        #[arg(value_parser = Suggested(|| KINDS.iter().map(|kind| kind.name).collect()), hide_possible_values = true)]
        topic: Option<String>,
    },
    /// Explain an error or a warning, with an example, or list their codes
    #[command(after_help = "Example:\n  frac explain unknown-name")]
    Explain {
        /// The code that a message has in square brackets
        #[arg(value_parser = Suggested(|| Code::ALL.iter().map(|code| code.0).collect()), hide_possible_values = true)]
        code: Option<String>,
    },
    /// Serve an editor over standard input and output
    Lsp {
        /// Some editors pass this; it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script that completes frac's commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Print an entry of a Fractint file as a scene, or list the file's entries
    #[command(after_help = "Examples:\n  frac import plants.l\n  frac import plants.l bush --depth 4 > bush.frac")]
    Import {
        /// The .l or .ifs file; - is standard input
        file: PathBuf,
        /// The entry's name, in any letter case
        entry: Option<String>,
        /// An L-system's depth, which Fractint calls its order [default: one that gives some thousands of segments]
        #[arg(long, value_name = "N", requires = "entry", value_parser = value_parser!(u32).range(..=10_000))]
        depth: Option<u32>,
    },

    /// Print a terrain that imitates an outline with a few control points
    #[command(after_help = "Example:\n  frac fit shore.geojson > island.frac")]
    Fit {
        /// A CSV or GeoJSON file of points along the shore; - is standard input
        outline: PathBuf,
        /// The number of control points
        #[arg(long, value_name = "N", default_value = "15", value_parser = PossibleValuesParser::new(["3", "6", "15"]).try_map(|count| count.parse::<usize>()))]
        points: usize,
    },
}

#[derive(Args)]
pub struct Build {
    /// The .frac or .ron file; - is standard input
    pub scene: PathBuf,

    /// A file to write, in the format that its ending names; may be repeated; - is standard output; in an
    /// animation, %d or %04d makes a file for each frame [default for `build`: the scene's name with .png]
    #[arg(short, long = "output", value_name = "FILE")]
    pub outputs: Vec<PathBuf>,

    /// The format, where the ending does not say it
    #[arg(long, value_name = "F", value_parser = formats())]
    pub format: Option<Format>,

    /// The size of a picture or a height map, such as 1920x1080
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<[u32; 2]>,

    /// What draws a scene in space, instead of the scene's choice
    #[arg(long, value_name = "HOW", value_parser = PossibleValuesParser::new(["raster", "traced"]).map(|how| if how == "traced" { Renderer::Traced } else { Renderer::Raster }))]
    pub render: Option<Renderer>,

    /// Write only this part of a picture: its left column and top row, from 0, and its width and height
    #[arg(long, value_name = "X,Y,W,H", value_parser = crop)]
    pub crop: Option<Crop>,

    /// The frame of an animation to write, from 0 [default: 0 for a file that holds one]
    #[arg(long, value_name = "N")]
    pub frame: Option<u32>,

    /// The frames for a film or for numbered files, from A up to but not including B [default: all]
    #[arg(long, value_name = "A..B", value_parser = frames)]
    pub frames: Option<Range<u32>>,

    /// Pad a height map's shorter side with its lowest height, instead of stretching it
    #[arg(long)]
    pub square: bool,

    /// The axis that points up in an OBJ file
    #[arg(long, value_name = "AXIS", default_value = "y", value_parser = PossibleValuesParser::new(["y", "z"]).map(|axis| if axis == "y" { Up::Y } else { Up::Z }))]
    pub up: Up,

    #[command(flatten)]
    pub options: SceneOptions,
}

#[derive(Args)]
pub struct Watch {
    #[command(flatten)]
    pub build: Build,
    /// The page's port [default: 8421, or else any that is free]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// The address to serve the page on; 0.0.0.0 opens it to every machine that can reach this one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    pub listen: IpAddr,
    /// Also serve the page under this name, such as localhost:9000 for a forwarded port; may be repeated
    #[arg(long = "allow-host", value_name = "HOST[:PORT]", value_parser = host)]
    pub allowed_hosts: Vec<String>,
    /// Be the process that does one build for a watcher
    #[arg(long, hide = true)]
    pub worker: bool,
}

#[derive(Args)]
pub struct SceneOptions {
    /// Give a `let` another value; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = define)]
    pub defines: Vec<(String, String)>,

    /// Use this seed instead of the scene's
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=MAX_SEED))]
    pub seed: Option<u64>,

    /// Refuse a scene of more segments and faces than this
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_LIMIT, value_parser = limit)]
    pub limit: u64,

    /// The folder within which the scene may read files [default: the scene's own]
    #[arg(long, value_name = "DIR")]
    pub root: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum MessageForm {
    /// The source line, with a label and a hint
    Human,
    /// file:line:column: error[code]: message
    Short,
    /// One JSON object a line, on standard output
    Json,
}

/// Takes any text, and offers these words for completion in a shell.
#[derive(Clone)]
struct Suggested(fn() -> Vec<&'static str>);

impl TypedValueParser for Suggested {
    type Value = String;

    fn parse_ref(&self, _: &clap::Command, _: Option<&clap::Arg>, text: &OsStr) -> Result<String, clap::Error> {
        Ok(text.to_string_lossy().into())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0().into_iter().map(PossibleValue::new)))
    }
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let specifications = Format::ALL.iter().map(|format| format.specification());
    let names = PossibleValuesParser::new(
        specifications.map(|format| PossibleValue::new(format.name).aliases(format.aliases).help(format.help)),
    );
    names.try_map(|chosen| Format::named(&chosen).ok_or("no such format"))
}

fn define(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    let parts = parts.filter(|(name, value)| !name.is_empty() && !value.is_empty());
    parts.map(|(name, value)| (name.into(), value.into())).ok_or("write a name, `=` and a value, such as steps=7")
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    let (Ok(width), Ok(height)) = (width.trim().parse(), height.trim().parse()) else {
        return Err("write the width, `x` and the height, such as 1920x1080".into());
    };
    size_problem([width, height]).map_or(Ok([width, height]), Err)
}

fn crop(text: &str) -> Result<Crop, &'static str> {
    match text.split(',').map(|part| part.trim().parse()).collect::<Result<Vec<u32>, _>>().as_deref() {
        Ok(&[left, top, width, height]) if width.min(height) > 0 => {
            Ok(Crop { corner: [left, top], size: [width, height] })
        }
        _ => Err("write four whole numbers, the last two above 0, such as 0,540,1920,540"),
    }
}

fn frames(text: &str) -> Result<Range<u32>, &'static str> {
    match text.split_once("..").map(|(first, end)| (first.trim().parse(), end.trim().parse())) {
        Some((Ok(first), Ok(end))) if first < end => Ok(first..end),
        _ => Err("write the first frame, `..` and the one after the last, such as 0..60"),
    }
}

/// An address that is pasted from the browser loses its scheme and its path.
fn host(text: &str) -> Result<String, &'static str> {
    let host = text.split_once("://").map_or(text, |(_, rest)| rest).split('/').next().unwrap_or_default();
    let is_plain = !host.is_empty() && host.chars().all(|sign| sign.is_ascii_alphanumeric() || ".-_:[]".contains(sign));
    is_plain.then(|| host.into()).ok_or("write the name as the browser shows it, such as localhost:9000")
}

/// The units are powers of 1024, however they are spelt.
fn memory(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let with_unit = (1..).zip(['K', 'M', 'G', 'T']).find_map(|(power, unit)| Some((text.strip_suffix(unit)?, power)));
    let (amount, power) = with_unit.unwrap_or((text, 0));
    let bytes = amount.trim().parse::<f64>().map(|amount| amount * (1u64 << (10 * power)) as f64);
    bytes
        .ok()
        .filter(|bytes| (1048576.0..1e19).contains(bytes))
        .map(|bytes| bytes as u64)
        .ok_or("write a size of 1M or more with its unit, such as 500M or 8G")
}

fn limit(text: &str) -> Result<u64, &'static str> {
    let amount =
        text.replace([',', '_'], "").parse::<f64>().ok().filter(|amount| *amount >= 1.0 && amount.fract() == 0.0);
    amount.map(|amount| amount as u64).ok_or("write a whole number from 1 up, such as 500000000 or 5e8")
}

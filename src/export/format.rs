//! What the rest of the compiler needs to know of a format.
//!
//! The pipeline evaluates a scene from a format's [`Specification`], and the command line lists and selects formats by
//! it, so neither needs to change for a new one.

use std::io;
use std::path::Path;

use super::film::FilmWriter;
use super::{Format, Job, Sink};
use crate::diagnostic::Fault;
use crate::geometry::{Item, MapLayer, Representation};
use crate::ir::Stage;

pub struct Specification {
    /// What follows `--format`.
    pub name: &'static str,
    /// The usual ending of its files, without the dot.
    pub ending: &'static str,
    /// Other endings and names for it.
    pub aliases: &'static [&'static str],
    /// What it holds, for `--help`.
    pub help: &'static str,
    /// What it is written from. A format that holds no geometry has nothing.
    pub representation: Option<Representation>,
    /// For a map of a terrain, what it shows.
    pub layer: MapLayer,
    /// Why it cannot hold every object.
    pub holds_only: &'static str,
    /// For a picture, whether each face and segment takes room in the file.
    pub is_vector: bool,
    /// Whether it is drawn with a pen, and so is written from a plot.
    pub is_plotted: bool,
    /// Whether it has a place for each named member of a group.
    pub keeps_groups: bool,
    /// Whether it reads meshes only in blocks.
    pub streams: bool,
    /// Whether it would garble a terminal.
    pub is_binary: bool,
    /// Adapts an object to what the format can hold, and warns of what is lost.
    pub prepare: fn(&mut Item) -> Vec<Fault>,
    /// The warning for what it cannot hold of a stage, about the `scene` block.
    pub stage_loss: fn(&Stage) -> Option<Fault>,
    pub writer: Writer,
}

pub enum Writer {
    /// For a file that holds one frame.
    Still(fn(Job, &mut Sink) -> io::Result<()>),
    Film(FilmWriter),
}

impl Specification {
    /// A text format whose files end in its name.
    pub(super) const fn new(
        name: &'static str,
        help: &'static str,
        representation: Option<Representation>,
        write: fn(Job, &mut Sink) -> io::Result<()>,
    ) -> Self {
        let holds_only = "this format holds only points, lines and faces";
        Self {
            name,
            ending: name,
            aliases: &[],
            layer: MapLayer::Heights,
            help,
            representation,
            holds_only,
            is_vector: false,
            is_plotted: false,
            keeps_groups: false,
            streams: false,
            is_binary: false,
            prepare: |_| Vec::new(),
            stage_loss: |_| None,
            writer: Writer::Still(write),
        }
    }

    /// A format that holds a raster picture of every frame.
    pub(super) const fn film(name: &'static str, help: &'static str, writer: FilmWriter) -> Self {
        let still = Self::new(name, help, Some(Representation::Picture), |_, _| Ok(()));
        Self { is_binary: true, writer: Writer::Film(writer), ..still }
    }

    pub fn film_writer(&self) -> Option<&FilmWriter> {
        if let Writer::Film(writer) = &self.writer { Some(writer) } else { None }
    }
}

/// Declares the public enum from a list of `Variant => specification`.
macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident => $specification:path,)*) => {
        /// A kind of output file.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        impl Format {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            pub(crate) fn specification(self) -> &'static Specification {
                match self {
                    $(Self::$variant => &$specification,)*
                }
            }
        }
    };
}
pub(super) use formats;

impl Format {
    /// The format that a file's ending names, in any letter case.
    pub fn from_path(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        let is_named = |name: &&str| ending.eq_ignore_ascii_case(name);
        Self::by_ending()
            .find(|format| is_named(&format.ending()) || format.specification().aliases.iter().any(is_named))
    }

    /// The format with this name or alias.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let is_named =
            |format: &Self| format.specification().name == name || format.specification().aliases.contains(&name);
        Self::ALL.iter().copied().find(is_named)
    }

    /// The usual ending of its files, without the dot.
    pub fn ending(self) -> &'static str {
        self.specification().ending
    }

    /// The formats that an ending alone selects. The others need `--format`.
    pub(crate) fn by_ending() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|format| format.specification().name == format.ending())
    }
}

//! Tests of the whole compiler, through the real binary or the public library. They are one program, which links once.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::disallowed_methods)]

mod blank;
mod brownian;
mod command_line;
mod composition;
mod control;
mod curves;
mod editor;
mod endless;
mod examples;
mod faults;
mod fit;
mod formats;
mod formatter;
mod fractint;
mod generated;
mod gltf;
mod harness;
mod height_maps;
mod islands;
mod language;
mod limits;
mod loading;
mod losses;
mod lsystems;
mod maps;
mod memory;
mod model;
mod patches;
mod pictures;
mod pinned;
mod plane;
mod properties;
mod references;
mod roughness;
mod shapes;
mod solids;
mod stage;
mod standard_library;
mod statistics;
mod stored;
mod synthesis;
mod terrain;
mod threads;
mod watch;

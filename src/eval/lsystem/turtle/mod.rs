//! The turtle interpretation of a word.
//!
//! The turtle has a position and an orthonormal frame, which turns, pitches and rolls rotate. Brackets push and pop its
//! state. Each symbol's action is looked up once, and what the turtle draws goes to a [`TurtleSink`].

mod action;
mod script;

use glam::{DMat3, DVec2, DVec3};

use super::motif::Motif;
use crate::ir::{Dialect, Generator, LSystem, Symbol, Turtle as TurtleSettings, direction};
use action::{AHEAD, Action, LEFT, fractint, usual};
pub use script::ScriptWriter;

/// A symbol with its first argument, which takes the place of the usual step or angle.
#[derive(Clone, Copy)]
pub struct Command {
    symbol: u32,
    argument: Option<f64>,
    /// For a turn, its cosine and sine.
    turn: DVec2,
}

/// All that a bracket saves.
#[derive(Clone, Copy)]
pub struct Pose {
    pub position: DVec3,
    pub frame: [DVec3; 3],
    /// Fractint's second heading, and -1 while its turns are mirrored.
    second: DVec2,
    handedness: f64,
    step: f64,
    pub width: f64,
    pub color_index: u32,
    /// The length that has been drawn on the way here. Motifs add nothing to it.
    pub way: f64,
    /// For the sink's own use: the limb of the skeleton that ends where the turtle stands.
    pub limb: Option<u32>,
}

/// Receives what the turtle draws.
pub trait TurtleSink {
    /// A line from `from` to where the turtle stands. The pose still has the way to `from`.
    fn line(&mut self, from: DVec3, pose: &mut Pose);
    /// A motif that starts where the turtle stands, along these axes.
    fn draw_motif(&mut self, _motif: &Motif, _axes: &DMat3, _pose: &Pose) {}
    /// Starts a polygon, which takes each vertex that is recorded until it is closed.
    fn open(&mut self, _pose: &Pose) {}
    fn record_vertex(&mut self, _point: DVec3) {}
    fn close(&mut self) {}
    /// A use where the turtle stands.
    fn place(&mut self, _pose: &Pose) {}
}

#[derive(Clone)]
pub struct Turtle {
    pub pose: Pose,
    saved: Vec<Pose>,
    /// After a cut, one more than the branches that have opened since.
    skipping: usize,
}

impl Turtle {
    /// Whether a cut has made it pass over symbols.
    pub fn is_skipping(&self) -> bool {
        self.skipping > 0
    }

    /// About how many words of memory a copy takes.
    pub fn size(&self) -> usize {
        self.saved.len() * size_of::<Pose>() / 8
    }
}

/// What each symbol does, and the settings that all of a system's turtles share.
pub struct TurtleInterpreter {
    actions: Vec<Action>,
    motifs: Vec<Motif>,
    settings: TurtleSettings,
    /// The cosine and sine of the usual turn, and of turning around.
    turn: DVec2,
    about_turn: DVec2,
    palette_size: f64,
    /// The colour index is the count of open brackets instead.
    counts_levels: bool,
}

impl TurtleInterpreter {
    pub fn new(system: &LSystem, palette_size: usize) -> Self {
        let (mut settings, is_fractint) = (system.turtle.clone(), system.turtle.dialect == Dialect::Fractint);
        if !system.is_spatial() {
            settings.tropism.z = 0.0;
        }
        // Fractint turns around by whole turns, which falls short of half a circle if their number is odd.
        let around = (180.0 / settings.angle.abs() + 1e-6).floor() * settings.angle.abs();
        let is_short = is_fractint && (around - 180.0).abs() > 1e-6;
        let action = |(number, symbol): (u32, &Symbol)| match system.used_define(number) {
            Some(_) => Action::Place,
            None if is_fractint => fractint(&symbol.name),
            None => usual(&symbol.name),
        };
        Self {
            actions: (0..).zip(&system.symbols).map(action).collect(),
            motifs: Vec::new(),
            turn: direction(settings.angle),
            about_turn: direction(if is_short { -around } else { 180.0 }),
            settings,
            palette_size: palette_size.max(1) as f64,
            counts_levels: false,
        }
    }

    /// Makes the colour index the count of open brackets, which no symbol then changes.
    pub fn count_levels(&mut self) {
        let picks_a_color =
            |action: &&mut Action| matches!(action, Action::NextColor | Action::SetColor | Action::ShiftColor(_));
        self.actions.iter_mut().filter(picks_a_color).for_each(|action| *action = Action::Nothing);
        (self.counts_levels, self.palette_size) = (true, 1.0);
    }

    pub fn start(&self) -> Turtle {
        let heading = direction(self.settings.heading);
        let frame = match self.settings.dialect {
            Dialect::Spatial { .. } => [heading, heading.perp()].map(|axis| DVec3::new(axis.x, 0.0, axis.y)),
            _ => [heading, heading.perp()].map(|axis| axis.extend(0.0)),
        };
        let pose = Pose {
            position: DVec3::ZERO,
            frame: [frame[0], frame[1], frame[0].cross(frame[1])],
            second: heading,
            handedness: 1.0,
            step: self.settings.step,
            width: 1.0,
            color_index: if self.settings.dialect == Dialect::Fractint { self.color_index(15.0) } else { 0 },
            way: 0.0,
            limb: None,
        };
        Turtle { pose, saved: Vec::new(), skipping: 0 }
    }

    /// A turtle whose axes lie along x, y and z, for drawing a motif.
    pub fn at_the_origin(&self) -> Turtle {
        let mut turtle = self.start();
        turtle.pose.frame = DVec3::AXES;
        turtle
    }

    /// Whether a word draws the same figure wherever the turtle starts, and changes only its place and its axes.
    pub fn is_rigid(&self) -> bool {
        use Action::*;
        !self.counts_levels
            && self.settings.tropism == DVec3::ZERO
            && self
                .actions
                .iter()
                .all(|action| matches!(action, Nothing | Move { .. } | Turn(..) | TurnAround | Save | Restore | Place))
    }

    /// Makes each of these symbols draw its motif, in place of its own action.
    pub fn set_motifs(&mut self, motifs: Vec<(u32, Motif)>) {
        for (symbol, motif) in motifs {
            self.actions[symbol as usize] = Action::DrawMotif(self.motifs.len());
            self.motifs.push(motif);
        }
    }

    fn color_index(&self, number: f64) -> u32 {
        number.floor().rem_euclid(self.palette_size) as u32
    }

    pub fn has_motifs(&self) -> bool {
        !self.motifs.is_empty()
    }

    /// What carrying a symbol out is worth, in symbols that have no motif. Several of those go to each segment.
    pub fn effort(&self, symbol: u32) -> usize {
        match self.actions[symbol as usize] {
            Action::DrawMotif(number) => 1 + 8 * self.motifs[number].lines.segments(),
            _ => 1,
        }
    }

    #[inline(always)]
    fn command(&self, symbol: u32, argument: Option<f64>) -> Command {
        let angle = argument.filter(|_| matches!(self.actions[symbol as usize], Action::Turn(..)));
        Command { symbol, argument, turn: angle.map_or(self.turn, direction) }
    }

    /// Carries out one symbol, with its first argument.
    #[inline]
    pub fn act(&self, turtle: &mut Turtle, symbol: u32, argument: Option<f64>, sink: &mut impl TurtleSink) {
        self.perform(turtle, self.command(symbol, argument), sink);
    }

    #[inline(always)]
    pub fn perform(
        &self,
        turtle: &mut Turtle,
        Command { symbol, argument, turn }: Command,
        sink: &mut impl TurtleSink,
    ) {
        let (action, pose) = (self.actions[symbol as usize], &mut turtle.pose);
        if turtle.skipping > 0 {
            turtle.skipping =
                turtle.skipping + usize::from(action == Action::Save) - usize::from(action == Action::Restore);
            if turtle.skipping > 0 {
                return;
            }
        }
        match action {
            Action::Nothing => {}
            Action::Move { draws, is_vertex } => {
                pose.go(pose.frame[AHEAD], argument, draws, sink);
                if is_vertex {
                    sink.record_vertex(pose.position);
                }
                if draws && self.settings.tropism != DVec3::ZERO {
                    pose.bend(self.settings.tropism * self.settings.elasticity);
                }
            }
            Action::Turn(from, toward) => pose.turn(from, toward, turn.with_y(turn.y * pose.handedness)),
            Action::DrawMotif(number) => {
                let (motif, axes) =
                    (&self.motifs[number], DMat3::from_cols(pose.frame[0], pose.frame[1], pose.frame[2]));
                sink.draw_motif(motif, &axes, pose);
                // Rounding in a motif's turn would otherwise stretch the axes a little more each time.
                let (ahead, up) = ((axes * motif.turn.x_axis).normalize(), (axes * motif.turn.z_axis).normalize());
                (pose.position, pose.frame) = (pose.position + axes * motif.end, [ahead, up.cross(ahead), up]);
            }
            Action::Save => {
                turtle.saved.extend_from_slice(std::slice::from_ref(pose));
                pose.color_index += u32::from(self.counts_levels);
            }
            Action::Restore => {
                if let Some(saved) = turtle.saved.last() {
                    *pose = *saved;
                    turtle.saved.pop();
                }
            }
            Action::Open => sink.open(pose),
            Action::Place => sink.place(pose),
            Action::RecordVertex => sink.record_vertex(pose.position),
            Action::Close => sink.close(),
            Action::Cut => turtle.skipping = 1,
            Action::SecondMove { draws } => pose.go(pose.second.extend(0.0), argument, draws, sink),
            _ => self.adjust(pose, action, argument),
        }
    }

    /// The rarer actions, which draw nothing.
    fn adjust(&self, pose: &mut Pose, action: Action, argument: Option<f64>) {
        match action {
            Action::TurnAround => pose.turn(AHEAD, LEFT, self.about_turn),
            Action::Level => pose.level(),
            Action::Taper => pose.width = argument.map_or(pose.width * self.settings.taper, f64::abs),
            Action::NextColor => {
                pose.color_index = self.color_index(argument.unwrap_or(f64::from(pose.color_index) + 1.0))
            }
            Action::Stretch => pose.step *= argument.unwrap_or(1.0),
            Action::SecondTurn(sign) => {
                pose.second =
                    pose.second.rotate(direction(sign * pose.handedness * argument.unwrap_or(self.settings.angle)));
            }
            Action::Mirror => pose.handedness = -pose.handedness,
            Action::SetColor => pose.color_index = self.color_index(argument.unwrap_or(0.0)),
            // Colour 0 is the background, which a shift steps over.
            Action::ShiftColor(sign) => {
                let shifted = self.color_index(f64::from(pose.color_index) + sign * argument.unwrap_or(1.0).trunc());
                pose.color_index = if shifted == 0 { self.color_index(sign) } else { shifted };
            }
            _ => {}
        }
    }
}

impl Pose {
    #[inline(always)]
    fn go(&mut self, heading: DVec3, distance: Option<f64>, draws: bool, sink: &mut impl TurtleSink) {
        let (from, distance) = (self.position, distance.unwrap_or(self.step));
        self.position += heading * distance;
        if draws {
            sink.line(from, self);
            self.way += distance.abs();
        } else {
            self.limb = None;
        }
    }

    /// Rotates axis `from` toward axis `toward`, by the angle whose cosine and sine are `by`.
    #[inline(always)]
    fn turn(&mut self, from: usize, toward: usize, by: DVec2) {
        let (a, b) = (self.frame[from], self.frame[toward]);
        (self.frame[from], self.frame[toward]) = (a * by.x + b * by.y, b * by.x - a * by.y);
    }

    /// Tropism: rotates the frame toward the pull, by as many radians as its part across the heading (Rodrigues'
    /// formula).
    fn bend(&mut self, pull: DVec3) {
        let (axis, angle) = self.frame[AHEAD].cross(pull).normalize_and_length();
        let (sin, cos) = libm::sincos(angle);
        self.frame =
            self.frame.map(|vector| vector * cos + axis.cross(vector) * sin + axis * axis.dot(vector) * (1.0 - cos));
    }

    fn level(&mut self) {
        let (ahead, left) = (self.frame[AHEAD], DVec3::Z.cross(self.frame[AHEAD]));
        if left.length() > 1e-9 {
            self.frame = [ahead, left.normalize(), ahead.cross(left.normalize())];
        }
    }
}

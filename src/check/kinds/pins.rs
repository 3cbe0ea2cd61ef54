//! Reads `fix` lines and a terrain's `midpoints`, which both become pins.
//!
//! A pin names its vertex by how subdivision reaches it, as in `mid(1, mid(1, 2))`. That is resolved here to a site in
//! a face of the initiator, without subdividing anything.

use super::BlockContext;
use super::sites::Vertex;
use crate::check::language::{Interpreter, Operand};
use crate::check::settings::Settings;
use crate::diagnostic::{Code, Diagnostic, Fault, Log, PropertyName, Reported, Span, words};
use crate::ir::{Initiator, MAX_TERRAIN_DEPTH, NOH_PARENTS, Pin};
use crate::random::Key;
use crate::schema::terrain::{INITIATOR, MIDPOINTS};
use crate::schema::{FIX, Range, brownian};
use crate::syntax::{self, Block, Expr, ExprKind};

struct Reader<'a, 'b> {
    interpreter: &'a mut Interpreter<'b>,
    key: Key,
    points: usize,
    /// The last point is the first again.
    is_ring: bool,
    /// Nothing for an outline, which has no numbered points.
    faces: Option<Vec<Vec<u32>>>,
}

/// A terrain's pins.
pub fn read(context: &mut BlockContext, settings: &mut Settings, initiator: &Initiator) -> Vec<Pin> {
    let BlockContext { ref mut interpreter, key, block, .. } = *context;
    if block.pins.is_empty() && !settings.is_written(MIDPOINTS) {
        return Vec::new();
    }
    let faces = initiator.faces();
    let placed = midpoints(settings, initiator, &faces, &mut interpreter.log);
    let faces = (!matches!(initiator, Initiator::Outline(_))).then_some(faces);
    Reader { interpreter, key, points: initiator.points().len(), is_ring: false, faces }.fixes(block, settings, placed)
}

/// A line's pins. Each of its segments is a face of two corners.
pub fn read_on_line(context: &mut BlockContext, settings: &mut Settings) -> Vec<Pin> {
    let BlockContext { ref mut interpreter, key, block, .. } = *context;
    let line = settings.get(brownian::INITIATOR);
    let (points, is_ring) = (line.len(), line.len() > 2 && line.first() == line.last());
    let distinct = (points - usize::from(is_ring)) as u32;
    let faces = Some((1..points as u32).map(|end| vec![end - 1, end % distinct]).collect());
    Reader { interpreter, key, points, is_ring, faces }.fixes(block, settings, Vec::new())
}

/// The expressions in a `fix` line: its value, and the numbers of the points that its midpoints lie between.
pub fn pin_expressions(pin: &syntax::Pin) -> Vec<&Expr> {
    let (mut found, mut waiting) = (vec![&pin.value], vec![(&pin.site, false)]);
    while let Some((site, is_an_end)) = waiting.pop() {
        match &site.kind {
            ExprKind::Call(name, ends) if name.text == "mid" => waiting.extend(ends.iter().map(|end| (end, true))),
            _ => found.extend(is_an_end.then_some(site)),
        }
    }
    found
}

/// The pins for Noh's numbered midpoints of one triangle, each with its place in the source.
fn midpoints(settings: &mut Settings, initiator: &Initiator, faces: &[Vec<u32>], log: &mut Log) -> Vec<(Pin, Span)> {
    let Some(written) = settings.written(MIDPOINTS).cloned() else { return Vec::new() };
    let points = settings.get(MIDPOINTS);
    let problem = match points.len() {
        _ if initiator.single_face::<3>().is_none() => Some((
            "`midpoints` numbers the midpoints of one triangle".into(),
            "on other shapes, write `fix mid(1, 2) = (x, y, z)` or `through`",
        )),
        3 | 12 => None,
        count => Some((
            format!("`midpoints` takes 3 or 12 points, and this list has {count}"),
            "to pin only some, write `fix mid(1, 2) = (x, y, z)`",
        )),
    };
    if let Some((message, help)) = problem {
        settings.report(Fault::error(Code::ControlPoint, MIDPOINTS, message, help).depends_on(INITIATOR), log);
        return Vec::new();
    }
    let mut vertices: Vec<Vertex> = (0..3).filter_map(|point| Vertex::corner(faces, point)).collect();
    for [a, b] in NOH_PARENTS {
        let halved = vertices.get(a - 1).zip(vertices.get(b - 1)).and_then(|(a, b)| a.mid(b, faces));
        vertices.extend(halved);
    }
    let place = |index: usize| written.items.get(index).copied().unwrap_or(written.value);
    let pins = vertices.iter().skip(3).zip(points).map(|(vertex, to)| Pin { site: vertex.site(), to });
    pins.enumerate().map(|(index, pin)| (pin, place(index))).collect()
}

impl Reader<'_, '_> {
    /// Adds the block's `fix` lines to `placed`. Every pin's place in the source is recorded as an item of `fix`.
    fn fixes(mut self, block: &Block, settings: &mut Settings, mut placed: Vec<(Pin, Span)>) -> Vec<Pin> {
        for pin in &block.pins {
            let to = self.value(&pin.value, "fix").and_then(|operand| {
                operand
                    .point()
                    .map_err(|error| self.interpreter.log.add(error.help("write it as `fix mid(1, 2) = (3, 1, 0)`")))
            });
            let vertex = match self.faces {
                _ if settings.is_broken(INITIATOR) => Err(Reported),
                None => {
                    let error = Diagnostic::error(
                        Code::Conflict,
                        pin.keyword,
                        "an `outline` has no numbered corners for `fix` to start from",
                    );
                    Err(self.interpreter.log.add(error.help("give heights on an island with `through: [(x, y, z)]`")))
                }
                Some(_) => self.midpoint(&pin.site),
            };
            match (vertex, to) {
                (Ok(vertex), Ok(to)) => {
                    placed.push((Pin { site: vertex.site(), to }, pin.site.span.to(pin.value.span)))
                }
                _ => settings.mark_broken(PropertyName::BLOCK),
            }
        }
        let (pins, items): (Vec<Pin>, Vec<Span>) = placed.into_iter().unzip();
        settings.set_entries(FIX, items);
        pins
    }

    fn faces(&self) -> &[Vec<u32>] {
        self.faces.as_deref().unwrap_or_default()
    }

    fn value<'e>(&mut self, expr: &'e Expr, receiver: &'e str) -> Result<Operand<'e>, Reported> {
        self.key = self.key.with_name(receiver);
        Ok(Operand::new(self.interpreter.run(expr, Vec::new(), self.key)?, expr, receiver))
    }

    fn fault(&mut self, span: Span, message: impl Into<String>, help: &str) -> Reported {
        self.interpreter.log.add(Diagnostic::error(Code::ControlPoint, span, message).help(help))
    }

    fn midpoint(&mut self, expr: &Expr) -> Result<Vertex, Reported> {
        let ends = match &expr.kind {
            ExprKind::Call(name, ends) if name.text == "mid" && ends.len() == 2 => ends,
            ExprKind::Broken => return Err(Reported),
            _ => {
                let help = "write it as `fix mid(1, 2) = (3, 1, 0)`; corners are set in `initiator`";
                return Err(self.fault(expr.span, "`fix` needs the midpoint of two points here", help));
            }
        };
        let (a, b) = (self.vertex(&ends[0]), self.vertex(&ends[1]));
        match a?.mid(&b?, self.faces()) {
            Some(vertex) if vertex.site().level <= MAX_TERRAIN_DEPTH => Ok(vertex),
            Some(_) => Err(self.fault(
                expr.span,
                format!("this lies more than {MAX_TERRAIN_DEPTH} levels down"),
                "pin a coarser point",
            )),
            None => {
                let help =
                    "name the two ends of one edge, as in `mid(1, mid(1, 2))`; to set a height anywhere, use `through`";
                Err(self.fault(expr.span, "no edge joins these two points, so they have no midpoint", help))
            }
        }
    }

    fn vertex(&mut self, expr: &Expr) -> Result<Vertex, Reported> {
        if matches!(&expr.kind, ExprKind::Call(name, _) if name.text == "mid") {
            return self.midpoint(expr);
        }
        let operand = self.value(expr, "mid")?;
        let number = operand
            .number()
            .map_err(|error| self.interpreter.log.add(error.help("corners go by their numbers: `mid(1, 2)`")))?;
        let corner = Range::whole(1, self.points as u64).admits(number).then(|| {
            Vertex::corner(self.faces(), (number as u32 - 1) % (self.points as u32 - u32::from(self.is_ring)))
        });
        corner.flatten().ok_or_else(|| {
            let help = format!(
                "its points are numbered from 1 to {}; a midpoint is named by `mid`, as in `mid(1, mid(1, 2))`",
                self.points
            );
            self.fault(expr.span, format!("the initiator has no point {}", words::number(number)), &help)
        })
    }
}

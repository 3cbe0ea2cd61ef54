//! What each symbol tells the turtle to do, in frac's own dialect and in Fractint's.

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Nothing,
    Move {
        draws: bool,
        is_vertex: bool,
    },
    /// Turns one axis of the frame toward another.
    Turn(usize, usize),
    TurnAround,
    /// Rolls until the left axis is horizontal.
    Level,
    Save,
    Restore,
    Open,
    RecordVertex,
    Close,
    Taper,
    NextColor,
    Stretch,
    /// Skips the rest of the branch.
    Cut,
    /// Uses a `define`.
    Place,
    /// Draws the memoised figure with this number.
    DrawMotif(usize),
    // Only Fractint has the rest.
    SecondMove {
        draws: bool,
    },
    SecondTurn(f64),
    Mirror,
    SetColor,
    ShiftColor(f64),
}

impl Action {
    /// Whether it changes nothing but the pose, so that the end of a branch undoes it.
    #[inline]
    pub fn only_adjusts(self) -> bool {
        use Action::*;
        matches!(
            self,
            Turn(..)
                | TurnAround
                | Level
                | Taper
                | NextColor
                | Stretch
                | SecondTurn(_)
                | Mirror
                | SetColor
                | ShiftColor(_)
        )
    }
}

/// The axes of the turtle's frame.
pub const AHEAD: usize = 0;
pub const LEFT: usize = 1;
pub const UP: usize = 2;

pub fn usual(name: &str) -> Action {
    match name {
        "F" | "G" | "f" | "g" => {
            Action::Move { draws: matches!(name, "F" | "G"), is_vertex: matches!(name, "F" | "f") }
        }
        "+" => Action::Turn(AHEAD, LEFT),
        "-" => Action::Turn(LEFT, AHEAD),
        "^" => Action::Turn(AHEAD, UP),
        "&" => Action::Turn(UP, AHEAD),
        "/" => Action::Turn(LEFT, UP),
        "\\" => Action::Turn(UP, LEFT),
        "|" => Action::TurnAround,
        "$" => Action::Level,
        "[" => Action::Save,
        "]" => Action::Restore,
        "{" => Action::Open,
        "." => Action::RecordVertex,
        "}" => Action::Close,
        "!" => Action::Taper,
        "'" => Action::NextColor,
        "@" => Action::Stretch,
        "%" => Action::Cut,
        _ => Action::Nothing,
    }
}

pub fn fractint(name: &str) -> Action {
    match name {
        "F" | "f" | "G" | "g" => Action::Move { draws: matches!(name, "F" | "f"), is_vertex: false },
        "D" | "d" | "M" | "m" => Action::SecondMove { draws: matches!(name, "D" | "d") },
        "\\" => Action::SecondTurn(1.0),
        "/" => Action::SecondTurn(-1.0),
        "!" => Action::Mirror,
        "C" | "c" => Action::SetColor,
        "<" => Action::ShiftColor(1.0),
        ">" => Action::ShiftColor(-1.0),
        "+" | "-" | "|" | "[" | "]" | "@" => usual(name),
        _ => Action::Nothing,
    }
}

#[test]
fn the_checker_knows_just_the_symbols_that_the_turtle_acts_on() {
    use crate::ir::Dialect;
    for name in ('!'..='~').map(String::from) {
        assert_eq!(usual(&name) != Action::Nothing, Dialect::Flat.arguments_of(&name).is_some(), "{name}");
        assert_eq!(fractint(&name) != Action::Nothing, Dialect::Fractint.arguments_of(&name).is_some(), "{name}");
    }
}

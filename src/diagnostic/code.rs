//! The stable name of each kind of fault.
//!
//! One list gives the enum, the names that are printed, and the table in the manual, which has a section on each.

macro_rules! codes {
    ($($variant:ident $name:literal $meaning:literal,)*) => {
        /// Scripts match on these names, so a name never changes or takes on another meaning.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Code {
            $(#[doc = $meaning] $variant,)*
        }

        impl Code {
            /// Every name with its meaning.
            pub const ALL: &[(&str, &str)] = &[$(($name, $meaning),)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax" "The text is not written the way the language needs.",
    ForeignSyntax "foreign-syntax" "A spelling from another language, such as `=` for `:` or a `//` comment.",
    Bracket "bracket" "A bracket, brace or quote has no partner.",
    Misplaced "misplaced" "A property outside a block, a statement inside an object, or a `define`, a `use` or a part of the stage inside braces.",
    UnknownKind "unknown-kind" "A block starts with a word that names no kind.",
    UnknownProperty "unknown-property" "This kind has no such property.",
    UnknownName "unknown-name" "No earlier `let`, parameter or built-in has this name.",
    UnknownWord "unknown-word" "The property does not offer this word.",
    UnknownColor "unknown-color" "The text is not a CSS colour.",
    Duplicate "duplicate" "A name, a property or a block is given twice.",
    Missing "missing-property" "A block lacks a property that it needs.",
    Conflict "conflict" "Two settings cannot be used together.",
    Recursion "recursion" "A `let` uses itself, a `define` uses itself without end, or files `use` each other in a circle.",
    Arguments "arguments" "A function is given the wrong number of values.",
    Type "wrong-type" "A value is of the wrong sort, such as text for a number.",
    Range "out-of-range" "A number is too small, too large or not whole.",
    Undefined "undefined" "A result is infinite or has no value, such as 1 / 0.",
    Shape "bad-shape" "An initiator, generator, outline or mesh cannot be used as it is.",
    ControlPoint "control-point" "A `fix`, `midpoints` or `through` point cannot be met, or lies off the surface.",
    Fold "fold" "A pinned point turns a face over (a warning).",
    NoEffect "no-effect" "A setting changes nothing in this scene (a warning).",
    DeadRule "dead-rule" "An L-system's rule can never fire (a warning).",
    LikelyMistake "likely-mistake" "The text has a meaning, but probably not the one that was intended (a warning).",
    Empty "draws-nothing" "An object comes to nothing that can be seen, or a picture is blank or one flat colour (a warning).",
    Body "no-body" "A solid has no boundary, or no such cycle, where it is looked for.",
    Cut "cut-body" "A solid reaches past its `bounds` (a warning).",
    Precision "precision" "Details are too small for the numbers that must hold them. It is a warning, unless a `radius` is past the reach of its map.",
    TooLarge "too-large" "The scene asks for more segments, faces or points than `--limit` allows.",
    Memory "out-of-memory" "The scene needs more memory than `--memory` allows.",
    Limit "limit" "One of the fixed limits is passed.",
    File "file" "A file cannot be read, or lies outside the scene's folder.",
    Data "bad-data" "A CSV, GeoJSON, OBJ, Fractint or RON file cannot be understood.",
    Format "format" "The output format can hold nothing of the scene, or (a warning) leaves something out, may be too large to open, or will not match other tiles.",
    Print "will-not-print" "An object in an STL or a 3MF is not a closed body, or is fused into several (a warning).",
}

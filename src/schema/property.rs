//! The declaration of one property: its name, type, range, default and help.
//!
//! A declaration is a constant whose type parameter is the Rust type of its value. The checker reads a block through
//! these constants and faults name them, so a misspelt name or a wrong type does not compile.

use std::marker::PhantomData;

use super::Type;
use crate::diagnostic::PropertyName;

/// A property whose value is read as a `T`. Lists of a kind's properties leave `T` out.
pub struct Property<T = ()> {
    pub name: PropertyName,
    pub takes: Type,
    pub sample: Sample,
    /// What other programs call it, for suggestions.
    pub also_known_as: &'static [&'static str],
    /// Those of its words and variables that are newer than it. They give way to a `let` of the same name, so that
    /// older
    /// scenes keep their meaning.
    pub later_names: &'static [&'static str],
    /// One sentence.
    pub help: &'static str,
    value: PhantomData<fn() -> T>,
}

/// A value as it would be written in a scene.
#[derive(Clone, Copy)]
pub enum Sample {
    Default(&'static str),
    /// For a property that has no default.
    Example(&'static str),
}

impl<T> Clone for Property<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Property<T> {}

impl<T> From<Property<T>> for PropertyName {
    fn from(property: Property<T>) -> Self {
        property.name
    }
}

impl<T> Property<T> {
    pub(super) const fn new(takes: Type, sample: Sample) -> Self {
        Self {
            name: PropertyName::BLOCK,
            takes,
            sample,
            also_known_as: &[],
            later_names: &[],
            help: "",
            value: PhantomData,
        }
    }

    pub(super) const fn known_as(self, also_known_as: &'static [&'static str]) -> Self {
        Self { also_known_as, ..self }
    }

    pub(super) const fn gained(self, later_names: &'static [&'static str]) -> Self {
        Self { later_names, ..self }
    }

    /// For a shared property whose default differs in one kind.
    pub(super) const fn with_default(self, default: &'static str) -> Self {
        Self { sample: Sample::Default(default), ..self }
    }

    /// Without any help of its own, a shared property keeps what it has.
    pub(super) const fn declared(self, name: &'static [u8], help: &'static str) -> Self {
        let name = PropertyName::declare(if let Ok(name) = str::from_utf8(name) { name } else { "" });
        Self { name, help: if help.is_empty() { self.help } else { help.trim_ascii() }, ..self }
    }

    /// The same declaration, to be read as another type.
    pub(super) const fn cast<U>(self) -> Property<U> {
        let Self { name, takes, sample, also_known_as, later_names, help, .. } = self;
        Property { name, takes, sample, also_known_as, later_names, help, value: PhantomData }
    }

    /// A whole line that sets it.
    pub fn example(&self) -> String {
        let (Sample::Default(value) | Sample::Example(value)) = self.sample;
        format!("{}: {value}", self.name)
    }
}

pub(super) const fn lower_case<const N: usize>(name: &str) -> [u8; N] {
    let mut bytes = [0; N];
    bytes.copy_from_slice(name.as_bytes());
    bytes.make_ascii_lowercase();
    bytes
}

/// Declares a constant for each property, and lists them all in the constant that is named first.
///
/// A property's name is its constant's in lower case, and its doc comment is the help that users see. A kind that has
/// faces writes `with_material` after the list's name, which adds the shared properties of their surface.
macro_rules! properties {
    ($list:ident, with_material; $($declarations:tt)*) => {
        $crate::schema::properties! { $list, SHADING, GLOSS, METAL, GLASS, TRANSLUCENT, EMIT; $($declarations)* }
    };
    ($list:ident $(, $shared:ident)*; $($(#[doc = $help:literal])* $name:ident: $type:ty = $declaration:expr;)*) => {
        $(
            $(#[doc = $help])*
            pub const $name: $crate::schema::Property<$type> = $declaration.declared(
                &const { $crate::schema::property::lower_case::<{ stringify!($name).len() }>(stringify!($name)) },
                concat!($($help),*),
            );
        )*
        pub const $list: &[$crate::schema::Property] = &[$($name.cast(),)* $($crate::schema::shared::$shared.cast(),)*];
    };
}
pub(super) use properties;

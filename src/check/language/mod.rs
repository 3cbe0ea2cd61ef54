//! Values and expressions.
//!
//! One interpreter serves both plain values and formulas such as a colour by height. Every real number is either
//! known or a step on a [`Tape`], and an operation on known numbers is simply carried out.

mod interpreter;
mod operand;
mod operators;
pub mod quaternion;
mod resolve;
mod scope;
mod tape;
mod value;

pub use interpreter::{Definition, Global, Interpreter};
pub use operand::Operand;
pub use operators::blend;
pub use resolve::{CONSTANTS, NameContext, Target};
pub use scope::Scope;
pub use tape::{MAX_FORMULA_STEPS, Real, Tape};
pub use value::{MAX_LIST, Value};

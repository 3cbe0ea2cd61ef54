//! The expression language: its values, name resolution and interpreter.
//!
//! One interpreter serves both plain values and formulas, such as a colour by height, by partial evaluation. Every real
//! number is either known, or a step on a [`Tape`]. An operation on known numbers is carried out, and any other is
//! recorded. Functions are inlined and loops unrolled on the way, so a formula comes out as a flat list of steps.

mod interpreter;
mod operand;
mod operators;
mod resolve;
mod scope;
mod value;

pub use crate::ir::{MAX_FORMULA_STEPS, Real, Tape, quaternion};
pub use interpreter::{Definition, Global, Interpreter, Turns};
pub use operand::Operand;
pub use operators::{blend, index};
pub use resolve::{CLOCKS, CONSTANTS, Clock, Dependencies, InnerName, NameContext, Target};
pub use scope::Scope;
pub use value::{MAX_LIST, Value};

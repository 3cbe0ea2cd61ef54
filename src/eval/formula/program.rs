//! Compiles a formula to instructions for an accumulator machine.
//!
//! A step with one use is computed in the accumulator, which stays in the processor's registers, and is never stored. A
//! product that feeds a sum becomes one instruction, though still with two roundings. So a polynomial runs with few
//! loads and stores.

use rustc_hash::FxHashMap;

use super::calls::Call;
use crate::ir::{Binary, Formula, Step, Unary};

/// The numbers name registers. A step's register has the step's own number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Instruction {
    Load(u32),
    LoadProduct(u32, u32),
    Add(u32),
    Subtract(u32),
    Multiply(u32),
    Divide(u32),
    AddProduct(u32, u32),
    SubtractProduct(u32, u32),
    Double,
    Sqrt,
    Abs,
    Negate,
    Floor,
    Min(u32),
    Max(u32),
    Less(u32),
    AtMost(u32),
    Equal(u32),
    /// The accumulator is the condition.
    Select(u32, u32),
    Store(u32),
    /// Works a long step out, from registers to its register.
    Call(Call),
}

#[derive(Debug, Clone)]
pub struct Program {
    pub formula: Formula,
    pub instructions: Vec<Instruction>,
}

struct Compiler<'a> {
    steps: &'a [Step],
    uses: Vec<u32>,
    is_stored: Vec<bool>,
    /// The step that is the sine of each angle, and the one that is its cosine.
    sines: FxHashMap<(u32, bool), u32>,
    instructions: Vec<Instruction>,
}

impl Program {
    pub fn new(formula: &Formula) -> Self {
        let steps = &formula.steps[..];
        let mut uses = vec![0; steps.len()];
        for step in steps {
            match *step {
                Step::Binary(Binary::Add, a, b) if a == b => uses[a as usize] += 1,
                step => step.operands().for_each(|operand| uses[operand as usize] += 1),
            }
        }
        // An output must be stored, so it counts as having several uses.
        formula.outputs.iter().for_each(|&output| uses[output as usize] += 2);
        let is_stored = steps.iter().map(|step| matches!(step, Step::Input(_) | Step::Constant(_))).collect();
        let sines = (0..).zip(steps).filter_map(|(index, &step)| Some((angle_of(step)?, index))).collect();
        let mut compiler = Compiler { steps, uses, is_stored, sines, instructions: Vec::new() };
        // The compiler recurses over operands. Storing every step that ends a chain of 64 bounds that depth for any
        // formula.
        let mut depths = vec![0; steps.len()];
        for (index, step) in steps.iter().enumerate() {
            depths[index] = step.operands().map(|operand| depths[operand as usize] + 1).max().unwrap_or(0);
            if depths[index] > 64 {
                compiler.store(index as u32);
                depths[index] = 0;
            }
        }
        formula.outputs.iter().for_each(|&output| _ = compiler.store(output));
        Self { formula: formula.clone(), instructions: compiler.instructions }
    }
}

/// The operand of a sine or a cosine, and whether it is the cosine.
fn angle_of(step: Step) -> Option<(u32, bool)> {
    match step {
        Step::Unary(operation @ (Unary::Sin | Unary::Cos), angle) => Some((angle, operation == Unary::Cos)),
        _ => None,
    }
}

impl Compiler<'_> {
    /// Makes sure that a step's register holds its result, and returns the register's number.
    fn store(&mut self, step: u32) -> u32 {
        if !self.is_stored[step as usize] {
            if self.emit(step) {
                self.instructions.push(Instruction::Store(step));
            }
            self.is_stored[step as usize] = true;
        }
        step
    }

    /// The cosine that goes with a sine, or the sine with a cosine.
    fn twin(&self, step: Step) -> Option<u32> {
        let (angle, is_cosine) = angle_of(step)?;
        self.sines.get(&(angle, !is_cosine)).copied()
    }

    fn is_single_use(&self, step: u32) -> bool {
        self.uses[step as usize] == 1 && !self.is_stored[step as usize]
    }

    /// Brings a step into the accumulator.
    fn load(&mut self, step: u32) {
        if self.is_single_use(step) && self.emit(step) {
            return;
        }
        self.is_stored[step as usize] |=
            matches!(self.instructions.last(), Some(Instruction::Call(call)) if call.step == step);
        self.store(step);
        if self.instructions.last() != Some(&Instruction::Store(step)) {
            self.instructions.push(Instruction::Load(step));
        }
    }

    /// Emits the instructions for a step. Returns whether its result is in the accumulator, and not in its register.
    fn emit(&mut self, step: u32) -> bool {
        use Instruction::*;
        let (first, then) = match self.steps[step as usize] {
            Step::Binary(Binary::Add, a, b) if a == b => (Some(a), Double),
            Step::Binary(operation @ (Binary::Add | Binary::Subtract), a, b) => {
                let adds = operation == Binary::Add;
                let (a, b) = if adds && !self.is_single_use(a) { (b, a) } else { (a, b) };
                (
                    Some(a),
                    match self.steps[b as usize] {
                        Step::Binary(Binary::Multiply, c, d) if self.is_single_use(b) => {
                            (if adds { AddProduct } else { SubtractProduct })(self.store(c), self.store(d))
                        }
                        _ => (if adds { Add } else { Subtract })(self.store(b)),
                    },
                )
            }
            Step::Binary(Binary::Multiply, a, b) if self.is_single_use(a) => (Some(a), Multiply(self.store(b))),
            Step::Binary(Binary::Multiply, a, b) => (None, LoadProduct(self.store(a), self.store(b))),
            Step::Binary(Binary::Divide, a, b) => (Some(a), Divide(self.store(b))),
            Step::Unary(Unary::Sqrt, a) => (Some(a), Sqrt),
            Step::Unary(Unary::Abs, a) => (Some(a), Abs),
            Step::Unary(Unary::Negate, a) => (Some(a), Negate),
            Step::Unary(Unary::Floor, a) => (Some(a), Floor),
            Step::Binary(Binary::Min, a, b) => (Some(a), Min(self.store(b))),
            Step::Binary(Binary::Max, a, b) => (Some(a), Max(self.store(b))),
            Step::Binary(Binary::Less, a, b) => (Some(a), Less(self.store(b))),
            Step::Binary(Binary::AtMost, a, b) => (Some(a), AtMost(self.store(b))),
            Step::Binary(Binary::Equal, a, b) => (Some(a), Equal(self.store(b))),
            Step::Select(a, b, c) => (Some(a), Select(self.store(b), self.store(c))),
            other => {
                other.operands().for_each(|operand| _ = self.store(operand));
                let twin = self.twin(other).filter(|&twin| !self.is_stored[twin as usize]);
                twin.into_iter().for_each(|twin| self.is_stored[twin as usize] = true);
                (None, Instruction::Call(self::Call { step, twin }))
            }
        };
        first.into_iter().for_each(|first| self.load(first));
        self.instructions.push(then);
        !matches!(then, Instruction::Call(_))
    }
}

//! Compiles a polynomial map to instructions for an accumulator that holds a whole complex number or quaternion.

use super::expression::{self, Node};
use super::{Instruction, PolynomialKernel, Slot};
use crate::eval::formula::Program;
use crate::eval::orbit::recurrence::Columns;
use crate::ir::orbit_input::{self, Part};
use crate::ir::{Formula, Orbit, Real, Step, Tape};

impl PolynomialKernel {
    /// Nothing unless the map is a polynomial, and the state holds only the iterate, or also its one derivative.
    /// `change` is that of the sample, for the derivative.
    pub fn of(orbit: &Orbit, columns: &Columns, change: f64) -> Option<Self> {
        let (parts, count) = (columns.parts, columns.count);
        // The kernel multiplies by zeros that the formula leaves out, which is the same only for finite numbers.
        if count > parts && (count != 4 || columns.derivatives != [2]) || !orbit.bailout.is_finite() {
            return None;
        }
        let mut tape = Tape::unbounded();
        let iterate =
            [0, 1, 2, 3].map(|axis| if axis < parts { tape.input(orbit_input::Z + axis as u32) } else { Real::ZERO });
        let next = tape.inline(&orbit.map, |tape, input| match Part::of(input) {
            Some(part) => iterate[part.axis as usize],
            None => tape.input(input),
        });
        let next = [0, 1, 2, 3].map(|axis| next.get(axis).copied().unwrap_or(Real::ZERO));
        let nodes = expression::recognize(&mut tape, next, iterate, parts)?;

        // The columns of each fixed node: its parts, and then those of its derivative.
        let along_x = |_: &mut Tape, input| if input == 0 { Real::Known(change) } else { Real::ZERO };
        let columns_of = |node: &Node| match node {
            Node::Fixed(value) => [&value[..parts], &tape.derivatives(&value[..count - parts], along_x)].concat(),
            _ => Vec::new(),
        };
        let fixed: Vec<Vec<Real>> = nodes.iter().map(columns_of).collect();
        let mut carried = Vec::new();
        for value in fixed.iter().flatten().filter(|value| matches!(value, Real::Varying(_))) {
            carried.extend((!carried.contains(value)).then_some(*value));
        }
        let registers = (0..(count + carried.len()) as u32).map(Step::Input).collect();
        let mut compiler = Compiler::new(&nodes, count, registers);
        for (node, values) in fixed.iter().enumerate().filter(|(_, values)| !values.is_empty()) {
            compiler.slots[node] = Some(compiler.slot(|column| match values[column] {
                Real::Known(constant) => Err(constant),
                value => Ok(count + carried.iter().position(|other| *other == value).unwrap_or(0)),
            }));
        }
        compiler.load(nodes.len() - 1);
        let last_term =
            if let Some(&Instruction::Add(slot)) = compiler.instructions.last() { Some(slot) } else { None };
        compiler.instructions.pop_if(|_| last_term.is_some());
        let keeps_k_zero = |instruction: &Instruction| {
            !matches!(instruction, Instruction::Multiply(_) | Instruction::MultiplyFromLeft(_))
        };
        Some(Self {
            keeps_k_zero: fixed.iter().all(|values| values.get(3).is_none_or(|k| *k == Real::ZERO))
                && compiler.instructions.iter().all(keeps_k_zero),
            instructions: compiler.instructions,
            last_term,
            setup: Program::new(&tape.finish(&carried)?),
            registers: Program::new(&Formula { steps: compiler.registers, outputs: Vec::new() }),
        })
    }
}

struct Compiler<'a> {
    nodes: &'a [Node],
    columns: usize,
    /// For each node, how many others read it, and where it is if it has been stored.
    uses: Vec<usize>,
    slots: Vec<Option<Slot>>,
    /// The node in the accumulator.
    held: Option<usize>,
    /// What each register holds at first.
    registers: Vec<Step>,
    instructions: Vec<Instruction>,
}

impl<'a> Compiler<'a> {
    /// Each step starts with the iterate in the accumulator. It is stored from there only if it is read again.
    fn new(nodes: &'a [Node], columns: usize, registers: Vec<Step>) -> Self {
        let mut uses = vec![0; nodes.len()];
        for node in nodes {
            match *node {
                Node::Iterate | Node::Fixed(_) => {}
                Node::Square(a) => uses[a] += 1,
                Node::Product(a, b) | Node::Sum(a, b) | Node::Difference(a, b) | Node::Quotient(a, b) => {
                    [a, b].into_iter().for_each(|operand| uses[operand] += 1)
                }
            }
        }
        let slots = vec![None; nodes.len()];
        let held = nodes.iter().position(|node| *node == Node::Iterate);
        Self { nodes, columns, uses, slots, held, registers, instructions: Vec::new() }
    }

    /// A slot from each column's register, or else from the value for a new one.
    fn slot(&mut self, register: impl Fn(usize) -> Result<usize, f64>) -> Slot {
        let mut slot = [0; 4];
        for (column, number) in slot[..self.columns].iter_mut().enumerate() {
            *number = register(column).unwrap_or_else(|value| {
                self.registers.push(Step::Constant(value));
                self.registers.len() - 1
            }) as u16;
        }
        slot
    }

    /// Makes sure that a node is in registers, and returns those.
    fn store(&mut self, node: usize) -> Slot {
        if self.nodes[node] == Node::Iterate && self.slots[node].is_none() {
            let slot = self.slot(|_| Err(0.0));
            self.instructions.insert(0, Instruction::Store(slot));
            self.slots[node] = Some(slot);
        }
        if self.slots[node].is_none() {
            self.load(node);
        }
        self.slots[node].unwrap_or_else(|| {
            let slot = self.slot(|_| Err(0.0));
            self.instructions.push(Instruction::Store(slot));
            *self.slots[node].insert(slot)
        })
    }

    /// Brings a node into the accumulator.
    fn load(&mut self, node: usize) {
        use Instruction::*;
        if self.held == Some(node) {
            return;
        }
        let is_real = |node: usize| matches!(self.nodes[node], Node::Fixed([_, Real::ZERO, Real::ZERO, Real::ZERO]));
        let instruction = match self.nodes[node] {
            Node::Iterate | Node::Fixed(_) => Load(self.store(node)),
            _ if self.slots[node].is_some() => Load(self.store(node)),
            Node::Square(a) => {
                self.load(a);
                Square
            }
            Node::Product(a, b) | Node::Product(b, a) if is_real(b) => self.with(a, b, Scale),
            Node::Product(a, b) => self.either_way([a, b], Multiply, MultiplyFromLeft),
            Node::Sum(a, b) => self.either_way([a, b], Add, Add),
            Node::Difference(a, b) => self.either_way([a, b], Subtract, SubtractFrom),
            Node::Quotient(a, b) => self.with(a, b, Divide),
        };
        self.instructions.push(instruction);
        self.held = Some(node);
        if self.uses[node] > 1 && self.slots[node].is_none() {
            self.store(node);
        }
    }

    /// Loads one operand, and returns an instruction on the other.
    fn with(&mut self, held: usize, stored: usize, instruction: fn(Slot) -> Instruction) -> Instruction {
        let slot = self.store(stored);
        self.load(held);
        instruction(slot)
    }

    /// The same, with the operand in the accumulator that spares a store or a load.
    fn either_way(
        &mut self,
        [a, b]: [usize; 2],
        forward: fn(Slot) -> Instruction,
        reversed: fn(Slot) -> Instruction,
    ) -> Instruction {
        let is_at_hand = |node: usize| self.slots[node].is_some() || self.nodes[node] == Node::Iterate;
        match is_at_hand(a) && (!is_at_hand(b) || self.held == Some(b)) {
            true => self.with(b, a, reversed),
            false => self.with(a, b, forward),
        }
    }
}

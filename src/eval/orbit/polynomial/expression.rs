//! Recovers a polynomial in complex numbers or quaternions from the real steps that it was split into.
//!
//! The factors of a product are guessed from its terms, and the guess is checked by multiplying them on the same tape.
//! The tape gives equal steps one number, so it is right only if it comes to the very same steps. The polynomial
//! therefore rounds just as its formula does.

use crate::ir::quaternion::{self, Quaternion};
use crate::ir::{Binary, Real, Step, Tape, Unary};

/// The most nodes, which bounds the recursion too.
const MOST_NODES: usize = 200;

/// The numbers name earlier nodes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Node {
    Iterate,
    /// A value that stays the same along an orbit.
    Fixed(Quaternion),
    Square(usize),
    Product(usize, usize),
    Sum(usize, usize),
    Difference(usize, usize),
    /// By a real number that is fixed.
    Quotient(usize, usize),
}

/// Makes a node of its two operands.
type Join = fn(usize, usize) -> Node;

struct Recognizer<'a> {
    tape: &'a mut Tape,
    iterate: Quaternion,
    parts: usize,
    /// For each step, whether it depends on the iterate.
    varies: Vec<bool>,
    nodes: Vec<(Quaternion, Node)>,
    visits: usize,
}

/// The nodes of `value` as a polynomial in `iterate`, with its own last. Both have this many parts, and then zeros.
pub fn recognize(tape: &mut Tape, value: Quaternion, iterate: Quaternion, parts: usize) -> Option<Vec<Node>> {
    let varies = tape.dependence_on(&iterate);
    let mut recognizer = Recognizer { tape, iterate, parts, varies, nodes: Vec::new(), visits: 0 };
    recognizer.node(value)?;
    Some(recognizer.nodes.into_iter().map(|(_, node)| node).collect())
}

impl Recognizer<'_> {
    fn is_fixed(&self, value: Real) -> bool {
        !matches!(value, Real::Varying(step) if self.varies.get(step as usize) == Some(&true))
    }

    fn node(&mut self, value: Quaternion) -> Option<usize> {
        if let Some(known) = self.nodes.iter().position(|(known, _)| *known == value) {
            return Some(known);
        }
        self.visits += 1;
        let node = match () {
            () if self.visits > MOST_NODES => return None,
            () if value == self.iterate => Node::Iterate,
            () if value.iter().all(|&part| self.is_fixed(part)) => Node::Fixed(value),
            () => {
                let (join, [a, b]) = self.split(value)?;
                join(self.node(a)?, self.node(b)?)
            }
        };
        self.nodes.push((value, node));
        Some(self.nodes.len() - 1)
    }

    /// The last operation in a value, and its operands.
    fn split(&mut self, value: Quaternion) -> Option<(Join, [Quaternion; 2])> {
        if let Some(factors @ [a, b]) = self.factors(value) {
            return Some((if a == b { |a, _| Node::Square(a) } else { Node::Product }, factors));
        }
        if let Some(terms) = self.without_fixed_term(value) {
            return Some((Node::Sum, terms));
        }
        let negated = |part| match self.tape.step(part)? {
            Step::Unary(Unary::Negate, operand) => Some([Real::Varying(operand), Real::Known(-1.0)]),
            _ => None,
        };
        let by_real = |[a, b]: [Quaternion; 2]| {
            let is_one_number = self.is_fixed(b[0]) && b[..self.parts].iter().all(|&part| part == b[0]);
            is_one_number.then_some([a, quaternion::from_real(b[0])])
        };
        let of = |operation| self.partwise(value, |part| self.tape.operands(part, operation));
        (of(Binary::Add).map(|terms| (Node::Sum as Join, terms)))
            .or_else(|| Some((Node::Difference, of(Binary::Subtract)?)))
            .or_else(|| Some((Node::Quotient, by_real(of(Binary::Divide)?)?)))
            .or_else(|| Some((Node::Product, by_real(self.partwise(value, negated)?)?)))
    }

    /// Two quaternions, from a pair for each part.
    fn partwise(&self, value: Quaternion, split: impl Fn(Real) -> Option<[Real; 2]>) -> Option<[Quaternion; 2]> {
        let (mut a, mut b) = ([Real::ZERO; 4], [Real::ZERO; 4]);
        for part in 0..self.parts {
            [a[part], b[part]] = split(value[part])?;
        }
        Some([a, b])
    }

    /// The rest of a value and a fixed term that was added last. The tape has dropped those of its parts that are 0.
    fn without_fixed_term(&mut self, value: Quaternion) -> Option<[Quaternion; 2]> {
        let (mut rest, mut term) = (value, [Real::ZERO; 4]);
        for part in 0..self.parts {
            let [sum, difference] = [Binary::Add, Binary::Subtract].map(|of| self.tape.operands(value[part], of));
            (rest[part], term[part]) = match (sum, difference) {
                (Some([a, b]), _) if self.is_fixed(b) => (a, b),
                (Some([a, b]), _) if self.is_fixed(a) => (b, a),
                (_, Some([a, b])) if self.is_fixed(b) => (a, self.tape.unary(Unary::Negate, b)),
                _ => continue,
            };
        }
        (rest != value).then_some([rest, term])
    }

    /// The products that are summed in one part of a product of quaternions, with the first of them last.
    fn terms(&self, mut sum: Real) -> Vec<[Real; 2]> {
        let mut terms = Vec::new();
        while let Some([before, term]) =
            self.tape.operands(sum, Binary::Add).or(self.tape.operands(sum, Binary::Subtract))
            && terms.len() < self.parts
        {
            terms.extend(self.tape.operands(term, Binary::Multiply));
            sum = before;
        }
        terms.extend(self.tape.operands(sum, Binary::Multiply));
        terms
    }

    /// The first term of a product's real part has the real part of each factor. In every other part, one term has
    /// each of those beside that part of the other factor.
    fn factors(&mut self, value: Quaternion) -> Option<[Quaternion; 2]> {
        let terms = value.map(|part| self.terms(part));
        let &[a, b] = terms[0].last()?;
        let beside = |real: Real, known: Real| -> Quaternion {
            let other = |&[a, b]: &[Real; 2]| if a == known { Some(b) } else { (b == known).then_some(a) };
            let of_part = |part: usize| terms[part].iter().rev().find_map(other).unwrap_or(Real::ZERO);
            [real, of_part(1), of_part(2), of_part(3)]
        };
        let (p, q, root) = (beside(a, b), beside(b, a), beside(a, self.tape.add(a, a)));
        [[root, root], [p, q], [q, p]].into_iter().find(|&[p, q]| quaternion::multiply(self.tape, p, q) == value)
    }
}

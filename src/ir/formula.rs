//! A formula: an expression that is evaluated at many points, as a flat list of steps on real numbers.
//!
//! The list is in static single assignment form: each step is computed once, from earlier ones. Points, quaternions and
//! colours have been split into their parts, and a condition is 1 or 0. A result with no value is NaN, and stays NaN
//! through every later step that uses it.
//!
//! [`Formula::run`] defines the meaning. The vector machine in `eval::formula` must give the same bits.

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Formula {
    /// Each names its operands by their places in this list, all earlier than its own.
    pub steps: Vec<Step>,
    /// The steps whose results are the formula's value.
    pub outputs: Vec<u32>,
}

impl Formula {
    pub fn reads(&self, input: u32) -> bool {
        self.steps.contains(&Step::Input(input))
    }

    pub fn inputs(&self) -> impl Iterator<Item = u32> {
        self.steps.iter().filter_map(|step| if let Step::Input(input) = step { Some(*input) } else { None })
    }

    /// The same without the steps that no output depends on.
    pub fn pruned(&self) -> Self {
        // Operands come before their users, so one backward pass marks every live step.
        let mut needed = vec![false; self.steps.len()];
        self.outputs.iter().for_each(|&output| needed[output as usize] = true);
        for (index, step) in self.steps.iter().enumerate().rev() {
            if needed[index] {
                step.operands().for_each(|operand| needed[operand as usize] = true);
            }
        }
        let (mut steps, mut moved_to) = (Vec::new(), Vec::new());
        for (step, needed) in self.steps.iter().zip(needed) {
            moved_to.push(steps.len() as u32);
            steps.extend(needed.then(|| step.map_operands(|operand| moved_to[operand as usize])));
        }
        Self { steps, outputs: self.outputs.iter().map(|&output| moved_to[output as usize]).collect() }
    }

    /// Its first output, if that depends on nothing.
    #[inline]
    pub fn constant(&self) -> Option<f64> {
        self.constant_at(0)
    }

    #[inline]
    pub fn constant_at(&self, output: usize) -> Option<f64> {
        if let Step::Constant(value) = self.steps.get(*self.outputs.get(output)? as usize)? {
            Some(*value)
        } else {
            None
        }
    }

    /// Its outputs at one point. `results` is a buffer that the caller can reuse.
    #[inline]
    pub fn run<'a>(&'a self, input: impl Fn(u32) -> f64, results: &'a mut Vec<f64>) -> impl Iterator<Item = f64> {
        results.resize(self.steps.len(), 0.0);
        let results = &mut results[..];
        for (index, step) in self.steps.iter().enumerate() {
            let of = |operand: u32| results[operand as usize];
            results[index] = match *step {
                Step::Input(number) => input(number),
                Step::Constant(value) => value,
                Step::Unary(operation, a) => operation.apply(of(a)),
                Step::Binary(operation, a, b) => operation.apply(of(a), of(b)),
                Step::Select(a, b, c) => select(of(a), of(b), of(c)),
                Step::Fbm(x, y, z) => fbm(of(x), of(y), of(z)),
            };
        }
        self.outputs.iter().map(|&output| results[output as usize])
    }
}

/// A number at each point of space.
#[derive(Debug, Clone, PartialEq)]
pub enum ScalarField {
    Uniform(f64),
    /// Takes the point's x, y and z.
    Varying(Formula),
}

impl ScalarField {
    pub fn uniform(&self) -> Option<f64> {
        if let Self::Uniform(value) = self { Some(*value) } else { None }
    }
}

impl Default for ScalarField {
    fn default() -> Self {
        Self::Uniform(0.0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Step {
    Input(u32),
    Constant(f64),
    Unary(Unary, u32),
    Binary(Binary, u32, u32),
    /// The second operand where the first is true, and otherwise the third.
    Select(u32, u32, u32),
    /// Fractal noise at a point.
    Fbm(u32, u32, u32),
}

impl Step {
    /// The numbers of the steps that it reads.
    pub fn operands(self) -> impl Iterator<Item = u32> {
        let (operands, count) = match self {
            Self::Input(_) | Self::Constant(_) => ([0; 3], 0),
            Self::Unary(_, a) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) => ([a, b, 0], 2),
            Self::Select(a, b, c) | Self::Fbm(a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }

    /// The same step with each operand replaced.
    pub fn map_operands(self, mut replace: impl FnMut(u32) -> u32) -> Self {
        match self {
            Self::Input(_) | Self::Constant(_) => self,
            Self::Unary(operation, a) => Self::Unary(operation, replace(a)),
            Self::Binary(operation, a, b) => Self::Binary(operation, replace(a), replace(b)),
            Self::Select(a, b, c) => Self::Select(replace(a), replace(b), replace(c)),
            Self::Fbm(x, y, z) => Self::Fbm(replace(x), replace(y), replace(z)),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unary {
    Negate,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Floor,
}

impl Unary {
    #[inline]
    pub fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Exp => libm::exp(a),
            Self::Ln => libm::log(a),
            Self::Sin => libm::sin(a),
            Self::Cos => libm::cos(a),
            Self::Tan => libm::tan(a),
            Self::Floor => a.floor(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// With the sign of the divisor.
    Remainder,
    Power,
    Atan2,
    Min,
    Max,
    Less,
    AtMost,
    Equal,
}

impl Binary {
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let defined = |result: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { result };
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Remainder => match libm::fmod(a, b) {
                rest if rest != 0.0 && (rest < 0.0) != (b < 0.0) => rest + b,
                rest => rest,
            },
            Self::Power => libm::pow(a, b),
            Self::Atan2 => libm::atan2(a, b),
            Self::Min => defined(if b < a { b } else { a }),
            Self::Max => defined(if a < b { b } else { a }),
            Self::Less => defined((a < b).into()),
            Self::AtMost => defined((a <= b).into()),
            Self::Equal => defined((a == b).into()),
        }
    }
}

/// The meaning of [`Step::Select`].
#[inline]
pub fn select(condition: f64, then: f64, otherwise: f64) -> f64 {
    match condition {
        0.0 => otherwise,
        _ if condition.is_nan() => condition,
        _ => then,
    }
}

/// The meaning of [`Step::Fbm`].
pub fn fbm(x: f64, y: f64, z: f64) -> f64 {
    let point = glam::DVec3::new(x, y, z);
    if point.is_finite() { crate::random::noise::fbm(point) } else { f64::NAN }
}

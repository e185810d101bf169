//! Random functions, which can be run on `f64`s, run exactly, enclosed, or printed as Rust.

use super::exact::{self, Real};
use super::operations::{OPERATIONS, Operation, named};
use super::random::Random;
use super::{fault, points};
use isa_runtime::__private::{self, Tape, Var};
use isa_runtime::{Domain, IsModel, Rules};
use std::fmt;

#[derive(Clone)]
pub enum Expr {
    Constant(f64),
    /// A variable, or after those an earlier step.
    Name(usize),
    Call(&'static Operation, Vec<Expr>),
    Powi(Box<Expr>, i32),
    Clamp(Box<Expr>, f64, f64),
    /// `if a <comparison> b { c } else { d }`.
    If(&'static str, Box<[Expr; 4]>),
}

pub fn call<const K: usize>(name: &str, arguments: [Expr; K]) -> Expr {
    Expr::Call(named(name).unwrap(), arguments.into())
}

/// What a random function may be made of.
#[derive(Clone, Copy)]
pub struct Palette {
    /// How many of `OPERATIONS` to draw on.
    pub operations: usize,
    pub branches: bool,
    pub extreme: bool,
}

impl Expr {
    pub fn random(random: &mut Random, names: usize, depth: usize, palette: Palette) -> Self {
        let mut operand = |random: &mut Random| Self::random(random, names, depth - 1, palette);
        match random.below(if depth == 0 { 4 } else { 24 }) {
            0 if palette.extreme && random.below(30) == 0 => {
                Self::Constant(random.pick(&[f64::INFINITY, f64::NEG_INFINITY, f64::NAN]))
            }
            0 => Self::Constant(random.number(palette.extreme)),
            1..=3 => Self::Name(random.below(names).max(random.below(names) * random.below(2))),
            4..=13 => {
                Self::Call(&OPERATIONS[random.pick(&[0, 0, 1, 1, 2, 2, 2, 3])], vec![operand(random), operand(random)])
            }
            14 | 15 => Self::Powi(operand(random).into(), random.pick(&[2, 2, 2, 2, 3, 4, 5, 0, 1, -1, -2, -3])),
            16 => {
                let (base, factor) = (operand(random), Self::Constant(random.number(palette.extreme)));
                let start = if random.below(2) == 0 { factor } else { base.clone() };
                (0..2 + random.below(2)).fold(start, |product, _| call("mul", [product, base.clone()]))
            }
            17 | 18 if palette.branches => Self::branch(random, &mut operand),
            19 if palette.operations == OPERATIONS.len() && random.below(3) == 0 => {
                let (lo, hi) = random.axis(palette.extreme);
                Self::Clamp(operand(random).into(), lo, hi)
            }
            _ => {
                let operation = &OPERATIONS[random.below(palette.operations)];
                Self::Call(operation, (0..operation.arity).map(|_| operand(random)).collect())
            }
        }
    }

    /// A branch whose arms often use the values compared, so that they lean on the condition.
    fn branch(random: &mut Random, operand: &mut dyn FnMut(&mut Random) -> Self) -> Self {
        let a = operand(random);
        let b = if random.below(2) == 0 {
            Self::Constant(random.pick(&[0.0, 0.0, 1.0, 0.25, -0.5]))
        } else {
            operand(random)
        };
        let mut arm = |random: &mut Random| {
            let subject = [a.clone(), call("sub", [a.clone(), b.clone()]), call("sub", [b.clone(), a.clone()])]
                [random.below(3)]
            .clone();
            match random.below(6) {
                0 => call(random.pick(&["sqrt", "ln", "recip", "signum", "neg"]), [subject]),
                1 => call(random.pick(&["add", "mul", "div"]), [operand(random), subject]),
                2 => call("recip", [Self::Powi(subject.into(), 2)]),
                _ => operand(random),
            }
        };
        let (yes, no) = (arm(random), arm(random));
        let a = if random.below(4) == 0 { call("abs", [a]) } else { a };
        Self::If(random.pick(&["<", "<=", ">", ">=", "<", ">", "==", "!="]), [a, b, yes, no].into())
    }

    fn float(&self, names: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Name(name) => names[*name],
            Self::Call(operation, arguments) => {
                (operation.float)(&arguments.iter().map(|it| it.float(names)).collect::<Vec<_>>())
            }
            Self::Powi(base, exponent) => base.float(names).powi(*exponent),
            Self::Clamp(value, lo, hi) => value.float(names).clamp(*lo, *hi),
            Self::If(comparison, parts) => {
                parts[if holds(comparison, parts[0].float(names), parts[1].float(names)) { 2 } else { 3 }].float(names)
            }
        }
    }

    /// `nudge` may move each inexact result by a little more than its rounding error.
    fn exact(&self, names: &[Option<Real>], precision: usize, nudge: &mut dyn FnMut(Real) -> Real) -> Option<Real> {
        let mut value = |expr: &Self| expr.exact(names, precision, nudge);
        let constant = |value: f64| exact::real(value, precision);
        let (name, arguments) = match self {
            Self::Constant(value) => return constant(*value),
            Self::Name(name) => return names[*name].clone(),
            Self::If(comparison, parts) => {
                let arm = if holds(comparison, value(&parts[0])?, value(&parts[1])?) { 2 } else { 3 };
                return value(&parts[arm]);
            }
            Self::Call(operation, arguments) => (operation.name, arguments.iter().map(value).collect::<Option<_>>()?),
            Self::Powi(base, exponent) => ("powi", vec![value(base)?, constant((*exponent).into())?]),
            Self::Clamp(inner, lo, hi) => ("clamp", vec![value(inner)?, constant(*lo)?, constant(*hi)?]),
        };
        exact::apply(name, &arguments, precision).map(nudge)
    }

    fn record(&self, tape: &Tape<'_>, names: &[Var]) -> Var {
        match self {
            Self::Constant(value) => __private::lift(*value),
            Self::Name(name) => names[*name],
            Self::Call(operation, arguments) => {
                (operation.record)(tape, &arguments.iter().map(|it| it.record(tape, names)).collect::<Vec<_>>())
            }
            Self::Powi(base, exponent) => tape.powi(base.record(tape, names), *exponent),
            Self::Clamp(value, lo, hi) => tape.clamp(value.record(tape, names), *lo, *hi),
            Self::If(comparison, parts) => {
                let (a, b) = (parts[0].record(tape, names), parts[1].record(tape, names));
                let mut fork = tape.fork(match *comparison {
                    "<" => tape.lt(a, b),
                    "<=" => tape.le(a, b),
                    ">" => tape.gt(a, b),
                    ">=" => tape.ge(a, b),
                    "==" => tape.eq(a, b),
                    _ => tape.ne(a, b),
                });
                if fork.then() {
                    fork.put(parts[2].record(tape, names));
                }
                if fork.otherwise() {
                    fork.put(parts[3].record(tape, names));
                }
                fork.value()
            }
        }
    }
}

fn holds<T: PartialOrd>(comparison: &str, a: T, b: T) -> bool {
    match comparison {
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        ">=" => a >= b,
        "==" => a == b,
        _ => a != b,
    }
}

/// Rust, in which name k is `v{k}`.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "({value:?}f64)"),
            Self::Name(name) => write!(f, "v{name}"),
            Self::Powi(base, exponent) => write!(f, "{base}.powi({exponent})"),
            Self::Clamp(value, lo, hi) => write!(f, "{value}.clamp({lo:?}, {hi:?})"),
            Self::If(comparison, parts) => {
                write!(f, "(if {} {comparison} {} {{ {} }} else {{ {} }})", parts[0], parts[1], parts[2], parts[3])
            }
            Self::Call(operation, arguments) => {
                let (first, rest) =
                    (&arguments[0], arguments[1..].iter().map(Self::to_string).collect::<Vec<_>>().join(", "));
                match ["add", "sub", "mul", "div", "rem"].iter().position(|name| *name == operation.name) {
                    Some(index) => write!(f, "({first} {} {rest})", &"+-*/%"[index..=index]),
                    None if operation.name == "neg" => write!(f, "(-{first})"),
                    None => write!(f, "{first}.{}({rest})", operation.name),
                }
            }
        }
    }
}

/// A row of `let`s, of which the last is the result.
pub struct Program(pub Vec<Expr>);

impl Program {
    pub fn random(random: &mut Random, variables: usize, palette: Palette) -> Self {
        let depth = 1 + random.below(3);
        Self((0..1 + random.below(4)).map(|step| Expr::random(random, variables + step, depth, palette)).collect())
    }

    fn run<T: Clone>(&self, mut names: Vec<T>, mut step: impl FnMut(&Expr, &[T]) -> T) -> T {
        for expr in &self.0 {
            names.push(step(expr, &names));
        }
        names.pop().unwrap()
    }

    pub fn float(&self, point: &[f64]) -> f64 {
        self.run(point.to_vec(), Expr::float)
    }

    fn exact(&self, point: &[f64], precision: usize, nudge: &mut dyn FnMut(Real) -> Real) -> Option<Real> {
        self.run(point.iter().map(|&x| exact::real(x, precision)).collect(), |expr, names| {
            expr.exact(names, precision, nudge)
        })
    }

    pub fn enclose<const N: usize, const S: usize, R: Rules>(&self, domain: Domain<N, S, R>) -> IsModel<N, S, R> {
        __private::enclose::<1000, N, S, R, _>(domain, (), |tape, variables, _| {
            self.run(variables.slice(N).to_vec(), |expr, names| expr.record(tape, names))
        })
    }

    /// The points at which to check the function on a domain, with its values there. The first
    /// `exactly` have the exact value too.
    pub fn samples<const N: usize, const S: usize>(
        &self,
        domain: Domain<N, S>,
        count: usize,
        exactly: usize,
        random: &mut Random,
    ) -> Vec<Sample<N>> {
        let mut chosen = points(domain, count, random);
        for index in 0..exactly {
            chosen.swap(index, index + random.below(count - index));
        }
        let sample = |(index, point): (usize, [f64; N])| Sample {
            point,
            float: self.float(&point),
            exact: (index < exactly).then(|| self.exact(&point, 160, &mut |value| value)).flatten(),
        };
        chosen.into_iter().enumerate().map(sample).collect()
    }

    /// Checks both halves of the guarantee, and returns the number of checks.
    pub fn check<const N: usize, const S: usize, R: Rules>(
        &self,
        domain: Domain<N, S, R>,
        samples: &[Sample<N>],
    ) -> usize {
        let model = self.enclose(domain);
        for Sample { point, float, exact } in samples {
            let at = model.at(*point).unwrap();
            let problem = fault(&model, *point, *float).or_else(|| {
                exact.as_ref().filter(|value| !exact::contains(at, value))?;
                // The oracle may be at fault itself: it cancels, or lands beside a jump. Only a miss
                // that survives far more bits, and their last ones being shaken, counts.
                let mut random = Random::new(0);
                let mut nudge = |value: Real| match value.repr().digits() {
                    ..2500 => value,
                    _ => &value + ((&value * exact::real(random.between(-1.0, 1.0), 3000).unwrap()) >> 2990),
                };
                let mut values = (0..12).map(|_| self.exact(point, 3000, &mut nudge));
                let missed = |value: &Option<Real>| {
                    value.as_ref().is_some_and(|value| !exact::contains(at, value) && !is_beside(at, value))
                };
                let first = values.next().filter(missed)??;
                values
                    .all(|value| missed(&value))
                    .then(|| format!("at {point:?} the exact value {:?} is not in {at:?}", exact::float(&first)))
            });
            if let Some(problem) = problem {
                panic!("{self}\non {domain:?}\n{problem}");
            }
        }
        samples.len() + samples.iter().filter(|sample| sample.exact.is_some()).count()
    }
}

/// Whether a value is within the oracle's own last bits of an end.
fn is_beside(interval: isa_runtime::Interval, value: &Real) -> bool {
    [interval.lo(), interval.hi()]
        .into_iter()
        .filter_map(|end| exact::real(end, 3000))
        .any(|end| exact::float(&((value - end) << 1700)) == 0.0)
}

pub struct Sample<const N: usize> {
    point: [f64; N],
    float: f64,
    exact: Option<Real>,
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|expr| writeln!(f, "{expr};"))
    }
}

//! Functions of `a` and `b` with two outputs, two more floats and some other state.

use crate::random::Random;
use crate::state::{STATES, State};

const UNARY: &[&str] = &["sin", "abs", "tanh", "sqrt", "exp", "ln", "floor", "signum", "recip", "atan", "fract"];
const BINARY: &[&str] = &["min", "max", "hypot", "copysign", "atan2", "powf", "midpoint"];
/// Further expressions, in which `#` and `@` stand for two others.
const FORMS: &[&str] = &[
    "(match # { it if it > 0.3 => @, 0.0 => 2.0, it => -it })",
    "[0.5f64, -1.0, 2.0][((#.clamp(-1.0, 2.0)) as usize).min(2)]",
    "[#, @].into_iter().filter(|it| *it > 0.1).sum::<f64>()",
    "[#, @].into_iter().max_by(|p, q| p.partial_cmp(q).unwrap_or(Ordering::Less)).unwrap()",
    "twice(|it| it * a + 0.5, #)",
    "libm::erf(#)",
    "nested_root(#, @).unwrap_or(0.25)",
];

struct Author<'r> {
    random: &'r mut Random,
    states: Vec<&'static State>,
    /// The function has few conditions, so that it repeats them.
    conditions: Vec<String>,
    has_helper: bool,
    loops: usize,
}

impl Author<'_> {
    fn name(&mut self) -> &'static str {
        self.random.pick(&["a", "b", "c", "d", "a", "b", "out[0]", "out[1]"])
    }

    fn number(&mut self) -> String {
        format!("({:?}f64)", self.random.pick(&[0.0, -0.0, 1.0, 2.0, 0.3, -0.7, 8.0]))
    }

    fn expr(&mut self, depth: usize) -> String {
        if depth == 0 {
            return if self.random.below(4) == 0 { self.number() } else { self.name().to_owned() };
        }
        let (left, right) = (self.expr(depth - 1), self.expr(depth - 1));
        match self.random.below(15) {
            0..=4 => format!("({left} {} {right})", self.random.pick(&["+", "-", "*", "+", "-", "*", "/"])),
            5 | 6 => format!("{left}.{}()", self.random.pick(UNARY)),
            7 => format!("{left}.{}({right})", self.random.pick(BINARY)),
            8 => format!("{left}.mul_add({right}, {})", self.number()),
            9 => format!("(if {} {{ {left} }} else {{ {right} }})", self.condition()),
            10 => format!("[{left}, {right}].iter().map(|it| bent(*it)).sum::<f64>()"),
            11 => format!("[{left}, {right}].into_iter().fold({}, f64::max)", self.number()),
            12 => format!("({left} * weight(2))"),
            13 => self.random.pick(FORMS).replace('#', &left).replace('@', &right),
            _ => left,
        }
    }

    fn new_condition(&mut self) -> String {
        let (name, level) = (self.name(), self.random.between(-0.8, 0.8));
        match self.random.below(8) {
            0 => format!("({name} > {level:?} && {name} < {:?})", level + 0.05),
            1 => format!("(2.0 * {name} > 1.0 || b < {level:?})"),
            2 => format!("{name} >= {}", self.name()),
            3 => format!("[a, {name}].iter().all(|it| it.abs() < 0.7)"),
            _ => format!("{name} {} {level:?}", self.random.pick(&["<", ">="])),
        }
    }

    fn condition(&mut self) -> String {
        let index = self.random.below(self.conditions.len());
        format!("{}({})", self.random.pick(&["", "", "!"]), self.conditions[index])
    }

    fn block(&mut self, depth: usize) -> String {
        (0..=self.random.below(2)).map(|_| self.statement(depth)).collect()
    }

    fn simple_statement(&mut self) -> String {
        let (depth, operator) = (self.random.below(3), self.random.pick(&["=", "+=", "*=", "-="]));
        let value = self.expr(depth);
        match self.random.below(12) {
            0..=5 if !self.states.is_empty() => {
                let state = self.random.pick(&self.states);
                self.random.pick(state.changes).replace('#', self.random.pick(&["a", "b", "(a - b)"])) + "\n"
            }
            6 if self.has_helper => format!("{{ let it = {value}; c = helper(it, d, out); }}\n"),
            7 => "(c, d) = (d + a, c);\n".to_owned(),
            8 => format!("{{ let v = {value}; for it in out.iter_mut() {{ *it {operator} v; }} }}\n"),
            9 if self.random.below(3) == 0 => format!("assert!({} || a < 0.9);\n", self.condition()),
            _ => format!("{} {operator} {value};\n", self.name()),
        }
    }

    fn statement(&mut self, depth: usize) -> String {
        let (condition, kind) = (self.condition(), if depth == 0 { 0 } else { self.random.below(12) });
        match kind {
            2..=4 => format!("if {condition} {{\n{}}}\n", self.block(depth - 1)),
            5 | 6 => format!("if {condition} {{\n{}}} else {{\n{}}}\n", self.block(depth - 1), self.block(depth - 1)),
            7 => format!("if {condition} {{\n{}return {};\n}}\n", self.block(depth - 1), self.expr(1)),
            8 | 9 if self.loops > 0 => {
                self.loops -= 1;
                let jump = self.random.pick(&["continue", "break", "return d"]);
                format!(
                    "for i in 0..2 {{\nc += f64::from(i);\nif {condition} {{ {jump}; }}\n{}}}\n",
                    self.block(depth - 1)
                )
            }
            // More returns in a row than keep a guard each.
            10 if self.random.below(3) == 0 => {
                "for i in 0..40 { if a + b > 2.0 - 0.05 * f64::from(i) { return c; } out[1] += 0.1; c += d; }\n"
                    .to_owned()
            }
            _ => self.simple_statement(),
        }
    }

    fn function(&mut self, name: &str, states: usize, depth: usize) -> String {
        let first = self.random.below(STATES.len());
        self.states = (0..states).map(|index| &STATES[(first + 3 * index) % STATES.len()]).collect();
        self.conditions = (0..3).map(|_| self.new_condition()).collect();
        self.loops = 1;
        let declarations: String = self.states.iter().map(|state| state.declaration).collect();
        let readings: String = self.states.iter().map(|state| format!(" + {}", state.reading)).collect();
        let body: String = (0..depth + 1).map(|_| self.statement(depth)).collect();
        format!(
            "#[enclose]\npub fn {name}(mut a: f64, mut b: f64, out: &mut [f64; 2]) -> f64 {{\n\
             let (mut c, mut d): (f64, f64) = (0.0, 1.5);\n{declarations}\n\
             let bent = |v: f64| {{ if v < 0.25 {{ return 0.5; }} v * v }};\n{body}c - d + {}{readings}\n}}\n",
            self.expr(1)
        )
    }
}

/// A function `f`, and its helper.
pub fn items(random: &mut Random) -> String {
    let states = random.below(3);
    let mut author = Author { random, states: Vec::new(), conditions: Vec::new(), has_helper: false, loops: 0 };
    let helper = author.function("helper", states / 2, 1);
    author.has_helper = true;
    helper + &author.function("f", states, 2)
}

//! The operations that a function is reduced to. `a`, `b` and `c` are a node's operands, and `k`
//! its constant. A truth value is the number 0 or 1.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// No value. Node 0, which also fills the place of an absent operand.
    Never,
    /// A variable.
    Input,
    /// A finished model.
    Import,
    /// `k`.
    Constant,
    /// Some number from the constant `a` to the constant `b`.
    Between,
    /// `a + k`. Here and in the next three, `k` is finite, and but for `a + 0.0` and `0.0 - a` it is
    /// not zero.
    Offset,
    /// `k - a`.
    Reflect,
    /// `a * k`.
    Scale,
    /// `a / k`.
    Shrink,
    Add,
    Sub,
    Mul,
    /// An atom of `a`, with parameter `k`.
    Unary(Kind),
    /// A function of `a` and `b`. If `c` is present and cannot be NaN, it is the same function
    /// written in other operations: its *expansion*, from which the result gets its rows.
    Binary(Binary),
    /// Compares `a` with `b`. If `c` is present, it is `a - b`.
    Compare(Comparison),
    IsNan,
    Not,
    /// `a` if `c` holds, and `b` if not.
    Select,
    /// `a`, at the points where it is known to obey the restriction.
    Assume(Restriction),
    /// Carries the fault of `a` or `b`, or a new one if `b` may hold.
    Fail,
    /// `a`, as a variable on an axis of its own, whose cells are graded if `k` is 1. This and the next five
    /// are added only to a complete graph.
    Inner,
    /// `a`, which depends only on the `Inner` node `b`, in terms of that node's operand `c`.
    Lookup,
    /// `a`, of which `b` is another enclosure.
    Meet,
    /// `a`, which is this expression in `b`, `c` and `k`.
    Known(Identity),
    /// `a`, with a bound that holds `b` too.
    Hull,
    /// `a`, which is a polynomial in the variables, `b` and `c`, or a series in `b` and `c`. `k` is 1 if its sign matters.
    Collect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    /// `k * g(b) / b`, or `g(b) / w` where `b` is `k * w`. At 0, g is 0 and has a slope of 1.
    Slope(Kind),
    /// `b / g(b)`.
    InverseSlope(Kind),
    /// `k * b * g(b)` for a logarithm g.
    Entropy(Kind),
    /// `sin(b) * cos(b)`.
    DoubleAngle,
    /// `b / (b + c)`.
    Share,
    /// A term over its sum, where the bound of `b` holds all the terms.
    Part,
    /// An argument of `hypot` over its result `b`.
    Side,
    /// A value over `b`, the root of a sum of squares among which is its own.
    Component,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Div,
    Rem,
    RemEuclid,
    DivEuclid,
    Pow,
    Atan2,
    Hypot,
    Min,
    Max,
    CopySign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Restriction {
    /// `a <= b`, or one of them is NaN.
    AtMost,
    /// `a >= b`, or one of them is NaN.
    AtLeast,
    /// `a` is not zero and `|a| >= k`, or it is NaN.
    Outside,
    /// `a` is not NaN.
    Number,
    /// `a` is NaN.
    Nan,
}

macro_rules! kinds {
    ([$($method:ident $_name:ident $_libm:tt)*] [$($function:ident $_own:ident)*]) => {
        /// The univariate functions: those that only the rewrites make, and those of `with_atoms`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Kind {
            Square,
            Powi,
            Monomial,
            Powf,
            Max,
            Min,
            AtLeast,
            AtMost,
            $($method,)*
            $($function,)*
        }
    };
}

crate::with_atoms!(kinds);

impl Kind {
    /// Whether it rounds to an integer.
    #[inline(always)]
    pub fn has_steps(self) -> bool {
        matches!(self, Self::Floor | Self::Ceil | Self::Round | Self::RoundTiesEven | Self::Trunc)
    }
}

//! What the user wrote, and the causes for giving up.

macro_rules! operations {
    ($($variant:ident $name:literal)*) => {
        /// What the user wrote.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operation {
            $($variant,)*
        }

        impl Operation {
            /// The first that has a name.
            pub fn named(name: &str) -> Option<Self> {
                [$(Self::$variant),*].into_iter().find(|it| it.name() == name)
            }

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

operations! {
    Add "+" Sub "-" Mul "*" Reordered "*" Div "/" Rem "%" Neg "-"
    Recip "recip" Sqrt "sqrt" Cbrt "cbrt" Powi "powi" Powf "powf"
    Exp "exp" Exp2 "exp2" ExpM1 "exp_m1" Ln "ln" Log "log" Log2 "log2" Log10 "log10" Ln1p "ln_1p"
    Sin "sin" Cos "cos" Tan "tan" Asin "asin" Acos "acos" Atan "atan" Atan2 "atan2"
    Sinh "sinh" Cosh "cosh" Tanh "tanh" Asinh "asinh" Acosh "acosh" Atanh "atanh"
    Erf "erf" Erfc "erfc"
    Hypot "hypot" Abs "abs" Min "min" Max "max" Clamp "clamp" MulAdd "mul_add" Fused "mul_add" Midpoint "midpoint"
    Signum "signum" CopySign "copysign" Floor "floor" Ceil "ceil" Round "round"
    RoundTiesEven "round_ties_even" Trunc "trunc" Fract "fract"
    RemEuclid "rem_euclid" DivEuclid "div_euclid" ToDegrees "to_degrees" ToRadians "to_radians"
    Branch "if" Constant "NaN" Assert "assert!" Panic "panic!"
    MixedDomains "mixed domains" SideEffect "side effect" Depth "recursion" Capacity "capacity"
    Work "work" Unrepeatable "hidden state" Mismatch "mismatch" Callee "call" Length "length"
    NoValue "no value" Escape "escape" Bits "bits" Order "order" Flow "flow" NoGraph "rates"
}

//! What the user wrote, and the causes for giving up.

use crate::Kind;

macro_rules! operations {
    ([$($variant:ident $name:literal)*] [$($method:ident $method_name:ident $_libm:tt)*] [$($function:ident $function_name:ident)*]) => {
        /// What the user wrote.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operation {
            $($variant,)*
            $($method,)*
            $($function,)*
        }

        impl Operation {
            /// The first that has a name, of those that are no function of `libm`'s alone.
            pub fn named(name: &str) -> Option<Self> {
                [$(Self::$variant,)* $(Self::$method),*].into_iter().find(|it| it.name() == name)
            }

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    $(Self::$method => stringify!($method_name),)*
                    $(Self::$function => stringify!($function_name),)*
                }
            }

            /// The atom that it is, if any.
            #[inline(always)]
            pub const fn atom(self) -> Option<Kind> {
                match self {
                    $(Self::$method => Some(Kind::$method),)*
                    $(Self::$function => Some(Kind::$function),)*
                    _ => None,
                }
            }
        }
    };
}

crate::with_atoms!(operations [
    Add "+" Sub "-" Mul "*" Reordered "*" Div "/" Rem "%" Neg "-"
    Powi "powi" Powf "powf" Log "log" Atan2 "atan2"
    Hypot "hypot" Min "min" Max "max" Clamp "clamp" MulAdd "mul_add" Fused "mul_add" Midpoint "midpoint"
    Signum "signum" CopySign "copysign" Fract "fract"
    RemEuclid "rem_euclid" DivEuclid "div_euclid" ToDegrees "to_degrees" ToRadians "to_radians"
    Branch "if" Constant "NaN" Assert "assert!" Panic "panic!"
    MixedDomains "mixed domains" SideEffect "side effect" Depth "recursion" Capacity "capacity"
    Work "work" Unrepeatable "hidden state" Mismatch "mismatch" Callee "call" Length "length"
    NoValue "no value" Escape "escape" Bits "bits" Order "order" Flow "flow" NoGraph "rates"
]);

//! The one list of the atoms that users call by name.

/// Calls a macro with any further tokens, and then with two lists.
///
/// The first has the methods of `f64`, as `Kind method(name in libm)`. The second has what only `libm` has, as `Kind name`.
/// The runtime's `atom` module describes each under the name of its kind.
#[macro_export]
macro_rules! with_atoms {
    ($use:ident $($further:tt)*) => {
        $use! {
            $($further)*
            [
                Recip recip() Sqrt sqrt(sqrt) Cbrt cbrt(cbrt)
                Exp exp(exp) Exp2 exp2(exp2) ExpM1 exp_m1(expm1)
                Ln ln(log) Log2 log2(log2) Log10 log10(log10) Ln1p ln_1p(log1p)
                Sin sin(sin) Cos cos(cos) Tan tan(tan) Asin asin(asin) Acos acos(acos) Atan atan(atan)
                Sinh sinh(sinh) Cosh cosh(cosh) Tanh tanh(tanh) Asinh asinh(asinh) Acosh acosh(acosh) Atanh atanh(atanh)
                Abs abs(fabs) Floor floor(floor) Ceil ceil(ceil) Round round(round)
                RoundTiesEven round_ties_even(rint) Trunc trunc(trunc)
            ]
            [Erf erf Erfc erfc]
        }
    };
}

//! Functions that are generic over the float, whose constants get their types by inference.

use crate::random::Random;

const CONSTANTS: &[&str] = &[
    "T::one()",
    "T::zero()",
    "T::from(0.3).unwrap()",
    "T::from_f32(0.1).unwrap()",
    "T::from_u8(200).unwrap()",
    "T::epsilon()",
];

fn term(random: &mut Random) -> String {
    let (name, constant) = (random.pick(&["a", "b", "s"]), random.pick(CONSTANTS));
    match random.below(4) {
        0 => format!("{name} * {constant}"),
        1 => format!("({name} + {constant}).{}()", random.pick(&["sin", "abs", "tanh"])),
        2 => format!("T::max({name}, {constant})"),
        _ => constant.to_owned(),
    }
}

fn statement(random: &mut Random) -> String {
    let (first, second) = (term(random), term(random));
    match random.below(5) {
        0 => "{ let mut fact = 1; for k in 1..18 { fact *= k; s = s + a.powi(k as i32) / T::from_u64(fact).unwrap(); } }\n".to_owned(),
        1 => format!("if a > b {{ s = s + {first}; }} else {{ s = s - {second}; }}\n"),
        2 => format!("if b < T::from(0.2).unwrap() {{ return s * {first}; }}\n"),
        3 => format!("s = [a, b].iter().fold(s, |sum, &it| if it > T::zero() {{ sum + {first} }} else {{ sum }});\n"),
        _ => format!("s = s + {first} - {second};\n"),
    }
}

/// A function `f`, and the generic one that it calls.
pub fn items(random: &mut Random) -> String {
    let body: String = (0..4).map(|_| statement(random)).collect();
    format!(
        "#[enclose]\nfn generic<T: Float + FromPrimitive>(a: T, b: T) -> T {{\nlet mut s = T::zero();\n{body}s\n}}\n\
         #[enclose]\npub fn f(a: f64, b: f64, out: &mut [f64; 2]) -> f64 {{\nout[0] = generic(b, 0.5);\ngeneric(a, b)\n}}\n"
    )
}

//! The kinds of state that a function may keep beside its floats. `#` stands for an expression.

pub struct State {
    pub declaration: &'static str,
    pub changes: &'static [&'static str],
    /// An `f64` that shows what has become of it.
    pub reading: &'static str,
}

pub const STATES: [State; 13] = [
    State {
        declaration: "let mut n = 0u32;",
        changes: &[
            "n += 1;",
            "bump(&mut n);",
            "{ let r = &mut n; *r += 2; }",
            "c += counted(#, Some(&mut n));",
            "d = noisy(#, || { n += 1; 0.5 });",
        ],
        reading: "f64::from(n)",
    },
    State {
        declaration: "let mut bonus = Some(3.0);",
        changes: &[
            "c += bonus.take().unwrap_or(0.5);",
            "bonus.replace(-1.0);",
            "if let Some(it) = bonus.as_mut() { double(it); }",
        ],
        reading: "bonus.unwrap_or(0.25)",
    },
    State {
        declaration: "let mut items = [1.0, -2.0, 3.0, 0.5].into_iter();",
        changes: &[
            "c += items.next().unwrap_or(0.0);",
            "for it in &mut items { d -= it; }",
            "if items.any(|it| it > 2.0 * a) { c += 1.0; }",
            "for it in items.by_ref().take(2) { if it > 2.0 * b { return c; } }",
        ],
        reading: "(items.len() as f64)",
    },
    State {
        declaration: "let mut list = vec![a, 0.5];",
        changes: &[
            "list.push(#);",
            "list.reverse();",
            "list[0] = #;",
            "list.swap(0, 1);",
            "list.as_mut_slice().rotate_left(1);",
            "turn(#, &mut list);",
        ],
        reading: "(list[0] + 2.0 * list.iter().sum::<f64>())",
    },
    State {
        declaration: "let cell = Cell::new(1.0);",
        changes: &["cell.set(cell.get() + 1.0);", "{ let r = &cell; r.set(-1.0); }", "c += costly(#, &cell);"],
        reading: "cell.get()",
    },
    State {
        declaration: "let rng = &mut Rng(1);",
        changes: &["c += rng.uniform();", "d = rng.shaken(#);", "rng.0 += 1;"],
        reading: "rng.uniform()",
    },
    State {
        declaration: "let mut k = 0.0; let (mut next, scale) = (|| { k += 1.0; k }, 0.5);",
        changes: &["c += next() * scale;", "d -= [1.0, 2.0].iter().map(|it| it * next()).sum::<f64>();"],
        reading: "next()",
    },
    State {
        declaration: "let mut total = 0.0; let mut add = |it: f64| { if it < 0.0 { return total; } total += it; total };",
        changes: &["add(#);", "c = add(#);"],
        reading: "add(0.0)",
    },
    State {
        declaration: "let mut y = b;",
        changes: &[
            "if (0..3).map(|_| { y = 0.5 * y + 0.4; y }).any(|it| it > 0.6) { d += 1.0; }",
            "y += halve(#, &mut y);",
            "y += { y *= 2.0; 1.0 };",
        ],
        reading: "y",
    },
    State {
        declaration: "let mut weights = [1.0, 3.0];",
        changes: &["normalise(weights.as_mut_slice());", "weights.reverse();", "weights.rotate_right(1);"],
        reading: "weights[0]",
    },
    State {
        declaration: "let mut pair = Pair { x: a, y: 0.5 };",
        changes: &[
            "pair.x = #;",
            "pair += Pair { y: #, ..pair };",
            "pair.shear(#);",
            "pair = (pair + Pair::ONE).folded();",
        ],
        reading: "(pair.x - 2.0 * pair.y)",
    },
    State {
        declaration: "let mut arrow = Vector3::new(0.5, b, 1.0);",
        changes: &[
            "arrow[0] = #;",
            "arrow *= #;",
            "arrow = arrow.cross(&Vector3::new(#, 1.0, 0.0));",
            "arrow.z += arrow.norm();",
        ],
        reading: "arrow.dot(&Vector3::new(1.0, -2.0, 0.5))",
    },
    State {
        declaration: "let mut found = root(b);",
        changes: &[
            "found = root(#);",
            "found = found.and_then(|it| nested_root(it, #));",
            "if let Some(it) = found && it > 0.5 { c += it; }",
            "c += found.take().unwrap_or_else(|| #);",
        ],
        reading: "found.map_or(-1.0, |it| 2.0 * it)",
    },
];

//! An effect in an arm, after a return or in a lazy iterator reaches only the points that get there.

mod opt_take {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut bonus = Some(10.0);
        let mut s = 0.0;
        if x > 0.0 {
            s += bonus.take().unwrap_or(0.0);
        }
        s + 2.0 * bonus.unwrap_or(0.0)
    }
    is_enclosed!([-1.0..=1.0]);
}

mod for_mut_iter {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut it = [1.0, 2.0, 3.0].into_iter();
        let mut s = x;
        if x > 0.0 {
            for v in &mut it {
                s -= v;
            }
        }
        for v in it {
            s += v;
        }
        s
    }
    is_enclosed!([-1.0..=1.0]);
}

mod last_mut_push {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut rows = vec![vec![x]];
        if x > 0.0 {
            rows.last_mut().unwrap().push(5.0);
        }
        rows[0].iter().sum()
    }
    is_enclosed!([-1.0..=1.0]);
}

mod out_reborrow_reverse {
    use isa_runtime::enclose;
    #[enclose]
    fn g(x: f64, o: &mut [f64; 2]) {
        if x < 0.0 {
            return;
        }
        o.as_mut_slice().reverse();
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut o = [2.0, 3.0];
        g(x, &mut o);
        o[0]
    }
    is_enclosed!([-1.0..=1.0]);
}

mod closure_push {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let add = |v: &mut Vec<f64>, t: f64| v.push(t);
        let mut terms = vec![x];
        if x > 0.0 {
            add(&mut terms, 5.0);
        }
        terms.iter().sum()
    }
    is_enclosed!([-1.0..=1.0]);
}

mod const_fn_mut_slice {
    use isa_runtime::enclose;
    fn normalise(w: &mut [f64]) -> f64 {
        let s: f64 = w.iter().sum();
        for v in w {
            *v /= s;
        }
        s
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut w = vec![1.0, 3.0];
        let s = if x > 0.0 { normalise(w.as_mut_slice()) } else { 1.0 };
        s * x + w[1]
    }
    is_enclosed!([-1.0..=1.0]);
}

mod option_mut_param {
    use isa_runtime::enclose;
    #[enclose]
    fn g(x: f64, calls: Option<&mut u32>) -> f64 {
        if let Some(n) = calls {
            *n += 1;
        }
        x * x
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut n = 0;
        let a = if x > 0.0 { g(x, Some(&mut n)) } else { 0.0 };
        a + n as f64
    }
    is_enclosed!([-1.0..=1.0]);
}

mod rng_ref {
    use isa_runtime::enclose;
    struct Rng(u64);
    impl Rng {
        fn uniform(&mut self) -> f64 {
            self.0 = self.0 * 5 % 16;
            self.0 as f64
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let rng = &mut Rng(1);
        if x > 0.0 { x + rng.uniform() } else { x - rng.uniform() }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod cell_helper {
    use isa_runtime::enclose;
    use std::cell::Cell;
    #[enclose]
    fn cost(x: f64, calls: &Cell<u32>) -> f64 {
        calls.set(calls.get() + 1);
        x * x
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let calls = Cell::new(0);
        let c = if x > 0.0 { cost(x, &calls) } else { 0.0 };
        c + calls.get() as f64
    }
    is_enclosed!([-1.0..=1.0]);
}

mod cell_alias_set {
    use isa_runtime::enclose;
    use std::cell::Cell;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let c = Cell::new(0.0);
        if x > 0.0 {
            let r = &c;
            r.set(1.0);
        }
        x + c.get()
    }
    is_enclosed!([-1.0..=1.0]);
}

mod cell_method {
    use isa_runtime::enclose;
    use std::cell::Cell;
    struct Seq(Cell<f64>);
    impl Seq {
        fn draw(&self) -> f64 {
            self.0.set(self.0.get() + 1.0);
            self.0.get()
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let s = Seq(Cell::new(0.0));
        if x > 0.0 { s.draw() } else { -s.draw() }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod thread_local {
    use isa_runtime::enclose;
    use std::cell::Cell;
    thread_local! { static SEED: Cell<u32> = Cell::new(0); }
    fn reset() {
        SEED.set(0)
    }
    fn draw() -> f64 {
        SEED.set(SEED.get() + 1);
        SEED.get() as f64
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        reset();
        if x > 0.0 { draw() } else { -draw() }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod self_after_return {
    use isa_runtime::enclose;
    pub struct Tank {
        level: f64,
    }
    impl Tank {
        #[enclose]
        fn draw(&mut self, x: f64) -> f64 {
            if x < 0.0 {
                return 0.0;
            }
            self.level -= 1.0;
            x
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut t = Tank { level: 5.0 };
        let a = t.draw(x);
        a + t.level
    }
    is_enclosed!([-1.0..=1.0]);
}

mod fnmut_after_return {
    use isa_runtime::enclose;
    #[enclose]
    fn g(x: f64, mut noise: impl FnMut() -> f64) -> f64 {
        if x < 0.0 {
            return 0.0;
        }
        x + noise()
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut k = 0.0;
        let a = g(x, || {
            k += 1.0;
            k
        });
        a + k
    }
    is_enclosed!([-1.0..=1.0]);
}

mod closure_tuple {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut k = 0.0;
        let (mut next, scale) = (
            || {
                k += 1.0;
                k
            },
            2.0,
        );
        if x > 0.0 { next() * scale } else { -next() }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod local_macro_closure {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut k = 0.0;
        macro_rules! tick {
            () => {
                k += 1.0
            };
        }
        let mut next = || {
            tick!();
            k
        };
        if x > 0.0 { next() } else { -next() }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod alias_rebind {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let (mut a, mut b) = (1.0, 2.0);
        if x > 0.0 {
            let r;
            r = &mut a;
            *r = 7.0;
            b = 3.0;
        }
        a * b
    }
    is_enclosed!([-1.0..=1.0]);
}

mod any_bounded_named {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut y = x;
        let escaped = (0..5)
            .map(|_| {
                y = y * y + 0.5;
                y
            })
            .any(|v| v > 1.0);
        if escaped { y } else { 0.0 }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod any_lazy_count {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut n = 0.0;
        let hit = [0.0, 2.0, 3.0]
            .iter()
            .map(|v| {
                n += 1.0;
                v
            })
            .any(|v| *v > x);
        if hit { n } else { -1.0 }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod any_lazy_assert {
    use isa_runtime::enclose;
    #[enclose]
    fn root(v: f64) -> f64 {
        assert!(v >= 0.0);
        v.sqrt()
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let big = [1.0 - x, x].into_iter().map(root).any(|r| r > 0.9);
        if big { x } else { 0.5 }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod any_guard_index {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let t = [0.0, 5.0];
        if (0..3).map(|i| t[i]).any(|v| v > x) { x } else { 0.0 }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod any_endless {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        if (1..).any(|k: u64| k as f64 > x) { x } else { 0.0 }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod elided {
    use isa_runtime::enclose;

    pub struct Ctx<'a> {
        n: &'a mut u32,
    }
    #[enclose]
    fn g(x: f64, c: Ctx) -> f64 {
        if (x - 0.305).abs() < 0.005 {
            return 0.0;
        }
        *c.n += 1;
        x
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut n = 0;
        let a = g(x, Ctx { n: &mut n });
        a + n as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod alias_mut {
    use isa_runtime::enclose;

    type Log<'a> = &'a mut Vec<u32>;
    #[enclose]
    fn g(x: f64, log: Log) -> f64 {
        if (x - 0.305).abs() < 0.005 {
            return 0.0;
        }
        log.push(1);
        x
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut v = Vec::new();
        let a = g(x, &mut v);
        a + v.len() as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod by_self {
    use isa_runtime::enclose;

    pub struct Ctx<'a> {
        n: &'a mut u32,
    }
    #[enclose]
    impl<'a> Ctx<'a> {
        fn g(self, x: f64) -> f64 {
            if (x - 0.305).abs() < 0.005 {
                return 0.0;
            }
            *self.n += 1;
            x
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut n = 0;
        let c = Ctx { n: &mut n };
        let a = c.g(x);
        a + n as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod next_arg {
    use isa_runtime::enclose;

    struct Lcg;
    impl Lcg {
        fn next(&self, s: &mut u64) -> f64 {
            *s = *s * 5 % 16;
            *s as f64
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let g = Lcg;
        let mut seed = 1u64;
        let mut y = x;
        if !((x - 0.305).abs() < 0.005) {
            y += g.next(&mut seed);
        }
        y + seed as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod get_arg {
    use isa_runtime::enclose;

    struct Table;
    impl Table {
        fn get(&self, i: usize, hits: &mut u32) -> f64 {
            *hits += 1;
            i as f64
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let t = Table;
        let mut hits = 0u32;
        if !((x - 0.305).abs() < 0.005) {
            t.get(1, &mut hits);
        }
        hits as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod op_mut {
    use isa_runtime::enclose;

    struct Z;
    impl std::ops::Shr<&mut u32> for Z {
        type Output = ();
        fn shr(self, n: &mut u32) {
            *n += 1
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut k = 0u32;
        if !((x - 0.305).abs() < 0.005) {
            Z >> &mut k;
        }
        x + k as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod view_get {
    use isa_runtime::enclose;

    pub struct T([u32; 2]);
    impl T {
        fn get(&mut self, i: usize) -> &mut u32 {
            &mut self.0[i]
        }
        #[enclose]
        fn g(&mut self, x: f64) -> f64 {
            let t = self;
            let slot = t.get(0);
            if (x - 0.305).abs() < 0.005 {
                return 0.0;
            }
            *slot += 1;
            x
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut t = T([0; 2]);
        let a = t.g(x);
        a + t.0[0] as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod same_stmt {
    use isa_runtime::enclose;
    use std::cell::Cell;
    thread_local! { static S: Cell<u32> = Cell::new(0); }
    fn reset() {
        S.set(0)
    }
    fn draw() -> f64 {
        S.set(S.get() + 1);
        S.get() as f64
    }
    #[enclose]
    fn g(x: f64) -> f64 {
        if (x - 0.305).abs() < 0.005 { 0.0 } else { draw() }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        reset();
        g(x) + draw()
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod same_stmt2 {
    use isa_runtime::enclose;
    use std::cell::Cell;
    thread_local! { static S: Cell<u32> = Cell::new(0); }
    fn reset() {
        S.set(0)
    }
    fn draw() -> f64 {
        S.set(S.get() + 1);
        S.get() as f64
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        reset();
        let a = if (x - 0.305).abs() < 0.005 { 0.0 } else { draw() } + draw();
        a
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod for_pull {
    use isa_runtime::enclose;
    use std::cell::Cell;
    thread_local! { static S: Cell<u32> = Cell::new(0); }
    fn reset() {
        S.set(0)
    }
    fn draw() -> f64 {
        S.set(S.get() + 1);
        S.get() as f64
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        reset();
        let mut s = 0.0;
        for (i, v) in (0..2).map(|_| draw()).enumerate() {
            s += v;
            if i == 0 {
                if (x - 0.305).abs() < 0.005 {
                } else {
                    draw();
                }
            }
        }
        s
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod mut_cell {
    use isa_runtime::enclose;
    use std::cell::Cell;
    fn bump(c: &Cell<u32>) {
        c.set(c.get() + 1)
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut c = Cell::new(0);
        *c.get_mut() = 1;
        for i in 0..6 {
            if (x - 0.305).abs() > 0.001 * (i + 1) as f64 {
                bump(&c);
            }
        }
        x + c.get() as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod mut_cell_one {
    use isa_runtime::enclose;
    use std::cell::Cell;
    fn bump(c: &Cell<u32>) {
        c.set(c.get() + 1)
    }
    fn read(c: &Cell<u32>) -> f64 {
        c.get() as f64
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut c = Cell::new(0);
        *c.get_mut() = 1;
        (if (x - 0.305).abs() < 0.005 {
            0.0
        } else {
            bump(&c);
            0.0
        }) + read(&c)
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod chain_opt {
    use isa_runtime::enclose;

    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut o = Some(0..3);
        if !((x - 0.305).abs() < 0.005) {
            for _ in o.as_mut().unwrap() {}
        }
        x + o.unwrap().len() as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod flatten {
    use isa_runtime::enclose;

    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut its = [0..2, 0..3];
        let mut s = x;
        if !((x - 0.305).abs() < 0.005) {
            for i in its.iter_mut().flatten() {
                s += i as f64;
            }
        }
        s + 10.0 * its[1].len() as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod power_of_a_call_with_an_effect {
    use isa_runtime::enclose;
    struct Rng(f64);
    impl Rng {
        fn exp(&mut self) -> f64 {
            self.0 += 1.0;
            self.0
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut r = Rng(0.0);
        let a = r.exp().powi(2);
        let b = r.exp();
        if x > 0.30 && x < 0.31 { x * a - b } else { 0.0 }
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod guard_in_a_long_sum {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let c = std::sync::Mutex::new(1.0f64);
        if (x - 0.305).abs() < 0.005 {
            let y = x
                + *c.lock().unwrap()
                + x
                + x
                + x
                + x
                + x
                + x
                + x
                + x
                + (if c.try_lock().is_ok() { 0.0 } else { 100.0 });
            y
        } else {
            x
        }
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod sum_over_a_borrowed_iterator {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let w = [1.0, 2.0, 3.0, 4.0];
        let mut it = w.iter();
        let s: f64 = it.by_ref().zip([x, x]).map(|(a, b)| a * b).sum();
        let bias = it.next().unwrap();
        if (x - 0.305).abs() < 0.005 { s + bias } else { 100.0 }
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod reference_in_a_compound_assignment {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut a = [x, 2.0 * x];
        let w = [5.0, 6.0];
        let mut it = w.iter();
        a[it.len() - 1] += it.next().unwrap();
        if (x - 0.305).abs() < 0.005 { a[0] } else { 100.0 }
    }
    gives_up!([-1.0..=1.0], "order");
}

mod closure_for_a_method {
    use isa_runtime::enclose;
    pub struct S;
    #[enclose]
    impl S {
        fn with(&self, x: f64, mut g: impl FnMut(f64) -> f64) -> f64 {
            if (x - 0.305).abs() > 0.005 { g(x) } else { 0.0 }
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut n = 0;
        let y = S.with(x, |t| {
            n += 1;
            t
        });
        y * 0.0 + n as f64
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod struct_beside_an_error {
    use isa_runtime::enclose;
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct P {
        x: f64,
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut out = 0.0;
        let r: Result<f64, u8> = if (x - 0.305).abs() < 0.005 {
            Err({
                let p = P { x };
                out = p.x.max(0.0);
                1
            })
        } else {
            Ok(x)
        };
        out
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod conversion_that_reads_an_error {
    use isa_runtime::enclose;
    pub struct E {
        v: f64,
    }
    pub struct F(bool);
    impl From<E> for F {
        fn from(e: E) -> F {
            assert!(!(e.v > 0.0));
            F(true)
        }
    }
    #[enclose]
    fn g(x: f64) -> Result<f64, E> {
        if (x - 0.305).abs() < 0.005 { Err(E { v: x }) } else { Ok(0.0) }
    }
    #[enclose]
    fn h(x: f64) -> Result<f64, F> {
        Ok(g(x)?)
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        h(x).unwrap_or(0.0)
    }
    gives_up!([-1.0..=1.0], "escape");
}

mod vector_in_a_compound_assignment {
    use isa_runtime::enclose;
    use nalgebra::*;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut a = [Vector2::new(x, x); 2];
        let mut i = 0;
        if (x - 0.305).abs() < 0.005 {
            a[i] *= {
                i += 1;
                5.0
            };
        }
        a[0].x
    }
    gives_up!([-1.0..=1.0], "order");
}

mod jump_in_a_compound_assignment {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut a = [x, x, x];
        let w = [5.0, 6.0, 7.0];
        if (x - 0.305).abs() < 0.005 {
            for i in 0..4 {
                a[i] += match w.get(i) {
                    Some(v) => v,
                    None => break,
                };
            }
        }
        a[0]
    }
    gives_up!([-1.0..=1.0], "order");
}

mod made_closure_on_both_sides {
    use isa_runtime::enclose;
    fn counter() -> impl FnMut() -> usize {
        let mut n = 0;
        move || {
            n += 1;
            n - 1
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut a = [x, x, x];
        let w = [5.0, 6.0, 7.0];
        let mut next = counter();
        a[next()] += &w[next()];
        if (x - 0.305).abs() < 0.005 { a[0] } else { -100.0 }
    }
    gives_up!([-1.0..=1.0], "order");
}

mod own_getter_on_both_sides {
    use isa_runtime::enclose;
    pub struct C {
        n: usize,
    }
    impl C {
        fn get(&mut self) -> usize {
            self.n += 1;
            self.n - 1
        }
    }
    #[enclose]
    fn h<T: num_traits::Float + std::ops::AddAssign>(x: T) -> T {
        let mut a = [x, x];
        let w = [T::one(), T::one()];
        let mut c = C { n: 0 };
        a[c.get()] += w[c.get()];
        a[0]
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        if (x - 0.305).abs() < 0.005 { h(x) } else { -100.0 }
    }
    gives_up!([-1.0..=1.0], "order");
}

mod reborrow_in_a_compound_assignment {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut a = [x, x, x];
        let w = [5.0, 6.0, 7.0];
        let mut i = 0usize;
        let r = &mut i;
        a[*r] += {
            let j: &mut usize = r;
            *j += 1;
            &w[0]
        };
        if (x - 0.305).abs() < 0.005 { a[0] } else { -100.0 }
    }
    gives_up!([-1.0..=1.0], "order");
}

mod macro_on_both_sides {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut a = [x, x, x];
        let w = [5.0, 6.0, 7.0];
        let mut n = 0;
        macro_rules! next {
            () => {{
                n += 1;
                n - 1
            }};
        }
        a[next!()] += &w[next!()];
        if (x - 0.305).abs() < 0.005 { a[0] } else { -100.0 }
    }
    gives_up!([-1.0..=1.0], "order");
}

mod receiver_before_the_arguments {
    use isa_runtime::enclose;
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct P {
        pub a: f64,
        pub b: f64,
    }
    #[enclose]
    impl P {
        pub fn bump(&mut self, t: f64) {
            self.a += t;
        }
        pub fn put(&self, o: &mut f64) {
            *o = self.a;
        }
        pub fn cap(&mut self, t: f64) {
            if t > 0.0 {
                return;
            }
            self.a = 9.0;
        }
    }

    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut ps = [P { a: x, b: x }, P { a: x, b: x }];
        if (x - 0.305).abs() < 0.005 {
            let mut k = 0usize;
            ps[k].bump({
                k += 1;
                5.0
            });
        }
        ps[0].a
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod last_of_a_mutable_iterator {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut n = [1.0, 7.0];
        let it = n.chunks_mut(2);
        if x > 0.5 {
            it.last().unwrap().reverse();
        }
        if (x - 0.305).abs() < 0.005 { n[1] } else { 0.0 }
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod named_reference_to_a_number {
    use isa_runtime::enclose;
    fn bump(p: &mut f64) {
        *p -= 1.0;
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut n = 7.0;
        let r = &mut n;
        for k in 0..6 {
            if x > 0.5 + 0.05 * k as f64 {
                bump(r);
            }
        }
        if (x - 0.305).abs() < 0.005 { n } else { 0.0 }
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

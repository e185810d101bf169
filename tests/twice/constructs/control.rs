//! `match`, `Option`, `Result`, casts, iterators and loops that depend on the variables.

mod match_guards {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        match x {
            v if v < -0.5 => v * v,
            v if v < 0.5 => v.sin(),
            _ => 1.0 - x,
        }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod match_on_ranges {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        match x {
            0.0 => 7.0,
            -0.5..=0.5 => x.sin(),
            _ => 1.0 - x,
        }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod match_on_a_pair_of_tests {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        match (x > 0.0, y > 1.0) {
            (true, true) => x * y,
            (true, false) => x,
            (false, _) => -y,
        }
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod match_on_an_ordering {
    use isa_runtime::enclose;
    use std::cmp::Ordering;
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        match x.partial_cmp(&(y - 1.0)) {
            Some(Ordering::Less) => x,
            Some(_) => y,
            None => 0.0,
        }
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod options {
    use isa_runtime::enclose;
    #[enclose]
    fn root(x: f64) -> Option<f64> {
        if x < 0.0 {
            return None;
        }
        Some(x.sqrt())
    }
    #[enclose]
    fn both(x: f64, y: f64) -> Option<f64> {
        Some(root(x)? + root(y - 1.0)?)
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        both(x, y).map_or(-1.0, |sum| sum * 2.0) + root(-x).unwrap_or_else(|| y) + root(x).map(f64::sin).unwrap_or(0.0)
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod results {
    use isa_runtime::enclose;
    #[derive(Debug)]
    pub enum Error {
        Negative,
        TooLarge(#[expect(dead_code, reason = "it is there to be shown")] f64),
    }
    #[enclose]
    fn checked(x: f64) -> Result<f64, Error> {
        if x < 0.0 {
            Err(Error::Negative)
        } else if x > 0.9 {
            Err(Error::TooLarge(x))
        } else {
            Ok(x.sqrt())
        }
    }
    #[enclose]
    fn scaled(x: f64, y: f64) -> Result<f64, Error> {
        let root = checked(x)?;
        Ok(root * y)
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        match scaled(x, y) {
            Ok(value) => value,
            Err(_) => -y,
        }
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod error_with_a_message {
    use isa_runtime::enclose;
    #[enclose]
    fn checked(x: f64) -> Result<f64, String> {
        if x < 0.0 {
            return Err(format!("{x} is negative"));
        }
        Ok(x.sqrt())
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let Ok(root) = checked(x) else { return -1.0 };
        root
    }
    is_enclosed!([-1.0..=1.0]);
}

mod option_as_the_result {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    fn logit(p: f64) -> Option<f64> {
        (p > 0.1 && p < 0.9).then(|| (p / (1.0 - p)).ln())
    }
    pub fn f(p: f64) -> f64 {
        logit(p).unwrap_or(f64::NAN)
    }
    fn f_enclose(domain: Domain<1>) -> isa_runtime::IsModel<1> {
        logit_enclose(domain)
    }
    is_enclosed!([0.0..=1.0]);
}

mod result_as_the_result {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    fn density(t: f64) -> Result<f64, &'static str> {
        if !(0.2..=0.8).contains(&t) {
            return Err("out of range");
        }
        Ok(1.0 / t)
    }
    pub fn f(t: f64) -> f64 {
        density(t).unwrap_or(f64::NAN)
    }
    fn f_enclose(domain: Domain<1>) -> isa_runtime::IsModel<1> {
        density_enclose(domain)
    }
    is_enclosed!([0.0..=1.0]);
}

mod table_lookup {
    use isa_runtime::enclose;
    const TABLE: [f64; 6] = [0.0, 1.0, 4.0, 2.0, -3.0, 0.5];
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let index = (x.floor() as usize).min(TABLE.len() - 2);
        let share = x - index as f64;
        TABLE[index] * (1.0 - share) + TABLE[index + 1] * share
    }
    is_enclosed!([-0.5..=5.5]);
}

mod signed_cast {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let n = x as i32;
        if n % 2 == 0 { x - f64::from(n) } else { 2f64.powi(n) }
    }
    is_enclosed!([-3.5..=3.5]);
}

mod filter {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        let all = [x, y - 1.0, x * y - 0.5];
        let positive: f64 = all.iter().filter(|v| **v > 0.0).sum();
        positive + all.iter().filter(|&&v| v < 0.25).count() as f64
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod max_by {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        let all = [x, y - 1.0, 0.25];
        let most = all.iter().copied().max_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
        let (index, _) = all.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1)).unwrap();
        most + index as f64 + all.into_iter().min_by(f64::total_cmp).unwrap()
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod median {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        let mut all = vec![x, y - 1.0, 0.25];
        all.sort_by(|a, b| a.total_cmp(b));
        all[1]
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod position {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let knots = [0.5, 1.5, 2.5];
        let piece = knots.iter().position(|&knot| x < knot).unwrap_or(3);
        x * piece as f64
    }
    is_enclosed!([0.0..=3.0]);
}

mod series_to_convergence {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let (mut term, mut sum, mut n) = (1.0, 1.0, 0);
        while term > 1e-9 {
            n += 1;
            term *= x / n as f64;
            sum += term;
        }
        sum
    }
    is_enclosed!([0.0..=1.0]);
}

mod break_on_convergence {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(mean: f64) -> f64 {
        let mut anomaly = mean;
        for _ in 0..30 {
            let next = mean + 0.2 * anomaly.sin();
            let change = (next - anomaly).abs();
            anomaly = next;
            if change < 1e-10 {
                break;
            }
        }
        anomaly
    }
    is_enclosed!([0.1..=0.9]);
}

mod scan {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        [x, y, x * y]
            .iter()
            .scan(0.0, |total, v| {
                *total += v;
                Some(*total)
            })
            .fold(f64::MIN, f64::max)
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod let_chain {
    use isa_runtime::enclose;
    #[enclose]
    fn root(x: f64) -> Option<f64> {
        (x >= 0.0).then(|| x.sqrt())
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let limit = Some(0.5);
        if let Some(limit) = limit
            && x > -limit
            && let Some(r) = root(x)
            && r < 0.9
        {
            r + limit
        } else {
            -x
        }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod swap_and_replace {
    use isa_runtime::enclose;
    use std::mem;
    #[enclose]
    pub fn f(mut a: f64, mut b: f64) -> f64 {
        if a > b {
            mem::swap(&mut a, &mut b);
        }
        let old = mem::replace(&mut a, 2.0);
        let taken = std::mem::replace(&mut b, a);
        old * a - taken + b
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod printing {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let y = x * x;
        if x > 7.0 {
            println!("x = {x}, y = {:.3}", y);
            eprintln!("{y:?}");
        }
        y
    }
    is_enclosed!([-1.0..=1.0]);
}

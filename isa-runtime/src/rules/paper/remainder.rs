//! Table 1 of the paper: central points a_i, with sum ω, and a remainder r such that
//!
//! |Σ g(ω + δ_i) − (n − 1) g(ω) − g(ω + Σ δ_i)| ≤ r
//!
//! whenever each a_i + δ_i lies in its row's span. The formulas are arranged to add and multiply
//! positive numbers only, so one relative margin covers all their roundings.

use crate::atom::{Curve, Kind, Unary};
use crate::bound::{Behaviour, Bound};
use crate::elementary;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Lanes, greater};
use crate::pad::rounding;
use crate::row::MODERATE;
use crate::rules::term::Operand;
use core::f64::consts::FRAC_PI_2;

/// Exceeds the roundings of a million rows, and the error of an atom's curvature.
const MARGIN: f64 = 1.0 + 1e-9;

/// All that Algorithm 1 needs, but for the central points, which are left in the operand's rows.
pub(super) struct Expansion {
    /// Bounds the roundings of each ω − a_i + A_i: n for ω, and 1 each for a_i, the blur, the view's shift and A_i.
    /// Each span counts as that much wider.
    pub(super) blur: f64,
    /// [λ, μ], padded: it holds every argument that Algorithm 1 gives to g.
    pub(super) reach: Interval,
    pub(super) omega: f64,
    /// g(ω), within `error`, which also bounds Rust's error.
    pub(super) value: f64,
    pub(super) error: f64,
    /// Bounds |g| on `reach`.
    pub(super) height: f64,
    pub(super) remainder: f64,
}

/// Σ s_i, Σ_{i<j} s_i s_j and Π (1 + s_i) − Σ s_i − 1.
#[derive(Clone, Copy, Default)]
struct Sums {
    sum: f64,
    pairs: f64,
    excess: f64,
}

impl Sums {
    #[inline(always)]
    fn with(self, s: f64) -> Self {
        Self { sum: self.sum + s, pairs: self.pairs + s * self.sum, excess: self.excess + s * (self.sum + self.excess) }
    }
}

impl Expansion {
    /// The expansion of the identity round the rows' middles, and the sums of their radii.
    #[inline(always)]
    fn centred<'a, V: Lanes>((a, value): Operand<'_, 'a, V>) -> (Self, Sums) {
        let blur = rounding(f64::from(value.count.get() as u32 + 4), a.size);
        let (mut omega, mut radii) = (0.0, Sums::default());
        for row in value.rows() {
            let view = a.view(row);
            row.scratch.set(view.middle());
            (omega, radii) = (omega + view.middle(), radii.with(view.radius() + 2.0 * blur));
        }
        let reach = Interval::of(omega - radii.sum, omega + radii.sum);
        (Self { blur, reach, omega, value: omega, error: 0.0, height: reach.magnitude(), remainder: 0.0 }, radii)
    }

    #[inline(always)]
    pub(super) fn of_square<'a, V: Lanes>(a: Operand<'_, 'a, V>) -> Self {
        let (it, radii) = Self::centred(a);
        let height = it.height * it.height;
        Self {
            value: it.omega * it.omega,
            // Our square's rounding, and Rust's.
            error: rounding(2.0, height),
            height,
            remainder: 2.0 * MARGIN * radii.pairs,
            ..it
        }
    }

    /// There is none where the published rule is undefined, or where an atom that the table lacks
    /// would get a remainder wider than `image`, its plain enclosure.
    #[inline(always)]
    pub(super) fn new<'a, V: Lanes>(unit: V, atom: Unary, a: Operand<'_, 'a, V>, image: Interval) -> Option<Self> {
        let (mut it, sums) = Self::centred(a);
        let (on_reach, Behaviour::Curved(defined)) = Bound::of(it.reach).classify_inline(unit, atom, 1) else {
            return None;
        };
        let outline = atom.outline(it.reach, on_reach.range);
        (it.height, it.error) = (on_reach.range.magnitude(), outline.error);
        if defined != it.reach || !(it.height <= MODERATE) {
            return None;
        }
        let (omega, blur) = (it.omega, it.blur);
        let radii = || a.1.rows().map(|row| a.0.view(row).radius() + 2.0 * blur);
        let excess = |s: &dyn Fn(f64) -> f64| radii().map(s).fold(Sums::default(), Sums::with).excess;
        let remainder = match atom.kind {
            Kind::Monomial if atom.parameter == 2.0 => 2.0 * sums.pairs,
            Kind::Recip => it.inverse_remainder(a),
            Kind::Exp => it.exponential_remainder(unit, a)?,
            Kind::Ln => {
                let ratio = omega * excess(&|s| s / omega) / it.reach.lo * MARGIN;
                (ratio < 1.0).then(|| -libm::log1p(-ratio))?
            }
            Kind::Sin | Kind::Cos => {
                let amplitude = elementary::sin(omega).abs() + elementary::cos(omega).abs();
                amplitude * excess(&|s| 2.0 * elementary::sin((0.5 * s).min(FRAC_PI_2)))
            }
            Kind::Tan => tangent_remainder(omega, radii, blur),
            // The mixed second difference over δ_i and δ_j is g″(ξ) δ_i δ_j.
            _ => Some(outline.curvature.magnitude() * sums.pairs).filter(|&r| 2.0 * r <= image.hi - image.lo)?,
        };
        it.value = atom.values(it.omega, it.omega).0;
        it.remainder = MARGIN * if atom.kind == Kind::Exp { (it.value + it.error) * remainder } else { remainder };
        (it.remainder <= MODERATE).then_some(it)
    }

    /// The remainder over e^ω. With q = e^(L − U), the central point is U + ln((1 + q) / 2), and
    /// s = (1 − q) / (1 + q). An error in the point moves s by at most twice as much.
    #[inline(always)]
    fn exponential_remainder<'a, V: Lanes>(&mut self, unit: V, (a, value): Operand<'_, 'a, V>) -> Option<f64> {
        // The point is off by the blur, and by 16u from `exp`, `ln` and the sum between them. `slip` is four times what that does to s.
        let slip = 8.0 * (self.blur + 8.0 * EPS);
        let (mut sums, mut rows) = (Sums::default(), value.rows());
        self.omega = 0.0;
        for _ in 0..value.count.get().div_ceil(V::WIDTH) {
            let mut widths = unit.splat(0.0);
            for (lane, row) in (0..V::WIDTH).zip(rows.clone()) {
                widths.set_lane(lane, -2.0 * a.view(row).radius());
            }
            let q = elementary::exp(widths);
            let (drops, s) = (elementary::ln(q.scale_add(0.5, 0.5)), (-q + 1.0) / (q + 1.0) + slip);
            for (lane, row) in (0..V::WIDTH).zip(&mut rows) {
                row.scratch.set(a.view(row).span.hi + drops.lane(lane));
                (self.omega, sums) = (self.omega + row.scratch.get(), sums.with(s.lane(lane)));
            }
        }
        (slip < 1e-3).then_some(sums.excess)
    }

    /// The defect is Σ δ_i / (ω + δ_i) × (Σ_{k≠i} δ_k) / (ω (ω + Σ δ)). Negative values mirror
    /// positive ones.
    #[inline(always)]
    fn inverse_remainder<'a, V: Lanes>(&mut self, (a, value): Operand<'_, 'a, V>) -> f64 {
        let (share, blur) = (self.reach.lo / (self.reach.lo + self.reach.hi), self.blur);
        self.omega = 0.0;
        for row in value.rows() {
            let span = a.view(row).span;
            row.scratch.set(span.lo + (span.hi - span.lo) * share);
            self.omega += row.scratch.get();
        }
        let (omega, nearest) = (self.omega.abs(), self.reach.absolute().lo);
        let (mut weighted, mut ratios, mut reaches) = (0.0, 0.0, 0.0);
        for row in value.rows() {
            let span = a.view(row).span;
            let (down, up) = (row.scratch.get() - span.lo + blur, span.hi - row.scratch.get() + blur);
            let (inward, outward) = if self.omega > 0.0 { (down, up) } else { (up, down) };
            let s = greater(inward / greater(omega - inward - blur, nearest), outward / (omega + outward));
            let reach = greater(down, up);
            (weighted, ratios, reaches) = (weighted + s * reaches + ratios * reach, ratios + s, reaches + reach);
        }
        weighted / (omega * nearest)
    }
}

/// The paper's last bracket has a stray factor tan(T_i), which makes it too small. It must read
/// 1 + tan(ω + S_i) tan(ω + Σ), as it does here.
fn tangent_remainder<I: Iterator<Item = f64>>(omega: f64, radii: impl Fn() -> I, blur: f64) -> f64 {
    let tangent = |centre: f64, radius: f64| {
        let around = Interval::from(centre).plus(0.0, Interval::of(-radius - blur, radius + blur));
        Bound::of(around).unary(Unary { kind: Kind::Tan, parameter: 0.0 }, 1).range
    };
    let steep = |radius: f64| tangent(0.0, radius).hi;
    let sigma: f64 = radii().sum();
    let (at_omega, whole) = (tangent(omega, 0.0), tangent(omega, sigma));
    let bracket = |tangent: Interval| tangent.times(0.0, whole).plus(0.0, 1.0.into()).magnitude();
    let (mut chain, mut singles, mut before) = (0.0, 0.0, 0.0);
    for s in radii() {
        chain += steep(s) * steep(before) * steep(before + s);
        singles += steep(s) * steep(sigma - s) * bracket(tangent(omega, s));
        before += s;
    }
    chain * bracket(at_omega) + at_omega.magnitude() * singles
}

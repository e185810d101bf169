//! Table 1 of the paper: central points a_i, with sum ω, and a remainder r such that
//!
//! |Σ g(ω + δ_i) − (n − 1) g(ω) − g(ω + Σ δ_i)| ≤ r
//!
//! whenever each a_i + δ_i lies in its row's span. The formulas are arranged to add and multiply
//! positive numbers only, so one relative margin covers all their roundings.

use crate::atom::{Curve, Kind, Unary};
use crate::bound::{Bound, Course};
use crate::elementary;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Lanes, greater};
use crate::row::TAME;
use core::f64::consts::FRAC_PI_2;

/// Exceeds the roundings of a million rows, and the error of an atom's curvature.
const MARGIN: f64 = 1.0 + 1e-9;

pub(super) struct Expansion {
    kind: Kind,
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

/// Σ_{i<j} s_i s_j.
#[inline(always)]
fn pairs(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold((0.0, 0.0), |(pairs, sum), s| (pairs + s * sum, sum + s)).0
}

/// Π (1 + s_i) − Σ s_i − 1.
#[inline(always)]
fn excess(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold((0.0, 0.0), |(excess, sum), s| (excess + s * (sum + excess), sum + s)).0
}

impl Expansion {
    /// `blur` bounds how far the computed ω is from the sum of the central points, and each span
    /// counts as that much wider. There is none where the published rule is undefined, or where an
    /// atom that the table lacks would get a remainder wider than `image`, its plain enclosure.
    #[inline(always)]
    pub(super) fn new<I>(
        unit: impl Lanes,
        atom: Unary,
        spans: impl Fn() -> I,
        blur: f64,
        image: Interval,
    ) -> Option<Self>
    where
        I: Iterator<Item = Interval>,
    {
        let (lambda, mu, count) =
            spans().fold((0.0, 0.0, 0.0), |(lo, hi, count), span| (lo + span.lo, hi + span.hi, count + 1.0));
        let reach = Interval::of(lambda - (count + 2.0) * blur, mu + (count + 2.0) * blur);
        let (on_reach, Course::Curved(defined)) = Bound::of(reach).survey(unit, atom, 1) else { return None };
        let height = on_reach.range.magnitude();
        if defined != reach || !(height <= TAME) {
            return None;
        }
        let outline = atom.outline(reach, on_reach.range);
        let mut it =
            Self { kind: atom.kind, reach, omega: 0.0, value: 0.0, error: outline.error, height, remainder: 0.0 };
        it.omega = spans().map(|span| it.centre(span)).sum();
        let omega = it.omega;
        it.value = atom.values(omega, omega).0;
        let radii = || spans().map(|span| 0.5 * (span.hi - span.lo) + 2.0 * blur);

        let remainder = match atom.kind {
            Kind::Square => 2.0 * pairs(radii()),
            Kind::Monomial if atom.parameter == 2.0 => 2.0 * pairs(radii()),
            Kind::Recip => it.inverse_remainder(spans, blur),
            Kind::Exp => {
                // s_i = tanh of the radius; the central point's error moves it by twice as much.
                let slip = 4.0 * (blur + 8.0 * EPS);
                (slip < 1e-3).then(|| (it.value + it.error) * excess(radii().map(|s| elementary::tanh(s) + slip)))?
            }
            Kind::Ln => {
                let ratio = omega * excess(radii().map(|s| s / omega)) / reach.lo * MARGIN;
                (ratio < 1.0).then(|| -libm::log1p(-ratio))?
            }
            Kind::Sin | Kind::Cos => {
                let chords = radii().map(|s| 2.0 * elementary::sin((0.5 * s).min(FRAC_PI_2)));
                (elementary::sin(omega).abs() + elementary::cos(omega).abs()) * excess(chords)
            }
            Kind::Tan => tangent_remainder(omega, radii, blur),
            // The mixed second difference over δ_i and δ_j is g″(ξ) δ_i δ_j.
            _ => Some(outline.curvature.magnitude() * pairs(radii())).filter(|&r| 2.0 * r <= image.hi - image.lo)?,
        };
        it.remainder = remainder * MARGIN;
        (it.remainder <= TAME).then_some(it)
    }

    /// The central point of a row.
    #[inline(always)]
    pub(super) fn centre(&self, span: Interval) -> f64 {
        let Interval { lo, hi } = span;
        let centre = match self.kind {
            Kind::Recip => lo + (hi - lo) * (self.reach.lo / (self.reach.lo + self.reach.hi)),
            Kind::Exp => hi + elementary::ln(0.5 + 0.5 * elementary::exp(lo - hi)),
            _ => 0.5 * (lo + hi),
        };
        Lanes::clamp(centre, lo, hi)
    }

    /// The defect is Σ δ_i / (ω + δ_i) × (Σ_{k≠i} δ_k) / (ω (ω + Σ δ)). Negative values mirror
    /// positive ones.
    #[inline(always)]
    fn inverse_remainder<I: Iterator<Item = Interval>>(&self, spans: impl Fn() -> I, blur: f64) -> f64 {
        let (omega, nearest) = (self.omega.abs(), self.reach.absolute().lo);
        let (mut weighted, mut ratios, mut reaches) = (0.0, 0.0, 0.0);
        for span in spans() {
            let centre = self.centre(span);
            let (down, up) = (centre - span.lo + blur, span.hi - centre + blur);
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
        let around = Interval::from(centre).plus(Interval::of(-radius - blur, radius + blur));
        Bound::of(around).unary(0.0, Unary { kind: Kind::Tan, parameter: 0.0 }, 1).range
    };
    let steep = |radius: f64| tangent(0.0, radius).hi;
    let sigma: f64 = radii().sum();
    let (at_omega, whole) = (tangent(omega, 0.0), tangent(omega, sigma));
    let bracket = |tangent: Interval| tangent.times(0.0, whole).plus(1.0.into()).magnitude();
    let (mut chain, mut singles, mut before) = (0.0, 0.0, 0.0);
    for s in radii() {
        chain += steep(s) * steep(before) * steep(before + s);
        singles += steep(s) * steep(sigma - s) * bracket(tangent(omega, s));
        before += s;
    }
    chain * bracket(at_omega) + at_omega.magnitude() * singles
}

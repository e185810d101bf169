//! Sums of terms c uᵃ vᵇ with any exponents, on a grid over the ranges of u and v.
//!
//! On a cell with sides h and k, Taylor's theorem puts such a sum f within
//!
//! ```text
//! −f_uu h² [0, 1] / 8 − f_vv k² [0, 1] / 8
//! ```
//!
//! of its bilinear interpolant, and so of the hull of its values at the corners. The terms cancel in those
//! values, and only the second derivatives are summed as intervals.

use crate::bound::Op;
use crate::interval::Interval;
use crate::interval::round::{add_down, add_up};
use crate::lanes::{Cells, Lanes, greater};
use crate::pad::FLOOR;
use crate::row::Grid;
use isa_plan::Instruction;

/// The relative error of a term, in the function and here. A term has at most 32 operations, each off by at most
/// 400 `EPS`, which powers magnify at most 128 times: 3.7e-10. We use fewer, and the sum adds 256 `EPS`.
const ROUNDING: f64 = 1e-9;
/// The limit on every part of a term, and on the reciprocal of what is inverted. So nothing overflows, and an
/// underflow adds less than `FLOOR` to a term or its second derivatives.
const LARGE: f64 = 1e120;
const MAX_BASE: f64 = 1e10;
/// The least width of a base that is no point, and its least size under a negative or fractional power.
const SMALL: f64 = 1e-30;

const MAX_TERMS: usize = 256;
/// A patch has so many cells for each base. The loosest is halved until the values at the corners of the cells
/// span this share of the range, or there is no room.
const CELLS: usize = 16;
const SPANNED: f64 = 0.9;
const MAX_PATCHES: usize = 24;

#[derive(Clone, Copy, Default)]
struct Term {
    coefficient: f64,
    exponents: [f64; 2],
}

/// A part of the box of the bases.
#[derive(Clone, Copy)]
struct Patch {
    sides: [Interval; 2],
    /// For each base and each of its cells, the range of the series.
    tables: [[Interval; CELLS]; 2],
    range: Interval,
    /// The base whose curvature adds more to a cell.
    coarser: usize,
}

/// Patches that cover the box.
pub(crate) struct Cover {
    patches: [Patch; MAX_PATCHES],
    count: usize,
}

impl Cover {
    pub(crate) fn range(&self) -> Interval {
        self.patches[..self.count].iter().fold(Interval::EMPTY, |hull, patch| hull.hull(patch.range))
    }

    /// The range of the series where a base is in a slice.
    #[inline(always)]
    pub(crate) fn on<V: Lanes>(&self, base: usize, slices: Cells<V>) -> Cells<V> {
        let mut hull = Cells::empty(slices.lo);
        for patch in &self.patches[..self.count] {
            let (grid, entries) = (Grid::new(patch.sides[base], CELLS), patch.tables[base].iter().enumerate());
            hull = hull.hull(slices.look_up(entries.map(|(index, entry)| (grid.cells(0.0, index), entry.cells(0.0)))));
        }
        hull
    }
}

pub(crate) struct Series {
    terms: [Term; MAX_TERMS],
    count: usize,
    bases: [Interval; 2],
    /// Covers the rounding of the values at the corners, and the function's own.
    pad: f64,
}

impl Series {
    /// Reads the planner's list. `None` if a term may be undefined or out of scale. An absent base is 1.
    pub(crate) fn new(instructions: &[Instruction], mut bases: [Interval; 2]) -> Option<Self> {
        for (place, base) in (1..).zip(&mut bases) {
            if !instructions.iter().any(|it| it.op == Op::Import && it.a == place) {
                *base = 1.0.into();
            }
            (base.magnitude() <= MAX_BASE && (base.is_point() || base.width() >= SMALL)).then_some(())?;
        }
        let mut series = Self { terms: [Term::default(); MAX_TERMS], count: 0, bases, pad: FLOOR };
        for factors in instructions[1..].chunk_by(|_, next| next.op != Op::Constant) {
            let (term, size) = series.term(factors)?;
            *series.terms.get_mut(series.count)? = term;
            (series.count, series.pad) = (series.count + 1, series.pad + ROUNDING * size);
        }
        Some(series)
    }

    /// A product, and a bound on its size.
    fn term(&self, factors: &[Instruction]) -> Option<(Term, f64)> {
        let (mut term, mut size, mut reach) = (Term { coefficient: 1.0, exponents: [0.0; 2] }, 1.0, 1.0);
        for &Instruction { op, a, constant, .. } in factors {
            let (sizes, exponent) = if op == Op::Import {
                let (base, total) = (self.bases[usize::from(a) - 1], &mut term.exponents[usize::from(a) - 1]);
                let is_regular = match is_whole(constant) {
                    true => constant > 0.0 || base.absolute().lo >= SMALL,
                    false => base.lo >= SMALL,
                };
                let is_exact = add_down(0.0, *total, constant) == add_up(0.0, *total, constant);
                (is_regular && is_exact && constant.abs() <= 128.0).then_some(())?;
                *total += constant;
                (base.absolute(), constant)
            } else {
                term.coefficient =
                    if op == Op::Shrink { term.coefficient / constant } else { term.coefficient * constant };
                (Interval::of(constant.abs(), constant.abs()), if op == Op::Shrink { -1.0 } else { 1.0 })
            };
            let [near, far] = [sizes.lo, sizes.hi].map(|end| power(end, exponent));
            size *= greater(near, far);
            reach *= if exponent > 0.0 { greater(far, 1.0) } else { greater(near, 1.0) * greater(1.0 / far, 1.0) };
        }
        (reach <= LARGE && term.coefficient.is_finite()).then_some((term, size))
    }

    /// `None` if the range at hand is tight already.
    #[inline(never)]
    pub(crate) fn enclose<V: Lanes>(&self, unit: V, known: Interval) -> Option<Cover> {
        let mut sampled = Interval::EMPTY;
        let patch = |sides, sampled: &mut Interval| {
            unit.call(
                #[inline(always)]
                || self.patch(unit, sides, sampled),
            )
        };
        let is_tight = |range: Interval, sampled: Interval| {
            let crosses = range.contains(0.0) && !sampled.contains(0.0);
            sampled.width() + 2.0 * self.pad >= SPANNED * range.width() && !crosses
        };
        let mut cover = Cover { patches: [patch(self.bases, &mut sampled); MAX_PATCHES], count: 1 };
        if is_tight(known, sampled) {
            return None;
        }
        while cover.count < MAX_PATCHES && !is_tight(cover.range(), sampled) {
            let excess = |it: &Patch| greater(sampled.lo - it.range.lo, it.range.hi - sampled.hi);
            let loosest = cover.patches[..cover.count].iter_mut().max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
            let (axis, mut halves) = (loosest.coarser, [loosest.sides; 2]);
            let middle = loosest.sides[axis].middle();
            (halves[0][axis].hi, halves[1][axis].lo) = (middle, middle);
            *loosest = patch(halves[0], &mut sampled);
            cover.patches[cover.count] = patch(halves[1], &mut sampled);
            cover.count += 1;
        }
        Some(cover)
    }

    /// Also adds the values at the corners of the cells to `sampled`.
    #[inline(always)]
    fn patch<V: Lanes>(&self, unit: V, sides: [Interval; 2], sampled: &mut Interval) -> Patch {
        let (zero, mut sags, [mut rows, mut columns]) = (unit.splat(0.0), [0.0; 2], [[Interval::EMPTY; CELLS]; 2]);
        for row in (0..CELLS).step_by(V::WIDTH) {
            for column in (0..CELLS).step_by(V::WIDTH) {
                let (u, v) =
                    (Grid::new(sides[0], CELLS).cells(unit, row), Grid::new(sides[1], CELLS).cells(unit, column));
                let mut sums = [Sums { edges: [Cells::new(zero, zero); 2], sags: [Cells::new(zero, zero); 2] }; CELLS];
                for term in &self.terms[..self.count] {
                    let (first, second) = (Power::on(u, term.exponents[0]), Power::on(v, term.exponents[1]));
                    for (lane, sums) in sums[..V::WIDTH].iter_mut().enumerate() {
                        sums.add(&first.lane_times(lane, term.coefficient), &second);
                    }
                }
                let mut down = Cells::empty(unit);
                for (lane, Sums { edges: [near, far], sags: own }) in sums[..V::WIDTH].iter().enumerate() {
                    let mut cells = Cells::between(near.lo, near.hi).hull(Cells::between(far.lo, far.hi));
                    *sampled = sampled.hull(Interval::spanning(cells));
                    for (most, sag) in sags.iter_mut().zip(own) {
                        cells = Cells::new(cells.lo - sag.hi.max(zero), cells.hi - sag.lo.min(zero));
                        *most = greater(*most, sag.magnitude().greatest());
                    }
                    cells = cells.widen(unit.splat(self.pad));
                    rows[row + lane] = rows[row + lane].hull(Interval::spanning(cells));
                    down = down.hull(cells);
                }
                for (lane, entry) in columns[column..][..V::WIDTH].iter_mut().enumerate() {
                    *entry = entry.hull(Interval::of(down.lo.lane(lane), down.hi.lane(lane)));
                }
            }
        }
        let range = rows.into_iter().fold(Interval::EMPTY, Interval::hull);
        Patch { sides, tables: [rows, columns], range, coarser: usize::from(sags[1] > sags[0]) }
    }
}

/// The series on one cell of u and a vector of cells of v.
#[derive(Clone, Copy)]
struct Sums<V> {
    /// For each end of u, the values at the two ends of v.
    edges: [Cells<V>; 2],
    /// f_uu h² / 8 and f_vv k² / 8.
    sags: [Cells<V>; 2],
}

impl<V: Lanes> Sums<V> {
    #[inline(always)]
    fn add(&mut self, u: &Power<f64>, v: &Power<V>) {
        let zero = v.ends.lo;
        for (edge, end) in self.edges.iter_mut().zip([u.ends.lo, u.ends.hi]) {
            *edge = edge.plus(Cells::new(v.ends.lo * end, v.ends.hi * end));
        }
        self.sags[0] = self.sags[0].plus(Cells::splat(zero, u.sag.lo, u.sag.hi).times(v.image));
        self.sags[1] = self.sags[1].plus(Cells::splat(zero, u.image.lo, u.image.hi).times(v.sag));
    }
}

/// A power on cells: its values at their ends, its range, and its second derivative times an eighth of their
/// squared width. That is widened by enough for every rounding on the way to a cell's range.
struct Power<V> {
    ends: Cells<V>,
    image: Cells<V>,
    sag: Cells<V>,
}

impl<V: Lanes> Power<V> {
    #[inline(always)]
    fn on(x: Cells<V>, exponent: f64) -> Self {
        let zero = x.lo.splat(0.0);
        let ends = Cells::new(power(x.lo, exponent), power(x.hi, exponent));
        let (factor, radius) = (0.5 * exponent * (exponent - 1.0), x.radius());
        let mut sag = Cells::new(zero, zero);
        if factor != 0.0 {
            let lower = Cells::new(power(x.lo, exponent - 2.0), power(x.hi, exponent - 2.0));
            let (lower, squared) = (image(x, lower, exponent - 2.0).scale(factor), radius * radius);
            sag = Cells::new(lower.lo * squared, lower.hi * squared);
        }
        Self { ends, image: image(x, ends, exponent), sag: sag.widen(sag.magnitude() * ROUNDING) }
    }

    #[inline(always)]
    fn lane_times(&self, lane: usize, factor: f64) -> Power<f64> {
        let [ends, image, sag] = [self.ends, self.image, self.sag]
            .map(|it| Cells::new(it.lo.lane(lane) * factor, it.hi.lane(lane) * factor));
        Power { ends, image, sag }
    }
}

/// The range of a power on `x`, given its values at the ends. Only a positive power meets zero.
#[inline(always)]
fn image<V: Lanes>(x: Cells<V>, ends: Cells<V>, exponent: f64) -> Cells<V> {
    let (zero, hull) = (x.lo.splat(0.0), Cells::between(ends.lo, ends.hi));
    if exponent > 0.0 {
        Cells::select(x.lo.lt(zero) & zero.lt(x.hi), hull.hull(Cells::new(zero, zero)), hull)
    } else {
        hull
    }
}

#[inline(always)]
fn is_whole(exponent: f64) -> bool {
    exponent == f64::from(exponent as i32)
}

#[inline(always)]
fn power<V: Lanes>(base: V, exponent: f64) -> V {
    if !is_whole(exponent) {
        return base.map(|base| libm::pow(base, exponent));
    }
    let power = crate::atom::whole_power(base, exponent.abs() as u32);
    if exponent < 0.0 { power.recip() } else { power }
}

//! What the rules ask of an atom, derived from its description.

use super::{Atom, Unary, Visitor};
use crate::interval::Interval;
use crate::interval::round::{EPS, TINY, UNDERFLOW};
use crate::lanes::{Cells, Lanes};

/// g on an interval [a, b] in each lane. For v there, the exact and the computed g(v) lie in
/// `image`, and within `off` of the straight line through (a, `start`) and (b, `end`).
pub(crate) struct Chord<V> {
    pub(crate) image: Cells<V>,
    pub(crate) start: V,
    pub(crate) end: V,
    /// May be infinite or NaN.
    pub(crate) off: Cells<V>,
}

/// The queries. An [`Atom`] answers them inline, a [`Unary`] through a call.
pub(crate) trait Curve: Copy {
    fn image<V: Lanes>(self, v: Cells<V>) -> Cells<V>;
    fn chord<V: Lanes>(self, v: Cells<V>) -> Chord<V>;
    /// g at two points.
    fn values<V: Lanes>(self, a: V, b: V) -> (V, V);
    /// g and g′ at a point.
    fn tangent<V: Lanes>(self, v: V) -> (V, V);
    /// The outline on `x`, where g's values lie in `image`.
    fn outline(self, x: Interval, image: Interval) -> Outline;
}

/// The error of a value, but for `Atom::absolute_error`. The extra `EPS` pays for the roundings in adding it.
#[inline(always)]
fn error<A: Atom, V: Lanes>(atom: A, g: V) -> V {
    g.abs().scale_add(atom.relative_error() + EPS, if V::WIDTH == 1 { UNDERFLOW } else { TINY })
}

/// Encloses g(v). A value that overflowed stands for a number beyond `f64::MAX`, which also keeps ∞ − ∞ out.
#[inline(always)]
fn enclose<A: Atom, V: Lanes>(atom: A, v: V, g: V) -> Cells<V> {
    let g = g.clamp(f64::MIN, f64::MAX);
    Cells::around(g, error(atom, g) + atom.absolute_error(v))
}

#[inline(always)]
fn image_from<A: Atom, V: Lanes>(atom: A, v: Cells<V>, start: V, end: V) -> Cells<V> {
    let ends = if A::HAS_ONLY_RELATIVE_ERROR {
        // Each end of an enclosure rises with the value.
        let Cells { lo, hi } = Cells::between(start, end);
        let (lo, hi) = (lo.min(lo.splat(f64::MAX)), hi.max(hi.splat(f64::MIN)));
        Cells::new(lo - error(atom, lo), hi + error(atom, hi))
    } else {
        enclose(atom, v.lo, start).hull(enclose(atom, v.hi, end))
    };
    let image = atom.extrema(v, ends);
    if A::CODOMAIN == Interval::ENTIRE { image } else { image.meet(A::CODOMAIN.cells(start)) }
}

impl<A: Atom> Curve for A {
    #[inline(always)]
    fn image<V: Lanes>(self, v: Cells<V>) -> Cells<V> {
        match self.direct_image(v) {
            Some(image) => image,
            None => image_from(self, v, self.value(v.lo), self.value(v.hi)),
        }
    }

    #[inline(always)]
    fn chord<V: Lanes>(self, v: Cells<V>) -> Chord<V> {
        let (start, end) = self.values(v.lo, v.hi);
        let image = image_from(self, v, start, end);
        // Our error at the ends moves the line, and `std`'s error anywhere between moves g.
        let error = image.magnitude().scale_add(self.relative_error() + EPS, TINY)
            + (self.absolute_error(v.lo) + self.absolute_error(v.hi));
        Chord { image, start, end, off: self.sharpen(self.sag(v, image), v, start, end).widen(error) }
    }

    #[inline(always)]
    fn values<V: Lanes>(self, a: V, b: V) -> (V, V) {
        (self.value(a), self.value(b))
    }

    #[inline(always)]
    fn tangent<V: Lanes>(self, v: V) -> (V, V) {
        let g = self.value(v);
        (g, self.slope(v, g))
    }

    #[inline(always)]
    fn outline(self, x: Interval, image: Interval) -> Outline {
        let Cells { lo, hi } = self.curvature(x.cells(0.0), image.cells(0.0));
        Outline {
            curvature: if lo <= hi { Interval::of(lo, hi) } else { Interval::ENTIRE },
            // The absolute error is greatest at one of the ends, and `TINY` is for a result that underflows.
            error: self.relative_error() * image.magnitude()
                + self.absolute_error(x.lo)
                + self.absolute_error(x.hi)
                + TINY,
            is_even: self.is_even(),
        }
    }
}

/// Implements a query of `Unary` as one function for each atom and level.
macro_rules! query {
    ($method:ident($first:ident: $first_type:ty $(, $second:ident: $second_type:ty)?) -> $output:ty, $like:expr) => {
        #[inline(always)]
        fn $method<V: Lanes>(self, $first: $first_type $(, $second: $second_type)?) -> $output {
            struct Query<V>($first_type $(, $second_type)?);
            impl<V: Lanes> Visitor for Query<V> {
                type Output = $output;
                #[inline(always)]
                fn visit<A: Atom>(self, atom: A) -> $output {
                    let Query($first $(, $second)?) = self;
                    $like.run(#[inline(always)] move || atom.$method($first $(, $second)?))
                }
            }
            let query = Query($first $(, $second)?);
            $like.call(#[inline(always)] move || self.visit(query))
        }
    };
}

impl Curve for Unary {
    query!(image(v: Cells<V>) -> Cells<V>, v.lo);
    query!(chord(v: Cells<V>) -> Chord<V>, v.lo);
    query!(values(a: V, b: V) -> (V, V), a);
    query!(tangent(v: V) -> (V, V), v);

    #[inline(never)]
    fn outline(self, x: Interval, image: Interval) -> Outline {
        struct Query(Interval, Interval);
        impl Visitor for Query {
            type Output = Outline;
            #[inline(always)]
            fn visit<A: Atom>(self, atom: A) -> Outline {
                atom.outline(self.0, self.1)
            }
        }
        self.visit(Query(x, image))
    }
}

impl Unary {
    /// g(v), approximately, and NaN outside its domain.
    #[inline(never)]
    pub(crate) fn value(self, v: f64) -> f64 {
        struct Query(f64);
        impl Visitor for Query {
            type Output = f64;
            #[inline(always)]
            fn visit<A: Atom>(self, atom: A) -> f64 {
                if A::DOMAIN.contains(self.0) { atom.value(self.0) } else { f64::NAN }
            }
        }
        self.visit(Query(v))
    }
}

/// The default `Atom::range`: the image, cut at the anchors.
#[inline(always)]
pub(super) fn range<A: Atom, V: Lanes>(atom: A, unit: V, x: Interval) -> Interval {
    let (start, end) = if V::WIDTH == 1 {
        atom.values(x.lo, x.hi)
    } else {
        let ends = atom.value(V::select(unit.count_from(0).le(unit.splat(0.0)), unit.splat(x.lo), unit.splat(x.hi)));
        (ends.lane(0), ends.lane(1))
    };
    let mut range = Interval::spanning(image_from(atom, x.cells(0.0), start, end));
    for &(v, g) in A::ANCHORS {
        if x.lo >= v {
            range.lo = range.lo.max(g);
        }
        if x.hi <= v {
            range.hi = range.hi.min(g);
        }
    }
    range
}

/// The scalar facts that the rules need about g on an interval.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    /// The range of g″. An end is infinite where it is unknown.
    pub(crate) curvature: Interval,
    /// Bounds the error of `Curve::values` plus that of `std`.
    pub(crate) error: f64,
    pub(crate) is_even: bool,
}

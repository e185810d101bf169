//! Tidies the boxes that a search for roots has left.

use crate::interval::Interval;
use std::vec::Vec;

/// A box is compared with at most so many earlier clusters, which keeps the time linear.
const REACH: usize = 64;

/// A box that holds a root, within one that holds no other.
#[derive(Clone, Copy)]
pub(super) struct Root<const N: usize> {
    pub(super) axes: [Interval; N],
    pub(super) sole: [Interval; N],
}

fn hull<const N: usize>(a: &[Interval; N], b: &[Interval; N]) -> [Interval; N] {
    core::array::from_fn(|axis| a[axis].hull(b[axis]))
}

fn meet<const N: usize>(a: &[Interval; N], b: &[Interval; N]) -> bool {
    a.iter().zip(b).all(|(a, b)| !a.intersection(*b).is_empty())
}

fn encloses<const N: usize>(a: &[Interval; N], b: &[Interval; N]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.encloses(*b))
}

fn in_order<const N: usize>(a: &[Interval; N], b: &[Interval; N]) -> core::cmp::Ordering {
    a.iter()
        .zip(b)
        .map(|(a, b)| a.lo.total_cmp(&b.lo))
        .find(|order| order.is_ne())
        .unwrap_or(core::cmp::Ordering::Equal)
}

/// Disjoint boxes, one for each root, in order. A root that is found from two sides of a cut is listed once, and one
/// that cannot be told from another goes to `unresolved`. `is_regular` tells that a box holds at most one.
pub(super) fn distinct<const N: usize>(
    roots: Vec<Root<N>>,
    unresolved: &mut Vec<[Interval; N]>,
    is_regular: impl Fn(&[Interval; N]) -> bool,
) -> Vec<[Interval; N]> {
    let mut roots: Vec<_> = shadows(&roots).into_iter().zip(roots).collect();
    roots.sort_by(|a, b| a.0.lo.total_cmp(&b.0.lo));
    let (mut kept, mut open) = (Vec::new(), Vec::<(Interval, Root<N>)>::new());
    for (shadow, root) in roots {
        open.retain(|other| other.0.hi >= shadow.lo);
        match open.iter().map(|other| other.1).find(|other| meet(&other.axes, &root.axes)) {
            None => {
                kept.push(root.axes);
                open.push((shadow, root));
            }
            Some(other) if encloses(&other.sole, &root.axes) || encloses(&root.sole, &other.axes) => {}
            Some(other) if is_regular(&hull(&other.axes, &root.axes)) => {}
            Some(_) => unresolved.push(root.axes),
        }
    }
    kept.sort_by(in_order);
    kept
}

/// Each root's box as seen along a slanted line, on which roots fall apart even if they share coordinates. The shadows
/// of boxes that meet overlap.
fn shadows<const N: usize>(roots: &[Root<N>]) -> Vec<Interval> {
    let mut shadows = std::vec![Interval::from(0.0); roots.len()];
    for axis in 0..N {
        let own = || roots.iter().map(|root| root.axes[axis]);
        let (span, widest) =
            (own().fold(Interval::EMPTY, Interval::hull), own().map(Interval::width).fold(0.0, f64::max));
        let weight = (axis as f64 + 2.0).ln() / (span.width() + 1e9 * widest).clamp(1e-300, 1e300);
        for (shadow, range) in shadows.iter_mut().zip(own()) {
            *shadow = shadow.plus(0.0, range.plus(0.0, (-span.middle()).into()).scaled(0.0, weight));
        }
    }
    shadows
}

/// Merges the boxes that are no farther apart than twice the width of the wider.
pub(super) fn clusters<const N: usize>(mut boxes: Vec<[Interval; N]>) -> Vec<[Interval; N]> {
    let are_near = |a: &[Interval; N], b: &[Interval; N]| {
        a.iter().zip(b).all(|(a, b)| !a.padded(1e-10, 2.0 * a.width().max(b.width())).intersection(*b).is_empty())
    };
    for _ in 0..16 {
        boxes.sort_by(in_order);
        let (count, mut merged) = (boxes.len(), Vec::<[Interval; N]>::new());
        for axes in boxes {
            match merged.iter_mut().rev().take(REACH).find(|cluster| are_near(cluster, &axes)) {
                Some(cluster) => *cluster = hull(cluster, &axes),
                None => merged.push(axes),
            }
        }
        boxes = merged;
        if boxes.len() == count {
            break;
        }
    }
    boxes
}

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
    mut roots: Vec<Root<N>>,
    unresolved: &mut Vec<[Interval; N]>,
    is_regular: impl Fn(&[Interval; N]) -> bool,
) -> Vec<[Interval; N]> {
    roots.sort_by(|a, b| in_order(&a.axes, &b.axes));
    let (mut kept, mut open) = (Vec::new(), Vec::<Root<N>>::new());
    for root in roots {
        open.retain(|other| other.axes[0].hi >= root.axes[0].lo);
        match open.iter().find(|other| meet(&other.axes, &root.axes)) {
            None => {
                kept.push(root.axes);
                open.push(root);
            }
            Some(other) if encloses(&other.sole, &root.axes) || encloses(&root.sole, &other.axes) => {}
            Some(other) if is_regular(&hull(&other.axes, &root.axes)) => {}
            Some(_) => unresolved.push(root.axes),
        }
    }
    kept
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

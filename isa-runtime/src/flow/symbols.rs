//! Gives each step's errors symbols of their own, so that later steps move them as the flow does.

use super::form::{Form, Space};
use crate::interval::round::EPS;
use crate::numeric::dot;
use crate::pad::{FLOOR, growth};
use std::vec::Vec;

/// The most columns that one is taken out in terms of.
const MAX_PURSUIT: usize = 3;

/// The symbols for a system of so many states. The last is left free, to stand for the time within a step.
pub(super) fn capacity(states: usize) -> usize {
    (12 * states).clamp(16, 4 * states + 56) + 1
}

/// Turns each state's error into a symbol. `used` counts the symbols that have a coefficient.
pub(super) fn name_errors(space: &Space, states: &mut [Form], used: &mut usize) {
    if *used + states.len() >= space.symbols {
        *used = merge(space, states, *used);
    }
    for state in states {
        if state.error > 0.0 {
            state.terms[space.monomials() + *used] = core::mem::take(&mut state.error);
            *used += 1;
        }
        space.measure(state);
    }
}

/// Frees the symbols whose columns of coefficients are nearest to a multiple of a longer one, and returns how many are left.
///
/// A column g is c q + r for any number c and any column q that stays. So q grows by the factor 1 + |c|, and r is treated
/// likewise, until what is left goes into the errors.
fn merge(space: &Space, states: &mut [Form], used: usize) -> usize {
    let (first, count) = (space.monomials(), states.len());
    // Lengths and angles only guide the choices. They are measured with every state's error scaled to 1.
    let scales: Vec<_> = states.iter().map(|state| 1.0 / (state.symbolic + state.error + FLOOR)).collect();
    let scaled = |column: &[f64]| column.iter().zip(&scales).map(|(entry, scale)| entry * scale).collect::<Vec<_>>();
    let column = |symbol: usize| {
        let entries: Vec<_> = states.iter().map(|state| state.terms[first + symbol]).collect();
        let mut direction = scaled(&entries);
        let length = dot(&direction, &direction).sqrt() + FLOOR;
        direction.iter_mut().for_each(|entry| *entry /= length);
        Column { entries, direction, length, loss: length, growth: 1.0 }
    };
    let mut columns: Vec<_> = (0..used).map(column).collect();
    columns.sort_by(|a, b| b.length.total_cmp(&a.length));
    for index in 1..used {
        let (_, cosine) = nearest(&columns[..index], &columns[index].direction);
        columns[index].loss *= (1.0 - cosine * cosine).max(0.0).sqrt();
    }
    columns.sort_by(|a, b| b.loss.total_cmp(&a.loss));
    let freed = columns.split_off((space.symbols - 1 - count) * 3 / 4);

    let mut errors = std::vec![0.0; count];
    for Column { entries: mut g, .. } in freed {
        for _ in 0..MAX_PURSUIT {
            let rest = scaled(&g);
            let (index, along) = nearest(&columns, &rest);
            // The axes are directions too, as the errors are about to get symbols.
            if rest.iter().any(|entry| entry.abs() >= along.abs()) {
                break;
            }
            let (c, q) = (along / columns[index].length, &mut columns[index]);
            q.growth += c.abs();
            for ((g, q), error) in g.iter_mut().zip(&q.entries).zip(&mut errors) {
                *g -= c * q;
                // The product and the difference are each rounded once.
                *error += EPS * ((c * q).abs() + g.abs());
            }
        }
        errors.iter_mut().zip(g).for_each(|(error, left)| *error += left.abs());
    }

    // Each sum above has fewer terms than this.
    let summed = growth((used * (MAX_PURSUIT + 1) + 4) as f64);
    for (row, state) in states.iter_mut().enumerate().filter(|(_, state)| state.symbolic > 0.0) {
        state.terms[first..].fill(0.0);
        for (term, column) in state.terms[first..].iter_mut().zip(&columns) {
            *term = column.entries[row] * (column.growth * summed);
            // The term has two roundings, of u each.
            errors[row] += EPS * term.abs();
        }
        state.error = (state.error + errors[row]) * summed + FLOOR;
    }
    columns.len()
}

/// The coefficients of one symbol.
struct Column {
    entries: Vec<f64>,
    direction: Vec<f64>,
    length: f64,
    /// Its distance from the nearest multiple of a longer one.
    loss: f64,
    growth: f64,
}

/// The column whose direction has the greatest product with a vector, and that product.
fn nearest(columns: &[Column], vector: &[f64]) -> (usize, f64) {
    let products = columns.iter().map(|column| dot(&column.direction, vector)).enumerate();
    products.fold((0, 0.0), |best, own| if own.1.abs() > best.1.abs() { own } else { best })
}

//! A linear programme over the cube [−1, 1]ⁿ, with sparse rows a·z ≥ b.
//!
//! A vertex is n active rows, and the dense inverse of their matrix. The dual simplex method takes in rows, and the
//! primal one changes the cost. Either only finds multipliers y ≥ 0. For any such y,
//!
//! ```text
//! c·z ≥ y·b + (c − Aᵀy)·z ≥ y·b − Σ |c − Aᵀy|
//! ```
//!
//! so that is a bound however inaccurate they are. That is the safe bound of Neumaier and Shcherbina.

use super::vector::{PADDING, add_multiple, greatest, ratio_test};
use crate::lanes::{Lanes, Level, Task, greater};
use crate::pad::rounding;
use std::vec::Vec;

/// The least violation that counts, and the least pivot. Rows have coefficients of about 1.
const TOLERANCE: f64 = 1e-9;
const PIVOT: f64 = 1e-7;
/// Each cost is moved by about this much, which keeps the dual method from going round in circles.
const PERTURBATION: f64 = 1e-8;

/// A number for each column. With a byte for an index, there is no bounds check.
type Columns = [f64; 256];

/// Four entries of a row, of which the last may be zeros. Equal lengths keep branches out of the product.
#[derive(Clone, Copy)]
struct Quad {
    row: u32,
    columns: [u8; 4],
    entries: [f64; 4],
}

pub(crate) struct Programme {
    n: usize,
    /// The length of a row of `inverse`, in whole vectors.
    stride: usize,
    /// The faces z ≥ −1 are the first `stride` rows, and the faces −z ≥ −1 the next. These are the rest.
    quads: Vec<Quad>,
    /// Where each of those ends among the quads, and its right side.
    rows: Vec<(usize, f64)>,
    /// The active rows, and their multipliers.
    active: Vec<usize>,
    multipliers: Vec<f64>,
    /// Entry (j, k) is how fast coordinate j changes on the edge that leaves active row k.
    inverse: Vec<f64>,
    /// A row in terms of the active ones.
    weights: Vec<f64>,
    /// By how much the vertex misses each row, and how fast that changes on an edge.
    shortfalls: Vec<f64>,
    rates: Vec<f64>,
    keys: Vec<f64>,
    cost: Vec<f64>,
    pub(crate) vertex: Columns,
    /// After `bound`: c − Aᵀy.
    pub(crate) reduced: Vec<f64>,
}

enum Method {
    Dual,
    Primal,
}

/// The row that the dual method cannot meet, if there is one, goes to the last field.
struct Pivots<'p>(&'p mut Programme, Method, &'p mut Option<usize>);

impl Task for Pivots<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self, unit: V) {
        unit.call(
            #[inline(always)]
            || match self.1 {
                Method::Dual => *self.2 = self.0.dual(unit),
                Method::Primal => self.0.primal(unit),
            },
        );
    }
}

impl Programme {
    pub(crate) const MAX_COLUMNS: usize = 256;

    /// Starts at the best corner for a cost, whose entries are at most about 1.
    pub(crate) fn new(cost: Vec<f64>) -> Self {
        let (n, stride) = (cost.len(), cost.len().next_multiple_of(PADDING));
        let zeros = |count| std::vec![0.0; count];
        let mut this = Self {
            n,
            stride,
            quads: Vec::with_capacity(8 * n),
            rows: Vec::with_capacity(6 * n),
            active: Vec::with_capacity(n),
            multipliers: zeros(stride),
            inverse: zeros(n * stride),
            weights: zeros(stride),
            shortfalls: Vec::new(),
            rates: Vec::new(),
            keys: Vec::new(),
            vertex: [0.0; 256],
            reduced: zeros(n),
            cost,
        };
        for column in 0..n {
            let sign = if this.cost[column] < 0.0 { -1.0 } else { 1.0 };
            this.active.push(if sign > 0.0 { column } else { stride + column });
            (this.inverse[column * stride + column], this.vertex[column]) = (sign, -sign);
            this.multipliers[column] = this.cost[column].abs() + PERTURBATION * (1.0 + (column as f64 * 0.618).fract());
        }
        this
    }

    pub(crate) fn push(&mut self, entries: &[(u32, f64)], level: f64) {
        let row = (2 * self.stride + self.rows.len()) as u32;
        self.quads.extend(entries.chunks(4).map(|own| {
            let own: [_; 4] = core::array::from_fn(|place| own.get(place).copied().unwrap_or((0, 0.0)));
            Quad { row, columns: own.map(|entry| entry.0 as u8), entries: own.map(|entry| entry.1) }
        }));
        self.rows.push((self.quads.len(), level));
    }

    /// The quads of a row that has been pushed.
    #[inline(always)]
    fn span(&self, row: usize) -> core::ops::Range<usize> {
        row.checked_sub(1).map_or(0, |before| self.rows[before].0)..self.rows[row].0
    }

    /// The active rows other than the cube's faces, by the order in which they were pushed, with their multipliers.
    pub(crate) fn binding(&self) -> impl Iterator<Item = (usize, f64)> {
        let rows = self.active.iter().zip(&self.multipliers).filter(|it| *it.1 > 0.0);
        rows.filter_map(|(row, &multiplier)| Some((row.checked_sub(2 * self.stride)?, multiplier)))
    }

    /// Moves to the best vertex of the rows so far. Returns false if it is proved that no point meets them.
    #[must_use]
    pub(crate) fn solve(&mut self) -> bool {
        let mut blocked = None;
        Level::Avx512.dispatch(Pivots(self, Method::Dual, &mut blocked));
        let Some(row) = blocked else { return true };
        let rows = self.active.iter().zip(&self.weights).map(|(&row, weight)| (row, -weight)).chain([(row, 1.0)]);
        let rows: Vec<_> = rows.filter_map(|(row, y)| Some((row.checked_sub(2 * self.stride)?, y))).collect();
        self.reduced.fill(0.0);
        !(self.certify(&rows) > 0.0)
    }

    /// A lower bound of the cost.
    pub(crate) fn bound(&mut self) -> f64 {
        self.reduced.copy_from_slice(&self.cost);
        self.certify(&self.binding().collect::<Vec<_>>())
    }

    /// After `solve`, makes `sign` times one coordinate the cost, and returns its bound.
    pub(crate) fn least(&mut self, column: usize, sign: f64) -> f64 {
        self.cost.fill(0.0);
        self.cost[column] = sign;
        self.multipliers.iter_mut().zip(&self.inverse[column * self.stride..]).for_each(|(y, rate)| *y = sign * rate);
        Level::Avx512.dispatch(Pivots(self, Method::Primal, &mut None));
        self.bound()
    }

    /// The bound for some multipliers and the cost that is in `reduced`.
    fn certify(&mut self, rows: &[(usize, f64)]) -> f64 {
        let (mut total, mut size) = (0.0, self.reduced.iter().map(|it| it.abs()).sum::<f64>());
        for &(row, y) in rows.iter().filter(|it| it.1 > 0.0) {
            let mut own = self.rows[row].1.abs();
            for Quad { columns, entries, .. } in &self.quads[self.span(row)] {
                columns.iter().zip(entries).for_each(|(&column, entry)| self.reduced[usize::from(column)] -= y * entry);
                own += entries.iter().map(|entry| entry.abs()).sum::<f64>();
            }
            (total, size) = (total + y * self.rows[row].1, size + y * own);
        }
        // Each sum has at most n + 2 terms, whose sizes add up to `size`, and the last takes in the others.
        let pad = rounding((2 * self.n + 8) as f64, size);
        let bound = total - self.reduced.iter().map(|it| it.abs()).sum::<f64>() - pad;
        if bound.is_finite() { bound } else { f64::NEG_INFINITY }
    }

    /// Writes `share` of each row's right side, less the row times a vector.
    #[inline(always)]
    fn misses(&self, vector: &Columns, share: f64, misses: &mut Vec<f64>) {
        misses.resize(2 * self.stride + self.rows.len().next_multiple_of(PADDING), 0.0);
        let (below, rest) = misses.split_at_mut(self.stride);
        let (above, rest) = rest.split_at_mut(self.stride);
        below
            .iter_mut()
            .zip(above)
            .zip(vector)
            .for_each(|((below, above), z)| (*below, *above) = (-share - z, z - share));
        rest.iter_mut().zip(&self.rows).for_each(|(miss, row)| *miss = share * row.1);
        for &Quad { row, columns, entries } in &self.quads {
            let term = |place: usize| entries[place] * vector[usize::from(columns[place])];
            misses[row as usize] -= (term(0) + term(1)) + (term(2) + term(3));
        }
    }

    #[inline(always)]
    fn express<V: Lanes>(&mut self, unit: V, row: usize) {
        self.weights.fill(0.0);
        let Some(own) = row.checked_sub(2 * self.stride) else {
            let (column, sign) = if row < self.stride { (row, 1.0) } else { (row - self.stride, -1.0) };
            return add_multiple(unit, &mut self.weights, sign, &self.inverse[column * self.stride..]);
        };
        for Quad { columns, entries, .. } in &self.quads[self.span(own)] {
            for (&column, &entry) in columns.iter().zip(entries) {
                add_multiple(unit, &mut self.weights, entry, &self.inverse[usize::from(column) * self.stride..]);
            }
        }
    }

    /// Puts the row that `express` was given in the place of an active one, and raises its value by `rise`.
    #[inline(always)]
    fn exchange<V: Lanes>(&mut self, unit: V, place: usize, row: usize, rise: f64) {
        // With this weight, the one update also gives the new edge.
        let scale = 1.0 / self.weights[place];
        self.weights[place] -= 1.0;
        for (rates, z) in self.inverse.chunks_exact_mut(self.stride).zip(&mut self.vertex) {
            let rate = rates[place] * scale;
            if rate.abs() > 1e-14 {
                add_multiple(unit, rates, -rate, &self.weights);
                *z += rise * rate;
            }
        }
        let multiplier = self.multipliers[place] * scale;
        add_multiple(unit, &mut self.multipliers, -multiplier, &self.weights);
        self.active[place] = row;
    }

    #[inline(always)]
    fn dual<V: Lanes>(&mut self, unit: V) -> Option<usize> {
        let (mut shortfalls, mut blocked) = (core::mem::take(&mut self.shortfalls), None);
        for _ in 0..6 * self.n + 32 {
            self.misses(&self.vertex, 1.0, &mut shortfalls);
            let Some(worst) = greatest(unit, &shortfalls, TOLERANCE) else { break };
            self.express(unit, worst);
            let Some(place) =
                ratio_test(unit, (&self.multipliers, 1.0), &self.weights, [1e-4 * PERTURBATION, PIVOT], &mut self.keys)
            else {
                blocked = Some(worst);
                break;
            };
            self.multipliers[place] = greater(self.multipliers[place], 0.0);
            self.exchange(unit, place, worst, shortfalls[worst]);
        }
        self.shortfalls = shortfalls;
        blocked
    }

    #[inline(always)]
    fn primal<V: Lanes>(&mut self, unit: V) {
        let (mut edge, mut rates) = ([0.0; 256], core::mem::take(&mut self.rates));
        for _ in 0..self.n + 8 {
            // The steepest edge, unless none gains much.
            self.keys.resize(self.stride, 0.0);
            for (first, keys) in (0..).step_by(V::WIDTH).zip(self.keys.chunks_exact_mut(V::WIDTH)) {
                let (y, mut length) = (unit.load(&self.multipliers[first..][..V::WIDTH]), unit.splat(1e-100));
                for row in self.inverse.chunks_exact(self.stride) {
                    let rates = unit.load(&row[first..][..V::WIDTH]);
                    length = rates.mul_add(rates, length);
                }
                (-y * y.abs() / length).store(keys);
            }
            let Some(place) = greatest(unit, &self.keys, 1e-8) else { break };
            edge.iter_mut().zip(self.inverse.chunks_exact(self.stride)).for_each(|(to, rates)| *to = rates[place]);
            self.misses(&edge, 0.0, &mut rates);
            let Some(row) = ratio_test(unit, (&self.shortfalls, -1.0), &rates, [TOLERANCE, PIVOT], &mut self.keys)
            else {
                break;
            };
            let room = greater(-self.shortfalls[row], 0.0);
            add_multiple(unit, &mut self.shortfalls, room / rates[row], &rates);
            self.express(unit, row);
            self.exchange(unit, place, row, -room);
        }
        self.rates = rates;
    }
}

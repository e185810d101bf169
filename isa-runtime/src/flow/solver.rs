//! Solves from the whole domain, and again with a higher degree or from its halves where that has failed or is loose.

use super::field::Field;
use super::form::MAX_DEGREE;
use super::piece::Piece;
use super::scales::Scales;
use super::step::Stepper;
use super::{FlowCause, FlowStop, Settings};
use crate::interval::Interval;
use crate::search::{Progress, cancels};
use std::time::Instant;
use std::vec::Vec;

/// The most products of coefficients in one product of forms.
const MAX_PRODUCTS: f64 = 12_000.0;
/// The most coefficients in one form for each operation and for each value that is kept.
const MAX_COEFFICIENTS: f64 = 1e6;
/// Each look at all the parts picks one in so many to refine, which keeps the looks from taking quadratic time.
const PARTS_PER_PICK: usize = 128;
/// The steps between two reports of progress.
const REPORT_PERIOD: u64 = 32;

pub(super) struct Solver<'s, 'a> {
    pub(super) field: Field<'s>,
    pub(super) settings: &'s Settings<'a>,
    /// In rising order.
    pub(super) times: &'s [f64],
    start: Instant,
    steps: u64,
    /// The parts that the domain is in, once it has been solved from.
    parts: usize,
    fraction: f64,
}

struct Part {
    piece: Piece,
    /// The degree for its halves, and whether a higher one is to be tried first.
    degree: usize,
    may_rise: bool,
    /// How many divisions in a row have done next to nothing for it.
    stalls: usize,
}

/// The monomials up to a degree in so many variables.
fn monomials(variables: usize, degree: usize) -> f64 {
    (1..=degree).map(|k| (variables + k) as f64 / k as f64).product()
}

/// About the time of a product of forms, in products of coefficients.
fn cost(axes: usize, degree: usize) -> f64 {
    monomials(2 * axes, degree) + 40.0
}

impl<'s, 'a> Solver<'s, 'a> {
    pub(super) fn new(field: Field<'s>, settings: &'s Settings<'a>, times: &'s [f64]) -> Self {
        Self { field, settings, times, start: Instant::now(), steps: 0, parts: 0, fraction: 0.0 }
    }

    /// One step, within the budgets.
    pub(super) fn step(&mut self, stepper: &mut Stepper, limit: f64) -> Result<Vec<Interval>, FlowCause> {
        if self.steps >= self.settings.max_steps {
            return Err(FlowCause::StepBudget);
        }
        if self.steps.is_multiple_of(REPORT_PERIOD) {
            self.report(stepper.time)?;
        }
        self.steps += 1;
        let deadline = self.start.checked_add(self.settings.max_time);
        let limit = limit.min((stepper.time + self.settings.longest_step).max(stepper.time.next_up()));
        stepper.step(&mut self.field, limit, &|| deadline.is_some_and(|deadline| Instant::now() >= deadline))
    }

    fn report(&mut self, time: f64) -> Result<(), FlowCause> {
        let Some(callback) = &self.settings.callback else { return Ok(()) };
        let (elapsed, own) = (self.start.elapsed(), time / self.times[self.times.len() - 1]);
        // Nothing tells how many parts will be needed. The first run counts for most, and each part for less than the one before.
        let done = if self.parts == 0 { 0.8 * own } else { 1.0 - 0.2 / (self.parts as f64 + own).sqrt() };
        let spent =
            [self.steps as f64 / self.settings.max_steps as f64, elapsed.div_duration_f64(self.settings.max_time)];
        self.fraction = spent.into_iter().fold(self.fraction.max(done), f64::max).min(1.0);
        let value = Some(Interval::of(0.0, time));
        let progress = Progress { examined: self.steps, live: self.parts, elapsed, value, fraction: self.fraction };
        if cancels(callback, &progress) { Err(FlowCause::Cancelled) } else { Ok(()) }
    }

    /// The degrees that are within the limits on size.
    fn degrees(&self, axes: usize) -> impl Iterator<Item = usize> {
        let length = (self.field.length() + self.times.len() * axes) as f64;
        let fits =
            move |degree| cost(axes, degree) <= MAX_PRODUCTS && monomials(axes, degree) * length <= MAX_COEFFICIENTS;
        (1..=MAX_DEGREE).take_while(move |&degree| degree == 1 || fits(degree))
    }

    /// Pieces that make up the domain, and how far they all get.
    pub(super) fn solve(mut self, domain: &[Interval]) -> (Vec<Piece>, FlowStop) {
        let axes = domain.iter().filter(|axis| !axis.is_point()).count();
        // If this fails, the first step says so.
        let _ = self.field.cover(domain);
        let degree = self.degrees(axes).take(2).count();
        let piece = Piece::solve(&mut self, domain.to_vec(), degree);
        let mut interruption = Some(piece.cause).filter(|cause| cause.is_interruption());
        let mut parts = std::vec![Part { piece, degree, may_rise: true, stalls: 0 }];
        while interruption.is_none() && axes > 0 {
            let scales = Scales::of(parts.iter().map(|part| &part.piece), domain.len());
            let neediest = self.neediest(&parts, &scales, axes);
            if neediest.is_empty() {
                break;
            }
            for index in neediest.into_iter().take(parts.len().div_ceil(PARTS_PER_PICK)) {
                self.parts = parts.len();
                match self.refine(&mut parts[index], &scales, domain) {
                    Ok(Some([first, second])) => {
                        parts[index] = first;
                        parts.push(second);
                    }
                    Ok(None) => {}
                    Err(cause) => {
                        interruption = Some(cause);
                        break;
                    }
                }
            }
        }

        let pieces: Vec<_> = parts.into_iter().map(|part| part.piece).collect();
        let Piece { cause, .. } = *earliest(pieces.iter()).unwrap_or(&pieces[0]);
        let cause =
            interruption.filter(|&it| cause != FlowCause::Reached && it != FlowCause::StepBudget).unwrap_or(cause);
        let time = pieces.iter().map(Piece::time).fold(f64::INFINITY, f64::min);
        match self.field.discredit() {
            Some(cause) => (Vec::new(), FlowStop { cause: FlowCause::GaveUp(cause), time: 0.0 }),
            None => (pieces, FlowStop { cause, time }),
        }
    }

    /// Solves from a part again, with a higher degree or from the halves that it returns. `Err` is an interruption.
    fn refine(
        &mut self,
        part: &mut Part,
        scales: &Scales,
        domain: &[Interval],
    ) -> Result<Option<[Part; 2]>, FlowCause> {
        let (axes, degree) = (part.piece.space.axes, part.degree);
        let higher = self.degrees(axes).filter(|&higher| higher > degree && part.may_rise);
        let higher =
            higher.reduce(|least, next| if cost(axes, least) < 3.0 * cost(axes, degree) { next } else { least });
        let most = self.settings.max_parts.unwrap_or((1e5 / cost(axes, degree)).clamp(16.0, 128.0) as usize);
        let has_room = self.parts < most;
        let mut solve = |axes: Vec<Interval>, degree: usize| {
            let piece = Piece::solve(self, axes, degree);
            if piece.cause.is_interruption() { Err(piece.cause) } else { Ok(piece) }
        };
        if let Some(higher) = higher {
            let piece = solve(part.piece.axes.clone(), higher)?;
            part.may_rise = scales.has_gained(&piece, &part.piece, 0.5);
            part.degree = if part.may_rise { higher } else { degree };
            if scales.has_gained(&piece, &part.piece, 1.0) {
                part.piece = piece;
            }
            return Ok(None);
        }
        if let Some([first, second]) = part.piece.halves(domain).filter(|_| has_room) {
            let halves = [solve(first, degree)?, solve(second, degree)?].map(|piece| {
                let stalls = if scales.has_gained(&piece, &part.piece, 0.8) { 0 } else { part.stalls + 1 };
                Part { piece, degree, may_rise: part.may_rise || part.piece.cause != FlowCause::Reached, stalls }
            });
            if part.piece.cause != FlowCause::Reached || earliest(halves.iter().map(|half| &half.piece)).is_none() {
                return Ok(Some(halves));
            }
        }
        part.stalls = usize::MAX;
        Ok(None)
    }

    /// The parts that fail, earliest first, or else those that are loose, loosest first, as far as there is hope for them.
    fn neediest(&self, parts: &[Part], scales: &Scales, axes: usize) -> Vec<usize> {
        let mut failed: Vec<_> = (0..parts.len()).filter(|&it| parts[it].piece.cause != FlowCause::Reached).collect();
        if !failed.is_empty() {
            failed.sort_by(|&a, &b| parts[a].piece.time().total_cmp(&parts[b].piece.time()));
            // A bound that is lost at once may only be too wide, in every axis and many times over.
            let has_hope = |part: &Part| part.stalls <= if part.piece.time() == 0.0 { 4 * axes + 4 } else { axes + 2 };
            return failed.into_iter().take_while(|&index| has_hope(&parts[index])).collect();
        }
        let mut loose: Vec<_> = parts.iter().map(|part| scales.looseness(&part.piece)).enumerate().collect();
        // A range that is mostly error may stay so for several divisions.
        loose.retain(|&(index, looseness)| {
            looseness > self.settings.tolerance
                && parts[index].stalls <= if looseness > 0.5 { 2 * axes + 2 } else { axes.min(3) }
        });
        loose.sort_by(|a, b| b.1.total_cmp(&a.1));
        loose.into_iter().map(|(index, _)| index).collect()
    }
}

/// Of the pieces that fail, the first to do so.
fn earliest<'p>(pieces: impl Iterator<Item = &'p Piece>) -> Option<&'p Piece> {
    pieces.filter(|piece| piece.cause != FlowCause::Reached).min_by(|a, b| a.time().total_cmp(&b.time()))
}

//! From a plan to its models.

use super::{IsModel, Models};
use crate::bound::Bound;
use crate::domain::Domain;
use crate::engine::{Header, Job, Stored, StoredMut, Transfer};
use crate::plan::Program;
use crate::rules::Rules;
use crate::undefined::Undefined;

/// The models that came in, and those that are returned.
struct Connections<'a, G, T, const N: usize, const S: usize, R: Rules> {
    domain: &'a Domain<N, S, R>,
    given: &'a mut G,
    returned: &'a mut T,
}

impl<G, T, const N: usize, const S: usize, R: Rules> Transfer for Connections<'_, G, T, N, S, R>
where
    G: Models<IsModel<N, S, R>>,
    T: Models<IsModel<N, S, R>>,
{
    fn source(&self, index: usize, visit: &mut dyn FnMut(Stored<'_>)) {
        let mut indices = 0..;
        self.given.each(&mut |model| {
            if indices.next() != Some(index) {
                return;
            }
            let used = if model.is_on(self.domain) { &model.used[..] } else { &[] };
            visit(Stored {
                header: &model.header,
                used,
                cells: model.rows.as_flattened().as_flattened(),
                #[cfg(feature = "std")]
                origin: model.origin(self.domain),
            });
        });
    }

    fn targets(&mut self, visit: &mut dyn FnMut(StoredMut<'_>)) {
        let mut write = |model: &mut IsModel<N, S, R>| {
            model.domain = Some(*self.domain);
            let IsModel { header, used, rows, .. } = model;
            visit(StoredMut { header, used, cells: rows.as_flattened_mut().as_flattened_mut() });
        };
        self.returned.each_mut(&mut write);
        self.given.each_mut(&mut write);
    }
}

impl<const N: usize, const S: usize, R: Rules> IsModel<N, S, R> {
    pub(super) fn fits(&self, domain: &Domain<N, S, R>) -> bool {
        self.domain.is_none_or(|own| own == *domain)
    }

    /// Whether its rows are known to be along a domain's axes. A box that is built anew during a search
    /// may equal the search's own and yet have its axes in another order.
    pub(crate) fn is_on(&self, domain: &Domain<N, S, R>) -> bool {
        self.domain.is_none_or(|own| own == *domain && own.tuning.is_searching == domain.tuning.is_searching)
    }
}

impl<const N: usize, const S: usize, R: Rules> IsModel<N, S, R> {
    /// A model for `evaluate` to write.
    #[inline(always)]
    pub(crate) fn blank() -> Self {
        Self::rowless(None, Header::of(Bound::NEVER, None))
    }
}

/// Runs a program, whose results go to the `returned` models and then to the `given` ones that it has imported.
/// `leaves` has the bounds of those, by node, and is empty if there are none. An `Err` makes every model give up.
#[inline(always)]
pub(crate) fn evaluate<const N: usize, const S: usize, R: Rules>(
    program: Result<&mut dyn Program, Undefined>,
    domain: &Domain<N, S, R>,
    leaves: &[Bound],
    returned: &mut impl Models<IsModel<N, S, R>>,
    given: &mut impl Models<IsModel<N, S, R>>,
) {
    let transfer = &mut Connections { domain, given, returned };
    match program {
        Ok(program) => {
            Job { program, axes: &domain.axes, leaves, cells: S, rules: R::SET, tuning: &domain.tuning, transfer }
                .evaluate();
        }
        Err(cause) => transfer.targets(&mut |model| {
            *model.header = Header::of(Bound::UNKNOWN, Some(cause));
            model.used.fill(false);
        }),
    }
}

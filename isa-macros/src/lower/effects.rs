//! What the code may do beside computing variables. The runtime's `companion/effects.rs` acts on it.
//!
//! Safe Rust can change or read only what it names, and statics. So each name that an expression
//! mentions is a *source* of its value, and stays one of all that is computed from it. Code that
//! is given a value is taken to do all that the value's sources allow, unless it is known to do
//! less. That is noted as an *event*, and a statement's events are reported just before it.

use super::expr::bare;
use super::{Enclosing, Lowerer};
use crate::names::{is_capitalised, local};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use std::collections::BTreeSet;
use syn::Expr;

/// Stands among bindings for whatever the caller of a function or closure has lent it.
pub(super) const CALLER: usize = usize::MAX;

/// Some bindings, and perhaps `CALLER`.
pub(super) type Targets = BTreeSet<usize>;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Access {
    Shared,
    /// Copied, moved or reborrowed.
    Owned,
    Mutable,
}

/// A place whose type can be asked for before the statement.
#[derive(Clone)]
pub(super) struct Place {
    code: TokenStream,
    /// The part before its first index, which names no other binding.
    stem: TokenStream,
    /// The last to be declared of the bindings that it names.
    newest: Option<usize>,
    is_indexed: bool,
    /// Whether it is still the whole of the place that is being rewritten.
    is_whole: bool,
    /// Whether it is a binding of which the code may use only a part.
    is_widened: bool,
}

#[derive(Clone)]
pub(super) struct Source {
    /// `None` for an item or a temporary.
    binding: Option<usize>,
    access: Access,
    /// `None` if it is known to hold only numbers, or cannot be named.
    place: Option<Place>,
    /// Whether it may be of a type of the user's, and no event says so yet.
    is_pending: bool,
    /// Whether it has been through a method such as `iter` or `get`. That borrows it mutably only if
    /// it is of a type of the user's, which has been reported.
    is_viewed: bool,
}

#[derive(Clone)]
pub(super) struct Event {
    /// The method of the runtime's `Effects`.
    kind: &'static str,
    root: Option<usize>,
    place: Option<Place>,
    /// What may be changed.
    targets: Targets,
}

/// How many sources, events and inner units there were before an expression.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub(super) sources: usize,
    events: usize,
    inner: usize,
}

/// The statement, arm or condition at hand.
#[derive(Default)]
pub(super) struct Unit {
    events: Vec<Event>,
    /// How many blocks, arms and closure calls in it have reported their own.
    pub(super) inner: usize,
    /// Whether some points have returned from within it, so that they skip its later events.
    pub(super) has_exit: bool,
    /// Whether it has such events.
    pub(super) is_late: bool,
}

/// An `Option` of a reference to a place, which is `None`. Code after `loop {}` is not checked for borrows or moves.
pub(super) fn unreached(place: impl ToTokens) -> TokenStream {
    quote!(if true { ::core::option::Option::None } else { loop {} ::core::option::Option::Some(&#place) })
}

/// The runtime's `Probe` of a place's type.
pub(super) fn probe(runtime: &TokenStream, place: impl ToTokens) -> TokenStream {
    let value = unreached_part(runtime, place.to_token_stream());
    quote!(#runtime::probe(#value))
}

/// As `unreached`, for a place that may be in a packed struct, to which there can be no reference.
fn unreached_part(runtime: &TokenStream, place: TokenStream) -> TokenStream {
    fn with_address(place: &Expr) -> Option<TokenStream> {
        Some(match bare(place) {
            Expr::Field(syn::ExprField { base, member, .. }) => with_address(base).map(|base| quote!(#base.#member))?,
            Expr::Index(syn::ExprIndex { expr, index, .. }) => with_address(expr).map(|base| quote!(#base[#index]))?,
            // The reference gives a constant an address.
            Expr::Path(path) if path.path.get_ident().is_none_or(is_capitalised) => quote!((*&#path)),
            root @ (Expr::Path(_) | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. })) => quote!((#root)),
            _ => return None,
        })
    }
    let has_parts = place.clone().into_iter().count() > 1;
    match has_parts.then(|| with_address(&syn::parse2(place.clone()).ok()?)).flatten() {
        Some(part) => unreached(quote!(*#runtime::pointee(&raw const #part))),
        None => unreached(place),
    }
}

/// Whether an expression only names a binding or an item, or a part of one.
pub(super) fn is_place(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) => true,
        Expr::Field(it) => is_place(&it.base),
        Expr::Index(it) => is_place(&it.expr),
        Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => is_place(expr),
        _ => false,
    }
}

fn is_indexed(place: &Expr) -> bool {
    match bare(place) {
        Expr::Field(syn::ExprField { base: inner, .. }) | Expr::Unary(syn::ExprUnary { expr: inner, .. }) => {
            is_indexed(inner)
        }
        place => matches!(place, Expr::Index(_)),
    }
}

impl Place {
    fn named(name: impl ToTokens, binding: Option<usize>) -> Self {
        let code = name.into_token_stream();
        Self { stem: code.clone(), code, newest: binding, is_indexed: false, is_whole: true, is_widened: false }
    }

    fn widened(name: impl ToTokens, binding: usize) -> Self {
        Self { is_whole: false, is_widened: true, ..Self::named(name, Some(binding)) }
    }
}

/// Making sources.
impl Lowerer<'_> {
    /// The sources from here on are those of the next expression.
    pub(super) fn mark(&self) -> usize {
        self.pass.sources.len()
    }

    pub(super) fn mention(&mut self, name: &Ident, access: Access) {
        for id in self.candidates(name) {
            if access == Access::Mutable {
                self.note_change(id);
            }
            // An item of an inner block may hide it.
            let is_plain = self.bindings[id].is_plain && self.bindings[id].item_scopes == self.pass.item_scopes;
            let place = (!is_plain).then(|| Place::named(name, Some(id)));
            // A `&mut` may have come from nothing that has a name.
            let is_origin = |&target: &usize| {
                target == CALLER || (target <= id && self.pass.visible.binary_search(&target).is_ok())
            };
            let has_origin = self.bindings[id].reach.iter().any(is_origin);
            if place.is_some() && access > Access::Shared && !has_origin {
                let place = Some(Place::widened(name, id));
                self.report(Event { kind: "reborrows", root: Some(id), place, targets: [id].into() });
            }
            self.pass.sources.push(Source {
                binding: Some(id),
                access,
                is_pending: place.is_some(),
                place,
                is_viewed: false,
            });
        }
    }

    /// As `mention`, where the name may not be in scope.
    pub(super) fn mention_unnamed(&mut self, binding: usize) {
        self.pass.sources.push(Source {
            binding: Some(binding),
            access: Access::Mutable,
            place: None,
            is_pending: true,
            is_viewed: false,
        });
    }

    /// Notes that the names of the sources from `mark` on need not mean what they seem to.
    pub(super) fn unname(&mut self, mark: usize) {
        self.pass.sources[mark..].iter_mut().for_each(|source| source.place = None);
    }

    /// Notes that only a part may be used of the place whose sources begin at `mark`.
    pub(super) fn use_in_part(&mut self, mark: usize) {
        for at in mark..self.mark() {
            if let Source { binding: Some(id), place: Some(_), .. } = self.pass.sources[at]
                && self.is_captured(id)
            {
                self.pass.sources[at].place = Some(Place::widened(&self.bindings[id].name, id));
            }
        }
    }

    /// An item, with its path if that alone gives it a type.
    pub(super) fn mention_item(&mut self, path: Option<&Expr>) {
        let place = path.map(|path| Place::named(path, None));
        self.pass.sources.push(Source {
            binding: None,
            access: Access::Shared,
            is_pending: true,
            place,
            is_viewed: false,
        });
    }

    /// Narrows the place whose sources begin at `mark` to a field or a referent.
    pub(super) fn narrow(&mut self, mark: usize, part: impl Fn(&TokenStream) -> TokenStream) {
        self.drop_items(mark);
        for place in self.pass.sources[mark..].iter_mut().filter_map(|it| it.place.as_mut()).filter(|it| it.is_whole) {
            place.code = part(&place.code);
            if !place.is_indexed {
                place.stem = place.code.clone();
            }
        }
    }

    /// A `const` is made and dropped wherever a part of it is used.
    fn drop_items(&mut self, mark: usize) {
        for at in mark..self.mark() {
            if let source @ Source { binding: None, place: Some(_), .. } = self.pass.sources[at].clone() {
                self.report_type("moves", &source, Targets::new());
            }
        }
    }

    /// Narrows it to an item, if the index can be written again.
    pub(super) fn narrow_to_item(&mut self, mark: usize, index: &Expr, is_std: bool) {
        self.drop_items(mark);
        let newest = self.plain_index(index);
        for at in mark..self.mark() {
            let Source { binding, place: Some(place), .. } = self.pass.sources[at].clone() else { continue };
            let kind = if place.is_whole { "indexes" } else { "uses" };
            if !is_std {
                self.report(Event { kind, root: binding, place: Some(place.clone()), targets: Targets::new() });
            }
            let code = &place.code;
            self.pass.sources[at].place = Some(match newest {
                Some(newest) if place.is_whole => {
                    Place { code: quote!(#code[#index]), newest: newest.max(place.newest), is_indexed: true, ..place }
                }
                _ => Place { is_whole: false, ..place },
            });
        }
    }

    /// The newest binding in an index that is only arithmetic on constants.
    fn plain_index(&self, index: &Expr) -> Option<Option<usize>> {
        match bare(index) {
            Expr::Lit(_) => Some(None),
            Expr::Path(path) => Some(path.path.get_ident().and_then(|name| self.candidates(name).into_iter().max())),
            Expr::Binary(it) => Some(self.plain_index(&it.left)?.max(self.plain_index(&it.right)?)),
            _ => None,
        }
    }

    /// Notes that an expression, whose sources begin at `mark`, is borrowed.
    pub(super) fn borrow(&mut self, mark: usize, expr: &Expr, access: Access) {
        if is_place(expr) {
            self.pass.sources[mark..]
                .iter_mut()
                .filter(|it| it.binding.is_some())
                .for_each(|it| (it.access, it.is_viewed) = (access, false));
            for at in (mark..self.mark()).filter(|_| access == Access::Mutable) {
                self.pass.sources[at].binding.into_iter().for_each(|id| self.note_change(id));
            }
            // An `IndexMut` of the user's may change what it indexes.
            for at in (mark..self.mark()).filter(|_| access == Access::Mutable && is_indexed(expr)) {
                let source = self.pass.sources[at].clone();
                if let Some(id) = source.binding.filter(|&id| !self.bindings[id].shape.varies()) {
                    let place = Some(Place::widened(&self.bindings[id].name, id));
                    self.report_type("calls", &Source { place, ..source.clone() }, self.targets(&source));
                }
            }
        } else if access == Access::Mutable {
            self.pass.sources.push(Source { binding: None, access, place: None, is_pending: false, is_viewed: false });
        }
    }

    /// Notes that a binding may be changed here, if it can be.
    fn note_change(&mut self, id: usize) {
        let (binding, now) = (&mut self.bindings[id], self.pass.next_binding);
        if (binding.is_mutable || !binding.reach.is_empty()) && binding.last_change < now {
            (binding.last_change, self.pass.changed) = (now, true);
        }
    }

    /// Notes that any part of the values at hand may be borrowed mutably.
    pub(super) fn borrow_all(&mut self) {
        self.pass.sources.iter_mut().for_each(|it| (it.access, it.is_viewed) = (Access::Mutable, false));
    }

    /// Takes the sources of the `break`s after the first `count` for those of the construct round them.
    pub(super) fn catch_sources(&mut self, count: usize) {
        let caught = self.pass.escaped[count..].iter().map(|source| Source { place: None, ..source.clone() });
        self.pass.sources.extend(caught);
    }

    /// Notes that the types of some sources have been reported. Those that allow no change are done with.
    pub(super) fn settle(&mut self, mark: usize) {
        for source in self.pass.sources.split_off(mark) {
            if source.access == Access::Mutable || !self.targets(&source).is_empty() {
                self.pass.sources.push(Source { is_pending: false, ..source });
            }
        }
    }

    /// Does something with the sources before `end` alone.
    pub(super) fn with_sources_before(&mut self, end: usize, work: impl FnOnce(&mut Self)) {
        let later = self.pass.sources.split_off(end);
        work(self);
        self.pass.sources.extend(later);
    }

    /// Ends some sources, as nothing more of them is in the value. A closure still captures them.
    pub(super) fn forget(&mut self, mark: usize) {
        for source in self.pass.sources.split_off(mark) {
            if source.binding.is_some_and(|id| self.is_captured(id))
                && !source.is_viewed
                && !self.targets(&source).is_empty()
            {
                self.pass.captures.push(Source { place: None, is_pending: false, ..source });
            }
        }
    }
}

/// Following what may be changed through what.
impl Lowerer<'_> {
    /// What code that is given a source may change.
    fn targets(&self, source: &Source) -> Targets {
        let Some(id) = source.binding.filter(|_| source.access > Access::Shared) else { return Targets::new() };
        let mut targets = self.bindings[id].reach.clone();
        targets.extend((source.access == Access::Mutable && self.bindings[id].is_mutable).then_some(id));
        targets
    }

    /// Whether some sources may hold a `&mut`.
    pub(super) fn may_lend(&self, sources: std::ops::Range<usize>) -> bool {
        self.pass.sources[sources]
            .iter()
            .filter_map(|source| source.binding)
            .any(|id| !self.bindings[id].reach.is_empty())
    }

    /// Notes that a binding may hold the sources from `mark` on, and so change what they can.
    pub(super) fn flow_into(&mut self, binding: usize, mark: usize) {
        let mut reach = self.bindings[binding].reach.clone();
        for source in &self.pass.sources[mark..] {
            reach.extend(self.targets(source).into_iter().filter(|&target| target != binding));
            // A borrowed temporary lives as long as the binding.
            reach.extend((source.binding.is_none() && source.access == Access::Mutable).then_some(binding));
        }
        self.pass.changed |= reach != self.bindings[binding].reach;
        self.bindings[binding].reach = reach;
    }

    /// Notes that any of some sources may be stored in any that can be changed.
    pub(super) fn link(&mut self, mark: usize) {
        let targets: Targets = self.pass.sources[mark..].iter().flat_map(|source| self.targets(source)).collect();
        for target in targets.into_iter().filter(|&target| target != CALLER) {
            self.flow_into(target, mark);
        }
    }
}

/// Noting what is done with the sources from `mark` on.
impl Lowerer<'_> {
    fn report(&mut self, event: Event) {
        self.pass.unit.is_late |= self.pass.unit.has_exit;
        self.pass.unit.events.push(event);
    }

    fn report_type(&mut self, kind: &'static str, source: &Source, targets: Targets) {
        match &source.place {
            _ if !source.is_pending => {}
            None => self.run_opaque(),
            place => self.report(Event { kind, root: source.binding, place: place.clone(), targets }),
        }
    }

    pub(super) fn run_opaque(&mut self) {
        self.report(Event { kind: "opaque", root: None, place: None, targets: Targets::new() });
    }

    fn report_change(&mut self, root: Option<usize>, targets: Targets) {
        self.pass.changes += 1;
        if !targets.is_empty() {
            self.report(Event { kind: "changes", root, place: None, targets });
        }
    }

    /// They are given to an operator, a loop or a method of `std`'s that changes nothing, if their
    /// types are `std`'s too.
    pub(super) fn use_sources(&mut self, mark: usize) {
        for at in mark..self.mark() {
            let source = self.pass.sources[at].clone();
            match source.access {
                _ if source.is_viewed => self.report_type("uses", &source, Targets::new()),
                Access::Mutable => self.report_type("uses_mutably", &source, self.targets(&source)),
                _ => self.report_type("uses", &source, self.targets(&source)),
            }
        }
    }

    /// As `use_sources`, for operands. Any of them may be of a type of the user's, whose code is then
    /// given the others. It cannot be given a variable.
    pub(super) fn use_operands(&mut self, mark: usize) {
        self.use_sources(mark);
        self.link(mark);
        for at in mark..self.mark() {
            let source = self.pass.sources[at].clone();
            if source.binding.is_some_and(|id| !self.bindings[id].shape.varies()) {
                self.lend_source(source);
            }
        }
    }

    /// They are a place on which such a method is called, which may borrow it mutably if it is not
    /// `std`'s. `is_view` says that a sequence's method of this name only borrows it.
    pub(super) fn use_receiver(&mut self, mark: usize, is_view: bool) {
        for at in mark..self.mark() {
            let source = Source { access: Access::Mutable, ..self.pass.sources[at].clone() };
            let is_mutable = source.binding.is_some_and(|id| self.bindings[id].is_mutable);
            let kind = match (is_view && source.place.as_ref().is_some_and(|place| place.is_whole), is_mutable) {
                (true, true) => "calls_to_view",
                (true, false) => "views",
                (false, true) => "calls",
                (false, false) => "uses",
            };
            self.report_type(kind, &source, self.targets(&source));
            if is_view {
                self.pass.sources[at] = Source { is_viewed: true, ..source };
            }
        }
    }

    /// They are kept, or given to code that reports what it does with them.
    pub(super) fn move_sources(&mut self, mark: usize) {
        // A closure on constants cannot report what it does with its own bindings.
        if !self.has_tape() {
            self.use_sources(mark);
        }
        for at in mark..self.mark() {
            let source = self.pass.sources[at].clone();
            if source.access == Access::Owned || source.binding.is_none() {
                self.report_type("moves", &source, self.targets(&source));
            }
        }
    }

    /// Notes that a `move` closure or a pattern takes what some names mean.
    pub(super) fn move_names(&mut self, names: &[Ident]) {
        let mark = self.mark();
        for id in names.iter().flat_map(|name| self.candidates(name)).collect::<Targets>() {
            let binding = &self.bindings[id];
            let place = (!binding.is_tentative).then(|| Place::widened(&binding.name, id));
            let source = Source { binding: Some(id), access: Access::Owned, place, is_pending: true, is_viewed: false };
            self.pass.sources.extend((!binding.is_plain).then_some(source));
        }
        self.move_sources(mark);
        self.pass.sources.truncate(mark);
    }

    /// They are given to code that changes whatever they allow.
    pub(super) fn lend_sources(&mut self, mark: usize) {
        self.link(mark);
        (mark..self.mark()).for_each(|at| self.lend_source(self.pass.sources[at].clone()));
    }

    fn lend_source(&mut self, source: Source) {
        let Some(id) = source.binding.filter(|_| source.access > Access::Shared && !source.is_viewed) else { return };
        let (reach, root) = (self.bindings[id].reach.clone(), Some(id));
        let whole = source.place.as_ref().map(|_| Place::widened(&self.bindings[id].name, id));
        if source.access == Access::Mutable {
            match whole.clone().filter(|_| !self.bindings[id].is_mutable) {
                None if self.bindings[id].is_mutable => self.report_change(root, [id].into()),
                None => {}
                whole => {
                    for place in [whole, source.place.clone()] {
                        self.report(Event { kind: "reborrows", root, place, targets: [id].into() });
                    }
                }
            }
        }
        match if source.access == Access::Mutable { whole } else { source.place } {
            _ if reach.is_empty() || self.bindings[id].is_plain => {}
            None => self.report_change(root, reach),
            place => self.report(Event { kind: "lends", root, place, targets: reach }),
        }
    }

    /// They are given to code that may do anything.
    pub(super) fn expose_sources(&mut self, mark: usize) {
        self.pass.changes += 1;
        self.run_opaque();
        self.lend_sources(mark);
    }

    /// They are a place that is assigned to. A place that starts with no name may be anything.
    pub(super) fn overwrite_sources(&mut self, mark: usize, place: &Expr) {
        let roots: Targets = self.pass.sources[mark..].iter().filter_map(|source| source.binding).collect();
        self.use_sources(mark);
        self.report_change(
            roots.first().copied(),
            if is_place(place) && !roots.is_empty() { roots } else { [CALLER].into() },
        );
        self.borrow(mark, place, Access::Mutable);
        if !matches!(bare(place), Expr::Path(_)) {
            self.lend_sources(mark);
        }
    }
}

/// Reporting.
impl Lowerer<'_> {
    /// Rewrites a statement, an arm or a condition. Returns the statement that reports its events too.
    pub(super) fn unit<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (TokenStream, T) {
        let (outer, mark) = (std::mem::take(&mut self.pass.unit), self.mark());
        let lowered = lower(self);
        // The names in its value may go out of scope, so whatever is done with it is reported here.
        let has_exit = std::mem::take(&mut self.pass.unit.has_exit);
        self.use_sources(mark);
        self.settle(mark);
        self.unname(mark);
        let Unit { events, is_late, .. } = std::mem::replace(&mut self.pass.unit, outer);
        self.pass.unit.has_exit |= has_exit;
        self.pass.unit.inner += 1;
        if !self.has_tape() {
            self.pass.unit.events.extend(events);
            return (TokenStream::new(), lowered);
        }
        let tape = self.tape.clone();
        let report = self.effects_of(&events, true).map(|effects| match is_late {
            true => {
                let name = local("late");
                quote!(let #name = #tape.cause_until_dropped(#effects);)
            }
            false => quote!(if #tape.is_watching() { #tape.cause(#effects); }),
        });
        (report.unwrap_or_default(), lowered)
    }

    pub(super) fn start(&self) -> Start {
        Start { sources: self.mark(), events: self.pass.unit.events.len(), inner: self.pass.unit.inner }
    }

    /// The events of a lazy iterator, which it has again with each item. Of a part that has reported its
    /// own, nothing is known but what it may change.
    pub(super) fn events_since(&mut self, start: Start) -> Vec<Event> {
        let own = self.pass.unit.events.len();
        if self.pass.unit.inner > start.inner {
            self.run_opaque();
            self.lend_sources(start.sources);
        }
        let events = self.pass.unit.events[start.events..].to_vec();
        self.pass.unit.events.truncate(own);
        events
    }

    /// `is_here` says that they happen under the guards of the code at hand, and no more.
    pub(super) fn effects_of(&mut self, events: &[Event], is_here: bool) -> Option<TokenStream> {
        let (runtime, mut seen, mut calls) = (self.runtime(Span::call_site()), BTreeSet::new(), Vec::new());
        for Event { kind, place, targets, .. } in events {
            let level = self.level_of(targets, is_here);
            let probe = place.as_ref().map(|place| match place.newest {
                Some(id) if place.is_widened => self.type_of_binding(id, &place.code),
                _ => {
                    let value = unreached_part(&runtime, place.code.clone());
                    quote!(#runtime::type_of(#value))
                }
            });
            let (method, nowhere) = (Ident::new(kind, Span::call_site()), quote!(#runtime::Effects::NOWHERE));
            let call = match (*kind, level) {
                ("opaque" | "indexes", _) => quote!(.#method(#probe)),
                ("changes" | "lends" | "reborrows", None) => continue,
                ("changes", Some(level)) => quote!(.#method(#level)),
                (_, level) => {
                    let level = level.unwrap_or(nowhere);
                    quote!(.#method(#probe, #level))
                }
            };
            if seen.insert((call.to_string(), place.as_ref().map(|place| place.newest))) {
                calls.push(call);
            }
        }
        (!calls.is_empty()).then(|| quote!(#runtime::Effects::NONE #(#calls)*))
    }

    /// The lowest level at which any of some bindings was declared. `None` if there are none, or if
    /// `is_here` and no guard in force can matter to them.
    pub(super) fn level_of(&mut self, targets: &Targets, is_here: bool) -> Option<TokenStream> {
        let depth = |&id: &usize| if id == CALLER { 0 } else { self.bindings[id].depth };
        let depth = targets.iter().map(depth).min()?;
        let is_region = |it: &Enclosing| !matches!(it, Enclosing::Breakable { .. });
        let (outside, inside) = self.pass.enclosing.split_at(depth.min(self.pass.enclosing.len()));
        // A closure that owns what it captures may outlive the level of its declaration.
        let is_moved = inside.iter().any(|it| matches!(it, Enclosing::Callable { is_move: true, .. }));
        let Some(region) = outside.iter().rposition(is_region).filter(|_| !is_moved) else { return Some(quote!(0)) };
        if is_here && !inside.iter().any(is_region) {
            return None;
        }
        self.pass.used_levels.insert(region);
        Some(local(format_args!("level{region}")).into_token_stream())
    }

    /// Rewrites an arm, or the body of a function or closure. Returns the statement that names its level too.
    pub(super) fn region<T>(
        &mut self,
        enclosing: Enclosing,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> (TokenStream, T, Enclosing) {
        let index = self.pass.enclosing.len();
        self.pass.enclosing.push(enclosing);
        let lowered = lower(self);
        let (name, tape) = (local(format_args!("level{index}")), &self.tape);
        let level = self.pass.used_levels.remove(&index).then(|| quote!(let #name = #tape.level();));
        (level.unwrap_or_default(), lowered, self.pass.enclosing.remove(index))
    }

    /// Rewrites a closure, whose own bindings are numbered from `first`. Its sources are what it captures.
    ///
    /// One that handles no variable is left as it is, as it may have to be `Send` or a function pointer.
    /// It cannot report its events, so they count as those of the code that makes it or is given it.
    pub(super) fn capturing<T>(&mut self, is_silent: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let (first, captures) = (self.pass.next_binding, std::mem::take(&mut self.pass.captures));
        let (outer, sources) = (std::mem::take(&mut self.pass.unit), std::mem::take(&mut self.pass.sources));
        let lowered = lower(self);
        self.pass.sources = sources;
        let is_outer = |binding: Option<usize>| binding.is_none_or(|id| id < first);
        for mut event in std::mem::replace(&mut self.pass.unit, outer).events.into_iter().filter(|it| is_outer(it.root))
        {
            if let Some(place) = event.place.as_mut().filter(|place| !is_outer(place.newest)) {
                *place = Place { is_whole: false, ..Place::named(&place.stem, event.root) };
                event.kind = if event.kind == "indexes" { "uses" } else { event.kind };
            }
            event.targets.retain(|&target| target < first || target == CALLER);
            self.report(event);
        }
        let (mark, captured) = (self.mark(), std::mem::replace(&mut self.pass.captures, captures));
        self.pass.sources.extend(captured.into_iter().filter(|source| is_outer(source.binding)));
        if is_silent {
            self.lend_sources(mark);
        }
        lowered
    }
}

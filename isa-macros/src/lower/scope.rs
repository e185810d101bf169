//! Bindings, patterns, statements and blocks.

use super::effects::Targets;
use super::macros::names_in;
use super::method::is_among;
use super::{Enclosing, Lowerer, Value};
use crate::names::{hygiene, local};
use crate::parse::options::is_enclose;
use crate::parse::shape::Shape;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use smallvec::SmallVec;
use syn::ext::IdentExt;
use syn::{Block, Expr, Item, Local, Pat, Stmt};

/// The numbers of a few bindings.
pub(super) type Bindings = SmallVec<[usize; 4]>;

#[derive(Default)]
pub(super) struct Binding {
    pub(super) name: Option<Ident>,
    text: String,
    pub(super) shape: Shape,
    /// How many constructs enclose its declaration.
    pub(super) depth: usize,
    /// The count of that name in `Pass`, at its declaration.
    pub(super) item_scopes: usize,
    /// How many bindings come before the last code that may change it.
    pub(super) last_change: usize,
    /// A guess at the bindings that it borrows mutably, whose shapes follow its own.
    pub(super) origins: Bindings,
    /// All that may be changed through it.
    pub(super) reach: Targets,
    pub(super) is_mutable: bool,
    /// Whether it is a name in a macro that writes a pattern, and so may be no binding at all.
    pub(super) is_tentative: bool,
    /// Whether it is a `&mut` argument.
    pub(super) is_lent: bool,
    /// Whether it is proved to hold nothing but numbers, so that its type is never asked for.
    pub(super) is_plain: bool,
    /// Whether it is known to hold no float that a branch could make vary.
    pub(super) is_constant: bool,
    /// Whether it seems to be a single number.
    pub(super) is_number: bool,
    /// The number of the argument that it is, if that is a closure, and if it is of another generic type.
    pub(super) callback: Option<usize>,
    pub(super) generic_argument: Option<usize>,
    /// The closure that it is, if that can be written again, and the bindings that were in scope there.
    pub(super) definition: Option<(syn::ExprClosure, Vec<usize>, usize)>,
    /// Whether its type can be given a name where it is declared, and whether a closure asks for that.
    pub(super) has_type_name: bool,
    pub(super) needs_type_name: bool,
    /// Whether it is a `&Vec<f64>` argument, which becomes a slice.
    pub(super) is_vec_reference: bool,
    /// Whether it is a `&[f64]` argument.
    pub(super) is_slice: bool,
    /// Whether it holds a power, and whether that meets the variables.
    pub(super) has_power: bool,
    pub(super) needs_power: bool,
}

impl Lowerer<'_> {
    pub(super) fn declare(&mut self, name: &Ident, shape: &Shape) -> usize {
        let id = self.pass.next_binding;
        self.pass.next_binding += 1;
        self.bindings.resize_with(self.bindings.len().max(id + 1), Binding::default);
        let binding = &mut self.bindings[id];
        (binding.name, binding.text) = (Some(name.clone()), name.unraw().to_string());
        (binding.depth, binding.item_scopes) = (self.pass.enclosing.len(), self.pass.item_scopes);
        binding.origins.clone_from(&self.pass.borrowed);
        // Nothing has read it yet in this pass, so these need no further one.
        binding.shape = binding.shape.join(shape);
        let changed = self.pass.changed;
        self.flow_into(id, 0);
        self.pass.changed = changed;
        self.pass.visible.push(id);
        id
    }

    pub(super) fn raise(&mut self, binding: usize, shape: &Shape) {
        let raised = self.bindings[binding].shape.join(shape);
        self.pass.changed |= raised != self.bindings[binding].shape;
        self.bindings[binding].shape = raised;
    }

    /// The binding that an expression most likely names.
    pub(super) fn binding(&self, expr: &Expr) -> Option<usize> {
        self.named(expr).first().copied()
    }

    /// The bindings that an expression may name.
    pub(super) fn named(&self, expr: &Expr) -> Bindings {
        match super::expr::bare(expr) {
            Expr::Path(path) if path.qself.is_none() => {
                path.path.get_ident().map(|name| self.candidates(name)).unwrap_or_default()
            }
            _ => Bindings::new(),
        }
    }

    /// The bindings that a name may mean, the most likely first. A binding from one macro expansion
    /// need not shadow that from another, so effects are taken to reach them all.
    pub(super) fn candidates(&self, name: &Ident) -> Bindings {
        let text = name.unraw().to_string();
        let mut found: Bindings =
            self.pass.visible.iter().rev().copied().filter(|&id| self.bindings[id].text == text).collect();
        if found.len() > 1 {
            let context = |id: usize| self.bindings[id].name.as_ref().and_then(hygiene);
            let (mut seen, own) = (Vec::new(), hygiene(name));
            found.retain(|&mut id| {
                let is_shadowed = context(id).is_some() && seen.contains(&context(id));
                seen.extend((!self.bindings[id].is_tentative).then(|| context(id)));
                !is_shadowed
            });
            found.sort_by_key(|&id| context(id) != own);
        }
        found
    }

    fn since(&self, binding: usize) -> &[Enclosing] {
        self.pass.enclosing.get(self.bindings[binding].depth..).unwrap_or_default()
    }

    /// Whether only some of the points that see a binding may get to the code at hand: it is in a
    /// branch on the variables, or in a closure that one returns from.
    pub(super) fn is_outside_arm(&self, binding: usize) -> bool {
        self.since(binding).iter().any(|it| match it {
            Enclosing::Callable { id, .. } => *id != 0 && self.callables[*id].has_varying_exit,
            _ => matches!(it, Enclosing::Arm { .. }),
        })
    }

    /// Whether the code at hand is in a closure that captures a binding.
    pub(super) fn is_captured(&self, binding: usize) -> bool {
        self.since(binding).iter().any(|it| matches!(it, Enclosing::Callable { id: 1.., .. }))
    }

    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let visible = self.pass.visible.len();
        let result = lower(self);
        self.pass.visible.truncate(visible);
        result
    }

    /// Declares the bindings of a pattern that matches a value of `shape`. Returns the statements
    /// that lift those which start as constants and are given variables later.
    pub(super) fn bind(&mut self, pattern: &Pat, shape: &Shape) -> TokenStream {
        match pattern {
            Pat::Ident(it) if it.subpat.is_none() && it.ident == "None" => TokenStream::new(),
            Pat::Ident(it) => {
                let id = self.declare(&it.ident, shape);
                self.bindings[id].is_mutable = it.mutability.is_some();
                let (name, mutability, wanted) = (&it.ident, &it.mutability, self.bindings[id].shape.clone());
                if it.by_ref.is_some() && mutability.is_some() {
                    self.refuse(it, "`#[enclose]` cannot follow a `ref mut` binding; borrow with `&mut` instead");
                }
                let mut lifts = it.subpat.as_ref().map(|(_, inner)| self.bind(inner, shape)).unwrap_or_default();
                if shape.falls_short_of(&wanted) {
                    let lifted = self.coerce(&Value::new(quote!(#name), shape.clone()), &wanted);
                    let used = mutability.map(|_| used_mutably(name));
                    lifts.extend(quote!(#used let #mutability #name = #lifted; #used));
                }
                lifts
            }
            Pat::Tuple(tuple) => {
                tuple.elems.iter().zip(shape.fields_of(tuple)).map(|(it, shape)| self.bind(it, &shape)).collect()
            }
            Pat::Slice(slice) => {
                let is_rest = |it: &Pat| matches!(it, Pat::Ident(it) if matches!(it.subpat.as_ref().map(|it| &*it.1), Some(Pat::Rest(_))));
                slice
                    .elems
                    .iter()
                    .map(|it| self.bind(it, &if is_rest(it) { shape.clone() } else { shape.item() }))
                    .collect()
            }
            Pat::TupleStruct(it) if it.path.segments.last().is_some_and(|last| last.ident == "Err") => {
                self.pass.reads_errors |= it.elems.iter().any(|it| !matches!(it, Pat::Wild(_) | Pat::Rest(_)));
                it.elems.iter().map(|it| self.bind(it, &Shape::Constant)).collect()
            }
            Pat::TupleStruct(it) => it.elems.iter().map(|it| self.bind(it, &shape.item())).collect(),
            Pat::Struct(it) if it.path.segments.last().is_some_and(|last| last.ident == "Err") => {
                self.pass.reads_errors |= !it.fields.is_empty();
                it.fields.iter().map(|it| self.bind(&it.pat, &Shape::Constant)).collect()
            }
            Pat::Struct(it) => it.fields.iter().map(|it| self.bind(&it.pat, &shape.whole())).collect(),
            Pat::Or(it) => it.cases.iter().map(|it| self.bind(it, shape)).last().unwrap_or_default(),
            Pat::Paren(syn::PatParen { pat, .. })
            | Pat::Reference(syn::PatReference { pat, .. })
            | Pat::Type(syn::PatType { pat, .. }) => self.bind(pat, shape),
            // It may bind any name that it is given, and in any way.
            Pat::Macro(it) => {
                self.borrow_all();
                self.pass.reads_errors = true;
                for name in names_in(it.mac.tokens.clone()).iter().filter(|it| !is_among(&it.to_string(), "Some None Ok Err")) {
                    let id = self.declare(name, &shape.whole());
                    (self.bindings[id].is_mutable, self.bindings[id].is_tentative) = (true, true);
                }
                TokenStream::new()
            }
            Pat::Lit(_) | Pat::Range(_) | Pat::Path(_) if *shape == Shape::Number => {
                self.refuse(
                    pattern,
                    "`#[enclose]` cannot match a value that depends on the variables; compare it with `if`, or in a guard",
                )
                .code
            }
            _ => TokenStream::new(),
        }
    }

    fn local(&mut self, local: &Local) -> Value {
        let Local { attrs, let_token, pat, init, .. } = local;
        let mut value = init.as_ref().map(|init| self.subject(&init.expr, &[pat]));
        let otherwise = init.as_ref().and_then(|init| init.diverge.as_ref()).map(|(token, block)| {
            let block = self.expr(block);
            quote!(#token #block)
        });
        let (shape, own) = (value.as_ref().map_or(Shape::Unknown, |value| value.shape.clone()), self.pass.next_binding);
        let lifts = self.bind(pat, &shape);
        let (names, mut power) = (declared_names(pat), None);
        if let (Some(value), true) = (&mut value, is_single_name(pat)) {
            let definition = match init.as_ref().map(|init| super::expr::bare(&init.expr)) {
                Some(Expr::Closure(it)) if !self.bindings[own].is_mutable && self.can_be_written_again(own, it) => {
                    Some((it.clone(), self.pass.visible.clone(), self.pass.item_scopes))
                }
                _ => None,
            };
            let binding = &mut self.bindings[own];
            (binding.is_number, binding.definition) = (value.is_number, definition);
            binding.is_plain = value.is_recorded || (value.is_number && value.is_literal());
            binding.is_constant =
                value.is_discrete || matches!(pat, Pat::Type(it) if crate::parse::shape::is_integer(&it.ty));
            binding.has_power = value.power.is_some() && !binding.is_mutable;
            if let Some(code) = value.power.clone().filter(|_| binding.has_power && binding.needs_power) {
                let (name, tape) = (power_name(own), &self.tape);
                power = Some(quote!(let #name = #tape.name_constant(#code);));
                // The first code only gives the type. After `loop {}`, it may move what the second has moved.
                value.code = quote!(if true { #name.here() } else { loop {} #value });
                self.use_powers(code);
            }
        }
        let runtime = self.runtime(let_token.span);
        let declared = &self.bindings[own..self.pass.next_binding];
        let eventual = match declared {
            [only] => only.shape.clone(),
            several => Shape::Tuple(several.iter().map(|it| it.shape.clone()).collect()),
        };
        let pattern = self.pattern(pat, &shape.completed(&eventual));
        // A helper may be given a second copy of a closure, and not this one.
        let closures = declared.iter().filter(|it| it.definition.is_some()).map(|it| &it.name);
        let code = match &value {
            Some(value) => {
                quote!(#power #(#attrs)* #let_token #pattern = #value #otherwise; #(let _ = &#closures;)* #lifts)
            }
            // Both arms of a branch may assign to it, so it needs a value from the start.
            None if eventual.varies() => {
                let starts = names.into_iter().zip(own..).filter(|(_, id)| self.bindings[*id].shape.varies());
                let starts = starts.map(|(name, id)| {
                    let (first, used) = (self.bindings[id].is_mutable.then(|| used_mutably(name)), used_mutably(name));
                    quote!(#name = #runtime::Merge::never(); #first let mut #name = #name; #used)
                });
                quote!(#(#attrs)* #let_token #pattern; #(#starts)*)
            }
            None => quote!(#(#attrs)* #let_token #pattern;),
        };
        Value { diverges: value.is_some_and(|value| value.diverges), ..Value::new(code, Shape::UNIT) }
    }

    /// A nested function that is given variables is enclosed as a helper.
    fn item(&mut self, item: &Item) -> TokenStream {
        match item {
            Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) => {
                self.define_macro(name, mac);
                item.to_token_stream()
            }
            Item::Fn(function)
                if self.nested_helpers.contains(&function.sig.ident) && !function.attrs.iter().any(is_enclose) =>
            {
                let (root, aliases) = (self.floats.runtime.root(function.sig.fn_token.span), &self.floats.aliases);
                let is_used = |alias: &&Ident| function.sig.to_token_stream().to_string().contains(&alias.to_string());
                let aliases = aliases.iter().filter(is_used);
                // The span keeps it from being taken for the attribute of the function round it.
                quote::quote_spanned!(function.sig.fn_token.span=> #[#root::enclose(#(alias(#aliases)),*)] #function)
            }
            _ => item.to_token_stream(),
        }
    }

    pub(super) fn block(&mut self, block: &Block) -> Value {
        self.statements(&block.stmts, false)
    }

    /// Statements, as a block. `ends_iteration` says that nothing of a loop's body follows them.
    pub(super) fn statements(&mut self, statements: &[Stmt], ends_iteration: bool) -> Value {
        let (visible, borrowed) = (self.pass.visible.len(), std::mem::take(&mut self.pass.borrowed));
        let (outer, item_scopes, noted) =
            (std::mem::take(&mut self.pass.sources), self.pass.item_scopes, self.pass.noted);
        self.pass.item_scopes += usize::from(statements.iter().any(may_be_item));
        let (mut code, mut shape, mut diverges, mut kind) = (TokenStream::new(), Shape::UNIT, false, [false; 4]);
        for (index, statement) in statements.iter().enumerate() {
            self.pass.borrowed.clear();
            let rest = &statements[index + 1..];
            let (is_last, has_semicolon) = match statement {
                Stmt::Expr(Expr::If(branch), _) if ends_iteration && Self::skips_rest(branch, rest) => (true, true),
                Stmt::Expr(_, semicolon) | Stmt::Macro(syn::StmtMacro { semi_token: semicolon, .. }) => {
                    (false, semicolon.is_some() || !rest.is_empty())
                }
                Stmt::Local(_) | Stmt::Item(_) => (false, false),
            };
            code.extend(self.notes());
            let (report, value) = self.unit(|lowerer| {
                let value = match statement {
                    Stmt::Local(local) => lowerer.local(local),
                    Stmt::Item(item) => Value::new(lowerer.item(item), Shape::UNIT),
                    Stmt::Macro(it) => lowerer.invocation(&it.mac),
                    Stmt::Expr(Expr::If(branch), _) if is_last => lowerer.continue_if(branch, rest),
                    Stmt::Expr(expr, semicolon) => {
                        lowerer.pass.is_statement = semicolon.is_some() && matches!(expr, Expr::MethodCall(_));
                        lowerer.expr(expr)
                    }
                };
                if has_semicolon {
                    lowerer.move_sources(0);
                }
                if has_semicolon || matches!(statement, Stmt::Local(_)) {
                    lowerer.forget(0);
                }
                value
            });
            let end = has_semicolon.then(|| quote!(;));
            code.extend(quote!(#report #value #end));
            diverges |= value.diverges && !is_last;
            kind = [value.is_number, value.is_discrete, value.is_reference, value.has_integers]
                .map(|it| it && !has_semicolon);
            shape = if has_semicolon { Shape::UNIT } else { value.shape };
            if is_last {
                break;
            }
        }
        self.pass.visible.truncate(visible);
        self.pass.borrowed.extend(borrowed);
        self.pass.sources.splice(..0, outer);
        (self.pass.item_scopes, self.pass.noted) = (item_scopes, noted);
        Value {
            diverges,
            is_number: kind[0],
            is_discrete: kind[1],
            is_reference: kind[2],
            has_integers: kind[3],
            ..Value::new(quote!({ #code }), if diverges { Shape::Unknown } else { shape })
        }
    }
}

fn may_be_item(statement: &Stmt) -> bool {
    let is_known = |name: &Ident| is_among(&name.to_string(), "assert assert_eq debug_assert panic println eprintln");
    matches!(statement, Stmt::Item(_))
        || matches!(statement, Stmt::Macro(it) if !it.mac.path.get_ident().is_some_and(is_known))
}

/// Keeps the lints off a `mut` binding, which cannot be allowed where they are forbidden.
fn used_mutably(name: &Ident) -> TokenStream {
    quote!(let _ = &mut #name;)
}

/// The name of the second value of a binding that holds a power.
pub(super) fn power_name(binding: usize) -> Ident {
    local(format_args!("power{binding}"))
}

pub(super) fn is_single_name(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(it) => it.by_ref.is_none() && it.subpat.is_none() && it.ident != "None",
        Pat::Type(syn::PatType { pat, .. }) | Pat::Paren(syn::PatParen { pat, .. }) => is_single_name(pat),
        _ => false,
    }
}

/// The names that a pattern of names and tuples declares, in order.
fn declared_names(pattern: &Pat) -> Vec<&Ident> {
    match pattern {
        Pat::Ident(it) => vec![&it.ident],
        Pat::Type(syn::PatType { pat, .. }) | Pat::Paren(syn::PatParen { pat, .. }) => declared_names(pat),
        Pat::Tuple(it) => it.elems.iter().flat_map(declared_names).collect(),
        _ => Vec::new(),
    }
}

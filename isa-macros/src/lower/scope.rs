//! Bindings, patterns, statements and blocks.

use super::{Enclosing, Lowerer, Value};
use crate::expand::is_enclose;
use crate::shape::Shape;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use smallvec::SmallVec;
use syn::{Block, Expr, Item, Local, Pat, Stmt};

/// The numbers of a few bindings.
pub(super) type Bindings = SmallVec<[usize; 4]>;

#[derive(Default)]
pub(super) struct Binding {
    name: String,
    pub(super) shape: Shape,
    /// How many constructs enclose its declaration.
    pub(super) depth: usize,
    /// The bindings that it may borrow mutably.
    pub(super) origins: Bindings,
    pub(super) is_mutable: bool,
    /// Whether it is a `&mut` argument.
    pub(super) is_callers: bool,
    /// Whether it holds a closure that writes to what it captures.
    pub(super) has_side_effects: bool,
    /// Whether it is a `&Vec<f64>` argument, which becomes a slice.
    pub(super) is_vec_reference: bool,
}

impl Lowerer<'_> {
    pub(super) fn declare(&mut self, name: &Ident, shape: &Shape) -> usize {
        let id = self.pass.next_binding;
        self.pass.next_binding += 1;
        self.bindings.resize_with(self.bindings.len().max(id + 1), Binding::default);
        let binding = &mut self.bindings[id];
        (binding.name, binding.depth) = (name.to_string(), self.pass.enclosing.len());
        binding.origins.clone_from(&self.pass.borrowed);
        // Nothing has read it yet in this pass, so this needs no further one.
        binding.shape = binding.shape.join(shape);
        self.pass.visible.push(id);
        id
    }

    pub(super) fn raise(&mut self, binding: usize, shape: &Shape) {
        let raised = self.bindings[binding].shape.join(shape);
        self.pass.changed |= raised != self.bindings[binding].shape;
        self.bindings[binding].shape = raised;
    }

    /// The binding that an expression names.
    pub(super) fn binding(&self, expr: &Expr) -> Option<usize> {
        match super::expr::bare(expr) {
            Expr::Path(path) if path.qself.is_none() => self.lookup(&path.path.get_ident()?.to_string()),
            _ => None,
        }
    }

    pub(super) fn lookup(&self, name: &str) -> Option<usize> {
        self.pass.visible.iter().rev().copied().find(|&id| self.bindings[id].name == name)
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
                    lifts.extend(quote!(let #mutability #name = #lifted;));
                }
                lifts
            }
            Pat::Tuple(tuple) => {
                let rest = tuple.elems.iter().position(|it| matches!(it, Pat::Rest(_))).unwrap_or(usize::MAX);
                let length = if let Shape::Tuple(fields) = shape { fields.len() } else { tuple.elems.len() };
                let field = |index: usize| {
                    if index > rest { (length + index).saturating_sub(tuple.elems.len()) } else { index }
                };
                tuple.elems.iter().enumerate().map(|(index, it)| self.bind(it, &shape.field(field(index)))).collect()
            }
            Pat::Slice(slice) => {
                let is_rest = |it: &Pat| matches!(it, Pat::Ident(it) if matches!(it.subpat.as_ref().map(|it| &*it.1), Some(Pat::Rest(_))));
                slice
                    .elems
                    .iter()
                    .map(|it| self.bind(it, &if is_rest(it) { shape.clone() } else { shape.item() }))
                    .collect()
            }
            Pat::TupleStruct(it) => it.elems.iter().map(|it| self.bind(it, &shape.item())).collect(),
            Pat::Struct(it) => it.fields.iter().map(|it| self.bind(&it.pat, &shape.whole())).collect(),
            Pat::Or(it) => it.cases.iter().map(|it| self.bind(it, shape)).last().unwrap_or_default(),
            Pat::Paren(syn::PatParen { pat, .. })
            | Pat::Reference(syn::PatReference { pat, .. })
            | Pat::Type(syn::PatType { pat, .. }) => self.bind(pat, shape),
            Pat::Lit(_) | Pat::Range(_) | Pat::Path(_) if shape.varies() && !matches!(shape, Shape::Sequence(_)) => {
                self.refuse(
                    pattern,
                    "`#[enclose]` cannot match a value that depends on the variables; compare it with `if`",
                )
                .code
            }
            _ => TokenStream::new(),
        }
    }

    /// A pattern, with its type rewritten for `shape`.
    pub(super) fn typed(&self, pattern: &Pat, shape: &Shape) -> TokenStream {
        match pattern {
            Pat::Type(syn::PatType { pat, ty, colon_token, .. }) => {
                let ty = shape.rewrite(ty, &self.runtime(colon_token.span));
                quote!(#pat #colon_token #ty)
            }
            _ => pattern.to_token_stream(),
        }
    }

    fn local(&mut self, local: &Local) -> Value {
        let Local { attrs, let_token, pat, init, .. } = local;
        let writes = self.pass.captured_writes;
        let value = init.as_ref().map(|init| self.expr(&init.expr));
        let otherwise = init.as_ref().and_then(|init| init.diverge.as_ref()).map(|(token, block)| {
            let block = self.expr(block);
            quote!(#token #block)
        });
        let (shape, own) = (value.as_ref().map_or(Shape::Unknown, |value| value.shape.clone()), self.pass.next_binding);
        let lifts = self.bind(pat, &shape);
        let declared = &mut self.bindings[own..self.pass.next_binding];
        for binding in &mut *declared {
            binding.has_side_effects =
                self.pass.captured_writes > writes && matches!(shape, Shape::Closure(_) | Shape::Sequence(_));
        }
        let eventual = match &*declared {
            [only] => only.shape.clone(),
            several => Shape::Tuple(several.iter().map(|it| it.shape.clone()).collect()),
        };
        let pattern = self.typed(pat, &shape.completed(&eventual));
        let code = match &value {
            Some(value) => quote!(#(#attrs)* #let_token #pattern = #value #otherwise; #lifts),
            // Both arms of a branch may assign to it, so it needs a value from the start.
            None if eventual.varies() => {
                let runtime = self.runtime(let_token.span);
                let starts =
                    declared_names(pat).into_iter().zip(own..).filter(|(_, id)| self.bindings[*id].shape.varies());
                let starts = starts.map(|(name, _)| quote!(#name = #runtime::Merge::never(); let mut #name = #name;));
                quote!(#(#attrs)* #let_token #pattern; #(#starts)*)
            }
            None => quote!(#(#attrs)* #let_token #pattern;),
        };
        Value { code, shape: Shape::UNIT, diverges: value.is_some_and(|value| value.diverges) }
    }

    /// A nested function that is given variables is enclosed as a helper.
    fn item(&self, item: &Item) -> TokenStream {
        match item {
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
        let (mut code, mut shape, mut diverges) = (TokenStream::new(), Shape::UNIT, false);
        for (index, statement) in statements.iter().enumerate() {
            self.pass.borrowed.clear();
            let rest = &statements[index + 1..];
            let (value, semicolon) = match statement {
                Stmt::Local(local) => (self.local(local), None),
                Stmt::Item(item) => (Value::new(self.item(item), Shape::UNIT), None),
                Stmt::Macro(it) => (self.invocation(&it.mac), it.semi_token),
                Stmt::Expr(Expr::If(branch), _) if ends_iteration && Self::skips_rest(branch) => {
                    self.continue_if(branch, rest).to_tokens(&mut code);
                    shape = Shape::UNIT;
                    break;
                }
                Stmt::Expr(expr, semicolon) => (self.statement(expr, semicolon.is_some()), *semicolon),
            };
            let is_tail = rest.is_empty() && semicolon.is_none();
            let attributes = super::expr::attributes(statement);
            let end = (!is_tail && !matches!(statement, Stmt::Local(_) | Stmt::Item(_)) || semicolon.is_some())
                .then(|| quote!(;));
            code.extend(if attributes.is_empty() {
                quote!(#value #end)
            } else {
                quote!(#(#attributes)* { #value #end })
            });
            diverges |= value.diverges && attributes.is_empty();
            shape = if is_tail { value.shape } else { Shape::UNIT };
        }
        self.pass.visible.truncate(visible);
        self.pass.borrowed.extend(borrowed);
        Value { code: quote!({ #code }), shape: if diverges { Shape::Unknown } else { shape }, diverges }
    }
}

/// The names that a pattern of names and tuples declares, in order.
fn declared_names(pattern: &Pat) -> Vec<&Ident> {
    match pattern {
        Pat::Ident(it) => vec![&it.ident],
        Pat::Type(it) => declared_names(&it.pat),
        Pat::Tuple(it) => it.elems.iter().flat_map(declared_names).collect(),
        _ => Vec::new(),
    }
}

//! Follows a body that consists of `let`s, assignments and `f64`'s own operations. Every function here
//! returns `None` at anything else, and the function is then recorded at run time.

use super::constants::{Constants, is_stand_in};
use super::graph::{Graph, Var};
use super::value::Value;
use crate::names::{hygiene, is_capitalised};
use crate::parse::floats::{Floats, bare, is_named};
use crate::parse::shape::item_type;
use crate::parse::signature::{Count, Role, Signature, referent};
use crate::parse::syntax::{bare_expr, is_literal};
use isa_plan::{Operation, Rewrite, Value as _};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::HashMap;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{BinOp, Block, Expr, Lit, Member, Pat, Stmt, Type, UnOp};

/// A function that may read more axes than this is recorded.
const MAX_AXES: usize = 4096;

pub struct Results {
    /// Node 0, as nothing can panic, and then each result's.
    pub nodes: Vec<u32>,
    pub shape: TokenStream,
    /// How many axes the function needs.
    pub axes: usize,
}

struct Reader<'r> {
    graph: &'r mut Graph,
    constants: &'r mut Constants,
    floats: &'r Floats,
    /// For each block, the newest binding of each name, with the hygiene of that.
    scopes: Vec<HashMap<String, (Option<String>, Value)>>,
    axes: usize,
}

fn integer(expr: &Expr) -> Option<usize> {
    let Expr::Lit(syn::ExprLit { lit: Lit::Int(it), .. }) = bare_expr(expr) else { return None };
    it.base10_parse().ok().filter(|&it| it <= MAX_AXES)
}

/// The greatest integer among some tokens that could be an index. `None` if there is an attribute.
fn greatest_index(tokens: TokenStream) -> Option<usize> {
    tokens.into_iter().try_fold(0, |greatest, token| match token {
        TokenTree::Group(group) => Some(greatest_index(group.stream())?.max(greatest)),
        TokenTree::Literal(it) => Some(integer(&syn::parse_quote!(#it)).unwrap_or(0).max(greatest)),
        TokenTree::Punct(it) if it.as_char() == '#' => None,
        _ => Some(greatest),
    })
}

/// At least as many axes as a function reads.
pub fn axes(signature: &Signature, block: &Block) -> Option<usize> {
    let greatest = greatest_index(block.to_token_stream())?;
    let count =
        |argument: &crate::parse::signature::Argument| match Count::of(referent(&argument.ty), &TokenStream::new()) {
            Count::Known(count) => count,
            Count::Named(_) => greatest + 1,
        };
    let counts = signature.arguments.iter().filter(|it| it.holds_variables()).map(count);
    Some(counts.fold(0, usize::saturating_add)).filter(|&axes| axes <= MAX_AXES)
}

pub fn function(
    name: &Ident,
    signature: &Signature,
    block: &Block,
    floats: &Floats,
    graph: &mut Graph,
    constants: &mut Constants,
) -> Option<Results> {
    let mut reader = Reader { graph, constants, floats, scopes: vec![HashMap::new()], axes: 0 };
    let last = signature.arguments.iter().rposition(|it| it.holds_variables());
    for (index, argument) in signature.arguments.iter().enumerate() {
        let value = match argument.role {
            Role::Fixed { .. } | Role::Slice { .. } if !argument.is_given => {
                reader.variables(&argument.ty, Some(index) == last)?
            }
            // The companion's own argument has this name.
            Role::Parameter => Value::place(argument.name().filter(|own| *own != name)?.to_token_stream()),
            _ => return None,
        };
        reader.bind(&argument.pattern, value)?;
    }
    if let Some(receiver) = &signature.receiver {
        reader.declare(
            &Ident::new("self", receiver.self_token.span),
            Value::place(receiver.self_token.to_token_stream()),
        )?;
    }
    let (value, mut nodes) = (reader.block(block, true)?, vec![0]);
    let shape = reader.result(value, &signature.result, &mut nodes)?;
    Some(Results { nodes, shape, axes: reader.axes })
}

/// Arguments, results, patterns and statements.
impl Reader<'_> {
    /// The variable of an axis, if the graph has one for it.
    fn input(&mut self, axis: usize) -> Option<Value> {
        self.graph.nodes.get(axis + 1).filter(|node| node.op == isa_plan::Op::Input)?;
        self.axes = self.axes.max(axis + 1);
        Some(Value::Number(Var::Node(axis as u32 + 1)))
    }

    fn variables(&mut self, ty: &Type, is_last: bool) -> Option<Value> {
        let mut parts = |types: &mut dyn Iterator<Item = &Type>| {
            types.map(|ty| self.variables(ty, false)).collect::<Option<_>>().map(Value::Parts)
        };
        match bare(ty) {
            Type::Tuple(it) => parts(&mut it.elems.iter()),
            Type::Array(it) if integer(&it.len).is_some() => {
                parts(&mut std::iter::repeat_n(&*it.elem, integer(&it.len)?))
            }
            Type::Reference(it) => Some(self.variables(&it.elem, is_last)?.borrowed()),
            _ if is_named(ty, "f64") => self.input(self.axes),
            _ => (is_last && is_named(item_type(ty)?, "f64")).then_some(Value::Rest(self.axes)),
        }
    }

    /// Appends the nodes of a value, and returns its shape.
    fn result(&mut self, value: Value, ty: &Type, nodes: &mut Vec<u32>) -> Option<TokenStream> {
        let mut parts = |parts: Vec<Value>, types: &mut dyn Iterator<Item = &Type>| {
            parts.into_iter().zip(types).map(|(part, ty)| self.result(part, ty, nodes)).collect::<Option<Vec<_>>>()
        };
        match (value, bare(ty)) {
            (Value::Parts(values), Type::Tuple(it)) => parts(values, &mut it.elems.iter()).map(|it| quote!((#(#it,)*))),
            (Value::Parts(values), Type::Array(it)) if !values.is_empty() => {
                parts(values, &mut std::iter::repeat(&*it.elem)).map(|it| quote!([#(#it),*]))
            }
            (value, _) if is_named(ty, "f64") => {
                let (number, runtime) = (self.number(value)?, self.floats.runtime.at(Span::call_site()));
                nodes.push(self.graph.node(number));
                Some(quote!(#runtime::lift(0f64)))
            }
            _ => None,
        }
    }

    /// The binding of a name. A name from one macro expansion need not hide that from another, so where two
    /// meet, the error says that it is not known which is meant.
    fn binding(&mut self, name: &Ident) -> Result<Option<&mut Value>, ()> {
        let (text, own) = (name.unraw().to_string(), hygiene(name));
        match self.scopes.iter_mut().rev().find_map(|scope| scope.get_mut(&text)) {
            Some((context, value)) if *context == own && own.is_some() => Ok(Some(value)),
            Some(_) => Err(()),
            None => Ok(None),
        }
    }

    fn declare(&mut self, name: &Ident, value: Value) -> Option<()> {
        self.binding(name).ok()?;
        self.scopes.last_mut()?.insert(name.unraw().to_string(), (hygiene(name), value));
        Some(())
    }

    fn bind(&mut self, pattern: &Pat, value: Value) -> Option<()> {
        let patterns = match (pattern, value.clone()) {
            (Pat::Wild(_), _) => return Some(()),
            (Pat::Ident(it), _) if it.by_ref.is_none() && it.subpat.is_none() => return self.declare(&it.ident, value),
            (Pat::Paren(it), _) => return self.bind(&it.pat, value),
            (Pat::Reference(it), Value::Reference(value)) => return self.bind(&it.pat, *value),
            // Any other type might coerce the value.
            (Pat::Type(it), _) if is_named(&it.ty, "f64") => {
                let number = self.number(value)?;
                return self.bind(&it.pat, Value::Number(number));
            }
            (Pat::Type(it), Value::Parts(_)) if !it.ty.to_token_stream().to_string().contains('&') => {
                return self.bind(&it.pat, value);
            }
            (Pat::Tuple(syn::PatTuple { elems, .. }) | Pat::Slice(syn::PatSlice { elems, .. }), _) => elems,
            _ => return None,
        };
        let (whole, is_borrowed) = value.referent();
        if let Value::Rest(_) = whole {
            return None;
        }
        for (index, part) in patterns.iter().enumerate() {
            let value = match (&whole, pattern) {
                (Value::Place { code, .. }, Pat::Tuple(_)) => {
                    let index = syn::Index::from(index);
                    Value::Place { code: quote!(#code.#index), is_exact: false }
                }
                (Value::Place { code, .. }, _) => Value::Place { code: quote!(#code[#index]), is_exact: false },
                _ => self.item(whole.clone(), index)?,
            };
            self.bind(part, if is_borrowed { value.borrowed() } else { value })?;
        }
        Some(())
    }

    fn block(&mut self, block: &Block, is_body: bool) -> Option<Value> {
        self.scopes.push(HashMap::new());
        let mut value = Value::Parts(Vec::new());
        for (index, statement) in block.stmts.iter().enumerate() {
            let is_last = index + 1 == block.stmts.len();
            match statement {
                Stmt::Local(it) => {
                    let value = self.expr(&it.init.as_ref().filter(|init| init.diverge.is_none())?.expr)?;
                    self.bind(&it.pat, value)?;
                }
                Stmt::Expr(Expr::Return(it), _) if is_last && is_body => value = self.expr(it.expr.as_ref()?)?,
                Stmt::Expr(expr, None) if is_last => value = self.expr(expr)?,
                Stmt::Expr(expr, _) => _ = self.expr(expr)?,
                Stmt::Item(_) | Stmt::Macro(_) => return None,
            }
        }
        self.scopes.pop();
        Some(value)
    }

    /// A local, or a part of an array or a tuple in one.
    fn target(&mut self, place: &Expr) -> Option<&mut Value> {
        let (whole, index) = match bare_expr(place) {
            Expr::Path(it) => return self.binding(it.path.get_ident()?).ok()?,
            Expr::Index(it) => (&it.expr, integer(&it.index)?),
            Expr::Field(syn::ExprField { base, member: Member::Unnamed(field), .. }) => (base, field.index as usize),
            _ => return None,
        };
        if let Value::Parts(parts) = self.target(whole)? { parts.get_mut(index) } else { None }
    }
}

/// Expressions.
impl Reader<'_> {
    fn expr(&mut self, expr: &Expr) -> Option<Value> {
        Some(match bare_expr(expr) {
            Expr::Lit(it) => {
                let (digits, suffix) = match &it.lit {
                    Lit::Float(it) => (it.base10_digits(), it.suffix()),
                    Lit::Int(it) if it.suffix() == "f64" => (it.base10_digits(), ""),
                    _ => return None,
                };
                Self::known(digits.parse().ok().filter(|_| suffix != "f32")?)?
            }
            Expr::Path(it) => self.path(it)?,
            Expr::Unary(it) => match (it.op, self.expr(&it.expr)?) {
                (UnOp::Deref(_), Value::Reference(value)) => *value,
                (UnOp::Deref(_), Value::Place { code, is_exact: true }) => Value::place(quote!((*#code))),
                (UnOp::Neg(op), value) => {
                    let number = self.number(value)?;
                    Value::Number(self.record(Operation::Neg, op.span, &[number])?)
                }
                _ => return None,
            },
            Expr::Reference(it) if it.mutability.is_none() => self.expr(&it.expr)?.borrowed(),
            Expr::Binary(it) => self.binary(it)?,
            Expr::Assign(it) => {
                let value = self.expr(&it.right)?;
                // A place could be coerced to the type of the old value.
                let value = if let Value::Parts(_) = value { value } else { Value::Number(self.number(value)?) };
                *self.target(&it.left).filter(|old| matches!(old, Value::Number(_) | Value::Parts(_)))? = value;
                Value::Parts(Vec::new())
            }
            Expr::Index(it) => {
                let whole = self.expr(&it.expr)?.referent().0;
                // A suffix may choose among a type's own kinds of index.
                let has_suffix = matches!(bare_expr(&it.index), Expr::Lit(it) if !it.lit.suffix().is_empty());
                let index = integer(&it.index).filter(|_| !(has_suffix && matches!(whole, Value::Place { .. })))?;
                self.item(whole, index)?
            }
            Expr::Field(it) => match (self.expr(&it.base)?.referent().0, &it.member) {
                (Value::Place { code, .. }, member) => Value::place(quote!(#code.#member)),
                (whole, Member::Unnamed(field)) => self.item(whole, field.index as usize)?,
                _ => return None,
            },
            Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
                Value::Parts(elems.iter().map(|it| self.part(it)).collect::<Option<_>>()?)
            }
            Expr::Repeat(it) => Value::Parts(vec![self.part(&it.expr)?; integer(&it.len)?]),
            Expr::Cast(it) if it.ty.to_token_stream().to_string() == "f64" => match self.expr(&it.expr)? {
                Value::Place { code, is_exact: true } => {
                    Value::Number(Var::Constant(self.constants.compute(&quote!(#code as f64))?))
                }
                variable @ Value::Number(Var::Node(_)) => variable,
                _ => return None,
            },
            Expr::Block(it) if it.label.is_none() => self.block(&it.block, false)?,
            Expr::MethodCall(it) if it.turbofish.is_none() => {
                self.method(&it.method, &[&*it.receiver].into_iter().chain(&it.args).collect::<Vec<_>>())?
            }
            Expr::Call(it) => {
                let Expr::Path(syn::ExprPath { qself: None, path, .. }) = bare_expr(&it.func) else { return None };
                let [owner, method] = path.segments.iter().collect::<Vec<_>>()[..] else { return None };
                (owner.ident == "f64").then(|| self.method(&method.ident, &it.args.iter().collect::<Vec<_>>()))??
            }
            _ => return None,
        })
    }

    /// A part of an array or a tuple. A place there could be coerced, unless it is a number.
    fn part(&mut self, expr: &Expr) -> Option<Value> {
        match self.expr(expr)? {
            place @ Value::Place { .. } => Some(Value::Number(self.number(place)?)),
            Value::Reference(_) => None,
            value => Some(value),
        }
    }

    fn known(constant: f64) -> Option<Value> {
        (constant.is_finite() && !is_stand_in(constant)).then_some(Value::Number(Var::Constant(constant)))
    }

    fn path(&mut self, path: &syn::ExprPath) -> Option<Value> {
        if let Some(name) = path.path.get_ident().filter(|_| path.qself.is_none())
            && let Some(value) = self.binding(name).ok()?
        {
            return Some(value.clone());
        }
        // The constant of a trait or a generic type may take its type from where it stands.
        let mut names = path.path.segments.iter().rev().map(|segment| &segment.ident);
        let is_constant = !names.next()?.to_string().contains(char::is_lowercase);
        let has_type = names.next().is_none_or(|owner| !is_capitalised(owner) || owner == "Self");
        // The reference gives a constant an address.
        (is_constant && has_type && path.qself.is_none()).then(|| Value::place(quote!((*&#path))))
    }

    fn item(&mut self, whole: Value, index: usize) -> Option<Value> {
        match whole {
            Value::Parts(parts) => parts.into_iter().nth(index),
            Value::Rest(first) => self.input(first + index),
            Value::Place { code, .. } => {
                let index = proc_macro2::Literal::usize_unsuffixed(index);
                self.constants.require_sequence(&code);
                self.constants.touch(&quote!(#code[#index]));
                Some(Value::place(quote!(#code[#index])))
            }
            _ => None,
        }
    }

    fn number(&mut self, value: Value) -> Option<Var> {
        let is_item = |code: &TokenStream| matches!(syn::parse2(code.clone()), Ok(Expr::Index(_)));
        match value {
            Value::Place { code, is_exact: true } if is_item(&code) => self.constants.copy(&code).map(Var::Constant),
            value => self.borrowed_number(value),
        }
    }

    /// The same for a value that the function may only borrow.
    fn borrowed_number(&mut self, value: Value) -> Option<Var> {
        match value.referent().0 {
            Value::Number(number) => Some(number),
            Value::Place { code, .. } => self.constants.read(&code).map(Var::Constant),
            _ => None,
        }
    }

    fn operand(&mut self, expr: &Expr) -> Option<Var> {
        let value = self.expr(expr)?;
        self.number(value)
    }

    /// A long sum is deep on its left, so this does not recurse there.
    fn binary(&mut self, mut last: &syn::ExprBinary) -> Option<Value> {
        if let Some(operation) = crate::parse::syntax::assigns(&last.op).then(|| operator(&last.op)) {
            let right = self.operand(&last.right)?;
            let Value::Number(left) = *self.target(&last.left)? else { return None };
            *self.target(&last.left)? = Value::Number(self.arithmetic(operation?, last.op.span(), left, right)?);
            return Some(Value::Parts(Vec::new()));
        }
        let mut steps = vec![last];
        while let Expr::Binary(left) = &*last.left {
            last = left;
            steps.push(left);
        }
        let mut total = self.operand(&last.left)?;
        for step in steps.into_iter().rev() {
            let right = self.operand(&step.right)?;
            total = self.arithmetic(operator(&step.op)?, step.op.span(), total, right)?;
        }
        Some(Value::Number(total))
    }

    fn arithmetic(&mut self, operation: Operation, span: Span, left: Var, right: Var) -> Option<Var> {
        let (Var::Constant(a), Var::Constant(b)) = (left, right) else {
            return self.record(operation, span, &[left, right]);
        };
        let value = match operation {
            _ if is_stand_in(a) || is_stand_in(b) => {
                let ([a, b], op) = ([a, b].map(Constants::named), operation.name().parse::<TokenStream>().ok()?);
                return self.constants.compute(&quote!(#a #op #b)).map(Var::Constant);
            }
            Operation::Add => a + b,
            Operation::Sub => a - b,
            Operation::Mul => a * b,
            Operation::Div => a / b,
            _ => a % b,
        };
        self.number(Self::known(value)?)
    }

    fn record(&mut self, operation: Operation, span: Span, operands: &[Var]) -> Option<Var> {
        // These take the divisor's sign off, so that it would no longer be known for a stand-in.
        let is_remainder = matches!(operation, Operation::Rem | Operation::RemEuclid);
        if is_remainder && operands[1].as_constant().is_some_and(is_stand_in) {
            return None;
        }
        (self.graph.operation, self.graph.site) = (operation, span);
        self.graph.record(operation, std::array::from_fn(|index| operands.get(index).copied().unwrap_or(Var::NONE)))
    }

    /// One of `f64`'s methods. On a reference, that of a trait would come first.
    fn method(&mut self, method: &Ident, arguments: &[&Expr]) -> Option<Value> {
        let (name, span) = (method.to_string(), method.span());
        crate::parse::syntax::float_method(method, arguments.len().checked_sub(1)?)?;
        let receiver = self
            .expr(arguments[0])
            .filter(|it| matches!(it, Value::Number(_) | Value::Place { is_exact: true, .. }))?;
        let mut operands = vec![self.borrowed_number(receiver)?];
        if name == "powi" {
            return self.powi(span, operands[0], arguments[1]).map(Value::Number);
        }
        for argument in &arguments[1..] {
            operands.push(self.operand(argument)?);
        }
        if let Some(constants) = operands.iter().map(|it| it.as_constant()).collect::<Option<Vec<_>>>() {
            return self.of_constants(method, &constants).map(|it| Value::Number(Var::Constant(it)));
        }
        if name == "sin_cos" {
            let both = [Operation::Sin, Operation::Cos].map(|it| self.record(it, span, &operands).map(Value::Number));
            return both.into_iter().collect::<Option<_>>().map(Value::Parts);
        }
        let operation = Operation::named(&name)?;
        (self.graph.operation, self.graph.site) = (operation, span);
        Some(Value::Number(match (operation, &operands[..]) {
            (Operation::Powf, &[a, b]) if arguments.iter().copied().any(is_literal) => self.graph.powf_of_literal(a, b),
            (Operation::Powf, &[a, b]) => self.graph.powf_of_data(a, b),
            (Operation::Clamp, &[a, Var::Constant(min), Var::Constant(max)]) => {
                let [least, most] = [min, max].map(Constants::named);
                self.constants.require(quote!(#least <= #most));
                self.graph.clamp_between(a, min, max)
            }
            _ => self.record(operation, span, &operands)?,
        }))
    }

    fn powi(&mut self, span: Span, base: Var, exponent: &Expr) -> Option<Var> {
        let exponent = match bare_expr(exponent) {
            Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => -(integer(expr)? as i32),
            exponent => integer(exponent)? as i32,
        };
        if let Var::Constant(base) = base {
            return self.power(&quote!(powi), base, exponent.into(), &quote!(#exponent)).map(Var::Constant);
        }
        (self.graph.operation, self.graph.site) = (Operation::Powi, span);
        Some(self.graph.powi_of_data(base, exponent))
    }

    fn of_constants(&mut self, method: &Ident, constants: &[f64]) -> Option<f64> {
        let codes: Vec<_> = constants.iter().copied().map(Constants::named).collect();
        match &*method.to_string() {
            "powf" => self.power(&quote!(#method), constants[0], constants[1], &codes[1]),
            "exp2" => {
                let (runtime, exponent) = (self.floats.runtime.at(Span::call_site()), &codes[0]);
                let some = quote!(#runtime::core::option::Option::Some);
                self.constants.define(&quote!(#runtime::Constant::of(#exponent.exp2()).exp2(#some(#exponent)).single()))
            }
            name if name == "sin_cos" || name.starts_with("is_") => None,
            _ => {
                let (receiver, rest) = codes.split_first()?;
                self.constants.compute(&quote!(#receiver.#method(#(#rest),*)))
            }
        }
    }

    /// A power of constants, which serves only if it has the same value however the compiler works it out.
    fn power(&mut self, method: &TokenStream, base: f64, exponent: f64, written: &TokenStream) -> Option<f64> {
        let ([base, exponent], runtime) =
            ([base, exponent].map(Constants::named), self.floats.runtime.at(Span::call_site()));
        let some = quote!(#runtime::core::option::Option::Some);
        self.constants.define(
            &quote!(#runtime::Constant::of(#base.#method(#written)).#method(#some(#base), #some(#exponent)).single()),
        )
    }
}

fn operator(op: &BinOp) -> Option<Operation> {
    let operation = Operation::named(op.to_token_stream().to_string().trim_end_matches('='))?;
    matches!(operation, Operation::Add | Operation::Sub | Operation::Mul | Operation::Div | Operation::Rem)
        .then_some(operation)
}

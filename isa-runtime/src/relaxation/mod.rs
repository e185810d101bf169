//! A linear relaxation of an [`Expression`], with a column for each variable and each nonlinear value.
//!
//! This file finds what is the same on every box: each value as a linear *form* in the columns. `rows` turns
//! inequalities among values into rows on one box, `cuts` has the inequalities of each operation, and `solve` draws
//! the conclusions. Every point of interest of a `Contractor` meets every row, in each execution.

mod cuts;
mod logarithm;
mod rows;
mod solve;

pub(crate) use solve::Relaxed;

use crate::atom::Kind;
use crate::bound::Op;
use crate::expression::{Contractor, Expression, Node};
use std::collections::HashMap;
use std::vec::Vec;

/// The simplex method takes about the cube of the columns.
const MAX_COLUMNS: usize = 160;
const _: () = assert!(MAX_COLUMNS <= crate::numeric::Programme::MAX_COLUMNS);
const MAX_NODES: usize = 4000;
/// A product is multiplied out if that gives at most so many terms.
const MAX_TERMS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Column,
    Constant,
    /// Its form is the sum of those of its operands, times these factors, and its constant if it has one.
    Linear([f64; 2]),
    /// Its form is the product of its operands', with a column for each product of two columns.
    Expanded,
    /// It repeats an earlier atom, but for rounding.
    Twin(usize),
    /// It is the exact logarithm of a product. Its form is its constant, and those of these items times these factors.
    Logarithm([usize; 2], [f64; 2]),
}

#[derive(Clone, Default)]
struct Form {
    offset: f64,
    /// By column, in order.
    terms: Vec<(u32, f64)>,
}

impl Form {
    fn add(&mut self, column: u32, coefficient: f64) {
        match self.terms.binary_search_by_key(&column, |term| term.0) {
            Ok(place) => self.terms[place].1 += coefficient,
            Err(place) => self.terms.insert(place, (column, coefficient)),
        }
    }

    fn add_multiple(&mut self, other: &Self, factor: f64) {
        self.offset += factor * other.offset;
        other.terms.iter().for_each(|&(column, coefficient)| self.add(column, factor * coefficient));
    }
}

/// A node of the expression, or an exact product, negative or logarithm of values.
struct Item {
    node: Node,
    role: Role,
    form: Form,
}

pub(crate) struct Relaxation {
    /// The expression's nodes come first.
    items: Vec<Item>,
    /// Each column's item. The variables come first.
    columns: Vec<usize>,
    products: HashMap<[u32; 2], u32>,
    /// The logarithms of the products that get cuts of their own.
    monomials: Vec<usize>,
}

impl Relaxation {
    /// `whole` has the bounds on the domain, and `equations` are the nodes that are held to a narrow range. Each is multiplied by the variables that lack at most
    /// the share `missing` of the products for that. `None` if it would be too large.
    pub(crate) fn new(whole: &Contractor<'_>, equations: &[usize], missing: f64) -> Option<Self> {
        let expression = whole.expression;
        let mut this = (expression.nodes.len() <= MAX_NODES)
            .then(|| [MAX_TERMS, 1].into_iter().find_map(|most| Self::with_terms(expression, most)))??;
        equations.iter().for_each(|&equation| this.multiply(expression.axes, equation, missing));
        this.add_logarithms(whole);
        Some(this)
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns.len()
    }

    fn with_terms(expression: &Expression, most_terms: usize) -> Option<Self> {
        let items = expression.nodes.iter().map(|&node| Item { node, role: Role::Constant, form: Form::default() });
        let mut this =
            Self { items: items.collect(), columns: Vec::new(), products: HashMap::new(), monomials: Vec::new() };
        let mut atoms = HashMap::new();
        for (index, &Node { op, constant: k, operands }) in expression.nodes.iter().enumerate().skip(1) {
            let (a, b) = (operands[0] as usize, operands[1] as usize);
            let [first, second] = [a, b].map(|operand| &this.items[operand].form);
            let is_square = op == Op::Unary(Kind::Square) || (op == Op::Unary(Kind::Monomial) && k == 2.0);
            let (role, offset) = match op {
                Op::Constant => (Role::Constant, k),
                Op::Offset => (Role::Linear([1.0, 0.0]), k),
                Op::Reflect => (Role::Linear([-1.0, 0.0]), k),
                Op::Scale => (Role::Linear([k, 0.0]), 0.0),
                Op::Shrink => (Role::Linear([1.0 / k, 0.0]), 0.0),
                Op::Add => (Role::Linear([1.0, 1.0]), 0.0),
                Op::Sub => (Role::Linear([1.0, -1.0]), 0.0),
                Op::Assume(_) => (Role::Linear([1.0, 0.0]), 0.0),
                Op::Mul if first.terms.len() * second.terms.len() <= most_terms => (Role::Expanded, 0.0),
                _ if is_square && first.terms.len() == 1 && first.offset == 0.0 => (Role::Expanded, 0.0),
                Op::Unary(kind @ (Kind::Powi | Kind::Monomial | Kind::Powf | Kind::Recip | Kind::Ln | Kind::Exp))
                    if k.abs() <= 64.0 =>
                {
                    let kind = if kind == Kind::Monomial { Kind::Powi } else { kind };
                    let first = *atoms.entry((kind, k.to_bits(), a)).or_insert(index);
                    (if first == index { Role::Column } else { Role::Twin(first) }, 0.0)
                }
                _ => (Role::Column, 0.0),
            };
            let mut form = Form { offset, terms: Vec::new() };
            match role {
                Role::Column => form = this.column(index),
                Role::Constant | Role::Logarithm(..) => {}
                Role::Linear([of_a, of_b]) => {
                    form.add_multiple(first, of_a);
                    form.add_multiple(if of_b == 0.0 { &this.items[0].form } else { second }, of_b);
                }
                Role::Expanded => {
                    let b = if is_square { a } else { b };
                    this.items[index].node = Node { op: Op::Mul, constant: 0.0, operands: [a as u32, b as u32, 0] };
                    form = this.expand(a, b);
                }
                Role::Twin(first) => form = this.items[first].form.clone(),
            }
            (this.items[index].role, this.items[index].form) = (role, form);
            (this.columns.len() <= MAX_COLUMNS).then_some(())?;
        }
        Some(this)
    }

    fn column(&mut self, item: usize) -> Form {
        self.columns.push(item);
        Form { offset: 0.0, terms: std::vec![(self.columns.len() as u32 - 1, 1.0)] }
    }

    fn product(&mut self, a: u32, b: u32) -> u32 {
        let key = [a.min(b), a.max(b)];
        if !self.products.contains_key(&key) {
            let [a, b] = key.map(|column| self.columns[column as usize] as u32);
            let (op, b) = if a == b { (Op::Unary(Kind::Square), 0) } else { (Op::Mul, b) };
            let form = self.column(self.items.len());
            self.products.insert(key, form.terms[0].0);
            self.items.push(Item { node: Node { op, constant: 0.0, operands: [a, b, 0] }, role: Role::Column, form });
        }
        self.products[&key]
    }

    fn expand(&mut self, a: usize, b: usize) -> Form {
        let ([a, b], mut form) = ([a, b].map(|item| self.items[item].form.clone()), Form::default());
        if a.offset != 0.0 {
            form.add_multiple(&b, a.offset);
        }
        for &(column, coefficient) in &a.terms {
            if b.offset != 0.0 {
                form.add(column, coefficient * b.offset);
            }
            b.terms.iter().for_each(|&(other, factor)| form.add(self.product(column, other), coefficient * factor));
        }
        form
    }

    /// Multiplies a linear equation by variables, which is the reformulation of Sherali and Adams.
    fn multiply(&mut self, axes: usize, equation: usize, most_missing: f64) {
        let columns: Vec<_> = self.items[equation].form.terms.iter().map(|term| term.0).collect();
        if columns.len() < 2 || columns.iter().any(|&column| column as usize >= axes) {
            return;
        }
        for axis in 0..axes as u32 {
            let missing =
                columns.iter().filter(|&&it| !self.products.contains_key(&[it.min(axis), it.max(axis)])).count();
            if (missing as f64) <= most_missing * columns.len() as f64
                && self.columns.len() + missing <= MAX_COLUMNS / 2
            {
                let form = self.expand(equation, axis as usize + 1);
                let node = Node { op: Op::Mul, constant: 0.0, operands: [equation as u32, axis + 1, 0] };
                self.items.push(Item { node, role: Role::Expanded, form });
            }
        }
    }
}

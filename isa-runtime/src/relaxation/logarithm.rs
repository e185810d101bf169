//! The logarithms of products and quotients of positive values, which are linear in those of the factors.
//!
//! With a column for each factor's logarithm, a sum of such terms is convex, as in geometric programming. Relaxing one
//! product at a time cannot see that.

use super::{Form, Item, MAX_COLUMNS, Relaxation, Role};
use crate::atom::Kind;
use crate::bound::{Binary, Op};
use crate::expression::{Contractor, Node};
use std::vec::Vec;

/// A node as a product of powers of its operands, and a constant.
fn powers(node: Node) -> Option<([f64; 2], f64)> {
    Some(match node.op {
        Op::Scale => ([1.0, 0.0], node.constant),
        Op::Shrink => ([1.0, 0.0], 1.0 / node.constant),
        Op::Mul => ([1.0, 1.0], 1.0),
        Op::Binary(Binary::Div) => ([1.0, -1.0], 1.0),
        Op::Unary(Kind::Square) => ([2.0, 0.0], 1.0),
        Op::Unary(Kind::Sqrt) => ([0.5, 0.0], 1.0),
        Op::Unary(Kind::Recip) => ([-1.0, 0.0], 1.0),
        Op::Unary(Kind::Powi | Kind::Monomial | Kind::Powf) if node.constant.abs() <= 64.0 => {
            ([node.constant, 0.0], 1.0)
        }
        _ => return None,
    })
    .filter(|&(_, constant)| (1e-100..=1e100).contains(&f64::abs(constant)))
}

/// What a node is made of, if it is a product of values that keep their signs.
#[derive(Clone, Copy)]
struct Product {
    sign: f64,
    /// How many values, and whether one has another power than 1.
    factors: usize,
    has_power: bool,
}

impl Relaxation {
    /// `whole` has the bounds on the domain.
    pub(super) fn add_logarithms(&mut self, whole: &Contractor<'_>) {
        let nodes = &whole.expression.nodes;
        let (mut products, mut is_whole) = (Vec::<Option<Product>>::new(), std::vec![false; nodes.len()]);
        whole.expression.outputs.iter().for_each(|output| is_whole[output.value] = true);
        for (index, &node) in nodes.iter().enumerate() {
            let range = whole.range(index);
            let sign = if range.lo >= 0.0 { 1.0 } else { -1.0 };
            let factor = Product { sign, factors: usize::from(node.op != Op::Constant), has_power: false };
            let Some((exponents, constant)) = powers(node) else {
                node.operands[..2].iter().for_each(|&operand| is_whole[operand as usize] = true);
                products.push((!range.is_empty() && (range.lo >= 0.0 || range.hi <= 0.0)).then_some(factor));
                continue;
            };
            let mut operands = node.operands.iter().zip(exponents).filter(|it| it.1 != 0.0);
            products.push(operands.try_fold(
                Product { sign: constant.signum(), factors: 0, ..factor },
                |all, (&operand, power)| {
                    let own = products[operand as usize]?;
                    let has_power = all.has_power || own.has_power || power != 1.0;
                    Some(Product {
                        sign: all.sign * own.sign.powf(power),
                        factors: all.factors.saturating_add(own.factors),
                        has_power,
                    })
                },
            ));
        }
        let mut logarithms = std::vec![0; nodes.len()];
        for (index, product) in products.iter().enumerate().filter(|&(index, _)| is_whole[index]) {
            if product.is_some_and(|it| it.factors <= 16 && it.factors + usize::from(it.has_power) > 2)
                && self.columns.len() + 16 <= MAX_COLUMNS
                && let Some(item) = self.logarithm(nodes, index, &products, &mut logarithms, 0)
            {
                self.monomials.push(item);
            }
        }
    }

    /// The item for the logarithm of a node's size. `known` has those that there are.
    fn logarithm(
        &mut self,
        nodes: &[Node],
        index: usize,
        products: &[Option<Product>],
        known: &mut [usize],
        depth: usize,
    ) -> Option<usize> {
        if known[index] != 0 {
            return Some(known[index]);
        }
        let (node, product) = (nodes[index], products[index].filter(|it| it.sign.abs() == 1.0 && depth < 32)?);
        let is_own = |item: &Item| item.node.op == Op::Unary(Kind::Ln) && item.node.operands[0] as usize == index;
        let (operands, factors, offset) = match (powers(node), self.items[..nodes.len()].iter().position(is_own)) {
            (Some((factors, constant)), _) => {
                let mut operands = [0; 2];
                for place in (0..2).filter(|&place| factors[place] != 0.0) {
                    operands[place] =
                        self.logarithm(nodes, node.operands[place] as usize, products, known, depth + 1)?;
                }
                (operands, factors, libm::log(constant.abs()))
            }
            _ if node.op == Op::Unary(Kind::Exp) => ([node.operands[0] as usize, 0], [1.0, 0.0], 0.0),
            (_, Some(own)) => ([own, 0], [1.0, 0.0], 0.0),
            _ => ([0; 2], [0.0; 2], 0.0),
        };
        let mut size = index;
        if product.sign < 0.0 {
            let (node, mut form) =
                (Node { op: Op::Scale, constant: -1.0, operands: [index as u32, 0, 0] }, Form::default());
            form.add_multiple(&self.items[index].form, -1.0);
            size = self.items.len();
            self.items.push(Item { node, role: Role::Linear([-1.0, 0.0]), form });
        }
        let (mut role, mut form) = (Role::Logarithm(operands, factors), Form { offset, terms: Vec::new() });
        (0..2).for_each(|place| form.add_multiple(&self.items[operands[place]].form, factors[place]));
        if operands == [0; 2] && node.op == Op::Constant {
            (role, form.offset) = (Role::Constant, libm::log(node.constant.abs()));
        } else if operands == [0; 2] {
            (role, form) = (Role::Column, self.column(self.items.len()));
        }
        known[index] = self.items.len();
        self.items.push(Item {
            node: Node { op: Op::Unary(Kind::Ln), constant: offset, operands: [size as u32, 0, 0] },
            role,
            form,
        });
        Some(known[index])
    }
}

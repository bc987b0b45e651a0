//! The remainders of one number modulo many, by Bernstein's scaled remainder tree.
//!
//! A node whose numbers multiply to `m` holds the fractional part of `a / m`, with one word more
//! than those numbers have. Times the product of one child, that is the other child's. So only the
//! root divides. A level adds two units of error in the last word, which a leaf rounds away.

use super::primorials::multiply_pairs;
use crate::Error;
use crate::arith::{Nat, Scratch, WORD_BITS, Word, limbs, multiply};

/// What is done with a number, given the remainder modulo it, or else the number itself for 0.
pub type Leaf = fn(&mut [Word], Nat<'_>, &mut Scratch<'_>) -> Result<(), Error>;

/// The products of each 1, 2, 4 and so on neighbours in a list of numbers that are not zero.
pub struct Tree<'a> {
    /// Each level is as long as the list, and a product stands in the place of its factors.
    levels: &'a [Word],
    length: usize,
    stride: usize,
}

impl<'a> Tree<'a> {
    /// The tree of `numbers`, which have `stride` words each.
    pub fn new(numbers: &[Word], stride: usize, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let length = numbers.len();
        let height = (length / stride).next_power_of_two().ilog2() as usize;
        let levels = cx.take_dirty((height + 1) * length)?;
        levels[..length].copy_from_slice(numbers);
        for level in 0..height {
            let (factors, products) = levels[level * length..][..2 * length].split_at_mut(length);
            multiply_pairs(products, factors, stride << level, cx)?;
        }
        Ok(Self {
            levels,
            length,
            stride,
        })
    }

    /// The product of all.
    pub fn root(&self) -> Nat<'a> {
        Nat::new(&self.levels[self.levels.len() - self.length..])
    }

    /// Runs `leaf` on each of the tree's `numbers`, for an `a` below the root.
    pub fn descend(
        &self,
        numbers: &mut [Word],
        a: Nat<'_>,
        leaf: Leaf,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let fraction = cx.take_dirty(self.length + 1)?;
        {
            let cx = &mut cx.scope();
            let scaled = cx.shl(a, fraction.len() * WORD_BITS)?;
            limbs::assign(fraction, cx.div_rem(scaled, self.root())?.0.words());
        }
        self.visit(numbers, 0, fraction, leaf, cx)
    }

    /// The node of the `numbers` from the word `start` on. The depth is logarithmic.
    fn visit(
        &self,
        numbers: &mut [Word],
        start: usize,
        fraction: &[Word],
        leaf: Leaf,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let count = numbers.len() / self.stride;
        if count == 1 {
            let product = cx.take_dirty(fraction.len() + numbers.len())?;
            multiply::mul(product, fraction, numbers, cx)?;
            let (below, remainder) = product.split_at_mut(fraction.len());
            limbs::add_word(remainder, below[numbers.len()] >> (WORD_BITS - 1));
            return leaf(numbers, Nat::new(remainder), cx);
        }
        let level = (count - 1).ilog2() as usize;
        let products = &self.levels[level * self.length + start..][..numbers.len()];
        let half = self.stride << level;
        let ((left, right), (first, second)) =
            (numbers.split_at_mut(half), products.split_at(half));
        for (child, offset, other) in [(left, 0, second), (right, half, first)] {
            let (cx, factor) = (&mut cx.scope(), Nat::new(other).words());
            // Words below these would add less than a unit to the child's last word.
            let upper = &fraction[other.len() - factor.len()..];
            let product = cx.take_dirty(upper.len() + factor.len())?;
            multiply::mul(product, upper, factor, cx)?;
            let own = &product[factor.len()..upper.len()];
            self.visit(child, start + offset, own, leaf, cx)?;
        }
        Ok(())
    }
}

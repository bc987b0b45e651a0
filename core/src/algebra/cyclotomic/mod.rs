//! Quotients of `Z[zeta]` of characteristic `n`, where `zeta` has prime-power order `m`.
//!
//! For a prime `n` the smallest is the field whose degree is the order of `n` modulo `m`, often
//! half of `phi(m)` or less. Cohen and Lenstra's theorems hold modulo any ideal `I` of `Z[zeta]`
//! that meets `Z` in `nZ` and that `zeta -> zeta^n` maps into itself. Here `I` is the kernel of a
//! map into an [`Extension`], and [`Cyclotomic::new`] admits no other kind of map.

mod extension;
#[cfg(test)]
mod tests;

pub use extension::{Extension, MAX_DEGREE, Monic};

use crate::Error;
use crate::arith::{Nat, Scratch, Word};

/// The largest order of a root of unity.
pub const MAX_ORDER: usize = 32;

/// A power `m > 1` of a prime `p`, up to [`MAX_ORDER`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    p: u32,
    m: u32,
}

impl Order {
    /// The order `m`, if it is a prime power in range.
    pub fn new(m: u32) -> Option<Self> {
        let p = (2..=m.min(MAX_ORDER as u32)).find(|&p| m.is_multiple_of(p))?;
        (m <= MAX_ORDER as u32 && p.pow(m.ilog(p)) == m).then_some(Self { p, m })
    }

    /// The prime.
    pub fn p(self) -> u32 {
        self.p
    }

    /// The power.
    pub fn m(self) -> u32 {
        self.m
    }

    /// Euler's totient of `m`.
    pub fn totient(self) -> usize {
        (self.m - self.m / self.p) as usize
    }

    /// The cyclotomic polynomial, which is the sum of `T^(j * m/p)` over `j < p`.
    pub fn polynomial(self) -> Monic {
        (0..self.totient())
            .map(|i| self.has_term(i).into())
            .collect()
    }

    fn has_term(self, exponent: usize) -> bool {
        exponent.is_multiple_of((self.m / self.p) as usize)
    }
}

/// An image of `Z[zeta]` whose kernel has been shown to suit the Jacobi sum test.
pub struct Cyclotomic<'a> {
    /// The ring that holds the image.
    pub ring: Extension<'a>,
    /// `zeta^j` for each `j < m`.
    powers: &'a [Word],
}

impl<'a> Cyclotomic<'a> {
    /// The image in which the root of unity is `zeta`, if these hold:
    ///
    /// 1. `zeta` is a root of the cyclotomic polynomial. So the map from `Z[zeta]` exists, and its
    ///    kernel meets `Z` in `nZ`, since `ring` is free over `Z/n`.
    /// 2. `T -> frobenius` defines an endomorphism of `ring`, which takes `zeta` to `zeta^n`. So
    ///    `g(zeta) = 0` implies `g(zeta^n) = 0` for each integer polynomial `g`.
    pub fn new(
        mut ring: Extension<'a>,
        order: Order,
        zeta: &[Word],
        frobenius: &[Word],
        cx: &mut Scratch<'a>,
    ) -> Result<Option<Self>, Error> {
        let (m, length) = (order.m as usize, ring.length());
        let powers = cx.take_dirty(m * length)?;
        ring.set_one(&mut powers[..length]);
        ring.extend_progression(powers, zeta, cx)?;
        let mut image = Self { ring, powers };

        let mut cx = cx.scope();
        let [value] = image.ring.elements(&mut cx)?;
        image.embed(value, &core::array::from_fn(|j| order.has_term(j).into()));
        if !Nat::new(value).is_zero() || !image.ring.is_root(frobenius, &mut cx)? {
            return Ok(None);
        }
        image.ring.substitute(value, zeta, frobenius, &cx)?;
        let is_stable = value == image.root(image.ring.n().rem_u32(order.m));
        Ok(is_stable.then_some(image))
    }

    /// `zeta^exponent`.
    pub fn root(&self, exponent: u32) -> &'a [Word] {
        let length = self.ring.length();
        &self.powers[exponent as usize * length % self.powers.len()..][..length]
    }

    /// Sets `out` to the sum of `weights[j] * zeta^j` over `j < m`. These weights add up to less
    /// than 2^32.
    pub fn embed(&mut self, out: &mut [Word], weights: &[u32; MAX_ORDER]) {
        self.ring.combine(out, self.powers, weights);
    }
}

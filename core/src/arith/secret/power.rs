//! Modular powers with a secret modulus, base and exponent.

use subtle::ConstantTimeEq;

use super::{Secret, mask, word_inverse};
use crate::Error;
use crate::arith::{Modulus, Ring, Scratch, WORD_BITS, Word, kernel, limbs};

/// Bits in a window of [`Secret::pow_half`], whose digit is a shift below the word size.
const WIDTH: usize = WORD_BITS.ilog2() as usize;

impl<'a> Secret<'a> {
    /// The ring modulo this number, which must be odd and above 1.
    pub fn ring(self, cx: &mut Scratch<'a>) -> Result<Ring<'a>, Error> {
        // `2^(bits-1)` is already reduced, and is doubled up to the Montgomery radix.
        let (n, top) = (self.words(), (self.bits() - 1) % WORD_BITS);
        let one = cx.take(n.len())?;
        one[n.len() - 1] = 1 << top;
        for _ in top..WORD_BITS {
            let carry = super::shift_in(one, 0);
            super::reduce_once(one, carry, n);
        }
        cx.spend(4 * WORD_BITS * n.len())?;
        Modulus::from_parts(n, one).ring(cx)
    }

    /// `out = 2^-exponent` in `ring`, the ring modulo this number, for an exponent below
    /// `2^bits`. Halving needs no table and no comparison, so this costs little more than the
    /// squarings. The inverse of 2 has the order of 2, and serves any test that 2 would.
    pub fn pow_half(
        self,
        ring: &Ring<'_>,
        out: &mut [Word],
        exponent: (&[Word], usize),
        cx: &Scratch<'_>,
    ) -> Result<(), Error> {
        let mut square = |a: &mut [Word]| (0..WIDTH).for_each(|_| ring.square_assign(a));
        self.square_and_halve(ring, out, exponent, &mut square, cx)
    }

    /// As [`pow_half`](Self::pow_half), but faster where the kernel has squares that are wrong once
    /// in 2^50 powers. No proof may rest on it.
    pub fn pow_half_loosely(
        self,
        ring: &Ring<'_>,
        out: &mut [Word],
        exponent: (&[Word], usize),
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        cfg_select! {
            certiprime_umaal => {
                let (mut cx, inverse) = (cx.scope(), word_inverse(self.words()[0]).wrapping_neg());
                let buffer = cx.take_dirty(3 * self.length())?;
                let mut squares = kernel::LooseSquares::new(self.words(), inverse, buffer);
                self.square_and_halve(ring, out, exponent, &mut |a| squares.apply(a, WIDTH), &cx)?;
                ring.mul_assign(out, ring.one());
                Ok(())
            }
            _ => self.pow_half(ring, out, exponent, cx),
        }
    }

    /// `out = 2^-exponent`, by windows. `square` squares once for each bit of a window.
    fn square_and_halve(
        self,
        ring: &Ring<'_>,
        out: &mut [Word],
        (exponent, bits): (&[Word], usize),
        square: &mut dyn FnMut(&mut [Word]),
        cx: &Scratch<'_>,
    ) -> Result<(), Error> {
        let inverse = word_inverse(self.words()[0]).wrapping_neg();
        out.copy_from_slice(ring.one());
        for window in (0..bits.div_ceil(WIDTH)).rev() {
            let digit = limbs::word_at(exponent, window * WIDTH) as usize % WORD_BITS;
            kernel::halve_by(out, digit, self.words(), inverse);
            if window > 0 {
                square(out);
                cx.spend(WIDTH * ring.cost())?;
            }
        }
        Ok(())
    }
}

impl Ring<'_> {
    /// Replaces the plain number `a`, which is below the modulus, by its residue.
    pub fn enter_secret(&self, a: &mut [Word], cx: &Scratch<'_>) -> Result<(), Error> {
        for _ in 0..self.length() * WORD_BITS {
            self.double(a);
            cx.spend(4 * self.length())?;
        }
        Ok(())
    }

    /// `out = base^exponent`, by fixed windows. Free scratch buys a wider window; three residues
    /// are needed.
    pub fn pow_secret(
        &self,
        out: &mut [Word],
        base: &[Word],
        exponent: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (mut cx, length, bits) = (cx.scope(), self.length(), exponent.len() * WORD_BITS);
        let [chosen] = self.residues(&mut cx)?;
        let fits = |width: &usize| length << width <= cx.available() && 16 << width <= bits;
        let width = (2..=5).rfind(fits).unwrap_or(1);
        let table = cx.take_dirty(length << width)?;
        table[..length].copy_from_slice(self.one());
        for i in 1..1 << width {
            let (known, next) = table.split_at_mut(i * length);
            self.mul(&mut next[..length], &known[(i - 1) * length..], base);
            cx.spend(self.cost())?;
        }
        out.copy_from_slice(self.one());
        for window in (0..bits.div_ceil(width)).rev() {
            for _ in 0..width {
                self.square_assign(out);
                cx.spend(self.cost())?;
            }
            let digit = limbs::word_at(exponent, window * width) as usize & ((1 << width) - 1);
            for (i, entry) in table.chunks_exact(length).enumerate() {
                limbs::assign_masked(chosen, entry, mask(i.ct_eq(&digit)));
            }
            self.mul_assign(out, chosen);
        }
        Ok(())
    }
}

//! Arithmetic on secret numbers: no branch or address depends on a value, only on lengths.

use subtle::ConstantTimeEq;

use super::{Ring, Scratch, WORD_BITS, Word, limbs};
use crate::Error;

impl Ring<'_> {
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
                let wanted = Word::from(i.ct_eq(&digit).unwrap_u8());
                limbs::assign_masked(chosen, entry, limbs::mask(wanted));
            }
            self.mul_assign(out, chosen);
        }
        Ok(())
    }
}

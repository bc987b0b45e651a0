//! Integer square roots of public numbers.

use super::{Nat, Scratch, WORD_BITS, limbs, words_for};
use crate::Error;

/// Whether `residue` is a square modulo the small `modulus`.
fn is_square_modulo(residue: u32, modulus: u32) -> bool {
    (0..=modulus / 2).any(|x| x * x % modulus == residue % modulus)
}

impl<'a> Scratch<'a> {
    /// The square root, rounded down.
    pub fn sqrt(&mut self, a: Nat<'_>) -> Result<Nat<'a>, Error> {
        let root = self.take(words_for(a.bits() / 2 + 2))?;
        // Start above the root, by less than one unit of its leading half word.
        // `isqrt` brings a table of 512 bytes, so a compact build starts from a power of 2.
        let leading = if super::COMPACT { 0 } else { WORD_BITS };
        let shift = a.bits().saturating_sub(leading).div_ceil(2);
        if leading > 0 {
            root[0] = limbs::word_at(a.words(), 2 * shift).isqrt();
        }
        if shift == 0 {
            return Ok(Nat::new(root));
        }
        root[0] += 1;
        limbs::shl_assign(root, shift);
        // From above, Newton's iteration falls strictly until it reaches the rounded root.
        loop {
            let mut cx = self.scope();
            let (quotient, _) = cx.div_rem(a, Nat::new(root))?;
            if quotient >= Nat::new(root) {
                return Ok(Nat::new(root));
            }
            limbs::add_assign(root, quotient.words());
            limbs::shr_assign(root, 1);
        }
    }

    /// The square root of `a`, if it is a square.
    pub fn sqrt_exact(&mut self, a: Nat<'_>) -> Result<Option<Nat<'a>>, Error> {
        const MODULI: [u32; 8] = [16, 9, 5, 7, 11, 13, 17, 19];
        let residue = a.rem_u32(MODULI.iter().product());
        if !MODULI.iter().all(|&m| is_square_modulo(residue, m)) {
            return Ok(None);
        }
        let root = self.sqrt(a)?;
        Ok((self.scope().square(root)? == a).then_some(root))
    }
}

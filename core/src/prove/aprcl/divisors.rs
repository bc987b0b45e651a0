//! The final divisions.
//!
//! A composite `n` has a prime factor up to its square root. If `s` exceeds that root, the theorem
//! makes this factor equal to `n^i mod s` for some `i < t`. The powers are taken modulo the odd
//! part of `s` and modulo its power of 2 separately, and joined only when the result is small.

use core::ops::Range;

use super::plan::Plan;
use crate::Error;
use crate::arith::{Modulus, Nat, Ring, Scratch, Word, kernel, limbs, words_for};
use crate::factor::small::pow_mod;
use crate::prove::shared::checks::first_failure;

/// Exponents that one job tries.
const RUN: u32 = 1 << 14;

/// What every job needs. `s` is `odd * twos`.
struct Search<'a> {
    n: Nat<'a>,
    root: Nat<'a>,
    odd: Modulus<'a>,
    /// `n` as a residue modulo `odd`.
    n_residue: &'a [Word],
    twos: u32,
    /// `1/odd` modulo `twos`.
    inverse: u32,
    /// `root / odd`, rounded down.
    max_multiple: u32,
}

/// The product of `q^(v_q(t) + 1)` over the conductors.
fn odd_part<'s>(plan: &Plan<'_>, cx: &mut Scratch<'s>) -> Result<Nat<'s>, Error> {
    let bits = plan
        .conductors
        .iter()
        .map(|q| q.ilog2() as usize + 1)
        .sum::<usize>()
        + 32;
    let product = cx.padded(Nat::ONE, words_for(bits))?;
    for &q in plan.conductors {
        let mut multiple = u64::from(plan.t) * u64::from(q);
        while multiple.is_multiple_of(q.into()) {
            limbs::mul_word(product, Word::from(q), 0);
            multiple /= u64::from(q);
        }
    }
    Ok(Nat::new(product))
}

/// The least `i < t` for which `n^i mod s` is a divisor of `n` between 2 and its square root.
/// An `s` that does not exceed this root is an error.
pub fn search(
    n: Nat<'_>,
    plan: &Plan<'_>,
    parts: Range<u32>,
    cx: &mut Scratch<'_>,
) -> Result<Option<u32>, Error> {
    let mut cx = cx.scope();
    let twos = 4u32.unbounded_shl(plan.t.trailing_zeros());
    let (odd, root) = (odd_part(plan, &mut cx)?, cx.sqrt(n)?);
    // `s > root` exactly when `root / odd < twos`.
    let quotient = cx.div_rem(root, odd)?.0.to_u64();
    let max_multiple = quotient.filter(|&quotient| quotient < twos.into());
    let max_multiple = max_multiple.ok_or(Error::SelfCheckFailed)? as u32;
    let ring = Ring::new(odd, &mut cx)?;
    let search = Search {
        n,
        root,
        odd: ring.modulus(),
        n_residue: ring.enter(n, &mut cx)?,
        twos,
        inverse: pow_mod(odd.low_u32() % twos, twos / 2 - 1, twos),
        max_multiple,
    };
    first_failure(plan.t.div_ceil(RUN) as usize, parts, &mut cx, &|job, cx| {
        let first = job as u32 * RUN;
        search.run(
            first..plan.t.min(first.saturating_add(RUN)),
            &mut cx.scope(),
        )
    })
}

impl Search<'_> {
    fn run(&self, exponents: Range<u32>, cx: &mut Scratch<'_>) -> Result<Option<u32>, Error> {
        let mut cx = cx.scope();
        let ring = self.odd.ring(&mut cx)?;
        // A plain number times a residue is a plain number.
        let [power] = ring.residues(&mut cx)?;
        ring.pow(
            power,
            self.n_residue,
            Nat::new(&[Word::from(exponents.start)]),
            &mut cx,
        )?;
        ring.leave(power);
        let mut low = pow_mod(self.n.low_u32() % self.twos, exponents.start, self.twos);
        for i in exponents {
            // `n^i mod s` is `power + multiple * odd`.
            let gap = low.wrapping_sub(power[0] as u32);
            let multiple = gap.wrapping_mul(self.inverse) & (self.twos - 1);
            if multiple <= self.max_multiple
                && self.divides(power, multiple, &ring, &mut cx.scope())?
            {
                return Ok(Some(i));
            }
            ring.mul_assign(power, self.n_residue);
            low = low.wrapping_mul(self.n.low_u32());
            cx.spend(ring.cost())?;
        }
        Ok(None)
    }

    /// Whether `power + multiple * odd` is a divisor of `n` between 2 and its square root.
    fn divides(
        &self,
        power: &[Word],
        multiple: u32,
        ring: &Ring<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<bool, Error> {
        let length = ring.length();
        let words = cx.padded(Nat::new(power), length + 1)?;
        words[length] =
            kernel::addmul_row(&mut words[..length], ring.n().words(), Word::from(multiple));
        let candidate = Nat::new(words);
        Ok((Nat::TWO..=self.root).contains(&candidate) && cx.rem(self.n, candidate)?.is_zero())
    }
}

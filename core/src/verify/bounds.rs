//! How much of `n - 1` and `n + 1` must be factored (Brillhart, Lehmer and Selfridge, 1975).

use crate::Error;
use crate::arith::{Nat, Scratch, Word, limbs};
use crate::certificate::{Flaw, Refusal, require};

/// `n - 1` or `n + 1` as `F R`, and the factoring bound `B` of `R`, which is 1 if there is none.
pub(super) struct Split<'a> {
    pub whole: Nat<'a>,
    pub rest: Nat<'a>,
    pub bound: [Word; 1],
}

impl Split<'_> {
    /// `F` and `BF`.
    fn factored<'s>(&self, cx: &mut Scratch<'s>) -> Result<(Nat<'s>, Nat<'s>), Error> {
        let (factored, _) = cx.div_rem(self.whole, self.rest)?;
        Ok((factored, cx.mul(factored, Nat::new(&self.bound))?))
    }
}

/// Checks that `n` is prime, if every factor of `n` is `cF + 1` with `c >= B`.
///
/// Suppose `n = (cF + 1)(dF + 1)`, so that `R = cdF + c + d`. As `F` is even, an odd `R` makes
/// `c + d` odd and `cd` even. So with `k = 2` for an odd `R` and `k = 1` otherwise, and with
/// `R = kFs + r`, `c + d` is `r` modulo `kF`. There are two cases, and each has its check.
pub(super) fn require_cube_root(
    n: Nat<'_>,
    minus: &Split<'_>,
    cx: &mut Scratch<'_>,
) -> Result<(), Refusal> {
    let (log_k, bound) = (usize::from(minus.rest.is_odd()), Nat::new(&minus.bound));
    let (factored, least) = minus.factored(cx)?;
    let modulus = cx.shl(factored, log_k)?;
    let (s, r) = cx.div_rem(minus.rest, modulus)?;

    // If `c + d >= kF + r`, the product is least when `c = B` and `d` is all that is left, or `B`.
    let enough = {
        let cx = &mut cx.scope();
        let sum = cx.add(modulus, r)?.max(bound);
        let d = cx.abs_diff(sum, bound)?.max(bound);
        is_below_product(n, cx.add(least, Nat::ONE)?, d, factored, cx)?
    };
    require(enough, Flaw::TooLittleFactored)?;

    // If `c + d = r`, then `cd = ks`, which is not 0, and `(c - d)^2 = r^2 - 4ks`.
    if s.is_zero() {
        return Ok(());
    }
    let (square, product) = (cx.mul(r, r)?, cx.shl(s, 2 + log_k)?);
    let difference = cx.abs_diff(square, product)?;
    let root = cx.sqrt(difference)?;
    let splits = square >= product && cx.mul(root, root)? == difference;
    Ok(require(!splits, Flaw::SquareDiscriminant)?)
}

/// Whether `n` is too small to be composite, given what both sides say of its prime factors.
///
/// Put `x = B1 F1` and `y = B2 F2`. The moduli of the two sides share only the factor 2, so a prime
/// with `(D/p) = 1` is at least `xy/2 + 1`. One with `(D/p) = -1` is at least `x + 1` and `y - 1`,
/// so two of those exceed `xy/2` as well. An odd number of the latter divide `n`. A composite `n`
/// is therefore one of them times at least `xy/2 + 1`.
pub(super) fn both_sides_suffice(
    n: Nat<'_>,
    minus: &Split<'_>,
    plus: &Split<'_>,
    trials: u32,
    cx: &mut Scratch<'_>,
) -> Result<bool, Refusal> {
    let ((f1, x), (f2, y)) = (minus.factored(cx)?, plus.factored(cx)?);
    let least = first_untried(n, f1, f2, trials, cx)?.max(cx.add(x, Nat::ONE)?);
    let least = least.max(cx.abs_diff(y, Nat::ONE)?);
    Ok(is_below_product(n, least, cx.shr(x, 1)?, y, cx)?)
}

/// A prime factor with `(D/p) = -1` is, like `n`, 1 modulo `F1` and -1 modulo `F2`, and so it is
/// `n` modulo `F1 F2 / 2`. Rules out the first `trials` such numbers, and returns the next.
fn first_untried<'s>(
    n: Nat<'_>,
    f1: Nat<'_>,
    f2: Nat<'_>,
    trials: u32,
    cx: &mut Scratch<'s>,
) -> Result<Nat<'s>, Refusal> {
    let candidate = cx.take(f1.length() + f2.length() + 1)?;
    let mut cx = cx.scope();
    let half = cx.shr(f1, 1)?;
    let modulus = cx.mul(half, f2)?;
    limbs::assign(candidate, cx.scope().rem(n, modulus)?.words());
    for _ in 0..trials {
        let divisor = Nat::new(candidate);
        let proper = Nat::ONE < divisor && divisor < n;
        let divides = proper && cx.scope().rem(n, divisor)?.is_zero();
        require(!divides, Flaw::TrialDivides)?;
        limbs::add_assign(candidate, modulus.words());
        cx.spend(candidate.len())?;
    }
    Ok(Nat::new(candidate))
}

/// Whether `n < a(bc + 1)`, which is to say that `n / a`, rounded down, is at most `bc`.
fn is_below_product(
    n: Nat<'_>,
    a: Nat<'_>,
    b: Nat<'_>,
    c: Nat<'_>,
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    Ok(cx.div_rem(n, a)?.0 <= cx.mul(b, c)?)
}

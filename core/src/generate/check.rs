//! The proofs of secret primes, in constant time. Nothing is generated unless this file admits it.
//!
//! What passes here meets the conditions of the public verifier, which cannot be used on a secret.

use crate::Error;
use crate::arith::secret::{self, Choice, Secret, choice, is_equal, is_zero, mask, reveal};
use crate::arith::{Ring, Scratch, Word, kernel, limbs};

use super::spec::SMALL_BITS;

/// Sets a residue of the ring to the witness raised to an exponent of at most so many bits.
pub type Witness<'w> =
    &'w dyn Fn(&Ring<'_>, &mut [Word], (&[Word], usize), &mut Scratch<'_>) -> Result<(), Error>;

/// Whether `n` is an odd prime below 2^64.
///
/// No composite below 3 * 10^23 passes the strong test to the first twelve primes (Sorenson and
/// Webster).
pub fn is_small_prime(n: Secret<'_>, cx: &mut Scratch<'_>) -> Result<bool, Error> {
    const BASES: [u8; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if !(2..=SMALL_BITS).contains(&n.bits()) || !reveal(secret::bit(n.words(), 0)) {
        return Ok(false);
    }
    let mut cx = cx.scope();
    let ring = n.ring(&mut cx)?;
    let [base] = ring.residues(&mut cx)?;
    for value in 1..=BASES[11] {
        ring.add_assign(base, ring.one());
        // A base is zero only modulo itself, which is prime.
        if BASES.contains(&value) && !reveal(is_strong(n, &ring, base, &mut cx)? | is_zero(base)) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether the odd `n` is a strong probable prime to `base`.
///
/// The power of 2 in `n - 1` is secret, so every prefix of that exponent is looked at. One counts
/// if only zeros follow it, and it gives -1, or is odd and gives 1.
fn is_strong(
    n: Secret<'_>,
    ring: &Ring<'_>,
    base: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<Choice, Error> {
    let mut cx = cx.scope();
    let [power, product, minus_one] = ring.residues(&mut cx)?;
    ring.sub_assign(minus_one, ring.one());
    power.copy_from_slice(ring.one());
    let mut passes = choice(0);
    for i in (1..n.bits()).rev() {
        let bit = secret::bit(n.words(), i);
        ring.square_assign(power);
        ring.mul(product, power, base);
        limbs::assign_masked(power, product, mask(bit));
        // A later bit that is set cancels what the prefixes before it gave.
        passes = (passes & !bit) | (bit & is_equal(power, ring.one())) | is_equal(power, minus_one);
        cx.spend(8 * ring.cost())?;
    }
    Ok(passes)
}

/// Whether base 2 shows that `n` is prime if `q` is.
pub fn follows(n: Secret<'_>, q: Secret<'_>, cx: &mut Scratch<'_>) -> Result<bool, Error> {
    follows_by(n, q, &|ring, out, e, cx| n.pow_half(ring, out, e, cx), cx)
}

/// Whether `witness` shows that `n` is prime if `q` is.
///
/// Let `F = 2q` divide `n - 1`, let `n < F^3`, and let `y = a^((n-1)/q)` have `y != 1` and
/// `y^q = 1`. Then `y` has order `q` modulo a power of some prime `r` that divides `n`. As `q`
/// does not divide `n`, it divides `r - 1`. So `r`, and then `n / r`, are 1 modulo `F`, and a
/// composite `n` is `(uF + 1)(vF + 1)` with `u, v > 0`, which [`splits`] finds out.
///
/// For a prime `n`, `y != 1` is the verifier's `gcd(y - 1, n) = 1`, so no gcd is taken.
pub fn follows_by(
    n: Secret<'_>,
    q: Secret<'_>,
    witness: Witness<'_>,
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    // The bound on the lengths gives `n < q^3`.
    if q.bits() >= n.bits() || 3 * (q.bits() - 1) < n.bits() {
        return Ok(false);
    }
    let mut cx = cx.scope();
    let (cofactor, remainder) = secret::divide(n.words(), q.words(), q.bits(), &mut cx)?;
    let both_odd = secret::bit(n.words(), 0) & secret::bit(q.words(), 0);
    if !reveal(both_odd & is_equal(remainder, &[1])) {
        return Ok(false);
    }
    if 2 * q.bits() < n.bits() && reveal(splits(cofactor, q, &mut cx)?) {
        return Ok(false);
    }
    let ring = n.ring(&mut cx)?;
    let [y, z] = ring.residues(&mut cx)?;
    witness(&ring, y, (cofactor, n.bits() - q.bits() + 1), &mut cx)?;
    ring.pow_secret(z, y, q.words(), &mut cx)?;
    Ok(reveal(!is_equal(y, ring.one()) & is_equal(z, ring.one())))
}

/// Whether `n = cofactor * q + 1`, which is odd and below `F^3` for `F = 2q`, is
/// `(uF + 1)(vF + 1)` with `u, v > 0`.
///
/// If so, `(n - 1)/F = uvF + (u + v)` is below `F^2`, which makes `u + v < F`. So its digits in
/// base `F` are `c2 = uv` and `c1 = u + v`, and `c1^2 - 4 c2` is the square of `u - v`
/// (Brillhart, Lehmer and Selfridge, theorem 5).
fn splits(cofactor: &[Word], q: Secret<'_>, cx: &mut Scratch<'_>) -> Result<Choice, Error> {
    let (mut cx, length) = (cx.scope(), q.length() + 1);
    // The cofactor is `2 (n - 1)/F`, so dividing it by `2F` gives `c2` and `2 c1`.
    let twice_f = cx.take_dirty(length)?;
    limbs::assign(twice_f, q.words());
    limbs::shl_assign(twice_f, 2);
    let (c2, c1) = secret::divide(cofactor, twice_f, q.bits() + 2, &mut cx)?;
    limbs::shr_assign(c1, 1);
    let discriminant = cx.take_dirty(2 * length)?;
    kernel::square(discriminant, c1);
    let borrows = (0..4).fold(0, |any, _| any | limbs::sub_assign(discriminant, c2));
    Ok(!is_zero(c2) & !choice(borrows) & secret::is_square(discriminant, &mut cx)?)
}

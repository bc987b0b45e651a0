//! Quotients, square roots and common divisors of secret numbers, one bit at a time.
//!
//! These run a few times for each prime, beside dozens of powers, so they are kept simple.

use super::{Choice, is_equal, is_less, is_zero, mask, reduce_once, shift_in, swap_masked};
use crate::Error;
use crate::arith::{Scratch, WORD_BITS, Word, kernel, limbs, words_for};

/// What a pass over `words` words costs, for [`Scratch::spend`].
const fn pass(words: usize) -> usize {
    2 * words + 8
}

/// Quotient and remainder of `a` by `b`, which is known to have at least `least_bits > 0` bits.
/// The remainder has the length of `b`.
pub fn divide<'s>(
    a: &[Word],
    b: &[Word],
    least_bits: usize,
    cx: &mut Scratch<'s>,
) -> Result<(&'s mut [Word], &'s mut [Word]), Error> {
    // The leading bits that cannot reach `b` enter at once, and the rest one by one.
    let bits = (a.len() * WORD_BITS + 1).saturating_sub(least_bits);
    let (quotient, remainder) = (cx.take(words_for(bits))?, cx.take(b.len())?);
    for (i, word) in remainder.iter_mut().enumerate() {
        *word = limbs::word_at(a, bits + i * WORD_BITS);
    }
    for i in (0..bits).rev() {
        let (index, shift) = (i / WORD_BITS, i % WORD_BITS);
        let carry = shift_in(remainder, a[index] >> shift & 1);
        quotient[index] |= reduce_once(remainder, carry, b) << shift;
        cx.spend(3 * pass(b.len()))?;
    }
    Ok((quotient, remainder))
}

/// Whether `a` is a square. Leaves in `a` what it exceeds a square by.
pub fn is_square(a: &mut [Word], cx: &mut Scratch<'_>) -> Result<Choice, Error> {
    let mut cx = cx.scope();
    let root = cx.take(a.len())?;
    for i in (0..a.len() * WORD_BITS / 2).rev() {
        // `root` is the root found so far times `2^(i+1)`, so it has no bit as low as `4^i`.
        let (index, shift) = (2 * i / WORD_BITS, 2 * i % WORD_BITS);
        let (a, root) = (&mut a[index..], &mut root[index..]);
        root[0] |= 1 << shift;
        let fits = reduce_once(a, 0, root);
        root[0] ^= 1 << shift;
        limbs::shr_assign(root, 1);
        root[0] |= fits << shift;
        cx.spend(3 * pass(a.len()))?;
    }
    Ok(is_zero(a))
}

/// Sets the odd `b` to `gcd(a, b)` and `a` to zero. Both are below `2^bits`, and of one length.
///
/// Each round exchanges the two or not, subtracts `b` from `a` or not, and halves `a`, which takes
/// a bit from their total length. `follow` is given the masks of the exchange and the subtraction.
pub fn binary_gcd(
    a: &mut [Word],
    b: &mut [Word],
    bits: usize,
    follow: &mut dyn FnMut(Word, Word),
    cx: &Scratch<'_>,
) -> Result<(), Error> {
    for _ in 0..2 * bits {
        let odd = limbs::mask(a[0] & 1);
        let exchange = odd & mask(is_less(a, b));
        swap_masked(a, b, exchange);
        limbs::sub_assign(a, b);
        limbs::add_masked(a, b, !odd);
        limbs::shr_assign(a, 1);
        follow(exchange, odd);
        cx.spend(12 * pass(a.len()))?;
    }
    Ok(())
}

/// Replaces `a` by its inverse modulo the odd `n` of the same length, and tells if there is one.
pub fn invert(a: &mut [Word], n: &[Word], cx: &mut Scratch<'_>) -> Result<Choice, Error> {
    let mut cx = cx.scope();
    // Modulo `n`, the two numbers stay `u` and `v` times the first `a`.
    let (gcd, [u, v, term]) = (cx.copy(n)?, cx.take_many(n.len())?);
    u[0] = 1;
    reduce_once(u, 0, n);
    let mut follow = |exchange: Word, subtract: Word| {
        swap_masked(u, v, exchange);
        term.fill(0);
        limbs::assign_masked(term, v, subtract);
        kernel::sub_mod(u, term, n);
        let carry = limbs::add_masked(u, n, limbs::mask(u[0] & 1));
        limbs::shr_assign(u, 1);
        u[n.len() - 1] |= carry << (WORD_BITS - 1);
    };
    binary_gcd(a, gcd, n.len() * WORD_BITS, &mut follow, &cx)?;
    a.copy_from_slice(v);
    Ok(is_equal(gcd, &[1]))
}

/// Sets `out` to the least common multiple of `a` and `b`, which are not zero and have half its
/// length each.
pub fn lcm(out: &mut [Word], a: &[Word], b: &[Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
    let (mut cx, bits) = (cx.scope(), a.len() * WORD_BITS);
    let (x, y, reduced) = (cx.copy(a)?, cx.copy(b)?, cx.take(a.len())?);
    for _ in 0..bits {
        let both_even = limbs::mask(!(x[0] | y[0]) & 1);
        for number in [&mut *x, &mut *y] {
            reduced.copy_from_slice(number);
            limbs::shr_assign(reduced, 1);
            limbs::assign_masked(number, reduced, both_even);
        }
        cx.spend(6 * pass(a.len()))?;
    }
    // With the common twos gone from both, `b / gcd(a, b)` is `y / gcd(x, y)`.
    reduced.copy_from_slice(y);
    swap_masked(x, y, limbs::mask(!y[0] & 1));
    binary_gcd(x, y, bits, &mut |_, _| (), &cx)?;
    let (cofactor, _) = divide(reduced, y, 1, &mut cx)?;
    kernel::mul(out, a, cofactor);
    cx.spend(a.len() * a.len())
}

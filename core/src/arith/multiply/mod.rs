//! Products of any size. Only builds that prove get the subquadratic methods.

#[cfg(feature = "prove")]
mod karatsuba;
#[cfg(all(feature = "prove", target_pointer_width = "64", not(certiprime_word32)))]
mod ntt;
#[cfg(test)]
mod tests;

#[cfg(all(feature = "ecpp", target_pointer_width = "64", not(certiprime_word32)))]
pub use ntt::{LEAST_LANES, Repeated};

use super::{Scratch, Word, kernel};
use crate::Error;

/// The most word products between two chances for the hook.
const UNINTERRUPTED: usize = 1 << 18;

/// `out = a * b`, where `out` has the length of both together. Free scratch buys speed, and none
/// is needed: seven times the length of `out` is all that can be used. Yields to the hook.
pub fn mul(out: &mut [Word], a: &[Word], b: &[Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
    let (a, b) = if a.len() < b.len() { (b, a) } else { (a, b) };
    #[cfg(all(feature = "prove", target_pointer_width = "64", not(certiprime_word32)))]
    if ntt::suits(a, b, cx) {
        return ntt::mul(out, a, b, cx);
    }
    #[cfg(feature = "prove")]
    if kernel::vector::mul(out, a, b, cx).is_some() {
        return cx.spend(a.len() * b.len());
    }
    #[cfg(feature = "prove")]
    if karatsuba::suits(a, b, cx) {
        return karatsuba::mul(out, a, b, cx);
    }
    schoolbook(out, a, b, cx)
}

/// `out = a^2`, where `out` is twice as long. Otherwise as [`mul`].
#[inline]
pub fn square(out: &mut [Word], a: &[Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
    mul(out, a, a, cx)
}

/// Whether the product is known to be a square, because both operands are one slice.
fn is_square(a: &[Word], b: &[Word]) -> bool {
    core::ptr::eq(a, b)
}

fn schoolbook(out: &mut [Word], a: &[Word], b: &[Word], cx: &Scratch<'_>) -> Result<(), Error> {
    let products = a.len().saturating_mul(b.len());
    if products <= UNINTERRUPTED {
        match is_square(a, b) {
            true => kernel::square(out, a),
            false => kernel::mul(out, a, b),
        }
        return cx.spend(products);
    }
    out[..a.len()].fill(0);
    for (i, &factor) in b.iter().enumerate() {
        out[i + a.len()] = kernel::addmul_row(&mut out[i..i + a.len()], a, factor);
        cx.spend(a.len())?;
    }
    Ok(())
}

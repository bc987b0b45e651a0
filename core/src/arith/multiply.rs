//! Products of any size.

use super::{Scratch, Word, kernel};
use crate::Error;

/// `out = a * b`, where `out` has the length of both together. Free scratch buys speed, and none
/// is needed. Yields to the hook.
pub fn mul(out: &mut [Word], a: &[Word], b: &[Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
    kernel::mul(out, a, b);
    cx.spend(a.len() * b.len())
}

/// `out = a^2`, where `out` is twice as long. Otherwise as [`mul`].
pub fn square(out: &mut [Word], a: &[Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
    kernel::square(out, a);
    cx.spend(a.len() * a.len() / 2)
}

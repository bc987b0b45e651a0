//! Montgomery products for one modulus, by routines that are chosen when the handle is made.

use core::cell::Cell;

use super::routines::{Binary, Routines};
use super::vector::Folding;
use super::window::WIDEST;
use crate::arith::limbs;

/// An odd modulus `n`, `-1/n` modulo the word base, and room for one unreduced product, which
/// copies of the handle share.
#[derive(Clone, Copy)]
pub struct Montgomery<'a> {
    n: &'a [u64],
    inverse: u64,
    buffer: &'a [Cell<u64>],
    pub(super) routines: &'static Routines,
    pub(super) folding: Option<Folding<'a>>,
}

impl<'a> Montgomery<'a> {
    /// Words of buffer for a modulus of `length` words.
    pub const fn buffer_words(length: usize) -> usize {
        2 * length
    }

    /// `buffer` has [`buffer_words`](Self::buffer_words) words.
    pub fn new(n: &'a [u64], inverse: u64, buffer: &'a mut [u64]) -> Self {
        let buffer = &mut buffer[..Self::buffer_words(n.len())];
        Self {
            n,
            inverse,
            buffer: Cell::from_mut(buffer).as_slice_of_cells(),
            routines: Routines::for_length(n.len()),
            folding: None,
        }
    }

    /// The modulus.
    #[inline]
    pub fn modulus(&self) -> &'a [u64] {
        self.n
    }

    /// `-1/n` modulo the word base.
    #[inline]
    pub fn inverse(&self) -> u64 {
        self.inverse
    }

    /// Cells may be written through a shared reference, `Self` is not `Sync`, and no routine
    /// re-enters, so the routine that runs has the buffer to itself.
    #[inline(always)]
    pub(super) fn buffer(&self) -> *mut u64 {
        self.buffer.as_ptr().cast::<u64>().cast_mut()
    }

    /// Lends the buffer to `operation`, which must not use any `Montgomery`.
    #[inline(always)]
    fn with_buffer(&self, operation: impl FnOnce(&mut [u64])) {
        // SAFETY: see `buffer`.
        operation(unsafe { core::slice::from_raw_parts_mut(self.buffer(), 2 * self.n.len()) });
    }

    /// Runs `routine`, with `out` in the place of a missing operand.
    #[inline(always)]
    fn run(&self, routine: Binary, out: &mut [u64], a: Option<&[u64]>, b: Option<&[u64]>) {
        let out = out[..self.n.len()].as_mut_ptr();
        let start = |x: Option<&[u64]>| x.map_or(out.cast_const(), |x| x[..self.n.len()].as_ptr());
        // SAFETY: the lengths were just checked, and the routines suit this length and processor.
        unsafe { routine(self, out, start(a), start(b)) }
    }

    /// `out = a * b / R mod n`.
    #[inline]
    pub fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.run(self.routines.mul, out, Some(a), Some(b));
    }

    /// `a = a * b / R mod n`.
    #[inline]
    pub fn mul_assign(&self, a: &mut [u64], b: &[u64]) {
        self.run(self.routines.mul, a, None, Some(b));
    }

    /// `out = a^2 / R mod n`.
    #[inline]
    pub fn square(&self, out: &mut [u64], a: &[u64]) {
        self.run(self.routines.square, out, Some(a), Some(a));
    }

    /// `a = a^2 / R mod n`.
    #[inline]
    pub fn square_assign(&self, a: &mut [u64]) {
        self.run(self.routines.square, a, None, None);
    }

    /// `out = a + b mod n`.
    #[inline]
    pub fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.run(self.routines.add, out, Some(a), Some(b));
    }

    /// `a = a + b mod n`.
    #[inline]
    pub fn add_assign(&self, a: &mut [u64], b: &[u64]) {
        self.run(self.routines.add, a, None, Some(b));
    }

    /// `out = a - b mod n`.
    #[inline]
    pub fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.run(self.routines.sub, out, Some(a), Some(b));
    }

    /// `a = a - b mod n`.
    #[inline]
    pub fn sub_assign(&self, a: &mut [u64], b: &[u64]) {
        self.run(self.routines.sub, a, None, Some(b));
    }

    /// `a = 2a mod n`.
    #[inline]
    pub fn double(&self, a: &mut [u64]) {
        self.run(self.routines.add, a, None, None);
    }

    /// `a = a / R mod n`.
    pub fn reduce_assign(&self, a: &mut [u64]) {
        self.with_buffer(|wide| {
            limbs::assign(wide, a);
            super::reduce(a, wide, self.n, self.inverse);
        });
    }

    /// `sum += a * b`, unreduced. `sum` is longer than the product.
    #[inline]
    pub fn accumulate(&self, sum: &mut [u64], a: &[u64], b: &[u64]) {
        let length = self.n.len();
        let ((low, high), a, b) = (sum.split_at_mut(2 * length), &a[..length], &b[..length]);
        // SAFETY: the lengths were just checked, and the routines suit this length and processor.
        let carry =
            unsafe { (self.routines.accumulate)(self, low.as_mut_ptr(), a.as_ptr(), b.as_ptr()) };
        limbs::add_word(high, carry);
    }

    /// `sum += a^2`, unreduced. `sum` is longer than the product.
    #[inline]
    pub fn accumulate_square(&self, sum: &mut [u64], a: &[u64]) {
        if a.len() <= WIDEST {
            return self.accumulate(sum, a, a);
        }
        self.with_buffer(|wide| {
            super::square(wide, a);
            limbs::add_assign(sum, wide);
        });
    }
}

//! Many products by one factor, which is transformed once.

use super::transform::Transform;
use super::{PRIMES, Shape, mix_radices, pointwise, recombine};
use crate::Error;
use crate::arith::kernel::field::{Field, Quad};
use crate::arith::{Scratch, kernel, multiply};

/// From this length of the factor on, two transforms in vectors beat Karatsuba.
const FROM: usize = 128;

/// A factor, and its values modulo each prime if it pays to keep them.
pub struct Repeated<'a> {
    factor: &'a [u64],
    shape: Shape,
    values: &'a [Quad],
}

impl<'a> Repeated<'a> {
    /// Prepares `factor` for others of up to `longest` words. It keeps up to six times the length
    /// of a product, and each product takes as much again.
    pub fn new<'s: 'a>(
        factor: &'a [u64],
        longest: usize,
        cx: &mut Scratch<'s>,
    ) -> Result<Self, Error> {
        let shape = Shape::new(factor.len() + longest);
        let pays = (FROM..=super::LONGEST).contains(&factor.len())
            && fields().is_ok()
            && !super::quarters::suits(&shape, cx);
        let values = Quad::take(if pays { 3 * shape.size } else { 0 }, cx)?;
        super::for_each_prime(values, &shape, cx, &|i, values, cx| {
            let roots = Quad::take(shape.used / 2, cx)?;
            Transform::new(fields()?[i], &PRIMES[i], false, roots, cx)
                .evaluate(values, factor, &shape)
        })?;
        Ok(Self {
            factor,
            shape,
            values,
        })
    }

    /// `out = a * factor`, where `out` has the length of both together.
    pub fn mul(&self, out: &mut [u64], a: &[u64], cx: &mut Scratch<'_>) -> Result<(), Error> {
        let (cx, Shape { used, size, .. }) = (&mut cx.scope(), self.shape);
        // Threads share a plain product, which is worth its third transform.
        let is_shared = cx.lanes() > 1 && size >= super::SHARED_FROM;
        if self.values.is_empty() || out.len() <= 2 * used || a.len() < FROM || is_shared {
            return multiply::mul(out, a, self.factor, cx);
        }
        let (residues, roots) = (Quad::take(2 * used + size, cx)?, Quad::take(used / 2, cx)?);
        let fields = fields()?;
        for (i, (field, values)) in fields.into_iter().zip(self.values.chunks(size)).enumerate() {
            let x = &mut residues[i * used..][..size];
            Transform::new(field, &PRIMES[i], false, roots, cx).evaluate(x, a, &self.shape)?;
            pointwise(field, &mut x[..used], values);
            x[used..].fill(Quad::default());
            Transform::new(field, &PRIMES[i], true, roots, cx).interpolate(x, used, 0)?;
        }
        mix_radices(fields, residues, &self.shape);
        recombine(out, residues, used);
        Ok(())
    }
}

/// The fields in vectors, if this thread has them.
fn fields() -> Result<[impl Field; 3], Error> {
    match PRIMES.each_ref().map(kernel::vector::field) {
        [Some(p), Some(q), Some(r)] => Ok([p, q, r]),
        _ => Err(Error::SelfCheckFailed),
    }
}

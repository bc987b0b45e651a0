//! Pollard's rho method, with Brent's search for the cycle.
//!
//! Modulo a prime `p`, the walk `x -> x^2 + c` meets itself after about `sqrt(p)` steps.

use super::{Found, common_factor};
use crate::arith::{Ring, Scratch, Word};

/// Steps between two greatest common divisors.
const BATCH: u32 = 128;

pub fn split<'s>(ring: &Ring<'_>, steps: u32, c: i32, cx: &mut Scratch<'s>) -> Found<'s> {
    let [constant, walker, anchor, start, difference, product] = ring.residues(cx)?;
    ring.set_i32(constant, c);
    ring.set_i32(walker, 2);
    let step = |x: &mut [Word]| {
        ring.square_assign(x);
        ring.add_assign(x, constant);
    };
    for length in (0..=steps.ilog2()).map(|i| 1 << i) {
        // A cycle of up to `length` steps has a multiple between `length` and twice that.
        anchor.copy_from_slice(walker);
        for _ in 0..length {
            step(walker);
            cx.spend(ring.cost())?;
        }
        let batch = BATCH.min(length);
        for _ in 0..length / batch {
            start.copy_from_slice(walker);
            product.copy_from_slice(ring.one());
            for _ in 0..batch {
                step(walker);
                ring.sub(difference, walker, anchor);
                ring.mul_assign(product, difference);
                cx.spend(2 * ring.cost())?;
            }
            if ring.is_unit(product, cx)? {
                continue;
            }
            // Several primes may have met in this batch: go back to the first.
            for _ in 0..batch {
                step(start);
                ring.sub(difference, start, anchor);
                if !ring.is_unit(difference, cx)? {
                    break;
                }
            }
            return common_factor(ring, difference, cx);
        }
    }
    Ok(None)
}

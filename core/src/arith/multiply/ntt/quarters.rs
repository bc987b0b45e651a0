//! One product on many threads.
//!
//! Two levels below its top, a transform has four nodes that are independent until the very end.
//! With three primes that makes twelve jobs. The two top levels are then undone column by column.

use super::transform::Transform;
use super::{PRIMES, Shape, is_square, mix_radices, pointwise, recombine, require_unit};
use crate::Error;
use crate::arith::kernel::field::{Field, Quad};
use crate::arith::{Scratch, limbs};

/// With fewer threads, one for each prime is as fast, since its transforms are truncated.
pub const LEAST_LANES: usize = 12;

/// The jobs that share the columns.
const STRIPS: usize = 16;

/// Whether a product of this `shape` should be taken here.
pub fn suits(shape: &Shape, cx: &Scratch<'_>) -> bool {
    cx.lanes() >= LEAST_LANES
        && shape.size >= 2 * super::SHARED_FROM
        && cx.available() >= 4 * 5 * shape.size
}

/// `out = a * b`, for a shape that this [`suits`]. `had_vectors` is as in [`require_unit`].
pub fn mul<F: Field + Sync>(
    (fields, had_vectors): ([F; 3], bool),
    out: &mut [u64],
    [a, b]: [&[u64]; 2],
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let shape = Shape::new(out.len());
    let (quarter, values) = (shape.size / 4, Quad::take(3 * shape.size, cx)?);
    cx.for_each(values, quarter, &|job, x, cx| {
        require_unit(had_vectors)?;
        let (field, prime, node) = (fields[job / 4], &PRIMES[job / 4], job % 4);
        let other = Quad::take(if is_square(a, b) { 0 } else { quarter }, cx)?;
        let roots = Quad::take((node + 1) * quarter / 2, cx)?;
        let forward = Transform::new(field, prime, false, roots, cx);
        forward.evaluate_node(x, a, node)?;
        if !other.is_empty() {
            forward.evaluate_node(other, b, node)?;
        }
        pointwise(field, x, other);
        Transform::new(field, prime, true, roots, cx).interpolate(x, quarter, node)
    })?;

    // A strip has a piece of each quarter of the product, and a piece ends in two words of carry.
    let (width, values) = (quarter / STRIPS, &*values);
    let (used, piece) = (4 * width, 4 * width + 2);
    let pieces = cx.take_dirty(STRIPS * 4 * piece)?;
    cx.for_each(pieces, 4 * piece, &|strip, pieces, cx| {
        require_unit(had_vectors)?;
        let (columns, roots) = (Quad::take(3 * used, cx)?, Quad::take(1, cx)?);
        for (x, node) in columns.chunks_mut(width).zip(values.chunks(quarter)) {
            x.copy_from_slice(&node[strip * width..][..width]);
        }
        for (i, x) in columns.chunks_mut(used).enumerate() {
            Transform::new(fields[i], &PRIMES[i], true, roots, cx).two_levels::<true>(x, used, 0);
        }
        mix_radices(fields, columns, &Shape { used, ..shape });
        for (i, piece) in pieces.chunks_mut(piece).enumerate() {
            let (words, top) = piece.split_at_mut(4 * width);
            let carry = recombine(words, &columns[i * width..], used);
            top.copy_from_slice(&[carry as u64, (carry >> 64) as u64]);
        }
        Ok(())
    })?;
    let mut carry = [0; 2];
    for (i, words) in out.chunks_mut(4 * width).enumerate() {
        let own = &pieces[(i % STRIPS * 4 + i / STRIPS) * piece..][..piece];
        words.copy_from_slice(&own[..words.len()]);
        let passed = limbs::add_assign(words, &carry[..words.len().min(2)]);
        carry.copy_from_slice(&own[4 * width..]);
        limbs::add_word(&mut carry, passed);
    }
    Ok(())
}

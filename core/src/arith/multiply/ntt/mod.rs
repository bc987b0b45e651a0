//! Huge products, by number-theoretic transforms modulo three primes just below 2^50.
//!
//! Each word is one coefficient. A coefficient of the product is a sum of at most 2^21 products
//! of words, so it is below the product of the primes, and the Chinese remainder theorem gives it.

mod quarters;
#[cfg(feature = "ecpp")]
mod repeated;
mod transform;

use transform::Transform;
#[cfg(feature = "ecpp")]
pub use {quarters::LEAST_LANES, repeated::Repeated};

use super::{is_square, karatsuba};
use crate::Error;
use crate::arith::kernel::field::{Field, Portable, Prime, Quad};
use crate::arith::{Job, Scratch, kernel, mul_add};

/// Each is 1 modulo 2^32, and comes with a quadratic non-residue.
const PRIMES: [Prime; 3] = [
    Prime::new(0x3_fff3_0000_0001, 5),
    Prime::new(0x3_ffed_0000_0001, 7),
    Prime::new(0x3_ffeb_0000_0001, 3),
];

/// The most words in the shorter operand.
const LONGEST: usize = 1 << 21;

/// From these lengths of the shorter operand it beats Karatsuba, with vector instructions and without.
const FROM: [usize; 2] = [360, 2500];

/// An operand that is more times as long as the other is taken in pieces.
const MOST_LOPSIDED: usize = 8;

/// From this many quads in a transform on, each prime is worth a thread.
const SHARED_FROM: usize = 1 << 10;

/// A transform has a power of two of blocks, and computes only those that the product needs.
#[derive(Clone, Copy)]
struct Shape {
    /// All in quads.
    block: usize,
    used: usize,
    size: usize,
}

impl Shape {
    fn new(words: usize) -> Self {
        let size = words.div_ceil(4).next_power_of_two();
        let block = (size / 16).max(transform::SMALLEST).min(size);
        let used = words.div_ceil(4).next_multiple_of(block);
        Self { block, used, size }
    }

    /// Two finished residues, one transform for each operand, and the roots.
    fn words(&self, operands: usize) -> usize {
        4 * (2 * self.used + operands * self.size + self.used / 2 + 4)
    }
}

/// Whether to multiply `a` and the no longer `b` here.
#[inline]
pub fn suits(a: &[u64], b: &[u64], cx: &Scratch<'_>) -> bool {
    let operands = 2 - usize::from(is_square(a, b));
    (FROM[0]..=LONGEST).contains(&b.len())
        && (b.len() >= FROM[1] || kernel::vector::field(&PRIMES[0]).is_some())
        && Shape::new(a.len().min(MOST_LOPSIDED * b.len()) + b.len()).words(operands)
            <= cx.available()
}

/// `out = a * b`, for operands that this [`suits`].
pub fn mul(out: &mut [u64], a: &[u64], b: &[u64], cx: &mut Scratch<'_>) -> Result<(), Error> {
    let mut cx = cx.scope();
    if a.len() > MOST_LOPSIDED * b.len() {
        let block = (4 * b.len()).next_power_of_two() - b.len();
        return karatsuba::by_blocks(out, a, b, block, &mut cx);
    }
    match PRIMES.each_ref().map(kernel::vector::field) {
        [Some(p), Some(q), Some(r)] => mul_in([p, q, r], out, a, b, &mut cx),
        _ => mul_in(PRIMES.each_ref().map(Portable::new), out, a, b, &mut cx),
    }
}

fn mul_in<F: Field + Sync>(
    fields: [F; 3],
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let shape = Shape::new(out.len());
    let Shape { used, size, .. } = shape;
    let had_vectors = kernel::vector::field(&PRIMES[0]).is_some();
    if quarters::suits(&shape, cx) {
        return quarters::mul((fields, had_vectors), out, [a, b], cx);
    }
    let convolve = |i: usize, x: &mut [Quad], cx: &mut Scratch<'_>| {
        require_unit(had_vectors)?;
        let other = Quad::take(if is_square(a, b) { 0 } else { size }, cx)?;
        let (field, roots) = (fields[i], Quad::take(used / 2, cx)?);
        let forward = Transform::new(field, &PRIMES[i], false, roots, cx);
        forward.evaluate(x, a, &shape)?;
        if !other.is_empty() {
            forward.evaluate(other, b, &shape)?;
        }
        pointwise(field, &mut x[..used], other);
        x[used..].fill(Quad::default());
        Transform::new(field, &PRIMES[i], true, roots, cx).interpolate(x, used, 0)
    };
    let is_shared = cx.lanes() > 1 && cx.available() / 2 >= shape.words(2);
    let residues = Quad::take(size + 2 * if is_shared { size } else { used }, cx)?;
    if is_shared {
        for_each_prime(residues, &shape, cx, &convolve)?;
        (1..3).for_each(|i| residues.copy_within(i * size..i * size + used, i * used));
    } else {
        (0..3).try_for_each(|i| convolve(i, &mut residues[i * used..][..size], &mut cx.scope()))?;
    }
    mix_radices(fields, residues, &shape);
    recombine(out, residues, used);
    Ok(())
}

/// Fails if the caller `had_vectors` and this thread has not, as it has another rounding mode.
fn require_unit(had_vectors: bool) -> Result<(), Error> {
    let is_lost = had_vectors && kernel::vector::field(&PRIMES[0]).is_none();
    (!is_lost).then_some(()).ok_or(Error::SelfCheckFailed)
}

/// Runs `job` on each transform in `values`, on other threads if they are long enough.
fn for_each_prime(
    values: &mut [Quad],
    shape: &Shape,
    cx: &mut Scratch<'_>,
    job: &Job<'_, Quad>,
) -> Result<(), Error> {
    match shape.size < SHARED_FROM {
        true => cx.alone().for_each(values, shape.size, job),
        false => cx.for_each(values, shape.size, job),
    }
}

/// `x *= y`, or `x *= x` if `y` is empty.
fn pointwise<F: Field>(f: F, x: &mut [Quad], y: &[Quad]) {
    f.vectorised(
        #[inline(always)]
        || {
            for (i, x) in x.iter_mut().enumerate() {
                let factor = f.load(y.get(i).unwrap_or(x));
                *x = f.store(f.mul(factor, f.reduce(f.load(x))));
            }
        },
    );
}

/// Turns the residues of each coefficient, which are scaled by the size of the transform, into
/// the plain numbers `u`, `v` and `w` for which it is `u + p (v + q w)` (Garner).
fn mix_radices<F: Field>([f, g, h]: [F; 3], residues: &mut [Quad], shape: &Shape) {
    const P_MOD_Q: u64 = PRIMES[1].inverse(PRIMES[0].value());
    const P_MOD_R: u64 = PRIMES[2].inverse(PRIMES[0].value());
    const Q_MOD_R: u64 = PRIMES[2].inverse(PRIMES[1].value());
    const PQ_MOD_R: u64 = PRIMES[2].mul(P_MOD_R, Q_MOD_R);
    let scale = |i: usize, x: u64| PRIMES[i].mul(x, PRIMES[i].inverse_of_size(4 * shape.size));
    let scales = [scale(0, 1), scale(1, P_MOD_Q), scale(2, PQ_MOD_R)];
    let (first, rest) = residues.split_at_mut(shape.used);
    let (second, third) = rest.split_at_mut(shape.used);
    f.vectorised(
        #[inline(always)]
        || {
            let scales = [
                f.constant(scales[0]),
                g.constant(scales[1]),
                h.constant(scales[2]),
            ];
            let (by_p, by_q, by_pq) = (
                g.constant(P_MOD_Q),
                h.constant(Q_MOD_R),
                h.constant(PQ_MOD_R),
            );
            for ((x, y), z) in first.iter_mut().zip(second).zip(third) {
                let u = f.least(f.mul(f.load(x), scales[0]));
                let v = g.sub(g.mul(g.load(y), scales[1]), g.mul(u, by_p));
                let v = g.least(g.reduce(v));
                let w = h.sub(
                    h.mul(h.load(z), scales[2]),
                    h.add(h.mul(u, by_pq), h.mul(v, by_q)),
                );
                (*x, *y, *z) = (f.leave(u), g.leave(v), h.leave(h.least(h.reduce(w))));
            }
        },
    );
}

/// Adds up the coefficients that [`mix_radices`] left in three runs, `used` quads apart, as far as
/// `out` goes. Returns the carry.
fn recombine(out: &mut [u64], digits: &[Quad], used: usize) -> u128 {
    const PQ: u128 = PRIMES[0].value() as u128 * PRIMES[1].value() as u128;
    let run = |i: usize| Quad::words(&digits[i * used..]).iter();
    let mut carry = 0u128;
    for (word, ((&u, &v), &w)) in out.iter_mut().zip(run(0).zip(run(1)).zip(run(2))) {
        let (low, high) = mul_add(v, PRIMES[0].value(), u, 0);
        let sum = (u128::from(high) << 64 | u128::from(low))
            + u128::from(w) * u128::from(PQ as u64)
            + carry;
        (*word, carry) = (sum as u64, (sum >> 64) + u128::from(w) * (PQ >> 64));
    }
    carry
}

#[test]
fn the_portable_field_gives_the_same_products() {
    use crate::testing::{big, rng, rough_words, with_scratch};
    for (a, b) in [(120, 120), (700, 333), (1024, 1024), (4000, 2500)] {
        let [a, b] = [a, b].map(|length| rough_words(&mut rng(length as u64), length));
        let (mut out, fields) = ([&a[..], &b].concat(), PRIMES.each_ref().map(Portable::new));
        with_scratch(|cx| mul_in(fields, &mut out, &a, &b, cx)).unwrap();
        assert_eq!(big(&out), big(&a) * big(&b));
    }
}

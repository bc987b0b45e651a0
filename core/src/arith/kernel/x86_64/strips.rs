//! Products and Montgomery reduction at any length, in strips as wide as a [`Window`].
//!
//! Lengths are not zero, pointers are valid for the lengths that the portable kernel asks for, and
//! the processor has BMI2 and ADX.

use super::chains;
use super::loops::pieces;
use super::window::{WIDEST, Window, each_width};

/// The start and width of each strip of a number. The last two share out what is left.
#[inline(always)]
fn strips(length: usize) -> impl Iterator<Item = (usize, usize)> {
    pieces(length, |left| match left {
        ..=WIDEST => left,
        9..=12 => left / 2,
        _ => WIDEST,
    })
}

/// Adds `a[i] * b` for each of the `rows`, with `sum[i]` if `ADD`, and leaves that word in `sum`.
#[inline(always)]
unsafe fn slide<const K: usize, const ADD: bool>(
    window: &mut Window<K>,
    sum: *mut u64,
    a: *const u64,
    rows: core::ops::Range<usize>,
    b: *const u64,
) {
    // Counting up to zero from the ends saves the register of a limit.
    let (sum, a) = unsafe { (sum.add(rows.end), a.add(rows.end)) };
    let mut i = rows.start.wrapping_sub(rows.end) as isize;
    while i != 0 {
        unsafe {
            *sum.offset(i) = match ADD {
                true => window.row(b, *a.offset(i), *sum.offset(i)),
                false => window.plain_row(b, *a.offset(i)),
            };
        }
        i = i.wrapping_add(1);
    }
}

/// `sum = a * b[..K]`, plus the first `length` words of `sum` if `ADD`.
unsafe fn mul_strip<const K: usize, const ADD: bool>(
    sum: *mut u64,
    a: *const u64,
    length: usize,
    b: *const u64,
) {
    let mut window = Window::<K>::ZERO;
    unsafe {
        slide::<K, ADD>(&mut window, sum, a, 0..length, b);
        window.store(sum.add(length));
    }
}

/// `sum += a * b[..K]`, with a carry into word `length`. Returns the carry out of the last word.
unsafe fn accumulate_strip<const K: usize>(
    sum: *mut u64,
    a: *const u64,
    length: usize,
    b: *const u64,
    carry: u64,
) -> u64 {
    let mut window = Window::<K>::ZERO;
    unsafe {
        slide::<K, true>(&mut window, sum, a, 0..length, b);
        let carry = window.add(sum.add(length), carry);
        window.store(sum.add(length));
        carry
    }
}

/// As [`mul_strip`], for the products of `a[..K]` with the words of `a` above each.
unsafe fn cross_strip<const K: usize, const ADD: bool>(
    sum: *mut u64,
    a: *const u64,
    length: usize,
) {
    unsafe {
        let mut window = Window::<K>::triangle::<ADD>(sum, a);
        slide::<K, ADD>(&mut window, sum, a, K..length, a);
        window.store(sum.add(length));
    }
}

/// Adds to the first `length` words of `sum` the multiple of `n` that clears `sum[..K]`, which is
/// left holding the factor. Returns the words above.
#[inline(always)]
unsafe fn clear<const K: usize>(
    sum: *mut u64,
    n: *const u64,
    length: usize,
    inverse: u64,
) -> Window<K> {
    unsafe {
        let mut window = Window::<K>::load(sum);
        for i in 0..K {
            *sum.add(i) = window.clear_lowest(n, inverse);
        }
        slide::<K, true>(&mut window, sum, n, K..length, sum);
        window
    }
}

/// As [`clear`], but leaves the words above in the cleared ones, to be added later.
unsafe fn reduce_strip<const K: usize>(sum: *mut u64, n: *const u64, length: usize, inverse: u64) {
    unsafe { clear::<K>(sum, n, length, inverse).store(sum) }
}

/// As [`clear`], for a `sum` of `length + K` words. Returns the carry.
pub unsafe fn reduce_short<const K: usize>(
    sum: *mut u64,
    n: *const u64,
    length: usize,
    inverse: u64,
) -> u64 {
    unsafe {
        let mut window = clear::<K>(sum, n, length, inverse);
        let carry = window.add(sum.add(length), 0);
        window.store(sum.add(length));
        carry & 1
    }
}

/// `out = a * b`. It is fastest if `a` is the longer.
#[inline]
pub unsafe fn mul(out: *mut u64, a: *const u64, a_length: usize, b: *const u64, b_length: usize) {
    type Strip = unsafe fn(*mut u64, *const u64, usize, *const u64);
    const STRIPS: [[Strip; WIDEST]; 2] =
        [each_width!(mul_strip, false), each_width!(mul_strip, true)];
    for (start, width) in strips(b_length) {
        unsafe {
            STRIPS[usize::from(start > 0)][width - 1](out.add(start), a, a_length, b.add(start))
        };
    }
}

/// `sum += a * b`, for operands of one length. Returns the carry out of twice that length.
#[inline]
pub unsafe fn accumulate(sum: *mut u64, a: *const u64, b: *const u64, length: usize) -> u64 {
    type Strip = unsafe fn(*mut u64, *const u64, usize, *const u64, u64) -> u64;
    const STRIPS: [Strip; WIDEST] = each_width!(accumulate_strip);
    let add = |carry: u64, (start, width): (usize, usize)| unsafe {
        STRIPS[width - 1](sum.add(start), a, length, b.add(start), carry)
    };
    strips(length).fold(0, add) & 1
}

/// `out = a^2`.
#[inline]
pub unsafe fn square(out: *mut u64, a: *const u64, length: usize) {
    type Strip = unsafe fn(*mut u64, *const u64, usize);
    const STRIPS: [[Strip; WIDEST]; 2] = [
        each_width!(cross_strip, false),
        each_width!(cross_strip, true),
    ];
    unsafe {
        *out = 0;
        for (start, width) in strips(length) {
            STRIPS[usize::from(start > 0)][width - 1](
                out.add(2 * start),
                a.add(start),
                length - start,
            );
        }
        chains::double_and_add_squares(out, a, length);
    }
}

/// `out = wide / R mod n`. Destroys `wide`.
#[inline]
pub unsafe fn reduce(out: *mut u64, wide: *mut u64, n: *const u64, length: usize, inverse: u64) {
    type Strip = unsafe fn(*mut u64, *const u64, usize, u64);
    const STRIPS: [Strip; WIDEST] = each_width!(reduce_strip);
    unsafe {
        for (start, width) in strips(length) {
            STRIPS[width - 1](wide.add(start), n, length, inverse);
        }
        chains::add_mod(out, wide, wide.add(length), n, length);
    }
}

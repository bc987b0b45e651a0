//! The tables of routines, of which a [`Montgomery`] handle picks one for its length and processor.
//!
//! Operands are valid for the length of the modulus, and a sum for twice that. The output may be
//! one of the inputs.

use core::arch::x86_64::_addcarry_u64;
use core::slice::{from_raw_parts, from_raw_parts_mut};

use super::loops::unrolled;
use super::montgomery::Montgomery;
use super::window::{WIDEST, Window, each_width};
use super::{chains, has_adx, strips};
use crate::arith::kernel::portable;
use crate::arith::{limbs, mul_add};

/// `out = a op b mod n`.
pub type Binary = unsafe fn(&Montgomery<'_>, *mut u64, *const u64, *const u64);

pub struct Routines {
    pub mul: Binary,
    /// Ignores its second operand.
    pub square: Binary,
    pub add: Binary,
    pub sub: Binary,
    /// `sum += a * b`. Returns the carry.
    pub accumulate: unsafe fn(&Montgomery<'_>, *mut u64, *const u64, *const u64) -> u64,
}

impl Routines {
    pub fn for_length(length: usize) -> &'static Self {
        static SHORT: [fn() -> &'static Routines; WIDEST] = each_width!(short);
        match length {
            _ if length == 0 || !has_adx() => &PORTABLE,
            ..=WIDEST => SHORT[length - 1](),
            _ => &LONG,
        }
    }
}

/// For a modulus of `K` words, unrolled and in registers.
fn short<const K: usize>() -> &'static Routines {
    &Routines {
        mul: mul_short::<K>,
        square: square_short::<K>,
        add: |m, out, a, b| unsafe { Window::<K>::load(a).add_mod(out, b, m.modulus().as_ptr()) },
        sub: |m, out, a, b| unsafe { Window::<K>::load(a).sub_mod(out, b, m.modulus().as_ptr()) },
        accumulate: accumulate_short::<K>,
    }
}

/// `out = (low + high * R) / R mod n`.
#[inline(always)]
unsafe fn reduce_short<const K: usize>(
    m: &Montgomery<'_>,
    out: *mut u64,
    mut low: Window<K>,
    high: *const u64,
) {
    let (n, inverse) = (m.modulus().as_ptr(), m.inverse());
    unsafe {
        unrolled!(_i < K => low.clear_lowest(n, inverse));
        low.add_mod(out, high, n);
    }
}

unsafe fn mul_short<const K: usize>(
    m: &Montgomery<'_>,
    out: *mut u64,
    a: *const u64,
    b: *const u64,
) {
    let (mut low, mut high) = ([0; WIDEST], Window::<K>::ZERO);
    unsafe {
        unrolled!(i < K => low[i] = high.plain_row(a, *b.add(i)));
        high.store(m.buffer());
        reduce_short(m, out, Window::<K>::new(low), m.buffer());
    }
}

#[target_feature(enable = "bmi2")]
unsafe fn square_short<const K: usize>(
    m: &Montgomery<'_>,
    out: *mut u64,
    a: *const u64,
    _: *const u64,
) {
    let mut wide = [0; 2 * WIDEST];
    unsafe { Window::<K>::triangle::<false>(wide.as_mut_ptr(), a).store(wide[K..].as_mut_ptr()) };
    let mut carry = 0;
    for x in &mut wide[1..2 * K] {
        carry = _addcarry_u64(carry, *x, *x, x);
    }
    carry = 0;
    for (i, pair) in wide[..2 * K].chunks_exact_mut(2).enumerate() {
        let (low, high) = unsafe { mul_add(*a.add(i), *a.add(i), 0, 0) };
        carry = _addcarry_u64(carry, pair[0], low, &mut pair[0]);
        carry = _addcarry_u64(carry, pair[1], high, &mut pair[1]);
    }
    let half = |start: usize| Window::<K>::new(core::array::from_fn(|i| wide[start + i]));
    unsafe {
        half(K).store(m.buffer());
        reduce_short(m, out, half(0), m.buffer());
    }
}

unsafe fn accumulate_short<const K: usize>(
    _: &Montgomery<'_>,
    sum: *mut u64,
    a: *const u64,
    b: *const u64,
) -> u64 {
    unsafe {
        let mut window = Window::<K>::load(sum);
        unrolled!(i < K => *sum.add(i) = window.plain_row(a, *b.add(i)));
        let carry = window.add(sum.add(K), 0);
        window.store(sum.add(K));
        carry & 1
    }
}

/// For any length, in strips.
const LONG: Routines = Routines {
    mul: |m, out, a, b| unsafe {
        let n = m.modulus();
        strips::mul(m.buffer(), a, n.len(), b, n.len());
        strips::reduce(out, m.buffer(), n.as_ptr(), n.len(), m.inverse());
    },
    square: |m, out, a, _| unsafe {
        let n = m.modulus();
        strips::square(m.buffer(), a, n.len());
        strips::reduce(out, m.buffer(), n.as_ptr(), n.len(), m.inverse());
    },
    add: |m, out, a, b| unsafe {
        chains::add_mod(out, a, b, m.modulus().as_ptr(), m.modulus().len())
    },
    sub: |m, out, a, b| unsafe {
        chains::sub_mod(out, a, b, m.modulus().as_ptr(), m.modulus().len())
    },
    accumulate: |m, sum, a, b| unsafe { strips::accumulate(sum, a, b, m.modulus().len()) },
};

/// For a handle that has a table for folding.
pub static FOLDING: Routines = Routines {
    mul: folding_mul,
    square: folding_mul,
    ..LONG
};

unsafe fn folding_mul(m: &Montgomery<'_>, out: *mut u64, a: *const u64, b: *const u64) {
    match &m.folding {
        Some(folding) => unsafe { folding.mul_words(out, a, b) },
        None => unsafe { (LONG.mul)(m, out, a, b) },
    }
}

/// Leaves `a * b` in the buffer, and returns that.
unsafe fn portable_product<'a>(m: &Montgomery<'_>, a: *const u64, b: *const u64) -> &'a mut [u64] {
    let length = m.modulus().len();
    let wide = unsafe { from_raw_parts_mut(m.buffer(), 2 * length) };
    match a == b {
        true => portable::square(wide, unsafe { from_raw_parts(a, length) }),
        false => unsafe {
            portable::mul(wide, from_raw_parts(a, length), from_raw_parts(b, length))
        },
    }
    wide
}

unsafe fn portable_mul(m: &Montgomery<'_>, out: *mut u64, a: *const u64, b: *const u64) {
    let (n, wide) = (m.modulus(), unsafe { portable_product(m, a, b) });
    portable::reduce(
        unsafe { from_raw_parts_mut(out, n.len()) },
        wide,
        n,
        m.inverse(),
    );
}

/// Applies an in-place `operation` to a copy of `a`, since `out` may be `b`.
unsafe fn portable_sum(
    m: &Montgomery<'_>,
    out: *mut u64,
    [a, b]: [*const u64; 2],
    operation: fn(&mut [u64], &[u64], &[u64]),
) {
    let (n, copy) = (m.modulus(), m.buffer());
    unsafe {
        copy.copy_from_nonoverlapping(a, n.len());
        operation(
            from_raw_parts_mut(copy, n.len()),
            from_raw_parts(b, n.len()),
            n,
        );
        out.copy_from_nonoverlapping(copy, n.len());
    }
}

/// For a processor without BMI2 and ADX.
static PORTABLE: Routines = Routines {
    mul: portable_mul,
    square: portable_mul,
    add: |m, out, a, b| unsafe { portable_sum(m, out, [a, b], portable::add_mod) },
    sub: |m, out, a, b| unsafe { portable_sum(m, out, [a, b], portable::sub_mod) },
    accumulate: |m, sum, a, b| unsafe {
        let wide = portable_product(m, a, b);
        limbs::add_assign(from_raw_parts_mut(sum, wide.len()), wide)
    },
};

#[test]
fn the_fallback_matches_the_portable_kernel() {
    crate::arith::kernel::tests::check_handles(|m, _| m.routines = &PORTABLE);
}

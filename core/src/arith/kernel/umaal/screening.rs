//! The loops in which a search for primes spends its time.

use super::start;
use crate::arith::Word;
use crate::arith::kernel::{Montgomery, screening as portable};

/// As the portable [`trial_divide`](crate::arith::kernel::screening::trial_divide).
#[inline]
pub fn trial_divide(a: &[[Word; 8]], gaps: &[[u8; 4]], prime: &mut Word) -> Word {
    if a.is_empty() || gaps.is_empty() {
        return 0;
    }
    let (a, gaps) = (a.as_ptr_range(), gaps.as_ptr_range());
    // SAFETY: both ranges hold whole blocks, and one at least.
    unsafe { try_primes(gaps.start, a.end, a.start, gaps.end, prime) }
}

/// `(word, h0, h1) = low * (f0, f1) + word + (h0, h1)`. The word is the next step's `low`.
macro_rules! shrink {
    ($($low:ident $word:ident),*) => {
        concat!($(
            "umaal ", stringify!($word, h0, $low, f0), "\n",
            "umaal ", stringify!(h0, h1, $low, f1), "\n",
        )*)
    };
}

/// Sets bit 5 of `hits` if `w0` or `w1` divides `(low, h0, h1)`. Their product is `$modulus`, and
/// `inverse` is that of `$modulus * $other`.
macro_rules! try_pair {
    ($modulus:literal, $other:literal) => {
        concat!(
            "mul pa, inverse, ",
            $other,
            "
             mul w2, low, pa
             umull w2, w3, w2, ",
            $modulus,
            "
             subs w2, h0, w3
             mul w2, w2, pa
             umull w2, w3, w2, ",
            $modulus,
            "
             sbcs w2, h1, w3
             sbcs w3, w3
             mls w2, w3, ",
            $modulus,
            ", w2 @ adds the modulus after a borrow
             muls w2, pa, w2
             mul w3, w2, w1
             umull pa, w3, w3, w0
             muls w2, w0, w2
             umull pa, w2, w2, w1
             muls w2, w3, w2             @ zero if either product fits a word
             clz w2, w2
             orr hits, w2"
        )
    };
}

routines! {
    names [gaps r0, end r1, w0 r2, w1 r3, w2 r4, w3 r5, low r6, pa r7, f0 r8, f1 r9, h0 r10,
           h1 r11, inverse r12, hits lr];
    section try_primes;

    /// The formulas of the portable version, for four primes at a time: their product and the
    /// inverse `(f0, f1)` of the word base have two words, so each load serves twice as many.
    fn try_primes(
        gaps: *const [u8; 4],
        a_end: *const [Word; 8],
        a: *const [Word; 8],
        gaps_end: *const [u8; 4],
        prime: *mut Word
    ) -> Word {
        "   mov pa, r2
            push {r2, r3}
            ldr w1, [sp, #44]
            ldr w1, [w1]
            mov hits, #0
        1:  ldrb w0, [gaps]
            ldrb low, [gaps, #1]
            ldrb w2, [gaps, #2]
            ldrb w3, [gaps, #3]
            adds gaps, #4
            add w0, w1, w0, lsl #1
            add w1, w0, low, lsl #1
            add w2, w1, w2, lsl #1
            add w3, w2, w3, lsl #1
            mul f0, w0, w1
            mul f1, w2, w3
            push {w0-w3, f0, f1}
            umull w0, w1, f0, f1
            add inverse, w0, w0, lsl #1
            eor inverse, #28            @ -1/w0 to five bits, which each step doubles
            mul w2, w0, inverse
            adds w2, #1
            mla inverse, inverse, w2, inverse
            muls w2, w2, w2
            mla inverse, inverse, w2, inverse
            muls w2, w2, w2
            mla inverse, inverse, w2, inverse
            movs low, #0
            umull h0, h1, low, low
            umull w2, f0, w0, inverse
            mov f1, #1
            umaal f0, f1, w1, inverse
            rsb inverse, #0
        2:  ldm pa!, {w0-w3}",
        shrink!(low w0, w0 w1, w1 w2, w2 w3),
        "   ldm pa!, {w0-w2, low}",
        shrink!(w3 w0, w0 w1, w1 w2, w2 low),
        "   cmp pa, end
            bne 2b
            ldr f0, [sp, #16]
            ldr f1, [sp, #20]
            pop {w0, w1}",
        try_pair!("f0", "f1"),
        "   pop {w0-w3}",
        try_pair!("f1", "f0"),
        "   ldr pa, [sp]
            ldr w0, [sp, #4]
            cmp gaps, w0
            bne 1b
            add sp, #8
            ldr w0, [sp, #36]
            str w1, [w0]
            lsr r0, hits, #5
            pop {r4-r11, pc}",
    }
}

/// As the portable [`halve_by`](crate::arith::kernel::screening::halve_by).
#[inline]
pub fn halve_by(a: &mut [Word], shift: usize, n: &[Word], inverse: Word) {
    let Some(last) = a.len().checked_sub(1) else {
        return;
    };
    let (n, a) = (start(n, a.len()), a.as_mut_ptr());
    // SAFETY: `a` has a word at least, and `n` is as long.
    unsafe { scale_down(a, n, Word::MAX >> shift, inverse, a.add(last)) }
}

routines! {
    names [pa r0, pn r1, factor r2, m r3, u r4, w r5, k0 r6, k1 r7, last r8];
    section scale_down;

    /// Multiplies `a` by `factor + 1`, adds the multiple of `n` that clears the low word, and drops
    /// that. `last` is the last word of `a`.
    fn scale_down(a: *mut Word, n: *const Word, factor: Word, inverse: Word, last: *mut Word) {
        "   ldr last, [sp, #36]
            ldr u, [pa]
            ldm pn!, {w}
            movs k0, #0
            movs k1, #0
            umaal u, k0, u, factor
            muls m, u, m
            umaal u, k1, w, m
            b 3f
        2:  ldr u, [pa, #4]
            ldr w, [pn], #4
            umaal u, k0, u, factor
            umaal u, k1, w, m
            str u, [pa], #4
        3:  cmp pa, last
            bne 2b
            add k0, k1
            str k0, [pa]
            pop {r4-r11, pc}",
    }
}

/// As the portable [`square_loosely`](crate::arith::kernel::screening::square_loosely).
///
/// For `a < R`, the reduced square is below `R + n`. So its carry alone tells whether to subtract.
#[inline]
pub fn square_loosely(m: &Montgomery<'_>, a: &mut [Word], count: usize) {
    let (length, n) = (m.modulus().len(), m.modulus().as_ptr_range());
    if length < 2 || count == 0 {
        return portable::square_loosely(m, a, count);
    }
    m.with_buffer(|wide| {
        let (a, wide) = (a[..length].as_mut_ptr(), wide[..2 * length].as_mut_ptr());
        // SAFETY: `a` has the length of `n`, which is two words at least, and `wide` twice that.
        unsafe { loose_squares(a, wide, n.start, n.end, m.inverse(), count) }
    });
}

routines! {
    names [mask r0, u0 r1, u1 r2, w r3, pa r4, pw r5, pn r6, end r7];
    section loose_squares;

    /// Runs `count` squares, which is one at least, and subtracts `n` from each that carries.
    fn loose_squares(
        a: *mut Word, wide: *mut Word, n: *const Word, n_end: *const Word, inverse: Word, count: usize
    ) {
        "   ldr r4, [sp, #36]
            ldr r5, [sp, #40]
            push {r0-r4}
        1:  str r5, [sp, #60]
            ldm sp, {pa, pw, pn, end, r8}
            mov r0, pw
            mov r1, pa
            subs r2, end, pn
            add r2, pa",
        concat!("bl ", symbol!(square)),
        "   mov r0, pw
            mov r1, pn
            mov r2, r8
            mov r3, end",
        concat!("bl ", symbol!(clear_low)),
        "   negs mask, mask
            subs u0, end, pn            @ no borrow
            add pw, u0
            b 3f
        2:  ldm pw!, {u0}
            ldm pn!, {w}
            ands w, mask
            sbcs u0, w
            stm pa!, {u0}
            sub u0, end, pn
        3:  tst u0, #12
            bne 2b
            cbz u0, 5f
        4:  ldm pw!, {u0, u1, r8, r9}
            ldm pn!, {w, r10-r12}
            ands w, mask
            and r10, mask
            and r11, mask
            and r12, mask
            sbcs u0, w
            sbcs u1, r10
            sbcs r8, r11
            sbcs r9, r12
            stm pa!, {u0, u1, r8, r9}
            teq pn, end
            bne 4b
        5:  ldr r5, [sp, #60]
            subs r5, #1
            bne 1b
            add sp, #20
            pop {r4-r11, pc}",
    }
}

//! The exact test below 2^64. The verifier relies on it, so it stands alone and needs no scratch.
//!
//! It is the Baillie-PSW test with the extra strong Lucas test. Feitsma and Galway listed every
//! base-2 pseudoprime below 2^64, and none of them passes both halves.

use crate::arith::jacobi_u64;

/// Bit `i` is set if `i` is prime.
const PRIMES_BELOW_64: u64 = {
    let (mut mask, mut i) = (1 << 2 | 1 << 3 | 1 << 5 | 1 << 7, 11);
    while i < 64 {
        mask |= ((i % 3 != 0 && i % 5 != 0 && i % 7 != 0) as u64) << i;
        i += 2;
    }
    mask
};

/// Whether `n` is prime.
pub fn is_prime_u64(n: u64) -> bool {
    if n < 64 {
        return PRIMES_BELOW_64 >> n & 1 == 1;
    }
    let residue = (n % (2 * 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23)) as u32;
    let divides = |prime: &u8| residue.is_multiple_of(u32::from(*prime));
    if [2, 3, 5, 7, 11, 13, 17, 19, 23].iter().any(divides) {
        return false;
    }
    let ring = Ring64::new(n);
    ring.passes_strong_base_2() && ring.passes_extra_strong_lucas()
}

/// Reduced Montgomery residues modulo an odd `n` with `1 < n < 2^64 - 1`.
pub(super) struct Ring64 {
    n: u64,
    /// `1/n` modulo 2^64.
    inverse: u64,
    one: u64,
}

impl Ring64 {
    pub(super) fn new(n: u64) -> Self {
        // `n` is its own inverse modulo 8, and each Newton step doubles the bits that are right.
        let newton = |x: u64, _: u8| x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x)));
        Self {
            n,
            inverse: (0..5).fold(n, newton),
            one: n.wrapping_neg() % n,
        }
    }

    fn sub(&self, a: u64, b: u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(b);
        difference.wrapping_add(core::hint::select_unpredictable(borrow, self.n, 0))
    }

    fn add(&self, a: u64, b: u64) -> u64 {
        self.sub(a, self.n - b)
    }

    /// `a * b - c`.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    fn mul_sub(&self, a: u64, b: u64, c: u64) -> u64 {
        let (low, high) = a.carrying_mul(b, 0);
        // This multiple of `n` has the same low half as the product.
        let (_, multiple) = low.wrapping_mul(self.inverse).carrying_mul(self.n, 0);
        self.sub(self.sub(high, c), multiple)
    }

    /// With `n - 1 = d 2^s`: whether `2^d = 1`, or `2^(d 2^r) = -1` for some `r < s`.
    pub(super) fn passes_strong_base_2(&self) -> bool {
        let (s, mut x) = ((self.n - 1).trailing_zeros(), self.one);
        for i in (1..=self.n.ilog2()).rev() {
            let factor = core::hint::select_unpredictable(self.n >> i & 1 == 1, self.add(x, x), x);
            x = self.mul_sub(x, factor, 0);
            if (i == s && x == self.one) || (i <= s && x == self.n - self.one) {
                return true;
            }
        }
        false
    }

    /// With `n + 1 = d 2^s`, `Q = 1` and the least `P > 2` for which `P^2 - 4` has Jacobi symbol
    /// -1: whether `U(d) = 0` and `V(d) = ±2`, or `V(d 2^r) = 0` for some `r < s - 1`.
    pub(super) fn passes_extra_strong_lucas(&self) -> bool {
        let two = self.add(self.one, self.one);
        let (mut plain, mut p) = (3, self.add(two, self.one));
        // For a square the symbol is never -1, but it is 0 once P + 2 reaches a prime factor. The
        // square of that passed the test to base 2, so it is a Wieferich prime: 1093 or 3511.
        loop {
            match jacobi_u64(plain * plain - 4, self.n) {
                -1 => break,
                0 => return plain + 2 == self.n,
                _ => (plain, p) = (plain + 1, self.add(p, self.one)),
            }
        }
        let s = (self.n + 1).trailing_zeros();
        let d = (self.n + 1) >> s;
        let (mut low, mut high) = (two, p);
        for i in (0..=d.ilog2()).rev() {
            let bit = d >> i & 1 == 1;
            let half = core::hint::select_unpredictable(bit, high, low);
            let (odd, even) = (self.mul_sub(low, high, p), self.mul_sub(half, half, two));
            (low, high) = core::hint::select_unpredictable(bit, (odd, even), (even, odd));
        }
        // U(d) = 0 exactly if 2 V(d+1) = P V(d).
        if (low, high) == (two, p) || (low, high) == (self.n - two, self.sub(0, p)) {
            return true;
        }
        (1..s).any(|_| {
            let vanishes = low == 0;
            low = self.mul_sub(low, low, two);
            vanishes
        })
    }
}

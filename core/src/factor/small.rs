//! Number theory on machine integers. Nothing here needs scratch.

/// The greatest common divisor.
pub const fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// `a * b` modulo a non-zero `modulus`.
#[inline]
pub const fn mul_mod(a: u32, b: u32, modulus: u32) -> u32 {
    (a as u64 * b as u64 % modulus as u64) as u32
}

/// `base^exponent` modulo a non-zero `modulus`.
pub const fn pow_mod(mut base: u32, mut exponent: u32, modulus: u32) -> u32 {
    let mut power = 1 % modulus;
    while exponent != 0 {
        if exponent % 2 == 1 {
            power = mul_mod(power, base, modulus);
        }
        base = mul_mod(base, base, modulus);
        exponent /= 2;
    }
    power
}

/// 2, 3, 5 and then the numbers above 1 that are coprime to 30, up to 2^32: all primes among them.
pub fn wheel() -> impl Iterator<Item = u32> + Clone {
    /// The steps from 2 to 7, and then once round the wheel.
    const GAPS: [u8; 11] = [1, 2, 2, 4, 2, 4, 2, 4, 6, 2, 6];
    let mut spoke = 0;
    core::iter::successors(Some(2), move |candidate: &u32| {
        let gap = GAPS[spoke];
        spoke = if spoke == 10 { 3 } else { spoke + 1 };
        candidate.checked_add(gap.into())
    })
}

/// The primes that divide `n`, in order, each with its exponent. Zero has none.
pub fn prime_powers(mut n: u32) -> impl Iterator<Item = (u32, u32)> + Clone {
    let mut candidates = wheel();
    core::iter::from_fn(move || {
        if n < 2 {
            return None;
        }
        let stop = candidates.find(|&d| n.is_multiple_of(d) || d > n / d)?;
        let prime = if n.is_multiple_of(stop) { stop } else { n };
        let mut exponent = 0;
        while n.is_multiple_of(prime) {
            (n, exponent) = (n / prime, exponent + 1);
        }
        Some((prime, exponent))
    })
}

/// Euler's totient of `n`.
pub fn totient(n: u32) -> u32 {
    prime_powers(n).fold(n, |count, (prime, _)| count / prime * (prime - 1))
}

/// The multiplicative order of `a`, which must be coprime to the non-zero `modulus`.
pub fn order(a: u32, modulus: u32) -> u32 {
    let mut order = totient(modulus);
    for (prime, _) in prime_powers(order) {
        while order.is_multiple_of(prime) && pow_mod(a, order / prime, modulus) == 1 {
            order /= prime;
        }
    }
    order
}

/// The least generator of the units modulo `prime`.
pub fn primitive_root(prime: u32) -> u32 {
    let generates = |&g: &u32| order(g, prime) == prime - 1;
    (2..prime).find(generates).unwrap_or(1)
}

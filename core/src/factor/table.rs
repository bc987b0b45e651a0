//! The first primes, found at compile time.

/// [`SMALL_PRIMES`] holds every prime below this.
pub const SMALL_PRIME_BOUND: u32 = 1 << 10;

/// The primes below [`SMALL_PRIME_BOUND`], from 2 up.
pub static SMALL_PRIMES: [u16; 172] = first_primes();

/// The first `COUNT` primes, from 2 up. There are 6542 that fit.
pub const fn first_primes<const COUNT: usize>() -> [u16; COUNT] {
    let mut primes = [2; COUNT];
    let (mut found, mut candidate) = (1, 1);
    while found < COUNT {
        candidate += 2;
        let mut i = 0;
        while candidate % primes[i] != 0 && primes[i] < candidate / primes[i] {
            i += 1;
        }
        if candidate % primes[i] != 0 {
            primes[found] = candidate;
            found += 1;
        }
    }
    primes
}

/// The primes below [`SMALL_PRIME_BOUND`], from 2 up.
pub fn small_primes() -> impl Iterator<Item = u32> + Clone {
    SMALL_PRIMES.iter().map(|&prime| prime.into())
}

//! Four residues at a time modulo a prime just below 2^50, for number-theoretic transforms.

use bytemuck::{Pod, Zeroable};

use crate::Error;
use crate::arith::Scratch;

/// Four words, aligned for a vector register. All zeros are the residue 0 in every [`Field`].
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Quad(pub [u64; 4]);

impl Quad {
    /// Takes `count` quads that hold whatever was left in them, and up to one more for alignment.
    pub fn take<'a>(count: usize, cx: &mut Scratch<'a>) -> Result<&'a mut [Self], Error> {
        let (_, quads, _) = bytemuck::pod_align_to_mut(cx.take_dirty(4 * count + 3)?);
        quads.get_mut(..count).ok_or(Error::WorkspaceTooSmall)
    }

    /// The words of `quads`, in order.
    #[inline(always)]
    pub fn words(quads: &[Self]) -> &[u64] {
        bytemuck::cast_slice(quads)
    }
}

/// Roots of unity of order up to 2^32 are listed, from order 4.
const ORDERS: usize = 31;

/// A prime just below 2^50 that is 1 modulo 2^32.
pub struct Prime {
    value: u64,
    /// `2^112` over the prime.
    reciprocal: u64,
    roots: [[u64; ORDERS]; 2],
}

impl Prime {
    /// Finds the roots of unity from a quadratic `non_residue`.
    pub const fn new(value: u64, non_residue: u64) -> Self {
        let reciprocal = ((1 << 112) / value as u128) as u64;
        let mut prime = Self {
            value,
            reciprocal,
            roots: [[0; ORDERS]; 2],
        };
        let root = prime.pow(non_residue, value >> 32);
        let (mut pair, mut i) = ([root, prime.inverse(root)], ORDERS);
        while i > 0 {
            i -= 1;
            (prime.roots[0][i], prime.roots[1][i]) = (pair[0], pair[1]);
            pair = [prime.mul(pair[0], pair[0]), prime.mul(pair[1], pair[1])];
        }
        prime
    }

    /// The prime.
    pub const fn value(&self) -> u64 {
        self.value
    }

    /// `x` less the nearest multiple of the prime, or nearly so, for `x` below 2^102 in magnitude.
    #[inline(always)]
    const fn balance(&self, x: i128) -> i64 {
        let quotient = ((x >> 40) as i64 as i128 * self.reciprocal as i128 + (1 << 71)) >> 72;
        (x as i64).wrapping_sub((quotient as i64).wrapping_mul(self.value as i64))
    }

    /// The product of two numbers below 2^50.
    pub const fn mul(&self, a: u64, b: u64) -> u64 {
        let product = self.balance(a as i128 * b as i128);
        (product + (self.value as i64 & product >> 63)) as u64
    }

    const fn pow(&self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = 1;
        while exponent > 0 {
            power = self.mul(power, if exponent % 2 == 1 { base } else { 1 });
            (base, exponent) = (self.mul(base, base), exponent / 2);
        }
        power
    }

    /// `1/a`.
    pub const fn inverse(&self, a: u64) -> u64 {
        self.pow(a, self.value - 2)
    }

    /// `1/size`, for a power of two up to 2^32.
    pub const fn inverse_of_size(&self, size: usize) -> u64 {
        self.value - (self.value >> size.trailing_zeros())
    }

    /// Roots of order 4, 8, 16 and so on, each the square of the next, or their inverses.
    pub fn roots(&self, inverse: bool) -> &[u64; ORDERS] {
        &self.roots[usize::from(inverse)]
    }

    /// The product of the [`roots`](Self::roots) that the bits of `index` select.
    pub fn root(&self, index: usize) -> u64 {
        let selected = (0..ORDERS)
            .take_while(|i| index >> i > 0)
            .filter(|i| index >> i & 1 == 1);
        selected.fold(1, |product, i| self.mul(product, self.roots[0][i]))
    }
}

/// Arithmetic modulo one [`Prime`] on signed integers that are reduced only as far as they must
/// be. Bounds are on magnitudes, in multiples of the prime. No value may pass 4.
pub trait Field: Copy {
    /// Four integers, which mean the same in all fields of one type.
    type Lanes: Copy;

    /// Runs `job`, which should be inlined, where the instructions of this field are enabled.
    fn vectorised<T>(self, job: impl FnOnce() -> T) -> T;
    /// The residues of any four words, with the bound 0.6.
    fn enter(self, words: [u64; 4]) -> Self::Lanes;
    /// The words of integers that are not negative.
    fn leave(self, a: Self::Lanes) -> Quad;
    /// What [`store`](Self::store) made.
    fn load(self, quad: &Quad) -> Self::Lanes;
    /// The lanes as they are, for memory.
    fn store(self, a: Self::Lanes) -> Quad;
    /// One word of what [`store`](Self::store) made, in every lane.
    fn splat(self, word: u64) -> Self::Lanes;
    /// A number below the prime in every lane, with the bound 1/2.
    fn constant(self, value: u64) -> Self::Lanes;
    /// The sum.
    fn add(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// The difference.
    fn sub(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// The product, with the bound `1/2 + m/4` if the bounds multiply to `m`, which is at most 2.
    fn mul(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// The same residues with the bound 1/2.
    fn reduce(self, a: Self::Lanes) -> Self::Lanes;
    /// The least residues that are not negative, from a bound below 1.
    fn least(self, a: Self::Lanes) -> Self::Lanes;
    /// The even and the odd ones of eight lanes.
    fn unzip(self, a: Self::Lanes, b: Self::Lanes) -> [Self::Lanes; 2];
    /// Exchanges rows and lanes.
    fn transpose(self, rows: [Self::Lanes; 4]) -> [Self::Lanes; 4];
}

/// The field in plain integers.
#[derive(Clone, Copy)]
pub struct Portable(&'static Prime);

impl Portable {
    /// The field of `prime`.
    pub fn new(prime: &'static Prime) -> Self {
        Self(prime)
    }
}

#[inline(always)]
fn lanes(lane: impl Fn(usize) -> i64) -> [i64; 4] {
    [lane(0), lane(1), lane(2), lane(3)]
}

impl Field for Portable {
    type Lanes = [i64; 4];

    fn vectorised<T>(self, job: impl FnOnce() -> T) -> T {
        job()
    }

    fn enter(self, words: [u64; 4]) -> [i64; 4] {
        lanes(|i| self.0.balance(words[i].into()))
    }

    fn leave(self, a: [i64; 4]) -> Quad {
        self.store(a)
    }

    fn load(self, quad: &Quad) -> [i64; 4] {
        bytemuck::cast(quad.0)
    }

    fn store(self, a: [i64; 4]) -> Quad {
        Quad(bytemuck::cast(a))
    }

    fn splat(self, word: u64) -> [i64; 4] {
        [word as i64; 4]
    }

    fn constant(self, value: u64) -> [i64; 4] {
        [self.0.balance(value.into()); 4]
    }

    fn add(self, a: [i64; 4], b: [i64; 4]) -> [i64; 4] {
        lanes(|i| a[i] + b[i])
    }

    fn sub(self, a: [i64; 4], b: [i64; 4]) -> [i64; 4] {
        lanes(|i| a[i] - b[i])
    }

    fn mul(self, a: [i64; 4], b: [i64; 4]) -> [i64; 4] {
        lanes(|i| self.0.balance(i128::from(a[i]) * i128::from(b[i])))
    }

    fn reduce(self, a: [i64; 4]) -> [i64; 4] {
        // The prime is so near 2^50 that this passes 1/2 by little, and `mul` here has room for it.
        lanes(|i| a[i] - ((a[i] + (1 << 49)) >> 50) * self.0.value as i64)
    }

    fn least(self, a: [i64; 4]) -> [i64; 4] {
        lanes(|i| a[i] + (self.0.value as i64 & a[i] >> 63))
    }

    fn unzip(self, a: [i64; 4], b: [i64; 4]) -> [[i64; 4]; 2] {
        [[a[0], a[2], b[0], b[2]], [a[1], a[3], b[1], b[3]]]
    }

    fn transpose(self, rows: [[i64; 4]; 4]) -> [[i64; 4]; 4] {
        core::array::from_fn(|column| lanes(|row| rows[row][column]))
    }
}

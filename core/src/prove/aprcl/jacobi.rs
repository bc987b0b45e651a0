//! The test for one character.
//!
//! Let `chi` have prime conductor `q` and prime-power order `m`, both coprime to `n`, and let
//! `g(i)` be the Gauss sum of `chi^i`. A prime `n` has `g(1)^n / g(n) = chi(n)^-n` modulo `n`, and
//! the test is that this holds in a [`Cyclotomic`] image. No Gauss sum is computed, since with
//! `n = m * u + r`, `P(i) = g(1)^i / g(i)` and the Jacobi sums `J(a, b) = g(a) * g(b) / g(a + b)`,
//!
//! ```text
//! g(1)^n / g(n) = (chi(-1) * q * P(m - 1))^u * P(r)
//! P(1) = 1     P(2i) = P(i)^2 * J(i, i)     P(i + 1) = P(i) * J(i, 1)
//! ```
//!
//! All indices stay strictly between 0 and `m`, so no character is trivial, and the same formulas
//! serve every order. The result must be one particular power of `zeta`, coefficient for
//! coefficient: that its `m`-th power is 1 would prove nothing.

use bytemuck::{Pod, Zeroable};

use crate::Error;
use crate::algebra::cyclotomic::{Cyclotomic, MAX_ORDER};
use crate::arith::divide::WordDivisor;
use crate::arith::{Nat, Scratch, Word};
use crate::factor::small::primitive_root;

/// Table entries between two calls of [`Scratch::spend`].
const STRIDE: usize = 4096;

/// The character modulo the prime `q` that takes the least primitive root to `zeta` of order `m`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Character {
    pub q: u32,
    pub m: u32,
}

/// Scratch bytes that a test needs besides its ring elements.
pub const fn bytes(q: u32, m: usize) -> usize {
    q as usize + 4 * m * m + 32
}

/// The values of a character, as exponents of `zeta`.
struct Values<'a> {
    m: usize,
    /// Entry `i * m + j` counts the `x` with `chi(x) = zeta^i` and `chi(1 - x) = zeta^j`.
    pairs: &'a [u32],
    at_n: u32,
    is_odd: bool,
}

/// Sets `table[x]` to the exponent of `chi(x)`, for `0 < x < q`.
fn tabulate(
    table: &mut [u8],
    Character { q, m }: Character,
    cx: &Scratch<'_>,
) -> Result<(), Error> {
    let generator = primitive_root(q);
    if generator.checked_mul(q).is_none() {
        return Err(Error::SelfCheckFailed);
    }
    // The second half of the generator's powers are the negatives of the first.
    let (mut x, mut exponents) = (1, [0, (q - 1) / 2 % m]);
    for step in 0..q as usize / 2 {
        [table[x as usize], table[(q - x) as usize]] = exponents.map(|exponent| exponent as u8);
        exponents = exponents.map(|exponent| if exponent + 1 == m { 0 } else { exponent + 1 });
        x = x * generator % q;
        if step % STRIDE == 0 {
            cx.spend(8 * STRIDE)?;
        }
    }
    Ok(())
}

impl<'a> Values<'a> {
    fn new(character: Character, n: Nat<'_>, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let (q, m) = (character.q as usize, character.m as usize);
        let pairs = cx.take_as::<u32>(m * m)?;
        let mut cx = cx.scope();
        let table = cx.take_as::<u8>(q)?;
        tabulate(table, character, &cx)?;
        // As `x` rises from 2 to `q - 1`, `1 - x` falls from `q - 1` to 2.
        for (rising, falling) in table[2..].chunks(STRIDE).zip(table[2..].rchunks(STRIDE)) {
            for (&i, &j) in rising.iter().zip(falling.iter().rev()) {
                pairs[usize::from(i) * m + usize::from(j)] += 1;
            }
            cx.spend(2 * rising.len())?;
        }
        Ok(Self {
            m,
            pairs,
            at_n: table[n.rem_u32(character.q) as usize].into(),
            is_odd: table[q - 1] != 0,
        })
    }

    /// `J(a, b)`, the sum of `chi(x)^a * chi(1 - x)^b`, as the weight of each power of `zeta`.
    fn jacobi_sum(&self, a: usize, b: usize) -> [u32; MAX_ORDER] {
        let mut weights = [0; MAX_ORDER];
        for (i, row) in self.pairs.chunks_exact(self.m).enumerate() {
            let mut exponent = a * i % self.m;
            for count in row {
                weights[exponent] += count;
                exponent += b;
                exponent -= if exponent >= self.m { self.m } else { 0 };
            }
        }
        weights
    }

    /// `out = P(index)`, for `0 < index < m`.
    fn gauss_quotient(
        &self,
        out: &mut [Word],
        index: usize,
        image: &mut Cyclotomic<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let mut cx = cx.scope();
        let [sum] = image.ring.elements(&mut cx)?;
        image.ring.set_one(out);
        for bit in (0..index.ilog2()).rev() {
            let half = index >> (bit + 1);
            image.ring.square_assign(out);
            image.embed(sum, &self.jacobi_sum(half, half));
            image.ring.mul_assign(out, sum);
            if index >> bit & 1 == 1 {
                image.embed(sum, &self.jacobi_sum(2 * half, 1));
                image.ring.mul_assign(out, sum);
            }
            cx.spend(5 * image.ring.cost())?;
        }
        Ok(())
    }
}

/// Whether the characteristic `n` of `image` passes the test for `character`, whose order is that
/// of the image's root. Conductor and order are coprime to `n`.
pub fn passes(
    mut image: Cyclotomic<'_>,
    character: Character,
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let (mut cx, n, Character { q, m }) = (cx.scope(), image.ring.n(), character);
    let values = Values::new(character, n, &mut cx)?;
    let u = cx.copy(n.words())?;
    let r = WordDivisor::new(Word::from(m)).div_assign(u) as usize;
    let [base, power] = image.ring.elements(&mut cx)?;

    values.gauss_quotient(base, values.m - 1, &mut image, &mut cx)?;
    image
        .ring
        .mul_integer(base, if values.is_odd { -(q as i32) } else { q as i32 });
    image.ring.pow(power, base, Nat::new(u), &mut cx)?;
    values.gauss_quotient(base, r, &mut image, &mut cx)?;
    image.ring.mul_assign(power, base);
    Ok(power == image.root(values.at_n * (m - r as u32)))
}

//! Writes `4n = t^2 + dv^2`, which gives the orders `n + 1 -+ t` of the curves for `-d`.

use heapless::Vec;

use super::discriminant::{MAX_PRIMES, Product, signed_primes};
use crate::algebra::poly::{term, term_mut};
use crate::algebra::sqrt::SquareRoots;
use crate::arith::{Nat, Ring, Scratch, Word, jacobi_i64, limbs, words_for};
use crate::{Error, Evidence};

/// Words that hold any trace for `n`.
pub fn trace_words(n: Nat<'_>) -> usize {
    words_for(n.bits() / 2 + 2)
}

/// The first signed primes that are squares modulo `n`, each with a square root.
pub struct Basis<'a> {
    primes: &'a mut [i32],
    roots: &'a mut [Word],
    /// How many primes have their root.
    count: usize,
    /// How many are known to be squares.
    listed: usize,
}

impl<'a> Basis<'a> {
    /// An empty basis with room for `capacity` primes.
    pub fn new(ring: &Ring<'_>, capacity: usize, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        Ok(Self {
            primes: cx.take_as(capacity)?,
            roots: cx.take_dirty(capacity * ring.length())?,
            count: 0,
            listed: 0,
        })
    }

    /// The primes, by magnitude.
    pub fn primes(&self) -> &[i32] {
        &self.primes[..self.count]
    }

    /// The root of `prime`, if that is in the basis.
    pub fn root(&self, ring: &Ring<'_>, prime: i32) -> Option<&[Word]> {
        let index = self.primes().iter().position(|&other| other == prime)?;
        Some(term(ring, self.roots, index))
    }

    /// The first `count` primes that it can have, or as many as fit, whether they have a root yet or not.
    pub fn look_ahead(
        &mut self,
        n: Nat<'_>,
        count: usize,
        cx: &Scratch<'_>,
    ) -> Result<&[i32], Error> {
        let last = self.primes[..self.listed].last().copied().unwrap_or(0);
        for prime in signed_primes(last) {
            if self.listed >= count.min(self.primes.len()) {
                break;
            }
            self.primes[self.listed] = prime;
            self.listed += usize::from(jacobi_i64(prime.into(), n) == 1);
            cx.spend(8 * n.length() + 256)?;
        }
        Ok(&self.primes[..self.listed])
    }

    /// Grows to `count` of the primes ahead, unless `n` shows itself to be composite.
    pub fn extend(
        &mut self,
        ring: &Ring<'_>,
        square_roots: &SquareRoots<'_>,
        count: usize,
        cx: &mut Scratch<'_>,
    ) -> Result<Option<Evidence>, Error> {
        let known = core::mem::replace(&mut self.count, count);
        let (primes, modulus) = (&self.primes[known..self.count], ring.modulus());
        let roots = &mut self.roots[known * ring.length()..self.count * ring.length()];
        let (share, length) = (cx.batch_size(ring.n().bits()), ring.length());
        cx.for_each(roots, share * ring.length(), &|job, roots, cx| {
            let (cx, count) = (&mut cx.scope(), roots.len() / length);
            square_roots.of_small(
                &modulus.ring(cx)?,
                roots,
                &primes[job * share..][..count],
                cx,
            )
        })?;
        let missing = roots
            .chunks(ring.length())
            .position(|root| ring.is_zero(root));
        Ok(missing.map(|i| Evidence::Witness {
            test: "square root",
            value: primes[i].into(),
        }))
    }

    /// Sets the trace of each of `products` that has one in its run of [`trace_words`] words of
    /// `traces`, and zeroes the others.
    pub fn solve(
        &self,
        ring: &Ring<'_>,
        products: &[Product],
        traces: &mut [Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let mut cx = cx.scope();
        let (cornacchia, stride) = (Cornacchia::new(ring.n(), &mut cx)?, trace_words(ring.n()));
        let (modulus, roots) = (ring.modulus(), &*self.roots);
        let share = products.len().div_ceil(4 * cx.lanes() - 3).max(1);
        cx.for_each(traces, share * stride, &|job, traces, cx| {
            let cx = &mut cx.scope();
            let ring = modulus.ring(cx)?;
            let mut root = Prefixes::new(&ring, cx)?;
            for (product, out) in products[job * share..]
                .iter()
                .zip(traces.chunks_mut(stride))
            {
                let (mut cx, d) = (cx.scope(), product.magnitude);
                let trace = cornacchia.trace(d, root.of(&ring, roots, product), &mut cx)?;
                limbs::assign(out, trace.unwrap_or_default().words());
            }
            Ok(())
        })
    }
}

/// The plain products of the first roots of the last discriminant, from which the next starts.
struct Prefixes<'a> {
    products: &'a mut [Word],
    last: Product,
}

impl<'a> Prefixes<'a> {
    fn new(ring: &Ring<'_>, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let products = cx.take((MAX_PRIMES + 1) * ring.length())?;
        // A plain 1, so that each product with a residue is plain too.
        products[0] = 1;
        let last = Product::default();
        Ok(Self { products, last })
    }

    /// A square root of `product`.
    fn of(&mut self, ring: &Ring<'_>, roots: &[Word], product: &Product) -> Nat<'_> {
        let indices = product.indices();
        let pairs = indices.iter().zip(self.last.indices());
        let shared = pairs.take_while(|(a, b)| a == b).count();
        for (i, &index) in indices.iter().enumerate().skip(shared) {
            let (known, next) = self.products.split_at_mut((i + 1) * ring.length());
            let root = term(ring, roots, index.into());
            ring.mul(term_mut(ring, next, 0), term(ring, known, i), root);
        }
        self.last = *product;
        Nat::new(term(ring, self.products, indices.len()))
    }
}

/// Cornacchia's algorithm for one `n`.
struct Cornacchia<'a> {
    n: Nat<'a>,
    twice: Nat<'a>,
    /// `2 sqrt(n)`, rounded down.
    limit: Nat<'a>,
}

impl<'a> Cornacchia<'a> {
    fn new(n: Nat<'a>, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let (twice, four_times) = (cx.shl(n, 1)?, cx.shl(n, 2)?);
        let limit = cx.sqrt(four_times)?;
        Ok(Self { n, twice, limit })
    }

    /// The `t` for `-d`, given a square `root` of that modulo `n`.
    fn trace<'s>(
        &self,
        d: u32,
        mut root: Nat<'s>,
        cx: &mut Scratch<'s>,
    ) -> Result<Option<Nat<'s>>, Error> {
        if root.is_odd() != (d % 2 == 1) {
            root = cx.abs_diff(self.n, root)?;
        }
        let t = cx.remainder_up_to(self.twice, root, self.limit)?;
        Ok(partner(self.n, d, t, cx)?.map(|_| t))
    }
}

/// The `v` with `4n = t^2 + dv^2`, for a `t` of at most `2 sqrt(n)`.
fn partner<'s>(
    n: Nat<'_>,
    d: u32,
    t: Nat<'_>,
    cx: &mut Scratch<'s>,
) -> Result<Option<Nat<'s>>, Error> {
    let [n_rest, t_rest] = [n, t].map(|x| u64::from(x.rem_u32(d)));
    if !(t_rest * t_rest)
        .abs_diff(4 * n_rest)
        .is_multiple_of(d.into())
    {
        return Ok(None);
    }
    let (four_times, square) = (cx.shl(n, 2)?, cx.square(t)?);
    let rest = cx.abs_diff(four_times, square)?;
    let (quotient, _) = cx.div_rem(rest, Nat::new(&[Word::from(d)]))?;
    cx.sqrt_exact(quotient)
}

/// `t` and, for the discriminants -3 and -4, the traces of the other twists, all up to sign.
pub fn twists<'s>(
    n: Nat<'_>,
    d: u32,
    t: Nat<'s>,
    cx: &mut Scratch<'s>,
) -> Result<Vec<Nat<'s>, 3>, Error> {
    let v = if d <= 4 { partner(n, d, t, cx)? } else { None };
    Ok(match v {
        Some(v) if d == 3 => {
            let thrice = cx.mul(v, Nat::new(&[3]))?;
            let (sum, difference) = (cx.add(t, thrice)?, cx.abs_diff(t, thrice)?);
            Vec::from_array([t, cx.shr(sum, 1)?, cx.shr(difference, 1)?])
        }
        Some(v) => Vec::from_array([t, cx.shl(v, 1)?]),
        None => Vec::from_array([t]),
    })
}

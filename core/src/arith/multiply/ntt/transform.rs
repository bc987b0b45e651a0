//! The truncated transform modulo one prime, four coefficients at a time.
//!
//! Node `j` of a binary tree holds a polynomial `low + high X^h` modulo `X^2h - w^2`, where `w` is
//! root `j`. Its children `2j` and `2j + 1` hold `low + w high` and `low - w high`. The recursion
//! is as deep as the tree. Bounds on residues are in multiples of the prime: see [`Field`].

use super::Shape;
use crate::Error;
use crate::arith::Scratch;
use crate::arith::kernel::field::{Field, Prime, Quad};

/// The fewest quads in a block.
pub const SMALLEST: usize = 16;

/// A node of at most this many quads fits the first cache, and is done level by level.
const CACHED: usize = 512;

pub struct Transform<'a, F> {
    field: F,
    prime: &'a Prime,
    /// The root of each node, or its inverse.
    roots: &'a [Quad],
    cx: &'a Scratch<'a>,
}

/// Two levels down, given the roots of a node and its children. Keeps the bound 2.2.
#[inline(always)]
fn split<F: Field>(
    f: F,
    [a, b, c, d]: [F::Lanes; 4],
    [w, left, right]: [F::Lanes; 3],
) -> [F::Lanes; 4] {
    let (a, c, d) = (f.reduce(a), f.mul(c, w), f.mul(d, w));
    let (x, y) = (f.add(a, c), f.mul(f.add(b, d), left));
    let (z, t) = (f.sub(a, c), f.mul(f.sub(b, d), right));
    [f.add(x, y), f.sub(x, y), f.add(z, t), f.sub(z, t)]
}

/// Undoes [`split`] but for a factor 4, given the inverse roots. Keeps the bound 1.
#[inline(always)]
fn join<F: Field>(
    f: F,
    [a, b, c, d]: [F::Lanes; 4],
    [w, left, right]: [F::Lanes; 3],
) -> [F::Lanes; 4] {
    let (x, y) = (f.add(a, b), f.mul(f.sub(a, b), left));
    let (z, t) = (f.add(c, d), f.mul(f.sub(c, d), right));
    [
        f.reduce(f.add(x, z)),
        f.reduce(f.add(y, t)),
        f.mul(f.sub(x, z), w),
        f.mul(f.sub(y, t), w),
    ]
}

impl<'a, F: Field> Transform<'a, F> {
    /// Fills `roots`, of which a transform needs half as many as it has values.
    pub fn new(
        f: F,
        prime: &'a Prime,
        inverse: bool,
        roots: &'a mut [Quad],
        cx: &'a Scratch<'a>,
    ) -> Self {
        let basis = prime.roots(inverse);
        let first = [1, basis[0], basis[1], prime.mul(basis[0], basis[1])];
        f.vectorised(
            #[inline(always)]
            || {
                roots[0] = f.store(f.reduce(f.enter(first)));
                for level in 0..roots.len().next_power_of_two().ilog2() as usize {
                    let (step, (known, next)) =
                        (f.constant(basis[level + 2]), roots.split_at_mut(1 << level));
                    for (next, known) in next.iter_mut().zip(known) {
                        *next = f.store(f.reduce(f.mul(f.load(known), step)));
                    }
                }
            },
        );
        Self {
            field: f,
            prime,
            roots,
            cx,
        }
    }

    #[inline(always)]
    fn root(&self, node: usize) -> F::Lanes {
        self.field.splat(Quad::words(self.roots)[node])
    }

    /// Replaces the halves of `x`, a quad of each at a time.
    #[inline(always)]
    fn map_pairs(
        &self,
        low: &mut [Quad],
        high: &mut [Quad],
        map: impl Fn(F, F::Lanes, F::Lanes) -> [F::Lanes; 2],
    ) {
        let f = self.field;
        f.vectorised(
            #[inline(always)]
            || {
                for (low, high) in low.iter_mut().zip(high) {
                    let [a, b] = map(f, f.load(low), f.load(high));
                    (*low, *high) = (f.store(a), f.store(b));
                }
            },
        );
    }

    /// One level down or up. Either way the bound becomes 1.3 or, from 1, stays.
    fn one_level<const UP: bool>(&self, x: &mut [Quad], node: usize) {
        let ((low, high), w) = (x.split_at_mut(x.len() / 2), self.root(node));
        self.map_pairs(
            low,
            high,
            #[inline(always)]
            |f, a, b| match UP {
                true => [f.reduce(f.add(a, b)), f.mul(f.sub(a, b), w)],
                false => {
                    let (a, b) = (f.reduce(a), f.mul(b, w));
                    [f.add(a, b), f.sub(a, b)]
                }
            },
        );
    }

    /// Two levels down or up, in each node of `size` quads that `x` holds, from node `first` on.
    pub fn two_levels<const UP: bool>(&self, x: &mut [Quad], size: usize, first: usize) {
        let f = self.field;
        f.vectorised(
            #[inline(always)]
            || {
                for (x, node) in x.chunks_exact_mut(size).zip(first..) {
                    let roots = [
                        self.root(node),
                        self.root(2 * node),
                        self.root(2 * node + 1),
                    ];
                    let (low, high) = x.split_at_mut(size / 2);
                    let ((a, b), (c, d)) =
                        (low.split_at_mut(size / 4), high.split_at_mut(size / 4));
                    for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
                        let y = [f.load(a), f.load(b), f.load(c), f.load(d)];
                        let y = if UP {
                            join(f, y, roots)
                        } else {
                            split(f, y, roots)
                        };
                        (*a, *b, *c, *d) =
                            (f.store(y[0]), f.store(y[1]), f.store(y[2]), f.store(y[3]));
                    }
                }
            },
        );
    }

    /// The two levels within each quad, from node `first` on. Four nodes are turned to lie in one
    /// lane each, and their values stay in that order.
    fn last_levels<const UP: bool>(&self, x: &mut [Quad], first: usize) {
        let f = self.field;
        let roots = self.roots[first / 4..]
            .iter()
            .zip(self.roots[first / 2..].as_chunks().0);
        f.vectorised(
            #[inline(always)]
            || {
                for ([a, b, c, d], (w, [early, late])) in x.as_chunks_mut().0.iter_mut().zip(roots)
                {
                    let [left, right] = f.unzip(f.load(early), f.load(late));
                    let (y, roots) = (
                        [f.load(a), f.load(b), f.load(c), f.load(d)],
                        [f.load(w), left, right],
                    );
                    let y = if UP {
                        f.transpose(join(f, y, roots))
                    } else {
                        split(f, f.transpose(y), roots)
                    };
                    (*a, *b, *c, *d) = (f.store(y[0]), f.store(y[1]), f.store(y[2]), f.store(y[3]));
                }
            },
        );
    }

    /// From the polynomial of `node` to all its values.
    fn down(&self, x: &mut [Quad], node: usize) -> Result<(), Error> {
        let size = x.len();
        if size > CACHED {
            self.two_levels::<false>(x, size, node);
            let mut children = x.chunks_exact_mut(size / 4).zip(4 * node..);
            return children.try_for_each(|(x, node)| self.down(x, node));
        }
        let odd = size.ilog2() % 2;
        if odd == 1 {
            self.one_level::<false>(x, node);
        }
        for depth in (odd..size.ilog2()).step_by(2) {
            self.two_levels::<false>(x, size >> depth, node << depth);
        }
        self.last_levels::<false>(x, node * size);
        self.cx.spend(16 * size)
    }

    /// From all values of `node` to its polynomial times their number.
    fn up(&self, x: &mut [Quad], node: usize) -> Result<(), Error> {
        let size = x.len();
        if size > CACHED {
            let mut children = x.chunks_exact_mut(size / 4).zip(4 * node..);
            children.try_for_each(|(x, node)| self.up(x, node))?;
            self.two_levels::<true>(x, size, node);
            return Ok(());
        }
        let odd = size.ilog2() % 2;
        self.last_levels::<true>(x, node * size);
        for depth in (odd..size.ilog2()).step_by(2).rev() {
            self.two_levels::<true>(x, size >> depth, node << depth);
        }
        if odd == 1 {
            self.one_level::<true>(x, node);
        }
        self.cx.spend(16 * size)
    }

    /// Sets the used blocks of `x` to values of the polynomial whose coefficients are `words`.
    pub fn evaluate(&self, x: &mut [Quad], words: &[u64], shape: &Shape) -> Result<(), Error> {
        let (f, (whole, rest)) = (self.field, words.as_chunks());
        // A node as large as the polynomial holds it unchanged, so the levels above are copies.
        let size = (words.len().div_ceil(4).next_power_of_two()).max(shape.block);
        let last = core::array::from_fn(|i| rest.get(i).copied().unwrap_or(0));
        f.vectorised(
            #[inline(always)]
            || {
                for (x, &quad) in x.iter_mut().zip(whole) {
                    *x = f.store(f.enter(quad));
                }
                if let Some((partial, zeros)) = x[whole.len()..size].split_first_mut() {
                    *partial = f.store(f.enter(last));
                    zeros.fill(Quad::default());
                }
            },
        );
        for node in (0..shape.used.div_ceil(size)).rev() {
            if node > 0 {
                x.copy_within(..size, node * size);
            }
            self.down_to(
                &mut x[node * size..][..size],
                shape.used - node * size,
                node,
            )?;
        }
        Ok(())
    }

    /// Sets `x` to the values in `node` of the polynomial whose coefficients are `words`.
    pub fn evaluate_node(&self, x: &mut [Quad], words: &[u64], node: usize) -> Result<(), Error> {
        let (f, w) = (self.field, self.prime.root(node));
        x.fill(Quad::default());
        // Horner's rule in the power of `X` that is `w^2` here. It keeps the bound 1.3.
        for part in words.chunks(4 * x.len()).rev() {
            let (whole, rest) = part.as_chunks();
            let last = core::array::from_fn(|i| rest.get(i).copied().unwrap_or(0));
            f.vectorised(
                #[inline(always)]
                || {
                    let power = f.constant(self.prime.mul(w, w));
                    for (x, &quad) in x.iter_mut().zip(whole.iter().chain([&last])) {
                        *x = f.store(f.add(f.mul(f.load(x), power), f.enter(quad)));
                    }
                },
            );
        }
        self.down(x, node)
    }

    /// From the polynomial of `node` to its values in the first `used` quads.
    fn down_to(&self, x: &mut [Quad], used: usize, node: usize) -> Result<(), Error> {
        if used >= x.len() {
            return self.down(x, node);
        }
        self.one_level::<false>(x, node);
        let (left, right) = x.split_at_mut(x.len() / 2);
        if used > left.len() {
            self.down_to(right, used - left.len(), 2 * node + 1)?;
        }
        self.down_to(left, used, 2 * node)
    }

    /// From values in the first `used` quads, and coefficients in the others, to the coefficients
    /// in the first. Coefficients are scaled as by [`up`](Self::up) (van der Hoeven).
    pub fn interpolate(&self, x: &mut [Quad], used: usize, node: usize) -> Result<(), Error> {
        if used == x.len() {
            return self.up(x, node);
        }
        let half = x.len() / 2;
        let (low, high) = x.split_at_mut(half);
        let (w, by_two) = (
            self.field.constant(self.prime.root(node)),
            self.field.constant(self.prime.inverse_of_size(2)),
        );
        if used < half {
            self.map_pairs(
                &mut low[used..],
                &mut high[used..],
                #[inline(always)]
                |f, a, b| [f.mul(f.add(a, f.mul(b, w)), by_two), b],
            );
            self.interpolate(low, used, 2 * node)?;
            self.map_pairs(
                &mut low[..used],
                high,
                #[inline(always)]
                |f, left, b| [f.reduce(f.sub(f.add(left, left), f.mul(b, w))), b],
            );
            return Ok(());
        }
        let rest = used - half;
        self.up(low, 2 * node)?;
        self.map_pairs(
            &mut low[rest..],
            &mut high[rest..],
            #[inline(always)]
            |f, left, b| {
                let right = f.reduce(f.sub(left, f.mul(b, w)));
                [f.reduce(f.add(left, right)), right]
            },
        );
        if rest > 0 {
            self.interpolate(high, rest, 2 * node + 1)?;
            let inverse = self.root(node);
            self.map_pairs(
                &mut low[..rest],
                high,
                #[inline(always)]
                |f, left, right| {
                    [
                        f.reduce(f.add(left, right)),
                        f.mul(f.sub(left, right), inverse),
                    ]
                },
            );
        }
        Ok(())
    }
}

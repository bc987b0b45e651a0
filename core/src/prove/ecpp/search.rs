//! Finds the next link of a chain: an order for `n` that is a small number times a probable prime.
//!
//! Each round takes more square roots, admits dearer discriminants, and lowers the gain at which an
//! order is worth a test. What is found depends on `n` and the size of the workspace alone.

use core::ops::ControlFlow::{self, Break, Continue};

use super::chain::{Chain, Link};
use super::cm::{Size, class_number};
use super::cost::{CLASSICAL_BONUS, Costs, Reach};
use super::discriminant::{Discriminant, Product, Products};
use super::norm::{Basis, trace_words, twists};
use super::pool::{Filter, Pool};
use super::tables::Tables;
use crate::algebra::sqrt::SquareRoots;
use crate::arith::{Int, Nat, Ring, Scratch, WORD_BYTES};
use crate::{Error, Evidence};

/// Rounds after which a search gives way to another link before it.
const PATIENT_ROUNDS: u32 = Costs::USUAL_ROUNDS + 3;

/// Rounds in which a search with no link before it reaches every discriminant at every grade.
const ALL_ROUNDS: u32 = Costs::USUAL_ROUNDS + 48;

/// The most orders that one discriminant gives.
const MOST_ORDERS: usize = 6;

/// What the links of a chain must be like.
#[derive(Clone, Copy)]
pub struct Rules<'r> {
    /// The chain ends at the first number that has at most this many bits.
    pub floor: usize,
    /// Whether n-1 and n+1 steps are allowed.
    pub classical: bool,
    pub accept: &'r Filter<'r>,
}

/// How a search ended.
pub enum Outcome {
    /// The chain has another link.
    Linked,
    /// No order within reach is of use.
    DeadEnd,
    /// The chain's last number is composite.
    Composite(Evidence),
}

/// Extends `chain` by the link of this `rank`: the one that is found after so many others.
pub fn extend(
    chain: &mut Chain<'_>,
    rank: u32,
    rules: Rules<'_>,
    tables: &Tables<'_>,
    cx: &mut Scratch<'_>,
) -> Result<Outcome, Error> {
    let n = Nat::new(cx.copy(chain.last().words())?);
    let ring = Ring::new(n, cx)?;
    let square_roots = SquareRoots::new(&ring, cx)?;
    let share = cx.available() / 4;
    let primes = (share / (ring.length() + 1)).min(2 * n.bits() + 256);
    let mut basis = Basis::new(&ring, primes, cx)?;
    let mut search = Search::new(ring, rank, rules, tables, share, cx)?;
    let mut covered = None;
    let rounds = if chain.is_empty() {
        ALL_ROUNDS
    } else {
        PATIENT_ROUNDS
    };
    for round in 0..rounds {
        let mut reach = search.costs.reach(round, tables.limit(n.bits()));
        if let Some(evidence) = basis.extend(&ring, &square_roots, reach.primes, cx)? {
            return Ok(Outcome::Composite(evidence));
        }
        reach.primes = basis.primes().len();
        if let Break(index) = search.round(&basis, round, reach, covered, &mut cx.scope())? {
            super::cost::stat(0, 1);
            super::cost::stat(1, reach.primes);
            super::cost::stat(5, round as usize);
            search.link(index, rank, &basis, chain, cx)?;
            return Ok(Outcome::Linked);
        }
        covered = Some(reach);
    }
    Ok(Outcome::DeadEnd)
}

struct Search<'a> {
    ring: Ring<'a>,
    rules: Rules<'a>,
    tables: &'a Tables<'a>,
    costs: Costs,
    pool: Pool<'a>,
    /// Links that are still to be passed over.
    skip: u32,
}

impl<'a> Search<'a> {
    /// A search whose pool takes at most `words` words.
    fn new<'s: 'a>(
        ring: Ring<'s>,
        skip: u32,
        rules: Rules<'a>,
        tables: &'a Tables<'a>,
        words: usize,
        cx: &mut Scratch<'s>,
    ) -> Result<Self, Error> {
        let n = ring.n();
        let capacity = (words / Pool::entry_words(n)).clamp(2 * MOST_ORDERS, n.bits() + 64);
        let mut pool = Pool::new(n, capacity, cx)?;
        if rules.classical {
            pool.push(0, Nat::TWO.into(), CLASSICAL_BONUS);
            pool.push(0, Int::default(), CLASSICAL_BONUS);
        }
        Ok(Self {
            ring,
            rules,
            tables,
            costs: Costs::new(n, tables.smoothness(n.bits())),
            pool,
            skip,
        })
    }

    /// Collects the orders within `reach` that are not `covered`, and tests those worth it.
    /// Breaks with the place in the pool of the one that makes the link.
    fn round(
        &mut self,
        basis: &Basis<'_>,
        round: u32,
        reach: Reach,
        covered: Option<Reach>,
        cx: &mut Scratch<'_>,
    ) -> Result<ControlFlow<usize>, Error> {
        let stride = trace_words(self.ring.n());
        let words = stride + size_of::<Product>() / WORD_BYTES;
        let capacity = (cx.available() / 6 / words).clamp(1, self.ring.n().bits() / 2);
        let (batch, traces) = (cx.take_as(capacity)?, cx.take_dirty(capacity * stride)?);
        let mut products = Products::new(basis.primes(), reach.magnitude).peekable();
        while products.peek().is_some() {
            let mut count = 0;
            while let Some(product) = products.next_if(|_| count < capacity) {
                batch[count] = product;
                count += usize::from(self.is_new(&product, reach, covered));
                cx.spend(64)?;
            }
            super::cost::stat(4, count);
            basis.solve(
                &self.ring,
                &batch[..count],
                &mut traces[..count * stride],
                cx,
            )?;
            for (product, trace) in batch[..count].iter().zip(traces.chunks(stride)) {
                if self.pool.room() < MOST_ORDERS {
                    if let Break(index) = self.test(i32::MIN, cx)? {
                        return Ok(Break(index));
                    }
                    self.pool.clear();
                }
                self.collect(product, Nat::new(trace), &mut cx.scope())?;
            }
        }
        if round >= Costs::USUAL_ROUNDS {
            return self.test(i32::MIN, cx);
        }
        if self.pool.waiting() < self.costs.batch() {
            return Ok(Continue(()));
        }
        self.test(self.costs.threshold(reach.grade), cx)
    }

    /// Whether `product` is within `reach` and was not `covered` before.
    fn is_new(&self, product: &Product, reach: Reach, covered: Option<Reach>) -> bool {
        let (d, primes) = (product.magnitude, product.indices());
        // Beyond the table, a class number is only counted once its discriminant has given orders.
        let guess = || (d.isqrt() / 4).next_power_of_two();
        let class_number = self.tables.class_number(d).unwrap_or_else(guess);
        let degree = (class_number >> (primes.len() - 1)).max(1);
        let grade = self.costs.grade(degree);
        if grade > reach.grade {
            return false;
        }
        self.penalty(product, degree).is_some_and(|penalty| {
            let grade = grade + self.costs.surcharge(penalty);
            let within = |reach: Reach| {
                let largest = primes.last().map_or(0, |&index| usize::from(index));
                largest < reach.primes && d <= reach.magnitude && grade <= reach.grade
            };
            within(reach) && !covered.is_some_and(within)
        })
    }

    /// What the curve of `product` costs, unless it is beyond the workspace.
    fn penalty(&self, product: &Product, degree: u32) -> Option<i32> {
        if product.magnitude <= 4 {
            return Some(-CLASSICAL_BONUS / 3);
        }
        let size = Size::of(product.magnitude, product.indices().len(), degree);
        let fits = size.bytes(self.ring.n().bits()) <= self.tables.invariant_bytes;
        fits.then(|| self.costs.penalty(degree, &size))
    }

    /// Adds the orders of `product` to the pool, if its `trace` is not zero.
    fn collect<'s>(
        &mut self,
        product: &Product,
        trace: Nat<'s>,
        cx: &mut Scratch<'s>,
    ) -> Result<(), Error> {
        if trace.is_zero() {
            return Ok(());
        }
        let d = product.magnitude;
        let classes = self
            .tables
            .class_number(d)
            .map_or_else(|| class_number(d, cx), Ok)?;
        if let Some(penalty) = self.penalty(product, classes >> (product.indices().len() - 1)) {
            for trace in twists(self.ring.n(), d, trace, cx)? {
                self.pool.push(d, trace.into(), -penalty);
                self.pool.push(d, -Int::from(trace), -penalty);
            }
        }
        Ok(())
    }

    /// Strips the pool, and tests the orders that score above `threshold`.
    fn test(&mut self, threshold: i32, cx: &mut Scratch<'_>) -> Result<ControlFlow<usize>, Error> {
        self.pool.strip(self.tables, self.rules.accept, cx)?;
        while let Some(index) = self.pool.next_prime(threshold, cx)? {
            match self.skip.checked_sub(1) {
                Some(left) => self.skip = left,
                None => return Ok(Break(index)),
            }
        }
        Ok(Continue(()))
    }

    /// Adds the order at `index` to the chain, with the square roots that its curve will need.
    fn link(
        &self,
        index: usize,
        rank: u32,
        basis: &Basis<'_>,
        chain: &mut Chain<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (found, length) = (self.pool.candidate(index), self.ring.length());
        let discriminant = Discriminant::new(found.discriminant);
        let primes = discriminant.as_ref().map_or(&[][..], Discriminant::primes);
        let roots = cx.take(primes.len() * length)?;
        for (out, &prime) in roots.chunks_mut(length).zip(primes) {
            out.copy_from_slice(
                basis
                    .root(&self.ring, prime)
                    .ok_or(Error::SelfCheckFailed)?,
            );
        }
        chain.push(&Link {
            rank,
            discriminant: found.discriminant,
            trace: found.trace,
            q: found.q,
            roots,
        })
    }
}

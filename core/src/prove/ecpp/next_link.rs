//! Finds the next link of a chain: an order for `n` that is a small number times a probable prime.
//!
//! Each round takes more square roots, admits dearer discriminants, and lowers the gain at which an
//! order is worth a test. One that would add too few orders is left to the next. What is found depends on `n` and the size of the workspace alone.

use core::ops::ControlFlow::{self, Break, Continue};

use super::chain::{Chain, Link};
use super::cost::{Costs, Reach};
use super::discriminant::{Discriminant, Product, Products};
use super::norm::{Basis, trace_words, twists};
use super::pool::{Filter, Pool};
use super::supply::{Forecast, Supply};
use super::tables::Tables;
use crate::algebra::sqrt::SquareRoots;
use crate::arith::{IS_HOST, Int, Nat, Ring, Scratch, WORD_BYTES};
use crate::{Error, Evidence, Method};

/// Rounds after which a search gives way to another link before it.
const PATIENT_ROUNDS: usize = Costs::USUAL_ROUNDS + 3;

/// Rounds in which a search with no link before it reaches every discriminant at every grade.
const ALL_ROUNDS: usize = Costs::USUAL_ROUNDS + 24;

/// The most orders that one discriminant gives.
const MOST_ORDERS: usize = 6;

/// What the links of a chain must be like.
#[derive(Clone, Copy)]
pub struct Rules<'r> {
    /// The chain ends at the first number that has at most this many bits.
    pub floor: usize,
    /// What that number must be like.
    pub last: &'r Filter<'r>,
    /// Whether n-1 steps are allowed, and whether n+1 steps are.
    pub classical: [bool; 2],
    /// Whether the chain must have a curve step.
    pub needs_curve: bool,
    /// The level of compactness, or 0 for the quickest chain.
    pub compact: u8,
}

impl Rules<'_> {
    /// Whether a chain that has come down to `n` is finished.
    pub fn ends_at(&self, n: Nat<'_>) -> bool {
        n.bits() <= self.floor && (self.last)(n)
    }

    /// Whether a link may lead to `q`.
    fn allows(&self, q: Nat<'_>) -> bool {
        q.bits() > self.floor || (self.last)(q)
    }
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
    let primes = (share / (ring.length() + 1)).min(2 * n.bits().min(1 << 14) + 256);
    let mut basis = Basis::new(&ring, primes, cx)?;
    let mut forecast = Forecast::new(primes, cx)?;
    let rules = Rules {
        needs_curve: rules.needs_curve && chain.method() != Some(Method::Ecpp),
        ..rules
    };
    let mut search = LinkSearch::new(ring, rank, rules, tables, share, cx)?;
    let mut covered = Reach::default();
    let rounds = if chain.is_empty() {
        ALL_ROUNDS
    } else {
        PATIENT_ROUNDS
    };
    for round in 0..rounds {
        let (supply, rooted) = (&search.supply, basis.primes().len());
        let primes = match round {
            ..Costs::USUAL_ROUNDS => forecast.plan(round, supply, (n, &mut basis), cx)?,
            _ => Some(basis.look_ahead(n, supply.costs.horizon(rooted), cx)?.len()),
        };
        let Some(reach) = primes.map(|primes| supply.reach(round, primes)) else {
            continue;
        };
        // At the new price, orders that were passed over may be the better buy.
        let mut flow = Continue(());
        if !supply.costs.has_long_rounds() || round >= Costs::USUAL_ROUNDS {
            flow = search.choose(
                search.threshold(round, (reach.grade + covered.grade) / 2),
                cx,
            )?;
        }
        if flow.is_continue() {
            if let Some(evidence) = basis.extend(&ring, &square_roots, reach.primes, cx)? {
                return Ok(Outcome::Composite(evidence));
            }
            flow = search.round(&basis, round, reach, covered, &mut cx.scope())?;
        }
        if let Break(index) = flow {
            search.link(index, rank, &basis, chain, cx)?;
            return Ok(Outcome::Linked);
        }
        covered = reach;
    }
    Ok(Outcome::DeadEnd)
}

struct LinkSearch<'a> {
    ring: Ring<'a>,
    rules: Rules<'a>,
    tables: &'a Tables<'a>,
    supply: Supply<'a>,
    pool: Pool<'a>,
    /// Links that are still to be passed over.
    skip: u32,
}

impl<'a> LinkSearch<'a> {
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
        let supply = Supply::new(n, tables);
        let ample = (n.bits() + 64) << supply.costs.effort.doublings.min(5);
        let capacity = (words / Pool::entry_words(n)).clamp(2 * MOST_ORDERS, ample);
        let (mut pool, [minus, plus, _]) = (Pool::new(n, capacity, cx)?, supply.costs.bonuses());
        if rules.classical[0] {
            pool.push(0, Nat::TWO.into(), minus);
        }
        if rules.classical[1] {
            pool.push(0, Int::default(), plus);
        }
        Ok(Self {
            ring,
            rules,
            tables,
            supply,
            pool,
            skip,
        })
    }

    /// Collects the orders within `reach` that are not `covered`, and tests those worth it.
    /// Breaks with the place in the pool of the one that makes the link.
    fn round(
        &mut self,
        basis: &Basis<'_>,
        round: usize,
        reach: Reach,
        covered: Reach,
        cx: &mut Scratch<'_>,
    ) -> Result<ControlFlow<usize>, Error> {
        let stride = trace_words(self.ring.n());
        let words = stride + size_of::<Product>() / WORD_BYTES;
        let capacity = (cx.available() / 6 / words).clamp(1, 4 * self.ring.n().bits());
        let (batch, traces) = (cx.take_as(capacity)?, cx.take_dirty(capacity * stride)?);
        let mut products = Products::new(basis.primes(), reach.magnitude).peekable();
        while products.peek().is_some() {
            let count = self
                .supply
                .gather(batch, &mut products, [reach, covered], cx)?;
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
        if round + 1 < Costs::USUAL_ROUNDS && self.pool.waiting() < self.supply.costs.odds() / 2 {
            return Ok(Continue(()));
        }
        let costs = &self.supply.costs;
        let grade = costs.grade_of(round + usize::from(costs.has_long_rounds()));
        self.test(self.threshold(round, grade), cx)
    }

    /// The score above which orders are tested in this `round`, if more can be had at `grade`.
    fn threshold(&self, round: usize, grade: i32) -> i32 {
        match round {
            ..Costs::USUAL_ROUNDS => self.supply.costs.threshold(grade),
            _ => i32::MIN,
        }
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
        if let Some(penalty) = self.supply.exact_penalty(product, cx)? {
            for trace in twists(self.ring.n(), d, trace, cx)? {
                self.pool.push(d, trace.into(), -penalty);
                self.pool.push(d, -Int::from(trace), -penalty);
            }
        }
        Ok(())
    }

    /// Strips the pool, and tests the orders that score above `threshold`.
    fn test(&mut self, threshold: i32, cx: &mut Scratch<'_>) -> Result<ControlFlow<usize>, Error> {
        self.pool
            .strip(self.tables, &|q| self.rules.allows(q), cx)?;
        self.choose(threshold, cx)
    }

    /// Tests the stripped orders that score above `threshold`.
    fn choose(
        &mut self,
        threshold: i32,
        cx: &mut Scratch<'_>,
    ) -> Result<ControlFlow<usize>, Error> {
        let (rules, costs) = (self.rules, &self.supply.costs);
        if IS_HOST && rules.compact > 0 && threshold > i32::MIN {
            let attempt = |score: i32| costs.attempt(threshold - score);
            self.pool.split(&attempt, &|q| rules.allows(q), cx)?;
        }
        while let Some(index) = self.pool.next_prime(threshold, cx)? {
            let found = self.pool.candidate(index);
            if rules.needs_curve && found.discriminant == 0 && found.q.bits() <= rules.floor {
                continue;
            }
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

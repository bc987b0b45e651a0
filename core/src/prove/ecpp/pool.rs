//! The orders that a search has found: stripped in batches, split further if they are nearly good
//! enough, and tested from the best down.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};
use heapless::Vec;

use super::norm::trace_words;
use super::tables::Tables;
use crate::Error;
use crate::arith::{Int, Nat, Scratch, WORD_BYTES, Word, limbs, take_turn, words_for};
use crate::factor::split::Attempt;
use crate::probable::is_prime_u64;

/// Says whether a number may be the next in the chain, if it is prime.
pub type Filter<'f> = dyn Fn(Nat<'_>) -> bool + Sync + 'f;

/// The score of an order that is of no further use.
const SPENT: i32 = i32::MIN;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    discriminant: u32,
    negative: u16,
    /// Whether a larger factor has been looked for.
    was_split: u16,
    /// The gain in 16ths of a bit, once the order is stripped, less the cost of its curve.
    score: i32,
}

impl Entry {
    /// Scores an order for `n` of which `q` is left, where it had so many `bits`.
    fn shorten(&mut self, bits: usize, q: Nat<'_>, n: Nat<'_>, accept: &Filter<'_>) {
        self.score = match is_useful(q.bits(), n) && accept(q) {
            true => self.score + 16 * (bits - q.bits()) as i32,
            false => SPENT,
        };
    }
}

/// An order `n + 1 - trace` whose large factor `q` is probably prime.
pub struct Candidate<'a> {
    pub discriminant: u32,
    pub trace: Int<'a>,
    pub q: Nat<'a>,
}

/// A bounded list of orders for one `n`.
pub struct Pool<'a> {
    n: Nat<'a>,
    entries: &'a mut [Entry],
    traces: &'a mut [Word],
    orders: &'a mut [Word],
    count: usize,
    /// The first so many orders have lost their small factors.
    stripped: usize,
}

/// Whether a factor of `bits` bits is surely a proper one of an order for `n`, and large enough.
pub fn is_useful(bits: usize, n: Nat<'_>) -> bool {
    (n.bits() / 2 + 3..n.bits() - 1).contains(&bits)
}

fn order_words(n: Nat<'_>) -> usize {
    words_for(n.bits() + 1)
}

impl<'a> Pool<'a> {
    /// Words that one order takes.
    pub fn entry_words(n: Nat<'_>) -> usize {
        size_of::<Entry>().div_ceil(WORD_BYTES) + trace_words(n) + order_words(n)
    }

    /// An empty pool with room for `capacity` orders.
    pub fn new(n: Nat<'a>, capacity: usize, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        Ok(Self {
            n,
            entries: cx.take_as(capacity)?,
            traces: cx.take_dirty(capacity * trace_words(n))?,
            orders: cx.take_dirty(capacity * order_words(n))?,
            count: 0,
            stripped: 0,
        })
    }

    /// How many more orders fit.
    pub fn room(&self) -> usize {
        self.entries.len() - self.count
    }

    /// How many orders wait to be stripped.
    pub fn waiting(&self) -> usize {
        self.count - self.stripped
    }

    /// Forgets all orders.
    pub fn clear(&mut self) {
        (self.count, self.stripped) = (0, 0);
    }

    /// Adds the order `n + 1 - trace`, for which there is room, with a `bonus` to its score.
    pub fn push(&mut self, discriminant: u32, trace: Int<'_>, bonus: i32) {
        let (short, long) = (trace_words(self.n), order_words(self.n));
        let magnitude = trace.magnitude().words();
        limbs::assign(&mut self.traces[self.count * short..][..short], magnitude);
        let order = &mut self.orders[self.count * long..][..long];
        limbs::assign(order, self.n.words());
        limbs::add_word(order, 1);
        if trace.is_negative() {
            limbs::add_assign(order, magnitude);
        } else {
            limbs::sub_assign(order, magnitude);
        }
        self.entries[self.count] = Entry {
            discriminant,
            negative: trace.is_negative().into(),
            was_split: 0,
            score: bonus,
        };
        self.count += 1;
    }

    /// The order at `index`, which is stripped.
    pub fn candidate(&self, index: usize) -> Candidate<'_> {
        let (short, long) = (trace_words(self.n), order_words(self.n));
        let (entry, magnitude) = (self.entries[index], &self.traces[index * short..][..short]);
        Candidate {
            discriminant: entry.discriminant,
            trace: Int::new(entry.negative == 1, Nat::new(magnitude)),
            q: Nat::new(&self.orders[index * long..][..long]),
        }
    }

    /// Strips and scores the orders that wait.
    pub fn strip(
        &mut self,
        tables: &Tables<'_>,
        accept: &Filter<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (stride, bits) = (order_words(self.n), self.n.bits());
        let orders = &mut self.orders[self.stripped * stride..self.count * stride];
        tables
            .primorials
            .strip(orders, stride, tables.smoothness(bits), cx)?;
        let entries = &mut self.entries[self.stripped..];
        for (entry, q) in entries.iter_mut().zip(orders.chunks(stride).map(Nat::new)) {
            entry.shorten(bits, q, self.n, accept);
            // The filter may be slow, and has no hook of its own.
            cx.poll()?;
        }
        self.stripped = self.count;
        Ok(())
    }

    /// Looks for a factor beyond the smoothness bound in each stripped order, once, if `attempt` has
    /// a way for its score. Orders for which there is no scratch wait for the next call.
    pub fn split(
        &mut self,
        attempt: &(dyn Fn(i32) -> Option<Attempt> + Sync),
        accept: &Filter<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (cx, stride) = (&mut cx.scope(), order_words(self.n));
        let needed = Attempt::bytes(self.n.bits() + 1) / WORD_BYTES;
        let is_due = |&i: &usize| {
            let Entry {
                score, was_split, ..
            } = self.entries[i];
            was_split == 0 && score != SPENT && attempt(score).is_some()
        };
        let room = cx.available().saturating_sub(needed) / (stride + 1);
        let due = (0..self.stripped).filter(is_due).take(room);
        let places = cx.take_dirty(due.clone().count())?;
        places
            .iter_mut()
            .zip(due)
            .for_each(|(place, i)| *place = i as Word);
        let rests = cx.take_dirty(places.len() * stride)?;
        cx.for_each(rests, stride, &|job, rest, cx| {
            let (cx, i) = (&mut cx.scope(), places[job] as usize);
            let (q, attempt) = (self.candidate(i).q, attempt(self.entries[i].score));
            let factor = attempt.map_or(Ok(None), |attempt| attempt.run(q, cx))?;
            limbs::assign(rest, cx.div_rem(q, factor.unwrap_or(Nat::ONE))?.0.words());
            Ok(())
        })?;
        for (i, rest) in places.iter().map(|&i| i as usize).zip(rests.chunks(stride)) {
            let order = &mut self.orders[i * stride..][..stride];
            self.entries[i].was_split = 1;
            self.entries[i].shorten(Nat::new(order).bits(), Nat::new(rest), self.n, accept);
            order.copy_from_slice(rest);
            cx.poll()?;
        }
        Ok(())
    }

    /// Tests the stripped orders that score above `threshold`, from the best down, until one
    /// leaves a probable prime. No order is tested twice.
    pub fn next_prime(
        &mut self,
        threshold: i32,
        cx: &mut Scratch<'_>,
    ) -> Result<Option<usize>, Error> {
        let mut cx = cx.scope();
        let worthy = (0..self.stripped).filter(|&i| self.entries[i].score > threshold);
        let queue: &mut [u32] = cx.take_as(worthy.clone().count())?;
        queue
            .iter_mut()
            .zip(worthy)
            .for_each(|(slot, i)| *slot = i as u32);
        sort(queue, |i| (-self.entries[i as usize].score, i));
        let group = cx.batch_size(self.n.bits());
        // Each job takes the next group, whichever thread runs it, and notes the place after a prime.
        let (next, end) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let ends = cx.take(queue.len().div_ceil(group))?;
        cx.for_each(ends, 1, &|_, own, cx| {
            let start = take_turn(&next) * group;
            if start < end.load(Relaxed) {
                let places = queue.iter().skip(start).take(group);
                let factors = places.map(|&i| self.candidate(i as usize).q);
                if let Some(offset) = first_probable_prime(&factors.collect(), cx)? {
                    own[0] = (start + offset + 1) as Word;
                    end.store(start, Relaxed);
                }
            }
            Ok(())
        })?;
        let first = ends.iter().filter(|&&end| end != 0).min();
        let place = first.map_or(queue.len(), |&end| end as usize - 1);
        for &i in queue.iter().take(place + 1) {
            self.entries[i as usize].score = SPENT;
        }
        Ok(queue.get(place).map(|&i| i as usize))
    }
}

/// Shell's sort, which takes 4 KB less flash than the standard library's.
fn sort(places: &mut [u32], key: impl Fn(u32) -> (i32, u32)) {
    let mut gap = places.len();
    while gap > 1 {
        gap = (gap / 3) | 1;
        for mut i in gap..places.len() {
            while i >= gap && key(places[i]) < key(places[i - gap]) {
                places.swap(i, i - gap);
                i -= gap;
            }
        }
    }
}

/// Fermat's test is enough: a composite that passes it is found out at the next step.
fn first_probable_prime(
    numbers: &Vec<Nat<'_>, 4>,
    cx: &mut Scratch<'_>,
) -> Result<Option<usize>, Error> {
    let mut passes = [false; 4];
    cx.guess_fermat(numbers, &mut passes[..numbers.len()])?;
    let is_prime = |(q, passes): (&Nat<'_>, bool)| passes && q.to_u64().is_none_or(is_prime_u64);
    Ok(numbers.iter().zip(passes).position(is_prime))
}

#[test]
fn places_are_sorted_at_every_length() {
    let key = |i: u32| ((i * i % 37) as i32 - 18, i);
    for length in 0..100 {
        let mut places: std::vec::Vec<u32> = (0..length).collect();
        sort(&mut places, key);
        assert!(places.is_sorted_by(|&a, &b| key(a) < key(b)));
    }
}

/// The order is `2^20 p q`, where `p - 1` has no factor above 997.
#[test]
fn an_order_is_split_once_and_only_if_its_score_calls_for_it() {
    use crate::testing::*;
    let (p, q) = (2 * 997 * 991 * 983 * 15 + 1u64, random_prime(200, 1));
    assert!(is_prime_u64(p));
    let n = ((&q * p) << 20) - 1u8;
    with_scratch(|cx| {
        let tables = Tables::new(nat(&n).bits(), 0, cx).unwrap();
        let mut pool = Pool::new(nat(&n), 2, cx).unwrap();
        for bonus in [0, -1] {
            pool.push(0, Int::default(), bonus);
        }
        pool.strip(&tables, &|_| true, cx).unwrap();
        assert_eq!(pool.next_prime(16 * 20, cx), Ok(None));
        let attempt = |score: i32| (score >= 16 * 20).then_some(Attempt::PMinus1 { bound: 1000 });
        pool.split(&attempt, &|_| true, cx).unwrap();
        let left = [0, 1].map(|i| big(pool.candidate(i).q.words()));
        assert_eq!(left, [q.clone(), &q * p]);
        assert_eq!(pool.entries[0].score, 16 * (n.bits() - 200) as i32);
        pool.split(&|score| attempt(score).inspect(|_| panic!()), &|_| true, cx)
            .unwrap();
        assert_eq!(pool.next_prime(16 * 20, cx), Ok(Some(0)));
    });
}

//! The two phases of a proof: find the whole chain, then complete its links, which are independent.
//!
//! Where a number turns out composite, a search runs dry or a link has no witness, the descent
//! goes back and takes the next link that the search before it would have found.

use super::chain::{Chain, Link};
use super::journal::Journal;
use super::search::{self, Outcome, Rules};
use super::tables::Tables;
use super::witness::{self, Witness};
use crate::arith::{Nat, Scratch, Word};
use crate::probable::{Finding, screen};
use crate::prove::Checkpoint;
use crate::{Error, Verdict};

/// Parts of the work in each phase.
const SEARCHING: u32 = 8_000;
const COMPLETING: u32 = 2_000;

/// Below this size, a search's jobs are too short to hand to other threads.
const SHARED_BITS: usize = 400;

/// From this size on, witnesses are saved while others are still being found.
const LONG_BITS: usize = 3000;

/// A chain in which the verifier has accepted each link with its witness. Its first number is
/// prime if its last is, and a last one below 2^64 is prime.
pub struct Descent<'a> {
    chain: Chain<'a>,
    slots: &'a [Word],
}

impl Descent<'_> {
    /// The number that the chain comes down to.
    pub fn last(&self) -> Nat<'_> {
        self.chain.last()
    }

    /// Each number of the chain but the last, with its link and witness.
    pub fn steps(&self) -> impl Iterator<Item = (Nat<'_>, Link<'_>, Option<Witness<'_>>)> {
        let slots = self
            .slots
            .chunks(Witness::slot_words(self.chain.first().length()));
        self.chain
            .links()
            .zip(slots)
            .map(|((n, link), slot)| (n, link, Witness::load(slot)))
    }
}

/// What is done with a finished descent.
pub type Conclusion<'c> = dyn FnMut(&Descent<'_>, &mut Scratch<'_>) -> Result<(), Error> + 'c;

/// Descends from the odd `n` and hands the result to `conclude`, unless `n` is composite.
pub fn run<'s>(
    n: Nat<'s>,
    rules: Rules<'_>,
    checkpoint: Option<&'s dyn Checkpoint>,
    conclude: &mut Conclusion<'_>,
    cx: &mut Scratch<'s>,
) -> Finding {
    let (mut chain, mut rank) = (Chain::new(n, cx)?, 0);
    let journal = Journal::resume(checkpoint, &mut chain, rules.classical, cx)?;
    loop {
        let cx = &mut cx.scope();
        if let Some(evidence) = extend(&mut chain, rank, rules, journal, &mut cx.scope())? {
            return Ok(Some(evidence));
        }
        let slots = cx.take(chain.links().count() * Witness::slot_words(n.length()))?;
        let Some(depth) = complete(&chain, slots, journal, cx)? else {
            return conclude(&Descent { chain, slots }, cx).map(|()| None);
        };
        rank = chain.truncate(depth).map_or(0, |rank| rank + 1);
        if let Verdict::Composite(evidence) = screen(chain.last(), cx)? {
            match step_back(&mut chain) {
                Some(next) => rank = next,
                None => return Ok(Some(evidence)),
            }
        }
    }
}

/// Drops the last link, if there is one, and returns the rank of the one to take in its place.
fn step_back(chain: &mut Chain<'_>) -> Option<u32> {
    let depth = chain.links().count().checked_sub(1)?;
    chain.truncate(depth).map(|rank| rank + 1)
}

/// Extends `chain` down to the floor, first by the link of this `rank`, unless its first number
/// shows itself to be composite.
fn extend(
    chain: &mut Chain<'_>,
    mut rank: u32,
    rules: Rules<'_>,
    journal: Journal<'_>,
    cx: &mut Scratch<'_>,
) -> Finding {
    let top = chain.first().bits();
    let mut tables = Tables::new(top, cx)?;
    while chain.last().bits() > rules.floor {
        let bits = chain.last().bits();
        cx.report(share_above(bits, top, SEARCHING), SEARCHING + COMPLETING)?;
        let mut inner = if bits < SHARED_BITS {
            cx.alone()
        } else {
            cx.scope()
        };
        let evidence = match search::extend(chain, rank, rules, &tables, &mut inner)? {
            Outcome::Linked => {
                journal.save_link(chain, cx)?;
                rank = 0;
                continue;
            }
            Outcome::DeadEnd => None,
            Outcome::Composite(evidence) => Some(evidence),
        };
        match step_back(chain) {
            Some(next) => rank = next,
            None if evidence.is_none() && tables.deepen() => {}
            None => return evidence.map(Some).ok_or(Error::WorkspaceTooSmall),
        }
    }
    Ok(None)
}

/// Fills the zeroed `slots` with witnesses, or returns the depth of a link that has none.
fn complete(
    chain: &Chain<'_>,
    slots: &mut [Word],
    journal: Journal<'_>,
    cx: &mut Scratch<'_>,
) -> Result<Option<usize>, Error> {
    journal.restore_witnesses(slots, cx)?;
    let (top, stride) = (
        chain.first().bits(),
        Witness::slot_words(chain.first().length()),
    );
    let together = match cx.lanes() {
        1 => 1,
        lanes if top >= LONG_BITS => 8 * lanes,
        _ => slots.len().max(1),
    };
    for (group, slots) in slots.chunks_mut(together * stride).enumerate() {
        let first = group * together;
        let link = |index: usize| {
            chain
                .links()
                .nth(first + index)
                .ok_or(Error::SelfCheckFailed)
        };
        let done = share_above(link(0)?.0.bits(), top, COMPLETING);
        cx.report(SEARCHING + done, SEARCHING + COMPLETING)?;
        cx.for_each(slots, stride, &|index, slot, cx| {
            let (n, link) = link(index)?;
            fill(slot, n, &link, cx)
        })?;
        for (slot, depth) in slots.chunks(stride).zip(first..) {
            match Witness::load(slot) {
                Some(witness) => journal.save_witness(depth, &witness, cx)?,
                None => return Ok(Some(depth)),
            }
        }
    }
    Ok(None)
}

/// Leaves a witness without a flaw in `slot`, which may hold one already, or else zeroes it.
fn fill(slot: &mut [Word], n: Nat<'_>, link: &Link<'_>, cx: &mut Scratch<'_>) -> Result<(), Error> {
    if let Some(saved) = Witness::load(slot)
        && saved.flaw(n, link, cx)?.is_none()
    {
        return Ok(());
    }
    slot.fill(0);
    match witness::find(n, link, &mut cx.scope()) {
        Ok(Some(witness)) => witness.store(slot),
        // The memory for a curve was only an estimate. Another link may need less.
        Ok(None) => {}
        Err(Error::WorkspaceTooSmall) if link.discriminant > 4 => {}
        Err(error) => return Err(error),
    }
    Ok(())
}

/// How many of `parts` lie above `bits` in a chain from `top` bits. Work grows as the fourth power.
fn share_above(bits: usize, top: usize, parts: u32) -> u32 {
    let scale = |share: u32, _| (u64::from(share) * bits as u64 / top as u64) as u32;
    parts - (0..4).fold(parts, scale)
}

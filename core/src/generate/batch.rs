//! Fermat's test on several candidates at once, in vector lanes and on threads.

use super::screen;
use super::spec::PrimeSpec;
use crate::Error;
use crate::arith::kernel::Montgomery;
use crate::arith::secret::{FermatLanes, Secret, Wiped, reveal};
use crate::arith::{Scratch, Word, words_for};

/// Below this length a power takes less time than waking a thread.
const SPREAD_BITS: usize = 768;

/// Words in a slot, which holds a candidate `p`, and then `(p - 1)/2` if `p` is to be safe.
pub fn slot_words(spec: PrimeSpec) -> usize {
    words_for(spec.bits) << usize::from(spec.safe)
}

/// The numbers in `slot` that must be prime, the larger first.
pub fn members(spec: PrimeSpec, slot: &[Word]) -> heapless::Vec<Secret<'_>, 2> {
    let numbers = slot.chunks_exact(words_for(spec.bits)).zip(0..2);
    numbers
        .map(|(n, i)| Secret::new(n, spec.bits - i))
        .collect()
}

/// How many candidates are tested together.
#[derive(Clone, Copy)]
pub struct Batch {
    threads: usize,
    /// What tests four on each thread, in place of one.
    lanes: Option<FermatLanes>,
}

impl Batch {
    /// One at a time.
    pub const SINGLE: Self = Self {
        threads: 1,
        lanes: None,
    };

    /// Words of scratch that let one thread use its lanes on numbers of `bits` bits, beyond those
    /// that suffice without.
    pub const fn words_for_lanes(bits: usize) -> usize {
        match FermatLanes::words(bits) {
            0 => 0,
            words => words + 8 * words_for(bits),
        }
    }

    /// As many as `cx` has threads and memory for. A thread's workspace is as large as this one.
    pub fn widest(spec: PrimeSpec, cx: &Scratch<'_>) -> Self {
        let threads = if spec.bits < SPREAD_BITS {
            1
        } else {
            cx.lanes()
        };
        let wide = Self {
            threads,
            lanes: FermatLanes::new(spec.bits),
        };
        // The candidates' progression takes three numbers.
        let words = (wide.slots() + 3) * slot_words(spec) + FermatLanes::words(spec.bits);
        Self {
            threads,
            lanes: wide.lanes.filter(|_| words <= cx.available()),
        }
    }

    /// Candidates in the batch.
    pub fn slots(self) -> usize {
        self.threads * if self.lanes.is_some() { 4 } else { 1 }
    }

    /// Makes each candidate in `slots` even if it fails Fermat's test.
    pub fn strike_composites(
        self,
        spec: PrimeSpec,
        slots: &mut [Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        if self.threads == 1 {
            return self.strike_share(spec, slots, cx);
        }
        let length = words_for(spec.bits);
        let words = match self.lanes {
            Some(_) => FermatLanes::words(spec.bits),
            None => 5 * length + Montgomery::buffer_words(length),
        };
        cx.for_each(slots, slots.len() / self.threads, &|_, share, cx| {
            self.strike_share(spec, share, &mut Wiped::new(cx.scope().split(words)?))
        })
    }

    /// The same for the slots of one thread.
    fn strike_share(
        self,
        spec: PrimeSpec,
        slots: &mut [Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (words, mut passes) = (slot_words(spec), [true; 4]);
        if let Some(lanes) = self.lanes {
            let numbers = [0, 1, 2, 3].map(|i| Secret::new(&slots[i * words..], spec.bits));
            passes = lanes.run(numbers, cx)?.map(reveal);
        }
        for (slot, mut passes) in slots.chunks_exact_mut(words).zip(passes) {
            for &n in &members(spec, slot)[usize::from(self.lanes.is_some())..] {
                passes = passes && screen::passes_fermat(n, cx)?;
            }
            if !passes {
                slot[0] = 0;
            }
        }
        Ok(())
    }
}

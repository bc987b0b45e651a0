//! Memory by mark and release, and the meter that drives the progress hook.

use core::cell::Cell;
use core::ops::ControlFlow;

use bytemuck::Pod;
use zeroize::Zeroize;

use super::{Progress, WORD_BYTES, Word, Workers};
use crate::Error;

/// Word products between two calls of the hook.
const HOOK_INTERVAL: usize = 1 << 16;

/// Counts work done since the hook last ran.
#[derive(Default)]
pub(super) struct Meter {
    spent: Cell<usize>,
    progress: Cell<Progress>,
}

/// What the scopes of one call share. Each scope is a copy, so it holds just a pointer to this.
pub(super) struct Shared<'a> {
    pub meter: &'a Meter,
    pub hook: &'a dyn Fn(Progress) -> ControlFlow<()>,
    /// The workers, and what a scope shares that does without them.
    pub workers: Option<(&'a dyn Workers, &'a Shared<'a>)>,
}

/// The unused part of a workspace.
///
/// What is taken lives as long as the `Scratch` it came from. [`scope`](Self::scope) is the mark,
/// and the end of that borrow is the release. A function that takes `&mut Scratch<'a>` and returns
/// something of lifetime `'a` leaves just that behind; any other function leaves nothing.
pub struct Scratch<'a> {
    pub(super) free: &'a mut [Word],
    pub(super) shared: &'a Shared<'a>,
}

impl<'a> Scratch<'a> {
    /// A scratch over the same free memory. All that it takes is released when it goes.
    #[inline]
    pub fn scope(&mut self) -> Scratch<'_> {
        Scratch {
            free: self.free,
            shared: self.shared,
        }
    }

    /// Free words.
    #[inline]
    pub fn available(&self) -> usize {
        self.free.len()
    }

    /// Takes `words` zeroed words.
    #[inline]
    pub fn take(&mut self, words: usize) -> Result<&'a mut [Word], Error> {
        let taken = self.take_dirty(words)?;
        taken.fill(0);
        Ok(taken)
    }

    /// Takes `words` words that hold whatever was left in them.
    #[inline]
    pub fn take_dirty(&mut self, words: usize) -> Result<&'a mut [Word], Error> {
        self.free
            .split_off_mut(..words)
            .ok_or(Error::WorkspaceTooSmall)
    }

    /// Takes `K` zeroed slices of `words` words each.
    pub fn take_many<const K: usize>(
        &mut self,
        words: usize,
    ) -> Result<[&'a mut [Word]; K], Error> {
        let mut all = self.take(words.saturating_mul(K))?;
        Ok(core::array::from_fn(|_| {
            all.split_off_mut(..words).unwrap_or_default()
        }))
    }

    /// Takes a copy of `words`.
    #[inline]
    pub fn copy(&mut self, words: &[Word]) -> Result<&'a mut [Word], Error> {
        let copy = self.take_dirty(words.len())?;
        copy.copy_from_slice(words);
        Ok(copy)
    }

    /// Takes `count` zeroed values of a plain type.
    pub fn take_as<T: Pod>(&mut self, count: usize) -> Result<&'a mut [T], Error> {
        let padding = align_of::<T>().saturating_sub(WORD_BYTES);
        let bytes = count.saturating_mul(size_of::<T>()).saturating_add(padding);
        let words = self.take(bytes.div_ceil(WORD_BYTES))?;
        // By way of bytes, or only whole multiples of both sizes would be kept.
        let (_, values, _) = bytemuck::pod_align_to_mut::<u8, T>(bytemuck::cast_slice_mut(words));
        values.get_mut(..count).ok_or(Error::WorkspaceTooSmall)
    }

    /// Splits off a scratch of `words` words, which lives beside this one.
    pub fn split(&mut self, words: usize) -> Result<Scratch<'a>, Error> {
        Ok(Scratch {
            free: self.take_dirty(words)?,
            shared: self.shared,
        })
    }

    /// Overwrites all free memory, and so everything that has been released, with zeros.
    pub fn wipe(&mut self) {
        self.free.zeroize();
    }

    /// Accounts for work worth about `products` word products, and runs the hook when it is due.
    #[inline]
    pub fn spend(&self, products: usize) -> Result<(), Error> {
        let spent = self.shared.meter.spent.get().saturating_add(products);
        if spent < HOOK_INTERVAL {
            self.shared.meter.spent.set(spent);
            return Ok(());
        }
        self.poll()
    }

    /// Runs the hook now, and starts a new interval.
    #[cold]
    pub fn poll(&self) -> Result<(), Error> {
        self.shared.meter.spent.set(0);
        match (self.shared.hook)(self.shared.meter.progress.get()) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        }
    }

    /// Tells the hook that an estimated `done` out of `total` parts of the whole job are done.
    pub fn report(&self, done: u32, total: u32) -> Result<(), Error> {
        self.shared.meter.progress.set(Progress { done, total });
        self.poll()
    }
}

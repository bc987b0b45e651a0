//! The caller's random number generator, watched for failure.

use zeroize::Zeroize;

use crate::Error;
use crate::arith::secret::{is_equal, reveal};
use crate::arith::{Word, words_for};

/// Fills a buffer with random bytes, or fails.
pub type Source<'r> = &'r mut dyn FnMut(&mut [u8]) -> Result<(), Error>;

/// Words in the 64 bits that are compared at a time.
const BLOCK: usize = words_for(64);

/// Random words from a source that is refused as soon as it runs in a cycle.
///
/// Each block is compared with the one before, and with a landmark that moves to blocks 1, 2, 4, 8
/// and so on (Brent). A sound source is refused once in 2^63 blocks.
pub struct Entropy<'r> {
    source: Source<'r>,
    previous: [Word; BLOCK],
    landmark: [Word; BLOCK],
    blocks: u64,
}

impl<'r> Entropy<'r> {
    /// Watches `source`.
    pub fn new(source: Source<'r>) -> Self {
        Self {
            source,
            previous: [0; BLOCK],
            landmark: [0; BLOCK],
            blocks: 0,
        }
    }

    /// Fills `words`, which are whole blocks, by one call of the source. The number that they hold
    /// is the same at every word size and byte order.
    pub fn fill(&mut self, words: &mut [Word]) -> Result<(), Error> {
        (self.source)(bytemuck::cast_slice_mut(words))?;
        let mut repeats = 0.into();
        for block in words.as_chunks_mut::<BLOCK>().0 {
            *block = block.map(Word::from_le);
            repeats |= is_equal(block, &self.previous) | is_equal(block, &self.landmark);
            self.previous = *block;
            self.blocks += 1;
            if self.blocks.is_power_of_two() {
                self.landmark = *block;
            }
        }
        match reveal(repeats) {
            true => Err(Error::RngStuck),
            false => Ok(()),
        }
    }
}

impl Drop for Entropy<'_> {
    fn drop(&mut self) {
        self.previous.zeroize();
        self.landmark.zeroize();
    }
}

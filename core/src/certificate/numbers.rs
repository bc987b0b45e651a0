//! Lists of numbers, packed into words.

use crate::Error;
use crate::arith::{Int, Nat, Word, words_for};

/// A list of integers, which is its own iterator over their magnitudes.
///
/// Each is a head word, twice its length in words plus one if it is negative, and then its words.
#[derive(Clone, Copy, Debug, Default)]
pub struct Numbers<'a>(&'a [Word]);

impl<'a> Numbers<'a> {
    /// The list that `words` hold.
    pub fn new(words: &'a [Word]) -> Self {
        Self(words)
    }

    /// The head word of an integer of `length` words.
    pub(super) fn head(length: usize, negative: bool) -> Word {
        (2 * length + usize::from(negative)) as Word
    }

    /// Writes `number` at the start of `words`, and returns how many of them it took.
    pub fn pack(words: &mut [Word], number: Nat<'_>) -> Result<usize, Error> {
        let record = words.get_mut(..number.length() + 1);
        let record = record.ok_or(Error::WorkspaceTooSmall)?;
        record[0] = Self::head(number.length(), false);
        record[1..].copy_from_slice(number.words());
        Ok(record.len())
    }

    /// Words that hold any list of numbers above 2^64 whose product has at most `bits` bits.
    pub const fn words_for_factors(bits: usize) -> usize {
        // Each takes a head, and less than one word more than its share of the bits.
        words_for(bits) + 2 * (bits / 64)
    }

    /// Takes the first integer off the list.
    pub fn next_signed(&mut self) -> Option<Int<'a>> {
        let head = *self.0.split_off_first()?;
        let words = self.0.split_off(..(head / 2) as usize)?;
        Some(Int::new(head % 2 == 1, Nat::new(words)))
    }

    /// Takes the first `count` integers off the list.
    pub(super) fn split_off(&mut self, count: usize) -> Option<Self> {
        let all = self.0;
        for _ in 0..count {
            self.next()?;
        }
        Some(Self(&all[..all.len() - self.0.len()]))
    }
}

impl<'a> Iterator for Numbers<'a> {
    type Item = Nat<'a>;

    fn next(&mut self) -> Option<Nat<'a>> {
        self.next_signed().map(Int::magnitude)
    }
}

/// The stack of numbers that are yet to be proven. The next step is about the top one.
///
/// A step replaces its number by others whose product is about as large at most, so the size of
/// the stack is bounded by that of the first number, however many steps there are.
pub struct Claims<'a> {
    /// The index at which the list starts, unused words, and the list with the top first.
    words: &'a mut [Word],
}

impl<'a> Claims<'a> {
    /// Words that the stack needs in the proof of a number of `bits` bits.
    pub const fn words_for(bits: usize) -> usize {
        // A curve's order may exceed the number, but 2^30 steps would not add one bit.
        1 + Numbers::words_for_factors(bits + 2)
    }

    /// The stack at the start of a proof of `n`. It is empty if `n` is below 2^64.
    pub fn new(words: &'a mut [Word], n: Nat<'_>) -> Result<Self, Error> {
        let mut claims = Self { words };
        let start = claims.words.len();
        *claims.words.first_mut().ok_or(Error::WorkspaceTooSmall)? = start as Word;
        if n.to_u64().is_none() {
            let start = claims.make_room(start, 1 + n.length())?;
            Numbers::pack(&mut claims.words[start..], n)?;
        }
        Ok(claims)
    }

    /// The stack that was left in `words`.
    pub fn resume(words: &'a mut [Word]) -> Self {
        Self { words }
    }

    /// The numbers, from the top.
    pub fn pending(&self) -> Numbers<'_> {
        Numbers(&self.words[self.words[0] as usize..])
    }

    /// The number that the next step is about, or nothing if the proof is complete.
    pub fn top(&self) -> Option<Nat<'_>> {
        self.pending().next()
    }

    /// Replaces the top by the numbers that its step relies on, with the first of them on top.
    pub fn replace_top(&mut self, relied_on: Numbers<'_>) -> Result<(), Error> {
        let mut below = self.pending();
        below.next();
        let end = self.words.len() - below.0.len();
        let start = self.make_room(end, relied_on.0.len())?;
        self.words[start..end].copy_from_slice(relied_on.0);
        Ok(())
    }

    /// Makes the list start `length` words before `end`, and returns that place.
    fn make_room(&mut self, end: usize, length: usize) -> Result<usize, Error> {
        if length >= end {
            return Err(Error::WorkspaceTooSmall);
        }
        self.words[0] = (end - length) as Word;
        Ok(end - length)
    }
}

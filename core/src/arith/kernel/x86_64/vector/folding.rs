//! Montgomery products of public numbers in vectors, where reduction is a product with a table.
//!
//! Row `i` of the table is `2^(48 (i - 16)) mod n`. Adding each of the lowest 16 limbs of a number
//! times its row to the others divides the number by `2^768` modulo `n`, with no chain from one
//! limb to the next. This *fold* adds less than `2^52 n`.
//!
//! A *loose* residue is a factor of `V` vectors that is congruent to `x S`, where `S = 2^(192 V)`
//! is at least `2^64 n`, and whose magnitude is below `2^54 n`. Twice the product of two, folded
//! `V` vectors down, is below `2 (2^108 n^2 / S + 2^52 n + 1)`, and so is loose again.

use core::cell::Cell;

use super::super::loops::{pieces, unrolled};
use super::super::{addmul_row, strips};
use super::columns::{self, Carrier, LIMB_BITS, MOST_TERMS, Vector};
use super::doubles::Avx;
use super::words::{pack, unpack, vectors_for};
use crate::arith::limbs;

/// Vectors that one fold takes away.
const FOLDED: usize = MOST_TERMS / 4;

/// The most words in a modulus, which keeps columns within their bound.
pub const LONGEST: usize = 1024;

/// The start and width of each block of the table, whose rows follow one another in memory.
#[inline(always)]
fn blocks(vectors: usize) -> impl Iterator<Item = (usize, usize)> {
    pieces(vectors, |left| match left {
        ..=6 => left,
        7..=9 => 4,
        10 | 13 | 14 => 5,
        _ => 6,
    })
}

#[derive(Clone, Copy)]
pub struct Folding<'a> {
    avx: Avx,
    n: &'a [u64],
    inverse: u64,
    table: &'a [Vector],
    /// Shared by copies, like the buffer of the scalar kernel.
    work: &'a [Cell<Vector>],
}

/// The parts of the work area.
struct Work<'a> {
    factors: [&'a mut [Vector]; 2],
    columns: &'a mut [Vector],
}

impl<'a> Folding<'a> {
    /// Vectors in the table for a modulus of `length` words.
    pub const fn table_vectors(length: usize) -> usize {
        MOST_TERMS * vectors_for(length)
    }

    /// Vectors in the work area.
    pub const fn work_vectors(length: usize) -> usize {
        4 * vectors_for(length) + 5
    }

    /// Lays out the table and the work area in `memory`. `inverse` is `-1/n` modulo the word base.
    pub fn new(avx: Avx, n: &'a [u64], inverse: u64, memory: &'a mut [Vector]) -> Self {
        assert!(vectors_for(n.len()) >= FOLDED && n.len() <= LONGEST);
        let (table, work) = memory.split_at_mut(Self::table_vectors(n.len()));
        let work = &mut work[..Self::work_vectors(n.len())];
        Self::fill(avx, table, n, inverse, work);
        work.fill([0; 4]);
        let work = Cell::from_mut(work).as_slice_of_cells();
        Self {
            avx,
            n,
            inverse,
            table,
            work,
        }
    }

    fn fill(avx: Avx, table: &mut [Vector], n: &[u64], inverse: u64, work: &mut [Vector]) {
        let (length, vectors) = (n.len(), vectors_for(n.len()));
        let (row, power) = work.split_at_mut(vectors);
        let power = &mut power.as_flattened_mut()[..=length];
        limbs::assign(power, &[1]);
        avx.run(
            #[inline(always)]
            || {
                for i in (0..MOST_TERMS).rev() {
                    let factor = power[0].wrapping_mul(inverse) % (1 << LIMB_BITS);
                    power[length] = addmul_row(&mut power[..length], n, factor);
                    for j in 0..length {
                        power[j] = power[j] >> LIMB_BITS | power[j + 1] << (64 - LIMB_BITS);
                    }
                    unpack(avx, row, &power[..length]);
                    for (start, width) in blocks(vectors) {
                        table[start * MOST_TERMS + i * width..][..width]
                            .copy_from_slice(&row[start..][..width]);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn vectors(&self) -> usize {
        self.table.len() / MOST_TERMS
    }

    /// Words in a loose residue, with its zeros.
    #[inline]
    pub fn loose_words(&self) -> usize {
        4 * (self.vectors() + 2)
    }

    /// Lends the work area to `job`, which must not call this again.
    #[inline(always)]
    fn with_work<T>(&self, job: impl FnOnce(Work<'_>) -> T) -> T {
        self.avx.run(
            #[inline(always)]
            || {
                let start = self.work.as_ptr().cast::<Vector>().cast_mut();
                // SAFETY: cells may be written through a shared reference, and `Self` is not `Sync`.
                let all = unsafe { core::slice::from_raw_parts_mut(start, self.work.len()) };
                let (first, rest) = all.split_at_mut(self.vectors() + 2);
                let (second, columns) = rest.split_at_mut(self.vectors() + 2);
                job(Work {
                    factors: [first, second],
                    columns,
                })
            },
        )
    }

    /// Sets `columns` to the product of two factors with their zeros, or the square of one.
    #[inline(always)]
    fn product(&self, columns: &mut [Vector], a: &[Vector], b: Option<&[Vector]>) {
        let vectors = self.vectors();
        columns[2 * vectors] = [0; 4];
        match b {
            Some(b) => columns::mul(self.avx, columns, &a[1..=vectors], &b[..vectors + 2]),
            None => columns::square(self.avx, columns, &a[..vectors + 2]),
        }
    }

    /// Turns the next `count` vectors of `columns` into limbs in place, and carries on the rest.
    #[inline(always)]
    unsafe fn carry(&self, columns: *mut Vector, count: usize) {
        let mut carrier = Carrier::new(self.avx);
        // SAFETY: the caller has `count + 1` vectors there.
        unsafe {
            unrolled!(i < FOLDED => if i < count {
                *columns.add(i) = carrier.limbs(self.avx.integers(*columns.add(i)));
            });
            columns::add_to(
                columns.add(count),
                self.avx.integers([0; 4]).shift_in(carrier.carries()),
                self.avx,
            );
        }
    }

    /// Folds away the lowest `count` vectors, at most `V`. Returns `V + 1` vectors above them.
    #[inline(always)]
    fn fold<'c>(&self, columns: &'c mut [Vector], count: usize) -> &'c mut [Vector] {
        type AddRows = unsafe fn(Avx, *mut Vector, *const Vector, usize, *const Vector);
        const ADD_ROWS: [AddRows; 4] = [
            columns::add_rows::<3>,
            columns::add_rows::<4>,
            columns::add_rows::<5>,
            columns::add_rows::<6>,
        ];
        let vectors = self.vectors();
        let mut low = columns[..=count + vectors].as_mut_ptr();
        let (mut left, mut size) = (count, count.min(FOLDED));
        // SAFETY: a fold reaches `V + 1` vectors above those that it takes away, and a block of
        // the table has `MOST_TERMS` rows.
        unsafe {
            self.carry(low, size);
            while left > 0 {
                let (high, next) = (low.add(size), (left - size).min(FOLDED));
                for (start, width) in blocks(vectors) {
                    let rows = self
                        .table
                        .as_ptr()
                        .add(start * MOST_TERMS + (MOST_TERMS - 4 * size) * width);
                    ADD_ROWS[width - 3](self.avx, high.add(start), low, size, rows);
                    // The first block finishes the next fold's columns, which need not wait.
                    if start == 0 && next > 0 {
                        self.carry(high, next);
                    }
                }
                (low, left, size) = (high, left - size, next);
            }
        }
        &mut columns[count..=count + vectors]
    }

    /// Sets `out` to the number in `columns` over `2^(64 steps)` modulo `n`, for 1 to 3 steps.
    /// The number is within a few times `2^(64 steps) n` of zero.
    #[inline(always)]
    fn finish(&self, out: &mut [u64], columns: &mut [Vector], steps: usize) {
        let (n, length) = (self.n, self.n.len());
        let sum = &mut pack(self.avx, columns)[..=length + steps];
        // SAFETY: `sum` has `length + steps` words, and `avx` vouches for ADX too.
        let carry = unsafe {
            let reduce = [
                strips::reduce_short::<1>,
                strips::reduce_short::<2>,
                strips::reduce_short::<3>,
            ];
            reduce[steps - 1](sum.as_mut_ptr(), n.as_ptr(), length, self.inverse)
        };
        let mut top = sum[length + steps].wrapping_add(carry).cast_signed();
        let sum = &mut sum[steps..length + steps];
        while top < 0 {
            top += limbs::add_assign(sum, n).cast_signed();
        }
        while top > 0 || !limbs::is_less_vartime(sum, n) {
            top -= limbs::sub_assign(sum, n).cast_signed();
        }
        out.copy_from_slice(sum);
    }

    /// `out = a * b / R mod n` in words, as in the scalar kernel. Any of them may coincide.
    ///
    /// # Safety
    /// All are valid for the length of `n`.
    pub unsafe fn mul_words(&self, out: *mut u64, a: *const u64, b: *const u64) {
        let length = self.n.len();
        self.with_work(
            #[inline(always)]
            |Work {
                 factors: [x, y],
                 columns,
             }| {
                // SAFETY: the caller vouches for the lengths, and `out` is borrowed after the others.
                unsafe {
                    unpack(
                        self.avx,
                        &mut x[1..],
                        core::slice::from_raw_parts(a, length),
                    );
                    if a != b {
                        unpack(
                            self.avx,
                            &mut y[1..],
                            core::slice::from_raw_parts(b, length),
                        );
                    }
                    self.product(columns, x, (a != b).then_some(y));
                    let count = (length - 1) / 3;
                    let out = core::slice::from_raw_parts_mut(out, length);
                    self.finish(out, self.fold(columns, count), length - 3 * count);
                }
            },
        );
    }

    /// Sets `loose` to the number in `words`, which is below `n`.
    pub fn enter(&self, loose: &mut [u64], words: &[u64]) {
        loose.fill(0);
        self.avx.run(
            #[inline(always)]
            || unpack(self.avx, &mut loose.as_chunks_mut().0[1..], words),
        );
    }

    /// Sets `out` to the scalar kernel's form of a loose residue.
    pub fn leave(&self, out: &mut [u64], loose: &[u64]) {
        self.with_work(|work| self.leave_by(work.columns, out, loose));
    }

    fn leave_by(&self, columns: &mut [Vector], out: &mut [u64], loose: &[u64]) {
        let columns = &mut columns[..=self.vectors()];
        for (column, &limb) in columns.as_flattened_mut().iter_mut().zip(&loose[4..]) {
            *column = (f64::from_bits(limb) as i64).cast_unsigned();
        }
        self.avx.run(
            #[inline(always)]
            || self.finish(out, columns, 3 * self.vectors() - self.n.len()),
        );
    }

    /// Sets the limbs of `out` to the loose residue of the product in `columns`, times `2^shift`
    /// for a shift of 0 or 1.
    #[inline(always)]
    fn loosen(&self, out: &mut [Vector], columns: &mut [Vector], shift: u64) {
        let (mut carrier, vectors) = (Carrier::new(self.avx), self.vectors());
        // The limbs are congruent to the result modulo `S`, and differ from it by less than `S`.
        for (limbs, columns) in out[1..]
            .iter_mut()
            .zip(&self.fold(columns, vectors)[..vectors])
        {
            *limbs = carrier.limbs(
                self.avx
                    .integers(*columns)
                    .shift_left(self.avx.integers([shift; 4])),
            );
        }
    }

    /// Sets `out` to the product of loose residues. A missing `a` is `out`, and a missing `b` is `a`.
    pub fn mul_loose(&self, out: &mut [u64], a: Option<&[u64]>, b: Option<&[u64]>) {
        self.with_work(
            #[inline(always)]
            |Work { columns, .. }| {
                self.product(
                    columns,
                    a.unwrap_or(out).as_chunks().0,
                    b.map(|b| b.as_chunks().0),
                );
                let out = out.as_chunks_mut().0;
                (out[0], out[self.vectors() + 1]) = ([0; 4], [0; 4]);
                self.loosen(out, columns, 0);
            },
        );
    }

    /// Enters `words`, squares it for each of `bits`, doubles it for each that is set, and leaves.
    pub fn square_and_double<E>(
        &self,
        words: &mut [u64],
        bits: impl Iterator<Item = Result<bool, E>>,
    ) -> Result<(), E> {
        self.with_work(
            #[inline(always)]
            |Work {
                 factors: [power, _],
                 columns,
             }| {
                unpack(self.avx, &mut power[1..], words);
                for bit in bits {
                    self.product(columns, power, None);
                    self.loosen(power, columns, u64::from(bit?));
                }
                self.leave_by(columns, words, power.as_flattened());
                Ok(())
            },
        )
    }
}

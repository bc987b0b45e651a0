//! Shanks's baby steps and giant steps: which of a progression of candidates is a curve's order.

use super::curve::Curve;
use crate::Error;
use crate::arith::{Nat, Scratch, WORD_BYTES, Word};
use crate::probable::split_mix;

/// Points that share one inversion.
const LANES: usize = 128;

/// The numbers `first + k step` for `k` from 0 to `last`.
#[derive(Clone, Copy)]
pub struct Candidates<'a> {
    pub first: Nat<'a>,
    pub step: Nat<'a>,
    pub last: u64,
}

impl Candidates<'_> {
    /// Takes the candidate with the index `k`.
    pub fn nth<'s>(&self, k: u64, cx: &mut Scratch<'s>) -> Result<Nat<'s>, Error> {
        let k = cx.nat(k)?;
        let offset = cx.mul(self.step, k)?;
        cx.add(self.first, offset)
    }

    /// The number of baby steps that balances the giant steps.
    pub fn balanced(&self) -> u64 {
        (self.last / 2).isqrt() + 1
    }
}

/// The most baby steps for which the free scratch has room.
pub fn capacity(cx: &Scratch<'_>) -> u64 {
    (cx.available() * WORD_BYTES / 2 / Table::BYTES_PER_ENTRY) as u64
}

/// The index of the candidate that takes `point` to zero, if there is certainly just one.
///
/// A point of small order may leave several, or meet zero on the way. The answer is then none.
pub fn only_order(
    curve: &Curve<'_>,
    point: &[Word],
    candidates: Candidates<'_>,
    cx: &mut Scratch<'_>,
) -> Result<Option<u64>, Error> {
    let cx = &mut cx.scope();
    let m = candidates.balanced().min(capacity(cx)).max(1);
    let (centre, stride) = (candidates.nth(m, cx)?, cx.nat(2 * m + 1)?);
    let stride = cx.mul(stride, candidates.step)?;
    let mut multiple = |k: Nat<'_>| curve.multiple(point, k, cx);
    let (Some(baby), Some(giant), Some(start)) = (
        multiple(candidates.step)?,
        multiple(stride)?,
        multiple(centre)?,
    ) else {
        return Ok(None);
    };
    let mut table = Table::new(m as usize, cx)?;
    let mut whole = walk(curve, baby, baby, m, cx, &mut |j, x, _| {
        table.insert(x, j as u32 + 1);
        Ok(())
    })?;
    // Giant step i is the multiple by candidate k = m + i (2m + 1). If it has the `x` of baby
    // step j, then one of the candidates k - j and k + j takes the point to zero.
    let (mut found, mut count) = (None, 0);
    let giants = candidates.last / (2 * m + 1) + 1;
    let mut unsure = false;
    whole &= walk(curve, start, giant, giants, cx, &mut |i, x, cx| {
        let k = m + i * (2 * m + 1);
        let near = table.matches(x).flat_map(|j| [k - j, k + j]);
        for k in near.filter(|&k| k <= candidates.last) {
            let mut cx = cx.scope();
            match annihilates(curve, point, candidates.nth(k, &mut cx)?, &mut cx)? {
                Some(true) => (found, count) = (Some(k), count + 1),
                Some(false) => {}
                None => unsure = true,
            }
        }
        Ok(())
    })?;
    Ok(found.filter(|_| whole && !unsure && count == 1))
}

/// Whether `k point = 0`, unless a smaller multiple is zero too.
fn annihilates(
    curve: &Curve<'_>,
    point: &[Word],
    k: Nat<'_>,
    cx: &mut Scratch<'_>,
) -> Result<Option<bool>, Error> {
    let before = curve.multiple(point, cx.abs_diff(k, Nat::ONE)?, cx)?;
    Ok(before.map(|before| {
        curve.ring.negate(&mut before[curve.ring.length()..]);
        before == point
    }))
}

/// Takes the index and the `x` of a point.
type Visitor<'v> = dyn FnMut(u64, &[Word], &mut Scratch<'_>) -> Result<(), Error> + 'v;

/// Visits `start + i step` for each `i` below `count`. Returns false if it met zero instead.
fn walk(
    curve: &Curve<'_>,
    start: &[Word],
    step: &[Word],
    count: u64,
    cx: &mut Scratch<'_>,
    visit: &mut Visitor<'_>,
) -> Result<bool, Error> {
    let (cx, size) = (&mut cx.scope(), start.len());
    let lanes = LANES.min(count.isqrt().next_power_of_two() as usize);
    let (points, leap) = (cx.take_dirty(lanes * size)?, cx.copy(step)?);
    points[..size].copy_from_slice(start);
    for filled in (0..lanes.ilog2()).map(|i| size << i) {
        points.copy_within(..filled, filled);
        if !curve.translate(&mut points[filled..2 * filled], leap, cx)?
            || !curve.double(leap, cx)?
        {
            return Ok(false);
        }
    }
    for first in (0..count).step_by(lanes) {
        if first > 0 && !curve.translate(points, leap, cx)? {
            return Ok(false);
        }
        for (i, point) in (first..count).zip(points.chunks(size)) {
            visit(i, &point[..size / 2], cx)?;
        }
    }
    Ok(true)
}

/// A hash table from residues to positive numbers. It keeps only a fingerprint of each residue.
struct Table<'a>(&'a mut [[u32; 2]]);

impl<'a> Table<'a> {
    const BYTES_PER_ENTRY: usize = 2 * size_of::<[u32; 2]>();

    fn new(entries: usize, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        cx.take_as(2 * entries).map(Self)
    }

    /// The fingerprint of `x`, and the slots in which it may be, in order.
    fn probe(&self, x: &[Word]) -> (u32, impl Iterator<Item = usize> + use<>) {
        let low = Nat::new(&x[..x.len().min(8 / WORD_BYTES)]);
        let hash = split_mix(&mut low.to_u64().unwrap_or(0));
        let home = (((hash >> 32) * self.0.len() as u64) >> 32) as usize;
        (hash as u32, (home..self.0.len()).chain(0..home))
    }

    fn insert(&mut self, x: &[Word], value: u32) {
        let (fingerprint, mut slots) = self.probe(x);
        if let Some(free) = slots.find(|&slot| self.0[slot][1] == 0) {
            self.0[free] = [fingerprint, value];
        }
    }

    /// Every value that was inserted with `x`, and rarely another.
    fn matches(&self, x: &[Word]) -> impl Iterator<Item = u64> {
        let (fingerprint, slots) = self.probe(x);
        let run = slots
            .map(|slot| self.0[slot])
            .take_while(|entry| entry[1] != 0);
        run.filter(move |entry| entry[0] == fingerprint)
            .map(|entry| entry[1].into())
    }
}

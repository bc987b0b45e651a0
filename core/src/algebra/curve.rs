//! Multiples of a point on `y^2 = x^3 + ax + b` modulo a number that may be composite.
//!
//! A point is `(X : Y : Z)` with `x = X/Z^2` and `y = Y/Z^3`, and carries `W = aZ^4`. When `Z` is
//! a unit, `(X, Y)` is also an affine point on the isomorphic curve whose linear coefficient is
//! `W`. Orders are the same there, so nothing is ever divided by `Z`.
//!
//! # Why this is sound
//!
//! Take a prime `p > 3` that divides the modulus and leaves the curve non-singular. The formulas
//! below are the chord and tangent rules, and are right modulo `p` whenever the operands are finite
//! and the slope's denominator is not zero: `Y` in a doubling, and the difference `H` of the first
//! coordinates in an addition. Each operation multiplies `Z` by that very denominator, and `Z`
//! changes in no other way. So if `Z` is a unit at the end, then no denominator on the way was zero
//! modulo any `p`, every point was finite, and every formula was right. One gcd settles it all.

#[cfg(test)]
mod tests;

use crate::Error;
use crate::arith::{Nat, Ring, Scratch, Word, limbs};

/// Residues that an operation on points takes while it works.
const TEMPORARIES: usize = 3;

/// An affine point `(x, y)` on the curve with the linear coefficient `a`, as residues.
pub struct Point<'a> {
    /// The first coordinate.
    pub x: &'a mut [Word],
    /// The second coordinate.
    pub y: &'a mut [Word],
    /// The curve's linear coefficient. The point fixes its constant.
    pub a: &'a mut [Word],
}

/// What became of a claim that `k` times a point is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// It holds modulo every prime factor of the modulus.
    Divides,
    /// It is false modulo some prime factor, if the formulas held there.
    Differs,
    /// A smaller multiple is zero modulo some prime factor, so the formulas show nothing.
    Degenerate,
}

impl Point<'_> {
    /// Residues of scratch that the methods need. Each two more may buy a wider window.
    pub const SCRATCH_RESIDUES: usize = 3 + TEMPORARIES;

    /// Replaces the point by `k >= 1` times itself, on an isomorphic curve. Returns false, and
    /// leaves garbage, if that or a multiple on the way is zero modulo a factor of the modulus.
    pub fn multiply(
        &mut self,
        ring: &Ring<'_>,
        k: Nat<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<bool, Error> {
        let mut cx = cx.scope();
        let mut sum = Jacobian::new(ring, self, &mut cx)?;
        Ok(sum.multiply(k, &mut cx)?.is_some() && ring.is_unit(sum.z, &mut cx)?)
    }

    /// Whether `before + 1` times the point is zero, where `before >= 1`. Leaves garbage.
    ///
    /// Zero has no coordinates that could be trusted, so this compares the multiple before it,
    /// which is finite, with the negated point.
    pub fn order_divides_next(
        &mut self,
        ring: &Ring<'_>,
        before: Nat<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<Order, Error> {
        let mut cx = cx.scope();
        let mut sum = Jacobian::new(ring, self, &mut cx)?;
        let Some(table) = sum.multiply(before, &mut cx)? else {
            return Ok(Order::Degenerate);
        };
        if !ring.is_unit(sum.z, &mut cx)? {
            return Ok(Order::Degenerate);
        }
        let [run, rise, _] = temporaries(ring, &mut cx)?;
        sum.chord(run, rise, table, true);
        let opposite = ring.is_zero(run) && ring.is_zero(rise);
        Ok(if opposite {
            Order::Divides
        } else {
            Order::Differs
        })
    }
}

fn temporaries<'s>(
    ring: &Ring<'_>,
    cx: &mut Scratch<'s>,
) -> Result<[&'s mut [Word]; TEMPORARIES], Error> {
    let length = ring.length();
    let (first, others) = cx.take_dirty(TEMPORARIES * length)?.split_at_mut(length);
    let (second, third) = others.split_at_mut(length);
    Ok([first, second, third])
}

/// A point `(X : Y : Z)` and `W = aZ^4`.
struct Jacobian<'a> {
    ring: &'a Ring<'a>,
    x: &'a mut [Word],
    y: &'a mut [Word],
    z: &'a mut [Word],
    w: &'a mut [Word],
}

impl<'a> Jacobian<'a> {
    fn new<'s: 'a>(
        ring: &'a Ring<'a>,
        point: &'a mut Point<'_>,
        cx: &mut Scratch<'s>,
    ) -> Result<Self, Error> {
        Ok(Self {
            ring,
            x: point.x,
            y: point.y,
            z: cx.copy(ring.one())?,
            w: point.a,
        })
    }

    /// Multiplies a point with `Z = 1` by `k >= 1`. Returns the table of [`Self::odd_multiples`],
    /// on whose curve the result lies, or nothing if there is none.
    fn multiply<'s>(
        &mut self,
        k: Nat<'_>,
        cx: &mut Scratch<'s>,
    ) -> Result<Option<&'s [Word]>, Error> {
        let size = 2 * self.ring.length();
        let room = cx.available().saturating_sub(TEMPORARIES * size / 2);
        let width = window_width(k.bits(), room / size);
        let table = cx.take_dirty(size << (width - 2))?;
        if !self.odd_multiples(table, cx)? {
            return Ok(None);
        }
        let mut digits = SignedDigits::new(k, width);
        let entry = |digit: isize| &table[digit.unsigned_abs() / 2 * size..];
        let (mut place, first) = digits.next().ok_or(Error::SelfCheckFailed)?;
        self.load(entry(first));
        for (next, digit) in digits {
            (next..place).try_for_each(|_| self.double(cx))?;
            self.add(entry(digit), digit < 0, None, cx)?;
            place = next;
        }
        (0..place).try_for_each(|_| self.double(cx))?;
        Ok(Some(table))
    }

    /// Fills `table` with 1, 3, 5, ... times the point, as affine pairs on one isomorphic curve,
    /// and moves to that curve with `Z = 1`. Returns false if a multiple is not finite.
    fn odd_multiples(&mut self, table: &mut [Word], cx: &mut Scratch<'_>) -> Result<bool, Error> {
        let (ring, length) = (self.ring, self.ring.length());
        let (earlier, last) = table.split_at_mut(table.len() - 2 * length);
        if earlier.is_empty() {
            self.store(last);
            return Ok(true);
        }
        // Move to the curve on which twice the point is affine. The last entry holds that for now.
        self.store(earlier);
        self.double(cx)?;
        self.store(last);
        self.load(earlier);
        rescale(ring, self.x, self.y, self.z, cx)?;
        if !self.absorb_z(cx)? {
            return Ok(false);
        }
        // Each entry keeps its `Y`, and the `H` by which the next one's `Z` is larger.
        for entry in earlier.chunks_exact_mut(2 * length) {
            let (ratio, y) = entry.split_at_mut(length);
            y.copy_from_slice(self.y);
            self.add(last, false, Some(ratio), cx)?;
        }
        self.share_z(earlier, &last[..length], cx)?;
        self.store(last);
        self.absorb_z(cx)
    }

    /// Turns each entry `(H, Y)` into `(X, Y)` for the present `Z`, where `H` is by how much the
    /// affine `x` of the point that was added exceeded the entry's `X`, at the entry's own `Z`.
    fn share_z(&self, entries: &mut [Word], x: &[Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
        let (ring, mut cx) = (self.ring, cx.scope());
        let [added, ratio, power] = temporaries(ring, &mut cx)?;
        ring.square(added, self.z);
        ring.mul_assign(added, x);
        ratio.copy_from_slice(ring.one());
        for entry in entries.rchunks_exact_mut(2 * ring.length()) {
            let (h, y) = entry.split_at_mut(ring.length());
            ring.mul_assign(ratio, h);
            ring.square(power, ratio);
            ring.mul_assign(h, power);
            ring.negate(h);
            ring.add_assign(h, added);
            ring.mul_assign(power, ratio);
            ring.mul_assign(y, power);
            cx.spend(5 * ring.cost())?;
        }
        Ok(())
    }

    /// Moves to the isomorphic curve on which the point is affine, if `Z` is a unit.
    fn absorb_z(&mut self, cx: &mut Scratch<'_>) -> Result<bool, Error> {
        let finite = self.ring.is_unit(self.z, cx)?;
        self.z.copy_from_slice(self.ring.one());
        Ok(finite)
    }

    fn load(&mut self, pair: &[Word]) {
        let length = self.ring.length();
        self.x.copy_from_slice(&pair[..length]);
        self.y.copy_from_slice(&pair[length..2 * length]);
    }

    fn store(&self, pair: &mut [Word]) {
        let length = self.ring.length();
        pair[..length].copy_from_slice(self.x);
        pair[length..2 * length].copy_from_slice(self.y);
    }

    /// The tangent rule, with `M = (3X^2 + W)/2` and `S = XY^2`:
    /// `X' = M^2 - 2S`, `Y' = M(S - X') - Y^4`, `Z' = ZY` and `W' = WY^4`.
    fn double(&mut self, cx: &mut Scratch<'_>) -> Result<(), Error> {
        let (ring, mut cx) = (self.ring, cx.scope());
        let [m, s, power] = temporaries(ring, &mut cx)?;
        ring.mul_assign(self.z, self.y);
        ring.square(power, self.x);
        ring.add(m, power, self.w);
        ring.halve(m);
        ring.add_assign(m, power);
        ring.square(power, self.y);
        ring.mul(s, self.x, power);
        ring.square_assign(power);
        if !ring.is_zero(self.w) {
            ring.mul_assign(self.w, power);
        }
        ring.square(self.x, m);
        self.finish(m, s, power);
        cx.spend(8 * ring.cost())
    }

    /// The chord rule for an affine `pair` or its negative, with `V = XH^2`:
    /// `X' = R^2 - H^3 - 2V`, `Y' = R(V - X') - YH^3`, `Z' = ZH` and `W' = WH^4`.
    fn add(
        &mut self,
        pair: &[Word],
        negated: bool,
        ratio: Option<&mut [Word]>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (ring, mut cx) = (self.ring, cx.scope());
        let [h, r, v] = temporaries(ring, &mut cx)?;
        self.chord(h, r, pair, negated);
        if let Some(ratio) = ratio {
            ratio.copy_from_slice(h);
        }
        ring.mul_assign(self.z, h);
        ring.square(v, h);
        ring.mul_assign(h, v);
        ring.mul_assign(self.x, v);
        if !ring.is_zero(self.w) {
            ring.square_assign(v);
            ring.mul_assign(self.w, v);
        }
        v.copy_from_slice(self.x);
        ring.square(self.x, r);
        ring.sub_assign(self.x, h);
        ring.mul_assign(h, self.y);
        self.finish(r, v, h);
        cx.spend(13 * ring.cost())
    }

    /// What both rules end in: `X' = X - 2 anchor` and `Y' = slope (anchor - X') - offset`.
    fn finish(&mut self, slope: &[Word], anchor: &mut [Word], offset: &[Word]) {
        self.ring.sub_assign(self.x, anchor);
        self.ring.sub_assign(self.x, anchor);
        self.ring.sub_assign(anchor, self.x);
        self.ring.mul(self.y, slope, anchor);
        self.ring.sub_assign(self.y, offset);
    }

    /// The differences `H = xZ^2 - X` and `R = yZ^3 - Y` to an affine `pair` or its negative.
    fn chord(&self, h: &mut [Word], r: &mut [Word], pair: &[Word], negated: bool) {
        let (ring, length) = (self.ring, self.ring.length());
        ring.square(r, self.z);
        ring.mul(h, r, &pair[..length]);
        ring.sub_assign(h, self.x);
        ring.mul_assign(r, self.z);
        ring.mul_assign(r, &pair[length..2 * length]);
        if negated {
            ring.negate(r);
        }
        ring.sub_assign(r, self.y);
    }
}

/// `x *= z^2` and `y *= z^3`.
fn rescale(
    ring: &Ring<'_>,
    x: &mut [Word],
    y: &mut [Word],
    z: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let mut cx = cx.scope();
    let power = cx.take_dirty(ring.length())?;
    ring.square(power, z);
    ring.mul_assign(x, power);
    ring.mul_assign(power, z);
    ring.mul_assign(y, power);
    Ok(())
}

/// The window width that is cheapest for a scalar of `bits` bits, among those whose table of
/// `2^(width - 2)` points fits `entries`. A table entry costs about one and a half additions.
fn window_width(bits: usize, entries: usize) -> usize {
    let widths = (3..=8).filter(|width: &usize| 1 << (width - 2) <= entries);
    let cost = |width: usize| (3 << (width - 2)) + 2 * bits / (width + 1);
    let cheaper = |best: usize, width: usize| {
        if cost(width) < cost(best) {
            width
        } else {
            best
        }
    };
    widths.fold(2, cheaper)
}

/// Writes a number as a sum of `digit * 2^place` with odd digits below `2^(width - 1)` in
/// magnitude, from the top. The first digit is positive, and so is every sum of leading terms.
///
/// The number is the sum of `(bit(i - 1) - bit(i)) 2^i`. A window starts at each such term that is
/// not zero, and its terms add up to its bits read as a signed number, plus the bit below.
struct SignedDigits<'a> {
    k: Nat<'a>,
    width: usize,
    /// The terms below this place are yet to come.
    end: usize,
}

impl<'a> SignedDigits<'a> {
    fn new(k: Nat<'a>, width: usize) -> Self {
        let end = k.bits() + 1;
        Self { k, width, end }
    }

    fn bit_below(&self, place: usize) -> bool {
        place.checked_sub(1).is_some_and(|i| self.k.bit(i))
    }
}

impl Iterator for SignedDigits<'_> {
    type Item = (usize, isize);

    fn next(&mut self) -> Option<(usize, isize)> {
        let top = (0..self.end).rfind(|&i| self.k.bit(i) != self.bit_below(i))?;
        self.end = (top + 1).saturating_sub(self.width);
        let span = top - self.end;
        let low = limbs::word_at(self.k.words(), self.end) as isize & ((1 << span) - 1);
        let sign = isize::from(self.k.bit(top)) << span;
        let value = low - sign + isize::from(self.bit_below(self.end));
        let zeros = value.trailing_zeros();
        Some((self.end + zeros as usize, value >> zeros))
    }
}

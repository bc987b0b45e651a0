//! The ring `(Z/n)[T]/(f)` for a monic `f` with small integer coefficients.
//!
//! An element is its coefficients, lowest first, each as long as the modulus and fully reduced, so
//! equal elements have equal words. A coefficient `x` is stored as `x * R * W`, where `W` is the
//! word base: the extra word absorbs what sums of products and the reduction by `f` add. In
//! degree 1 there are no sums, and it is stored as `x * R`.

use crate::Error;
use crate::arith::divide::Divisor;
use crate::arith::power::{window_width, windows};
use crate::arith::{Nat, Ring, Scratch, WORD_BITS, Word, kernel, limbs};

/// The largest degree of an [`Extension`].
pub const MAX_DEGREE: usize = 30;

/// The coefficients of a monic polynomial, lowest first, without the leading 1.
pub type Monic = heapless::Vec<i32, MAX_DEGREE>;

/// `(Z/n)[T]/(f)`. Neither `n` nor `f` need be prime.
pub struct Extension<'a> {
    ring: Ring<'a>,
    f: &'a [i32],
    /// Row `i` holds `T^(degree + i)` modulo `f`, over the integers.
    folds: &'a [i64],
    /// The coefficient 1.
    one: &'a [Word],
    /// The `2 * degree - 1` coefficients of an unreduced product.
    sums: &'a mut [Word],
    /// Room for one coefficient and a word.
    spare: &'a mut [Word],
}

/// Fills `folds`. Returns `None` if a folded sum could exceed the `n^2 * W / 4` that
/// [`Ring::reduce_signed_sum`] allows.
fn tabulate_folds(folds: &mut [i64], f: &[i32]) -> Option<()> {
    let degree = f.len();
    let mut power = [0; MAX_DEGREE];
    power[degree - 1] = 1i64;
    // No unreduced coefficient exceeds `degree * n^2`, and no folded one `weight` times that.
    let mut weight = 1u64;
    for row in folds.chunks_exact_mut(degree) {
        let top = power[degree - 1];
        power.copy_within(..degree - 1, 1);
        power[0] = 0;
        for (x, &coefficient) in power.iter_mut().zip(f) {
            *x = x.checked_sub(top.checked_mul(coefficient.into())?)?;
        }
        row.copy_from_slice(&power[..degree]);
        weight = weight.checked_add(row.iter().map(|x| x.unsigned_abs()).max()?)?;
    }
    (weight.checked_mul(degree as u64)? <= 1 << (WORD_BITS - 2)).then_some(())
}

impl<'a> Extension<'a> {
    /// Scratch words that [`new`](Self::new) keeps, for a modulus of `length` words.
    pub const fn scratch_words(degree: usize, length: usize) -> usize {
        (degree * degree + 1) * (64 / WORD_BITS) + 2 * degree * (2 * length + 1)
    }

    /// The extension of `ring` by a root of `f`, unless `f` is constant or its coefficients are
    /// too large.
    pub fn new(ring: Ring<'a>, f: &'a Monic, cx: &mut Scratch<'a>) -> Result<Option<Self>, Error> {
        let degree = f.len();
        let folds = cx.take_as(degree.saturating_sub(1) * degree)?;
        if degree == 0 || tabulate_folds(folds, f).is_none() {
            return Ok(None);
        }
        let one = cx.copy(ring.one())?;
        if degree > 1 {
            Divisor::new(ring.n().words()).shift_in(one, 0);
        }
        Ok(Some(Self {
            ring,
            f,
            folds,
            one,
            sums: cx.take_dirty((2 * degree - 1) * ring.sum_length())?,
            spare: cx.take_dirty(ring.length() + 1)?,
        }))
    }

    /// The modulus.
    pub fn n(&self) -> Nat<'a> {
        self.ring.n()
    }

    /// The degree of `f`.
    pub fn degree(&self) -> usize {
        self.f.len()
    }

    /// Words in an element.
    pub fn length(&self) -> usize {
        self.degree() * self.ring.length()
    }

    /// What one product costs, for [`Scratch::spend`].
    pub fn cost(&self) -> usize {
        self.degree() * (self.degree() + 1) / 2 * self.ring.cost()
    }

    /// Takes `K` elements, all zero.
    pub fn elements<'s, const K: usize>(
        &self,
        cx: &mut Scratch<'s>,
    ) -> Result<[&'s mut [Word]; K], Error> {
        cx.take_many(self.length())
    }

    /// `out = 1`.
    pub fn set_one(&self, out: &mut [Word]) {
        limbs::assign(out, self.one);
    }

    /// `out = T + constant`.
    pub fn set_linear(&mut self, out: &mut [Word], constant: i32) {
        out.fill(0);
        match self.f {
            [root] => self.add_integer(out, -root),
            _ => limbs::assign(&mut out[self.one.len()..], self.one),
        }
        self.add_integer(out, constant);
    }

    /// `a += integer`.
    pub fn add_integer(&mut self, a: &mut [Word], integer: i32) {
        let term = &mut self.spare[1..];
        term.copy_from_slice(self.one);
        self.ring.mul_i32(term, integer);
        self.ring.add_assign(&mut a[..term.len()], term);
    }

    /// `a *= integer`.
    pub fn mul_integer(&self, a: &mut [Word], integer: i32) {
        for coefficient in a.chunks_exact_mut(self.ring.length()) {
            self.ring.mul_i32(coefficient, integer);
        }
    }

    /// `out` is the sum of `elements`, each times its weight. The weights add up to less than 2^32.
    pub fn combine(&mut self, out: &mut [Word], elements: &[Word], weights: &[u32]) {
        let (length, stride) = (self.ring.length(), self.length());
        let divisor = Divisor::new(self.n().words());
        for (i, sum) in out.chunks_exact_mut(length).enumerate() {
            sum.fill(0);
            let mut top = 0;
            for (element, &weight) in elements.chunks_exact(stride).zip(weights) {
                top +=
                    kernel::addmul_row(sum, &element[i * length..][..length], Word::from(weight));
            }
            divisor.step(top, sum);
        }
    }

    /// `a *= b`.
    pub fn mul_assign(&mut self, a: &mut [Word], b: &[Word]) {
        let (length, width) = (self.ring.length(), self.ring.sum_length());
        if self.degree() == 1 {
            return self.ring.mul_assign(a, b);
        }
        self.sums.fill(0);
        for (i, x) in a.chunks_exact(length).enumerate() {
            let sums = self.sums[i * width..].chunks_exact_mut(width);
            for (sum, y) in sums.zip(b.chunks_exact(length)) {
                self.ring.accumulate(sum, x, y);
            }
        }
        self.reduce(a);
    }

    /// `a = a^2`. Each cross product is taken once.
    pub fn square_assign(&mut self, a: &mut [Word]) {
        let (length, width) = (self.ring.length(), self.ring.sum_length());
        if self.degree() == 1 {
            return self.ring.square_assign(a);
        }
        self.sums.fill(0);
        let twice = &mut self.spare[..length];
        for (i, x) in a.chunks_exact(length).enumerate() {
            self.ring
                .accumulate_square(&mut self.sums[2 * i * width..][..width], x);
            if i > 0 {
                self.ring.add(twice, x, x);
            }
            let sums = self.sums[i * width..].chunks_exact_mut(width);
            for (sum, y) in sums.zip(a[..i * length].chunks_exact(length)) {
                self.ring.accumulate(sum, twice, y);
            }
        }
        self.reduce(a);
    }

    /// Reduces the sums by `f` over the integers, and then each that is left by `n`, once.
    fn reduce(&mut self, out: &mut [Word]) {
        let (degree, width) = (self.degree(), self.ring.sum_length());
        let (low, high) = self.sums.split_at_mut(degree * width);
        let outputs = out.chunks_exact_mut(self.ring.length());
        for (i, (sum, out)) in low.chunks_exact_mut(width).zip(outputs).enumerate() {
            for (term, row) in high
                .chunks_exact(width)
                .zip(self.folds.chunks_exact(degree))
            {
                // Carries out of the top word are dropped: the sum is in two's complement.
                match row[i] {
                    0 => 0,
                    1 => limbs::add_assign(sum, term),
                    -1 => limbs::sub_assign(sum, term),
                    factor @ 2.. => kernel::addmul_row(sum, term, factor as Word),
                    factor => kernel::submul_row(sum, term, factor.unsigned_abs() as Word),
                };
            }
            self.ring.reduce_signed_sum(out, sum);
        }
    }

    /// `out = base^exponent`. Free scratch buys a wider window; one element is needed.
    pub fn pow(
        &mut self,
        out: &mut [Word],
        base: &[Word],
        exponent: Nat<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        if self.degree() == 1 {
            return self.ring.pow(out, base, exponent, cx);
        }
        let (mut cx, length) = (cx.scope(), self.length());
        let width = window_width(exponent.bits(), cx.available() / length);
        let odd_powers = cx.take_dirty(length << (width - 1))?;
        odd_powers[..length].copy_from_slice(base);
        out.copy_from_slice(base);
        self.square_assign(out);
        self.extend_progression(odd_powers, out, &cx)?;
        let power = |i: usize| &odd_powers[i * length..][..length];
        let mut windows = windows(exponent, width);
        limbs::assign(
            out,
            windows.next().and_then(|w| w.1).map_or(self.one, power),
        );
        for (squarings, index) in windows {
            for _ in 0..squarings {
                self.square_assign(out);
                cx.spend(self.cost())?;
            }
            if let Some(index) = index {
                self.mul_assign(out, power(index));
            }
        }
        Ok(())
    }

    /// Sets each element of `terms` after the first to the one before it times `ratio`.
    pub fn extend_progression(
        &mut self,
        terms: &mut [Word],
        ratio: &[Word],
        cx: &Scratch<'_>,
    ) -> Result<(), Error> {
        let length = self.length();
        for start in (length..terms.len()).step_by(length) {
            terms.copy_within(start - length..start, start);
            self.mul_assign(&mut terms[start..][..length], ratio);
            cx.spend(2 * self.cost())?;
        }
        Ok(())
    }

    /// `out = a(image)`, reading `a` as a polynomial in `T`.
    pub fn substitute(
        &mut self,
        out: &mut [Word],
        a: &[Word],
        image: &[Word],
        cx: &Scratch<'_>,
    ) -> Result<(), Error> {
        let length = self.ring.length();
        let (lower, leading) = a.split_at(a.len() - length);
        limbs::assign(out, leading);
        for coefficient in lower.chunks_exact(length).rev() {
            self.mul_assign(out, image);
            self.ring.add_assign(&mut out[..length], coefficient);
            cx.spend(2 * self.cost())?;
        }
        Ok(())
    }

    /// Whether `f(image) = 0`, so that [`substitute`](Self::substitute) is a ring homomorphism.
    pub fn is_root(&mut self, image: &[Word], cx: &mut Scratch<'_>) -> Result<bool, Error> {
        let mut cx = cx.scope();
        let [value] = self.elements(&mut cx)?;
        self.set_one(value);
        for &coefficient in self.f.iter().rev() {
            self.mul_assign(value, image);
            self.add_integer(value, coefficient);
            cx.spend(2 * self.cost())?;
        }
        Ok(Nat::new(value).is_zero())
    }
}

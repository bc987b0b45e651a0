//! Lehmer's form of Euclid's algorithm: gcd, modular inverse and Cornacchia's partial reduction.

use core::mem::swap;

use super::divide::Divisor;
use super::{Nat, Scratch, WORD_BITS, Word, kernel, limbs, mul_add};
use crate::Error;

/// Several steps of Euclid's algorithm at once. After an even number they turn `(a, b)` into
/// `(u0 a - v0 b, v1 b - u1 a)`, and after an odd number into the negatives of these.
struct Steps {
    u: [Word; 2],
    v: [Word; 2],
    odd: bool,
}

impl Steps {
    /// The steps that the leading words `x >= y` determine, taken only while the smaller number
    /// is surely above the one whose bits in that place are `floor`.
    fn find(mut x: Word, mut y: Word, floor: Word) -> Option<Self> {
        let (mut u, mut v, mut odd): ([Word; 2], [Word; 2], bool) = ([1, 0], [0, 1], false);
        let floor = floor.saturating_add(1 << (WORD_BITS / 2));
        while y > floor {
            let (quotient, remainder) = (x / y, x % y);
            // No overflow: a cofactor times the remainder before it is at most the first `x`.
            let next = v[0] + quotient * v[1];
            // Jebelean's condition, under which the full numbers have the same quotient.
            if remainder < next || y - remainder < next + v[1] {
                break;
            }
            (u, v) = ([u[1], u[0] + quotient * u[1]], [v[1], next]);
            (x, y, odd) = (y, remainder, !odd);
        }
        (v[0] != 0).then_some(Self { u, v, odd })
    }

    /// Applies the steps to the remainders. After an odd number, the results are swapped.
    fn reduce(&self, a: &mut [Word], b: &mut [Word]) {
        let (first, second) = (usize::from(self.odd), usize::from(!self.odd));
        let mut carries = [[0; 2]; 2];
        let mut borrows = [false; 2];
        for (x, y) in a.iter_mut().zip(b) {
            let terms = [
                [(*x, self.u[first]), (*y, self.v[first])],
                [(*y, self.v[second]), (*x, self.u[second])],
            ];
            for (i, out) in [x, y].into_iter().enumerate() {
                let (plus, minus);
                (plus, carries[i][0]) = mul_add(terms[i][0].0, terms[i][0].1, carries[i][0], 0);
                (minus, carries[i][1]) = mul_add(terms[i][1].0, terms[i][1].1, carries[i][1], 0);
                (*out, borrows[i]) = plus.borrowing_sub(minus, borrows[i]);
            }
        }
    }

    /// Applies the steps to the magnitudes of two cofactors, whose signs alternate.
    fn combine(&self, s: &mut [Word], t: &mut [Word]) {
        let mut carries = [[0; 2]; 2];
        for (x, y) in s.iter_mut().zip(t) {
            let old = (*x, *y);
            for (i, out) in [x, y].into_iter().enumerate() {
                let low;
                (low, carries[i][0]) = mul_add(old.0, self.u[i], carries[i][0], 0);
                (*out, carries[i][1]) = mul_add(old.1, self.v[i], carries[i][1], low);
            }
        }
    }
}

/// Two successive remainders `a >= b`, and optionally the magnitudes `s` and `t` of what the first
/// `b` must be multiplied by to give them modulo the first `a`.
struct Euclid<'a> {
    a: &'a mut [Word],
    b: &'a mut [Word],
    s: &'a mut [Word],
    t: &'a mut [Word],
    quotient: &'a mut [Word],
    /// Whether an odd number of steps were taken, so that `s` is positive.
    odd: bool,
}

impl<'a> Euclid<'a> {
    /// Starts from `a >= b`, held in slices of one length.
    fn new(a: &'a mut [Word], b: &'a mut [Word]) -> Self {
        let (s, t, quotient) = Default::default();
        Self {
            a,
            b,
            s,
            t,
            quotient,
            odd: false,
        }
    }

    /// Steps until `b <= limit`.
    fn run(&mut self, limit: Nat<'_>, cx: &Scratch<'_>) -> Result<(), Error> {
        while Nat::new(self.b) > limit {
            let (length, bits) = (Nat::new(self.a).length(), Nat::new(self.a).bits());
            let leading = |words: &[Word]| limbs::word_at(words, bits.saturating_sub(WORD_BITS));
            let find = || Steps::find(leading(self.a), leading(self.b), leading(limit.words()));
            match (!super::COMPACT).then(find).flatten() {
                Some(steps) => {
                    steps.reduce(&mut self.a[..length], &mut self.b[..length]);
                    steps.combine(self.s, self.t);
                    if steps.odd {
                        swap(&mut self.a, &mut self.b);
                        self.odd = !self.odd;
                    }
                }
                None => self.divide(length),
            }
            cx.spend(8 * (length + self.s.len()))?;
        }
        Ok(())
    }

    /// One step by long division, where `a` has `length` words.
    fn divide(&mut self, length: usize) {
        self.quotient.fill(0);
        Divisor::new(Nat::new(self.b).words()).div_rem(&mut self.a[..length], self.quotient);
        for (i, &digit) in Nat::new(self.quotient).words().iter().enumerate() {
            let kept = self.s.len() - i;
            kernel::addmul_row(&mut self.s[i..], &self.t[..kept], digit);
        }
        swap(&mut self.a, &mut self.b);
        swap(&mut self.s, &mut self.t);
        self.odd = !self.odd;
    }
}

impl<'a> Scratch<'a> {
    /// The greatest common divisor.
    pub fn gcd(&mut self, a: Nat<'_>, b: Nat<'_>) -> Result<Nat<'a>, Error> {
        let (a, b) = if a < b { (b, a) } else { (a, b) };
        let first = self.copy(a.words())?;
        let mut cx = self.scope();
        let mut euclid = Euclid::new(first, cx.padded(b, a.length())?);
        euclid.run(Nat::ZERO, &cx)?;
        euclid.b.copy_from_slice(euclid.a);
        Ok(Nat::new(first))
    }

    /// Whether the greatest common divisor is 1.
    pub fn coprime(&mut self, a: Nat<'_>, b: Nat<'_>) -> Result<bool, Error> {
        Ok(self.scope().gcd(a, b)?.is_one())
    }

    /// The first remainder up to `limit` in Euclid's algorithm on `a >= b`, counting `b` as one.
    pub fn remainder_up_to(
        &mut self,
        a: Nat<'_>,
        b: Nat<'_>,
        limit: Nat<'_>,
    ) -> Result<Nat<'a>, Error> {
        let mut euclid = Euclid::new(self.copy(a.words())?, self.padded(b, a.length())?);
        euclid.run(limit, self)?;
        Ok(Nat::new(euclid.b))
    }

    /// `1/a` modulo `n > 1`, if it exists. Takes five times the length of `n` while it works.
    pub fn inverse(&mut self, a: Nat<'_>, n: Nat<'_>) -> Result<Option<Nat<'a>>, Error> {
        let length = n.length();
        let result = self.take(length)?;
        let mut cx = self.scope();
        let [first, second, s, t] = cx.take_many(length)?;
        limbs::assign(second, cx.scope().rem(a, n)?.words());
        limbs::assign(first, n.words());
        t[0] = 1;
        let mut euclid = Euclid {
            s,
            t,
            quotient: result,
            ..Euclid::new(first, second)
        };
        euclid.run(Nat::ZERO, &cx)?;
        if !Nat::new(euclid.a).is_one() {
            return Ok(None);
        }
        euclid.quotient.copy_from_slice(euclid.s);
        if !euclid.odd {
            limbs::negate(result);
            limbs::add_assign(result, n.words());
        }
        Ok(Some(Nat::new(result)))
    }
}

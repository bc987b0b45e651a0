//! The witnesses of Pocklington and of Morrison, which are one argument in two groups.
//!
//! Let `m` be `n - 1` or `n + 1`, and `p` a prime factor of `n`. If `g^m = 1` and `g^(m/q)` is not
//! 1 modulo `p`, the order of `g` there is divisible by the full power of the prime `q` in `m`, and
//! so is the order of the group. For a composite `q`, that holds for one of its prime factors.
//!
//! For `n - 1` the group is the units, of order `p - 1`. For `n + 1` it is the elements of norm 1
//! in the ring with a root of `D`, of order `p - (D/p)`. There `g = (P + sqrt D)/(P - sqrt D)` is
//! held as its trace `g + 1/g`, whose powers are Lucas's `V`, and which is 2 only if `g = 1`.

use crate::Error;
use crate::algebra::lucas;
use crate::arith::{Int, Nat, Ring, Scratch, Word, limbs};
use crate::certificate::{Factor, Factors, Flaw, Prime, Refusal, Side, require};

pub(super) struct Group<'a> {
    ring: &'a Ring<'a>,
    /// The order that it has if the modulus is prime.
    order: Nat<'a>,
    /// `D`, for the elements of norm 1.
    discriminant: Option<Int<'a>>,
}

impl<'a> Group<'a> {
    pub fn units(ring: &'a Ring<'a>, order: Nat<'a>) -> Self {
        Self {
            ring,
            order,
            discriminant: None,
        }
    }

    pub fn norm_one(ring: &'a Ring<'a>, order: Nat<'a>, discriminant: Int<'a>) -> Self {
        Self {
            ring,
            order,
            discriminant: Some(discriminant),
        }
    }

    /// Checks every witness of `side`, whose primes are known to be coprime factors of the order.
    pub fn check(
        &self,
        side: &Side<'_>,
        rest: Nat<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Refusal> {
        let mut factors = side.factors;
        while let Some(Factor { witness, .. }) = factors.clone().next() {
            let count = factors.take_while(|next| next.witness == witness).count();
            self.check_run(factors, count, witness, cx)?;
            factors.nth(count - 1);
        }
        if let Some(witness) = side.rest.map(|rest| rest.witness) {
            let prime = Prime::Given(rest);
            self.check_run(Factors::Slice(&[Factor { prime, witness }]), 1, witness, cx)?;
        }
        Ok(())
    }

    /// Checks one `witness` for the first `count` of the `factors`.
    fn check_run(
        &self,
        factors: Factors<'_>,
        count: usize,
        witness: Nat<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Refusal> {
        let cx = &mut cx.scope();
        let element = self.element(witness, cx)?;
        {
            let cx = &mut cx.scope();
            let exponent = cx.copy(self.order.words())?;
            self.for_each_prime(factors, count, cx, &mut |prime, cx| {
                divide(exponent, prime, cx)
            })?;
            self.raise(element, Nat::new(exponent), cx)?;
        }
        self.check_halves(element, factors, count, true, cx)
    }

    /// Checks the first `count` of the `factors`, given the witness to the power of the order over
    /// their product. Halving the list takes one full power a level, and not one a prime. The
    /// recursion is as deep as the logarithm of `count`. The `first` prime also checks `g^m = 1`.
    fn check_halves(
        &self,
        element: &mut [Word],
        mut factors: Factors<'_>,
        count: usize,
        first: bool,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Refusal> {
        if count == 1 {
            return self.check_last_power(element, factors, first, &mut cx.scope());
        }
        let (low, half) = (factors, count / 2);
        factors.nth(half - 1);
        {
            let mut cx = cx.scope();
            let copy = cx.copy(element)?;
            self.raise_by_primes(copy, factors, count - half, &mut cx)?;
            self.check_halves(copy, low, half, first, &mut cx)?;
        }
        self.raise_by_primes(element, low, half, cx)?;
        self.check_halves(element, factors, count - half, false, cx)
    }

    /// Given `g^(m/q)` for the next of the `factors`, checks it, and `g^m` too if it is the `first`.
    fn check_last_power(
        &self,
        element: &mut [Word],
        factors: Factors<'_>,
        first: bool,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Refusal> {
        let (wrong_order, no_witness) = match self.discriminant {
            None => (Flaw::FermatFails, Flaw::BaseIsNoWitness),
            Some(_) => (Flaw::LucasFails, Flaw::SequenceIsNoWitness),
        };
        if first {
            // Otherwise the order of `g` need have nothing to do with `m`.
            let mut cx = cx.scope();
            let full = cx.copy(element)?;
            self.raise_by_primes(full, factors, 1, &mut cx)?;
            self.subtract_identity(full);
            require(self.ring.is_zero(full), wrong_order)?;
        }
        // It must differ from 1 modulo every prime factor of `n`, not just modulo `n`.
        self.subtract_identity(element);
        Ok(require(self.ring.is_unit(element, cx)?, no_witness)?)
    }

    /// The element that `witness` names. Not inlined, as the recursion need not carry its stack.
    #[inline(never)]
    fn element<'s>(
        &self,
        witness: Nat<'_>,
        cx: &mut Scratch<'s>,
    ) -> Result<&'s mut [Word], Refusal> {
        let ring = self.ring;
        let element = ring.enter(Int::from(witness), cx)?;
        if let Some(discriminant) = self.discriminant {
            // The trace is `4P^2/(P^2 - D) - 2`, and `g` exists only if that is defined.
            let cx = &mut cx.scope();
            let norm = ring.enter(-discriminant, cx)?;
            ring.square_assign(element);
            ring.add_assign(norm, element);
            require(ring.invert(norm, cx)?, Flaw::DegenerateSequence)?;
            ring.mul_assign(element, norm);
            ring.mul_word(element, 4);
            self.subtract_identity(element);
        }
        Ok(element)
    }

    /// Subtracts what stands for `g = 1`, which is 1, or the trace 2.
    fn subtract_identity(&self, element: &mut [Word]) {
        for _ in 0..=u8::from(self.discriminant.is_some()) {
            self.ring.sub_assign(element, self.ring.one());
        }
    }

    /// Calls `job` with each of the first `count` primes of the `factors`.
    fn for_each_prime(
        &self,
        factors: Factors<'_>,
        count: usize,
        cx: &mut Scratch<'_>,
        job: &mut dyn FnMut(Nat<'_>, &mut Scratch<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for factor in factors.take(count) {
            let cx = &mut cx.scope();
            let prime = factor.prime.value(self.order, cx)?;
            job(prime.ok_or(Error::SelfCheckFailed)?, cx)?;
        }
        Ok(())
    }

    /// Raises `element` to the power of each of the first `count` primes of the `factors`.
    fn raise_by_primes(
        &self,
        element: &mut [Word],
        factors: Factors<'_>,
        count: usize,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        self.for_each_prime(factors, count, cx, &mut |prime, cx| {
            self.raise(element, prime, cx)
        })
    }

    fn raise(&self, element: &mut [Word], k: Nat<'_>, cx: &mut Scratch<'_>) -> Result<(), Error> {
        let (ring, mut cx) = (self.ring, cx.scope());
        if self.discriminant.is_none() {
            let base = cx.copy(element)?;
            return ring.pow(element, base, k, &mut cx);
        }
        let (odd, twos) = (cx.copy(k.words())?, k.trailing_zeros());
        limbs::shr_assign(odd, twos);
        let [power, _] = lucas::ladder(ring, element, Nat::new(odd), &mut cx)?;
        element.copy_from_slice(power);
        for _ in 0..twos {
            lucas::double_index(ring, element);
            cx.spend(ring.cost())?;
        }
        Ok(())
    }
}

/// Divides the number in `words` by `divisor`, rounding down.
pub(super) fn divide(
    words: &mut [Word],
    divisor: Nat<'_>,
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let mut cx = cx.scope();
    let (quotient, _) = cx.div_rem(Nat::new(words), divisor)?;
    limbs::assign(words, quotient.words());
    Ok(())
}

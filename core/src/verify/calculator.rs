//! Integer formulas that are written without a `?` on each operation, which halves their flash.

use crate::Error;
use crate::arith::{Nat, Scratch};
use crate::certificate::{Flaw, Refusal};

/// Arithmetic that remembers its first refusal. After one, every result is zero.
pub(super) struct Calculator<'c, 's> {
    cx: &'c mut Scratch<'s>,
    outcome: Result<(), Refusal>,
}

/// What `formula` returns, unless an operation or a requirement in it failed. This is the only way
/// to a [`Calculator`], so no refusal can be overlooked.
pub(super) fn calculate<'s, T>(
    cx: &mut Scratch<'s>,
    formula: impl FnOnce(&mut Calculator<'_, 's>) -> T,
) -> Result<T, Refusal> {
    let outcome = Ok(());
    let mut calculator = Calculator { cx, outcome };
    let value = formula(&mut calculator);
    calculator.outcome.map(|()| value)
}

type Operation<'s> = fn(&mut Scratch<'s>, Nat<'_>, Nat<'_>) -> Result<Nat<'s>, Error>;

impl<'s> Calculator<'_, 's> {
    /// Refuses with `flaw` unless `condition` holds.
    pub fn require(&mut self, condition: bool, flaw: Flaw) {
        if self.outcome.is_ok() && !condition {
            self.outcome = Err(flaw.into());
        }
    }

    #[inline(never)]
    fn apply(&mut self, a: Nat<'_>, b: Nat<'_>, operation: Operation<'s>) -> Nat<'s> {
        if self.outcome.is_ok() {
            match operation(self.cx, a, b) {
                Ok(value) => return value,
                Err(error) => self.outcome = Err(error.into()),
            }
        }
        Nat::ZERO
    }

    /// `a + b`.
    pub fn add(&mut self, a: Nat<'_>, b: Nat<'_>) -> Nat<'s> {
        self.apply(a, b, Scratch::add)
    }

    /// `|a - b|`.
    pub fn distance(&mut self, a: Nat<'_>, b: Nat<'_>) -> Nat<'s> {
        self.apply(a, b, Scratch::abs_diff)
    }

    /// `ab`.
    pub fn mul(&mut self, a: Nat<'_>, b: Nat<'_>) -> Nat<'s> {
        self.apply(a, b, Scratch::mul)
    }

    /// `a / b`, rounded down.
    pub fn div(&mut self, a: Nat<'_>, b: Nat<'_>) -> Nat<'s> {
        self.apply(a, b, |cx, a, b| Ok(cx.div_rem(a, b)?.0))
    }

    /// `a mod b`.
    pub fn rem(&mut self, a: Nat<'_>, b: Nat<'_>) -> Nat<'s> {
        self.apply(a, b, Scratch::rem)
    }

    /// The square root of `a`, rounded down.
    pub fn sqrt(&mut self, a: Nat<'_>) -> Nat<'s> {
        self.apply(a, a, |cx, a, _| cx.sqrt(a))
    }
}

//! A certificate in the making, which takes no step that the verifier has not accepted.

use super::Method;
use crate::arith::{Nat, Scratch};
use crate::certificate::{Claims, Refusal, Step, Writer};
use crate::verify::check_step;
use crate::{Error, Sink};

/// The steps so far, and the numbers that they still rely on.
pub struct Proof<'p> {
    number: Nat<'p>,
    writer: Writer<'p>,
    claims: Claims<'p>,
    first_method: Option<Method>,
}

impl<'p> Proof<'p> {
    /// Starts the certificate of `number` in `sink`.
    pub fn start<'s: 'p>(
        number: Nat<'p>,
        sink: &'p mut dyn Sink,
        cx: &mut Scratch<'s>,
    ) -> Result<Self, Error> {
        Ok(Self {
            number,
            claims: Claims::new(cx.take(Claims::words_for(number.bits()))?, number)?,
            writer: Writer::start(sink, number)?,
            first_method: None,
        })
    }

    /// The number that is being proven.
    pub fn number(&self) -> Nat<'p> {
        self.number
    }

    /// The number that the next step must be about, unless none is left. A number below 2^64 has
    /// a certificate without steps, and is never a claim.
    pub fn claim(&self) -> Option<Nat<'_>> {
        self.claims.top()
    }

    /// The method that the first step belongs to.
    pub fn first_method(&self) -> Option<Method> {
        self.first_method
    }

    /// Checks `step` for the claim and appends it. The numbers that it relies on become claims,
    /// the first of them next. After a flaw the proof is as it was.
    pub fn push(&mut self, step: &Step<'_>, cx: &mut Scratch<'_>) -> Result<(), Refusal> {
        let mut cx = cx.scope();
        let relied_on = check_step(self.claim().ok_or(Error::SelfCheckFailed)?, step, &mut cx)?;
        self.write(step)?;
        Ok(self.claims.replace_top(relied_on)?)
    }

    /// Appends a `step` that the verifier has accepted for `n`, the claim, on the strength of `q`.
    #[cfg(feature = "ecpp")]
    pub(super) fn push_checked(
        &mut self,
        n: Nat<'_>,
        step: &Step<'_>,
        q: Nat<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        use crate::certificate::Numbers;

        if self.claim() != Some(n) {
            return Err(Error::SelfCheckFailed);
        }
        let list = cx.take(q.length() + 1)?;
        let used = if q.to_u64().is_none() {
            Numbers::pack(list, q)?
        } else {
            0
        };
        self.write(step)?;
        self.claims.replace_top(Numbers::new(&list[..used]))
    }

    fn write(&mut self, step: &Step<'_>) -> Result<(), Error> {
        self.first_method.get_or_insert(match step {
            Step::Curve(_) => Method::Ecpp,
            Step::Classical(step) if step.plus.is_empty() => Method::NMinus1,
            Step::Classical(step) if step.minus.is_empty() => Method::NPlus1,
            Step::Classical(_) => Method::Combined,
        });
        self.writer.step(step)
    }
}
